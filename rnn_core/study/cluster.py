"""A Dask cluster as `Workers`. Dask is an optional extra, imported only here."""

import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Future
from typing import Any

from rnn_core.errors import InputError, shown
from rnn_core.study.executors import Batch, WorkersError, repeated_deaths
from rnn_core.study.run import Row
from rnn_core.study.task import Task
from rnn_core.version import __version__

CONNECT_SECONDS = 10

_SAME_EVERYWHERE = "Dask needs the same versions of itself and of Python everywhere."


class Cluster:
    """Dask gives the batches of a lost worker to another, and workers may join at any time.

    `say` is given each sentence that the user should see while the study goes on.
    """

    def __init__(self, address: str, say: Callable[[str], object]) -> None:
        self._client = _connect(address)
        self._say = say
        self._workers: set[str] | None = None
        self._mismatch = ""  # a sentence, once a part of the cluster was seen with other versions than ours
        self._closed = False
        self._fetching = threading.Lock()

    def submit(self, task: Task, batch: Batch) -> Future[list[Row]]:
        future: Future[list[Row]] = Future()

        def settle(remote: Future[list[Row]]) -> None:
            with self._fetching:
                if self._closed:
                    return
                try:
                    future.set_result(remote.result())
                except Exception as error:
                    future.set_exception(self._explained(error))

        self._check_connection()
        work = pickle.dumps((task, batch))
        self._client.submit(_by_value(), work, __version__, pure=False).add_done_callback(settle)
        return future

    def capacity(self) -> int:
        self._check_connection()
        try:
            threads = self._client.nthreads()
            if set(threads) != self._workers:
                self._meet(set(threads))
        except OSError:
            raise self._lost() from None
        return 2 * max(1, sum(threads.values()))

    def close(self) -> None:
        """A result that is fetched while the client closes never comes, and its thread would keep Python alive."""
        self._closed = True
        if self._fetching.acquire(timeout=CONNECT_SECONDS):
            self._fetching.release()
        self._client.close()

    def _meet(self, workers: set[str]) -> None:
        """Look at the cluster again, since workers have joined or left."""
        if self._workers and not workers and self._mismatch:
            raise WorkersError(f"Every Dask worker has left. {self._mismatch}")
        self._workers = workers
        if not workers:
            self._say("The scheduler has no workers. The study goes on when one joins.")
        mismatch = _mismatch(self._client.get_versions())
        if mismatch and mismatch != self._mismatch:
            self._mismatch = mismatch
            self._say(f"Warning: {mismatch}")

    def _explained(self, error: BaseException) -> Exception:
        from distributed import KilledWorker

        if isinstance(error, CancelledError):  # as when the connection to the scheduler broke, and came back
            return BrokenExecutor(str(error))
        if self._mismatch:
            return WorkersError(f"A Dask worker failed with {type(error).__name__}. {self._mismatch}")
        if isinstance(error, KilledWorker):  # Dask has already tried it on other workers
            return repeated_deaths(error.allowed_failures + 1)
        if isinstance(error, ImportError):
            return WorkersError(str(error))
        return WorkersError(f"A Dask worker failed with {type(error).__name__}: {error}")

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> WorkersError:
        return WorkersError(f"The connection to the Dask scheduler was lost. {self._mismatch or 'Check that it runs.'}")


def _connect(address: str) -> Any:
    try:
        import distributed
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError('A scheduler needs Dask. In RNN Lab\'s folder, run: pip install ".[cluster]"') from None
    # Every failure is reported once, in plain words, instead of as Dask's logged tracebacks.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", category=VersionMismatchWarning)

    class Client(distributed.Client):
        def start(self, **options: Any) -> None:
            """One that failed to start would otherwise close as Python exits, and hang there."""
            try:
                super().start(**options)
            except Exception:
                self.close()
                raise

    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {shown(address)} ({error}). "
            "Check that it runs, and give its address as tcp://host:8786."
        ) from None
    except (TypeError, KeyError, AttributeError, ImportError) as error:
        raise InputError(
            f"The scheduler at {shown(address)} answers, but not as Dask {distributed.__version__} expects ({error}). "
            f"It most likely has another version. {_SAME_EVERYWHERE}"
        ) from None


def _mismatch(versions: Mapping[str, Any]) -> str:
    """A sentence on the first part of the cluster whose versions are not this machine's, or "" if there is none."""

    def described(report: Mapping[str, Any]) -> str:
        packages = report["packages"]
        python = ".".join(packages["python"].split(".")[:2])
        return f"Dask {packages['distributed']} on Python {python}"

    ours = described(versions["client"])
    others = {"the scheduler": versions["scheduler"]}
    others |= {f"the worker {address}": report for address, report in versions["workers"].items()}
    for who, report in others.items():
        if isinstance(report, Mapping) and described(report) != ours:
            return f"This command has {ours}, but {who} has {described(report)}. {_SAME_EVERYWHERE}"
    return ""


def _by_value() -> Callable[[bytes, str], Any]:
    """The function that workers run.

    A local function travels as code and not by its name, and the work travels as bytes. So the scheduler needs no
    RNN Lab, and a worker that lacks it can say so: if it could not unpickle its task, it would leave without a word.
    """

    def run_on_worker(work: bytes, version: str) -> Any:
        import pickle

        from distributed import get_worker

        try:
            from rnn_core.study.rows import run_batch
            from rnn_core.version import __version__ as installed
        except ImportError as error:
            fault = f"cannot import RNN Lab ({error})"
        else:
            if installed == version:
                return run_batch(*pickle.loads(work))
            fault = f"has RNN Lab {installed}"
        raise ImportError(f"The Dask worker {get_worker().address} {fault}. Install RNN Lab {version} on it.")

    return run_on_worker
