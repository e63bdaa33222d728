"""The queue's order and sharing. Events, not the clock, decide what happens when."""

import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
import torch

from pages.parts.server import work_queue
from pages.parts.server.work_queue import WorkQueue
from rnn_core import InputError, Settings, example, solve
from rnn_core.solver.pause import on_pause, pause

PATIENCE = 60


class Blocker:
    """Work that lasts until it is released, pausing all the while if asked to."""

    def __init__(self, pausing=False):
        self.started, self.release, self.ended, self.pausing = *(threading.Event() for _ in range(3)), pausing

    def __call__(self):
        self.started.set()
        try:
            while not self.release.wait(0.002):
                if self.pausing:
                    pause()
        finally:
            self.ended.set()
        return "finished"


def test_equal_requests_share_short_ones_go_first_and_stale_ones_are_dropped():
    queue, blocker, ran = WorkQueue(1, 10), Blocker(), []
    with queue.request("first", blocker, 1):
        assert blocker.started.wait(PATIENCE)
        for value in range(50):  # a slider being dragged
            with queue.request(value, lambda: ran.append("stale"), 0):
                pass
        with (
            queue.request("long", lambda: ran.append("long"), 500) as long,
            queue.request("short", lambda: ran.append("short"), 0) as short,
            queue.request("short", lambda: ran.append("again"), 0) as again,
        ):
            assert again is short
            assert (queue.ahead_of(short), queue.ahead_of(long)) == (1, 2)
            blocker.release.set()
            long.future.result(PATIENCE)
    assert ran == ["short", "long"]


def test_a_long_job_lets_a_short_one_through_on_its_own_thread():
    queue, blocker = WorkQueue(1, 10), Blocker(pausing=True)
    with queue.request("long", lambda: (blocker(), threading.get_ident())[1], 10) as long:
        assert blocker.started.wait(PATIENCE)
        with queue.request("short", threading.get_ident, 0.1) as short:
            thread = short.future.result(PATIENCE)
        assert not long.future.done()
        blocker.release.set()
        assert long.future.result(PATIENCE) == thread


def test_a_running_job_stops_when_nobody_waits():
    queue, blocker = WorkQueue(1, 10), Blocker(pausing=True)
    with queue.request("job", blocker, 1):
        assert blocker.started.wait(PATIENCE)
    assert blocker.ended.wait(PATIENCE)
    with queue.request("job", lambda: "afresh", 1) as job:
        assert job.future.result(PATIENCE) == "afresh"


def test_grace_keeps_a_job_for_the_next_run():
    queue, blocker = WorkQueue(1, 10), Blocker(pausing=True)
    with queue.request("job", blocker, 1, grace=PATIENCE):
        assert blocker.started.wait(PATIENCE)
    with queue.request("tick", lambda: None, 0) as tick:  # so the job has paused since
        tick.future.result(PATIENCE)
    with queue.request("job", lambda: "afresh", 1) as job:
        blocker.release.set()
        assert job.future.result(PATIENCE) == "finished"


def test_a_full_queue_refuses_and_a_failure_reaches_the_waiter():
    queue, blocker = WorkQueue(1, 1), Blocker()
    with queue.request("running", blocker, 1):
        assert blocker.started.wait(PATIENCE)
        with queue.request("waiting", lambda: 1 / 0, 1) as failing:
            with pytest.raises(InputError, match="too many"), queue.request("more", print, 1):
                pass
            blocker.release.set()
            assert isinstance(failing.future.exception(PATIENCE), ZeroDivisionError)


def test_short_jobs_that_arrive_during_a_pause_go_first_but_not_for_ever():
    queue, ran = WorkQueue(1, 10), []

    def short():
        ran.append("short")
        if "long" not in ran and len(ran) < 100:
            with queue.request(len(ran), short, 0, grace=PATIENCE):
                pass

    def long():
        short()
        pause()
        ran.append("long")

    with queue.request("long", long, 500) as job:
        job.future.result(PATIENCE)
    assert 3 < ran.index("long") < 20


