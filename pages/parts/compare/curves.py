"""The methods' error curves. Their markers follow the maps' slider, in the browser."""

from pages.parts import messages
from pages.parts.compare import plotting, results
from pages.parts.compare.display import AXES, Display
from pages.parts.widgets.component import from_files
from rnn_core.figures import comparison as figures
from rnn_core.figures.style import Spec
from rnn_core.reports.comparison import Comparison
from rnn_core.solver.settings import METHODS

_MOST_FAILURES = 3
_draw = from_files(__file__, "plotting.js")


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
    drawn = []
    for method, errors in curves.errors.items():
        current = shown.outcomes[method].frame.size if by_size else getattr(shown.runs[method], display.against)
        drawn.append(figures.Curve(method, METHODS[method], errors, current))
    figure = figures.curves(drawn, AXES[display.against], display.measure, log_x=display.against == "unknowns")
    sizes = [line["x"] for line in figure["data"][:-1]] if by_size else None  # of the solve behind each point
    return {"plotly": plotting.SETUP, "figure": figure, "methods": list(curves.errors), "sizes": sizes}
