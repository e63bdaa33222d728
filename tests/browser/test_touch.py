"""Fingers on a phone's screen, as Chromium's own input events."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import PHONE, query

pytestmark = pytest.mark.integration


def finger(page, start, end, steps=12):
    """Puts a finger down and moves it, and yields after each move. It rests before it lifts, so nothing flings."""
    session = page.context.new_cdp_session(page)
    for step in range(steps + 1):
        x, y = (first + (last - first) * step / steps for first, last in zip(start, end, strict=True))
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        page.wait_for_timeout(30)
        yield
    page.wait_for_timeout(200)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def scrolled(page):
    return page.get_by_test_id("stMain").evaluate("main => main.scrollTop")


@pytest.mark.parametrize(
    ("address", "figure"),
    [("/learn?lesson=weights", ".js-plotly-plot"), ("/", ".rnn-maps"), ("/", ".rnn-curves")],
)
def test_a_swipe_over_a_figure_scrolls_the_page_and_a_tap_reads_it(server, new_page, settle, address, figure):
    page = new_page(**PHONE)
    page.goto(server + address)
    settle(page)
    plot = page.locator(figure).first
    area = plot.locator(".nsewdrag").first
    area.evaluate("area => area.scrollIntoView({block: 'end'})")
    zoom = "plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]"
    ranges, top = plot.evaluate(zoom), scrolled(page)
    x, y = centre(area)
    list(finger(page, (x, y), (x + 20, y - 120)))
    assert scrolled(page) > top + 40
    assert plot.evaluate(zoom) == ranges

    points = plot.locator(".scatterlayer .point")
    page.touchscreen.tap(*centre(points.nth(5) if points.count() else area))
    expect(plot.locator(".hovertext").first).to_be_visible()


@pytest.mark.parametrize("link", ["", "?method=bp,patches&n=20&m=100&tolerance=1e-4"])
def test_the_slider_through_the_sizes_stays_under_the_finger(server, new_page, settle, link):
    page = new_page(**PHONE)
    page.goto(f"{server}/{link}")
    settle(page)
    slider = page.get_by_role("slider", name="Scrub")
    slider.scroll_into_view_if_needed()
    slider.fill(slider.get_attribute("max"))
    box = slider.bounding_box()
    y = box["y"] + box["height"] / 2
    steps = []
    for _ in finger(page, (box["x"] + box["width"] - 8, y), (box["x"] + 2, y)):
        assert slider.bounding_box() == box
        steps.append(int(slider.input_value()))
    assert steps == sorted(steps, reverse=True) and len(set(steps)) > 8
    assert slider.input_value() == "0"


def test_a_swipe_that_starts_on_a_slider_scrolls_and_leaves_its_value(server, new_page, settle):
    page = new_page(**PHONE)
    page.goto(server)
    settle(page)
    slider = page.get_by_role("slider", name="Scrub")
    x, y = centre(slider)
    list(finger(page, (x, y), (x, y - 120)))
    assert scrolled(page) > 40
    expect(page.locator(".player output")).to_have_text("M = 300")

    page.get_by_test_id("stExpandSidebarButton").tap()
    slider = page.get_by_role("slider", name="M slider", exact=True)
    slider.hover()  # waits until the sidebar has stopped moving
    x, y = centre(slider)
    list(finger(page, (x - 40, y), (x - 40, y - 120)))
    settle(page)
    assert page.get_by_role("textbox", name="M", exact=True).input_value() == query(page)["m"] == "300"


def test_a_lessons_slider_lets_a_swipe_scroll_and_still_takes_a_tap_and_a_drag(server, new_page, settle):
    page = new_page(**PHONE)
    page.goto(f"{server}/learn?lesson=parts")
    settle(page)
    thumb = page.get_by_test_id("stSliderThumbValue").locator("..")
    thumb.scroll_into_view_if_needed()
    top = scrolled(page)
    list(finger(page, (60, centre(thumb)[1]), (60, centre(thumb)[1] - 120)))
    settle(page)
    assert scrolled(page) > top + 40 and query(page)["neurons"] == "100"

    page.touchscreen.tap(25, centre(thumb)[1])
    expect(page).to_have_url(re.compile("neurons=1$"))
    settle(page)
    list(finger(page, centre(thumb), (385, centre(thumb)[1])))
    expect(page).to_have_url(re.compile("neurons=200$"))
