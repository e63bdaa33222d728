"""Observed rates of convergence."""

import math

import pytest

from rnn_core.figures.rates import observed_rate, rate_text

SIZES = [10 * 2**k for k in range(10)]


@pytest.mark.parametrize(
    ("error", "rate"),
    [
        (lambda m: 3 * m**-1.5, -1.5),
        (lambda m: min(1.0, (m / 100) ** -2), -2),  # too coarse at first
        (lambda m: max(m**-4, 320**-4), -4),  # levels off
        (lambda m: max(m**-6, 3e-16), -6),  # reaches rounding
        (lambda m: 1e-3 * m, 1),
        (lambda m: 0.1, 0),
    ],
)
def test_the_rate_is_that_of_the_part_that_converges(error, rate):
    assert observed_rate({m: error(m) for m in SIZES}) == pytest.approx(rate, abs=1e-9)


@pytest.mark.parametrize("errors", [{}, {10: 0.1}, {10: 0.0, 20: 1e-16}, {10: math.nan, 20: math.inf, 40: 0.1}])
def test_too_few_usable_points_give_no_rate(errors):
    assert observed_rate(errors) is None


def test_a_rate_reads_as_a_power():
    assert [rate_text(rate, "M") for rate in (-1.49, -12.3, -0.01)] == ["∝ M⁻¹·⁵", "∝ M⁻¹²", "∝ M⁰·⁰"]
