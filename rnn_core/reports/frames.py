"""What the Solve page draws of a solution on an interval or over time: frames of a field, and a probe's history."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Mask, Pair, Points
from rnn_core.operators import Array, Operator, Order
from rnn_core.problem.kinds import Kind
from rnn_core.problem.records import read_point, split
from rnn_core.solver.answers import fields, interval
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.answers.quantities import QUANTITIES, quantity_named
from rnn_core.solver.pause import pause, report_progress
from rnn_core.solver.solution import Solution

_FRAMES_ON_INTERVAL = 101
_FRAMES_IN_PLANE = 61
_EVEN_PLACES = 300  # along an interval. Its patches add at most as many again
_EACH_PATCH = 8
_LIVELY = 0.01  # of the largest change of u anywhere
_CELLS = 64**2  # about this many inside a plane domain


@dataclass(frozen=True)
class Frames:
    """values (times, places): a field at the inside `points`, which on an interval are all of them."""

    times: Array
    points: Points
    inside: Mask
    values: Array


def times_of(solution: Solution) -> Array:
    """A steady problem has the one time 0."""
    problem = solution.problem
    if problem.until is None:
        return np.zeros(1)
    return np.linspace(0, problem.until, _FRAMES_IN_PLANE if "y" in problem.domain.axes else _FRAMES_ON_INTERVAL)


def frames_on_interval(solution: Solution, name: str) -> Frames:
    """The places are even, and crowd further where the patches do, so that a thin layer shows."""
    problem = solution.problem
    span = problem.domain.box[0]
    in_patches = interval.samples(problem, solution.fit, span, None, _EACH_PATCH, panels=1)
    x = np.union1d(np.linspace(*span, _EVEN_PLACES + 1), in_patches[:: 1 + len(in_patches) // _EVEN_PLACES])
    x = x[np.append(np.diff(x) > 1e-12 * problem.domain.half[0], True)]
    times = times_of(solution)
    rows = []
    for time in _counted(times, "Drawing the frames"):
        points = problem.domain.from_xy(x, np.full(x.shape, interval.second_coordinate(problem, time)))
        rows.append(fields.field(problem, solution.fit, name, points))
    return Frames(times, points, np.ones(x.shape, dtype=bool), np.array(rows))


def frames_in_plane(solution: Solution, name: str) -> Frames:
    domain = solution.problem.domain
    aspect = np.clip(np.sqrt(domain.half[0] / domain.half[1]), 1 / 3, 3)
    across = np.sqrt(_CELLS / max(domain.fill, 0.25))
    s, t = ((2 * np.arange(count) + 1) / count - 1 for count in (round(across * aspect), round(across / aspect)))
    grid = domain.from_mapped(s[:, None], t[None, :])
    inside = domain.covers(grid.s, grid.t, 0.0)
    return Frames(times_of(solution), grid, inside, _through_time(solution, name, grid.where(inside)))


def _through_time(solution: Solution, name: str, points: Points) -> Array:
    """(times, points): a quantity in the plane. Each derivative in it is evaluated once, for all the times."""
    fit: Any = solution.fit
    times = times_of(solution)
    quantity = quantity_named(name, solution.problem)
    derivatives: dict[Order, Array] = {}

    def apply(frame: int, operator: Operator, _: Points) -> Array:
        total = np.zeros(points.size)
        for order, factor in operator.items():
            if order not in derivatives:
                derivatives[order] = fit.frames(times, points, {order: 1.0})
            total += factor * derivatives[order][frame]
        return total

    report_progress(0.0, "Drawing the frames")
    with np.errstate(all="ignore"):
        return np.array(
            [quantity.compute(solution.problem, partial(apply, frame), points) for frame in range(len(times))]
        )


def lively_place(solution: Solution, usual: Pair) -> Pair:
    """The usual place, unless u hardly changes there, as on a line of symmetry. Then one where it changes most."""
    problem = solution.problem
    domain = problem.domain
    points, _ = domain.gauss_points(6)
    places = [usual]
    for place in zip(points.flat(points.x).tolist(), points.flat(points.y).tolist(), strict=True):
        x, y = (round(v, 2 - math.floor(math.log10(2 * half))) for v, half in zip(place, domain.half, strict=True))
        if domain.contains(np.array([x]), np.array([y])).all():
            places.append((x, y))
    xs, ys = np.array(places).T
    if problem.kind is Kind.EVOLUTION:
        values = _through_time(solution, "u", domain.from_xy(xs, ys))
    else:
        values = solution(xs, t=times_of(solution)[::5, None])
    changes = np.nan_to_num(np.ptp(values, axis=0), posinf=0.0)
    return usual if changes[0] >= _LIVELY * changes.max() else places[int(changes.argmax())]


def history(solution: Solution, spelling: str) -> tuple[Array, Array]:
    """The times of the frames, and at each the value of a probe that names no time. It is NaN where infinite."""
    probe = read_probe(spelling)
    problem = solution.problem
    probe.check(problem)
    times = times_of(solution)
    values = np.empty(len(times))
    if problem.kind is Kind.EVOLUTION and probe.name in QUANTITIES and len(split(probe.argument, ",")) == 2:
        place = read_point(probe.argument, "The probe's point", problem.parameters)
        values = _through_time(solution, probe.name, problem.domain.from_xy(*np.array(place)[:, None]))[:, 0]
    else:
        for frame, time in enumerate(_counted(times, f"Reading {probe.name} at each time")):
            arguments = ", ".join(filter(None, [probe.argument, f"t={time!r}"]))
            values[frame] = read_probe(f"{probe.name}({arguments})").measure(solution)
    return times, np.where(np.isfinite(values), values, np.nan)


def _counted(times: Array, doing: str) -> Iterator[float]:
    for index, time in enumerate(times.tolist()):
        pause()
        report_progress(index / len(times), doing)
        yield time
