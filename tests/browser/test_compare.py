"""Compare in Chromium."""

import itertools
import re
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect

from pages.parts.views import scientific
from rnn_core import Settings, example, solve
from tests.browser.actions import PHONE, button, enter, on_first_screen, pick, press, query


def errors(page):
    return page.locator(".card .error").all_inner_texts()


def library_errors(**settings):
    return [scientific(solve(example("1.1"), Settings(m, **settings)).error) for m in ("rnn", "scaling", "bp")]


def images(page):
    return page.locator(".rnn-maps .heatmaplayer image").evaluate_all("all => all.map(one => one.getAttribute('href'))")


def curve(page):
    return page.locator(".rnn-curves .scatterlayer .js-line").first.get_attribute("d")


def drawn(page):
    page.wait_for_function("!document.querySelector('[role=figure][aria-busy=true]')")


def ranges(page):
    """Each map's x range and y range, as one list of four."""
    return page.locator(".rnn-maps").evaluate(
        "maps => ['', '2', '3'].map(i => [...maps.layout['xaxis' + i].range, ...maps.layout['yaxis' + i].range])"
    )


def point_at(page, across, up, steps=2):
    """Moves the mouse to these shares of the first map's sides."""
    box = page.locator(".rnn-maps .draglayer .xy .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"], steps=steps)


def drag(page, start, end):
    point_at(page, *start)
    page.mouse.down()
    point_at(page, *end, steps=4)
    page.mouse.up()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_projector_shows_the_verdict_the_maps_and_the_curves_at_once(server, new_page, settle, scheme):
    page = new_page(color_scheme=scheme)
    page.goto(server)
    settle(page)
    assert errors(page) == library_errors()
    expect(page.locator(".rnn-verdict")).to_contain_text("RNN-BP wins")
    kinds = page.locator(".js-plotly-plot").evaluate_all("all => all.map(plot => plot.data.map(trace => trace.type))")
    assert kinds == [["heatmap"] * 3, ["scatter"] * 4]
    assert page.locator(".heatmaplayer image").count() == page.locator(".scatterlayer .js-line").count() == 3
    for part in (".rnn-sentence", ".rnn-verdict", ".card", ".player", ".js-plotly-plot", ".st-key-display", ".slider"):
        assert on_first_screen(page.locator(part)), part
    assert page.locator(".heatmaplayer image").first.bounding_box()["height"] > 200
    assert page.locator(".rnn-curves").bounding_box()["height"] > 200
    ink, text = page.locator(".ytick text").first.evaluate("e => ['fill', 'color'].map(p => getComputedStyle(e)[p])")
    assert ink == text


def test_a_phone_shows_the_verdict_the_errors_and_the_maps_at_once(server, new_page, settle):
    page = new_page(**PHONE)
    page.goto(server)
    settle(page)
    assert len(errors(page)) == 3
    for part in (".rnn-verdict", ".card .error", ".heatmaplayer image"):
        assert on_first_screen(page.locator(part)), part
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_a_map_holds_the_field_the_right_way_round_and_leaves_its_hole_empty(server, page, settle):
    problem = {"equation": "poisson", "solution": "x+10*y", "domain": "rectangle(0,1,0,1)-disk(0.5,0.5,0.15)"}
    page.goto(f"{server}/?{urlencode(problem)}&method=scaling&view=exact&n=16")
    settle(page)
    reading = page.locator(".rnn-maps .hovertext")
    point_at(page, 0.8, 0.2)
    u, x, y = map(float, re.findall(r"[\d.]+", reading.text_content()))
    assert (x, y) == pytest.approx((0.8, 0.2), abs=0.02) and u == pytest.approx(x + 10 * y, abs=0.02)
    point_at(page, 0.5, 0.5)
    expect(reading).to_have_count(0)


