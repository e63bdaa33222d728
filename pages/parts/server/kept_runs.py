"""The finished runs of studies, kept on the server beyond any session, so that a study's link finds them again.

A row follows from its task and its run alone, so all users share them. Only rows that this server computed come here.
"""

import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Mapping

from cachetools import TTLCache

from pages.parts.server import limits
from rnn_core.study.run import Row, Run

_KEY_BYTES = 800  # what a run, its settings and the store's own links take


class KeptRuns:
    """At most `size` bytes of rows, each for `seconds` after it was last computed or asked for."""

    def __init__(self, size: int, seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._rows: TTLCache[tuple[Hashable, Run], Row] = TTLCache(size, seconds, clock, _bytes_of)
        self._lock = threading.Lock()

    def add(self, task_key: Hashable, rows: Mapping[Run, Row]) -> None:
        """When there is no room, the rows that have gone unused the longest give way."""
        with self._lock:
            for run, row in rows.items():
                if _bytes_of(row) <= self._rows.maxsize:
                    self._rows[task_key, run] = row

    def find(self, task_key: Hashable, runs: Iterable[Run]) -> dict[Run, Row]:
        """The row of each of these runs that has one."""
        found = {}
        for run in runs:
            with self._lock:
                row = self._rows.get((task_key, run))
            if row is not None:
                found[run] = row
        self.add(task_key, found)  # their age starts again
        return found

    def clear(self) -> None:
        with self._lock:
            self._rows.clear()


def _bytes_of(row: Row) -> int:
    return _KEY_BYTES + sys.getsizeof(row) + sum(map(sys.getsizeof, row.values()))


KEPT = KeptRuns(limits.KEPT_MB * 2**20, limits.KEPT_HOURS * 3600)
