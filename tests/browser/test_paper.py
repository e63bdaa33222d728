"""Paper in Chromium."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import button, query


def test_presets_open_with_the_papers_settings(server, page):
    page.goto(f"{server}/paper?section=figures")
    page.get_by_role("link", name="Table 8, k = 3").click()
    expect(page.get_by_text("21 runs, all done")).to_be_visible()
    assert [query(page)[name] for name in ("example", "k", "solver", "sweep")] == ["2.4", "3", "svd", "n"]

    page.get_by_role("link", name="Paper").click()
    page.get_by_role("link", name="Figure 7(a)").click()
    expect(page.get_by_text("Collocation points", exact=True)).to_be_visible()
    assert [query(page)[name] for name in ("example", "hidden", "overlay")] == ["1.4", "100x100", "on"]


def test_stop_keeps_the_papers_cells(server, page, settle):
    page.goto(f"{server}/paper?table=8&seeds=9&tables_solver=qr&compute=all")
    expect(page.locator(".rnn-table td b").first).to_be_visible()
    button(page, "Stop").click()
    settle(page)
    expect(page.get_by_text(re.compile("runs to do"))).to_be_visible()
    assert page.locator(".rnn-table td b").count() > 0


def test_the_table_on_screen_downloads_as_csv_and_latex(server, page, settle):
    page.goto(f"{server}/paper?table=3&seeds=1&tables_solver=qr")
    expect(page.get_by_text(re.compile("runs to do"))).to_be_visible()
    settle(page)
    files = {}
    for name in ("CSV", "LaTeX"):
        with page.expect_download() as started:
            button(page, name).click()
        files[started.value.suggested_filename] = started.value.path().read_text(encoding="utf-8")
    rows = list(csv.DictReader(files["paper_table_3.csv"].splitlines()))
    on_screen = [float(text.lstrip("▼↓↑▲")) for text in page.locator(".rnn-table td b").all_inner_texts()]
    assert sorted(float(row["ours"]) for row in rows) == pytest.approx(sorted(on_screen), rel=0.06, abs=0)
    assert files["paper_table_3.tex"].count("times") == 2 * len(rows)
