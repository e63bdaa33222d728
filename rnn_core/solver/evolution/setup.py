"""What is worked out from a problem over time before there are any patches."""

import math
from dataclasses import dataclass

import numpy as np

from rnn_core.problem.keyed import values_of
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import reaction_of
from rnn_core.solver.evolution.instants import Instant, body_of
from rnn_core.solver.evolution.motion import Law
from rnn_core.solver.evolution.timeline import Timeline, timeline_of

_SHIFT = {1: 20.0, 2: 100.0}  # s, over until to that power


class Medium:
    """The coefficients of a problem over time, read at its test points.

    law: what they say of the motion. slowest: about the lowest λ above the floor.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.until is not None
        grid, inside = problem.domain.cells(32)
        points = grid.where(inside)
        layout = problem.layout
        # A region may be too small to hold a point of the grid.
        x, y = np.transpose([border.edge.place(0.4) for border in layout.borders])
        x, y = np.append(points.flat(points.x), x), np.append(points.flat(points.y), y)
        materials = np.append(layout.material_at(points), [border.inner for border in layout.borders])
        mass, stiffness, reaction = np.empty((3, len(x)))
        for index in np.unique(materials):
            own = materials == index
            equation = layout.materials[index].equation
            mass[own] = equation.mass(x[own], y[own])
            stiffness[own] = equation.stiffness(x[own], y[own])
            reaction[own] = reaction_of(equation)(x[own], y[own])
        has_mass = (mass > 0) & (stiffness > 0)
        mass, stiffness, reaction = mass[has_mass], stiffness[has_mass], reaction[has_mass]
        damping = problem.damping(x[has_mass], y[has_mass]) / mass if problem.damping else np.zeros(1)
        self.has_even_damping = bool(np.ptp(damping) <= 1e-12 * abs(damping).max())
        flows = [value for name, value in problem.equation.coefficients.items() if name.startswith("convection")]
        is_symmetric = all(formula.constant == 0 for flow in flows for formula in values_of(flow))
        floor = min(float((reaction / mass).min()), 0.0)
        self.law = Law(problem.time_order, float(damping[0]), floor, is_symmetric, problem.until)
        self.slowest = math.exp(np.log(stiffness / mass).mean()) / max(problem.domain.half) ** problem.order

    @property
    def shift(self) -> float:
        """Large enough for the earliest time that is judged, and to hold a body that nothing else holds."""
        law = self.law
        return max(_SHIFT[law.order] / law.until**law.order, 2 * self.slowest) - 2 * law.floor


@dataclass(frozen=True, eq=False)
class Setup:
    """All that does not depend on the patches. `instants` are the steady problems at the timeline's times."""

    problem: Problem
    medium: Medium
    timeline: Timeline
    body: Problem
    instants: list[Instant]

    @classmethod
    def of(cls, problem: Problem, tolerance: float, body: Problem | None = None) -> "Setup":
        timeline = timeline_of(problem, max(tolerance / 30, 1e-12))
        times = timeline.times.tolist()
        body = body or body_of(problem, times)
        return cls(problem, Medium(problem), timeline, body, [Instant.of(problem.at_time(t), body) for t in times])

    def instant(self, time: float) -> Instant:
        return Instant.of(self.problem.at_time(time), self.body) if len(self.instants) > 1 else self.instants[0]
