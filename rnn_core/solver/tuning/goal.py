"""What a caller asks of `tune`, and how a search reports its progress."""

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
    """The arguments of one call of `tune`, and the time at which it began.

    allowed: tells whether the caller's own limits on size, such as a server's, let a solve with these settings run.
    """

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
