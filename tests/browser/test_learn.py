"""Learn in Chromium."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from pages.parts.lessons.navigation import LESSONS
from tests.browser.actions import PHONE, button, on_first_screen


def test_every_lesson_is_whole_on_a_projector_with_its_answer_open(server, page, settle):
    page.goto(f"{server}/learn")
    for number, lesson in enumerate(LESSONS.values()):
        if number:
            button(page, "Next").click()
        expect(page.get_by_role("heading", name=lesson.title)).to_be_visible()
        settle(page)
        answer = page.get_by_test_id("stExpanderDetails").locator("p")
        expect(answer).to_be_hidden()
        page.get_by_text("Answer", exact=True).click()
        expect(answer).to_be_visible()
        assert on_first_screen(answer), lesson.slug
        assert on_first_screen(page.locator(".st-key-lesson_row, .st-key-lesson_text, .js-plotly-plot")), lesson.slug


def test_on_a_phone_no_toolbar_covers_a_plot(server, new_page, settle):
    page = new_page(**PHONE)
    page.goto(f"{server}/learn?lesson=weights")
    settle(page)
    page.locator(".js-plotly-plot").last.tap()
    assert page.locator(".modebar").count() == 2
    expect(page.locator(".modebar, [data-testid=stElementToolbar]").filter(visible=True)).to_have_count(0)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


@pytest.mark.integration
def test_a_lesson_works_in_the_frame_that_the_guide_gives(server, page):
    guide = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
    (frame,) = re.findall("<iframe.*?</iframe>", guide, flags=re.DOTALL)
    sandbox = re.search("`(allow-scripts.*?)`", guide)[1]
    page.set_content(frame.replace("https://lab.example.org", server).replace("title=", f'sandbox="{sandbox}" title='))
    inside = page.frame_locator("iframe")
    expect(inside.get_by_role("heading", name=LESSONS["weights"].title)).to_be_visible()
    expect(inside.locator(".heatmaplayer image")).to_be_visible()
    expect(inside.get_by_test_id("stAlert").or_(inside.get_by_test_id("stMainMenu"))).to_have_count(0)
    inside.get_by_role("link", name="Open on Compare").click()
    expect(inside.locator(".rnn-maps .heatmaplayer image")).to_have_count(3)
    assert "embed=true" in page.frames[1].url
    expect(inside.get_by_test_id("stMainMenu")).to_have_count(0)
