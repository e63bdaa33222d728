"""What every domain answers, and shapes combined, against closed forms and against their operands point by point."""

import math
import operator
import pickle
from functools import reduce

import numpy as np
import pytest
import shapely

from rnn_core import Dirichlet, Disk, InputError, Polygon, Problem, Rectangle
from rnn_core.geometry.edges import distance, middle
from rnn_core.geometry.shapes import MAX_SHAPES

PI = math.pi
SQUARE = Rectangle((-1, 1), (-1, 1))
L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
RING = Disk((0, 0), 2) - Disk()
# Each with its area, its perimeter, its number of loops, and its angles in quarter turns.
DOMAINS = {
    "rectangle": (Rectangle((1, 3), (-1, 0)), 2, 6, 1, [1, 1, 1, 1]),
    "disk": (Disk((1, 2), 0.5), PI / 4, PI, 1, []),
    "polygon": (Polygon(L_SHAPE), 3, 8, 1, [1, 1, 1, 1, 1, 3]),
    "clockwise polygon": (Polygon(L_SHAPE[::-1]), 3, 8, 1, [1, 1, 1, 1, 1, 3]),
    "round hole": (SQUARE - Disk((0.3, 0), 0.25), 4 - PI / 16, 8 + PI / 2, 2, [1, 1, 1, 1]),
    "square hole": (Disk((0, 0), 2) - SQUARE, 4 * PI - 4, 4 * PI + 8, 2, [3, 3, 3, 3]),
    "ring": (RING, 3 * PI, 6 * PI, 2, []),
    "quarter ring": (RING & Rectangle((0, 2), (0, 2)), 3 * PI / 4, 2 + 3 * PI / 2, 1, [1, 1, 1, 1]),
    "stadium": (SQUARE | Disk((1, 0)) | Disk((-1, 0)), 4 + PI, 4 + 2 * PI, 1, [2, 2, 2, 2]),
    "cusps": (Rectangle() - Disk(), 1 - PI / 4, 2 + PI / 2, 1, [0, 0, 1]),
    "lens": (Disk() & Disk((1, 0)), 2 * PI / 3 - math.sqrt(3) / 2, 4 * PI / 3, 1, [4 / 3, 4 / 3]),
    "shared edge": (Rectangle((0, 0.3)) | Rectangle((0.1 + 0.2, 1)), 1, 4, 1, [1, 1, 1, 1, 2, 2]),
    "notch": (SQUARE - Rectangle((0, 1), (-1, 0)), 3, 8, 1, [1, 1, 1, 1, 1, 3]),
    "hole in a plug": ((RING | Disk()) - Disk((0, 0), 0.5), 3.75 * PI, 5 * PI, 2, []),
    "half by a vast shape": (Disk() & Rectangle((0, 1e9), (-1e9, 1e9)), PI / 2, PI + 2, 1, [1, 1]),
}
every_domain = pytest.mark.parametrize("domain", [entry[0] for entry in DOMAINS.values()], ids=list(DOMAINS))


@pytest.mark.parametrize("name", DOMAINS)
def test_sizes_and_angles(name):
    domain, area, perimeter, loops, angles = DOMAINS[name]
    domain.check_whole()
    assert (domain.area, domain.perimeter) == pytest.approx((area, perimeter), rel=1e-14)
    assert len(domain.loops) == len(domain.outline()) == loops
    assert sorted(corner.angle / (PI / 2) for corner in domain.corners) == pytest.approx(angles, abs=1e-14)
    assert domain.shape.area * domain.half[0] * domain.half[1] == pytest.approx(area, rel=1e-3)


