"""The Learn page: its lessons, their links, and the teacher's guide."""

import json
import re
from pathlib import Path
from urllib.parse import parse_qsl

import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from pages.parts import views
from pages.parts.controls import settings_controls
from pages.parts.lessons import layout
from pages.parts.lessons.navigation import LESSONS
from rnn_core import Settings, example, solve
from rnn_core.problem.records import KEYS
from tests.pages.apps import curves_shown, maps_shown

ROOT = Path(__file__).parents[2]
CONTROLS = [(slug, control) for slug, lesson in LESSONS.items() for control in lesson.controls]


def opened(page="learn", /, **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300).switch_page(f"pages/{page}.py")
    app.query_params.update(link)
    return app.run()


def address(app):
    return {name: value if isinstance(value, str) else value[-1] for name, value in app.query_params.items()}


def shows(app, slug):
    assert not app.exception and not app.error
    assert [heading.value for heading in app.subheader] == [LESSONS[slug].title]
    assert app.get("plotly_chart")


def numbers(app):
    (row,) = [element.proto.body for element in app.get("html") if '"rnn-figures' in element.proto.body]
    return dict(re.findall("<small>(.*?)</small><b>(.*?)</b>", row))


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_the_slugs_that_handed_out_links_hold_are_unchanged():
    released = ["features", "collocation", "weights", "parts", "exactness", "rank", "struggles", "patches"]
    assert list(LESSONS) == [*released, "training", "time", "newton", "drums"]


def test_no_control_shares_its_name():
    names = [control.key for _, control in CONTROLS]
    compare = opened("compare").session_state
    assert len(set(names)) == len(names)
    assert not [name for name in names if name in KEYS or name in compare]
    assert all(param.name in compare for param in settings_controls.PARAMS)


@pytest.mark.parametrize("slug", LESSONS)
def test_a_lesson_opens_with_valid_figures_a_folded_answer_and_a_link_of_its_own(slug):
    app = opened(lesson=slug)
    shows(app, slug)
    assert not app.warning
    assert address(app) == {"lesson": slug} | {control.name: control.default for control in LESSONS[slug].controls}
    assert not app.expander[0].proto.expanded
    for chart in app.get("plotly_chart"):
        go.Figure(json.loads(chart.proto.spec))


@pytest.mark.parametrize(("slug", "control"), CONTROLS, ids=[control.name for _, control in CONTROLS])
def test_both_ends_of_a_control_draw_and_reach_the_link(slug, control):
    app = opened(lesson=slug, **({LESSONS[slug].controls[0].name: control.only_for} if control.only_for else {}))
    first, *_, last = control.options
    seen = []
    for value in (first, last):
        (app.select_slider if control.slider else app.segmented_control)(key=control.key).set_value(value).run()
        shows(app, slug)
        assert address(app)[control.name] == value
        seen.append(numbers(app))
    assert seen[0] != seen[1]


def test_a_link_gives_the_numbers_of_solve():
    shown = numbers(opened(lesson="weights", power="2"))
    assert shown[layout.ERROR] == views.scientific(solve(example("1.1"), Settings("scaling")).error, 1)


@pytest.mark.parametrize("slug", ["parts", "struggles"])
def test_compare_opens_on_the_lessons_solve(slug):
    app = opened(lesson=slug)
    (button,) = app.get("page_link")
    compare = opened("compare", **dict(parse_qsl(button.proto.query_string)))
    assert not compare.exception and not compare.error and not compare.warning
    errors = [drawn["error"].split("×") for drawn in maps_shown(compare).values()]
    assert numbers(app)[layout.ERROR] in [f"{float(mantissa):.1f}×{power}" for mantissa, power in errors]


def test_the_lesson_on_patches_opens_compare_with_their_curve():
    (button,) = opened(lesson="patches", narrowness="30").get("page_link")
    compare = opened("compare", **dict(parse_qsl(button.proto.query_string)))
    assert curves_shown(compare).data[-2].name == "RNN-Patches" and address(compare)["against"] == "unknowns"


@pytest.mark.parametrize(
    ("link", "slug", "said"),
    [
        ({"lesson": "wieghts"}, "features", "Did you mean 'weights'"),
        ({"lesson": "weights", "power": "99"}, "weights", "power = '99' cannot be used, so 0 stands in"),
        ({"lesson": "weights", "power": "**x**"}, "weights", "**x**"),
        ({"lesson": "weights", "degree": "3"}, "weights", "Unknown name 'degree'"),
    ],
)
def test_a_bad_link_says_so_and_still_shows_a_lesson(link, slug, said):
    app = opened(**link)
    shows(app, slug)
    (warning,) = app.warning
    assert said in warning.value and warning.value.startswith("`")


def test_moving_between_lessons_rewrites_the_link_and_keeps_the_controls():
    app = opened()
    shows(app, "features")
    assert [button.disabled for button in app.button] == [True, False]
    app.select_slider(key="bound").set_value("4").run()
    shows(press(app, "Next"), "collocation")
    assert set(address(app)) == {"lesson", "grid", "unknowns"}
    shows(app.segmented_control(key="lesson").set_value("drums").run(), "drums")
    assert [button.disabled for button in app.button] == [False, True]
    shows(press(app, "Previous"), "newton")
    shows(app.segmented_control(key="lesson").set_value("features").run(), "features")
    assert address(app) == {"lesson": "features", "bound": "4", "draw": "0"}
    assert not app.warning


def test_a_lessons_degree_is_not_that_of_the_finite_elements():
    app = opened(lesson="exactness", degree="6")
    assert address(app)["degree"] == "6" and not app.warning
    assert "degree" not in app.session_state


def test_punctuation_stays_with_its_formula():
    assert layout.prose("Is $a$, or $b$ $c$?") == r"Is ${a\text{,}}$ or ${b\text{}}$ ${c\text{?}}$"


def test_the_guide_links_to_every_lesson_with_values_that_it_takes():
    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    links = [dict(parse_qsl(query)) for query in re.findall(r"/learn\?([\w=&.-]+)", guide)]
    assert {link["lesson"] for link in links} == set(LESSONS)
    for link in links:
        link.pop("embed", None)  # Streamlit's own
        options = {control.name: control.options for control in LESSONS[link.pop("lesson")].controls}
        assert all(value in options[name] for name, value in link.items())
