"""A sweep's table as a figure. It finds what was swept, and draws it as the Study page does.

Runs that differ in seed alone are one point: their median, with their range. Nothing else is ever merged.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotly.colors import qualitative

from rnn_core.errors import InputError, shown, unknown
from rnn_core.figures.export import spec_of
from rnn_core.figures.study import screen
from rnn_core.figures.study.chart import ERRORS, SIZES, TUNED, Axis, Chart, Point, number_name, series_label
from rnn_core.figures.style import Figure, Spec, plain
from rnn_core.solver.settings import FIELDS, to_text
from rnn_core.study.measures import COUNTS, MEASURES

_PARAMETER = "param_"
_PROBE = "probe_"
_COSTS = {
    "error": "Relative L² error",
    "estimate": "Estimated relative L² error",
    "max_error": "Largest error",
    "residual": "Residual",
    "seconds": "Time (s)",
} | {name: label for name, label in MEASURES.items() if name not in COUNTS}
_SERIES = "series "  # the name of a column that no table has
_FEW = 4  # values of a second axis: up to this many are curves, and more make a map
_MOST_GROUPS = 20
_COLOURS = qualitative.D3


def table_figure(table: pd.DataFrame, result: str | None = None, x: str | None = None, y: str | None = None) -> Figure:
    if table.empty:
        raise InputError("The table has no rows.")
    table = table.reset_index(drop=table.index.names == [None])
    if y is not None and _column(table, y) not in _inputs(table):
        if result is not None:
            raise InputError(f"Both {shown(result)} and y={shown(y)} name the result. Give one of them.")
        result, y = y, None
    result = _result_column(table, result)
    swept, is_tuned = _swept(table)
    axes = _axes(table, swept, x, y)
    table = table.assign(**{_SERIES: TUNED if is_tuned or "method" not in table else table["method"]})
    table = _with_blanks_filled(table, swept)
    if axes == ["unknowns"] and swept:
        table, swept = _by_unknowns(table, swept)
    if axes == ["seconds"]:
        chart = _chart(table, swept, result)
        points = tuple(replace(point, place=()) for point in chart.points)
        return screen.draw(replace(chart, axes=(), points=points))
    others = [column for column in swept if column not in axes]
    if not others:
        return screen.draw(_chart(table, axes, result))
    if len(axes) == 2 or table.groupby(others).ngroups > _MOST_GROUPS:
        example = f"table[table[{others[0]!r}] == {table[others[0]].tolist()[0]!r}]"
        raise InputError(
            f"The table also varies {', '.join(others)}, which is more than one figure can show. "
            f"Plot some of its rows, as in plot({example})."
        )
    return _grouped(table, axes, result, others)


def _inputs(table: pd.DataFrame) -> list[str]:
    """The columns of parameters, and then those of settings."""
    names = [column for column in table.columns if isinstance(column, str)]
    return [name for name in names if name.startswith(_PARAMETER)] + [name for name in names if name in FIELDS]


def _column(table: pd.DataFrame, name: object) -> str:
    """A parameter or a probe may go without its prefix, unless another column has that name."""
    if isinstance(name, str):
        for column in (name, _PARAMETER + name, _PROBE + name):
            if column in table:
                return column
    raise unknown("column", name, map(str, table.columns))


def _result_column(table: pd.DataFrame, name: str | None) -> str:
    probes = [column for column in table.columns if str(column).startswith(_PROBE)]
    candidates = (
        [column for column in (*probes, *_COSTS) if column in table] if name is None else [_column(table, name)]
    )
    if not candidates:
        raise InputError("The table has no column of results, such as error or probe_tip. Name the one to plot.")
    for column in candidates:
        if not pd.api.types.is_numeric_dtype(table[column]):
            raise InputError(f"The column {shown(column)} does not hold numbers.")
        if np.isfinite(table[column].astype(float)).any():
            return column
    failures = [status for status in table.get("status", ()) if status != "ok"]
    why = f" The first failed run says: {failures[0]}" if failures else ""
    raise InputError(f"The column {shown(candidates[0])} has no finite value to plot.{why}")


def _swept(table: pd.DataFrame) -> tuple[list[str], bool]:
    """The columns that vary, bar method and seed, and whether the settings were tuned for each row."""
    varying = [column for column in _inputs(table) if table[column].nunique() > 1]
    parameters = [column for column in varying if column not in FIELDS]
    if parameters and len(parameters) < len(varying) and not table.duplicated(parameters).any():
        return parameters, True
    return [column for column in varying if column not in ("method", "seed")], False


def _axes(table: pd.DataFrame, swept: Sequence[str], x: str | None, y: str | None) -> list[str]:
    """Across, and for a map then up. By default the column with most values goes across."""
    by_count = sorted(swept, key=lambda column: -table[column].nunique())
    up = [] if y is None else [_column(table, y)]
    if x is not None:
        across = _column(table, x)
    elif free := [column for column in by_count if column not in up]:
        across = free[0]
    else:
        across = "seed" if "seed" in table and table["seed"].nunique() > 1 else "method"
        across = _column(table, across)
    if across in up:
        raise InputError(f"x and y are both {shown(across)}. A map needs two different columns.")
    if x is None and y is None and len(by_count) == 2 and table[by_count[1]].nunique() > _FEW:
        return by_count
    return [across, *up]


def _with_blanks_filled(table: pd.DataFrame, swept: Sequence[str]) -> pd.DataFrame:
    """A row whose method ignores a swept setting leaves it empty. Its result holds at each of that setting's values."""
    for column in swept:
        is_blank = table[column].isna()
        if column in FIELDS and is_blank.any():
            values = table.loc[~is_blank, [column]].drop_duplicates()
            repeated = table[is_blank].drop(columns=column).merge(values, how="cross")
            table = pd.concat([table[~is_blank], repeated], ignore_index=True)
    return table