def test_hover_zoom_and_pan_act_on_every_map_and_a_zoom_outlasts_a_step_but_not_the_domain(server, page, settle):
    page.goto(server)
    settle(page)
    point_at(page, 0.3, 0.6)
    readings = page.locator(".rnn-maps .hovertext")
    expect(readings).to_have_count(3)
    values, places = zip(*(text.split("at") for text in readings.all_text_contents()), strict=True)
    assert len(set(values)) == 3 and len(set(places)) == 1

    drag(page, (0.2, 0.2), (0.6, 0.6))
    page.wait_for_function("document.querySelector('.rnn-maps').layout.xaxis3.range[1] < 0.9")
    assert ranges(page) == [pytest.approx([0.2, 0.6, 0.2, 0.6], abs=0.02)] * 3
    page.locator(".rnn-maps").get_by_role("button", name="Pan").click()
    drag(page, (0.75, 0.5), (0.25, 0.5))
    page.wait_for_function("document.querySelector('.rnn-maps').layout.xaxis3.range[1] > 0.7")
    page.get_by_role("slider", name="Scrub").fill("3")
    drawn(page)
    assert ranges(page) == [pytest.approx([0.4, 0.8, 0.2, 0.6], abs=0.03)] * 3

    pick(page, "Exact solution", "1.4")
    settle(page)
    whole_disk = [pytest.approx([-1, 1, -1, 1], abs=0.02)] * 3
    assert ranges(page) == whole_disk
    heights = page.locator(".rnn-curves").evaluate("curves => curves.layout.yaxis.range")
    for reset in page.get_by_role("button", name="Reset axes").all():
        reset.click()
    assert ranges(page) == whole_disk
    assert page.locator(".rnn-curves").evaluate("curves => curves.layout.yaxis.range") == heights


def test_scrubbing_and_playing_through_m_ask_nothing_of_the_server(server, page, settle):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.goto(server)
    settle(page)
    assert sent
    sent.clear()
    at_300, marker = images(page), page.locator(".rnn-curves .point").last
    marker_at_300 = marker.bounding_box()["x"]

    page.get_by_role("slider", name="Scrub").fill("3")
    drawn(page)
    assert errors(page) == library_errors(m=100)
    assert not set(images(page)) & set(at_300)
    assert marker.bounding_box()["x"] < marker_at_300 - 200
    # Each M shows too briefly for a poll to be sure of seeing it, so the page notes them all.
    page.locator(".player output").evaluate(
        """output => {
            window.played = [];
            new MutationObserver(() => played.push(output.textContent))
                .observe(output, {childList: true, characterData: true, subtree: true});
        }"""
    )
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("played.at(-1) === 'M = 300'")
    assert len(set(page.evaluate("played"))) > 6
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    drawn(page)
    assert images(page) == at_300
    assert not sent

    page.locator(".rnn-curves .point").nth(5).hover(force=True)
    expect(page.locator(".rnn-curves .hovertext")).to_contain_text("M = 150")
    page.mouse.down()
    page.mouse.up()
    page.get_by_role("button", name="Keep M = 150").click()
    expect(page.get_by_role("textbox", name="M", exact=True)).to_have_value("150")
    expect(page).to_have_url(re.compile("&m=150&"))

    def saved(name):
        with page.expect_download() as started:
            page.locator(name).get_by_role("button", name="Download plot").click()
        return started.value.path()

    settle(page)
    assert "RNN-Scaling" in set(ElementTree.parse(saved(".rnn-curves")).getroot().itertext())
    assert Image.open(saved(".rnn-maps")).width > 800


