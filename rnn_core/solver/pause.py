"""Places in a long computation where its caller may stop it, run something shorter first, or follow its progress."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_hook: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)
_listener: ContextVar[Callable[[float, str], None] | None] = ContextVar("listener", default=None)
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


@contextmanager
def time_limit(seconds: float, refusal: Exception) -> Iterator[None]:
    """Raise the refusal at the first pause after this much work. The caller's own hook is still called."""
    outer = _hook.get()
    deadline = clock() + seconds

    def hook() -> None:
        if clock() > deadline:
            raise refusal
        if outer:
            outer()

    with on_pause(hook):
        yield


def report_progress(share: float, doing: str) -> None:
    """Tell the caller, if it listens, that this share of a long step is done. `doing` names the step for a person."""
    if listener := _listener.get():
        listener(share, doing)


@contextmanager
def on_progress(listener: Callable[[float, str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
