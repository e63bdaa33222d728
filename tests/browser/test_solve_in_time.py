"""Solve in Chromium: time plays with no trip to the server, and long work can be stopped."""

import math

import pytest
from playwright.sync_api import expect

from tests.browser.actions import button, enter, on_first_screen, press
from tests.browser.test_solve import download, number

PEAK = "chart => Math.max(...chart.querySelector('.js-plotly-plot')._fullData[0].y)"


def test_a_typed_equation_plays_through_time_by_itself(server, page, settle, tmp_path):
    page.goto(f"{server}/solve?equation=poisson&domain=interval(0,1)&boundary=dirichlet(0)")
    settle(page)
    press(page.locator(".st-key-equation"), "Typed")
    enter(page, "Equation in u", "u_t = u_xx / pi^2")
    expect(page.locator(".rnn-answers")).to_contain_text("t = 1")
    settle(page)
    assert number(page, "Highest u") == pytest.approx(math.exp(-1), rel=1e-5)
    assert download(page, "CSV", tmp_path).read_text().startswith("x,t,u")

    player = page.get_by_test_id("stPlotlyChart").first
    player.scroll_into_view_if_needed()
    assert on_first_screen(player)
    page.context.set_offline(True)
    player.get_by_text("Play").click(force=True)
    page.wait_for_function(f"chart => ({PEAK})(chart) > 0.5", arg=player.element_handle())
    page.wait_for_function(f"chart => ({PEAK})(chart) < 0.5", arg=player.element_handle())


def test_a_long_search_for_modes_is_stopped(server, page, settle):
    page.goto(f"{server}/solve?equation=poisson&boundary=dirichlet(0)&modes=on&count=1")
    settle(page)
    count = page.locator(".st-key-count input")
    count.fill("100")
    count.press("Enter")
    button(page, "Stop").click()
    expect(page.get_by_text("Stopped.")).to_be_visible()
    expect(button(page, "Solve again")).to_be_visible()
