"""A problem's layout: its materials, the borders between them, and which condition each part of the boundary has."""

import math
import pickle
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from rnn_core import Clamped, Dirichlet, Disk, Neumann, Polygon, Problem, Rectangle, Robin
from rnn_core.formula import Formula
from rnn_core.geometry.quadrature import over_trapezoid
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.operators import IDENTITY
from rnn_core.problem.conditions import Free
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.equations import Elliptic, Plate

PI = math.pi
SQUARE = Rectangle((-1, 1), (-1, 1))
HOLE = Disk((0.3, 0), 0.25)
CORE = Rectangle((-0.8, -0.4), (-0.2, 0.5))
data = Problem.from_data


def worked_example(source=100, value=1, load=2, alpha=5):
    return data(
        Elliptic(diffusion={CORE: "10", "rest": "1"}, reaction=9),
        {CORE: source, "rest": "0"},
        {HOLE: Dirichlet(value), "left": Robin(alpha, "0"), "rest": Neumann()},
        SQUARE - HOLE,
        point_loads={(0.5, 0.7): load},
    )


def areas(layout):
    return [sum(over_trapezoid(Formula(1), cell).value for cell in trapezoids(each)) for each in layout.outlines]


def lengths(borders):
    return sum(border.edge.length for border in borders)


def assert_subdivision(problem):
    """Borders meet only at ends that are equal, and each has the materials that it names on its two sides."""
    layout = problem.layout
    size = max(problem.domain.half)
    for index in range(len(layout.materials)):
        own = [border.edge for border in layout.borders if index in (border.inner, border.outer)]
        assert all(count % 2 == 0 for count in Counter(end for edge in own for end in edge.ends).values())
    for index, border in enumerate(layout.borders):
        for other in layout.borders[:index]:
            shared = set(border.edge.ends) & set(other.edge.ends)
            for place in border.edge.crossings(other.edge, 1e-11 * size):
                assert min(math.dist(place, end) for end in shared) < 1e-6 * size
        (x, y), (nx, ny) = border.edge.place(0.43), border.edge.normal_at(0.43)
        steps = 1e-7 * size * np.array([-1, 1])
        sides = layout.material_at(problem.domain.from_xy(x + nx * steps, y + ny * steps))
        assert list(sides) == [border.inner, border.inner if border.outer is None else border.outer]
    assert lengths(layout.boundary) == pytest.approx(problem.domain.perimeter, rel=1e-12)
    assert sum(areas(layout)) == pytest.approx(problem.domain.area, rel=1e-10)


def test_a_plain_problem_has_the_edges_of_its_domain():
    problem = data("poisson", "x", {"left": Neumann(), "rest": Dirichlet("y")})
    assert problem.edges is problem.domain.edges
    assert tuple(border.edge for border in problem.layout.borders) == problem.edges
    assert problem == data(
        "poisson", "x", dict.fromkeys(["bottom", "right", "top"], Dirichlet("y")) | {"left": Neumann()}
    )


def test_regions_conditions_and_loads_together():
    problem = worked_example()
    assert_subdivision(problem)
    found = [(m.equation, m.source.constant) for m in problem.layout.materials]
    assert found == [(Elliptic(1, reaction=9), 0), (Elliptic(10, reaction=9), 100)]
    assert areas(problem.layout) == pytest.approx([4 - PI / 16 - 0.28, 0.28], rel=1e-12)
    assert [lengths(problem.select(key)) for key in (HOLE, "left", "rest")] == pytest.approx([PI / 2, 2, 6])
    assert lengths(problem.select(Disk((1, 1), 0.5))) == pytest.approx(1)
    assert {border.condition for border in problem.select(Disk((0.3, 0), 0.25))} == {Dirichlet(1)}


def test_a_problem_is_a_value_whose_pickle_holds_no_layout():
    problem = worked_example()
    copy = pickle.loads(pickle.dumps(problem))
    assert "layout" not in vars(copy)
    assert (copy, hash(copy), copy.layout) == (problem, hash(problem), problem.layout)
    assert problem != worked_example(load=3)
    assert problem.without_data() == worked_example(source="x", value="y", load=3).without_data()
    assert problem.without_data() != worked_example(alpha=6).without_data()


