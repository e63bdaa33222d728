"""Many runs of one problem, cut into batches that share work, and the table row of each run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rnn_core.problem.domains import TEST_SIDE
from rnn_core.problem.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.assembly import entries
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.solution import Solution, exact_values, network_of, solve_together, values_together

Row = dict[str, Any]

# Without an exact solution the two errors are NaN; with one, the estimate is.
RESULTS = ("error", "max_error", "estimate", "residual", "seconds")
COLUMNS = (*FIELDS, *RESULTS, "status")
OK = "ok"

_BATCH_SECONDS = 1.0  # results arrive at about this pace, and no more is lost when a study is stopped
_BATCH_RUNS = 200  # bounds the values on the test points that are held at once


def batches(problem: Problem, runs: Iterable[Settings]) -> list[list[Settings]]:
    """The runs, once each, in batches with one network. A batch is the unit that a worker is given."""
    networks: dict[Settings, list[Settings]] = {}
    for run in dict.fromkeys(runs):
        networks.setdefault(network_of(run), []).append(run)
    result: list[list[Settings]] = []
    for shared in networks.values():
        spent = math.inf
        for system in _systems(shared):
            for start in range(0, len(system), _BATCH_RUNS):
                part = system[start : start + _BATCH_RUNS]
                cost = _solving_seconds(problem, part)
                if spent + cost > _BATCH_SECONDS or len(result[-1]) + len(part) > _BATCH_RUNS:
                    result.append([])
                    spent = 0.0
                result[-1] += part
                spent += cost
    return result


def run_batch(problem: Problem, batch: Sequence[Settings]) -> list[Row]:
    """A row for each run of a batch, in its order. A run that fails gives a row with the reason as its status."""
    outcomes: dict[Settings, Solution | str] = {}
    for system in _systems(batch):
        outcomes |= _attempt(problem, system)
    solved = [outcome for outcome in outcomes.values() if isinstance(outcome, Solution)]
    rows = {run: failed_row(run, reason) for run, reason in outcomes.items() if isinstance(reason, str)}
    if solved and (exact := exact_values(problem)) is not None:
        for solution, values in zip(solved, values_together(solved), strict=True):
            values -= exact
            rows[solution.settings] = _row(solution, error=relative(values, exact), max_error=float(abs(values).max()))
    else:
        for solution in solved:
            try:
                rows[solution.settings] = _row(solution, estimate=solution.estimate)
            except InputError as error:
                rows[solution.settings] = failed_row(solution.settings, str(error))
    return [rows[run] for run in batch]


def failed_row(run: Settings, reason: str) -> Row:
    return {name: getattr(run, name) for name in FIELDS} | dict.fromkeys(RESULTS, math.nan) | {"status": reason}


def expected_seconds(problem: Problem, batch: Sequence[Settings]) -> float:
    """About how long a batch takes on two cores, from its operation counts."""
    widest = max(batch, key=lambda run: run.m)
    testing = TEST_SIDE**2 * _neuron_seconds(widest, products=1) + 2e-4 * len(batch)
    return testing + sum(_solving_seconds(problem, system) for system in _systems(batch))


def _systems(runs: Iterable[Settings]) -> list[list[Settings]]:
    """Groups of runs that differ in method and M alone."""
    groups: dict[Settings, list[Settings]] = {}
    for run in runs:
        groups.setdefault(replace(run, method="bp", m=1), []).append(run)
    return list(groups.values())


def _attempt(problem: Problem, runs: Sequence[Settings]) -> dict[Settings, Solution | str]:
    try:
        return {solution.settings: solution for solution in solve_together(problem, runs)}
    except (InputError, MemoryError, RuntimeError) as error:
        if len(runs) == 1:
            return {runs[0]: str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"}
    # One method, or the larger M, may be at fault alone.
    ordered = sorted(runs, key=lambda run: (run.method, run.m))
    cut = next((i for i, run in enumerate(ordered) if run.method != ordered[0].method), len(runs) // 2)
    return _attempt(problem, ordered[:cut]) | _attempt(problem, ordered[cut:])


def _row(solution: Solution, **results: float) -> Row:
    return failed_row(solution.settings, OK) | {"residual": solution.residual, "seconds": solution.seconds} | results


def _solving_seconds(problem: Problem, runs: Sequence[Settings]) -> float:
    widest = max(runs, key=lambda run: run.m)
    points, methods = entries(problem, widest) / widest.m, {run.method for run in runs}
    seconds = 2e-3 + points * _neuron_seconds(widest, products=problem.order**2 // 2 + 2) * (1 + len(methods)) / 2
    seconds += len(methods) * points * widest.m**2 / 2e10
    if widest.solver == "svd":
        seconds += sum(run.m**2 * (run.m + 500) / 4e9 for run in runs)
    if problem.exact is None:  # each estimate takes a larger solve of its own
        seconds += sum(0.05 + 4 * seconds / len(methods) * (run.m / widest.m) ** 2 for run in runs)
    return seconds


def _neuron_seconds(run: Settings, products: int) -> float:
    """For one point to pass through the network with this many matrix products a layer."""
    widths = np.array([2, *run.hidden, run.m])
    return float(widths[1:].sum() * (3 + products) * 7e-10 + products * (widths[:-1] @ widths[1:]) / 2.5e10)
