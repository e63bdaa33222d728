"""Typed equations, intervals, periodic edges and time: what is read, what solvers are given, and what is refused."""

import pickle

import numpy as np
import pytest
import torch

import rnn_core
from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Interval,
    Neumann,
    Periodic,
    Plate,
    Problem,
    Robin,
)
from rnn_core.formula import Formula, Relation
from rnn_core.problem import typeset
from rnn_core.problem.kinds import Kind
from rnn_core.problem.records import from_record, to_record
from rnn_core.study.files.problem_code import problem_code
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.runs_reader import read_runs_csv
from rnn_core.study.files.study_toml import read_study_toml, study_toml
from rnn_core.study.rows import failed_row
from rnn_core.study.study import Study

UNIT = Interval(0, 1)
X = np.array([0.23, 0.61, 0.87])
Y = np.array([0.41, 0.13, 0.77])
VALUES = {"nu": 0.3, "k": 2.0, "sigma": 0.4, "r": 0.05, "t": 0.0}


def form_of(text, axes):
    (form,) = Relation(text, "It", has_source=True).among(tuple(VALUES)).closed(VALUES).forms(axes, has_time=True)
    return form


def over_time(equation, boundary, initial="sin(pi x)", **more):
    return Problem.from_data(equation, boundary=boundary, domain=UNIT, initial=initial, until=1, **more)


# Each line holds spellings of one equation, the first with nothing left to carry out.
ALONG_X = [
    [
        "u_t + u*u_x = nu*u_xx",
        "u_t + u u_x = ν u_xx",
        "u_t+uu_x=nu u_xx",
        "u_t + (u^2/2)_x = nu u_xx",
        "uₜ + u uₓ = ν uₓₓ",
        "du/dt + u du/dx = nu d^2u/dx^2",
        "∂u/∂t + u ∂u/∂x = ν ∂²u/∂x²",
        "∂_t u + ∂_x(u²/2) = ν ∂_x^2 u",
        "u_t + d/dx (u^2/2) = nu u''",
        "u_t + ∂(u^2)/∂x / 2 = nu laplacian(u)",
        "u_t(x, t) + u(x, t) u_x(x, t) - nu u_xx(x, t) = 0",
        r"\frac{\partial u}{\partial t} + u \frac{\partial u}{\partial x} = \nu \frac{\partial^2 u}{\partial x^2}",
        r"$$u_{t} + \left(\frac{u^2}{2}\right)_{x} = \nu\,u_{xx}$$",
        r"\begin{equation} \partial_t u + \frac{1}{2}\frac{\partial (u^2)}{\partial x} &= \nu \partial_{xx} u \end{equation}",  # noqa: E501
        r"\dot{u} + \frac{\partial}{\partial x}\left(\frac{u^2}{2} - \nu u_x\right) = 0",
        "u_t + u u_x == nu*u_xx",
        "∂u/∂t + u ∂u/∂x = ν ∂2u/∂x2",
        r"\partial_{t} u + u \partial_x u = \nu \partial^2_{xx} u",
        r"u_t + u u_x = \nu \dfrac{\partial ^2 u}{\partial x ^2}",
    ],
    [
        "u_xxxx = k*u",
        "u'''' = ku",
        "u⁗ = k u",
        "u^{(4)} = k u",
        "(u'')'' = k u",
        r"\frac{d^4u}{dx^4} = k u",
        "Δ²u = k u",
    ],
    ["2*u_xx + x*u_xxx = 0", "(x u')'' = 0", r"\frac{d^2}{dx^2}(x\,u^\prime) = 0", "xu''' + 2u'' = 0"],
    ["u_t = 0.08*x^2*u_xx + 0.05*x*u_x - 0.05*u", r"u_t = \frac12 \sigma^2 x^2 u_{xx} + r x u_x - r u"],
    ["u_t - u_xxt = cos(u)*u_x + t", "(u - u_xx)_t = sin(u)_x + t", "u_t - u_txx = ∂_x sin(u) + t"],
]
IN_THE_PLANE = [
    [
        "-(1 + u^2)*(u_xx + u_yy) - 2*u*(u_x^2 + u_y^2) = 1",
        "-div((1 + u^2) grad(u)) = 1",
        "−∇·((1 + u²)∇u) = 1",
        r"-\nabla\cdot\left((1+u^2)\nabla u\right) = 1",
        r"-\operatorname{div}((1+u^2) \operatorname{grad} u) = 1",
        "-(1 + u²) Δu - 2u |∇u|² = 1",
        "-(1 + u²) ∇²u - 2u ∇u·∇u = 1",
        r"-(1 + u^2) \Delta u - 2u \|\nabla u\|^2 = 1",
        "-(1 + u^2) laplace(u) - 2 u dot(grad(u), grad(u)) = 1",
    ],
    ["u_xxxx + 2*u_xxyy + u_yyyy = 1", "biharmonic(u) = 1", "∇⁴u = 1", "ΔΔu = 1", r"\Delta^2 u = 1"],
    ["-u_xx - u_yy + y*u_x - 2*u_y = 0", "-∇·∇u + (y, -2)·∇u = 0", "div((y, -2) u - grad(u)) = 0"],
    [
        "((1 + u_y^2)*u_xx - 2*u_x*u_y*u_xy + (1 + u_x^2)*u_yy)/(1 + u_x^2 + u_y^2)^1.5 = 0",
        "div(grad(u)/sqrt(1 + |grad(u)|^2)) = 0",
        r"\nabla \cdot \left( \frac{\nabla u}{\sqrt{1+|\nabla u|^2}} \right) = 0",
    ],
]
SPELLINGS = [(("x",), line[0], text) for line in ALONG_X for text in line[1:]]
SPELLINGS += [(("x", "y"), line[0], text) for line in IN_THE_PLANE for text in line[1:]]


