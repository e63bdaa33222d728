"""What all pages share, in Chromium."""

import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from benchmarks.serving import served

TITLES = {"": "Compare", "study": "Study", "paper": "Paper", "solve": "Solve", "learn": "Learn"}


@pytest.mark.parametrize("path", TITLES)
def test_each_page_as_the_first_request(path, page, settle):
    with served() as fresh:
        page.goto(f"{fresh.url}/{path}")
        settle(page)
        expect(page).to_have_title(f"{TITLES[path]} · RNN Lab")
        expect(page.get_by_test_id("stTopNavLink")).to_have_count(5)
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
        expect(page.locator(".js-plotly-plot").first).to_be_attached()
        assert page.get_by_test_id("stAlertContentError").count() == 0


def test_the_health_check_fails_when_the_app_is_broken(server):
    opener, route = urllib.request.build_opener(urllib.request.ProxyHandler({})), "/_stcore/script-health-check"
    assert opener.open(server + route, timeout=300).read() == b"ok"
    with served(RNN_LAB_WORKERS="many") as broken, pytest.raises(urllib.error.HTTPError):
        opener.open(broken.url + route, timeout=300)
