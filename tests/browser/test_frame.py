"""What all pages share, in Chromium."""

import re
import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from benchmarks.serving import served
from tests.browser.actions import enter, press, query

TITLES = {"": "Compare", "study": "Study", "paper": "Paper", "solve": "Solve", "learn": "Learn"}


@pytest.mark.parametrize("path", TITLES)
def test_each_page_as_the_first_request(path, page, settle):
    with served() as fresh:
        page.goto(f"{fresh.url}/{path}")
        settle(page)
        expect(page).to_have_title(f"{TITLES[path]} · RNN Lab")
        expect(page.get_by_test_id("stTopNavLink")).to_have_count(5)
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
        expect(page.locator(".js-plotly-plot, .card canvas").first).to_be_attached()
        assert page.get_by_test_id("stAlertContentError").count() == 0


def test_the_health_check_fails_when_the_app_is_broken(server):
    opener, route = urllib.request.build_opener(urllib.request.ProxyHandler({})), "/_stcore/script-health-check"
    assert opener.open(server + route, timeout=300).read() == b"ok"
    with served(RNN_LAB_WORKERS="many") as broken, pytest.raises(urllib.error.HTTPError):
        opener.open(broken.url + route, timeout=300)


def test_back_takes_one_press_for_each_action(server, page, settle):
    page.goto(f"{server}/_stcore/health")
    page.goto(f"{server}/?example=1.4")
    settle(page)
    assert query(page)["seed"] == "0"
    enter(page, "Seed", "4")
    settle(page)
    page.get_by_test_id("stTopNavLink").filter(has_text="Learn").click()
    settle(page)
    page.get_by_role("link", name="Open on Compare").click()
    settle(page)

    page.go_back()
    expect(page.get_by_role("heading", name="Random features")).to_be_visible()
    for seed in ("4", "0"):
        settle(page)
        page.go_back()
        expect(page.get_by_role("textbox", name="Seed")).to_have_value(seed)
        assert query(page)["example"] == "1.4"
    settle(page)
    page.go_back()
    assert page.url.endswith("/health")


@pytest.mark.parametrize("secure", [True, False], ids=["localhost", "plain http"])
def test_copy_link(server, page, settle, secure):
    if not secure:  # as for a page from another machine
        page.add_init_script("delete Navigator.prototype.clipboard")
    page.goto(f"{server}/learn?lesson=weights")
    settle(page)
    page.get_by_role("button", name="Copy link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    page.set_content("<input>")
    page.get_by_role("textbox").press("ControlOrMeta+v")
    assert page.get_by_role("textbox").input_value() == f"{server}/learn?lesson=weights&power=0"


def test_a_changed_plotly_figure_is_drawn_once(server, page, settle):
    page.goto(f"{server}/learn?lesson=features")
    settle(page)
    page.evaluate("""() => {
        const react = Plotly.react;
        window.drawings = 0;
        Plotly.react = (plot, ...more) => {
            const before = plot.calcdata, result = react(plot, ...more);
            window.drawings += plot.calcdata !== before;
            return result;
        };
    }""")
    page.get_by_role("slider", name="Seed").press("ArrowRight")
    page.wait_for_function("drawings >= 1")
    settle(page)
    assert page.evaluate("drawings") == 1


def test_copy_link_straight_after_typing(server, new_page, settle):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{server}/study?equation=poisson&solution=x")
    settle(page)
    page.get_by_role("textbox", name="Exact solution").fill("x*y")
    page.get_by_role("button", name="Copy link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    settle(page)
    assert "solution=x%2Ay" in page.evaluate("navigator.clipboard.readText()")


def test_a_tap_straight_after_back_counts_and_so_does_back(server, page, settle):
    page.goto(f"{server}/study?example=1.1")
    settle(page)
    press(page, "Always")
    settle(page)
    page.evaluate("""() => {
        const tap = () => [...document.querySelectorAll("button")].find((b) => b.innerText == "Biharmonic").click();
        addEventListener("popstate", () => setTimeout(tap), { once: true });
        history.back();
    }""")
    expect(page).to_have_url(re.compile("example=2.1"))
    settle(page)
    assert query(page)["estimate"] == "auto"
    expect(page.get_by_role("radio", name="Biharmonic")).to_be_checked()
