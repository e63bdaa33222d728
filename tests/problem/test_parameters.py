"""Problems with parameters: their values, their identity, and what is refused."""

import math
import pickle

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Elliptic, InputError, Neumann, Problem, Rectangle, Robin, Settings, solve
from rnn_core.formula import UnknownNameError
from rnn_core.problem.records import from_record, to_record

HOLED = {
    "equation": "elliptic(diffusion={disk(0, 0, 2*r): a; rest: 1})",
    "domain": "rectangle(-L, L, -1, 1) - disk(0, 0, r)",
    "source": "0",
    "boundary": "disk(0, 0, r): dirichlet(1); rest: dirichlet(0)",
    "point_loads": "(L/2, 0.8): a",
    "parameters": "r=0.25; L=8*r; a=2",
}


def heated(**parameters):
    return Problem.from_data("poisson", "1", Dirichlet(), parameters=parameters)


def test_the_solution_follows_the_parameters():
    problem = Problem.from_data(
        "poisson",
        "(m^2 + n^2) pi^2 E sin(mπx) sin(nπy)",
        Dirichlet("T_0"),
        parameters={"m": 1, "n": "m + 1", "E": 3, "T_0": 5},
    )
    changed = problem.with_parameters({"m": np.int64(2), "T_0": -1.0})
    assert problem.parameters == {"m": 1, "n": 2, "E": 3, "T_0": 5}
    assert changed.declared == {"m": "2", "n": "m + 1", "E": "3", "T_0": "-1"}
    expected = -1 + 3 * math.sin(0.6 * math.pi) * math.sin(0.6 * math.pi)
    assert solve(changed, Settings(n=20, m=200))(0.3, 0.2) == pytest.approx(expected, rel=1e-5)


def test_a_shape_follows_its_parameters():
    problem = from_record(HOLED).with_parameters({"r": 0.125})
    hole = Disk((0, 0), 0.125)
    numeric = Problem.from_data(
        Elliptic({Disk((0, 0), 0.25): 2, "rest": 1}),
        0,
        {hole: Dirichlet(1), "rest": Dirichlet()},
        Rectangle((-1, 1), (-1, 1)) - hole,
        {(0.5, 0.8): 2},
    )
    for part in ("equation", "domain", "source", "conditions", "point_loads"):
        assert getattr(problem, part) == getattr(numeric, part)
    assert to_record(problem) == HOLED | {"parameters": "r=0.125; L=8*r; a=2"}
    assert pickle.loads(pickle.dumps(problem)).with_parameters({"r": 0.25}) == from_record(HOLED)


def test_problems_that_would_change_differently_are_not_equal():
    square, double = (Problem.from_solution("poisson", text, parameters={"k": 2}) for text in ("k^2 x", "(k + k) x"))
    assert square.exact == double.exact
    assert square != double
    assert heated(a=1, b=2) == heated(b=2.0, a="1")
    assert hash(heated(a=1, b=2)) == hash(heated(b=2.0, a="1"))
    assert heated(a=1) != heated(a=2)
    assert heated(a=1).without_data() == heated(a=2).without_data()


def test_a_condition_waits_for_the_problem():
    condition = pickle.loads(pickle.dumps(Dirichlet("E")))
    values = [
        Problem.from_data("poisson", 0, condition, parameters=given).conditions[0].value for given in (None, {"E": 7})
    ]
    assert [value.constant for value in values] == [math.e, 7]


def test_a_parameter_that_is_a_formula_can_be_given_a_number():
    assert heated(ν=0.3, b="2nu").with_parameters({"nu": 1, "b": 5}).parameters == {"ν": 1, "b": 5}


def test_all_unknown_names_are_offered_at_once():
    with pytest.raises(UnknownNameError, match=r"The reaction .* declare k as a parameter") as refusal:
        Problem.from_data(
            Elliptic(reaction="k^2"), "q", {"top": Robin("h", "h T"), "rest": Neumann()}, parameters={"T": 1}
        )
    assert refusal.value.names == ("k", "q", "h")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: heated(a="b + 1", b="2c", c="a"), "cycle: a → b → c → a"),
        (lambda: heated(a="a"), "cycle: a → a"),
        (lambda: heated(a="b"), "declare b"),
        (lambda: heated(a="x"), "uses x or y"),
        (lambda: heated(a=math.nan), "must be finite"),
        (lambda: heated(a=[1, 2]), "give them to a sweep"),
        (lambda: heated(a=0, b="1/a"), "with a = 0: there is a division by zero"),
        (lambda: heated(nu=1, ν=2), "are one parameter"),
        (lambda: heated(e=1), "Euler"),
        (lambda: heated(a=1).with_parameters({"b": 1}), "no parameter 'b'. Its parameters are a"),
        (lambda: heated(a=1, b="a").with_parameters({"a": "b"}), "cycle"),
        (lambda: Problem.from_solution("poisson", "x", parameters=[("a", 1)]), "must map names"),
        (lambda: from_record(HOLED).with_parameters({"r": -1, "L": 2}), "radius must be above 0"),
        (lambda: from_record(HOLED).with_parameters({"a": 0}), "diffusion"),
    ],
)
def test_refusals_name_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
