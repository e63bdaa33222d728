"""The second reference case of ISO 10211, against the results that the standard gives to one decimal."""

import numpy as np
import pytest

from rnn_core import Settings, solve
from rnn_core.problem.gallery import GALLERY


def test_the_heat_flow_and_the_nine_temperatures():
    (entry,) = (entry for entry in GALLERY if "ISO 10211" in entry.title)
    roof = solve(entry.problem, Settings("patches", n=12, m=70, tolerance=1e-3))
    assert [roof.flux("bottom"), -roof.flux("top")] == pytest.approx([9.5, 9.5], abs=0.05)
    x = np.array([0, 0.5, 0, 0.015, 0.5, 0, 0.015, 0, 0.5])
    y = np.array([47.5, 47.5, 41.5, 41.5, 41.5, 36.5, 36.5, 0, 0]) / 1000
    assert roof(x, y) == pytest.approx([7.1, 0.8, 7.9, 6.3, 0.8, 16.4, 16.3, 16.8, 18.3], abs=0.05)
