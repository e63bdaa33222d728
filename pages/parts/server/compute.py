"""How pages get results: from the cache, or else through the process's one queue."""

import gc
import pickle
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from cachetools import LRUCache

from pages.parts.server import limits
from pages.parts.server.work_queue import WorkQueue
from rnn_core import InputError, Problem, Settings, example, solve
from rnn_core.reports.comparison import Outcome, compare
from rnn_core.study import runs as batching
from rnn_core.study.executors import divide_threads
from rnn_core.study.runs import Row

T = TypeVar("T")

_POLL = 0.05  # seconds between looks at whether the user has moved on
_QUIET = 0.4  # seconds before the page says that it waits
_GRACE = 0.75  # seconds: long enough for a rerun to take up a batch, and short enough for Stop
_REDRAW = (0.75, 3.0)  # seconds between redraws of a running study: at first, and later
_REDRAW_SHARE = 0.15
_ENTRY_BYTES = 2000  # what a cached entry's key and Python objects take, beyond its pickled size

_queue = WorkQueue(limits.WORKERS, limits.QUEUE)
_cache: LRUCache[Hashable, tuple[Any, int]] = LRUCache(limits.CACHE_MB * 2**20, getsizeof=lambda entry: entry[1])
_cache_lock = threading.Lock()
_page = threading.local()

if limits.WORKERS > 1:
    divide_threads(limits.WORKERS)
# A solve gives up the GIL in each of its many short torch calls, and by default waits 5 ms to get it back from a page.
sys.setswitchinterval(2e-4)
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


def result(
    key: Hashable, work: Callable[[], T], seconds: float = 0.05, doing: Callable[[], str] = lambda: "Solving…"
) -> T:
    """The value of `work`, which `key` identifies and which takes about `seconds`. It is shared: do not change it.

    `work` runs on another thread, so it must not call Streamlit. Its value must pickle.
    """
    return _results([key], lambda _: [work()], lambda _: seconds, doing)[0]


def outcomes(problem: Problem, runs: Sequence[Settings]) -> list[Outcome | str]:
    """For runs that differ in method alone: each one's outcome, or why it has none."""
    for run in runs:
        limits.check(problem, run)
    return _results(
        [("outcome", problem, run) for run in runs],
        lambda keys: compare(problem, [key[2] for key in keys]),
        lambda keys: batching.expected_seconds(problem, [key[2] for key in keys]),
        lambda: "Solving…",
    )


def rows(
    problem: Problem, runs: Iterable[Settings], grace: float = 0.0, doing: str = "Solving…"
) -> Iterator[dict[Settings, Row]]:
    """The table rows of the runs, a batch at a time and the cached ones first. A run past a limit is a failed row.

    If the page is interrupted, the batch in hand goes on for `grace` seconds, in which a rerun can take it up again.
    A page with a progress bar of its own gives an empty `doing`.
    """
    known, missing = {}, []
    for run in runs:
        try:
            limits.check(problem, run)
        except InputError as error:
            known[run] = batching.failed_row(run, str(error))
            continue
        if found := _cached(("row", problem, run)):
            known[run] = found[0]
        else:
            missing.append(run)
    if known:
        yield known

    def on_runs(function: Callable[[Problem, list[Settings]], T], keys: list[Any]) -> T:
        return function(problem, [key[2] for key in keys])

    for batch in batching.batches(problem, missing):
        work, seconds = partial(on_runs, batching.run_batch), partial(on_runs, batching.expected_seconds)
        done = _results([("row", problem, run) for run in batch], work, seconds, lambda: doing, grace)
        yield dict(zip(batch, done, strict=True))


def drive(work: Iterable[tuple[Problem, Sequence[Settings], dict[Settings, Row]]], redraw: Callable[[], None]) -> None:
    """Compute each batch into the dictionary that comes with it, and call `redraw` as rows arrive.

    Redrawing takes a bounded share of the time however many rows there are, so the whole cost stays linear. It also
    slows as the work goes on, which lets a slow browser keep up.
    """
    due, (pause, longest) = 0.0, _REDRAW
    for problem, batch, done in work:
        for arrived in rows(problem, batch, _GRACE, doing=""):
            done.update(arrived)
        if (start := time.monotonic()) >= due:
            redraw()
            due = start + max(pause, (time.monotonic() - start) / _REDRAW_SHARE)
            pause = min(1.3 * pause, longest)


def _results(
    keys: Sequence[Hashable],
    work: Callable[[list[Any]], Sequence[T]],
    seconds: Callable[[list[Any]], float],
    doing: Callable[[], str],
    grace: float = 0.0,
) -> list[T]:
    """A value for each key. Those not in the cache are computed together, as one job, and cached one by one."""
    values = {key: found[0] for key in keys if (found := _cached(key))}
    if missing := [key for key in keys if key not in values]:

        def job() -> Sequence[T]:
            computed = work(missing)
            for key, value in zip(missing, computed, strict=True):
                _store(key, value)
            return computed

        values.update(zip(missing, _await(tuple(missing), job, seconds(missing), doing, grace), strict=True))
    return [values[key] for key in keys]


def _await(key: Hashable, work: Callable[[], T], seconds: float, doing: Callable[[], str], grace: float) -> T:
    start, said = time.monotonic(), ""
    with _queue.request(key, work, seconds, grace) as job:
        while not wait([job.future], _POLL).done:
            if not hasattr(_page, "status"):  # a download, which is made outside any run of the page
                continue
            # Reading the session is where Streamlit ends a run whose user has moved on, which releases the job.
            st.session_state.get("anything")
            if time.monotonic() - start > _QUIET:
                ahead = _queue.ahead_of(job)
                text = f"Waiting for the server: {ahead} ahead of you…" if ahead else doing()
                if text and text != said:
                    _page.status.info(text, icon="spinner")
                elif said and not text:
                    _page.status.empty()
                said = text
    if said:
        _page.status.empty()
    return job.future.result()


def _cached(key: Hashable) -> tuple[Any, int] | None:
    with _cache_lock:
        return _cache.get(key)


def _store(key: Hashable, value: object) -> None:
    size = len(pickle.dumps(value)) + _ENTRY_BYTES
    if size <= _cache.maxsize:
        with _cache_lock:
            _cache[key] = (value, size)