def test_when_all_fail_the_labels_are_clear_and_the_remedy_is_one_click(server, page, settle):
    page.goto(f"{server}/?example=2.1&n=20&m=150&rm=2")
    expect(page.locator(".st-key-remedy")).to_be_visible()
    settle(page)
    assert on_first_screen(page.locator(".rnn-curves"))
    labels = [label.bounding_box() for label in page.locator(".rnn-curves .ytick text").all()]
    assert len(labels) > 1 and labels[0]["x"] >= page.locator(".rnn-curves").bounding_box()["x"]
    assert all(upper["y"] + upper["height"] <= lower["y"] for lower, upper in itertools.pairwise(labels))
    page.locator(".st-key-remedy button").click()
    expect(page.locator(".rnn-verdict")).to_contain_text("wins")

    enter(page, "N", "9999")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("limit for N is 128")
    expect(page.locator(".card")).to_have_count(0)


def test_every_main_control_changes_the_page_and_the_link_reopens_it(server, page, new_page, settle):
    page.goto(server)
    settle(page)
    changes = [
        lambda: enter(page, "M", "135"),
        lambda: page.get_by_role("slider", name="N slider").press("ArrowLeft"),
        lambda: enter(page, "Rₘ", "0.7"),
        lambda: enter(page, "Seed", "3"),
        lambda: pick(page, "Exact solution", "1.4"),
        lambda: press(page, "Biharmonic"),
        lambda: (page.get_by_text("More settings").click(), press(page, "PyTorch default")),
        lambda: press(page, "RNN"),
    ]
    for step, change in enumerate(changes):
        before = errors(page), images(page), curve(page)
        change()
        settle(page)
        assert all(old != new for old, new in zip(before, (errors(page), images(page), curve(page)), strict=True)), step
    assert [query(page)[name] for name in ("m", "n", "rm", "init")] == ["135", "30", "0.7", "default"]
    numbers, pictures = errors(page), images(page)
    page.get_by_text("Log scale").click()
    page.get_by_text("More settings").click()  # folded controls keep their values
    settle(page)
    assert errors(page) == numbers and images(page) != pictures

    other = new_page()
    other.goto(page.url)
    settle(other)
    assert (errors(other), images(other), other.url) == (numbers, images(page), page.url)
    assert other.get_by_test_id("stAlert").count() == 0


def test_more_curves_and_a_baseline_are_one_click_in(server, page, settle):
    page.goto(f"{server}/?n=12&m=50")
    settle(page)
    page.get_by_text("More settings").click()
    press(page, "Finite elements")
    expect(page.locator(".heatmaplayer image")).to_have_count(4)
    settle(page)
    button(page, "More curves").click()
    page.get_by_text("H¹ error", exact=True).click()
    expect(page.locator(".rnn-curves .ytitle")).to_have_text("Relative H¹ error")
    page.get_by_text("Observed rates", exact=True).click()
    expect(page.locator(".legendtext").last).to_contain_text("Finite elements ∝ unknowns⁻")
    settle(page)
    assert [query(page)[name] for name in ("against", "curves_of", "rates")] == ["unknowns", "h1_error", "on"]


def test_text_from_a_link_or_a_box_stays_text(server, page, settle):
    attack = "![a](http://127.0.0.1:9/a.png) <b>2*pi*x</b> `*b*`"
    page.goto(f"{server}/?{urlencode({'n': attack, attack: '1', 'example': attack})}")
    settle(page)
    alerts = page.get_by_test_id("stAlert")
    assert [attack in text for text in alerts.all_inner_texts()] == [True] * 3
    assert alerts.locator("img, a, b, em").count() == 0
    enter(page, "M", attack)
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text(attack)
    assert alerts.locator("img, a, b, em").count() == 0


def test_tune_then_the_problem_and_settings_follow(server, page, settle):
    page.goto(f"{server}/?example=2.3")
    settle(page)
    button(page, "Tune the settings").click()
    expect(page).to_have_url(re.compile("hidden=none"))
    settle(page)
    assert errors(page)[-1].endswith(("⁻¹⁴", "⁻¹⁵", "⁻¹⁶"))
    for title, kept in (("Study", "hidden=none"), ("Solve", "example=2.3"), ("Compare", "hidden=none")):
        page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        settle(page)
        assert "example=2.3" in page.url and kept in page.url
