"""`sweep`: every combination of some settings, as a table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.study.runs import COLUMNS, OK, RESULTS, run_batch
from rnn_core.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


def sweep(problem: Problem, settings: Settings | None = None, **values: Any) -> "pd.DataFrame":
    """Solve the problem for every combination of the values, as in `sweep(problem, m=[100, 200], seed=range(5))`.

    Each keyword is a field of `Settings`, with one value or any iterable of values; `settings` gives the rest.
    `hidden=(100, 50)` is one network, and `hidden=[(), (100,)]` is two. A study has at most 1,000,000 runs.

    The table has a row a run, with the last keyword changing fastest. Its columns are the settings, then error,
    max_error, estimate, residual, seconds and status: "ok", or the reason why the run failed.
    """
    import pandas as pd  # slow to import, and solving does not need it

    study = Study.of(problem, values, settings)
    axes = {name: study.values[name] for name in (*values, *FIELDS)}
    places = {name: {value: i for i, value in enumerate(axis)} for name, axis in axes.items()}
    shape = tuple(map(len, axes.values()))
    results, statuses = {name: np.empty(shape) for name in RESULTS}, {OK: 0}
    status = np.empty(shape, dtype=np.int32)
    for batch in study.batches():
        for row in run_batch(problem, batch):
            place = tuple(places[name][row[name]] for name in axes)
            status[place] = statuses.setdefault(row["status"], len(statuses))
            for name, column in results.items():
                column[place] = row[name]

    def spelt_out(distinct: Sequence[Any], codes: Any) -> Any:
        """Straight into pandas' own storage, with no Python object a row on the way."""
        return pd.Series(distinct).array.take(np.broadcast_to(codes, shape).ravel())

    columns = {
        name: spelt_out(axes[name], on_axis) for name, on_axis in zip(axes, np.indices(shape, sparse=True), strict=True)
    }
    columns |= {name: column.ravel() for name, column in results.items()} | {
        "status": spelt_out(list(statuses), status)
    }
    return pd.DataFrame({name: columns[name] for name in COLUMNS}, copy=False)
