"""Curved shapes, supports, line loads, symmetry, axisymmetry and tensors in the controls and on Solve."""

import math

import pytest

from pages.parts.controls.draft.loads import LineLoad
from pages.parts.server import limits
from rnn_core.problem.records import from_record, to_record
from tests.pages.apps import figures, opened, ran
from tests.pages.test_draft import loaded, reloaded
from tests.pages.test_problem_controls import OWN, chosen, clicked, controls, problem_of, typed
from tests.pages.test_solve_page import cards, value

FLOWER = "curve((1 + a cos(5s)) cos(s), (1 + a cos(5s)) sin(s))"
ON_POSTS = {"equation": "plate", "source": "8", "boundary": "free()", "supports": "(0,0);(1,0);(1,1);(0,1)"}
RECORDS = [
    OWN | {"domain": "ellipse(0, 0, 2, 1, 0.5) - ellipse(0, 0, 0.4, 0.2)"},
    OWN | {"domain": FLOWER, "parameters": "a=0.2"},
    OWN | {"equation": "elliptic(diffusion={ellipse(0.5, 0.5, 0.3, 0.2): ((2, 0.5), (0.5, 1)); rest: 1})"},
    OWN | {"equation": "elliptic(diffusion=((2, 0), (0, 1)), reaction=1)"},
    OWN | {"boundary": "left: symmetry(); rest: dirichlet(0)", "line_loads": "(0.2, 0.5) to (0.8, 0.5): x"},
    OWN | {"axisymmetric": "true", "boundary": "right: dirichlet(0); top, bottom: neumann(0)"},
    {"equation": "poisson", "solution": "x^2 y", "domain": "rectangle(1, 2, 0, 1)", "axisymmetric": "true"},
    ON_POSTS,
    ON_POSTS | {"boundary": "clamped()", "supports": "(0.5, 0.5)"},
]


@pytest.mark.parametrize("record", RECORDS, ids=range(len(RECORDS)))
def test_each_loads_and_its_link_comes_back(record):
    assert to_record(from_record(reloaded(loaded(record)).record())) == to_record(from_record(record))


@pytest.mark.parametrize("text", ["0,5", "(1, 2", "a: b", "1 to 2", "k, 0"])
def test_a_link_keeps_mistakes_in_them(text):
    draft = loaded(ON_POSTS)
    draft.outline.base.kind = "curve"
    draft.outline.base.x_of_s = draft.data.loads.supports = text
    draft.data.loads.lines.append(LineLoad(text, "0, 0", text))
    again = reloaded(draft)
    assert again.outline.base.x_of_s == again.data.loads.lines[0].size == text
    assert again.data.loads.supports.replace(" ", "") == text.replace(" ", "")


def test_each_takes_units():
    record = {
        "equation": "elliptic(diffusion=((0.3 W/mK,0),(0,1 mW/(cm·K))))",
        "domain": "curve(20 cm*cos(s),20 cm*sin(s)+1 mm*sin(2s))-ellipse(0,10 cm,2 cm,1 cm,90°)",
        "boundary": "dirichlet(20 °C)",
        "line_loads": "(-5 cm,0)to(5 cm,0):0.2 kW/m²",
    }
    plain = {
        "equation": "elliptic(diffusion=((0.3,0),(0,0.1)))",
        "domain": f"curve(0.2*cos(s),0.2*sin(s)+0.001*sin(2s))-ellipse(0,0.1,0.02,0.01,{math.pi / 2:.15g})",
        "boundary": "dirichlet(20)",
        "line_loads": "(-0.05,0)to(0.05,0):200",
    }
    assert from_record(reloaded(loaded(record)).record()) == from_record(plain)


def test_what_is_added_starts_valid():
    app = chosen(chosen(controls(**OWN), "equation", "general"), "shape", "ellipse")
    typed(app, "domain/half_axes", "2, 1")
    for key in ("add/diffusion/tensor", "add/line_load"):
        clicked(app, key)
    assert not app.error
    assert problem_of(app).domain.area == pytest.approx(2 * math.pi)
    assert len(problem_of(app).line_loads) == 1
    clicked(chosen(app, "equation", "plate"), "add/supports")
    assert problem_of(app).supports == ((0, 0),)

    app = clicked(controls(**OWN), "add/hole")
    ran(app.selectbox(key="part/0/kind").select("curve"))
    assert len(problem_of(app).domain.loops) == 2


def test_reactions_stand_at_their_supports(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 600)
    app = opened("solve", **ON_POSTS)
    labels = figures(app)[0].layout.annotations
    assert {(label.x, label.y, label.text) for label in labels} == {(x, y, "2") for x in (0, 1) for y in (0, 1)}
    assert [float(text) for text in app.dataframe[0].value["Force (N)"]] == pytest.approx([2] * 4, rel=1e-4)


def test_an_axisymmetric_pipe_loses_watts():
    boundary = "left:dirichlet(90);right:dirichlet(20);rest:neumann(0)"
    pipe = {"equation": "elliptic(diffusion=0.5)", "domain": "rectangle(1,2,0,3)", "boundary": boundary}
    app = opened("solve", **pipe, axisymmetric="true")
    assert app.checkbox(key="axisymmetric").value
    assert value(app, "Heat lost") == pytest.approx(2 * math.pi * 0.5 * 3 * 70 / math.log(2), rel=1e-5)
    assert cards(app)["Heat lost"][1] == "W"


def test_the_load_of_a_ring_is_in_watts():
    rod = {"equation": "elliptic(diffusion=2)", "boundary": "dirichlet(0)", "axisymmetric": "true"}
    draft = loaded(rod | {"point_loads": "(0.5, 0.5): 2 kW"})
    assert from_record(draft.record()).point_loads == (((0.5, 0.5), 2000),)
