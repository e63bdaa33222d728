"""`sweep`: every combination of some parameters and settings, as a table."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.methods import settings_read_by
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.spaces import refusal
from rnn_core.study.files.formats import format_of
from rnn_core.study.rows import run_batch
from rnn_core.study.run import blank_settings, parameter_column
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
    measures: Iterable[str] | str | None = None,
    **values: Any,
) -> "pd.DataFrame":
    """Solve for every combination of the values, as in `sweep(problem, parameters={"k": [1, 2]}, m=[100, 200])`.

    problem: a Problem, or a function that takes the parameters as keywords and returns one.
    settings: those that no keyword gives. Without them or a `method`, a method that applies is taken.
    parameters: one value or any iterable of values, for each of the problem's parameters that is to change.
    probes: values to read from each solution, by name: a point (x, y), or text such as "u_x(1, 0)" or "flux(left)".
        If they are all such as "eigenvalue(1)" or "frequency(2)", only the modes are found, and no static solution.
    estimate: whether to estimate each error, which takes a second solve. None does so if there are probes, or no
        exact solution. Each probe's own estimated error is then in a column estimate_NAME, after all others.
    tune: a tolerance. Each problem is then tuned until its estimate is below it, for at most `time_budget` seconds.
    measures: more columns to record of each solution: "unknowns", "h1_error", "condition", "rank".
    values: each keyword is a field of `Settings`, with one value or any iterable of values. `hidden=(100, 50)` is one
        network, and `hidden=[(), (100,)]` is two.

    The table has a row a run, at most 1,000,000. The parameters change slowest, and the last keyword fastest. Its
    columns are the settings, param_NAME, error, max_error, estimate, residual, seconds, the measures, probe_NAME and
    status: "ok", or the reason why the run failed. A setting that a row's method ignores is empty there. A column
    `warning` follows if any run has one, as for a poor estimate, and always with probes, tuning or RNN-Patches.

    >>> from rnn_core import example, sweep
    >>> table = sweep(example("1.1"), method=["rnn", "bp"], n=12, m=[20, 40])
    >>> table[["method", "m", "status"]].to_numpy().tolist()
    [['rnn', 20, 'ok'], ['rnn', 40, 'ok'], ['bp', 20, 'ok'], ['bp', 40, 'ok']]
    """
    if tune is True:
        tune = values.pop("tolerance", FIELDS["tolerance"].default)
    if tune is not None and tune is not False:
        tuning = Tuning(tune, time_budget)
    elif time_budget is None:
        tuning = None
    else:
        raise InputError("time_budget limits tuning. Add a tolerance to tune to, such as tune=1e-8, or leave it out.")
    study = Study.of(problem, values, settings, parameters, probes, estimate, tuning, measures)
    if tuning is None and settings is None and "method" not in values and not _keeps_rnn_bp(study):
        study = study.by_a_method_that_applies()
    if tuning is None:
        _warn_of_unread_settings(study)

    order = [*map(parameter_column, study.parameters), *values, *study.values]
    table = Table(study, list(dict.fromkeys(order)))
    for batch in study.batches():
        for row in run_batch(study.task, batch):
            table.add(row)
    return table.frame()


def _warn_of_unread_settings(study: Study) -> None:
    """A setting that was given, and that none of the study's methods reads, is most likely an oversight."""
    methods = study.values["method"]
    given = [name for name in FIELDS if study.values[name] != (FIELDS[name].default,)]
    unread = [name for name in given if all(name in blank_settings(method) for method in methods)]
    if "tolerance" not in settings_read_by(methods) and {"tolerance", "max_patches"} & set(given):
        message = "The chosen methods read neither tolerance nor max_patches. Add method='patches', or use tune=."
        warnings.warn(message, stacklevel=3)
    elif idle := [name for name in unread if name in study.swept or FIELDS[name].optional]:
        warnings.warn(f"None of the chosen methods reads {idle[0]}, so it changes no result.", stacklevel=3)


def _keeps_rnn_bp(study: Study) -> bool:
    """A sweep that the first release solved by RNN-BP still is, even where `solve` now prefers another method."""
    problem = study.task.problem
    return isinstance(problem, Problem) and format_of(study) == 1 and refusal(problem, Settings()) is None
