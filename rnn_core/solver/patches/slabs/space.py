"""RNN-Patches on an interval as a `Space`, with the estimate of its error."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import rms
from rnn_core.solver.patches.estimate import second_settings
from rnn_core.solver.patches.slabs.fit import SlabFit
from rnn_core.solver.patches.slabs.limits import marched
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.solving import SlabSolver
from rnn_core.solver.patches.slabs.steady import SteadySolve
from rnn_core.solver.patches.space import PatchSpace
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.space import ROUNDING, Assessment, Fit, Fitted

# A march solves each patch several times, so smaller patches than in the plane are the cheaper way.
SLAB_SETTINGS = Settings("patches", n=16, m=150, max_patches=4000)

_SAFETY = 3.0
_TIGHTER = 10.0  # the second solve's tolerance is this many times smaller
_TIGHTER_IF_LIMITED = 3.0


def solve_on_interval(problem: Problem, settings: Settings, seconds: float = np.inf) -> Fitted:
    """The solve, which aims to end within these seconds."""
    outline = Outline(problem)
    if len(outline.first_cuts) - 1 > settings.max_patches:
        raise InputError(
            f"The materials and the jumps in the initial data need {len(outline.first_cuts) - 1} patches, but "
            f"max_patches is {settings.max_patches}. Raise max_patches."
        )
    with one_blas_thread():
        solver = SlabSolver(outline, settings)
        if outline.is_steady:
            return SteadySolve(solver, settings, seconds).fitted()
        return marched(solver, settings, seconds)


class SlabSpace(PatchSpace):
    """Each run of each problem is solved alone."""

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        layout = problem.layout
        for border in layout.interfaces if problem.until is not None else ():
            (x0, t0), (x1, t1) = border.edge.ends
            if border.edge.is_straight and (x0 == x1 or t0 == t1):
                continue
            x, t = border.edge.place(np.array([0.3, 0.7]))
            one, other = (
                layout.materials[index].equation.stiffness(x, t) for index in (border.inner, border.outer or 0)
            )
            if not np.allclose(one, other, rtol=1e-9, atol=0):
                return (
                    "The factor of the highest derivative jumps at a place that moves in time, which RNN-Patches "
                    "cannot follow. Smooth the jump, as with tanh."
                )
        return None

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        """A guess, since only the solve tells how far it must refine."""
        typical = (30 if problem.until is None else 150) * (1 if problem.is_linear else 5)
        a_patch = [1e-3 + (problem.until is not None) * run.n**2 * run.m**2 / 5e9 for run in runs]
        return sum(min(typical, 5 * run.max_patches) * each for run, each in zip(runs, a_patch, strict=True))

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        return [[next(self.stages(problem, run)) for run in runs] for problem in problems]

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        self.check_size(problem, settings)
        yield solve_on_interval(problem, settings)

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        with one_blas_thread():
            return np.array([fit.apply(IDENTITY, points) for fit in fits])

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        return [_assessment(fit, settings) for fit in fits if isinstance(fit, SlabFit)]


def _assessment(fit: SlabFit, settings: Settings) -> Assessment:
    """From a second solve with other neurons, its own patches and slabs, and a smaller tolerance.

    Its errors are smaller and independent, so whatever the equation does to amplify them shows in the difference.
    """
    was_limited = fit.tolerance > max(settings.tolerance, 1e-12)
    tolerance = min(fit.tolerance / (_TIGHTER_IF_LIMITED if was_limited else _TIGHTER), 1e-3)
    second_run = replace(second_settings(settings), m=max(settings.m, SLAB_SETTINGS.m), tolerance=tolerance)
    room = min(4 * len(fit.table) + 300, FIELDS["max_patches"].bounds[1])
    try:
        second = solve_on_interval(fit.problem, replace(second_run, max_patches=room))
    except InputError:  # a finer solve breaks down where this one did not, so nothing is known
        return Assessment(1.0, 1.0, 1.0, 0.0, 0.0)

    # The test points may miss a narrow pulse, and the patches' own points lie between those at which errors count.
    own_points, areas = fit.gauss_points(4)
    test_points = fit.problem.domain.test_points()
    gaps, sizes = [], []
    for points, roots in ((test_points, 1.0), (own_points, np.sqrt(areas / areas.mean()))):
        with one_blas_thread():
            own, other = fit.apply(IDENTITY, points), second.fit.apply(IDENTITY, points)
        difference = rms(roots * (own - other))
        size = min(rms(roots * own), rms(roots * other)) or difference or 1.0
        sizes.append(size)
        gaps.append(_SAFETY * difference / size)
    hidden = ROUNDING * max(fit.magnification, 1.0)
    estimate = max(*gaps, hidden)
    return Assessment(estimate, max(gaps), second.residual, 0.0, 0.0, sizes[0], second.fit)


SLABS = SlabSpace()
