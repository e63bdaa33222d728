"""What a user does to any page."""

import re
from urllib.parse import parse_qsl, urlsplit


def enter(page, label, text):
    box = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    box.fill(text)
    box.blur()


def press(page, name):
    page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).click()


def pick(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def button(page, name):
    return page.get_by_test_id("stMain").get_by_role("button", name=re.compile(rf"\b{name}$")).locator("visible=true")
