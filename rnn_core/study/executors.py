"""Where batches run: in this process, in local worker processes, or on a Dask cluster.

Each place is a `Workers`. `run_batches` is the one loop that feeds any of them.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from rnn_core.study.cores import divide_threads
from rnn_core.study.rows import run_batch
from rnn_core.study.run import Row, Run
from rnn_core.study.task import Task

Batch = list[Run]

_ATTEMPTS = 3  # of a batch whose workers die
_POLL = 1.0  # seconds between looks at how many workers there are


class WorkersError(RuntimeError):
    """The workers cannot go on. The rows that they finished are good."""


class Workers(Protocol):
    def submit(self, task: Task, batch: Batch) -> Future[list[Row]]:
        """Start `run_batch`. The future raises BrokenExecutor if the batch is worth another attempt."""

    def capacity(self) -> int:
        """How many batches to keep in flight just now."""


def run_batches(task: Task, batches: Iterable[Batch], workers: Workers) -> Iterator[list[Row]]:
    """The rows of each batch, once, as they finish. Batches are drawn only as workers can take them."""
    waiting = iter(batches)
    flying: dict[Future[list[Row]], tuple[Batch, int]] = {}
    while True:
        room = workers.capacity()
        while len(flying) < room and (batch := next(waiting, None)):
            flying[workers.submit(task, batch)] = (batch, 1)
        if not flying:
            return
        finished = wait(flying, _POLL, FIRST_COMPLETED).done
        good_ones_first = sorted(finished, key=lambda future: future.exception() is not None)
        for future in good_ones_first:
            batch, attempts = flying.pop(future)
            if not isinstance(future.exception(), BrokenExecutor):
                yield future.result()
            elif attempts < _ATTEMPTS:
                flying[workers.submit(task, batch)] = (batch, attempts + 1)
            else:
                raise repeated_deaths(attempts)


def repeated_deaths(count: int) -> WorkersError:
    return WorkersError(
        f"Workers died {count} times on the same runs, most likely for lack of memory. "
        "Use fewer workers, or a smaller n, m or max_patches."
    )


class InProcess:
    """Runs each batch as it is submitted."""

    def submit(self, task: Task, batch: Batch) -> Future[list[Row]]:
        future: Future[list[Row]] = Future()
        future.set_result(run_batch(task, batch))
        return future

    def capacity(self) -> int:
        return 1


def most_workers() -> int:
    """Windows cannot wait on more processes than 61 at once."""
    return 61 if sys.platform == "win32" else 256


class Processes:
    """Local processes that share the threads of this one. They end when it closes them, or dies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._context = multiprocessing.get_context("spawn")  # OpenMP does not survive a fork
        self._their_end, self._lifeline = self._context.Pipe(duplex=False)
        self._pool = self._start()

    def submit(self, task: Task, batch: Batch) -> Future[list[Row]]:
        while True:
            try:
                with _holding_interrupts():
                    return self._pool.submit(run_batch, task, batch)
            except BrokenExecutor:  # one dead worker breaks the whole pool
                self._pool.shutdown()
                self._pool = self._start()

    def capacity(self) -> int:
        return 2 * self._count

    def close(self) -> None:
        self._lifeline.close()
        self._pool.shutdown()
        self._their_end.close()

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, self._context, _prepare_worker, (self._count, self._their_end))


def _prepare_worker(workers: int, lifeline: Any) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    divide_threads(workers)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Workers inherit the mask, so Ctrl-C reaches only the parent, even while they are still importing torch."""
    mask: Callable[..., Any] | None = getattr(signal, "pthread_sigmask", None)
    before = mask(signal.SIG_BLOCK, {signal.SIGINT}) if mask else None
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)
