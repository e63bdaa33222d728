"""The methods' error curves. Their markers follow the maps' slider, in the browser."""

import math

from pages.parts import messages, views
from pages.parts.compare import results, scales
from pages.parts.compare.display import AXES, Display
from pages.parts.widgets.component import from_files
from rnn_core.figures.style import COLOURS, DASHES, FLOOR, MARKERS, Spec
from rnn_core.figures.ticks import log_range
from rnn_core.reports.comparison import Comparison
from rnn_core.solver.settings import METHODS

_MOST_FAILURES = 3
_draw = from_files(__file__, "saving.js", "message.js")


def show(shown: Comparison, display: Display) -> None:
    if display.against == "rm" and any(run.init == "default" for run in shown.networks):
        messages.info("PyTorch's default initialization does not use Rₘ. Choose the uniform one to see this curve.")
        return
    curves = results.curves(shown, display.against)
    if curves.errors:
        _draw(key="curves", data=_chart(shown, curves, display))
    elif shown.outcomes:
        messages.info(f"{METHODS['patches']} has a curve against the unknowns only.")
    for failure in curves.failures[:_MOST_FAILURES]:
        messages.warning(f"Some points of the curves are missing. {failure}")


def _chart(shown: Comparison, curves: results.Curves, display: Display) -> Spec:
    by_size = display.against in ("m", "unknowns")
    lines = []
    along = []
    heights = []
    for method, errors in curves.errors.items():
        points = []
        for value in sorted(errors):
            if math.isfinite(errors[value]):
                along.append(value)
                heights.append(max(errors[value], FLOOR))
                points.append({"x": value, "y": heights[-1], "text": views.scientific(errors[value])})
        current = shown.outcomes[method].frame.size if by_size else getattr(shown.runs[method], display.against)
        look = {"colour": COLOURS[method], "dash": DASHES[method], "marker": MARKERS[method]}
        lines.append({"method": method, "name": METHODS[method], "points": points, "current": current} | look)

    if display.against == "unknowns":
        x_scale = scales.logarithmic(*log_range(min(along, default=1), max(along, default=1)), most=6)
    else:
        x_scale = scales.linear(0, 1.03 * max(along, default=1), most=8)
    return {
        "xTitle": AXES[display.against],
        "yTitle": display.measure,
        "x": x_scale,
        "y": scales.logarithmic(*log_range(min(heights, default=1), max(heights, default=1)), most=6),
        "lines": lines,
        "bySize": by_size,
    }
