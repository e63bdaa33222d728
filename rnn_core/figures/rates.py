"""The observed rate of convergence of a curve."""

import math
from collections.abc import Mapping

import numpy as np

from rnn_core.figures.ticks import superscript

_ROUNDING = 1e-14  # an error below this says nothing of the method
_LEVEL = 2.0  # a curve has levelled off once it is within this factor of its least error


def observed_rate(errors: Mapping[float, float]) -> float | None:
    """The power p in error ≈ C · xᵖ, from the errors by x. It is None if the curve has no two points to tell it from.

    It is the least-squares slope of log error against log x over the later half of the curve: the first points are too
    coarse to show the rate. Where the curve falls and then levels off, at rounding or otherwise, that end is left out.
    """
    points = [(x, errors[x]) for x in sorted(errors) if x > 0 and _ROUNDING < errors[x] < math.inf]
    if len(points) < 2:
        return None
    least = min(error for _, error in points)
    levelled_at = next(place for place, (_, error) in enumerate(points) if error <= _LEVEL * least)
    if levelled_at > 0:
        points = points[: levelled_at + 1]
    later = points[-max(3, len(points) // 2) :]
    log_x, log_error = np.log(later).T
    return float(np.polyfit(log_x, log_error, 1)[0])


def rate_text(rate: float, symbol: str) -> str:
    """Such as "∝ M⁻¹·⁵", or for a steep curve "∝ M⁻¹²"."""
    power = f"{rate:.0f}" if abs(rate) >= 9.95 else f"{round(rate, 1) + 0.0:.1f}"
    return f"∝ {symbol}{superscript(power)}"
