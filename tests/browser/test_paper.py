"""Paper in Chromium."""

import re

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
