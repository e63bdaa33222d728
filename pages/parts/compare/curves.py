"""The methods' curves. Their markers follow the maps' slider, in the browser."""

from pages.parts import messages
from pages.parts.compare import plotting, points
from pages.parts.compare.display import AXES, SIZE_AXES, Display
from pages.parts.widgets.component import from_files
from rnn_core.figures import comparison as figures
from rnn_core.figures.style import Spec
from rnn_core.reports.comparison import Comparison
from rnn_core.solver.settings import METHODS

_MOST_FAILURES = 3
_SYMBOLS = {"m": "M", "n": "N", "unknowns": "unknowns", "seconds": "seconds"}  # the axes along which a rate is told
_draw = from_files(__file__, "plotting.js")


def show(shown: Comparison, display: Display) -> None:
    curves = points.curves(shown, display)
    if curves.drawn:
        _draw(key="curves", data=_chart(curves.drawn, display))
    if curves.absent:
        messages.info(_why_absent(shown, curves.absent, display))
    for failure in curves.failures[:_MOST_FAILURES]:
        messages.warning(f"Some points of the curves are missing. {failure}")


def _chart(drawn: list[figures.Curve], display: Display) -> Spec:
    spans_decades = display.against in ("unknowns", "seconds") or (display.as_lines and display.against == "m")
    figure = figures.curves(
        drawn,
        AXES[display.against],
        display.height,
        log_x=spans_decades or (display.rates and display.against in _SYMBOLS),
        log_y=display.curves_of != "rank",
        rates_in=_SYMBOLS.get(display.against) if display.rates else None,
    )
    methods = [curve.method for curve in drawn]
    return {"plotly": plotting.SETUP, "figure": figure, "methods": methods, "bySize": display.against in SIZE_AXES}


def _why_absent(shown: Comparison, absent: list[str], display: Display) -> str:
    if display.against == "rm" and any(run.init == "default" for run in shown.networks):
        return "PyTorch's default initialization does not use Rₘ. Choose another Initialization to see this curve."
    names = ", ".join(METHODS[method] for method in absent)
    against = AXES[display.against] if display.against in ("m", "n", "rm") else f"the {display.against}"
    return f"No curve of the {display.height[0].lower()}{display.height[1:]} against {against} for {names}."
