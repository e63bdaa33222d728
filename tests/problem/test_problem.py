"""What is refused, and the text that stands for a problem."""

import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    InputError,
    Neumann,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    SimplySupported,
    example,
)
from rnn_core.problem.records import from_record, to_record

EDGES = ("bottom", "right", "top", "left")
TRIANGLE = Polygon([(0, 0), (1, 0), (0, 1)])
data = Problem.from_data


def but_top(top, others):
    return dict.fromkeys(EDGES, others) | {"top": top}


REFUSALS = {
    "flux": lambda: data("poisson", "1", Neumann()),
    "Every edge has a flux": lambda: data("poisson", "0", but_top(Robin(0, 1), Neumann())),
    "negative alpha": lambda: data("poisson", "0", Robin("x - 0.5")),
    "disagrees at the corner .*: u is": lambda: data("biharmonic", "0", but_top(Clamped(1), Clamped())),
    "simply supported.* disagrees": lambda: data("biharmonic", "0", but_top(SimplySupported(1e-12), SimplySupported())),
    "crosses itself near \\(0.5, 0.5\\)": lambda: Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]),
    "touches itself": lambda: Polygon([(0, 0), (1, 0), (1, 0), (0, 1)]),
    "one line": lambda: Polygon([(0, 0), (1, 1), (2, 2)]),
    "from 3 to": lambda: Polygon([(0, 0), (1, 1)]),
    "Vertex 1 must be a pair": lambda: Polygon([(0, 0), (1,), (0, 1)]),
    "missing for: right, top, left": lambda: data("poisson", "1", {"bottom": Dirichlet()}),
    "3 edges but the list has 2": lambda: data("poisson", "1", [Dirichlet()] * 2, TRIANGLE),
    "Did you mean 'bottom'": lambda: data("poisson", "1", {"botom": Dirichlet()}),
    "mapping from bottom": lambda: data("poisson", "1", [Dirichlet()] * 4),
    "clamped condition .* does not fit": lambda: data("poisson", "1", Clamped()),
    "Dirichlet condition .* does not fit": lambda: data("biharmonic", "1", Dirichlet()),
    "curved edge": lambda: data("biharmonic", "1", SimplySupported(), Disk()),
    "pole": lambda: data("poisson", "1/(x - 0.37)", Dirichlet()),
    r"value \(bottom\) is not real and finite": lambda: data("poisson", "0", Dirichlet("ln(y)")),
    r"not real and finite at \(x, y\) = \(-1, 0\)": lambda: Problem.from_solution(
        "poisson", "sqrt(x)", Rectangle((-1, 1))
    ),
    r"pole on the boundary, near \(x, y\) = \(0.3, 0\)": lambda: data("poisson", "0", Dirichlet("1/(x - 0.3 + y)^2")),
    "clamped.* disagrees": lambda: data("biharmonic", "0", but_top(Clamped("sign(x (1 - x))"), Clamped())),
    "kink": lambda: Problem.from_solution("poisson", "abs(x - 0.3)"),
    "too large": lambda: Problem.from_solution("poisson", "exp(400 x)"),
    "low to high": lambda: Rectangle((1, 0)),
    "finite number": lambda: Rectangle((0, float("inf"))),
    "above 0": lambda: Disk(radius=0),
    "distance from 0": lambda: Disk((1e13, 0), 1),
    "Did you mean 'poisson'": lambda: Problem.from_solution("poison", "x"),
    "must be a Rectangle": lambda: Problem.from_solution("poisson", "x", (0, 1)),
    "Unknown example": lambda: example("3.1"),
    "has no k": lambda: example("1.1", k=2),
    "k must be a whole": lambda: example("1.3", k=1.5),
    "takes no solution": lambda: from_record({"example": "1.1", "solution": "x"}),
    "decimal points": lambda: from_record({"equation": "biharmonic", "boundary": "clamped(0,5)"}),
    "rectangle\\(x0": lambda: from_record(
        {"equation": "poisson", "solution": "x", "domain": "rectangle(0, 0,5, 0, 1)"}
    ),
    "twice": lambda: from_record({"equation": "poisson", "boundary": "top: dirichlet; top: neumann"}),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_name_the_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSALS[words]()


@pytest.mark.parametrize(
    "problem",
    [
        example("2.4", k=7),
        Problem.from_solution("biharmonic", "-x^2 + atan2(y, x + 9)", Disk((0.1, -1 / 3), 2)),
        data("poisson", "1e-9", but_top(Robin("1 + x", "hypot(x, 1)"), Neumann("-1"))),
        data("biharmonic", "x", [Clamped(), SimplySupported(0, "y"), Clamped()], TRIANGLE),
    ],
)
def test_a_record_gives_the_problem_back(problem):
    record = to_record(problem)
    assert from_record(record) == problem
    assert from_record({key: text.replace(" ", "") for key, text in record.items()}) == problem


@pytest.mark.parametrize("slope", [0.1, 0.3, 0.41421356, 0.577, 1, 2.41421356])
def test_a_branch_cut_may_run_down_a_notch(slope):
    notched = Polygon([(0, 0), (-1, -slope), (-1, -3), (3, -3), (3, 3), (-1, 3), (-1, slope)])
    assert Problem.from_solution("poisson", "hypot(x, y)^0.6 cos(0.6 atan2(y, x))", notched).exact(1, 0) == 1
    with pytest.raises(InputError, match="branch cut"):
        Problem.from_solution("poisson", "atan2(y, -x)", notched)


def test_a_closed_list_of_vertices_is_the_same_polygon():
    assert Polygon([(0, 0), (1, 0), (0, 1), (0, 0)]) == TRIANGLE


@pytest.mark.parametrize("domain", [Rectangle(), Disk(), TRIANGLE])
def test_there_are_about_ten_thousand_test_points(domain):
    assert domain.test_points().size == pytest.approx(10_000, rel=0.02)
