"""One search for every contestant's best settings: the quickest that reach the target, or else the most accurate.

It climbs through the sizes in long strides, tuning the other settings at each. Once the target is reached it comes
down again size by size, for as long as tuning still reaches it.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import Any

from benchmarks.peers.cases import Case
from benchmarks.peers.contestant import Contestant, Field

TARGET = 1e-12

_STRIDE = 5
# Only the first knob is tuned where solves are slower than _QUICK seconds and errors are still above _NEAR.
_QUICK = 0.02
_NEAR = 1e-9


@dataclass(frozen=True)
class Effort:
    seeds: int
    slowest: float  # seconds: the climb ends at a solve this long


@dataclass(frozen=True, eq=False)
class Trial:
    """`errors` has one for each seed. `seconds` is rough: it only steers the search."""

    contestant: Contestant
    size: int
    knobs: dict[str, Any]
    errors: list[float]
    seconds: float

    @property
    def error(self) -> float:
        return median(self.errors)

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.error, TARGET), self.seconds


def run(case: Case, contestant: Contestant, size: int, knobs: dict[str, Any], seed: int = 0) -> Field:
    return contestant.solve(case.problem, size, **knobs, **({"seed": seed} if contestant.random else {}))


def search(case: Case, contestant: Contestant, effort: Effort) -> list[Trial]:
    """Every trial that was run with all its seeds."""
    tuner, sizes = _Tuner(case, contestant, effort), contestant.sizes
    errors: list[float] = []
    for top in range(0, len(sizes), _STRIDE):
        best = tuner.reach(sizes[top])
        errors.append(best.error)
        if best.error <= TARGET:
            break
        stalled = len(errors) > 2 and errors[-3] < min(_NEAR, 2 * min(errors[-2:]))  # rounding has set a floor
        if stalled or best.seconds > effort.slowest:
            return tuner.trials
    else:
        return tuner.trials
    misses = 0
    for size in reversed(sizes[:top]):
        trial = tuner.reach(size)
        best, misses = (trial, 0) if trial.error <= TARGET else (best, misses + 1)
        if misses == 2:  # errors do not fall steadily with the size, so one miss is not the end
            break
    tuner.improve(best)  # at the smallest size that will do, fewer points may do too
    return tuner.trials


def front(trials: Iterable[Trial]) -> list[Trial]:
    """The trials that are more accurate than every quicker one, quickest first."""
    best: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: trial.seconds):
        if not best or trial.error < best[-1].error:
            best.append(trial)
    return best


class _Tuner:
    """Moves one knob at a time for as long as that helps, and carries the best values from size to size."""

    def __init__(self, case: Case, contestant: Contestant, effort: Effort) -> None:
        self.case, self.contestant = case, contestant
        self.seeds = range(effort.seeds if contestant.random else 1)
        self.knobs = {name: values[len(values) // 2] for name, values in contestant.knobs.items()}
        self.trials: list[Trial] = []

    def reach(self, size: int) -> Trial:
        """A trial of this size that reaches the target, or the nearest found."""
        trial = self._try(size, self.knobs)
        assert trial is not None
        return trial if trial.error <= TARGET else self.improve(trial)

    def improve(self, best: Trial) -> Trial:
        for name, values in self.contestant.knobs.items():
            start = best
            place = values.index(best.knobs[name])
            for onward in (values[:place][::-1], values[place + 1 :]):
                for value in onward:
                    trial = self._try(best.size, best.knobs | {name: value}, rival=best)
                    if trial is None or trial.rank >= best.rank:
                        break
                    best = trial
                if best is not start:
                    break
            if best.seconds > _QUICK and best.error > _NEAR:
                break
        self.knobs = best.knobs
        return best

    def _try(self, size: int, knobs: dict[str, Any], rival: Trial | None = None) -> Trial | None:
        """None if the first seed falls short of both the target and the rival's first seed."""
        errors = []
        times = []
        for seed in self.seeds:
            start = time.perf_counter()
            field = run(self.case, self.contestant, size, knobs, seed)
            times.append(time.perf_counter() - start)
            errors.append(self.case.error(field))
            if rival and errors[0] > max(rival.errors[0], TARGET):
                return None
        self.trials.append(Trial(self.contestant, size, knobs, errors, min(times)))
        return self.trials[-1]