@pytest.mark.parametrize(("axes", "plain", "text"), SPELLINGS)
def test_an_equation_is_read_as_it_is_printed(axes, plain, text):
    expected = form_of(plain, axes).with_time_as_y()
    random = np.random.default_rng(0)
    unknowns = {name: random.normal(size=3) for name in sorted({"", *expected.unknowns, *form_of(text, axes).unknowns})}
    canonical = Relation(text, "It").among(tuple(VALUES))
    for spelled in (text, canonical.text, canonical.text.replace(" ", "")):
        assert form_of(spelled, axes).with_time_as_y()(X, Y, unknowns) == pytest.approx(expected(X, Y, unknowns))
    assert canonical.latex().count("{") == canonical.latex().count("}")


def test_the_linearisation_is_the_derivative_that_autograd_finds():
    problem = Problem.from_data(
        "-div((1 + u^2) grad(u)) = x exp(u) + y", "2", {"right": "u_n + u^4 = 2y", "rest": Dirichlet()}
    )
    orders = problem.interior.orders
    given = {order: torch.randn(3, dtype=torch.float64, requires_grad=True) for order in orders}
    u, u_y, u_yy, u_x, u_xx = (given[order] for order in [(0, 0), (0, 1), (0, 2), (1, 0), (2, 0)])
    x, y = torch.tensor(X), torch.tensor(Y)
    inside = -(1 + u**2) * (u_xx + u_yy) - 2 * u * (u_x**2 + u_y**2) - x * torch.exp(u) - y - 2
    (right,) = [border for border in problem.layout.boundary if border.edge.name == "right"]
    (on_edge,) = problem.layout.constraints(right, Y)
    values = {order: each.detach().numpy() for order, each in given.items()}
    for constraint, residual in ((problem.interior, inside), (on_edge, u_x + u**4 - 2 * y)):
        operator, target = constraint.linearised(X, Y, values)
        slopes = torch.autograd.grad(residual.sum(), [given[order] for order in operator])
        for factor, slope in zip(operator.values(), slopes, strict=True):
            assert factor == pytest.approx(slope.numpy())
        applied = sum(factor * values[order] for order, factor in operator.items())
        assert applied - target == pytest.approx(residual.detach().numpy())
        assert constraint.residual(X, Y, values) == pytest.approx(residual.detach().numpy())


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        (("laplacian(u) + 2 = 0", "0", "u = x"), ("poisson", "2", Dirichlet("x"))),
        (("Δu = f", "3", Dirichlet()), ("poisson", "-3", Dirichlet())),
        (("Δ²u = 1", "0", "u = u_n = 0"), ("biharmonic", "1", Clamped())),
        (("-4 Δu + u = 0", "x", Neumann(2)), (Elliptic(4, reaction=1), "x", Neumann("4*2"))),
        (("-4 Δu = 1", "0", "u_n + 3u = 2"), (Elliptic(4), "1", Robin(12, 8))),
        (("-div((1 + x) grad(u)) + 2u_y = 1", "0", Dirichlet()), (Elliptic("1 + x", (0, 2)), "1", Dirichlet())),
        (("-(1 + x) Δu = 1", "0", Dirichlet()), (Elliptic("1 + x", (1, 0)), "1", Dirichlet())),
        (("-div(where(x < 0.5, 1, 9) ∇u) = 1", "0", Dirichlet()), (Elliptic("where(x < 0.5, 1, 9)"), "1", Dirichlet())),
        (
            ("-Δu = 1", "0", {"left": "u_x = 2", "rest": Dirichlet()}),
            ("poisson", "1", {"left": Neumann(-2), "rest": Dirichlet()}),
        ),
    ],
)
def test_a_typed_equation_of_a_released_kind_is_that_problem(typed, named):
    typed, named = Problem.from_data(*typed), Problem.from_data(*named)
    assert typed.kind is Kind.RELEASED
    assert (typed.equation, typed.source) == (named.equation, named.source)
    for own, other in zip(typed.conditions, named.conditions, strict=True):
        assert own.map_formulas(lambda f: Formula(f(0.3, 0.4).item())) == other.map_formulas(
            lambda f: Formula(f(0.3, 0.4).item())
        )


