"""The contract of `Edge`, over every kind. Add a new kind to WHOLE."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely

from rnn_core import Clamped, Dirichlet, Elliptic, Free, Plate, Problem, Rectangle, Settings, solve
from rnn_core.exports.mesh import triangulate
from rnn_core.geometry.edges import Arc, Edge, Segment, coordinate, distance
from rnn_core.geometry.outlines import half_edges
from rnn_core.geometry.shapes import Curve, Ellipse

FRAME = Rectangle((-2, 4), (-1, 2))
WHOLE = {
    "segment": Segment.joining((-1.0, -0.5), (2.0, 1.25)),
    "arc": Arc.circle((0.9, 0.5), 0.8),
    "oval": Ellipse((0.2, 0.3), 1.0, 0.7, 0.2).edges[0],
    "bean": Curve("0.8 + (0.9 + 0.2 cos(2s + 1)) sin(s)", "-0.2 + (0.9 + 0.2 cos(2s + 1)) cos(s)").edges[0],
}
EDGES = {}
for kind, whole in WHOLE.items():
    edge = FRAME.framed(whole)
    EDGES |= {kind: edge, f"{kind} part": edge.part(0.1, 0.85), f"{kind} back": edge.part(0.3, 0.9).reversed()}
    EDGES[f"{kind} flipped"] = edge.flipped()
T = np.array([0.07, 0.31, 0.58, 0.93])
STEP = 1e-5
every_edge = pytest.mark.parametrize("edge", EDGES.values(), ids=EDGES)


def close(found, expected, tolerance=1e-12):
    np.testing.assert_allclose(*np.broadcast_arrays(found, expected), rtol=0, atol=tolerance)


def complex_of(vector):
    return vector[0] + 1j * vector[1]


def dense(edge):
    return edge.point(np.linspace(0, 1, 4001))


def test_every_kind_is_listed():
    assert {type(edge) for edge in WHOLE.values()} == set(Edge.__subclasses__())


@every_edge
def test_the_tangent_and_the_curvature_are_derivatives_by_length(edge):
    def by_length(function):
        return (function(T + STEP) - function(T - STEP)) / (2 * STEP * edge.length)

    close(abs(edge.direction(T)), 1)
    close(by_length(edge.point), edge.direction(T), 1e-8)
    close(by_length(edge.direction), 1j * edge.direction(T) * edge.bend(T), 1e-7)
    close(by_length(lambda t: complex_of(edge.normal_at(t))), edge.curvature_at(T) * edge.direction(T), 1e-7)
    close(edge.turning, np.mean(abs(edge.bend(np.arange(0.5, 2000) / 2000))) * edge.length, 1e-5)
    assert edge.is_straight == (edge.turning == 0)


@every_edge
def test_the_ends_are_exact_and_both_coordinates_agree(edge):
    points, _ = edge.at(np.array([0, *T, 1]))
    assert [(points.x[index], points.y[index]) for index in (0, -1)] == list(edge.ends)
    assert [(points.s[index], points.t[index]) for index in (0, -1)] == list(edge.mapped)
    close(points.x + 1j * points.y, edge.point(np.array([0, *T, 1])))
    framed = FRAME.from_xy(points.x, points.y)
    close([points.s, points.t], [framed.s, framed.t])


@every_edge
def test_parts_reversals_and_moves_keep_the_curve_and_its_normal(edge):
    for other, t in ((edge.part(0.2, 0.6), 0.2 + 0.4 * T), (edge.reversed(), 1 - T)):
        close(other.point(T), edge.point(t))
        close(complex_of(other.normal_at(T)), complex_of(edge.normal_at(t)))
        close(other.curvature_at(T), edge.curvature_at(t))
    close(complex_of(edge.flipped().normal_at(T)), -complex_of(edge.normal_at(T)))
    close(edge.moved(3 - 2j).point(T), edge.point(T) + 3 - 2j)
    if whole := edge.part(0.1, 0.4).continued_by(edge.part(0.4, 0.9)):
        close(whole.point(T), edge.point(0.1 + 0.8 * T))
    assert edge.part(0.1, 0.4).continued_by(edge.part(0.4, 0.9).flipped()) is None


@every_edge
def test_the_box_and_the_half_edges(edge):
    places = dense(edge)
    close(edge.box, [(places.real.min(), places.real.max()), (places.imag.min(), places.imag.max())], 1e-6)
    curves = half_edges(edge)
    close(sum(curve.length for curve in curves), edge.length)
    for curve in curves:
        t = curve.first + T * (curve.last - curve.first)
        close(1j * curve.sense * edge.direction(t), -complex_of(edge.normal_at(t)))  # the inside is on its left
        for axis in (0, 1):
            close(curve.reaching(axis, coordinate(edge.point(t), axis)), t, 1e-10)
        close(curve.height(edge.point(t).real), edge.point(t).imag, 1e-10)


@every_edge
def test_the_nearest_point_and_the_side(edge):
    places = complex_of(np.random.default_rng(0).uniform(-2, 2.5, (2, 40)))
    nearest = abs(places[:, None] - dense(edge)).min(axis=1)
    close(distance(edge, places.real, places.imag), nearest, 1e-4)
    for sign in (1, -1):
        beside = edge.point(T) + sign * 0.01 * complex_of(edge.normal_at(T))
        close(edge.nearest(beside.real, beside.imag), T)
        assert list(edge.faces(beside.real, beside.imag)) == [sign > 0] * len(T)


@every_edge
def test_the_bulge_is_the_area_beside_the_chord(edge):
    places = edge.point(np.linspace(0.2, 0.7, 4001))
    shoelace = (places.conjugate() * np.roll(places, -1)).imag.sum() / 2
    close([edge.bulge(0.2, 0.7), -edge.bulge(0.7, 0.2)], shoelace, 1e-6)


@pytest.mark.parametrize(("one", "other"), list(combinations(WHOLE, 2)))
def test_crossings_are_those_of_fine_polylines(one, other):
    first, second = WHOLE[one], WHOLE[other].moved(0.05j)
    lines = [shapely.linestrings(dense(edge).real, dense(edge).imag) for edge in (first, second)]
    expected = sorted(shapely.get_coordinates(shapely.intersection(*lines)).tolist())
    assert len(expected) == 2
    for found in (first.crossings(second, 1e-12), second.crossings(first, 1e-12)):
        close(sorted(found), expected, 1e-5)
    parts = [first.part(*ends) for ends in pairwise([0, 0.3, 0.55, 1])]
    assert sum(len(part.crossings(second, 1e-12)) for part in parts) == 2


# An edge whose curvature varies works wherever the others do.

A, B = 1.0, 0.7
OVAL = Ellipse((0, 0), A, B)
PATCHES = Settings(method="patches", m=100, n=14, tolerance=1e-7)
GAUSS = Settings(method="scaling", points="gauss", n=20, m=150, hidden=(), rm=3)


@pytest.mark.parametrize("settings", [PATCHES, GAUSS], ids=["patches", "network"])
def test_torsion_and_a_clamped_plate_on_a_new_kind_of_edge(settings):
    torsion = solve(Problem.from_data("poisson", 1, Dirichlet(), OVAL), settings)
    peak = 1 / (2 / A**2 + 2 / B**2)
    assert [torsion(0, 0), torsion.integral()] == pytest.approx([peak, peak * math.pi * A * B / 2], rel=1e-6)
    assert torsion.flux() == pytest.approx(-math.pi * A * B, rel=1e-5)
    plate = solve(Problem.from_data("biharmonic", 1, Clamped(), OVAL), settings)
    assert plate(0, 0) == pytest.approx(1 / (24 / A**4 + 16 / (A * B) ** 2 + 24 / B**4), rel=1e-5)


def test_a_free_edge_whose_curvature_varies():
    """Betti's theorem against v = x², which bends but is not loaded: ∫ (u_xx + ν u_yy) · 2D = ∫ (f − ku) x²."""
    problem = Problem.from_data(Plate(1, 0.3, foundation=50), "x^2", Free(), OVAL)
    solution = solve(problem, PATCHES)
    points, shares = OVAL.gauss_points(40)
    x, y = points.x, points.y
    bending = 2 * (solution(x, y, dx=2) + 0.3 * solution(x, y, dy=2))
    assert shares @ bending == pytest.approx(shares @ ((x**2 - 50 * solution(x, y)) * x**2), rel=1e-5)


def test_a_new_kind_of_edge_as_a_cut_a_material_and_in_a_mesh():
    half = Rectangle((0, 2), (-1, 1)) & OVAL
    assert half.area == pytest.approx(math.pi * A * B / 2, rel=1e-12)
    # u is smooth on both sides of the oval, and both u and a ∂u/∂n are continuous across it.
    level = f"(x^2/{A**2} + y^2/{B**2} - 1)"
    source = f"-2/{A**2} - 2/{B**2}"
    problem = Problem.from_data(Elliptic({OVAL: 4, "rest": 1}), source, Dirichlet(level), Rectangle((-2, 2), (-1, 1)))
    assert solve(problem, PATCHES)(0, 0) == pytest.approx(-1 / 4, rel=1e-6)
    mesh = triangulate(problem, np.empty((0, 4)), 30)
    corners = (mesh.points.x + 1j * mesh.points.y)[mesh.triangles]
    areas = ((corners[:, 1] - corners[:, 0]).conjugate() * (corners[:, 2] - corners[:, 0])).imag / 2
    assert sorted(np.bincount(mesh.materials, areas))[0] == pytest.approx(math.pi * A * B, rel=1e-2)
