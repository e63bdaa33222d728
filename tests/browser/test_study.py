"""Study in Chromium."""

import re
import subprocess
import sys
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from benchmarks.serving import served
from rnn_core import Settings, example, solve
from rnn_core.study.files.opening import open_study
from rnn_core.study.run import Run
from tests.browser.actions import PHONE, button, on_first_screen, query

SMALL = "/study?example=1.1&n=12&sweep=m,seed&m_values=20,40,60&seed_values=0,1,2&run=on"


def download(page, name, folder):
    with page.expect_download() as event:
        button(page, name).click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def click_near(page, mark, dx=0):
    """Plotly lays a layer of its own over the marks, and reads the pointer from there."""
    box = mark.bounding_box()
    x, y = box["x"] + box["width"] / 2 + dx, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.wait_for_selector(".hovertext")
    page.mouse.click(x, y)


@pytest.fixture
def small_study(server, page, settle):
    page.goto(server + SMALL)
    expect(page.get_by_text("27 runs, all done")).to_be_visible()
    settle(page)
    return page


def test_a_study_goes_on_through_other_controls_and_stop_keeps_its_rows(server, page, settle, tmp_path):
    page.goto(f"{server}/study?n=12&sweep=m,seed&m_values=20,40&seed_values=100 to 3099&run=on")
    expect(page.get_by_text(re.compile(r"[1-9]\d* of 18,000 runs done"))).to_be_visible()
    page.get_by_role("combobox", name="Plot").click()
    page.get_by_role("option", name="Maximum error").click()
    expect(page.locator(".ytitle")).to_have_text("Maximum error")
    before = open_study(download(page, "CSV", tmp_path).read_bytes()).rows
    expect(page.get_by_role("button", name="Stop").filter(visible=True)).to_have_count(1)
    button(page, "Stop").click()
    settle(page)

    kept = open_study(download(page, "CSV", tmp_path).read_bytes()).rows
    assert before and before.keys() <= kept.keys()
    expect(page.get_by_text(re.compile(f"{18_000 - len(kept):,} runs to do"))).to_be_visible()
    expect(page.locator(".scatterlayer .point")).to_have_count(6)
    assert query(page)["run"] == "off"
    page.reload()
    expect(page.get_by_text(re.compile(f"{18_000 - len(kept):,} runs to do"))).to_be_visible()


def test_a_point_opens_its_median_run_on_compare_and_back_returns_to_the_study(small_study, settle):
    page = small_study
    click_near(page, page.locator(".scatterlayer .point").nth(7))  # RNN-BP's second
    expect(page.get_by_text("Collocation points", exact=True)).to_be_visible()
    errors = {seed: solve(example("1.1"), Settings(n=12, m=40, seed=seed)).error for seed in range(3)}
    assert urlsplit(page.url).path == "/"
    assert [query(page)[name] for name in ("n", "m", "seed")] == ["12", "40", str(sorted(errors, key=errors.get)[1])]

    while urlsplit(page.url).path != "/study":  # writing the address can add an entry to the history
        page.go_back()
        settle(page)
    expect(page.get_by_text("27 runs, all done")).to_be_visible()


def test_a_cell_of_a_map_opens_on_compare(server, page, settle):
    page.goto(f"{server}/study?method=bp&sweep=n,m&n_values=6,10&m_values=20,40&run=on")
    expect(page.get_by_text("4 runs, all done")).to_be_visible()
    settle(page)
    click_near(page, page.locator(".scatterlayer .trace").last.locator(".point").nth(2), dx=90)
    expect(page.get_by_text("Collocation points", exact=True)).to_be_visible()
    assert [query(page)[name] for name in ("method", "n", "m")] == ["bp", "6", "40"]


def test_every_download_can_be_read(small_study, new_page, tmp_path):
    page = small_study
    runs = open_study(download(page, "CSV", tmp_path).read_bytes())
    run = Run(Settings(n=12, m=40, seed=1))
    assert len(runs.rows) == 27
    assert runs.rows[run]["error"] == pytest.approx(solve(example("1.1"), run.settings).error)
    assert open_study(download(page, "TOML", tmp_path).read_bytes()).study == runs.study
    assert download(page, "LaTeX", tmp_path).read_text().count(r"\times 10") == 9

    script = subprocess.run([sys.executable, download(page, "Python", tmp_path)], capture_output=True, text=True)
    assert script.stdout.count(" ok") == 27, script.stderr

    drawing = " ".join(ElementTree.parse(download(page, "SVG", tmp_path)).getroot().itertext())
    assert all(words in drawing for words in ("RNN-Scaling", "Relative L² error", "N = 12"))
    assert download(page, "PDF", tmp_path).read_bytes().startswith(b"%PDF")

    offline = new_page(offline=True)
    offline.goto(download(page, "HTML", tmp_path).as_uri())
    expect(offline.locator(".scatterlayer .point")).to_have_count(9)
    tools = [tool.get_attribute("data-title") for tool in offline.locator(".modebar-btn").all()]
    assert "Zoom" in tools
    assert not re.search("cloud|share|studio", " ".join(tools), re.IGNORECASE)


