"""Ticks lie where their labels say, and are few enough not to collide."""

import re

import numpy as np
import pytest

from rnn_core.figures.style import log_axis
from rnn_core.figures.ticks import linear_ticks, log_range, log_ticks

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def read(label):
    factor, power = re.fullmatch("(.*?)(?:×?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", label).groups()
    return float(factor.translate(PLAIN) or 1) * 10.0 ** int((power or "0").translate(PLAIN))


def test_logarithmic_ticks_over_any_range():
    random = np.random.default_rng(0)
    for start, decades in zip(random.uniform(-17, 6, 500), 10 ** random.uniform(-3, 1.4, 500), strict=True):
        low, high = log_range(10**start, 10 ** (start + decades))
        ticks = log_ticks(low, high, most=6)
        assert 2 <= len(ticks) <= 6
        assert [read(label) for label in ticks.values()] == pytest.approx(list(ticks), rel=1e-12, abs=0)
        shares = np.log(np.array(list(ticks)) / low) / np.log(high / low)
        assert shares.min() > -1e-6 and shares.max() < 1 + 1e-6 and np.diff(shares).min() > 0.1


def test_linear_ticks_over_any_range():
    random = np.random.default_rng(0)
    for size, offset in zip(10 ** random.uniform(-15, 15, 500), random.normal(0, 30, 500), strict=True):
        ticks = linear_ticks(offset * size, (offset + 1) * size, most=4)
        assert 2 <= len(set(ticks.values())) == len(ticks) <= 4
        assert [read(label) for label in ticks.values()] == pytest.approx(list(ticks), abs=0.02 * size, rel=0)


def test_labels_are_whole_and_of_one_kind():
    assert list(log_ticks(0.15, 25, most=7).values()) == ["0.2", "0.5", "1", "2", "5", "10", "20"]
    assert list(log_ticks(1.5e-7, 3e-6).values()) == ["2×10⁻⁷", "5×10⁻⁷", "10⁻⁶", "2×10⁻⁶"]
    assert list(linear_ticks(-1, 1, most=3).values()) == ["−1", "0", "1"]


def test_an_axis_leaves_out_what_a_logarithm_cannot_show():
    assert log_axis("", [0.0, float("nan"), float("inf"), 1e-8, 1e-2]) == log_axis("", [1e-8, 1e-2])
    assert log_axis("", [])["ticktext"]
