"""Race RNN-Patches against adaptive finite elements by NGSolve, from the problem to an error of 1e-10.

Each side tries several settings on the same threads, and its quickest counts. Meshing and refining are timed, and
measuring the error is not. NGSolve stops at the first mesh that is good enough; RNN-Patches gets the loosest of a few
tolerances that is. From one solve to the next, either side keeps only its formulas and its quadrature rules.

That gives both sides hindsight. So the plain call `tune(problem, level)`, with its estimate, is timed as well.
"""

import argparse
import math
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import geometric_mean, median
from typing import TypeVar

import torch

from benchmarks.elements import adaptive
from benchmarks.elements.equations import source_of
from benchmarks.problems.named import NAMED
from benchmarks.problems.truth import ClosedForm, Function
from benchmarks.report import Targets, table
from benchmarks.solvers import clear_caches
from benchmarks.timing import settle
from rnn_core import Problem, Settings, tune
from rnn_core.solver.solution import Solution
from rnn_core.solver.spaces import space_of

Item = TypeVar("Item")

LEVEL = 1e-10
MOST_MEAN_RATIO = 0.5
MOST_RATIO = 3

ORDERS = (12, 9, 14, 18, 6)  # the likeliest first, since a run is given up once it is slower than the best
PATCHES = (  # the weights' bound widens with M by itself
    Settings("patches", m=200, n=20),
    Settings("patches", m=400, n=27),
    Settings("patches", m=140, n=16),
)
_TOLERANCES = (100, 10, 1, 0.1, 0.01)  # times the level; the search starts in the middle
_ERROR_POINTS = 3000
_REPEATED_SECONDS = 1.0  # a winner quicker than this is timed again, in turns with the other side's
_REPEATS = 5


@dataclass(frozen=True)
class Course:
    """A named problem, the error to reach, and the seconds after which a run is given up."""

    name: str
    level: float = LEVEL
    patience: float = 8.0
    singular_corner: bool = False


COURSES = (
    Course("smooth"),
    Course("nist4a"),
    Course("nist4b"),
    Course("nist9a"),
    Course("waves"),
    Course("nist2", singular_corner=True),
    Course("helmholtz"),
    Course("nist6-thin"),
    Course("holes"),
    Course("inclusion"),
    Course("plate-holes"),
    Course("ring-plate"),
    Course("nist9b", level=1e-6, patience=15.0),  # neither side reaches 1e-10 in reasonable time
)


@dataclass(frozen=True)
class Lap:
    """One run, as far as it got. `again(seconds)` repeats it with that much patience."""

    label: str
    seconds: float
    error: float
    reached: bool
    again: Callable[[float], "Lap"]

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.reached, self.seconds if self.reached else self.error

    def cell(self) -> str:
        return f"{self.seconds:.3g} s" if self.reached else f"only {self.error:.0e} in {self.seconds:.3g} s"


