"""`rnn-lab sweep` as real processes, which are interrupted and killed."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

from rnn_core import Settings, example, solve

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

SEEDS = 150
STUDY = f"""
[problem]
example = "1.1"
[settings]
method = ["rnn", "bp"]
n = 10
m = [10, 20]
hidden = [20]
seed = "1 to {SEEDS}"
"""
SWEEP = ("-c", "from rnn_core.cli import main; main()", "sweep", "study.toml", "--out", "runs.csv")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts Python in a process group of its own, which is ended after the test."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(STUDY)
    started = []

    def launch(*arguments, output=subprocess.PIPE):
        process = subprocess.Popen(
            [sys.executable, *arguments],
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            stdout=output,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # A shell starts background jobs with SIGINT ignored, which children would inherit.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(process)
        return process

    yield launch
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "The awaited state never came."
        time.sleep(0.005)


def saved():
    path = Path("runs.csv")
    return max(0, path.read_bytes().count(b"\n") - 1) if path.exists() else 0


def wait_for_rows(process, more=8):
    goal = saved() + more
    until(lambda: saved() >= goal or process.poll() is not None)
    assert process.poll() is None, process.stdout.read()


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def assert_complete(process):
    output = process.communicate(timeout=180)[0]
    assert process.returncode == 0, output
    assert "Traceback" not in output
    table = pd.read_csv("runs.csv")
    expected = [(method, m, seed) for method in ("bp", "rnn") for m in (10, 20) for seed in range(1, SEEDS + 1)]
    assert sorted(zip(table.method, table.m, table.seed, strict=True)) == expected
    assert set(table.status) == {"ok"}
    for row in table[::37].itertuples():
        settings = Settings(row.method, 10, row.m, hidden=(20,), seed=row.seed)
        assert row.error == pytest.approx(solve(example("1.1"), settings).error, rel=1e-6)
    return output


def test_kill_9_then_the_same_command_loses_and_doubles_nothing(start, tmp_path):
    process = start(*SWEEP)
    wait_for_rows(process)
    process.kill()
    process.wait()
    before, kept = (tmp_path / "runs.csv").read_bytes(), saved()
    assert 0 < kept < 4 * SEEDS
    assert f"{4 * SEEDS - kept} of them new" in assert_complete(start(*SWEEP))
    assert (tmp_path / "runs.csv").read_bytes().startswith(before)


def test_a_dead_worker_is_replaced_and_workers_end_with_their_parent(start):
    process = start(*SWEEP, "--workers", "2")
    wait_for_rows(process)
    first = workers_of(process)
    first[0].kill()
    until(lambda: not first[1].is_running() and len(workers_of(process)) == 2)
    wait_for_rows(process, more=24)
    second = workers_of(process)
    process.kill()
    process.communicate(timeout=180)  # returns only when every process that shares its output has ended
    assert len(second) == 2
    assert saved() < 4 * SEEDS
    assert_complete(start(*SWEEP))


def test_ctrl_c_stops_cleanly_even_while_workers_start(start):
    process = start(*SWEEP, "--workers", "2")
    until(lambda: len(workers_of(process)) == 2)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=180)[0]
    assert process.returncode == 130
    assert "same command to resume" in output
    assert "Traceback" not in output


def test_a_dask_worker_killed_mid_study_leaves_a_complete_table(start, tmp_path):
    distributed = pytest.importorskip("distributed")
    shared = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    shared += ("--scheduler-file", "scheduler.json")
    start("-m", "dask", "scheduler", "--port", "0", *shared, output=subprocess.DEVNULL)
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", "scratch", "--preload", "rnn_core")
    workers = [start("-m", "dask", "worker", *options, *shared, output=subprocess.DEVNULL) for _ in range(2)]
    path = tmp_path / "scheduler.json"
    until(lambda: path.exists() and path.read_text().endswith("}"))
    address = json.loads(path.read_text())["address"]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        process = start(*SWEEP, "--scheduler", address)
        wait_for_rows(process)
        until(lambda: all(client.processing().values()))
        workers[0].kill()
        assert saved() < 4 * SEEDS
        assert_complete(process)
        assert len(client.nthreads()) == 1
