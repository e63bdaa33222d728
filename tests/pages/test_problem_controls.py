"""The problem's controls on a page. Study shows them without solving anything."""

import pytest

from rnn_core.problem.records import from_record
from tests.pages.apps import opened, ran

OWN = {"equation": "poisson", "source": "1", "boundary": "dirichlet(0)"}


def controls(**link):
    return opened("study", run="off", **link)


def link_of(app):
    return {name: text[0] if isinstance(text, list) else text for name, text in app.query_params.items()}


def problem_of(app):
    keys = ("example", "equation", "solution", "domain", "source", "boundary", "point_loads", "parameters")
    return from_record({key: text for key, text in link_of(app).items() if key in keys})


def typed(app, key, text):
    return ran(app.text_input(key=key).set_value(text))


def chosen(app, key, value):
    return ran(app.segmented_control(key=key).set_value(value))


def clicked(app, key):
    return ran(app.button(key=key).click())


def test_an_example_shows_three_controls_and_the_papers_two_equations():
    app = controls(example="2.1")
    assert app.segmented_control(key="given").options == ["Example", "Typed u", "Your own"]
    assert app.segmented_control(key="equation").options == ["Poisson", "Biharmonic"]
    assert not [button for button in app.sidebar.button if button.label.startswith("Add")]


def test_a_problem_is_built_piece_by_piece():
    app = chosen(controls(**OWN), "equation", "general")
    for key in ("add/hole", "add/diffusion", "add/load"):
        clicked(app, key)
    typed(app, "part/0/radius", "0.05")
    typed(app, "diffusion/0/value", "7")
    typed(app, "load/0/place", "0.2, 0.3")
    ran(app.selectbox(key="new_rule").select("Top"))
    ran(app.selectbox(key="rule/1/form").select("Neumann"))
    typed(app, "rule/1/flux", "x")
    expected = {
        "equation": "elliptic(diffusion={rectangle(0.75, 1, 0, 1): 7; rest: 1})",
        "domain": "rectangle(0, 1, 0, 1) - disk(0.5, 0.5, 0.05)",
        "source": "1",
        "boundary": "top: neumann(x); rest: dirichlet(0)",
        "point_loads": "(0.2, 0.3): 1",
    }
    assert problem_of(app) == from_record(expected)

    for key in ("remove/rule/1", "remove/part/0", "remove/diffusion/0", "remove/load/0"):
        clicked(app, key)
    assert problem_of(app) == from_record(OWN | {"equation": "elliptic"})


def test_an_unknown_name_can_be_declared_and_gets_a_control():
    app = typed(controls(**OWN), "source", "q*x")
    assert "'q'" in app.error[0].value
    clicked(app, "declare/q")
    assert not app.error
    assert problem_of(app).parameters == {"q": 1}
    typed(app, "new_parameter", "p = 2q")
    assert problem_of(app).parameters == {"q": 1, "p": 2}
    assert app.text_input(key="parameter/p/formula").value == "2q"
    assert app.text_input(key="new_parameter").value == ""


@pytest.mark.parametrize(("key", "text"), [("source", "1 +"), ("source", "sin(x"), ("domain/x_range", "0,5, 1")])
def test_a_mistake_stays_in_its_box_and_the_rest_stays_too(key, text):
    app = controls(**OWN | {"boundary": "left:neumann(y);rest:dirichlet(3)"})
    before = problem_of(app)
    good = app.text_input(key=key).value
    typed(app, key, text)
    assert len(app.error) == 1
    assert app.text_input(key=key).value == text
    assert problem_of(typed(app, key, good)) == before


def test_an_invalid_link_opens_in_the_controls_to_be_mended():
    app = controls(**OWN | {"domain": "disk(0,0,R)", "boundary": "robin(alpha=2,value=1)"})
    assert not app.warning
    assert app.text_input(key="domain/radius").value == "R"
    reloaded = clicked(opened("study", **link_of(app)), "declare/R")
    assert problem_of(reloaded).domain.text == "disk(0, 0, 1)"
    assert reloaded.text_input(key="rule/0/alpha").value == "2"


@pytest.mark.parametrize(
    "link",
    [
        {"solution": "x"},
        {"equation": "wave"},
        {"boundary": "free()"},
        {"boundary": "left:dirichlet(0);left:dirichlet(1);rest:neumann(0)"},
        {"boundary": "*www.example.org*:dirichlet(0)"},
        {"source": "q", "parameters": "`*a*`=1"},
        {"k": "2"},
    ],
)
def test_a_link_that_the_controls_cannot_hold_is_reported(link):
    (warning,) = controls(**OWN | link).warning
    assert "first problem stands in" in warning.value
