"""What a search is asked for, and how it reports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings


@dataclass(frozen=True)
class Step:
    """One solve or one round of refinement: its settings, its relative residual, and the seconds so far."""

    settings: Settings
    residual: float
    seconds: float


@dataclass(frozen=True)
class Goal:
    """`allowed` says which settings the caller's own limits let through."""

    tolerance: float | None
    time_budget: float | None
    progress: Callable[[Step], object] | None
    allowed: Callable[[Settings], bool]
    start: float = field(default_factory=clock)

    @property
    def seconds_left(self) -> float:
        return (self.time_budget or math.inf) - (clock() - self.start)

    def report(self, settings: Settings, residual: float) -> None:
        if self.progress:
            self.progress(Step(settings, residual, clock() - self.start))