def test_a_condition_may_change_along_an_edge():
    problem = data("poisson", 1, {Rectangle((-1, 1), (-1, 0)): Dirichlet(), "rest": Neumann()}, Disk())
    assert {(corner.place, round(corner.angle / PI, 14)) for corner in problem.corners} == {((1, 0), 1), ((-1, 0), 1)}
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        assert condition == (Dirichlet() if edge.place(0.5)[1] < 0 else Neumann())

    right = data("poisson", 1, {Rectangle((0, 2), (-2, 2)): Dirichlet(), "rest": Neumann()}, Disk())
    assert [edge.length for edge in right.edges] == pytest.approx([PI, PI])


def test_the_first_match_wins_and_rest_comes_last():
    patch = Rectangle((-1, 0), (0.25, 0.5))  # outside the domain, with its outline along the left edge
    first = data("poisson", 0, {"rest": Neumann(), patch: Dirichlet(1), "left": Dirichlet(2)})
    assert first.conditions == (Neumann(),) * 3 + (Dirichlet(2), Dirichlet(1), Dirichlet(2))
    second = data("poisson", 0, {"left": Dirichlet(2), patch: Dirichlet(1), "rest": Neumann()})
    assert second.conditions == (Neumann(),) * 3 + (Dirichlet(2),)

    small, large = Disk((0, 0), 0.25), Disk((0, 0), 0.5)
    for source, centre in (({small: 1, large: 2, "rest": 0}, 1), ({large: 2, small: 1, "rest": 0}, 2)):
        layout = data("poisson", source, Dirichlet(), SQUARE).layout
        found = layout.material_at(SQUARE.from_xy(np.array([0.0, 0.4, 1.0]), np.zeros(3)))
        assert [layout.materials[index].source.constant for index in found] == [centre, 2, 0]


def test_a_shape_that_ends_on_an_edge_up_to_rounding_does_not_move_it():
    problem = data(
        "poisson", 0, {Rectangle((0.1 + 0.2, 1), (0.2, 0.4)): Dirichlet(), "rest": Neumann()}, Rectangle((0, 0.3))
    )
    assert {end[0] for edge in problem.edges for end in edge.ends} == {0, 0.3}
    assert len(problem.edges) == 6


def test_a_key_may_fall_into_parts():
    holes = Disk((0.5, 0), 0.1) | Disk((-0.5, 0), 0.1)
    problem = data("poisson", 0, {holes: Dirichlet(1), "rest": Dirichlet()}, SQUARE - holes)
    assert problem.conditions == (Dirichlet(),) * 4 + (Dirichlet(1),) * 2


@pytest.mark.parametrize(
    ("source", "expected", "interfaces"),
    [
        ("step(x - 0.4) step(0.6 - x) step(y - 0.4) step(0.6 - y)", {"0": 0.96, "1": 0.04}, 4),
        ("step(0.09 - (x - 0.5)^2 - (y - 0.5)^2)", {"0": 1 - 0.09 * PI, "1": 0.09 * PI}, 1),
        ("max(x - y, 0)", {"0": 0.5, "x - y": 0.5}, 1),
        ("sign(sin(2 pi x) sin(2 pi y))", {"1": 0.5, "-1": 0.5}, 4),
        ("step(y - sin(x))", {"step(y - sin(x))": 1}, 0),
        ("sign(sin(60 pi x) sin(60 pi y))", {"sign(sin(60*pi*x)*sin(60*pi*y))": 1}, 0),
    ],
)
def test_switches_on_lines_and_circles_become_borders(source, expected, interfaces):
    problem = data("poisson", source, Dirichlet())
    assert_subdivision(problem)
    found = dict(
        zip((material.source.text for material in problem.layout.materials), areas(problem.layout), strict=True)
    )
    assert found == pytest.approx(expected)
    assert len(problem.layout.interfaces) == interfaces


def test_a_step_in_the_diffusion_is_two_materials():
    by_step = data(Elliptic("1 + 9 step(x - 0.5)"), 1, Dirichlet()).layout
    by_shape = data(Elliptic({Rectangle((0.5, 1)): 10, "rest": 1}), 1, Dirichlet()).layout
    assert by_step.materials == by_shape.materials
    assert by_step.boundary == by_shape.boundary


