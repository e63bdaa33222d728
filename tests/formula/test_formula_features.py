"""What a formula knows of its own jumps, kinks and narrow places."""

import math

import numpy as np
import pytest

from rnn_core.formula import Formula

UNIT = ((0, 1), (0, 1))
WIDE = ((-1, 1), (-1, 1))

# The formula, and where its lines meet the axis that they cross.
STRAIGHT = [
    ("step(x-0.4)*step(0.6-x)*step(y-0.3)*step(0.7-y)", [0.4, 0.6], [0.3, 0.7]),
    ("step(0.1-abs(x-0.5))", [0.4, 0.6], []),
    ("step(0.1-max(abs(x-.5),abs(y-.5)))", [0.4, 0.6], [0.4, 0.6]),
    ("sign(sin(2 pi x))", [-0.5, 0, 0.5], []),
    ("floor(2y)", [], [-0.5, 0, 0.5]),
    ("mod(x, 0.7)", [-0.7, 0, 0.7], []),
    ("max(x, 0)^2.01", [0], []),
    ("abs(x)^1.5", [0], []),
    ("step(x*y)", [0], [0]),
    ("step(1e-8 - (x-0.31)^2)", [0.3099, 0.3101], []),
    ("step(x^3 + x - 0.625)", [0.5], []),
    ("abs(x + 2) + step(y + 1)", [], []),
    ("mod(atan2(y, x), 2pi) + sin(x)", [], []),
]
OTHERS = ["abs(x-y)", "step(x^2-y^2)", "step(0.3-hypot(x,y))*step(x)", "floor(3hypot(x, y))", "step(atan2(y,x)-1)"]


def along_x(fraction):
    return 2 * fraction - 1, 0 * fraction


def around(fraction):
    return np.cos(2 * np.pi * fraction), np.sin(2 * np.pi * fraction)


def cell_of(switches, x, y):
    beside = [(x - px) * dy > (y - py) * dx for (px, py), (dx, dy) in switches.lines]
    within = [math.dist((x, y), center) < radius for center, radius in switches.circles]
    return (*beside, *within)


@pytest.mark.parametrize(("text", "upright", "level"), STRAIGHT)
def test_lines_along_the_axes(text, upright, level):
    found = Formula(text).switches(WIDE)
    assert [x for (x, _), direction in found.lines if direction == (0, 1)] == pytest.approx(upright, abs=2e-16)
    assert [y for (_, y), direction in found.lines if direction == (1, 0)] == pytest.approx(level, abs=2e-16)
    assert len(found.lines) == len(upright) + len(level)
    assert not (found.circles or found.curved)


@pytest.mark.parametrize("text", ["step(0.3-hypot(x-0.1,y))", "step(0.09-(x-0.1)^2-y^2)", "|sqrt((x-.1)^2+y^2)/0.3-1|"])
def test_circles(text):
    assert Formula(text).switches(WIDE).circles == (((0.1, 0), 0.3),)


@pytest.mark.parametrize("text", [text for text, _, _ in STRAIGHT] + OTHERS)
def test_one_side_holds_in_its_whole_cell(text):
    formula = Formula(text)
    switches = formula.switches(WIDE)
    sides = {}
    for x, y in np.random.default_rng(0).uniform(-1, 1, (80, 2)):
        cell = cell_of(switches, x, y)
        if cell not in sides:
            sides[cell] = formula.branch_at(x, y, WIDE)
            assert not any(name in sides[cell].text for name in ("step", "sign", "floor", "max"))
        assert sides[cell](x, y) == pytest.approx(formula(x, y), abs=1e-14)


def test_a_side_holds_its_limit_on_the_switch():
    assert Formula("1 + 9step(x-0.5)").branch_at(0.7, 0) == Formula(10)
    assert Formula("step(-abs(x))").branch_at(0, 0) == Formula(0)


@pytest.mark.parametrize(
    "text",
    ["max(x-0.3, 0)^2.01", "sqrt(|0.3-x| (1+y))", "x > 0.3 ? (2x-0.6)^1.5 : 0", "step(x^3-0.027) sqrt(x^3-0.027)"],
)
def test_a_root_survives_rounding_on_the_switch(text):
    assert Formula(text).branch_at(1, 0)(0.3 - 2e-16, 0) == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("text", ["sqrt(abs(x) - 0.5)", "where(x > 0, sqrt(x - 0.5), 0)"])
def test_a_side_has_no_value_where_the_formula_has_none(text):
    assert np.isnan(Formula(text).branch_at(1, 0)(0.2, 0))


@pytest.mark.parametrize("text", ["step(y - sin(x))", "step(1e-6 - (x-0.31)^2 - 2(y-0.17)^2)", "floor(1000x)"])
def test_other_switches_are_owned_up_to_and_left_alone(text):
    formula = Formula(text)
    assert formula.switches(WIDE).curved
    assert formula.branch_at(0.5, 0.5, WIDE) == formula


@pytest.mark.parametrize(
    ("text", "curve", "expected"),
    [
        ("sign(sin(2 pi x))", along_x, [0.25, 0.5, 0.75]),
        ("step(1e-6 - abs(x-0.31))", along_x, [0.655 - 5e-7, 0.655 + 5e-7]),
        ("step(1e-10 - (x-0.31)^2)", along_x, [0.655 - 5e-6, 0.655 + 5e-6]),
        ("hypot(x-0.3, y)", along_x, [0.65]),
        ("hypot(x-0.3, y-0.001)", along_x, []),
        ("step(x)*step(y-1) + step(y)", along_x, []),
        ("step(-y)", around, [0.5]),
        ("atan2(y, x)", around, [0.5]),
        ("sin(atan2(y, x))", around, []),
        ("step(1 - x^2 - y^2)", around, []),
    ],
)
def test_breaks_along_a_curve(text, curve, expected):
    assert Formula(text).breaks_along(curve) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("text", "width"),
    [
        ("exp(-1000 R)", 1000**-0.5),
        ("(4e12 - 4e24 R) exp(-1e12 R)", 1e-6),
        ("sech(1e6 R)", 1e-3),
        ("1/(1e-6 + R)", 1e-3),
        ("sqrt(R)", 0),
    ],
)
def test_peaks_and_tips(text, width):
    (place,) = Formula(text.replace("R", "((x-0.51)^2 + (y-0.117)^2)")).narrow_places(UNIT)
    assert place[:2] == pytest.approx((0.51, 0.117), abs=1e-8)
    assert place.width == pytest.approx(width, rel=0.5)


@pytest.mark.parametrize(
    ("text", "distance"),
    [
        ("atan(1000(hypot(x+0.05, y+0.05) - 0.7))", "hypot(x+0.05, y+0.05) - 0.7"),
        ("tanh(1000(x - 0.3y - 0.2))", "x - 0.3y - 0.2"),
        ("1/(1 + exp(-1000(x - 0.5)))", "x - 0.5"),
        ("exp(-1000y)", "y"),
    ],
)
def test_fronts_get_points_all_along(text, distance):
    x, y, width = np.transpose([place for place in Formula(text).narrow_places(UNIT) if place.width < 0.01])
    assert abs(Formula(distance)(x, y)).max() < 1e-3
    assert max(np.ptp(x), np.ptp(y)) > 0.5
    assert width == pytest.approx(1e-3, rel=0.5)


def test_a_gentle_formula_has_no_narrow_place():
    assert Formula("exp(x + y)/(2 + x) + tanh(3x) + sin(40y)").narrow_places(UNIT) == ()