class Race:
    def __init__(self, course: Course) -> None:
        self.course = course
        self.named = NAMED[course.name]
        assert isinstance(self.named.truth, ClosedForm)
        self.truth = replace(self.named.truth, points=_ERROR_POINTS)
        # A problem that is read from its pickle has been checked, but holds nothing that was computed from it.
        self.pickled_problem = pickle.dumps(self.named.description.problem())

    def results(self) -> tuple[Lap, Lap]:
        """Our best lap, and NGSolve's."""
        winners = [self._best([partial(self._loosest, settings) for settings in PATCHES]), self._best(self._peers())]
        times: list[list[float]] = [[winner.seconds] for winner in winners]
        for _ in range(_REPEATS - 1):
            for winner, seconds in zip(winners, times, strict=True):
                if winner.reached and winner.seconds < _REPEATED_SECONDS:
                    seconds.append(winner.again(math.inf).seconds)
        ours, peer = (replace(winner, seconds=median(seconds)) for winner, seconds in zip(winners, times, strict=True))
        return ours, peer

    def tuned(self) -> Lap:
        """What a user gets. A quick call is timed three times, and the median counts."""
        laps = [self._tune(math.inf)]
        if laps[0].seconds < _REPEATED_SECONDS:
            laps += [self._tune(math.inf) for _ in range(2)]
        return sorted(laps, key=lambda lap: lap.seconds)[len(laps) // 2]

    def _tune(self, patience: float) -> Lap:
        problem: Problem = pickle.loads(self.pickled_problem)
        clear_caches()
        settle()
        start = time.perf_counter()
        solution = tune(problem, self.course.level)
        seconds = time.perf_counter() - start
        error = self.truth.error(solution)
        return Lap("tune", seconds, error, error <= self.course.level, self._tune)

    def _best(self, runs: list[Callable[[float], Lap]]) -> Lap:
        laps: list[Lap] = []
        for run in runs:
            patience = min([self.course.patience, *(lap.seconds for lap in laps if lap.reached)])
            laps.append(run(patience))
            print(f"{self.course.name:12} {laps[-1].label:48} {laps[-1].cell()}", file=sys.stderr)
        return min(laps, key=lambda lap: lap.rank)

    def _peers(self) -> list[Callable[[float], Lap]]:
        description = self.named.description
        source = source_of(description) if description.exact and description.source is None else None
        ways = {f"order {order}": partial(adaptive.bisecting, description, source, order) for order in ORDERS}
        if self.course.singular_corner:
            ways = {"rising order, graded mesh": partial(adaptive.graded, description, source)} | ways
        return [partial(self._peer, label, way) for label, way in ways.items()]

    def _peer(self, label: str, way: Callable[[], Iterator[Function]], patience: float) -> Lap:
        settle()
        with adaptive.threads(torch.get_num_threads()):
            for solution, seconds in _timed(way(), patience):
                error = self.truth.error(solution)
                lap = Lap(label, seconds, error, error <= self.course.level, partial(self._peer, label, way))
                if lap.reached:
                    break
        return lap

    def _loosest(self, settings: Settings, patience: float) -> Lap:
        """Loosen the tolerance while the level is reached, or tighten it until it is."""
        ladder = [replace(settings, tolerance=factor * self.course.level) for factor in _TOLERANCES]
        middle = len(ladder) // 2
        laps = [self._ours(ladder[middle], patience)]
        loosening = laps[0].reached
        for rung in reversed(ladder[:middle]) if loosening else ladder[middle + 1 :]:
            if laps[-1].reached != loosening or (not loosening and laps[-1].seconds > patience / 2):
                break
            laps.append(self._ours(rung, patience))
        return min(laps, key=lambda lap: lap.rank)

    def _ours(self, settings: Settings, patience: float) -> Lap:
        problem: Problem = pickle.loads(self.pickled_problem)
        clear_caches()
        settle()
        ((fitted, seconds),) = deque(_timed(space_of(settings).stages(problem, settings), patience), maxlen=1)
        error = self.truth.error(Solution.of(problem, settings, fitted))
        label = f"M = {settings.m}, N = {settings.n}, tolerance {settings.tolerance:.0e}"
        return Lap(label, seconds, error, error <= self.course.level, partial(self._ours, settings))


def _timed(stages: Iterator[Item], patience: float) -> Iterator[tuple[Item, float]]:
    """Each stage with the seconds spent on all so far, until those pass `patience`. The caller's time is left out."""
    seconds = 0.0
    start = time.perf_counter()
    for stage in stages:
        seconds += time.perf_counter() - start
        yield stage, seconds
        if seconds > patience:
            return
        start = time.perf_counter()


def ratio_cell(ours: Lap, peer: Lap) -> str:
    ratio = f"{ours.seconds / peer.seconds:.2f}"
    if ours.reached:
        return ratio if peer.reached else f"below {ratio}"
    return "only NGSolve reaches it" if peer.reached else "neither reaches it"


def main() -> None:
    courses = {course.name: course for course in COURSES}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.adaptive_race", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PROBLEM", help=f"of {', '.join(courses)}; default: all")
    names = parser.parse_args().names or list(courses)
    if unknown := set(names) - set(courses):
        parser.error(f"not in the race: {', '.join(unknown)}")

    targets = Targets()
    ratios = []
    tuned_ratios = []
    rows = [["Problem", "NGSolve", "`tune`", "Ratio", "Best settings", "Ratio", "Those settings", "NGSolve's best"]]
    for name in names:
        race = Race(courses[name])
        ours, peer = race.results()
        tuned = race.tuned()
        title = race.named.title
        if race.course.level != LEVEL:
            title += f", to {race.course.level:g}"
        else:
            ratios.append(ours.seconds / peer.seconds if ours.reached else math.inf)
            tuned_ratios.append(tuned.seconds / peer.seconds if tuned.reached else math.inf)
            targets.at_most(f"{title}, our time over NGSolve's", ratios[-1], MOST_RATIO)
        times = [peer.cell(), tuned.cell(), ratio_cell(tuned, peer), ours.cell(), ratio_cell(ours, peer)]
        rows.append([title, *times, ours.label, peer.label])
    print(table(rows), end="\n\n")
    if ratios:
        mean = geometric_mean(ratios)
        targets.at_most("The geometric mean of the ratios", mean, MOST_MEAN_RATIO)
        print(
            f"Over the {len(ratios)} races to {LEVEL:g}, the ratio's geometric mean is {mean:.2f}, and its largest "
            f"{max(ratios):.2f}. Through tune they are {geometric_mean(tuned_ratios):.2f} and {max(tuned_ratios):.2f}. "
            f"Threads: {torch.get_num_threads()}.\n"
        )
    print(targets.summary())


if __name__ == "__main__":
    main()
