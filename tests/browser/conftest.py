"""A real server and a real Chromium. Without Chromium these tests skip, except in CI."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.serving import CHROMIUM_FLAGS, served

PATIENCE = 120_000  # ms
# Plotly's code loads late, and each figure is first drawn hidden, at the wrong width. Our components load late too.
DRAWN = """() => !document.querySelector('[data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart =>
        Math.abs(chart.querySelector('.main-svg')?.clientWidth - chart.clientWidth) < 2)
    && [...document.querySelectorAll('[data-testid=stBidiComponentIsolated]')].every(component =>
        component.shadowRoot?.childElementCount && !component.shadowRoot.querySelector('.cards:empty'))
    && !document.querySelector('[role=figure][aria-busy=true]')"""

expect.set_options(timeout=PATIENCE)


def pytest_collection_modifyitems(items):
    """A click can fall into a run of the page that draws its target anew. So a wait that times out is tried again."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.flaky(reruns=2, only_rerun=["TimeoutError", "Locator expected", "Page URL"]))


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(browser):
    """The base URL of a server that the tests share."""
    with served() as running:
        yield running.url


@pytest.fixture
def new_page(browser):
    """Opens a page in a profile of its own. A request that leaves the machine is stopped, and fails the test."""
    contexts, strays = [], []

    def elsewhere(url):
        return url.startswith("http") and urlsplit(url).hostname != "127.0.0.1"

    def open_page(**options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | options)
        context.set_default_timeout(PATIENCE)
        context.route(elsewhere, lambda route: (strays.append(route.request.url), route.abort()))
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not strays


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def settle():
    """Waits until the page's script has finished, and checks that it did not crash."""

    def wait(page):
        page.wait_for_selector("[data-testid=stMainBlockContainer] [data-testid=stElementContainer]", state="attached")
        for _ in range(2):  # a run that a click has asked for may not have begun yet
            page.wait_for_timeout(300)
            page.wait_for_selector("[data-test-script-state=notRunning]")
        page.wait_for_function(DRAWN)
        assert page.get_by_test_id("stException").count() == 0

    return wait
