"""Dask clusters that are set up wrongly. Each listens on loopback only."""

import subprocess
import sys
from concurrent.futures import Future
from contextlib import closing
from types import SimpleNamespace

import pytest
import torch

from rnn_core import InputError, Method, Problem, Settings
from rnn_core.study.cluster import Cluster
from rnn_core.study.executors import WorkersError, run_batches
from rnn_core.study.run import Run, run_of
from rnn_core.study.task import Task

distributed = pytest.importorskip("distributed")

TASK = Task(Problem.from_solution("poisson", "a * x * y", parameters={"a": 1}), (("corner", "u(1, 1)"),))
BATCH = [Run(Settings(n=6, m=10), (("a", 3.0),))]
WITHOUT_RNN_LAB = "import sys; sys.modules['rnn_core'] = None; from distributed.cli.dask_worker import main; main()"


@pytest.fixture
def dask(tmp_path):
    """A scheduler in this process, with no workers until it is scaled."""
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "local_directory": tmp_path}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as cluster:
        yield cluster


def rows(dask, said):
    with closing(Cluster(dask.scheduler_address, said.append)) as cluster:
        return list(run_batches(TASK, [BATCH], cluster))


def test_parameters_and_probes_reach_a_worker_that_joins_later(dask):
    said = []

    def start_a_worker(sentence):
        said.append(sentence)
        dask.scale(1)

    with closing(Cluster(dask.scheduler_address, start_a_worker)) as cluster:
        ((row,),) = run_batches(TASK, [BATCH], cluster)
    assert (row["param_a"], row["probe_corner"]) == pytest.approx((3, 3))
    assert said == ["The scheduler has no workers. The study goes on when one joins."]


def test_a_users_method_reaches_a_worker_with_its_function(dask):
    def monomials(points, settings):
        x, y = points.T
        return torch.stack([x**0, x, y, x * y], dim=1)

    dask.scale(1)
    run = Run(Settings(Method("Bilinear", features=monomials), n=6, m=4), (("a", 3.0),))
    with closing(Cluster(dask.scheduler_address, print)) as cluster:
        ((row,),) = run_batches(TASK, [[run]], cluster)
    assert (run_of(row), row["probe_corner"]) == (run, pytest.approx(3))


def test_a_worker_without_rnn_lab_is_named(dask, tmp_path):
    options = ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-c", WITHOUT_RNN_LAB, dask.scheduler_address, *options, "--local-directory", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as worker:
        try:
            with pytest.raises(WorkersError, match=r"worker tcp://127.0.0.1:\d+ cannot import RNN Lab"):
                rows(dask, [])
        finally:
            worker.kill()


def test_a_worker_with_another_rnn_lab_is_named(dask, monkeypatch):
    dask.scale(1)
    monkeypatch.setattr("rnn_core.study.cluster.__version__", "9.9")
    with pytest.raises(WorkersError, match=r"has RNN Lab .* Install RNN Lab 9.9"):
        rows(dask, [])


def failing_with(error, monkeypatch):
    """Makes every task end in this error. Returns the list of the tasks."""
    tasks = []

    def submit(client, *arguments, **keywords):
        tasks.append(Future())
        tasks[-1].set_exception(error)
        return tasks[-1]

    monkeypatch.setattr(distributed.Client, "submit", submit)
    return tasks


def killed():
    return distributed.KilledWorker("task", SimpleNamespace(address="tcp://127.0.0.1:1"), 3)


def test_a_batch_that_dask_has_given_up_on_is_not_sent_again(dask, monkeypatch):
    tasks = failing_with(killed(), monkeypatch)
    with pytest.raises(WorkersError, match=r"died 4 times.*memory"):
        rows(dask, [])
    assert len(tasks) == 1


def test_mixed_versions_are_announced_and_then_blamed(dask, monkeypatch):
    def report(version):
        return {"packages": {"python": "3.11.7.final.0", "distributed": version}}

    versions = {"client": report("2026.1.0"), "scheduler": report("2026.1.0"), "workers": {"w": report("2025.1.0")}}
    monkeypatch.setattr(distributed.Client, "get_versions", lambda client: versions)
    failing_with(killed(), monkeypatch)
    said = []
    with pytest.raises(WorkersError, match=r"the worker w has Dask 2025\.1\.0") as failure:
        rows(dask, said)
    assert "memory" not in str(failure.value)
    assert "the worker w has Dask 2025.1.0" in said[-1]


def test_a_scheduler_that_does_not_understand_us_is_not_called_unreachable(dask, monkeypatch):
    """Dask 2025.1 answers so. A client that is left open would hang when Python exits."""
    clients = []

    async def ask_for_identity(client, **arguments):
        clients.append(client)
        raise TypeError("Scheduler.identity() got an unexpected keyword argument 'n_workers'")

    monkeypatch.setattr(distributed.Client, "_update_scheduler_info", ask_for_identity)
    with pytest.raises(InputError, match=r"answers, but.*another version"):
        Cluster(dask.scheduler_address, print)
    assert {client.status for client in clients} == {"closed"}
