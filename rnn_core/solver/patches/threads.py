"""Keeping the BLAS of NumPy and SciPy to one thread while patches are solved.

On matrices of a few hundred columns its threads cost more than they gain: a pivoted QR is six times slower on two.
They also spin, which starves a server's other work. Large fronts use torch, whose threads the caller controls.

OpenBLAS has two kinds of build. With OpenMP, as on ARM, each thread has a limit of its own. Otherwise the whole process
has one limit, and threadpoolctl lets only the thread that set it lift it again.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_shared_limit = ExitStack()


@cache
def _libraries() -> tuple[ThreadpoolController, ThreadpoolController]:
    """The copies of OpenBLAS with a limit for each thread, and those with one for the process."""
    openblas = ThreadpoolController().select(internal_api="openblas")
    other_layers = [info["threading_layer"] for info in openblas.info() if info["threading_layer"] != "openmp"]
    return openblas.select(threading_layer="openmp"), openblas.select(threading_layer=other_layers)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Any number of threads may be inside at once. When the last has left, all limits are as they were."""
    for_each_thread, for_the_process = _libraries()
    with for_each_thread.limit(limits=1), _limit_process(for_the_process):
        yield


@contextmanager
def _limit_process(libraries: ThreadpoolController) -> Iterator[None]:
    """The first caller and the last may be different threads, so a third one both sets and lifts the limit."""
    global _users
    with _lock:
        if not _users:
            keeper = _shared_limit.enter_context(ThreadPoolExecutor(1, "blas-limit"))
            limit = keeper.submit(libraries.limit, limits=1).result()
            _shared_limit.callback(lambda: keeper.submit(limit.restore_original_limits).result())
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _shared_limit.close()
