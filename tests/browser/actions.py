"""What a user does to any page."""

import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeoutError

_ATTEMPTS = 6
_LIST_OPENS = 8000  # ms

# Options of `new_page`. A phone is 844 pixels high, of which its browser leaves these to the page.
PHONE = {"viewport": {"width": 390, "height": 664}, "is_mobile": True, "has_touch": True}


def enter(page, label, text):
    box = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    box.fill(text)
    box.blur()


def press(page, name):
    page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).click()


def pick(page, label, option):
    """A run of the page that is still under way may draw the box anew, which closes its list. So it tries again."""
    for attempts_left in reversed(range(_ATTEMPTS)):
        page.get_by_role("combobox", name=label).click()
        try:
            page.get_by_role("option", name=option).click(timeout=_LIST_OPENS)
        except PlaywrightTimeoutError:
            if not attempts_left:
                raise
            page.keyboard.press("Escape")
        else:
            return


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def button(page, name):
    return page.get_by_test_id("stMain").get_by_role("button", name=re.compile(rf"\b{name}$")).locator("visible=true")


def on_first_screen(locator):
    """Whether there is a match, and every match is whole in the window, with nothing scrolled."""
    screen = locator.page.viewport_size
    boxes = [match.bounding_box() for match in locator.all()]
    for box in boxes:
        if box is None or box["x"] < 0 or box["y"] < 0:
            return False
        if box["x"] + box["width"] > screen["width"] + 1 or box["y"] + box["height"] > screen["height"] + 1:
            return False
    return bool(boxes)
