"""Solve in Chromium: the first screen, and an engineer's two tasks from the page as it opens."""

import re
import subprocess
import sys

import meshio
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from rnn_core import load
from tests.browser.actions import PHONE, enter, on_first_screen, pick, press


def card(page, label):
    return page.locator(".rnn-answers > div").filter(has_text=label)


def number(page, label):
    return float(card(page, label).locator("b").inner_text())


def click(page, name):
    page.get_by_role("button", name=name).click()


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has_text=name).get_by_role("button").first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def assert_answers_come_first(page):
    assert on_first_screen(page.locator(".rnn-answers > div"))
    assert on_first_screen(page.get_by_text("Trust about"))
    assert on_first_screen(page.get_by_test_id("stPlotlyChart").first)
    assert page.get_by_test_id("stPlotlyChart").first.locator(".contourlayer .contour").count() == 1


def assert_a_phone_shows_the_same(page, new_page, settle):
    phone = new_page(**PHONE)
    phone.goto(page.url)
    settle(phone)
    assert_answers_come_first(phone)
    assert phone.locator(".rnn-answers b").all_inner_texts() == page.locator(".rnn-answers b").all_inner_texts()


def test_a_steel_plate_with_a_hole(server, page, new_page, settle):
    """A clamped disk with a free hole at its centre has a closed form: u = q r⁴/64D + a + b r² + c ln r + d r² ln r."""
    page.goto(f"{server}/solve")
    settle(page)
    assert_answers_come_first(page)
    assert number(page, "Highest u") == pytest.approx(1.26531908748e-3, rel=1e-7)

    press(page, "Plate")
    press(page, "Disk")
    expect(page.get_by_label("Radius (m)")).to_have_value("1")
    click(page, "Add a hole")
    expect(page.get_by_label("Radius (m)")).to_have_count(2)
    page.get_by_label("Radius (m)").last.fill("0.25")
    enter(page, "E (Pa)", "200e9")
    enter(page, "Thickness (m)", "0.02")
    enter(page, "Pressure (N/m²)", "5000")
    settle(page)
    pick(page, "Other edges", re.compile("^Clamped$"))
    settle(page)

    load, ratio, hole = 5000, 0.3, 0.25
    rigidity = 200e9 * 0.02**3 / (12 * (1 - ratio**2))
    d = -load * hole**2 / (8 * rigidity)  # no shear at the hole

    def terms(r):
        """The value, the slope and u_rr + ν u_r / r: of 1, r² and ln r, and last of the known part."""
        log = np.log(r)
        value = np.array([1, r**2, log, load * r**4 / (64 * rigidity) + d * r**2 * log])
        slope = np.array([0, 2 * r, 1 / r, load * r**3 / (16 * rigidity) + d * r * (2 * log + 1)])
        second = np.array([0, 2, -1 / r**2, 3 * load * r**2 / (16 * rigidity) + d * (2 * log + 3)])
        return value, slope, second + ratio * slope / r

    rows = np.array([terms(1)[0], terms(1)[1], terms(hole)[2]])
    weights = np.append(np.linalg.solve(rows[:, :3], -rows[:, 3]), 1)
    moment = rigidity * terms(1)[2] @ weights  # at the clamped rim
    assert number(page, "Largest deflection") == pytest.approx(terms(hole)[0] @ weights, rel=1e-6)
    assert number(page, "Largest moment") == pytest.approx(moment, rel=1e-5)
    assert number(page, "stress") == pytest.approx(6 * moment / 0.02**2 / 1e6, rel=1e-5)
    expect(card(page, "Largest moment")).to_contain_text("N·m/m")
    assert_answers_come_first(page)
    assert_a_phone_shows_the_same(page, new_page, settle)


def test_the_heat_lost_through_a_wall_of_two_layers(server, page, new_page, settle, tmp_path):
    page.goto(f"{server}/solve")
    settle(page)
    press(page, "Heat")
    enter(page, "x from, to (m)", "0, 30 cm")
    enter(page, "Conductivity (W/mK)", "0.8")
    settle(page)
    click(page, "Add a material")
    enter(page, "Conductivity (W/mK) in material 1", "0.04")
    layer = page.get_by_label("x from, to (m)").last
    layer.fill("0.2, 0.3")
    layer.blur()
    settle(page)
    pick(page, "Right", "Convection")
    settle(page)
    enter(page, "h (W/m²K)", "25")
    enter(page, "Air (°C)", "-5")
    settle(page)
    enter(page, "Point", "0.2, 0.5")
    settle(page)
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")

    loss = 25 / (0.2 / 0.8 + 0.1 / 0.04 + 1 / 25)

    def temperature(x):
        return 20 - loss * (np.minimum(x, 0.2) / 0.8 + np.maximum(x - 0.2, 0) / 0.04)

    assert number(page, "Heat lost") == pytest.approx(loss, rel=1e-6)
    expect(card(page, "Heat lost")).to_contain_text("W/m")
    at_the_joint = page.locator(".st-key-at_point b").first.inner_text()
    assert float(at_the_joint.removesuffix(" °C")) == pytest.approx(temperature(0.2), rel=1e-6)
    assert_answers_come_first(page)
    assert_a_phone_shows_the_same(page, new_page, settle)

    pick(page, "Resolution", "25")
    settle(page)
    table = pd.read_csv(download(page, "CSV", tmp_path))
    assert 300 < len(table) < 5000
    assert table.u.to_numpy() == pytest.approx(temperature(table.x.to_numpy()), abs=1e-6)
    assert meshio.read(download(page, "VTU", tmp_path)).point_data["u"] == pytest.approx(table.u.to_numpy())
    assert np.load(download(page, "NPZ", tmp_path))["u"] == pytest.approx(table.u.to_numpy())
    assert table.heat_flux_x.to_numpy() == pytest.approx(loss, rel=1e-5)
    assert load(download(page, "Solution", tmp_path))(0.2, 0.5) == pytest.approx(temperature(0.2), rel=1e-6)
    script = download(page, "Script", tmp_path)
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert float(printed.stdout.split()[-1]) < 1e-6
