"""One problem by several methods: each one's error and pictures, and how they change with its size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.reports import pictures
from rnn_core.reports.pictures import Picture
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.solution import Solution, exact_values, solve_together, values_together
from rnn_core.solver.spaces import space_of

MOST_POINTS = 60_000  # more collocation points than this would only fill the map

_NOWHERE = np.empty((0, 2), np.uint16)
_M_STEPS = 12
_N = (4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96)
_RM = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
_GAP_SAFETY = 3.0  # what the estimate itself allows for the gap between two solves


@dataclass(frozen=True)
class Frame:
    """One solve, ready to draw.

    size: M for one network, and the number of unknowns for RNN-Patches.
    error: the relative L² error, or without an exact solution its estimate.
    errors: û − u, where u is known.
    patches: two opposite corners of each patch, as `pictures.positions`.
    """

    size: int
    error: float
    values: Picture
    errors: Picture | None
    patches: NDArray[np.uint16]


@dataclass(frozen=True)
class Outcome:
    """The solve that was asked for, and the smaller ones that came with it.

    points: the collocation points, as `pictures.positions`. There are none if there would be too many.
    limit: a sentence, if a limit of size or time ended the solve.
    """

    frame: Frame
    seconds: float
    points: NDArray[np.uint16]
    limit: str | None
    smaller: tuple[Frame, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """Everything by method, in the order of `runs`. A method has either an outcome or a refusal.

    widest: for a network with a small M, its outcome at the M where the curves end.
    """

    problem: Problem
    runs: dict[str, Settings]
    outcomes: dict[str, Outcome]
    refusals: dict[str, str]
    widest: dict[str, Outcome] = field(default_factory=dict)

    @property
    def errors(self) -> dict[str, float]:
        return {method: outcome.frame.error for method, outcome in self.outcomes.items()}

    @property
    def limits(self) -> list[str]:
        return [outcome.limit for outcome in self.outcomes.values() if outcome.limit]

    @property
    def networks(self) -> list[Settings]:
        """The runs of one network that were solved."""
        return [self.runs[method] for method in self.outcomes if method != "patches"]

    def frames(self, method: str) -> list[Frame]:
        """All that is known of a method, by rising size."""
        outcome = self.outcomes[method]
        widest = self.widest.get(method, outcome)
        by_size = {frame.size: frame for frame in (*widest.smaller, widest.frame, outcome.frame)}
        return [by_size[size] for size in sorted(by_size)]


def compare(problem: Problem, runs: Sequence[Settings]) -> list[Outcome | str]:
    """For runs of one network that differ in method alone: each outcome, or why there is none.

    The methods share their features, and each has exactly the numbers that `solve` gives. A run at the end of its
    curve against M brings the rest of that curve, from the same factorisation.
    """
    try:
        return [*_together(problem, runs)]
    except InputError as refusal:
        if len(runs) == 1:
            return [str(refusal)]
    return [compare(problem, [run])[0] for run in runs]


def _together(problem: Problem, runs: Sequence[Settings]) -> list[Outcome]:
    smaller = []
    for run in runs:
        if run == at_widest(run):
            smaller += curve_through(run, "m")[:-1]
    solutions = solve_together(problem, [*runs, *smaller])
    values = values_together(solutions, apart=len(runs))
    exact = exact_values(problem)
    outcomes = []
    for run in runs:
        own = [i for i, solution in enumerate(solutions) if solution.settings.method == run.method]
        fields = [_Field(solutions[i].settings.m, values[i], solutions[i].fit.boxes) for i in own]
        outcomes.append(_outcome(solutions[own[0]], fields[0], fields[1:], exact))
    return outcomes


def refine(problem: Problem, run: Settings, most_seconds: float = math.inf) -> Outcome | str:
    """The outcome of RNN-Patches with its earlier rounds, or why there is none.

    No round starts that is expected to end after `most_seconds`.
    """
    fields = []
    try:
        for solution in _rounds(problem, run, most_seconds):
            fields.append(_Field(solution.fit.unknowns, solution.values, solution.fit.boxes))
        return _outcome(solution, fields[-1], fields[:-1], exact_values(problem))
    except InputError as refusal:
        return str(refusal)


def errors_by_unknowns(solution: Solution, estimate: float) -> dict[int, float]:
    """The error after each round that led to a solution by RNN-Patches, or without an exact solution its estimate.

    A solution does not keep its earlier rounds, so they are solved again.
    """
    problem = solution.problem
    exact = exact_values(problem)
    reference = solution.values if exact is None else exact
    size = rms(reference) or 1.0
    own_estimate = estimate if exact is None else None
    errors = {}
    for earlier in islice(_rounds(problem, solution.settings, math.inf), len(solution.history) - 1):
        errors[earlier.fit.unknowns] = _error(earlier.values - reference, size, own_estimate)
    errors[solution.fit.unknowns] = _error(solution.values - reference, size, own_estimate)
    return errors


def _rounds(problem: Problem, run: Settings, most_seconds: float) -> Iterator[Solution]:
    began = 0.0
    for fitted in space_of(run).stages(problem, run):
        next_ends = fitted.seconds + 2 * (fitted.seconds - began)
        began = fitted.seconds
        if next_ends > most_seconds and fitted.residual > run.tolerance and fitted.limit is None:
            limit = f"Refinement stopped above its tolerance, since this server allows a solve {most_seconds:g} s."
            yield Solution.of(problem, run, replace(fitted, limit=limit))
            return
        yield Solution.of(problem, run, fitted)


@dataclass(frozen=True)
class _Field:
    """û on the test points, with the size and the patches of its solve."""

    size: int
    values: Array
    boxes: Array


def _outcome(solution: Solution, own: _Field, smaller: Sequence[_Field], exact: Array | None) -> Outcome:
    domain = solution.problem.domain
    reference = own.values if exact is None else exact
    size = rms(reference) or 1.0
    estimate = solution.estimate if exact is None else None

    def frame(found: _Field, fine: bool) -> Frame:
        difference = found.values - reference
        error = _error(difference, size, estimate)
        errors = None if exact is None else pictures.of_errors(domain, difference, fine)
        patches = pictures.positions(domain, found.boxes[:, :2], found.boxes[:, 2:]) if len(found.boxes) else _NOWHERE
        return Frame(found.size, error, pictures.of_values(domain, found.values, fine), errors, patches)

    earlier = tuple(frame(found, fine=False) for found in smaller)
    return Outcome(frame(own, fine=True), solution.seconds, _points(solution), solution.limit, earlier)


def _error(difference: Array, size: float, estimate: float | None) -> float:
    """The relative error, from the difference to a reference of this size. An exact reference has no `estimate`."""
    gap = rms(difference) / size
    return gap if estimate is None else estimate + _GAP_SAFETY * gap


def _points(solution: Solution) -> NDArray[np.uint16]:
    groups = solution.fit.fitted_points()
    if sum(points.size for points in groups) > MOST_POINTS:
        return _NOWHERE
    x = np.concatenate([points.flat(points.x) for points in groups])
    y = np.concatenate([points.flat(points.y) for points in groups])
    return pictures.positions(solution.problem.domain, x, y)


def exact_picture(problem: Problem) -> Picture | None:
    exact = exact_values(problem)
    return None if exact is None else pictures.of_values(problem.domain, exact, fine=True)


def at_widest(run: Settings) -> Settings:
    """The run at the end of its curve against M."""
    return replace(run, m=max(run.m, Settings.m))


def curve_through(run: Settings, name: str) -> list[Settings]:
    """Runs that vary "m", "n" or "rm" around this one."""
    if name == "m":
        widest = at_widest(run).m
        return [replace(run, m=widest * step // _M_STEPS) for step in range(1, _M_STEPS + 1)]
    if name == "n":
        return [replace(run, n=n) for n in _N if n <= max(48, run.n)]
    least_doublings = 0 if run.hidden else 3  # one layer needs larger weights than two
    scale = 2.0 ** max(least_doublings, math.ceil(math.log2(run.rm / 1.5)))
    largest = FIELDS["rm"].bounds[1]
    return [replace(run, rm=rm * scale) for rm in _RM if rm * scale <= largest]
