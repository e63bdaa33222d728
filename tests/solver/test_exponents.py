"""Singular exponents, against published values and the characteristic equations of a wedge."""

import cmath
import itertools
import math

import numpy as np
import pytest

from rnn_core.solver.singular import roots
from rnn_core.solver.singular.exponents import Sector, exponents

PI = math.pi
FIXED, INSULATED = ("value",), ("slope",)
CLAMPED, SUPPORTED, FREE = ("value", "slope"), ("value", "moment"), ("moment", "shear")
NU = 0.3

# Williams, J. Appl. Mech. 19 (1952), with k = μ − 1 and the angle a.
CHARACTERISTIC = {
    (CLAMPED, CLAMPED): lambda k, a: cmath.sin(k * a) ** 2 - (k * math.sin(a)) ** 2,
    (CLAMPED, SUPPORTED): lambda k, a: cmath.sin(2 * k * a) - k * math.sin(2 * a),
    (FREE, FREE): lambda k, a: cmath.sin(k * a) ** 2 - ((1 - NU) / (3 + NU) * k * math.sin(a)) ** 2,
    (SUPPORTED, FREE): lambda k, a: cmath.sin(2 * k * a) + (1 - NU) / (3 + NU) * k * math.sin(2 * a),
    (CLAMPED, FREE): lambda k, a: (
        cmath.sin(k * a) ** 2 - (4 - ((1 - NU) * k * math.sin(a)) ** 2) / ((3 + NU) * (1 - NU))
    ),
}


@pytest.mark.parametrize("ends", CHARACTERISTIC)
@pytest.mark.parametrize("angle", [1.0, 2.2, 4.0, 6.1])
def test_a_plate_has_the_roots_of_its_characteristic_equation_and_no_others(ends, angle):
    equation = CHARACTERISTIC[ends]
    found = exponents(4, [Sector(angle, poisson_ratio=NU)], ends, 6.3)
    assert all(abs(equation(mu - 1, angle)) < 1e-9 for mu in found)

    corners = [0.01 - 9j, 5.3 - 9j, 5.3 + 9j, 0.01 + 9j, 0.01 - 9j]
    contour = np.concatenate([np.linspace(a, b, 3000) for a, b in itertools.pairwise(corners)])
    phase = np.unwrap([cmath.phase(equation(k, angle)) for k in contour])
    whole = abs(equation(1, angle)) < 1e-12
    assert sum(2 if mu.imag else 1 for mu in found) + whole == round((phase[-1] - phase[0]) / (2 * PI))


@pytest.mark.parametrize(
    ("ends", "first"),
    [((CLAMPED, CLAMPED), 3.7396 + 1.1190j), ((CLAMPED, FREE), 2.0687 + 0.4386j), ((FREE, FREE), 2.7569)],
)
def test_the_first_exponent_of_a_right_angle(ends, first):
    assert exponents(4, [Sector(PI / 2, poisson_ratio=NU)], ends, 5)[0] == pytest.approx(first, abs=1e-4)


def test_second_order_corners():
    assert exponents(2, [Sector(1.5 * PI)], (FIXED, FIXED), 3) == pytest.approx([2 / 3, 4 / 3, 8 / 3])
    assert exponents(2, [Sector(PI)], (FIXED, INSULATED), 2) == pytest.approx([0.5, 1.5])
    assert exponents(2, [Sector(PI / 2)], (FIXED, INSULATED), 9) == ()


def test_kelloggs_checkerboard():
    sectors = [Sector(PI / 2, 161.4476387975881), Sector(PI / 2)] * 2
    assert exponents(2, sectors, None, 3) == pytest.approx([0.1, 1.9, 2.1], abs=1e-12)


@pytest.mark.parametrize("order", [2, 4])
def test_a_straight_outline_is_not_singular(order):
    assert exponents(order, [Sector(PI, 100, 0.2), Sector(PI, 1, NU)], None, 4.5) == ()


@pytest.mark.parametrize("change", [0, 1e-9, 1e-6, 1e-3])
def test_multiple_and_nearly_multiple_roots(change):
    angle = 1.5 * PI + change
    expected = sorted([2 - PI / angle, 2 * PI / angle, 2 + PI / angle, 4 * PI / angle])
    # Poisson's ratio does not count on a supported edge, and here makes the search run in place of the closed form.
    nearly_one_material = [Sector(1.0, poisson_ratio=1 - 1e-15), Sector(angle - 1)]
    for sectors in ([Sector(angle)], nearly_one_material):
        found = [mu for mu in exponents(4, sectors, (SUPPORTED, SUPPORTED), 3) if abs(mu - 2) > 0.1]
        assert found == pytest.approx(expected, abs=1e-11)


def test_a_slit_has_double_roots():
    assert exponents(4, [Sector(2 * PI)], (CLAMPED, CLAMPED), 3) == pytest.approx([1.5, 1.5, 2.5, 2.5], abs=1e-11)


def test_roots_near_a_whole_number_are_kept():
    (mu,) = exponents(4, [Sector(PI + 1e-7)], (CLAMPED, CLAMPED), 2.5)
    assert 2 - mu == pytest.approx(2e-7 / PI, rel=1e-4)
    assert exponents(4, [Sector(PI)], (CLAMPED, CLAMPED), 9) == ()


def test_a_search_that_misses_a_root_says_so(monkeypatch):
    monkeypatch.setattr(roots, "_STEPS", 1)
    with pytest.raises(ArithmeticError):
        exponents(4, [Sector(4.321)], (CLAMPED, CLAMPED), 3)
