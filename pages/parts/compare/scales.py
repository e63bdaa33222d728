"""Axes and colour bars for the browser: a range, whether it is logarithmic, and labelled ticks."""

from collections.abc import Iterable

import numpy as np

from pages.parts.compare.display import Display
from rnn_core.figures.fields import colour_range
from rnn_core.figures.style import Spec
from rnn_core.figures.ticks import linear_ticks, log_ticks
from rnn_core.reports.pictures import Picture

_LEAST_SPAN = 1e-8  # of the values' size: a field that is constant but for rounding should look constant


def linear(low: float, high: float, most: int) -> Spec:
    return {"low": low, "high": high, "log": False, "ticks": list(linear_ticks(low, high, most).items())}


def logarithmic(low: float, high: float, most: int) -> Spec:
    return {"low": low, "high": high, "log": True, "ticks": list(log_ticks(low, high, most).items())}


def of_colours(drawn: Iterable[Picture], display: Display) -> Spec:
    """One scale for these pictures."""
    extremes = []
    for picture in drawn:
        least = 0.0 if display.view == "error" else picture.middle - picture.half
        extremes.append(np.array([least, picture.middle + picture.half]))
    low, high = colour_range(extremes, display.log)
    if display.log:
        return logarithmic(low, high, most=5)
    return linear(low, max(high, low + _LEAST_SPAN * abs(low)), most=5)
