"""The modes of a problem: L u = λ · mass · u, with all its data zero. docs/modes.md describes the method.

`weyl` guesses where the eigenvalues lie, `subspace` iterates with one factored problem, `search` refines and estimates,
and `shapes` makes the modes orthonormal. `line` stands in for the plane's patches on an interval.
"""

import math
import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from rnn_core.errors import InputError, real, shown, whole
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import MOST_MODES, modes_refusal, rigid_modes, unforced, uniform_reaction
from rnn_core.solver.methods import method_of
from rnn_core.solver.modes.result import Modes
from rnn_core.solver.modes.search import Found, search
from rnn_core.solver.modes.shapes import orthonormal_shapes
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.patches.local.patch import points_a_side
from rnn_core.solver.patches.mode_fit import ModeFit
from rnn_core.solver.patches.space import PATCHES
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution, check_problem
from rnn_core.solver.space import ROUNDING

__all__ = ["MOST_MODES", "Modes", "eigenmodes", "find_modes", "modes_refusal"]

TOLERANCE = 1e-10
MODE_SETTINGS = Settings("patches", n=21, m=260, hidden=(), points="gauss")


def eigenmodes(problem: Problem, count: int = 6, settings: Settings | None = None, tolerance: float = 1e-10) -> Modes:
    """The lowest `count` solutions of L u = λ · mass · u. The problem's source, loads and edge data count as zero.

    It refines until each eigenvalue's estimated relative error is below `tolerance`, and warns if that is not reached.
    `settings` are those of RNN-Patches.

    >>> from rnn_core import Dirichlet, Disk, Problem, eigenmodes
    >>> drum = eigenmodes(Problem.from_data("poisson", boundary=Dirichlet(), domain=Disk((0, 0), 1)), count=3)
    >>> drum.values.round(8).tolist()  # the squares of the zeros of Bessel's functions
    [5.78318596, 14.68197064, 14.68197064]
    """
    modes = find_modes(problem, count, settings, tolerance)
    for sentence in modes.warnings:
        warnings.warn(sentence, RuntimeWarning, stacklevel=2)
    return modes


def find_modes(
    problem: Problem, count: int = 6, settings: Settings | None = None, tolerance: float = TOLERANCE
) -> Modes:
    """As `eigenmodes`, without warnings."""
    check_problem(problem)
    count = whole("count", count, 1, MOST_MODES)
    began = clock()
    body = unforced(problem)
    settings = _checked_settings(body, settings, tolerance)
    motions = rigid_modes(body)
    with one_blas_thread():
        found = search(body, max(count, len(motions)), len(motions), settings)
    values = found.values[:count].copy()
    estimate = found.errors[:count] / np.maximum(abs(values), 1e-300)
    if len(motions):
        values[: len(motions)] = uniform_reaction(body)
        estimate[: len(motions)] = ROUNDING if values[0] else 0.0
    seconds = clock() - began
    shapes = partial(_solutions, problem, body, settings, found, motions, values.copy(), estimate.copy(), seconds)
    return Modes(problem, settings, values, estimate, seconds, found.limit, shapes)


def mode_settings(tolerance: float = TOLERANCE) -> Settings:
    """The default. For many digits, larger patches save a round of refinement. For few, they only cost more."""
    sized = MODE_SETTINGS if tolerance < 1e-6 else replace(MODE_SETTINGS, n=17, m=140)
    return replace(sized, tolerance=min(max(tolerance, 1e-15), 0.1))


def _checked_settings(problem: Problem, settings: object, tolerance: object) -> Settings:
    """With the tolerance in them. Theirs holds if the argument is left at its default."""
    if not 0 < real("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is a relative error, so it must be above 0 and below 1, not {shown(tolerance)}.")
    settings = mode_settings(real("tolerance", tolerance)) if settings is None else settings
    if not isinstance(settings, Settings):
        raise InputError(f"The settings must be a Settings, such as Settings('patches', m=200), not {shown(settings)}.")
    if not method_of(settings.method).refines:
        raise InputError(
            f"Modes are found by RNN-Patches, and not by {method_of(settings.method).label}. Leave the settings out, "
            "or give Settings('patches', ...)."
        )
    PATCHES.check_size(problem, settings)
    return (
        settings
        if tolerance == TOLERANCE
        else replace(settings, tolerance=min(max(real("tolerance", tolerance), 1e-15), 0.1))
    )


def _solutions(
    problem: Problem,
    body: Problem,
    settings: Settings,
    found: Found,
    motions: Array,
    values: Array,
    estimate: Array,
    seconds: float,
) -> list[Solution]:
    with one_blas_thread():
        shapes = orthonormal_shapes(body, found, motions)
    count = points_a_side(settings)
    solutions = []
    for index, value in enumerate(values.tolist()):
        size = float(shapes.sizes[index])
        residual = 0.0 if index < len(motions) else float(found.residuals[index])
        fit = ModeFit(
            *(body, found.origin, shapes.functions.locals_of(index), 0.0, size, count, residual * size),
            stated=problem,
            eigenvalue=value,
            value_estimate=float(estimate[index]),
            shape_estimate=min(math.hypot(shapes.errors[index], ROUNDING), 1.0),
            second=PatchFit(body, found.origin, shapes.seconds.locals_of(index), 0.0, size, count, residual * size),
        )
        solutions.append(Solution(body, settings, fit, residual, seconds, found.limit, found.history))
    return solutions
