"""How pages get results: from the cache, or else through the process's one queue."""

import gc
import os
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

import streamlit as st
from cachetools import LRUCache

from pages.parts.server import limits
from pages.parts.server.work_queue import WorkQueue
from rnn_core import Settings, example, solve
from rnn_core.commands.serve import METHOD_FILES
from rnn_core.solver.method_files import load_methods
from rnn_core.solver.pause import on_progress
from rnn_core.solver.storage.pickles import held_bytes
from rnn_core.study.batches import batches, expected_seconds
from rnn_core.study.cores import divide_threads
from rnn_core.study.rows import run_batch
from rnn_core.study.run import Row, Run
from rnn_core.study.task import Task

T = TypeVar("T")
Item = TypeVar("Item", bound=Hashable)
Status = tuple[str, float | None]  # what a waiting page says, and the share of a bar if it has one


class Receiver(Protocol):
    """Where finished rows go. A dictionary is one."""

    def update(self, rows: dict[Run, Row], /) -> None: ...


_SILENCE: Status = ("", None)
_POLL = 0.05  # seconds between looks at whether the user has moved on
_QUEUED_POLL = 0.5  # the same behind other jobs: a hundred pages that look often would starve the solver of the GIL
_QUIET = 0.4  # seconds before the page says that it waits
_GRACE = 0.75  # seconds: long enough for a rerun to take up a batch, and short enough for Stop
_FIRST_REDRAW = 0.75  # seconds between redraws of a running study
_LATER_REDRAW = 3.0
_REDRAW_SHARE = 0.15
_ENTRY_BYTES = 2000  # what a cached entry's key and Python objects take, beyond its pickled size

# Code comes only from whoever started the server: `rnn-lab serve --methods` sets this variable.
for _path in filter(None, os.environ.get(METHOD_FILES, "").split(os.pathsep)):
    load_methods(_path)

if limits.WORKERS > 1:
    divide_threads(limits.WORKERS)
_queue = WorkQueue(limits.WORKERS, limits.QUEUE)
_cache: LRUCache[Hashable, tuple[Any, int]] = LRUCache(limits.CACHE_MB * 2**20, getsizeof=lambda entry: entry[1])
_cache_lock = threading.Lock()
_progress: dict[Hashable, Status] = {}  # of the running jobs that report theirs, by key
_page = threading.local()

# A solve gives up the GIL in each of its many short torch calls, and by default waits 5 ms to get it back from a page.
sys.setswitchinterval(1e-3)
gc.freeze()
# The first solve of a thread loads LAPACK's kernels. That must not count in the first time that a user is shown.
with _queue.request("warm up", lambda: solve(example("1.1"), Settings()), 0.0, grace=60.0):
    pass


@contextmanager
def status_area() -> Iterator[None]:
    """The place where a page says that it waits."""
    _page.status = st.container(key="status").empty()
    try:
        yield
    finally:
        del _page.status


def _solving() -> str:
    return "Solving…"


def result(key: Hashable, work: Callable[[], T], seconds: float = 0.05, doing: Callable[[], str] = _solving) -> T:
    """The value of `work`, which `key` identifies and which takes about `seconds`. It is shared: do not change it.

    `work` runs on another thread, so it must not call Streamlit. Its value must pickle. `doing` is what the page says
    meanwhile.
    """
    return results(key, [None], lambda _: [work()], lambda _: seconds, doing)[0]


def results(
    key: Hashable,
    items: Sequence[Item],
    work: Callable[[list[Item]], Sequence[T]],
    seconds: Callable[[list[Item]], float],
    doing: Callable[[], str] = _solving,
    grace: float = 0.0,
) -> list[T]:
    """As `result`, for each item. Those not in the cache are computed together, as one job, and cached one by one.

    If the page is interrupted, the job goes on for `grace` seconds, in which a rerun can take it up again.
    """
    values = _cached(key, items)
    missing = [item for item in items if item not in values]

    def job() -> Sequence[T]:
        computed = work(missing)
        for item, value in zip(missing, computed, strict=True):
            _store((key, item), value)
        return computed

    if missing:
        computed = _await((key, *missing), job, seconds(missing), doing, grace)
        values.update(zip(missing, computed, strict=True))
    return [values[item] for item in items]


def rows(
    task: Task, runs: Sequence[Run], grace: float = 0.0, doing: Callable[[], str] = _solving
) -> Iterator[dict[Run, Row]]:
    """The table rows of the runs, a batch at a time and the cached ones first. A run past a limit is a failed row."""
    known = _cached(task, runs)
    if known:
        yield known
    work = partial(run_batch, task, check=limits.check)
    for batch in batches(task, [run for run in runs if run not in known]):
        done = results(task, batch, work, partial(expected_seconds, task), doing, grace)
        yield dict(zip(batch, done, strict=True))


def drive(work: Iterable[tuple[Task, Sequence[Run], Receiver]], redraw: Callable[[], None]) -> None:
    """Compute each batch into the receiver that comes with it, and call `redraw` as rows arrive.

    Redrawing takes a bounded share of the time however many rows there are, so the whole cost stays linear. It also
    slows as the work goes on, which lets a slow browser keep up.
    """
    due = 0.0
    interval = _FIRST_REDRAW
    for task, batch, done in work:
        for arrived in rows(task, batch, _GRACE, doing=lambda: ""):  # the page has a progress bar of its own
            done.update(arrived)
        start = time.monotonic()
        if start >= due:
            redraw()
            due = start + max(interval, (time.monotonic() - start) / _REDRAW_SHARE)
            interval = min(1.3 * interval, _LATER_REDRAW)


def _await(key: Hashable, work: Callable[[], T], seconds: float, doing: Callable[[], str], grace: float) -> T:
    start = time.monotonic()
    said = _SILENCE
    with _queue.request(key, partial(_noting_progress, key, work), seconds, grace) as job:
        while not wait([job.future], _QUEUED_POLL if _queue.ahead_of(job) else _POLL).done:
            if not hasattr(_page, "status"):  # a download, which is made outside any run of the page
                continue
            # Reading the session is where Streamlit ends a run whose user has moved on, which releases the job.
            st.session_state.get("anything")
            if time.monotonic() - start > _QUIET:
                status = _status(key, _queue.ahead_of(job), doing)
                if status != said:
                    _say(*status)
                said = status
    if said != _SILENCE:
        _page.status.empty()
    return job.future.result()


def _noting_progress(key: Hashable, work: Callable[[], T]) -> T:
    def note(share: float, step: str) -> None:
        _progress[key] = (step, round(min(share, 1.0), 2))

    try:
        with on_progress(note):
            return work()
    finally:
        _progress.pop(key, None)


def _status(key: Hashable, ahead: int, doing: Callable[[], str]) -> Status:
    if ahead:
        return f"Waiting for the server: {ahead} ahead of you…", None
    return _progress.get(key) or (doing(), None)


def _say(text: str, share: float | None) -> None:
    if share is not None:
        _page.status.progress(share, text)
    elif text:
        _page.status.info(text, icon="spinner")
    else:
        _page.status.empty()


def _cached(key: Hashable, items: Iterable[Item]) -> dict[Item, Any]:
    """The value of each item that has one."""
    values = {}
    with _cache_lock:
        for item in items:
            if entry := _cache.get((key, item)):
                values[item] = entry[0]
    return values


def _store(key: Hashable, value: object) -> None:
    size = held_bytes(value) + _ENTRY_BYTES
    if size <= _cache.maxsize:
        with _cache_lock:
            _cache[key] = (value, size)