@every_domain
def test_edges_close_up_and_face_outward(domain):
    fractions = np.array([0.2, 0.5, 0.7])
    for loop in domain.loops:
        for edge, following in zip(loop, [*loop[1:], loop[0]], strict=True):
            assert (edge.ends[1], edge.mapped[1]) == (following.ends[0], following.mapped[0])
            points, (nx, ny) = edge.at(fractions)
            mapped = domain.from_xy(points.x, points.y)
            assert np.allclose([points.s, points.t], [mapped.s, mapped.t], rtol=0, atol=1e-14)
            assert domain.covers(points.s, points.t, 1e-12).all()
            assert not domain.covers(points.s, points.t, -1e-12).any()
            assert domain.depth(points).max() < 1e-14
            assert domain.contains(points.x - 1e-6 * nx, points.y - 1e-6 * ny).all()
            assert not domain.contains(points.x + 1e-6 * nx, points.y + 1e-6 * ny).any()
            assert middle(edge.part(0.2, 0.8)) == pytest.approx(middle(edge), abs=1e-14)
            # dn/ds = κ t, in either direction of travel.
            turning = np.subtract(edge.normal_at(0.5 + 1e-6), edge.normal_at(0.5 - 1e-6)) / (2e-6 * edge.length)
            assert turning == pytest.approx(edge.curvature_at(0.5) * np.array(edge.tangent_at(0.5)), abs=1e-8)


@every_domain
def test_the_gauss_rules_meet_the_divergence_theorem(domain):
    points, share = domain.interior_points("gauss", 40, 0)
    inside = domain.area * np.sum(share * np.exp(points.x) * np.cos(points.y / 2))
    around = 0.0
    for edge in domain.edge_points(domain.edges, "gauss", 40, 0):
        field = np.exp(edge.points.x) * np.cos(edge.points.y / 2)
        around += domain.perimeter * np.sum(edge.share * field * edge.normal[0])
    assert inside == pytest.approx(around, rel=1e-9)


@every_domain
@pytest.mark.parametrize("kind", ["uniform", "gauss", "random"])
def test_interior_points_are_inside_and_about_as_many_as_promised(domain, kind):
    points, _ = domain.interior_points(kind, 24, 3)
    assert domain.covers(points.s, points.t, 1e-12).all()
    assert points.size == pytest.approx(domain.interior_count(24), rel=0.3)
    assert 0.4 < domain.depth(points).max() < 2


@every_domain
def test_a_domain_is_a_value(domain):
    for copy in (pickle.loads(pickle.dumps(domain)), eval(domain.code)):
        assert copy == domain
        assert hash(copy) == hash(domain)
        assert copy.edges == domain.edges
    assert domain.test_points().size == pytest.approx(10_000, rel=0.02)


def test_the_first_operand_keeps_its_names():
    domain = SQUARE - (Rectangle((-0.5, 0), (0, 0.5)) | Disk((0.5, -0.5), 0.2)) - Disk((1, 0), 0.1)
    names = [edge.name for edge in domain.edges]
    assert names[:6] == ["bottom", "right", "shape 4 circle", "right", "top", "left"]
    assert {"shape 2 left", "shape 3 circle"} < set(names[6:])
    assert (
        domain.text == "rectangle(-1, 1, -1, 1) - (rectangle(-0.5, 0, 0, 0.5) | disk(0.5, -0.5, 0.2)) - disk(1, 0, 0.1)"
    )


def lattice_shape(random, unit, origin):
    """On a coarse lattice, shapes often share edges and corners, or are tangent. Also gives a test for points."""

    def placed(i, j):
        return origin[0] + unit * i, origin[1] + unit * j

    kind = random.integers(3)
    if kind == 0:
        i, j, radius = random.integers(0, 7), random.integers(0, 7), random.choice([1, 2, 3, 5, math.sqrt(2)])
        return Disk(placed(i, j), unit * radius), lambda x, y: np.hypot(x - i, y - j) < radius
    if kind == 1:
        (i0, i1), (j0, j1) = (np.sort(random.choice(7, 2, replace=False)) for _ in "xy")
        shape = Rectangle(*zip(placed(i0, j0), placed(i1, j1), strict=True))
        return shape, lambda x, y: (i0 < x) & (x < i1) & (j0 < y) & (y < j1)
    while (triangle := shapely.Polygon(random.integers(0, 7, (3, 2)))).area == 0:
        pass
    vertices = [placed(*vertex) for vertex in triangle.exterior.coords]
    return Polygon(vertices), lambda x, y: shapely.contains_xy(triangle, x, y)


UNITS = [(1, (0, 0)), (0.1, (0.7, -0.3)), (1e-10 / 3, (0, 0)), (7e11, (0, 0)), (0.3, (1e6, -3e6))]
OPERATIONS = [(operator.sub, lambda a, b: a & ~b), (operator.or_, operator.or_), (operator.and_, operator.and_)]


