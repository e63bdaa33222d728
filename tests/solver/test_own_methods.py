"""A user's own features and solvers, and the measures by which methods are compared."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import torch

from rnn_core import (
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Method,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    example,
    load,
    save,
    solve,
    sweep,
)
from rnn_core.solver.features import Network
from rnn_core.solver.method_files import load_methods
from rnn_core.solver.methods import method_of, unregister

SMALL = Settings(n=14, m=80, hidden=(), rm=2.0)
L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
SMOOTH = Problem.from_solution("poisson", "exp(x) sin(2y)")


def the_built_in_network(domain):
    """The library's own neurons, written as a user would write them."""
    middle = torch.tensor(domain.box, dtype=torch.float64).mean(dim=1)

    def features(points, settings):
        values = (points - middle) / torch.tensor(domain.half, dtype=torch.float64)
        for weight, bias in Network(settings, domain.half).layers:
            values = torch.sin(values @ weight.T + bias.T)
        return values

    return features


def bumps(points, settings):
    generator = torch.Generator().manual_seed(settings.seed)
    centres = torch.rand(settings.m, 2, generator=generator, dtype=torch.float64)
    return torch.exp(-(settings.rm**2) * (points[:, None] - centres).square().sum(-1))


def nearly_exact(problem, settings):
    return lambda points: (1 + 1 / settings.m**2) * torch.exp(points[:, 0]) * torch.sin(2 * points[:, 1])


