"""Places in a long computation where its caller may stop it, or run something shorter first."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_hook: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)
_paused: ContextVar[float] = ContextVar("paused", default=0.0)


def pause() -> None:
    """Call the caller's hook, if there is one. The hook stops the computation by raising."""
    if hook := _hook.get():
        before = _paused.get()
        start = time.perf_counter()
        hook()
        _paused.set(before + time.perf_counter() - start)


def clock() -> float:
    """Seconds, on a clock that stands still during pauses."""
    return time.perf_counter() - _paused.get()


@contextmanager
def on_pause(hook: Callable[[], None]) -> Iterator[None]:
    token = _hook.set(hook)
    try:
        yield
    finally:
        _hook.reset(token)