def random_combination(seed, unit, origin, x, y):
    """Up to five shapes combined, and which of the points (in lattice units) they hold."""
    random = np.random.default_rng(seed)
    domain, holds = lattice_shape(random, unit, origin)
    expected = holds(x, y)
    for _ in range(4):
        shape, holds = lattice_shape(random, unit, origin)
        on_shapes, on_points = OPERATIONS[random.choice(3, p=[0.45, 0.4, 0.15])]
        try:
            domain = on_shapes(domain, shape)
        except InputError as error:
            assert "is empty" in str(error)
            assert not on_points(expected, holds(x, y)).any()
        else:
            expected = on_points(expected, holds(x, y))
    return domain, expected


@pytest.mark.parametrize("seed", range(40))
def test_combinations_hold_the_right_points_in_any_units(seed):
    x, y = np.random.default_rng(0).uniform(-5, 11, (2, 4000))
    areas = []
    counts = set()
    for unit, origin in UNITS:
        domain, expected = random_combination(seed, unit, origin, x, y)
        assert (domain.contains(origin[0] + unit * x, origin[1] + unit * y) == expected).all()
        assert domain.gauss_points(30)[1].sum() == pytest.approx(1, rel=1e-3) or len(domain.shapes) == 1
        for edge in domain.edges:
            outlines = [other for shape in domain.shapes for other in shape.edges]
            assert min(distance(other, *edge.place(0.3)) for other in outlines) < 1e-8 * unit
        areas.append(domain.area / unit**2)
        counts.add(len(domain.edges))
    assert areas == pytest.approx([areas[0]] * len(UNITS), rel=1e-7)
    assert len(counts) == 1


@pytest.mark.parametrize("angle", [0, 0.4, PI / 2, 2.5])
@pytest.mark.parametrize(("unit", "origin"), UNITS)
def test_a_tangent_hole_is_refused_and_one_nearly_so_is_not(angle, unit, origin):
    def holed(reach):
        center = (origin[0] + unit * reach * math.cos(angle), origin[1] + unit * reach * math.sin(angle))
        return Disk(origin, unit) - Disk(center, 0.3 * unit)

    with pytest.raises(InputError, match="touches itself"):
        holed(0.7).check_whole()
    for reach, loops in ((0.7 - 1e-6, 2), (0.7 + 1e-6, 1)):
        holed(reach).check_whole()
        assert len(holed(reach).loops) == loops


def perforated(count):
    return reduce(operator.sub, [Disk((i % 10, i // 10), 0.25) for i in range(count)], Rectangle((-1, 10), (-1, 10)))


def test_the_most_shapes_allowed():
    domain = perforated(MAX_SHAPES - 1)
    assert domain.area == pytest.approx(121 - (MAX_SHAPES - 1) * PI / 16, rel=1e-14)
    assert pickle.loads(pickle.dumps(domain)).edges == domain.edges
    with pytest.raises(InputError, match=f"too many shapes: 101, and the limit is {MAX_SHAPES}"):
        domain - Disk((9, 9), 0.25)


REFUSED = {
    "is empty: the second shape covers": lambda: Disk() - SQUARE,
    "is empty: the two shapes do not overlap": lambda: Disk() & Disk((2, 0)),
    "disconnected: it falls into 2": lambda: SQUARE - Rectangle((-0.1, 0.1), (-1, 1)),
    "disconnected: it falls into 2 separate": lambda: RING | Disk((0, 0), 0.5),
    r"touches itself at \(1, 1\)": lambda: Rectangle() | Rectangle((1, 2), (1, 2)),
    r"touches itself at \(0, 0\)": lambda: SQUARE - Disk((0.2, 0), 0.2) - Disk((-0.3, 0), 0.3),
    r"touches itself at \(1, 0\)": lambda: SQUARE - Disk((0.9, 0), 0.1),
    "combines by - with": lambda: SQUARE - (0, 0),
    "must fill 0.1%": lambda: Polygon([(0, 0), (1, 1), (1, 1.0001)]),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(InputError, match=words):
        Problem.from_data("poisson", 1, Dirichlet(), REFUSED[words]())


def test_a_thin_slanted_strip_is_accepted():
    strip = Polygon([(0, 0), (1, 1), (1, 1.002), (0, 0.002)])
    assert Problem.from_solution("poisson", "x y", strip).domain.test_points().size > 500
