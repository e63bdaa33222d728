"""A Dask cluster as `Workers`. Dask is an optional extra, imported only here."""

import logging
from concurrent.futures import BrokenExecutor, CancelledError, Future

from rnn_core.problem.errors import InputError, shown
from rnn_core.problem.problem import Problem
from rnn_core.study.executors import Batch, WorkersError
from rnn_core.study.runs import Row, run_batch
from rnn_core.version import __version__

CONNECT_SECONDS = 10


class Cluster:
    """Dask gives the batches of a lost worker to another, and workers may join at any time."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask. In RNN Lab's folder, run: pip install '.[cluster]'") from None
        # Every failure is reported once, in plain words, instead of as Dask's logged tracebacks.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {shown(address)} ({error}). "
                "Check that it runs, and give its address as tcp://host:8786."
            ) from None

    def submit(self, problem: Problem, batch: Batch) -> Future[list[Row]]:
        from distributed import KilledWorker

        future: Future[list[Row]] = Future()

        def settle(task: Future[list[Row]]) -> None:
            try:
                future.set_result(task.result())
            except (KilledWorker, CancelledError) as error:
                future.set_exception(BrokenExecutor(str(error)))
            except Exception as error:
                future.set_exception(WorkersError(f"A Dask worker failed with {type(error).__name__}: {error}"))

        self._check_connection()
        # One bound object, or Dask would search the batch for tasks and take each Settings apart.
        self._client.submit(_Task(problem, batch, __version__), pure=False).add_done_callback(settle)
        return future

    def threads(self) -> int:
        self._check_connection()
        try:
            return sum(self._client.nthreads().values())
        except OSError:
            raise _lost() from None

    def capacity(self) -> int:
        return 2 * max(1, self.threads())

    def close(self) -> None:
        self._client.close()

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise _lost()


class _Task:
    def __init__(self, problem: Problem, batch: Batch, version: str) -> None:
        self.problem, self.batch, self.version = problem, batch, version

    def __call__(self) -> list[Row]:
        if self.version != __version__:
            raise RuntimeError(f"it has RNN Lab {__version__}. Install {self.version}, which each row would name.")
        return run_batch(self.problem, self.batch)


def _lost() -> WorkersError:
    return WorkersError("The connection to the Dask scheduler was lost. Check that it runs, and that it has RNN Lab.")
