from concurrent.futures import BrokenExecutor, Future

import pytest

from rnn_core import Settings, example
from rnn_core.study.executors import WorkersError, run_batches
from rnn_core.study.run import Run
from rnn_core.study.task import Task

TASK = Task(example("1.1"))
BATCHES = [[Run(Settings(seed=seed))] for seed in range(10)]


class Flaky:
    """Workers that die this many times on seed 3, and otherwise return the batch itself."""

    def __init__(self, deaths):
        self.deaths = deaths

    def submit(self, task, batch):
        future = Future()
        if batch[0].settings.seed == 3 and self.deaths:
            self.deaths -= 1
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(batch)
        return future

    def capacity(self):
        return 4


def test_a_lost_batch_is_tried_again_and_arrives_once():
    assert sorted(run_batches(TASK, BATCHES, Flaky(2)), key=BATCHES.index) == BATCHES


def test_workers_that_keep_dying_end_in_a_message():
    with pytest.raises(WorkersError, match="died 3 times"):
        list(run_batches(TASK, BATCHES, Flaky(3)))


def test_batches_are_drawn_only_as_there_is_room():
    waiting = iter(BATCHES)
    next(run_batches(TASK, waiting, Flaky(0)))
    assert len(list(waiting)) == 6