def test_borders_end_where_their_data_breaks_and_hold_its_limits():
    layout = data("poisson", 0, {"bottom": Dirichlet("sign(sin(4 pi x))"), "rest": Neumann()}).layout
    assert [border.edge.ends[1][0] for border in layout.borders[:4]] == [0.25, 0.5, 0.75, 1]
    assert [border.condition for border in layout.borders[:4]] == [Dirichlet(1), Dirichlet(-1)] * 2

    rim = data("poisson", 1, Robin("1000 step(-y)", 0), Disk()).layout.borders
    assert [border.condition.alpha.constant for border in rim] == [0, 1000]
    assert len(data("poisson", 0, Dirichlet("mod(atan2(y, x), 2pi)"), Disk()).layout.borders) == 2
    assert len(data("poisson", 0, Dirichlet("sin(atan2(y, x))"), Disk()).layout.borders) == 1


def test_a_load_on_a_border_is_at_an_end_of_it():
    loads = {(math.cos(1), math.sin(1)): 1, (0.3, 0.1 + 0.2 - 0.3): 2, (0.2, 0.2): 3}
    upper = Rectangle((-1, 1), (0, 1))
    problem = data(Plate({upper: 2, "rest": 1}), 0, {upper: Free(), "rest": Clamped()}, Disk(), point_loads=loads)
    assert_subdivision(problem)
    ends = {end for border in problem.layout.borders for end in border.edge.ends}
    assert {size: place in ends for place, size in problem.layout.point_loads} == {1: True, 2: True, 3: False}


@pytest.mark.parametrize("seed", range(24))
def test_random_regions_subdivide_the_domain(seed):
    """On a lattice, so that outlines share edges, touch and meet at corners."""
    random = np.random.default_rng(seed)
    unit = [1, 0.1, 1e-9, 3e8][seed % 4]
    domain = Rectangle((0, 6 * unit), (0, 6 * unit)) - Disk((6 * unit, 3 * unit), unit)
    regions = []
    for _ in range(2):
        i, j = unit * random.integers(0, 4, 2)
        width, height = unit * random.integers(1, 4, 2)
        regions.append(Rectangle((i, i + width), (j, j + height)))
        regions.append(Polygon([(j, i), (j + width, i), (j, i + height)]))
        regions.append(Disk(tuple(unit * random.integers(0, 5, 2)), unit * random.integers(1, 3)))
    source = {region: number for number, region in reversed(list(enumerate(dict.fromkeys(regions), 1)))}
    problem = data("poisson", source | {"rest": 0}, Dirichlet(), domain)
    assert_subdivision(problem)

    points, _ = domain.interior_points("random", 30, seed)
    expected = np.max([number * region.contains(points.x, points.y) for region, number in source.items()], axis=0)
    values = np.array([material.source.constant for material in problem.layout.materials])
    assert (values[problem.layout.material_at(points)] == expected).all()


def test_the_examples_in_the_manual_run():
    manual = (Path(__file__).parents[2] / "docs" / "problems.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert any("assert" in block for block in blocks)
    exec("\n".join(blocks), {})


def test_data_at_the_end_of_an_arc_is_its_limit_along_the_arc():
    """The arc ends on the cut of atan2, which is π there but tends to -π along the arc."""
    problem = Problem.from_solution(
        "biharmonic", "x atan2(y, x)", Disk((0, 0), 2) - Disk() & Rectangle((-2, 2), (-2, 0))
    )
    border = next(border for border in problem.layout.borders if (-2, 0) in border.edge.ends and border.edge.turning)
    fractions = np.array([0.0, 0.5, 1.0])
    x, y = border.edge.place(fractions)
    angle = -np.arccos(x / 2)
    for constraint, expected in zip(
        problem.layout.constraints(border, fractions), (x * angle, x * angle / 2), strict=True
    ):
        assert edge_values(constraint, border.edge, x, y, [IDENTITY])[0] == pytest.approx(expected, abs=1e-7)
