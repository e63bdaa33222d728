"""Problems given by their data, at fixed settings: every condition, and the corners."""

from dataclasses import replace

import numpy as np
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
    Settings,
    SimplySupported,
    solve,
)
from rnn_core.solver.singular.forced import singularities
from rnn_core.solver.singular.modes import modes
from tests import references

GOOD = Settings("scaling", n=30, m=400, rm=6, hidden=(), points="gauss")
L_SHAPE = [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)]
ANGLE = "mod(atan2(y, x), 2pi)"


def worst(solution, truth):
    points = solution.problem.domain.test_points()
    return abs(solution(points.x, points.y) - truth(points.x, points.y)).max()


def test_mixed_poisson_edges_with_a_varying_alpha():
    u = "exp(x) cos(2y)"
    boundary = {
        "bottom": Dirichlet(u),
        "left": Neumann(f"-{u}"),
        "right": Robin("1 + y^2", f"(2 + y^2) {u}"),
        "top": Robin(3, f"3 {u} - 2 exp(x) sin(2y)"),
    }
    problem = Problem.from_data("poisson", f"3 {u}", boundary, Rectangle((0, 2), (1, 2)))
    assert not singularities(problem)
    assert worst(solve(problem, GOOD), lambda x, y: np.exp(x) * np.cos(2 * y)) < 1e-11


def test_robin_on_a_disk():
    problem = Problem.from_data("poisson", "4", Robin(2, "0"), Disk((1, 1), 1))
    assert worst(solve(problem, GOOD), lambda x, y: 2 - (x - 1) ** 2 - (y - 1) ** 2) < 1e-11


def test_mixed_plate_edges():
    u = "x^3 y^2"
    boundary = {
        "bottom": Clamped(u, "0"),
        "top": Clamped(u, "2 x^3"),
        "left": SimplySupported(u, "0"),
        "right": SimplySupported(u, "6y^2 + 2"),
    }
    assert worst(solve(Problem.from_data("biharmonic", "24x", boundary), GOOD), lambda x, y: x**3 * y**2) < 1e-11


@pytest.mark.parametrize("clockwise", [False, True])
def test_normals_point_outward_in_either_orientation(clockwise):
    vertices, fluxes = [(0, 0), (4, 0), (0, 3)], [Neumann(-2), Neumann("3/5 + 8/5"), Dirichlet("x + 2y")]
    if clockwise:
        vertices, fluxes = [vertices[0], vertices[2], vertices[1]], fluxes[::-1]
    assert (
        worst(solve(Problem.from_data("poisson", "0", fluxes, Polygon(vertices)), GOOD), lambda x, y: x + 2 * y) < 1e-10
    )


@pytest.mark.parametrize("method", ["scaling", "bp"])
@pytest.mark.parametrize("points", ["uniform", "gauss"])
def test_a_jump_and_a_curvature_that_fit_no_polynomial(method, points):
    zero = Dirichlet()
    boundary = {"top": Dirichlet("x^2"), "left": zero, "right": zero, "bottom": zero}
    solution = solve(Problem.from_data("poisson", "0", boundary), replace(GOOD, method=method, points=points))
    truth = references.hot_top(
        1, 1, lambda n: -2 * (-1.0) ** n / (n * np.pi) + 4 * ((-1.0) ** n - 1) / (n * np.pi) ** 3
    )
    for point in [(0.5, 0.5), (0.98, 0.98), (0.02, 0.97)]:
        assert solution(*point) == pytest.approx(truth(*point), abs=1e-10)


def test_a_jump_on_a_straight_side_of_a_polygon():
    angle = Dirichlet("atan2(y, x)")
    domain = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0)])
    problem = Problem.from_data("poisson", "0", [Dirichlet(0), angle, angle, angle, Dirichlet("pi")], domain)
    assert worst(solve(problem, GOOD), lambda x, y: np.arctan2(y, x)) < 1e-11


@pytest.mark.parametrize("change", [{}, {"method": "bp"}, {"points": "uniform"}, {"method": "bp", "points": "uniform"}])
def test_a_formula_that_jumps_exactly_at_a_corner(change):
    """Its value at the corner itself belongs to neither edge."""
    for problem, centre in [
        (Problem.from_data("poisson", "0", Dirichlet("atan2(y, x)")), np.pi / 4),
        (Problem.from_data("poisson", "0", Dirichlet("sign(y)")), 0.75),
        (Problem.from_data("poisson", "0", Dirichlet("y/(x + y)")), 0.5),
        (Problem.from_data("poisson", "0", Dirichlet("step(y - 1001)"), Rectangle((0, 1), (1000, 1001))), None),
    ]:
        centre = problem.conditions[2].value(0.5, 1001) / 4 if centre is None else centre
        middle = np.mean(problem.domain.box, axis=1)
        assert solve(problem, replace(GOOD, **change))(*middle) == pytest.approx(centre, abs=1e-6)


