"""`plot`: a solution or a sweep's table as a Plotly figure that stands by itself, in a notebook or a file.

Plotly and pandas are slow to import and solving needs neither, so this module imports them only when it draws.
"""

from typing import TYPE_CHECKING, Any

from rnn_core.errors import InputError, shown
from rnn_core.problem.problem import Problem
from rnn_core.solver.modes import Modes
from rnn_core.solver.solution import Solution

if TYPE_CHECKING:
    import pandas as pd

    from rnn_core.figures.style import Figure


def plot(subject: "Solution | Modes | Problem | pd.DataFrame", field: str | None = None, **options: Any) -> "Figure":
    """A figure of a solution, of modes, of a table from `sweep`, or a sketch of a problem.

    For a solution, `field` is "u" (the default), "error", "residual", "flux", "moments" or another quantity, such as
    "mx" or "u_x". The options are `kind` ("contours", "heatmap" or "surface"), `resolution` and `patches=True`.
    Over time, `t` is the time to draw. In the plane, a quantity plays through time unless `t` is one time or `kind`
    is given. An interval is drawn as a map over x and t, or as curves: if it is steady, if `kind` is "curves", or if
    `t` gives one time or several.

    Modes are a gallery of shapes with their nodal lines. `field` says what the labels give: "eigenvalue" (the default)
    or "frequency". The options are the frequency's `unit`, such as "Hz", `columns` and `resolution`.

    For a table, `field` is a column of results: by default the first probe, the error or the estimate. The options are
    `x`, a swept setting or parameter, and `y`: a second one for a map, or again the result. `x` may also be "seconds",
    or the measure "unknowns". Curves of an error against a size come with their observed rates of convergence.

    >>> from rnn_core import Settings, example, plot, solve
    >>> figure = plot(solve(example("1.1"), Settings(n=12, m=40)), "error", resolution=20)
    >>> figure.data[0].type
    'heatmap'
    """
    from rnn_core.figures.export import standalone

    if isinstance(subject, Solution):
        from rnn_core.figures.solution import solution_figure

        _check_options("a solution", options, ("kind", "resolution", "patches", "t"))
        return standalone(solution_figure(subject, "u" if field is None else field, **options))
    if isinstance(subject, Modes):
        from rnn_core.figures.modes import modes_figure

        _check_options("modes", options, ("unit", "columns", "resolution"))
        if field not in (None, "u", "eigenvalue", "frequency"):
            raise InputError(
                f"Modes are labelled by 'eigenvalue' or 'frequency', not by {shown(field)}. For a field of one mode, "
                "plot that mode, as in plot(modes[0], 'u_x')."
            )
        unit = options.pop("unit", "" if field == "frequency" else None)
        return standalone(modes_figure(subject, None if unit is None else str(unit), **options), width=720)
    if isinstance(subject, Problem):
        from rnn_core.figures.sketch import sketch

        if field is not None or options:
            raise InputError("A problem has only its sketch. Solve it, and plot the solution to see a field.")
        return standalone(sketch(subject, height=420), width=560)

    import pandas as pd

    if not isinstance(subject, pd.DataFrame):
        raise InputError(f"plot takes a solution, a problem or the table that sweep returns, not {shown(subject)}.")
    from rnn_core.figures.table import table_figure

    _check_options("a table", options, ("x", "y"))
    return standalone(table_figure(subject, field, **options))


def _check_options(what: str, options: dict[str, Any], allowed: tuple[str, ...]) -> None:
    for name in options:
        if name not in allowed:
            raise InputError(f"The plot of {what} has no option {shown(name)}. It has: {', '.join(allowed)}.")
