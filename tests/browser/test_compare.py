"""Compare in Chromium."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from pages.parts.views import scientific
from rnn_core import Settings, example, solve
from tests.browser.actions import enter, pick, press


def errors(page):
    return page.locator(".rnn-method .rnn-figures > div:first-child b").all_inner_texts()


def images(page):
    return page.locator(".heatmaplayer image").evaluate_all("all => all.map(image => image.getAttribute('href'))")


def curve(page):
    return page.locator(".scatterlayer .js-line").first.get_attribute("d")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_errors_and_heatmaps_are_above_the_fold(server, new_page, settle, scheme):
    page = new_page(color_scheme=scheme)
    page.goto(server)
    settle(page)
    assert errors(page) == [scientific(solve(example("1.1"), Settings(m)).error) for m in ("rnn", "scaling", "bp")]
    expect(page.locator(".heatmaplayer image")).to_have_count(3)
    for image in page.locator(".heatmaplayer image").all():
        box = image.bounding_box()
        assert box["y"] + box["height"] < 720
        assert box["width"] == pytest.approx(box["height"], abs=2)
    ink, text = page.locator(".xtick text").first.evaluate("e => ['fill', 'color'].map(p => getComputedStyle(e)[p])")
    assert ink == text


def test_a_changed_figure_is_drawn_once(server, page, settle):
    page.goto(server)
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
    enter(page, "Seed", "77")
    page.wait_for_function("drawings >= 4")
    settle(page)
    assert page.evaluate("drawings") == 4


def test_every_main_control_changes_the_page_and_the_link_reopens_it(server, page, new_page, settle):
    page.goto(server)
    settle(page)
    changes = [
        lambda: enter(page, "M", "135"),
        lambda: enter(page, "N", "20"),
        lambda: enter(page, "Rₘ", "0.7"),
        lambda: enter(page, "Seed", "3"),
        lambda: pick(page, "Exact solution", "1.4"),
        lambda: press(page, "Biharmonic"),
        lambda: press(page, "PyTorch default"),
        lambda: press(page, "Typed u"),
        lambda: enter(page, "Exact solution u(x, y)", "u = e^(xy) + sin(3x)"),
        lambda: press(page, "Disk"),
        lambda: press(page, "RNN"),
    ]
    for step, change in enumerate(changes):
        before = errors(page), images(page), curve(page)
        change()
        settle(page)
        assert all(old != new for old, new in zip(before, (errors(page), images(page), curve(page)), strict=True)), step
    expect(page.get_by_text("our extension")).to_be_visible()
    numbers, pictures = errors(page), images(page)
    page.get_by_text("Log scale").click()
    settle(page)
    assert errors(page) == numbers and images(page) != pictures

    other = new_page()
    other.goto(page.url)
    settle(other)
    assert (errors(other), images(other), other.url) == (numbers, images(page), page.url)
    assert other.get_by_test_id("stAlert").count() == 0


def test_text_from_a_link_or_a_box_stays_text(server, page, settle):
    attack = "![a](http://127.0.0.1:9/a.png) <b>2*pi*x</b> `*b*`"
    page.goto(f"{server}/?{urlencode({'n': attack, attack: '1', 'equation': 'poisson', 'solution': attack})}")
    settle(page)
    alerts = page.get_by_test_id("stAlert")
    assert [attack in text for text in alerts.all_inner_texts()] == [True] * 3
    assert alerts.locator("img, a, b, em").count() == 0
    press(page, "Typed u")
    enter(page, "Exact solution u(x, y)", "2*pi*x + (y")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("bracket")


def test_tune_then_the_problem_and_settings_follow(server, page, settle):
    page.goto(f"{server}/?example=2.3")
    settle(page)
    page.get_by_role("button", name="Tune").click()
    expect(page).to_have_url(re.compile("hidden=none"))
    settle(page)
    assert errors(page)[-1].endswith(("⁻¹⁴", "⁻¹⁵", "⁻¹⁶"))
    for title, kept in (("Study", "hidden=none"), ("Solve", "example=2.3"), ("Compare", "hidden=none")):
        page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        settle(page)
        assert "example=2.3" in page.url and kept in page.url
