"""One problem by several methods: each one's error and pictures, and how they change with its size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from rnn_core.errors import InputError
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.reports import pictures
from rnn_core.reports.curve_runs import at_widest, curve_through
from rnn_core.reports.pictures import Picture
from rnn_core.solver.methods import method_of
from rnn_core.solver.newton import NoSolutionError
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution, exact_values, solve_together, values_together
from rnn_core.solver.spaces import space_of

MOST_POINTS = 60_000  # more collocation points than this would only fill the map

_NOWHERE = np.empty((0, 2), np.uint16)
_GAP_SAFETY = 3.0  # what the estimate itself allows for the gap between two solves


@dataclass(frozen=True)
class Frame:
    """One solve, ready to draw.

    size: M for a method that fits M features, and otherwise the number of unknowns.
    seconds: the time of the solve. Solves that shared their work have a share each.
    error: the relative L² error, or without an exact solution its estimate.
    errors: û − u, where u is known.
    patches: two opposite corners of each patch, as `pictures.positions`.
    """

    size: int
    seconds: float
    error: float
    values: Picture
    errors: Picture | None
    patches: NDArray[np.uint16]


@dataclass(frozen=True)
class Outcome:
    """The solve that was asked for, and those that came with it: smaller networks, or its own earlier stages.

    points: the collocation points, as `pictures.positions`. There are none if there would be too many.
    remarks: those of the solution, such as that a limit ended the solve, or that its data was balanced.
    """

    frame: Frame
    points: NDArray[np.uint16]
    remarks: tuple[str, ...]
    smaller: tuple[Frame, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """Everything by method, in the order of `runs`. A method has either an outcome or a refusal.

    other_sizes: the frames of further solves, at other values of M.
    """

    problem: Problem
    runs: dict[str, Settings]
    outcomes: dict[str, Outcome]
    refusals: dict[str, str]
    other_sizes: dict[str, tuple[Frame, ...]] = field(default_factory=dict)

    @property
    def errors(self) -> dict[str, float]:
        return {method: outcome.frame.error for method, outcome in self.outcomes.items()}

    @property
    def remarks(self) -> list[str]:
        """Each one once, since those about the problem come with every method."""
        return list(dict.fromkeys(remark for outcome in self.outcomes.values() for remark in outcome.remarks))

    @property
    def networks(self) -> list[Settings]:
        """The runs of one network that were solved."""
        return [self.runs[method] for method in self.outcomes if method_of(method).is_one_network]

    def frames(self, method: str) -> list[Frame]:
        """All that is known of a method, by rising size."""
        outcome = self.outcomes[method]
        known = (*outcome.smaller, *self.other_sizes.get(method, ()), outcome.frame)
        by_size = {frame.size: frame for frame in known}
        return [by_size[size] for size in sorted(by_size)]


def compare(problem: Problem, runs: Sequence[Settings]) -> list[Outcome | str]:
    """For runs of one network that differ in method alone: each outcome, or why there is none.

    The methods share their features, and each has exactly the numbers that `solve` gives. A run at the end of its
    curve against M brings the rest of that curve, from the same factorisation if the problem is linear.
    """
    try:
        return [*_together(problem, runs)]
    except NoSolutionError:  # that is the problem's doing, and no method's
        raise
    except InputError as refusal:
        if len(runs) == 1:
            return [str(refusal)]
    return [compare(problem, [run])[0] for run in runs]


def _together(problem: Problem, runs: Sequence[Settings]) -> list[Outcome]:
    smaller = []
    for run in runs:
        if run == at_widest(run):
            smaller += curve_through(run, "m", len(problem.domain.axes))[:-1]
    solutions = solve_together(problem, [*runs, *smaller])
    values = values_together(solutions, apart=len(runs))
    exact = exact_values(problem)
    outcomes = []
    for run in runs:
        own = [i for i, solution in enumerate(solutions) if solution.settings.method == run.method]
        fields = [_Field.of(solutions[i], values[i]) for i in own]
        outcomes.append(_outcome(solutions[own[0]], fields[0], fields[1:], exact))
    return outcomes


def in_stages(problem: Problem, run: Settings, most_seconds: float = math.inf) -> Outcome | str:
    """The outcome of any other method, with its earlier rounds of refinement or of training, or why there is none.

    No round of refinement starts that is expected to end after `most_seconds`.
    """
    fields = []
    try:
        for solution in _rounds(problem, run, most_seconds if method_of(run.method).refines else math.inf):
            fields.append(_Field.of(solution, solution.values))
        return _outcome(solution, fields[-1], fields[:-1], exact_values(problem))
    except NoSolutionError:
        raise
    except InputError as refusal:
        return str(refusal)


def rough_frames(problem: Problem, runs: Sequence[Settings]) -> list[Frame | None]:
    """For each run, solved alone, a frame with coarse pictures, or None if it cannot be solved."""
    exact = exact_values(problem)
    frames: list[Frame | None] = []
    for run in runs:
        try:
            (solution,) = solve_together(problem, [run])
            found = _Field.of(solution, solution.values)
            frames.append(_Judge.of(solution, found, exact).frame(found, fine=False))
        except InputError:
            frames.append(None)
    return frames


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
    for fitted in space_of(run, problem).stages(problem, run):
        next_ends = fitted.seconds + 2 * (fitted.seconds - began)
        began = fitted.seconds
        if next_ends > most_seconds and fitted.residual > run.tolerance and fitted.limit is None:
            limit = f"Refinement stopped above its tolerance, since this server allows a solve {most_seconds:g} s."
            yield Solution.of(problem, run, replace(fitted, limit=limit))
            return
        yield Solution.of(problem, run, fitted)


@dataclass(frozen=True)
class _Field:
    """û on the test points, with the size, the time and the patches of its solve."""

    size: int
    seconds: float
    values: Array
    boxes: Array

    @classmethod
    def of(cls, solution: Solution, values: Array) -> "_Field":
        run = solution.settings
        size = run.m if method_of(run.method).rows else solution.unknowns
        return cls(size, solution.seconds, values, solution.fit.boxes)


@dataclass(frozen=True)
class _Judge:
    """What fields are measured against: the exact solution, or else a solve that has this `estimate`."""

    domain: Domain
    reference: Array
    norm: float
    estimate: float | None

    @classmethod
    def of(cls, solution: Solution, own: _Field, exact: Array | None) -> "_Judge":
        reference = own.values if exact is None else exact
        estimate = solution.estimate if exact is None else None
        return cls(solution.problem.domain, reference, rms(reference) or 1.0, estimate)

    def frame(self, found: _Field, fine: bool) -> Frame:
        domain = self.domain
        difference = found.values - self.reference
        error = _error(difference, self.norm, self.estimate)
        errors = pictures.of_errors(domain, difference, fine) if self.estimate is None else None
        patches = pictures.positions(domain, found.boxes[:, :2], found.boxes[:, 2:]) if len(found.boxes) else _NOWHERE
        return Frame(found.size, found.seconds, error, pictures.of_values(domain, found.values, fine), errors, patches)


def _outcome(solution: Solution, own: _Field, smaller: Sequence[_Field], exact: Array | None) -> Outcome:
    judge = _Judge.of(solution, own, exact)
    earlier = tuple(judge.frame(found, fine=False) for found in smaller)
    return Outcome(judge.frame(own, fine=True), _points(solution), solution.remarks, earlier)


def _error(difference: Array, size: float, estimate: float | None) -> float:
    """The relative error, from the difference to a reference of this size. An exact reference has no `estimate`."""
    gap = rms(difference) / size
    return gap if estimate is None else estimate + _GAP_SAFETY * gap


def _points(solution: Solution) -> NDArray[np.uint16]:
    groups = solution.fit.fitted_points()
    if not 0 < sum(points.size for points in groups) <= MOST_POINTS:
        return _NOWHERE
    x = np.concatenate([points.flat(points.x) for points in groups])
    y = np.concatenate([points.flat(points.y) for points in groups])
    return pictures.positions(solution.problem.domain, x, y)


def exact_picture(problem: Problem) -> Picture | None:
    exact = exact_values(problem)
    return None if exact is None else pictures.of_values(problem.domain, exact, fine=True)
