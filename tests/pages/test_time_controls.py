"""Typed equations, intervals and time in the problem's controls."""

import pytest

from pages.parts.controls import problem_state
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.timing import time_order
from rnn_core import Dirichlet, Interval, Periodic, Problem
from rnn_core.problem.records import from_record, to_record
from tests.pages.apps import opened, ran
from tests.pages.test_draft import loaded, reloaded
from tests.pages.test_problem_controls import OWN, chosen, controls, link_of, problem_of, typed

LINE = {"domain": "interval(-1, 1)"}
STEEL = "plate(rigidity=E*h^3/(12*(1-nu^2)), poisson_ratio=nu, mass=7800*h)"
RECORDS = [
    LINE
    | {"equation": "u_t + u u_x = nu u_xx", "boundary": "dirichlet(0)", "initial": "-sin(pi x)", "until": "1"}
    | {"parameters": "nu=0.01"},
    LINE | {"equation": "u_tt = u_xx", "boundary": "periodic()", "initial": "(sin(pi x), 0)", "until": "2"},
    LINE | {"equation": "u_t + u_x = 0", "boundary": "left: dirichlet(sin(t))", "initial": "0", "until": "1"},
    LINE
    | {"equation": "u_t + 6 u u_x + u_xxx = 0", "boundary": "left: dirichlet(0); right: u = 0, u_x = 0"}
    | {"initial": "max(0, x)^4", "until": "1"},
    LINE | {"equation": "u_t + u_xxx = 0", "solution": "sin(x + t)", "until": "1"},
    LINE | {"equation": "poisson", "solution": "sin(x + t)", "initial": "(0, 0)", "until": "1"},
    LINE | {"equation": "biharmonic", "source": "1", "boundary": "left: clamped(); right: free()"},
    LINE
    | {"equation": "elliptic(diffusion={interval(0, 1): 2; rest: 1}, mass={interval(0, 1): 5; rest: 3})"}
    | {"boundary": "dirichlet(sin(t))", "initial": "0", "until": "60"},
    {"equation": "-laplacian(u) = 6 exp(u)", "boundary": "dirichlet(0)", "initial": "x y"},
    {"equation": "poisson", "source": "1", "boundary": "top: u_n + u^4 = 2; rest: dirichlet(0)"},
    {"equation": "poisson", "source": "1", "boundary": "left, right: periodic(); rest: dirichlet(0)"},
    {"equation": "elliptic(diffusion=4)", "boundary": "dirichlet(0)", "initial": "(0, x)", "until": "1"},
    {"equation": "plate", "source": "sin(t)", "boundary": "clamped()", "initial": "0", "until": "1"},
    {"equation": STEEL, "boundary": "clamped()", "parameters": "E=2e11; nu=0.3; h=0.01"},
]


@pytest.mark.parametrize("record", RECORDS, ids=range(len(RECORDS)))
def test_each_kind_loads_and_its_link_comes_back(record):
    problem = from_record(record)
    assert to_record(from_record(reloaded(loaded(record)).record())) == to_record(problem)


@pytest.mark.parametrize("text", ["", "u_t", "u_t = k u_xx", "u_t = (u_xx", "u_t = u_xx; top: 1", "a=b,c"])
def test_a_link_keeps_mistakes_in_the_equation_and_the_conditions(text):
    draft = loaded(RECORDS[3])
    draft.coefficients.typed = text
    draft.boundary.rules[1].typed["Typed/relation"] = text
    draft.data.timing.until = text
    again = reloaded(draft)
    assert again.coefficients.typed == again.boundary.rules[1].typed["Typed/relation"] == text
    assert again.data.timing.until == text


@pytest.mark.parametrize(
    ("equation", "order"),
    [("u_t = k u_xx", 1), (r"\frac{\partial^2 u}{\partial t^2} = Δu", 2), ("(u^2)_t = u_xx", 1), ("u'' = t", 0)],
)
def test_a_typed_equation_tells_its_order_in_time(equation, order):
    assert time_order(equation, ()) == order


def test_times_and_heat_capacities_take_units():
    record = {
        "equation": "elliptic(diffusion=1.4 W/mK,mass=2400 kg/m³*900 J/kgK)",
        "domain": "interval(0,20 cm)",
        "boundary": "dirichlet(20 °C+5*sin(2*pi*t/(24 hr)))",
        "initial": "283.15 K",
        "until": "2 h",
    }
    draft = reloaded(problem_state.loaded(Draft(), record))
    problem = from_record(draft.record())
    assert (problem.until, problem.initial[0].constant, problem.equation.mass.constant) == (7200, 10, 2.16e6)
    assert problem.conditions[1].value(0.2, 6 * 3600) == pytest.approx(25)
    assert draft.data.timing.until == "2 h"
    assert not problem_state.lost_plus_signs(record, draft)


def test_burgers_is_typed_box_by_box():
    app = chosen(chosen(controls(**OWN), "equation", "typed"), "shape", "interval")
    typed(app, "typed_equation", "u_t + u u_x = nu u_xx")
    assert app.segmented_control(key="analysis").value == "time"
    assert "nu" in app.error[0].value
    typed(app, "new_parameter", "nu = 0.1")
    arguments = {"domain": Interval(0, 1), "parameters": {"nu": 0.1}, "initial": "sin(pi x)", "until": 1}
    assert problem_of(app) == Problem.from_data("u_t + u u_x = nu u_xx", boundary=Dirichlet(), **arguments)

    assert "choose Over time" in chosen(app, "analysis", "steady").error[0].value
    assert opened("study", **link_of(app)).text_input(key="typed_equation").value == "u_t + u u_x = nu u_xx"


def test_periodic_on_one_edge_takes_the_opposite_one_too():
    app = controls(**OWN | {"boundary": "left:neumann(0);rest:dirichlet(0)"})
    ran(app.selectbox(key="rule/0/form").select("Periodic"))
    boundary = {"left": Periodic(), "right": Periodic(), "rest": Dirichlet()}
    assert problem_of(app) == Problem.from_data("poisson", "1", boundary)