def test_a_coefficient_that_is_zero_takes_its_term_away():
    bratu = Problem.from_data("-Δu = lam exp(u) + 1", boundary=Dirichlet(), parameters={"lam": 1})
    assert bratu.kind is Kind.PLANE
    assert bratu.with_parameters({"lam": 0}).equation == "poisson"


LAYERS = Elliptic({Interval(0, 0.4): 2, "rest": "k"}, mass={Interval(0, 0.4): 3, "rest": 1})
PROBLEMS = {
    "burgers": lambda: over_time("u_t + u u_x = nu u_xx", Dirichlet("nu t"), parameters={"nu": 0.01}),
    "wave": lambda: over_time("u_tt = u_xx + f", Periodic(), ("sin(2 pi x)", "0"), source="t"),
    "kdv": lambda: over_time("u_t + 6u u_x + u_xxx = 0", {"left": Dirichlet(), "right": ("u = 0", "u_x = 0")}),
    "advection": lambda: over_time("u_t = u_x", {"right": "u = sin(t)"}),
    "inviscid": lambda: over_time("u_t + u u_x = 0", Dirichlet()),
    "black-scholes": lambda: over_time("u_t = x^2 u_xx + x u_x - u", {"right": "u_xx = 0"}, "max(x - 0.5, 0)"),
    "wall": lambda: over_time(LAYERS, {"left": Dirichlet("sin(t)"), "right": Robin(2, 1)}, parameters={"k": 5}),
    "typed wall": lambda: over_time("u_t = ((1 + step(x - 0.5)) u_x)_x", Dirichlet()),
    "beam": lambda: over_time(Plate(2, mass=3), {"left": Clamped(), "right": Free()}, ("0", "x^2")),
    "initial values": lambda: Problem.from_data("u'' + u = 0", "0", {"left": "u = 0, u' = 1"}, UNIT),
    "insulated": lambda: Problem.from_data("-u'' = cos(pi x)", "0", "u' = 0", UNIT),
    "guessed": lambda: Problem.from_data("-Δu = u^3", "0", Dirichlet(), initial="x (1 - x)"),
    "radiating": lambda: Problem.from_data("poisson", "1", {"top": "u_n + u^4 = 2", "rest": Neumann()}),
    "cell": lambda: Problem.from_data("poisson", "sin(2 pi x)", Periodic()),
    "drum": lambda: Problem.from_data("u_tt + u_t = Δu", "t", "u = t x", Disk((0, 0), 1), initial=(0, 1), until=2),
    "derived kdv": lambda: Problem.from_solution("u_t + u u_x = u_xxx", "sech(x - t)", UNIT, until=1),
    "derived advection": lambda: Problem.from_solution("u_t + u_x = 0", "sin(x - t)", UNIT, until=1),
    "derived edge": lambda: Problem.from_solution("-Δu + u^3 = f", "x y", boundary="u_n + u^4 = 0"),
    "derived heat": lambda: Problem.from_solution(Elliptic(2, mass="1 + x"), "exp(-t) x^2", until=1),
    "sized": lambda: from_record(
        {"equation": "u_t = u_xx", "domain": "interval(0, L)", "boundary": "left, right: u = 0"}
        | {"initial": "sin(pi x/L)", "until": "L^2", "parameters": "L = 2"}
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_survives_its_record_a_link_a_pickle_and_a_script(name):
    problem = PROBLEMS[name]()
    record = to_record(problem)
    assert from_record(record) == problem
    assert from_record({key: text.replace(" ", "") for key, text in record.items()}) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem
    scripted = eval(problem_code(problem), dict(vars(rnn_core)))
    assert (scripted.layout, scripted.until, scripted.initial) == (problem.layout, problem.until, problem.initial)
    assert "=" in typeset.lines(problem)[0]


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name.startswith("derived") and name != "derived heat"])
def test_an_exact_solution_meets_all_that_is_derived_from_it(name):
    problem = PROBLEMS[name]()
    layout = problem.layout
    rows = [(problem.interior, X, Y)]
    rows += [(each, *border.edge.place(X)) for border in layout.boundary for each in layout.constraints(border, X)]
    for constraint, x, y in rows:
        derivatives = problem.exact.derivatives(x, y, constraint.orders)
        assert constraint.residual(x, y, derivatives) == pytest.approx(0, abs=1e-13)


