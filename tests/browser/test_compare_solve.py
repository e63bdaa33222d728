"""Compare and Solve in Chromium."""

import io
import re
import subprocess
import sys
import urllib.error
import urllib.request
from urllib.parse import urlencode

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.serving import served
from pages.parts.views import scientific
from rnn_core import Settings, example, solve

TITLES = {"": "Compare", "study": "Study", "paper": "Paper", "solve": "Solve", "learn": "Learn"}


def errors(page):
    return page.locator(".rnn-method .rnn-figures > div:first-child b").all_inner_texts()


def images(page):
    return page.locator(".heatmaplayer image").evaluate_all("all => all.map(image => image.getAttribute('href'))")


def curve(page):
    return page.locator(".scatterlayer .js-line").first.get_attribute("d")


def enter(page, label, text):
    box = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    box.fill(text)
    box.blur()


def press(page, name):
    page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).click()


def pick(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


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


def test_solve_from_the_gallery_to_the_downloads(server, page, new_page, settle):
    page.goto(f"{server}/solve")
    settle(page)
    expect(page.get_by_text("0.0012653190875").first).to_be_visible()
    pick(page, "Gallery", "Insulated sides")
    settle(page)
    enter(page, "Source f(x, y)", "2")  # adds y (1 − y)
    enter(page, "Point", "0.3, 0.5")
    settle(page)
    expect(page.locator(".rnn-figures b")).to_have_text("7.75")
    for view in ("Surface", "Gradient", "Laplacian", "Residual"):
        press(page, view)
        settle(page)

    def download(name):
        with page.expect_download() as started:
            page.get_by_role("button", name=name).click()
        return started.value.path().read_text(encoding="utf-8")

    field = pd.read_csv(io.StringIO(download("Field (CSV)")))
    assert (field.u - (5 + 6 * field.y - field.y**2)).abs().max() < 1e-10
    assert (field.laplacian + 2).abs().max() < 1e-7
    printed = subprocess.run([sys.executable, "-c", download("Script")], capture_output=True, text=True, check=True)
    assert float(printed.stdout.split()[-1]) < 1e-10

    other = new_page()
    other.goto(page.get_by_test_id("stCode").inner_text().strip())
    settle(other)
    expect(other.locator(".rnn-figures b")).to_have_text("7.75")


def test_the_health_check_fails_when_the_app_is_broken(server):
    opener, route = urllib.request.build_opener(urllib.request.ProxyHandler({})), "/_stcore/script-health-check"
    assert opener.open(server + route, timeout=300).read() == b"ok"
    with served(RNN_LAB_WORKERS="many") as broken, pytest.raises(urllib.error.HTTPError):
        opener.open(broken.url + route, timeout=300)