def test_a_runs_file_opens_again(server, small_study, new_page, settle, tmp_path):
    saved = download(small_study, "CSV", tmp_path).read_bytes()
    page = new_page()
    page.goto(f"{server}/study?example=2.1")
    settle(page)
    name = "![a](b) <img src=c>.csv"
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": saved})
    expect(page.get_by_text("not computed here: 27 of the runs")).to_be_visible()
    expect(page.locator(".scatterlayer .point")).to_have_count(9)
    assert [query(page)[name] for name in ("example", "n", "m_values")] == ["1.1", "12", "20, 40, 60"]
    assert page.locator("img[src=b], img[src=c]").count() == 0


def test_a_link_holds_the_whole_study(small_study, new_page, settle):
    page = small_study
    page.get_by_role("textbox", name="M values").fill("10 to 80 in 4 log")
    page.keyboard.press("Enter")
    expect(page.get_by_text(re.compile("18 runs to do in about .* 18 done"))).to_be_visible()
    button(page, "Run").click()
    expect(page.get_by_text("36 runs, all done")).to_be_visible()
    settle(page)

    other = new_page()
    other.goto(page.url)
    expect(other.get_by_text("36 runs, all done")).to_be_visible()
    expect(other.get_by_role("textbox", name="M values")).to_have_value("10 to 80 in 4 log")
    assert query(other) == query(page)


def test_the_figure_is_on_the_first_screen_and_no_toolbar_covers_it_on_a_phone(small_study, new_page, settle):
    assert on_first_screen(small_study.get_by_test_id("stPlotlyChart"))
    phone = new_page(**PHONE)
    phone.goto(small_study.url)
    settle(phone)
    chart = phone.get_by_test_id("stPlotlyChart")
    assert on_first_screen(chart)
    expect(chart.locator(".scatterlayer .point")).to_have_count(9)
    expect(chart.locator(".modebar")).to_be_hidden()


def test_the_runs_are_there_after_a_point_is_opened_and_the_study_tab_is_clicked(server, page, settle):
    problem = "equation=poisson&solution=sin(k*x)*y&parameters=k%3D1&method=bp&n=8&m=25"
    page.goto(f"{server}/study?{problem}&sweep=param_k&param_k_values=2,3,4.5&run=on")
    expect(page.get_by_text("3 runs, all done")).to_be_visible()
    settle(page)
    click_near(page, page.locator(".scatterlayer .point").nth(1))
    expect(page.get_by_text("Collocation points", exact=True)).to_be_visible()
    page.get_by_role("link", name="Study").click()
    expect(page.get_by_text("3 runs, all done")).to_be_visible()


@pytest.mark.integration
def test_rows_and_downloads_outlast_a_lost_connection(page, settle, tmp_path):
    """The server forgets the session a second after its socket closes."""
    page.add_init_script(
        """window.WebSocket = class extends WebSocket {
            constructor(url, protocols) { super(window.cutOff ? `${url}-cut` : url, protocols); window.socket = this; }
        }"""
    )
    with served(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="1") as running:
        page.goto(running.url + SMALL)
        expect(page.get_by_text("27 runs, all done")).to_be_visible()
        page.get_by_role("textbox", name="M values").fill("20, 40, 60, 80")
        page.keyboard.press("Enter")
        expect(page.get_by_text(re.compile("9 runs to do .* 27 done"))).to_be_visible()
        settle(page)

        page.evaluate("window.cutOff = true; window.socket.close()")
        page.wait_for_timeout(3000)
        page.evaluate("window.cutOff = false")
        page.wait_for_selector("[data-test-connection-state=CONNECTED]")
        settle(page)
        expect(page.get_by_text(re.compile("9 runs to do .* 27 done"))).to_be_visible()
        assert len(open_study(download(page, "CSV", tmp_path).read_bytes()).rows) == 27
