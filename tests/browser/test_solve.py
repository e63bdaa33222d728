"""Solve in Chromium."""

import io
import subprocess
import sys

import pandas as pd
from playwright.sync_api import expect

from tests.browser.actions import enter, pick, press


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