def _by_unknowns(table: pd.DataFrame, swept: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table and its swept columns, with the unknowns in place of the setting that decides them."""
    deciding = next((column for column in ("m", "tolerance", "max_patches") if column in swept), swept[0])
    over_seeds = table.groupby([_SERIES, *swept], sort=False)["unknowns"].transform("median")
    others = [column for column in swept if column != deciding]
    return table.assign(unknowns=over_seeds), ["unknowns", *others]


def _chart(table: pd.DataFrame, columns: Sequence[str], result: str) -> Chart:
    axes = tuple(_axis(table, column) for column in columns)
    title = _label(result)
    values = table[result].astype(float).replace([np.inf, -np.inf], np.nan)
    keys = [table[column] for column in (_SERIES, *columns)]
    summary = values.groupby(keys, sort=False, observed=True).agg(["median", "min", "max"])
    times = table["seconds"].astype(float) if "seconds" in table else values * np.nan
    summary["seconds"] = times.groupby(keys, sort=False, observed=True).median()
    points = []
    for number, (key, median, low, high, seconds) in enumerate(summary.itertuples(name=None)):
        series, *place = key if columns else (key,)
        lines = [axis.stated(value) for axis, value in zip(axes, place, strict=True)]
        lines.append(f"{title} = {median:.10g}" if math.isfinite(median) else "No finite value")
        about = "<br>".join(map(plain, [series_label(str(series)), *lines]))
        points.append(Point(number, str(series), tuple(place), median, low, high, seconds, about))
    return Chart(title, axes, tuple(points), is_cost=result in _COSTS, is_error=result in ERRORS)


def _axis(table: pd.DataFrame, column: str) -> Axis:
    values = table[column].dropna().drop_duplicates().tolist()
    is_numeric = column != "seed" and pd.api.types.is_numeric_dtype(table[column]) and len(values) > 1
    values = sorted(values) if is_numeric else values
    names = tuple(_spelt(column, value) for value in values)
    return Axis(_label(column), tuple(values), names, is_numeric, is_size=column in SIZES)


def _label(column: str) -> str:
    if column in FIELDS:
        return FIELDS[column].label
    return _COSTS.get(column) or MEASURES.get(column) or column.removeprefix(_PARAMETER).removeprefix(_PROBE)


def _spelt(column: str, value: Any) -> str:
    if column in FIELDS and value in (FIELDS[column].choices or ()):
        return FIELDS[column].choices[value]
    if isinstance(value, tuple) and column in FIELDS:
        return to_text(column, value)
    return number_name(value) if isinstance(value, float) else str(value)


def _grouped(table: pd.DataFrame, axes: Sequence[str], result: str, others: Sequence[str]) -> Figure:
    """Curves in a colour for each combination of the other columns. Methods keep their dashes and markers."""
    whole = _chart(table, axes, result)
    spec = spec_of(screen.draw(whole))
    spec["data"] = []
    rates = []
    for (key, rows), colour in zip(table.groupby(list(others), sort=False), itertools.cycle(_COLOURS)):
        label = ", ".join(f"{_label(name)} = {_spelt(name, value)}" for name, value in zip(others, key, strict=True))
        chart = replace(whole, points=_chart(rows, axes, result).points)
        for trace in spec_of(screen.draw(chart))["data"]:
            name = plain(label) + (f", {trace.get('name')}" if len(whole.series) > 1 else "")
            spec["data"].append(_recoloured(trace, colour) | {"name": name, "legendgroup": label})
        rates += screen.rate_lines(chart, colour)
    spec["layout"]["annotations"] = screen.rates_note(rates)
    return Figure(spec, _validate=False)


def _recoloured(trace: Spec, colour: str) -> Spec:
    for part in ("line", "marker", "error_y"):
        if part in trace:
            trace[part]["color"] = colour
    return trace | {"fillcolor": colour} if "fillcolor" in trace else trace
