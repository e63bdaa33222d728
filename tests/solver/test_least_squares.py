"""The factorisation, in one call and by panels, against NumPy's least squares."""

import numpy as np
import pytest
import torch

from rnn_core import Settings, example, solve
from rnn_core.solver.network import least_squares as module
from rnn_core.solver.network.least_squares import System, least_squares
from rnn_core.solver.pause import on_pause


def system_of(matrix, sides):
    rows, m = matrix.shape
    columns = np.full((m + len(sides), rows + m), np.nan)
    columns[:, :rows] = np.vstack([matrix.T, sides])
    return System(torch.from_numpy(columns), rows, np.ones(len(sides)))


@pytest.mark.parametrize("one_call", [0, np.inf])
@pytest.mark.parametrize("solver", ["qr", "svd"])
@pytest.mark.parametrize(("rows", "m"), [(200, 130), (150, 95), (150, 96), (60, 1), (20, 110), (1, 50)])
def test_each_width_is_fitted_as_closely_as_by_numpy(rows, m, solver, one_call, monkeypatch):
    monkeypatch.setattr(module, "ONE_CALL", one_call)
    random = np.random.default_rng(rows + m)
    matrix, sides = random.normal(size=(rows, m)), random.normal(size=(4, rows))
    matrix[:, 3::50] = 0  # its reflector is the identity
    widths = [m, (m + 1) // 2]
    coefficients, residuals = least_squares(system_of(matrix, sides), solver, widths)
    for index, width in enumerate(widths):
        best = (matrix[:, :width] @ np.linalg.lstsq(matrix[:, :width], sides.T)[0]).T
        np.testing.assert_allclose(coefficients[:, index] @ matrix.T, best, atol=1e-10)
        np.testing.assert_allclose(residuals[:, index], np.linalg.norm(best - sides, axis=1), atol=1e-10)


def test_panels_lose_no_accuracy_on_a_matrix_of_low_numerical_rank(monkeypatch):
    errors = []
    for one_call in (np.inf, 0):
        monkeypatch.setattr(module, "ONE_CALL", one_call)
        errors.append(solve(example("2.2"), Settings(n=30, m=400, rm=4, hidden=(), points="gauss")).error)
    assert errors[1] < 3 * errors[0] < 1e-13


def test_a_large_factorisation_pauses_many_times():
    pauses = []
    with on_pause(lambda: pauses.append(1)):
        least_squares(system_of(np.eye(1500, 600), np.ones((1, 1500))), "qr", [600])
    assert len(pauses) > 10
