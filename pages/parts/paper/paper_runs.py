"""The runs of the paper's tables that this session has, and those that it lacks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import pandas as pd
import streamlit as st

from pages.parts import views
from rnn_core.paper.tables import TABLES, Batch, compare, plan
from rnn_core.study.batches import expected_seconds
from rnn_core.study.run import Row, Run
from rnn_core.study.task import Task

MAX_SEEDS = 9


class Work(NamedTuple):
    """A batch, and where its rows go."""

    task: Task
    batch: Batch
    rows: dict[Run, Row]

    @property
    def done(self) -> bool:
        return all(run in self.rows for run in self.batch)


@dataclass(frozen=True)
class Reproduction:
    solver: str
    seeds: int
    held: dict[Task, dict[Run, Row]]

    @classmethod
    def of_session(cls, solver: str, seeds: int) -> "Reproduction":
        return cls(solver, seeds, st.session_state.setdefault("_paper_rows", {}))

    def missing(self, tables: Iterable[int]) -> list[Work]:
        return [work for work in self._work(tables) if not work.done]

    def cells(self) -> pd.DataFrame:
        """What `compare` makes of the runs so far."""
        finished = []
        for work in self._work(TABLES):
            if work.done:
                finished.append((work.task, [work.rows[run] for run in work.batch]))
        return compare(finished)

    def show_progress(self, asked: Sequence[Work]) -> None:
        """A bar while work that was asked for is left, or else how long the other tables would take."""
        if asked:
            done = _count(work for work in asked if work.done)
            st.progress(done / _count(asked), f"{done:,} of {_count(asked):,} runs")
        elif left := self.missing(TABLES):
            seconds = sum(_seconds(work.task, work.batch) for work in left)
            st.caption(f"{_count(left):,} runs to do, about {views.roughly(seconds)}")
        else:
            st.caption("All eight tables are computed.")

    def _work(self, tables: Iterable[int]) -> Iterator[Work]:
        for table in dict.fromkeys(tables):
            for seed in range(self.seeds):
                for task, batch in _plan(table, self.solver, seed):
                    yield Work(task, batch, self.held.setdefault(task, {}))


def _count(works: Iterable[Work]) -> int:
    return sum(len(work.batch) for work in works)


@cache
def _plan(table: int, solver: str, seed: int) -> list[tuple[Task, Batch]]:
    return plan([table], solver, [seed])


_seconds = cache(expected_seconds)
