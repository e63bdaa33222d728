"""Keeping the BLAS of NumPy and SciPy to one thread while patches are solved.

On matrices of a few hundred columns its threads cost more than they gain: a pivoted QR is six times slower on two.
They also spin, which starves a server's other work. Large fronts use torch, whose threads the caller controls.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_limits = ExitStack()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(internal_api="openblas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so it holds from the first thread that enters until the last leaves."""
    global _users
    with _lock:
        if not _users:
            _limits.enter_context(_libraries().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limits.close()
