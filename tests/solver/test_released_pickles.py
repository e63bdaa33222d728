"""Problems and solutions that the releases pickled open whole, with the same values. Never rewrite those files."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from rnn_core import solve

RELEASED = Path(__file__).parents[1] / "study" / "released"
VALUES = {
    f"{folder}/{name}": values
    for folder in ("pickles", "pickles-2")  # of 43bb81f, and of a2d5f5f
    for name, values in json.loads((RELEASED / folder / "values.json").read_text(encoding="utf-8")).items()
}


def opened(name):
    return pickle.loads((RELEASED / f"{name}.pickle").read_bytes())


def rounding(solution, values):
    """In the sum of the neurons, relative to the values. It counts for the spiral, whose coefficients reach 1e12."""
    return np.finfo(float).eps * np.abs(solution.coefficients).sum() / np.abs(values).max()


def assert_same(found, expected, tolerance):
    assert np.abs(found - np.array(expected)).max() <= tolerance * np.abs(expected).max()


@pytest.mark.parametrize("name", VALUES)
def test_a_stored_solution_has_its_values(name):
    stored, expected = opened(name), VALUES[name]
    solution = stored["solution"]
    assert (solution.problem, solution.settings) == (stored["problem"], stored["settings"])
    assert solution.residual == pytest.approx(expected["residual"], rel=1e-3)
    assert_same(solution(expected["x"], expected["y"]), expected["u"], 1e-6 + rounding(solution, expected["u"]))
    assert_same(
        solution(expected["x"], expected["y"], dx=1), expected["u_x"], 1e-5 + rounding(solution, expected["u_x"])
    )


@pytest.mark.parametrize("name", VALUES)
def test_a_stored_problem_solves_as_it_did(name):
    stored, expected = opened(name), VALUES[name]
    tolerance = 1e-5 + rounding(stored["solution"], expected["u"])
    assert_same(solve(stored["problem"], stored["settings"])(expected["x"], expected["y"]), expected["u"], tolerance)