def test_a_derived_source_holds_the_rate():
    assert PROBLEMS["derived advection"]().interior.values(X, Y)[0] == pytest.approx(0)
    (source,) = PROBLEMS["derived heat"]().at_time(0.5).layout.materials[0].interior.values(X, Y)
    assert source == pytest.approx(np.exp(-0.5) * (-(1 + X) * X**2 - 4))


def test_the_plane_over_time_is_a_steady_problem_at_each_time():
    drum = PROBLEMS["drum"]()
    assert (drum.kind, drum.time_order, drum.damping, drum.varies_in_time) == (Kind.EVOLUTION, 2, Formula(1), True)
    steady = Problem.from_data("poisson", "0.5", Dirichlet("0.5 x"), Disk((0, 0), 1))
    assert drum.at_time(0.5) == steady


def test_t_is_a_parameter_where_there_is_no_time():
    assert Problem.from_data("-t Δu = 1", boundary=Dirichlet("t"), parameters={"t": 2}).equation == Elliptic(2)


def test_a_problem_is_typeset_back():
    assert typeset.lines(PROBLEMS["burgers"]())[:2] == [
        r"u_{t} + u u_{x} = \nu u_{xx}",
        r"\Omega = [0, 1], \quad 0 \le t \le 1",
    ]
    assert typeset.lines(PROBLEMS["beam"]())[0] == r"3\, u_{tt} + 2\, u_{xxxx} = 0"
    typed = Problem.from_data("-div((1 + u^2) grad(u)) = f", "x", Dirichlet())
    assert typeset.lines(typed)[:2] == [r"- \nabla\cdot \left(\left(1 + u^{2}\right) \nabla u\right) = f", "f = x"]


