"""The typed spelling: it means what the Python means, reads back, and refuses with a cause."""

import pickle
import re
import tomllib
from pathlib import Path

import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    SimplySupported,
)
from rnn_core.formula import Formula
from rnn_core.problem import typeset
from rnn_core.problem.records import from_record, read_domain, read_entries, read_parameters, to_record

HOLE = Disk((0.3, 0), 0.25)
CORE = Rectangle((-0.8, -0.4), (-0.2, 0.5))
SQUARE = Rectangle((-1, 1), (-1, 1))

# A problem in Python, and its canonical record.
PROBLEMS = {
    "everything": (
        lambda: Problem.from_data(
            Elliptic(diffusion={CORE: "10", "rest": "1"}, reaction="k^2"),
            source={CORE: "q", "rest": "0"},
            boundary={"rest": Neumann(), HOLE: Dirichlet("1"), "left": Robin("5", "0")},
            domain=SQUARE - HOLE,
            point_loads={(0.5, 0.7): "2k"},
            parameters={"k": 3, "q": 100},
        ),
        {
            "equation": "elliptic(diffusion={rectangle(-0.8, -0.4, -0.2, 0.5): 10; rest: 1}, reaction=k^2)",
            "domain": "rectangle(-1, 1, -1, 1) - disk(0.3, 0, 0.25)",
            "source": "rectangle(-0.8, -0.4, -0.2, 0.5): q; rest: 0",
            "boundary": "disk(0.3, 0, 0.25): dirichlet(1); left: robin(alpha=5, value=0); rest: neumann(0)",
            "point_loads": "(0.5, 0.7): 2*k",
            "parameters": "k=3; q=100",
        },
    ),
    "steel": (
        lambda: Problem.from_data(
            Plate("D", "ν"),
            "q",
            {"left": Clamped(), "right": SimplySupported(), "rest": Free()},
            parameters={"E": 2.1e11, "h": 0.01, "ν": 0.3, "D": "E h^3/(12(1 - nu^2))", "q": -1e3},
        ),
        {
            "equation": "plate(rigidity=D, poisson_ratio=ν)",
            "domain": "rectangle(0, 1, 0, 1)",
            "source": "q",
            "boundary": "left: clamped(value=0, slope=0); right: simply_supported(value=0, laplacian=0); rest: free()",
            "parameters": "E=2.1e11; h=0.01; ν=0.3; D=E*h^3/(12*(1 - ν^2)); q=-1000",
        },
    ),
    "flow by region": (
        lambda: Problem.from_data(
            Elliptic(convection={HOLE: (1, "y"), "rest": (0, 0)}),
            "x < 0 ? 1 : 2",
            {"shape 2 circle": Dirichlet("x <= 1"), "rest": Dirichlet()},
            (SQUARE | Disk((1, 0), 0.5)) & Polygon([(-9, -9), (9, -9), (0, 9)]),
            {(0.1, 0.2): -1},
        ),
        {
            "equation": "elliptic(convection=({disk(0.3, 0, 0.25): 1; rest: 0}, {disk(0.3, 0, 0.25): y; rest: 0}))",
            "domain": "(rectangle(-1, 1, -1, 1) | disk(1, 0, 0.5)) & polygon((-9, -9), (9, -9), (0, 9))",
            "source": "where(x < 0, 1, 2)",
            "boundary": "shape 2 circle: dirichlet(x <= 1); rest: dirichlet(0)",
            "point_loads": "(0.1, 0.2): -1",
        },
    ),
    "exact": (
        lambda: Problem.from_solution(Elliptic(reaction="-k^2"), "sin(kx)", Disk(), {"k": "2pi"}),
        {
            "equation": "elliptic(reaction=-k^2)",
            "domain": "disk(0, 0, 1)",
            "solution": "sin(k*x)",
            "parameters": "k=2*pi",
        },
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_record_and_python_state_the_same_problem(name):
    make, record = PROBLEMS[name]
    problem = make()
    assert to_record(problem) == record
    spaceless = {key: text.replace(" ", "") for key, text in record.items()}
    for same in (from_record(record), from_record(spaceless), pickle.loads(pickle.dumps(problem))):
        assert same == problem
        assert hash(same) == hash(problem)
        assert to_record(same) == record


@pytest.mark.parametrize(
    ("key", "typed", "canonical"),
    [
        ("equation", "Elliptic", "elliptic()"),
        ("equation", "elliptic(reaction = 0, diffusion = disk(0,0,.5): 2; rest: 1)", None),
        ("equation", "elliptic(diffusion={disk((0, 0), 1/2): 2, 'rest': 1})", None),
        (
            "boundary",
            "left, right: Dirichlet(u = 1)\nrest: neumann",
            "left: dirichlet(1); right: dirichlet(1); rest: neumann(0)",
        ),
        ("boundary", "rest: dirichlet(0);", "dirichlet(0)"),
        ("source", "lambda x, y: x\\,y;", "x*y"),
        ("source", "u[x_, y_] := x", "x"),
        ("source", "x > 0.5 ? 1 : 0", "where(x > 0.5, 1, 0)"),
        ("source", "disk(0, 0, 0.5): x > 0.2 ? 1 : 0; rest: 2", "disk(0, 0, 0.5): where(x > 0.2, 1, 0); rest: 2"),
        ("point_loads", "0.5, 0.5: 1; (0.2, 0.2): 3, (1/2, 1/2): 1", "(0.2, 0.2): 3; (0.5, 0.5): 2"),
        ("parameters", "a: 1, \\nu = 2\nb := max(a, ν)", "a=1; nu=2; b=max(a, nu)"),
        ("parameters", {"a": 1, "b": "2a"}, "a=1; b=2*a"),
    ],
)
def test_what_may_be_typed(key, typed, canonical):
    problem = from_record({"equation": "poisson", "boundary": "dirichlet(0)"} | {key: typed})
    assert to_record(problem)[key] == (canonical or "elliptic(diffusion={disk(0, 0, 0.5): 2; rest: 1})")


def test_shapes_combine_from_left_to_right():
    assert read_domain("rectangle(-1,1,-1,1) − disk(0.3,0,r) ∪ disk(1,0,r)", {"r": 0.25}) == (
        SQUARE - HOLE | Disk((1, 0), 0.25)
    )


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("equation", "helmholtz(k=2)", "Unknown equation"),
        ("equation", "poisson(2)", "takes no arguments"),
        ("equation", "elliptic(2)", r"elliptic\(diffusion=…, convection=…, reaction=…, mass=…\)"),
        ("equation", "elliptic(difusion=2)", "Did you mean 'diffusion'"),
        ("equation", "elliptic(diffusion=0,5)", "decimal points"),
        ("equation", "elliptic(convection=1)", "a pair of formulas"),
        ("equation", "elliptic(diffusion=E)", "'E' is unknown"),
        ("domain", "disk(0,0,1) | disk(1,0,1) - disk(0,0,.5)", r"Write \(a \| b\) - c or"),
        ("domain", "disk(0,0,1) disk(1,0,1)", "between the shapes"),
        ("domain", "disk(0,0,1) -", "missing"),
        ("domain", "disk(0,0,x)", "uses x or y"),
        ("domain", "disk(0,0,r)", "declare r"),
        ("domain", "disk(0,0,1", "closing bracket"),
        ("domain", "|".join(["disk(0,0,1)"] * 1000), "limit is 100"),
        ("domain", "(" * 5000 + "disk(0,0,1)" + ")" * 5000, "nested too deeply"),
        ("source", "left: 1; rest: 0", "no region"),
        ("source", "disk(0,0,1): 0,5; rest: 0", "decimal comma"),
        ("source", "disk(0,0,1): 1; 2", "needs a region"),
        ("boundary", "free(0)", "takes no values"),
        ("boundary", "dirichlet(0); neumann(0)", "Name the edge"),
        ("point_loads", "0.5, 0.5", "place and its size"),
        ("parameters", "h = 0,5", "decimal points"),
        ("parameters", "a = 1 b = 2", "Put a ; between"),
        ("parameters", "a = 1; a = 2", "twice"),
        ("parameters", "a =", "empty"),
        ("k", "2", "under parameters"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(key, typed, cause):
    with pytest.raises(InputError, match=cause):
        from_record({"equation": "poisson", "boundary": "dirichlet(0)"} | {key: typed})


def test_the_readers_for_controls_keep_the_typed_text():
    assert read_entries("disk(0, 0, r): 2q; rest: 0") == [("disk(0, 0, r)", "2q"), ("rest", "0")]
    assert read_entries("2q") == [("", "2q")]
    assert read_parameters("h = 1/2; D = E h^3") == {"h": "1/2", "D": "E h^3"}


def test_a_notebook_shows_the_equation_with_its_names():
    steel = PROBLEMS["steel"][0]()
    assert typeset.lines(steel)[0] == r"D\, \Delta^2 u = q"
    assert r"D = \frac{E h^{3}}{12 \left(1 - \nu^{2}\right)} = 19230.769" in steel._repr_latex_()
    everything = typeset.lines(PROBLEMS["everything"][0]())
    assert (
        everything[0]
        == r"-\nabla\cdot\left(a(x, y)\, \nabla u\right) + k^{2}\, u = f(x, y) + 2 k\, \delta_{(0.5, 0.7)}"
    )
    assert r"5\, u + a(x, y)\, \partial_n u = 0 \quad \text{on } \text{left}" in everything
    wave = Problem.from_solution(Elliptic(convection=("1 - y", -1), reaction="-k^2"), "x", parameters={"k": 1})
    assert typeset.lines(wave)[0] == r"-\Delta u + \left(1 - y\right) u_x - u_y - k^{2}\, u = f"


def test_the_examples_in_the_docs_can_be_read():
    docs = Path(__file__).parents[2] / "docs"
    (table,) = re.findall(r"```toml\n(.*?)```", (docs / "spelling.md").read_text(encoding="utf-8"), re.DOTALL)
    record = tomllib.loads(table)["problem"]
    assert to_record(from_record(record)) == record
    pasted, program = re.findall(r"```\w*\n(.*?)```", (docs / "formulas.md").read_text(encoding="utf-8"), re.DOTALL)
    assert {Formula(line).text for line in pasted.splitlines()} == {"sin(2*pi*x)*sin(2*pi*y)"}
    exec(program, {})
