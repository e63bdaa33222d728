"""An exported script repeats a problem with parameters, and a study of it."""

import pandas as pd
import pytest

from rnn_core import Rectangle, Settings, sweep
from rnn_core.formula import Formula, stated
from rnn_core.formula.functions import FUNCTIONS
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import from_record
from rnn_core.study.files.scripts import import_line, problem_code, solve_script, study_script
from rnn_core.study.study import Study
from rnn_core.study.task import Tuning

RECORD = {
    "equation": "elliptic(diffusion=1 + λ*x^2, convection=(λ, 0))",
    "domain": "rectangle(0, L, 0, 1)",
    "source": "disk(0.5, 0.5, 0.1): q; rest: 0",
    "boundary": "left: robin(alpha=2, value=q); rest: dirichlet(0)",
    "point_loads": "(L/2, 0.75): -q; (0.25, 0.25): 1; (0.25, 0.25): 2",
    "parameters": "λ = 0.5; L = 1 + sqrt(λ); q = 2pi",
}


def run(script):
    exec(script, names := {})
    return names


@pytest.mark.parametrize("record", [RECORD, *(entry.record for entry in GALLERY if entry.references)])
def test_the_code_makes_the_same_problem_with_its_parameters(record):
    problem = from_record(record)
    code = problem_code(problem)
    made = run(f"{import_line(code)}\nproblem = {code}")["problem"]
    for part in ("equation", "domain", "source", "conditions", "point_loads", "parameters"):
        assert getattr(made, part) == getattr(problem, part)


def test_a_shape_in_a_script_follows_its_parameters():
    problem = from_record(RECORD | {"source": "q", "point_loads": ""})
    names = run(solve_script(problem, Settings("rnn", n=6, m=10)))
    assert names["problem"].domain == problem.domain
    assert names["make_problem"](λ=4).domain == Rectangle((0, 3))


@pytest.mark.parametrize("name", ["q", "λ"], ids=["in the data", "in the shape"])
def test_the_script_repeats_a_study_of_a_parameter(name):
    problem = from_record(RECORD | {"source": "q", "point_loads": ""})
    arguments = {"parameters": {name: [0.25, 1, -9]}, "probes": {"middle": "u(L/2, 0.5)"}, "estimate": False}
    values = {"method": "rnn", "n": 8, "m": 20}
    script = study_script(Study.of(problem, values, **arguments))
    expected = sweep(problem, **arguments, **values)
    columns = [f"param_{name}", "probe_middle", "residual"]
    pd.testing.assert_frame_equal(run(script)["runs"][columns], expected[columns], check_exact=True)


def test_the_script_of_a_tuned_study_tunes():
    problem = from_record({"equation": "poisson", "solution": "k*x*y", "parameters": "k=1"})
    script = study_script(Study.of(problem, {}, parameters={"k": [2]}, tuning=Tuning(1e-3, 20)))
    assert "tune=0.001, time_budget=20.0" in script
    assert run(script)["runs"]["error"].item() < 1e-3


def test_every_function_can_stand_in_a_dimension():
    calls = [
        f"{name}({', '.join(['a', 'b'][: len(FUNCTIONS[name].partials)])})" for name in FUNCTIONS if name.isalnum()
    ]
    texts = [call.replace("acosh(a)", "acosh(b)") for call in calls if not call.startswith("where")]
    for text in [*texts, "a > b ? 1 : a - (b - 1)", "-a^2 - a/(2b)/(a + 1)*(-b) + (-a)^2^b + pi e", "a*(a <= b) - a*b"]:
        values = {"a": 0.3, "b": 2.0}
        expression = stated(text, "").among(("a", "b")).python({"a": "a", "b": "b"})
        found = run(f"import math, scipy.special\na, b = 0.3, 2.0\nvalue = {expression}")["value"]
        assert found == pytest.approx(Formula(text, parameters=values).constant, rel=1e-14)