RBF = Method("RBF", features=bumps, rows="bp")
MINE = Method("Mine", solve=nearly_exact)
CASES = {
    "Poisson": ("bp", lambda: example("1.1")),
    "a clamped disk": ("bp", lambda: Problem.from_solution("biharmonic", "exp(x) y", Disk((3, 1), 2))),
    "mixed conditions": (
        "rnn",
        lambda: Problem.from_data(
            Elliptic(diffusion="1 + x y", reaction=2), "x", {"top": Robin(2, 1), "left": Neumann(), "rest": Dirichlet()}
        ),
    ),
    "a floating problem": ("scaling", lambda: Problem.from_data("poisson", "x - 1/2", Neumann())),
    "corners and a load": (
        "scaling",
        lambda: Problem.from_data("poisson", "1", Dirichlet(), L_SHAPE, point_loads={(0.51, 0.52): 1}),
    ),
    "free edges": (
        "scaling",
        lambda: Problem.from_data(Plate(), "1", {"left": SimplySupported(), "top": SimplySupported(), "rest": Free()}),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_built_in_network_as_a_method_gives_the_same_system_and_solution(case):
    rows, make = CASES[case]
    problem = make()
    settings = Settings(rows, n=8, m=20, hidden=(6,), rm=2.0, corners="on", ridge=1e-12, boundary_weight=3)
    method = Method("Sines", features=the_built_in_network(problem.domain), rows=rows)
    expected, found = solve(problem, settings), solve(problem, replace(settings, method=method))
    for ours, theirs in zip(expected.system(), found.system(), strict=True):
        np.testing.assert_allclose(theirs, ours, atol=1e-12 * abs(ours).max())
    x, y = (low + 0.3 * (high - low) for low, high in problem.domain.box)
    for dx, dy in [(0, 0), (1, 0), (1, 1), (1, 3)]:
        assert found(x, y, dx, dy) == pytest.approx(expected(x, y, dx, dy), rel=1e-5)


@pytest.mark.parametrize("method", [RBF, MINE], ids=str)
def test_errors_estimates_and_probes(method):
    solution = solve(SMOOTH, replace(SMALL, method=method))
    assert solution.error < 1e-3
    assert solution.error <= solution.estimate < 10 * solution.error
    assert solution.h1_error < 1e-3
    assert solution(0.3, 0.4, 1, 1) == pytest.approx(2 * math.exp(0.3) * math.cos(0.8), rel=1e-3)
    assert solution.flux("right") == pytest.approx(math.e * (1 - math.cos(2)) / 2, rel=1e-3)
    assert solution.unknowns == 80
    again = pickle.loads(pickle.dumps(solution))
    assert again.settings == solution.settings
    assert again(0.3, 0.4) == solution(0.3, 0.4)


def test_a_sweep_names_them_and_fails_only_the_broken_rows():
    broken = Method("Broken", features=lambda points, settings: bumps(points, settings)[:, :50])
    table = sweep(SMOOTH, SMALL, method=["bp", RBF, MINE, broken], m=[40, 80], probes={"u": (0.5, 0.5)})
    assert list(table.method) == ["bp", "bp", "RBF", "RBF", "Mine", "Mine", "Broken", "Broken"]
    assert list(table.status[:7]) == ["ok"] * 7
    assert "Broken returns the shape" in table.status[7]
    assert table.error[2] == solve(SMOOTH, replace(SMALL, method=RBF, m=40)).error
    assert table.error[4] == pytest.approx(1 / 40**2)


CENTRES = torch.cartesian_prod(*[torch.linspace(0, 1, 3, dtype=torch.float64)] * 2)  # they are collocation points too
POWERS = torch.arange(9, dtype=torch.float64)


def gaussians(squared_distances):
    return lambda points, settings: torch.exp(-9 * squared_distances(points))


SMOOTHLY = gaussians(lambda points: (points[:, None] - CENTRES).square().sum(-1))
WAYS = {
    "cdist": (gaussians(lambda points: torch.cdist(points, CENTRES) ** 2), SMOOTHLY),
    "norm": (gaussians(lambda points: (points[:, None] - CENTRES).norm(dim=-1) ** 2), SMOOTHLY),
    "powers": (
        lambda points, settings: points[:, :1] ** POWERS,
        lambda points, settings: torch.stack([points[:, 0] ** k for k in range(9)], dim=1),
    ),
}


@pytest.mark.parametrize(("name", "accuracy"), [("1.1", 1e-14), ("2.1", 1e-9)])
@pytest.mark.parametrize("way", WAYS)
def test_smooth_features_written_through_a_singularity(way, name, accuracy):
    runs = [Settings(Method("Odd", features=features), n=5, m=9) for features in WAYS[way]]
    found, expected = (solve(example(name), run).system()[0] for run in runs)
    np.testing.assert_allclose(found, expected, atol=accuracy * abs(expected).max())


def test_a_cone_has_no_limit():
    cones = Method("Cones", features=lambda points, settings: torch.exp(-torch.cdist(points, CENTRES)))
    with pytest.raises(InputError, match=r"Cones gives a derivative that is NaN at \(0, 0\)"):
        solve(example("1.1"), Settings(cones, n=5, m=9))


def test_polynomials_whose_high_derivatives_vanish():
    def monomials(points, settings):
        x, y = points.T
        return torch.stack([torch.ones_like(x), x, y, x * y, x * x, y * y], dim=1)

    with torch.no_grad():
        solution = solve(Problem.from_solution("biharmonic", "1 + x y"), Settings(Method("P2", monomials), m=6))
        assert solution.error < 1e-13
        assert solution(0.5, 0.5, 2, 2) == 0


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        (lambda points, settings: 1 / 0, r"raised ZeroDivisionError: division by zero \(in <lambda>, line \d+\)"),
        (lambda points: points, "raised TypeError"),
        (lambda points, settings: None, "must return a torch tensor"),
        (lambda points, settings: bumps(points, settings).T, r"returns the shape \(80, 7\).*must be \(7, 80\)"),
        (lambda points, settings: bumps(points, settings) * torch.log(points[:, :1] - 0.01), "gives a .* NaN at"),
        (lambda points, settings: bumps(points, settings) * points[:, :1].sqrt(), "gives a derivative that is"),
        (lambda points, settings: torch.sin(points @ torch.randn(2, 80).double()), "differs from call to call"),
        (lambda points, settings: bumps(points - points.mean(0), settings), "gives a point other values"),
        (lambda points, settings: bumps(points.detach(), settings), "cannot be differentiated"),
        (lambda points, settings: bumps(points, settings) * 1j, "returns complex numbers"),
    ],
)
def test_a_broken_function_is_named_with_its_cause(features, cause):
    with pytest.raises(InputError, match=f"features function of the method Odd {cause}"):
        solve(SMOOTH, replace(SMALL, method=Method("Odd", features=features)))


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        (lambda problem, settings: {}["key"], "raised KeyError"),
        (lambda problem, settings: 3.0, "must return a function"),
        (lambda problem, settings: lambda points: points, "returns the shape"),
        (lambda problem, settings: lambda points: torch.log(points[:, 0] - 0.01), "gives a value that is NaN"),
        (lambda problem, settings: lambda points: torch.rand(len(points)), "differs from call to call"),
    ],
)
def test_a_broken_solver_is_named_with_its_cause(solver, cause):
    with pytest.raises(InputError, match=f"of the method Odd {cause}"):
        solve(SMOOTH, Settings(Method("Odd", solve=solver)))


def test_features_that_change_after_the_solve_are_caught():
    scale = [1.0]
    method = Method("Drifting", features=lambda points, settings: bumps(scale[0] * points, settings))
    solution = solve(SMOOTH, replace(SMALL, method=method))
    scale[0] = 2.0
    with pytest.raises(InputError, match="differs from call to call"):
        solution(0.5, 0.5)