HEAT = {"equation": "u_t = u_xx", "domain": "interval(0, 1)", "boundary": "dirichlet", "initial": "1", "until": "1"}
STEADY = {"until": "", "initial": ""}
SQUARE = {"domain": ""}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"equation": "u_t = u_xx + v, v_t = u"}, "systems"),
        ({"equation": "u_t = u_xx; u_t = 1"}, "2 equations"),
        ({"equation": "T_t = T_xx"}, "called u"),
        ({"equation": "u_t = u_xx + u_zz"}, "three dimensions"),
        ({"source": "y"}, "only x, and t"),
        ({"equation": "u_t = u_xx + u_yy"}, "only x, and t"),
        ({"initial": ""}, "initial data is missing"),
        ({"equation": "u_tt = u_xx"}, "u_t is missing"),
        ({"initial": "(1, 0)"}, "not a pair"),
        ({"until": ""}, "needs until"),
        ({"until": "-1"}, "above 0"),
        ({"equation": "u_xx = 1"}, "no derivative in time"),
        ({"parameters": "t = 1"}, "t is time"),
        ({"equation": "u_t = -u_xx"}, "backward in time"),
        ({"equation": "u_t = (x - 0.5) u_xx"}, r"backward in time at \(x, t\)"),
        ({"equation": "u_t = u_xxxx", "boundary": "clamped"}, "backward in time"),
        ({"equation": "u_t + Δu = 0", **SQUARE}, "backward in time"),
        ({"equation": "u_tt + u_xx = 0", "initial": "(0, 1)"}, "no wave equation"),
        ({"equation": "u_t = u_xxxxxx"}, "At most 4"),
        ({"equation": "u_ttt = u_xx"}, "at most 2"),
        ({"boundary": "left: dirichlet"}, "too few.*right end"),
        ({"boundary": "u = 0, u_x = 0"}, "too many"),
        ({"equation": "u_t + u_x = 0"}, "too many.*right end.*flows out"),
        ({"equation": "u_t + u_x = 0", "boundary": "right: dirichlet"}, "too few.*left end.*flows in"),
        ({"equation": "u_t + u_xxx = 0"}, "too few.*right end.*two here"),
        ({"equation": "u_t + u_xxxx = 0"}, "too few"),
        ({"equation": "u'' = 1", "boundary": "left: dirichlet", **STEADY}, "too few"),
        ({"equation": "u'' = 1", "boundary": "neumann", **STEADY}, "not compatible"),
        ({"equation": "poisson", "source": "1", "boundary": "periodic", **STEADY, **SQUARE}, "not compatible"),
        ({"equation": "Δ²u = u^2", "boundary": "u = 0", **STEADY, **SQUARE}, "too few"),
        ({"equation": "u_xx = u_yy", **STEADY, **SQUARE}, "not elliptic"),
        ({"equation": "u_y = u_xx", **STEADY, **SQUARE}, "not elliptic"),
        ({"equation": "u_t = Δu + u^2", **SQUARE}, "is nonlinear"),
        ({"equation": "u_t = (1 + t) Δu", **SQUARE}, "varies with t"),
        ({"equation": "poisson", "boundary": "u_n + u^4 = 1", **SQUARE}, "must be linear"),
        ({"boundary": "left: periodic; right: dirichlet"}, "opposite edge"),
        ({"equation": "poisson", "boundary": "periodic", "domain": "disk(0, 0, 1)", **STEADY}, "cannot be periodic"),
        ({"boundary": "top: dirichlet"}, "left"),
        ({"boundary": "left: u(0) = 1; right: u = 0"}, "taken at a place"),
        ({"equation": "u_t = (step(u) u_x)_x"}, "jumps"),
        ({"equation": "u_t = Δu^2"}, "ambiguous"),
        ({"equation": "u_t + ux = uxx"}, r"u_x or u\*x"),
        ({"equation": "u_t = diff(u, x, 2)"}, "Write derivatives"),
        ({"equation": r"u_t = u_{xx}, \quad x \in [0, 1]"}, "where it holds"),
        ({"equation": "u_t = x u_xx - u_x", "boundary": "right: u = 0"}, "too few.*left end"),
        ({"equation": "u_xx = t", **STEADY}, "give until"),
        ({"domain": "interval(0, 1) | interval(1, 2)"}, "cannot be combined"),
        ({"equation": "grad(u) = 1", **STEADY, **SQUARE}, "vector"),
        ({"equation": "u_t = k u_xx"}, "'k'"),
        ({"boundary": "dirichlet(1/(t - 0.5))"}, r"\(x, t\)"),
        ({"equation": "poisson", "point_loads": "(t/2, 0.5): 1", **SQUARE}, "must stay fixed"),
        ({"equation": "poisson", "source": "disk(t/2, 0.5, 0.1): 1; rest: 0", **SQUARE}, "must stay fixed"),
        ({"point_loads": "(0.5, 0): 1"}, "Point loads"),
    ],
)
def test_a_refusal_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        from_record(HEAT | changes)


@pytest.mark.parametrize("name", ["kdv", "wall", "radiating", "drum", "sized"])
def test_a_study_file_carries_the_problem_in_format_3(name):
    study = Study.of(PROBLEMS[name](), {"method": ["patches"]})
    text = study_toml(study)
    assert text.startswith("format = 3")
    assert read_study_toml(text) == study
    rows = [failed_row(run, "Not solved.") for run in study.runs()]
    assert read_runs_csv(runs_csv(study, rows)).task.problem == study.problem


@pytest.mark.parametrize("equation", ["-Δu = 1", Elliptic(mass=2)])
def test_a_released_kind_in_a_new_spelling_needs_format_3(equation):
    assert study_toml(Study.of(Problem.from_data(equation, 1, Dirichlet()), {})).startswith("format = 3")
