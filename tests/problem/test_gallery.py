"""The gallery's records, and the series behind its references."""

import numpy as np
import pytest
from scipy.optimize import brentq

from rnn_core import InputError
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import to_record

ENTRIES = {entry.title: entry for entry in GALLERY}


def fin(x, y, L, t, k, h, T_base, T_air):
    """By separation of variables. Each mode cos(μy) has μ tan(μt/2) = h/k."""
    half = t / 2
    ratio = h / k
    total = 0.0
    for n in range(200):
        turn = brentq(lambda z, n=n: (z + n * np.pi) * np.sin(z) - ratio * half * np.cos(z), 0, np.pi / 2, xtol=1e-17)
        mu = (turn + n * np.pi) / half
        weight = 4 * np.sin(mu * half) / (mu * t + np.sin(mu * t))
        echo = (mu - ratio) / (mu + ratio)
        decay = (np.exp(-mu * x) + echo * np.exp(-mu * (2 * L - x))) / (1 + echo * np.exp(-2 * mu * L))
        total += weight * decay * np.cos(mu * y)
    return T_air + (T_base - T_air) * total


def room(x, y, k, source, length=5, width=4):
    """Cosines across the room, each with its Green's function along it. x lies beyond the source."""
    across = np.arange(120) * np.pi / width
    along = np.sqrt(across**2 - k**2 + 0j)
    green = np.cosh(along * source[0]) * np.cosh(along * (length - x)) / (along * np.sinh(along * length))
    return (np.where(across, 2, 1) / width * np.cos(across * source[1]) * np.cos(across * y) * green).sum().real


@pytest.mark.parametrize("entry", [entry for entry in GALLERY if entry.references], ids=lambda entry: entry.title)
def test_each_record_is_canonical(entry):
    assert to_record(entry.problem) == entry.record


def test_the_entry_without_a_solution_is_refused():
    with pytest.raises(InputError, match="flux"):
        to_record(ENTRIES["Heated, with no way out"].problem)


def test_the_fin_agrees_with_its_series():
    entry = ENTRIES["Cooled fin"]
    for point, reference in entry.references.items():
        assert reference == pytest.approx(fin(*point, **entry.problem.parameters), rel=1e-13)


def test_the_room_agrees_with_its_series():
    entry = ENTRIES["Room acoustics"]
    ((source, _),) = entry.problem.point_loads
    for point, reference in entry.references.items():
        assert reference == pytest.approx(room(*point, entry.problem.parameters["k"], source), rel=1e-12)