def test_a_solver_that_leaves_torch_has_values_but_no_derivatives():
    def in_numpy(points):
        x, y = points.detach().numpy().T
        return np.exp(x) * np.sin(2 * y)

    solution = solve(SMOOTH, Settings(Method("NumPy", solve=lambda problem, settings: in_numpy)))
    assert solution.error < 1e-15
    assert math.isnan(solution.residual)
    with pytest.raises(InputError, match="NumPy cannot be differentiated"):
        solution(0.5, 0.5, dx=1)


def test_a_module_counts_its_parameters():
    network = torch.nn.Sequential(torch.nn.Linear(2, 5), torch.nn.Tanh(), torch.nn.Linear(5, 1)).double()
    solution = solve(SMOOTH, Settings(Method("Untrained", solve=lambda problem, settings: network)))
    assert solution.unknowns == len(solution.coefficients) == 21
    assert solution.estimate >= solution.error > 0.1
    assert all(parameter.grad is None for parameter in network.parameters())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"name": "RNN-BP", "features": bumps}, "taken"),
        ({"name": "a, b", "features": bumps}, "name has up to 40"),
        ({"name": "A"}, "either features"),
        ({"name": "A", "features": bumps, "solve": bumps}, "not both"),
        ({"name": "A", "features": 3}, "must be a function"),
        ({"name": "A", "features": bumps, "rows": "patches"}, "Unknown rows"),
        ({"name": "A", "solve": bumps, "rows": "bp"}, "takes no rows"),
    ],
)
def test_bad_definitions(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Method(**arguments)


def test_rows_that_do_not_apply_are_refused():
    with pytest.raises(InputError, match=r"RBF takes the rows of RNN-BP.*rows='scaling'"):
        solve(Problem.from_data("poisson", "1", Dirichlet(), L_SHAPE), Settings(RBF))


def test_a_method_defined_anew_is_another_method():
    assert Method("RBF", features=bumps, rows="bp") == RBF == "RBF"
    assert Settings(Method("RBF", features=bumps, rows="rnn")) != Settings(RBF)


def test_a_saved_solution_needs_its_features_again(tmp_path):
    solution = solve(SMOOTH, replace(SMALL, method=RBF))
    save(solution, tmp_path / "rbf.rnn")
    assert load(tmp_path / "rbf.rnn", method=RBF)(0.2, 0.7) == solution(0.2, 0.7)


def test_a_file_of_methods_is_offered_by_name(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("from rnn_core import Method\nall = [Method('Flat', solve=lambda *_: lambda p: 0 * p[:, 0])]\n")
    (method,) = load_methods(path)
    try:
        assert Settings("Flat").method is method
        assert solve(SMOOTH, pickle.loads(pickle.dumps(Settings("Flat")))).error == 1
    finally:
        unregister("Flat")
    with pytest.raises(InputError, match="Flat is not loaded"):
        solve(SMOOTH, Settings(method_of("Flat")))
    for source, cause in [("x = 1", "defines no method"), ("\n1/0", "line 2: ZeroDivisionError"), ("(", "SyntaxError")]:
        path.write_text(source)
        with pytest.raises(InputError, match=cause):
            load_methods(path)


def test_measures_agree_with_numpy():
    solution = solve(SMOOTH, Settings("scaling", n=10, m=25, hidden=()))
    matrix, target = solution.system()
    assert matrix.shape == (100 + 40, solution.unknowns)
    assert solution.condition == pytest.approx(np.linalg.cond(matrix), rel=1e-6)
    assert solution.rank == np.linalg.matrix_rank(matrix) == 25
    np.testing.assert_allclose(solution.coefficients, np.linalg.lstsq(matrix, target)[0], rtol=1e-5)
    assert solve(SMOOTH, Settings(hidden=())).rank < 300

    points = SMOOTH.domain.test_points()
    x, y = points.flat(points.x), points.flat(points.y)
    gradient = np.array([np.exp(x) * np.sin(2 * y), 2 * np.exp(x) * np.cos(2 * y)])
    found = np.array([solution(x, y, dx=1), solution(x, y, dy=1)])
    assert solution.h1_error == pytest.approx(np.linalg.norm(found - gradient) / np.linalg.norm(gradient))


def test_measures_where_there_is_no_system_or_no_single_gradient():
    halves = Elliptic(diffusion={Polygon([(0, 0), (1, 0), (1, 1)]): 2, "rest": 1})
    kinked = Problem.from_solution(halves, "where(x > y, (x - y)/2, x - y)", Rectangle())
    solution = solve(kinked, Settings("patches", n=12, m=60, tolerance=1e-6))
    assert solution.h1_error < 1e-6
    assert solution.condition is solution.rank is None
    with pytest.raises(InputError, match="RNN-Patches has no single dense system"):
        solution.system()
    assert solve(Problem.from_data("poisson", "1", Dirichlet()), SMALL).h1_error is None
