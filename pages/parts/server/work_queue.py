"""One bounded queue for all the solves of a process.

Equal requests share a job. A job that nobody waits for is dropped. Short jobs go first, and a long job runs them on
its own thread whenever the solver pauses, so nothing starves and the cores are not oversubscribed.

A brief solve gains little from a second thread. So when a crowd of them waits, a spare worker joins each regular one,
and both use half the threads.
"""

import atexit
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from rnn_core import InputError
from rnn_core.solver.pause import on_pause
from rnn_core.study.cores import on_threads, own_threads

_MUCH_SHORTER = 3  # a job gives way to those this many times shorter, which bounds how deep jobs nest
_ROUNDS = 8  # of shorter jobs in one pause, after which the long one takes a step however many wait
_BRIEF = 0.3  # seconds: a user's change of a control, which never waits for a long job's turn to end
_CROWD = 3  # brief jobs that wait
_STOPPING = "The server is stopping."


class _Abandoned(BaseException):
    """Not an Exception, so that no handler of a failed solve takes it for one and carries on."""


@dataclass(eq=False)
class Job:
    key: Hashable
    work: Callable[[], Any]
    seconds: float  # expected
    due: float  # the earliest goes first
    future: Future[Any] = field(default_factory=Future)
    waiters: int = 0
    kept_until: float = 0.0
    started: bool = False
    turn_ends: float = 0.0  # until then it gives way to brief jobs only

    @property
    def wanted(self) -> bool:
        return self.waiters > 0 or time.monotonic() < self.kept_until

    @property
    def brief(self) -> bool:
        return self.seconds <= _BRIEF

    def goes_before(self, running: "Job") -> bool:
        if self.seconds * _MUCH_SHORTER >= running.seconds:
            return False
        return self.brief or time.monotonic() >= running.turn_ends


class WorkQueue:
    def __init__(self, workers: int, capacity: int) -> None:
        self._capacity = capacity
        self._jobs: dict[Hashable, Job] = {}
        self._changed = threading.Condition()
        self._closed = False
        self._threads = own_threads()  # of each regular worker
        spares = workers if self._threads > 1 else 0
        self._workers = []
        for candidates in [self._waiting] * workers + [self._crowd] * spares:
            worker = threading.Thread(target=self._serve, args=[candidates], name="solver", daemon=True)
            self._workers.append(worker)
            worker.start()
        atexit.register(self.close)

    def close(self) -> None:
        """End each running job at its next pause, and wait for that.

        Python kills a daemon thread that outlives it, and killing one inside torch aborts the whole process.
        """
        with self._changed:
            self._closed = True
            for job in self._waiting():
                job.future.set_exception(InputError(_STOPPING))
                self._forget(job)
            self._changed.notify_all()
        for worker in self._workers:
            worker.join()

    @contextmanager
    def request(self, key: Hashable, work: Callable[[], Any], seconds: float, grace: float = 0.0) -> Iterator[Job]:
        """The job with this key, new or already there. It is wanted inside the block, and `grace` seconds longer."""
        with self._changed:
            if self._closed:
                raise InputError(_STOPPING)
            if key not in self._jobs:
                if len(self._waiting()) >= self._capacity:
                    raise InputError("The server has too many solves waiting. Try again in a moment.")
                self._jobs[key] = Job(key, work, seconds, time.monotonic() + seconds)
            job = self._jobs[key]
            job.waiters += 1
            self._changed.notify_all()
        try:
            yield job
        finally:
            with self._changed:
                job.waiters -= 1
                job.kept_until = max(job.kept_until, time.monotonic() + grace)

    def ahead_of(self, job: Job) -> int:
        """How many jobs run or wait before this one. 0 once it has started."""
        with self._changed:
            return 0 if job.started else sum(other.started or other.due < job.due for other in self._jobs.values())

    def _waiting(self) -> list[Job]:
        """The jobs not yet started, in their order. Those that nobody wants are dropped."""
        for job in [job for job in self._jobs.values() if not (job.started or job.wanted)]:
            self._forget(job)
        return sorted((job for job in self._jobs.values() if not job.started), key=lambda job: job.due)

    def _crowd(self) -> list[Job]:
        """The brief jobs that wait, if there are enough of them to be run side by side."""
        brief = [job for job in self._waiting() if job.brief]
        return brief if len(brief) >= _CROWD else []

    def _serve(self, candidates: Callable[[], list[Job]]) -> None:
        own_threads()  # fixes this worker's count, before another halves its own
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._closed or candidates())
                if self._closed:
                    return
                waiting = candidates()
                job = waiting[0] if waiting else None
            if job:
                self._run(job)
            del job, waiting  # an idle worker must not hold on to the last result

    def _run(self, job: Job) -> None:
        with self._changed:
            if job.started or self._closed:
                return
            crowded = self._threads > 1 and job in self._crowd()
            job.started = True
        threads = on_threads(self._threads // 2) if crowded else nullcontext()
        try:
            with threads, on_pause(lambda: self._give_way(job)):
                job.future.set_result(job.work())
        except _Abandoned:
            job.future.set_exception(InputError(_STOPPING))  # only then can anyone still be waiting
        except Exception as error:
            job.future.set_exception(error)
        with self._changed:
            self._forget(job)

    def _give_way(self, job: Job) -> None:
        """Those that arrive meanwhile go first too: the job's next step may be an SVD, which cannot pause."""
        for _ in range(_ROUNDS):
            with self._changed:
                if self._closed or not job.wanted:
                    self._forget(job)  # at once, so that a new request for it starts afresh
                    raise _Abandoned
                shorter = [other for other in self._waiting() if other.goes_before(job)]
            if not shorter:
                return
            for other in shorter:
                start = time.monotonic()
                self._run(other)
                if not other.brief:  # a study's batches come without end, so the two take equal turns
                    end = time.monotonic()
                    job.turn_ends = max(job.turn_ends, end) + (end - start)

    def _forget(self, job: Job) -> None:
        if self._jobs.get(job.key) is job:
            del self._jobs[job.key]
