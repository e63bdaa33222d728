"""The runs of the paper's tables that this session has, and those that it lacks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import pandas as pd
import streamlit as st

from pages.parts import views
from rnn_core import Problem, Settings
from rnn_core.reports.paper.tables import TABLES, Batch, compare, plan
from rnn_core.study.runs import Row, expected_seconds

MAX_SEEDS = 9

Work = tuple[Problem, Batch, dict[Settings, Row]]  # a batch, and where its rows go


@dataclass(frozen=True)
class Reproduction:
    solver: str
    seeds: int
    held: dict[Problem, dict[Settings, Row]]

    @classmethod
    def of_session(cls, solver: str, seeds: int) -> "Reproduction":
        return cls(solver, seeds, st.session_state.setdefault("_paper_rows", {}))

    def missing(self, tables: Iterable[int]) -> list[Work]:
        return [work for work in self._work(tables) if not _done(work)]

    def cells(self) -> pd.DataFrame:
        """What `compare` makes of the runs so far."""
        done = filter(_done, self._work(TABLES))
        return compare((problem, [rows[run] for run in batch]) for problem, batch, rows in done)

    def show_progress(self, asked: Sequence[Work]) -> None:
        """A bar while work that was asked for is left, or else how long the other tables would take."""
        if asked:
            done, count = (sum(len(work[1]) for work in part) for part in (filter(_done, asked), asked))
            st.progress(done / count, f"{done:,} of {count:,} runs")
        elif left := self.missing(TABLES):
            seconds = sum(_seconds(problem, batch) for problem, batch, _ in left)
            st.caption(f"{sum(len(batch) for _, batch, _ in left):,} runs to do, about {views.roughly(seconds)}")
        else:
            st.caption("All eight tables are computed.")

    def _work(self, tables: Iterable[int]) -> list[Work]:
        return [
            (problem, batch, self.held.setdefault(problem, {}))
            for table in dict.fromkeys(tables)
            for seed in range(self.seeds)
            for problem, batch in _plan(table, self.solver, seed)
        ]


def _done(work: Work) -> bool:
    _, batch, rows = work
    return all(run in rows for run in batch)


@cache
def _plan(table: int, solver: str, seed: int) -> list[tuple[Problem, Batch]]:
    return plan([table], solver, [seed])


_seconds = cache(expected_seconds)
