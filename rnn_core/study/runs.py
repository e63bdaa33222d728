"""Former names, for one problem and bare settings. They are kept until the pages have moved."""

from collections.abc import Iterable, Sequence
from typing import Any

from rnn_core.problem.problem import Problem
from rnn_core.study import batches as batching
from rnn_core.study import rows
from rnn_core.study.run import OK as OK
from rnn_core.study.run import Row as Row
from rnn_core.study.run import Run
from rnn_core.study.task import Task


def batches(problem: Problem, runs: Iterable[Any]) -> list[list[Any]]:
    given = {_run(run): run for run in runs}
    return [[given[run] for run in batch] for batch in batching.batches(Task(problem), given)]


def run_batch(problem: Problem, batch: Sequence[Any]) -> list[Row]:
    return rows.run_batch(Task(problem), [_run(run) for run in batch])


def failed_row(run: Any, reason: str) -> Row:
    return rows.failed_row(_run(run), reason)


def expected_seconds(problem: Problem, batch: Sequence[Any]) -> float:
    return batching.expected_seconds(Task(problem), [_run(run) for run in batch])


def _run(run: Any) -> Run:
    return run if isinstance(run, Run) else Run(run)