def test_an_exact_solution_that_jumps_at_a_corner():
    assert solve(Problem.from_solution("poisson", "atan2(y, x) + x^3"), replace(GOOD, method="bp"))(
        0.01, 0.01
    ) == pytest.approx(np.pi / 4 + 1e-6, abs=1e-10)
    wide = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0)])
    problem = Problem.from_data("poisson", "0", Dirichlet("atan2(y, x)"), wide)
    assert worst(solve(problem, GOOD), lambda x, y: np.arctan2(y, x)) < 1e-11


def test_a_jump_whose_cut_has_no_way_out():
    """The corner (1, 1) faces a cave. By the maximum principle the solution lies between its boundary values."""
    cave = [(0, 0), (3, 0), (3, 1), (1, 1), (1, 3), (3, 3), (3, 2), (2, 2), (2, 1.5), (3.5, 1.5), (3.5, 0), (4, 0)]
    cave += [(4, 4), (0, 4)]
    conditions = [Dirichlet(float(i == 2)) for i in range(len(cave))]
    problem = Problem.from_data("poisson", "0", conditions, Polygon(cave))
    assert any(term.chart.end for term in singularities(problem))
    solution = solve(problem, replace(GOOD, m=800, n=44, rm=24, corners="on"))
    assert -0.05 < solution.values.min() < solution.values.max() < 1.05
    assert solution(1.05, 1) == pytest.approx(1, abs=0.05)


def test_flux_that_disagrees_with_the_next_edges_value():
    u = "y ln(x^2 + y^2)/2 + x atan2(y, x)"  # Im(z log z)
    boundary = {"bottom": Dirichlet(0), "left": Neumann("-pi/2"), "top": Dirichlet(u), "right": Dirichlet(u)}
    solution = solve(Problem.from_data("poisson", "0", boundary), GOOD)
    assert solution(0.01, 0.02) == pytest.approx(((0.01 + 0.02j) * np.log(0.01 + 0.02j)).imag, abs=1e-11)


def test_the_exponents_of_corners():
    plate = {mode.exponent for mode in modes(Problem.from_data("biharmonic", "1", Clamped()))}
    assert min(plate, key=abs) == pytest.approx(3.739593 + 1.119025j, abs=1e-6)  # a root of sin(λπ/2) = −λ, plus 1
    inner = [mode.exponent for mode in modes(Problem.from_data("poisson", "1", Dirichlet(), Polygon(L_SHAPE)))]
    assert inner[:3] == pytest.approx([2 / 3, 4 / 3, 8 / 3])
    assert not modes(Problem.from_data("poisson", "1", Dirichlet()))


def test_corner_modes_solve_the_l_shape():
    problem = Problem.from_solution("poisson", f"(x^2 + y^2)^(1/3) sin(2 {ANGLE}/3)", Polygon(L_SHAPE))
    assert solve(problem, GOOD).error > 1e-3
    solution = solve(problem, replace(GOOD, corners="on"))
    assert solution.error < 1e-12
    assert solution(-0.01, 0, dx=1) == pytest.approx(-(2 / 3) * 0.01 ** (-1 / 3) * np.sin(2 * np.pi / 3))


def test_the_published_method_is_wrong_on_the_plate_and_the_estimate_says_so():
    solution = solve(Problem.from_data("biharmonic", "1", Clamped()), Settings())
    wrong = abs(solution(0.5, 0.5) / 1.26531908748e-3 - 1)
    assert solution.error is None
    assert 1e-3 < wrong < 10 * solution.estimate < 1000 * wrong


@pytest.mark.parametrize(
    ("boundary", "domain", "reason"),
    [
        (Dirichlet(), Polygon(L_SHAPE), "rectangle or a disk"),
        (Robin(1), Rectangle(), "Dirichlet data only"),
        (Dirichlet("abs(x - 0.3)"), Rectangle(), "kink"),
        (Dirichlet("step(x - 0.0002)"), Rectangle(), "jump"),
        (Dirichlet("sign(y - 0.2)"), Disk(), "jump"),
    ],
)
def test_boundary_processing_says_why_it_does_not_apply(boundary, domain, reason):
    problem = Problem.from_data("poisson", "1", boundary, domain)
    with pytest.raises(InputError, match=reason):
        solve(problem, Settings())
    assert np.isfinite(solve(problem, Settings("scaling", n=12, m=50)).values).all()
