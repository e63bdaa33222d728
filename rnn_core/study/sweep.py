"""`sweep`: every combination of some parameters and settings, as a table."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.spaces import refusal
from rnn_core.study.files.formats import format_of
from rnn_core.study.rows import run_batch
from rnn_core.study.run import parameter_column
from rnn_core.study.study import Study
from rnn_core.study.table import Table
from rnn_core.study.task import ProblemFunction, Tuning

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    problem: Problem | ProblemFunction,
    settings: Settings | None = None,
    parameters: Mapping[str, Any] | None = None,
    probes: Mapping[str, Any] | list[Any] | str | None = None,
    estimate: bool | None = None,
    tune: float | bool | None = None,
    time_budget: float | None = None,
    **values: Any,
) -> "pd.DataFrame":
    """Solve for every combination of the values, as in `sweep(problem, parameters={"k": [1, 2]}, m=[100, 200])`.

    problem: a Problem, or a function that takes the parameters as keywords and returns one.
    settings: those that no keyword gives. Without them or a `method`, a method that applies is taken.
    parameters: one value or any iterable of values, for each of the problem's parameters that is to change.
    probes: values to read from each solution, by name: a point (x, y), or text such as "u_x(1, 0)" or "flux(left)".
    estimate: whether to estimate each error, which takes a second solve. None does so without an exact solution.
    tune: a tolerance. Each problem is then tuned until its estimate is below it, for at most `time_budget` seconds.
    values: each keyword is a field of `Settings`, with one value or any iterable of values. `hidden=(100, 50)` is one
        network, and `hidden=[(), (100,)]` is two.

    The table has a row a run, at most 1,000,000. The parameters change slowest, and the last keyword fastest. Its
    columns are the settings, param_NAME, error, max_error, estimate, residual, seconds, probe_NAME and status: "ok",
    or the reason why the run failed. With probes, tuning or RNN-Patches, a column `warning` follows.
    """
    if tune is True:
        tune = values.pop("tolerance", FIELDS["tolerance"].default)
    if tune is not None and tune is not False:
        tuning = Tuning(tune, time_budget)
    elif time_budget is None:
        tuning = None
    else:
        raise InputError("time_budget limits tuning. Add a tolerance to tune to, such as tune=1e-8, or leave it out.")
    study = Study.of(problem, values, settings, parameters, probes, estimate, tuning)
    if tuning is None and settings is None and "method" not in values and not _keeps_rnn_bp(study):
        study = study.by_a_method_that_applies()
    refines = tuning is not None or any(method_of(method).refines for method in study.values["method"])
    if not refines and any(study.values[name] != (FIELDS[name].default,) for name in ("tolerance", "max_patches")):
        message = "The paper's methods read neither tolerance nor max_patches. Add method='patches', or use tune=."
        warnings.warn(message, stacklevel=2)

    order = [*map(parameter_column, study.parameters), *values, *study.values]
    table = Table(study, list(dict.fromkeys(order)))
    for batch in study.batches():
        for row in run_batch(study.task, batch):
            table.add(row)
    return table.frame()


def _keeps_rnn_bp(study: Study) -> bool:
    """A sweep that the first release solved by RNN-BP still is, even where `solve` now prefers another method."""
    problem = study.task.problem
    return isinstance(problem, Problem) and format_of(study) == 1 and refusal(problem, Settings()) is None
