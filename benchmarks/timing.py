"""Median times of several callables, measured warm and in turns, so that drift in the machine hits all alike."""

import gc
import time
from collections.abc import Callable, Mapping
from statistics import median
from typing import TypeVar

Key = TypeVar("Key")

_TURN_SECONDS = 0.02  # a quick call is repeated for about this long in each turn
_SLOW_SECONDS = 0.1  # beside a call this long, waking threads and filling caches cost nothing
_NAP_SECONDS = 0.005
_MOST_NAPS = 100


def median_seconds(calls: Mapping[Key, Callable[[], object]], rounds: int = 5) -> dict[Key, float]:
    """The median time of each call over `rounds` turns, after one call of each that is not counted."""
    slow = {key: _seconds(call) > _SLOW_SECONDS for key, call in calls.items()}
    turns: dict[Key, list[float]] = {key: [] for key in calls}
    for _ in range(rounds):
        for key, call in calls.items():
            settle()
            if not slow[key]:
                call()  # wakes the threads that this call uses
            samples = [_seconds(call)]
            while sum(samples) < _TURN_SECONDS:
                samples.append(_seconds(call))
            turns[key].append(median(samples))
    return {key: median(times) for key, times in turns.items()}


def settle() -> None:
    """Wait until this process is idle.

    OpenBLAS and OpenMP keep separate teams of threads, which spin for up to a tenth of a second after their work.
    A call that uses one team while the other spins has lost some of its cores.
    """
    for _ in range(_MOST_NAPS):
        before = time.process_time()
        time.sleep(_NAP_SECONDS)
        if time.process_time() - before < _NAP_SECONDS / 5:
            return


def _seconds(call: Callable[[], object]) -> float:
    collecting = gc.isenabled()
    gc.disable()  # a collection would charge this call for the garbage of all
    try:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start
    finally:
        if collecting:
            gc.enable()