def test_a_long_job_gets_a_turn_between_the_batches_of_a_study_but_brief_jobs_still_pass(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(work_queue, "time", SimpleNamespace(monotonic=lambda: now[0]))
    queue, ran = WorkQueue(1, 10), []

    def submit(name, seconds):
        def work():
            ran.append(name)
            now[0] += seconds

        with queue.request(name, work, seconds, grace=PATIENCE):
            pass

    def long():
        submit("first batch", 1.0)
        pause()
        submit("second batch", 1.0)
        submit("control", 0.1)
        pause()
        ran.append("long")
        now[0] += 1.0
        pause()

    with queue.request("long", long, 30) as job:
        job.future.result(PATIENCE)
    assert ran == ["first batch", "control", "long", "second batch"]


def test_closing_ends_the_running_job_and_tells_those_who_wait():
    queue, blocker = WorkQueue(1, 10), Blocker(pausing=True)
    with queue.request("running", blocker, 1) as running:
        assert blocker.started.wait(PATIENCE)
        with queue.request("waiting", print, 1) as waiting:
            queue.close()
            assert blocker.ended.is_set()
            for job in (running, waiting):
                assert "stopping" in str(job.future.exception(0))
    with pytest.raises(InputError, match="stopping"), queue.request("late", print, 1):
        pass


EXIT_DURING_AN_SVD = """
import threading
import torch
from pages.parts.server.work_queue import WorkQueue
from rnn_core.solver.pause import pause

started = threading.Event()

def study():
    while True:
        torch.linalg.svd(torch.rand(200, 200, dtype=torch.float64))
        started.set()
        pause()

with WorkQueue(1, 10).request("study", study, 1, grace=600):
    started.wait()
"""


def test_the_process_exits_cleanly_during_an_svd():
    ended = subprocess.run([sys.executable, "-c", EXIT_DURING_AN_SVD], cwd=Path(__file__).parents[2], timeout=300)
    assert ended.returncode == 0


def test_a_paused_estimate_does_not_hold_up_another_workers():
    """On Python 3.11, functools.cached_property would make the second wait for the first."""
    queue, blocker = WorkQueue(2, 10), Blocker()
    first, second = (solve(example("1.1"), Settings(n=8, m=20, seed=seed)) for seed in (1, 2))

    def stuck():
        with on_pause(blocker):
            return first.estimate

    try:
        with queue.request("first", stuck, 1) as paused:
            assert blocker.started.wait(PATIENCE)
            with queue.request("second", lambda: second.estimate, 1) as job:
                assert job.future.result(PATIENCE) > 0
            assert not paused.future.done()
    finally:
        blocker.release.set()


@pytest.fixture
def two_threads():
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    yield
    torch.set_num_threads(before)


@pytest.mark.usefixtures("two_threads")
def test_a_crowd_of_brief_jobs_gets_a_spare_worker_on_half_the_threads():
    queue = WorkQueue(1, 10)
    blocker = Blocker()
    with queue.request("running", blocker, 0.1), ExitStack() as requests:
        assert blocker.started.wait(PATIENCE)
        long = requests.enter_context(queue.request("long", torch.get_num_threads, 500))
        brief = [requests.enter_context(queue.request(key, torch.get_num_threads, 0.1)) for key in range(3)]
        assert brief[0].future.result(PATIENCE) == 1
        assert not any(job.started for job in [*brief[1:], long])  # two are no crowd

        blocker.release.set()
        assert [job.future.result(PATIENCE) for job in [*brief[1:], long]] == [2, 2, 2]


AFTER_A_CROWD = """
from contextlib import ExitStack
from pages.parts.server.work_queue import WorkQueue
from rnn_core import Settings, example, solve

def error():
    return solve(example("1.1"), Settings()).error

alone = error()
queue = WorkQueue(1, 10)
with ExitStack() as requests:
    crowd = [requests.enter_context(queue.request(key, error, 0.1)) for key in range(8)]
    assert all(abs(job.future.result() - alone) < 1e-13 for job in crowd)
with queue.request("later", error, 0.1) as later:
    assert later.future.result() == alone
"""


def test_a_crowd_changes_only_rounding_and_only_while_it_lasts():
    """In a new process, where no count of threads has been set yet."""
    ended = subprocess.run([sys.executable, "-c", AFTER_A_CROWD], cwd=Path(__file__).parents[2], timeout=300)
    assert ended.returncode == 0
