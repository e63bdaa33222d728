"""Each ready study shows what its sentence says. Only a few of its values are run."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from rnn_core.study.ready import READY_STUDIES
from rnn_core.study.rows import run_batch
from rnn_core.study.run import Run

READY = {ready.name: ready for ready in READY_STUDIES}


def results(name, values, method=None):
    ready = READY[name]
    assert ready.across in ready.study.swept
    runs = [run for run in ready.study.runs() if run.value(ready.across) in values]
    rows = run_batch(ready.study.task, [run for run in runs if method in (None, run.settings.method)])
    assert [(row["status"], row["warning"]) for row in rows] == [("ok", "")] * len(values)
    return [row[ready.metric] for row in rows]


def test_patches_keep_the_digits_that_one_network_loses():
    low, high = results("frequency", [1, 6], "bp")
    (refined,) = results("frequency", [6], "patches")
    assert max(low, refined) < 1e-5 < 1e-2 < high


def test_the_resonance_curve_is_the_sum_of_the_membranes_modes():
    x, weights = np.polynomial.legendre.leggauss(200)
    x = (x + 1) / 2
    waves = math.pi * np.arange(1, 80)
    sines = np.sin(np.outer(waves, x)) * weights
    along_x = sines @ (x * (1 - x) * np.exp(3 * x)) * np.sin(0.3 * waves)
    along_y = sines @ (x * (1 - x)) * np.sin(0.4 * waves)
    values = [2, 4.4, 4.5, 7, 11]
    truth = [np.sum(np.outer(along_x, along_y) / (np.add.outer(waves**2, waves**2) - k**2)) for k in values]
    np.testing.assert_allclose(results("resonance", values), truth, rtol=1e-3)


def test_the_plate_with_a_hole_agrees_with_finite_elements():
    """NGSolve, of order 9, gives 0.003360243 at 0.05 from the rim of a hole of radius 0.2."""
    ready = READY["hole"]
    task = replace(ready.study.task, probes=(*ready.study.task.probes, ("near", "u(r + 0.05, 0)")))
    (row,) = run_batch(task, [run for run in ready.study.runs() if run.value(ready.across) == 0.2])
    assert row["probe_near"] == pytest.approx(0.003360243, rel=1e-4)
    assert (row[ready.metric] > row["probe_near"], row["warning"]) == (True, "")


def test_the_resonance_curve_peaks_where_it_says_and_nowhere_else():
    ready = READY["resonance"]
    claimed = {int(square) for square in re.findall(r"π√(\d+)", ready.about.partition(". The source")[0])}
    squares = [2, 5, 8, 10]  # m² + n² of the modes in the range of k
    beside = [math.pi * math.sqrt(square) + gap for square in squares for gap in (0.01, 0.1)]
    settings = next(ready.study.runs()).settings
    rows = run_batch(ready.study.task, [Run(settings, (("k", k),)) for k in beside])
    near, far = np.abs([row[ready.metric] for row in rows]).reshape(-1, 2).T
    assert set(np.array(squares)[near > 3 * far]) == claimed


def test_a_hole_first_lowers_the_plates_frequency_and_then_raises_it():
    """NGSolve, of order 7, gives 48.03844 Hz and 64.84412 Hz. Without a hole it is π √(D / mass)."""
    solid = math.pi * math.sqrt(2.1e11 * 0.01**2 / (12 * (1 - 0.3**2) * 7850))
    small, large = results("pitch", [0.1, 0.3])
    assert (small, large) == pytest.approx((48.03844, 64.84412), rel=1e-4)
    assert small < solid < large
