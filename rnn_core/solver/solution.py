"""A computed solution, and `solve`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.problem.errors import InputError, shown, whole
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import IDENTITY, Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.estimate import Assessment, assess, companion_settings
from rnn_core.solver.features import Network
from rnn_core.solver.network.assembly import assemble, check_size
from rnn_core.solver.network.least_squares import least_squares
from rnn_core.solver.network.trial import Trial
from rnn_core.solver.norms import relative
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings

MAX_DERIVATIVE = 4
MARGIN = 1e-3  # of the domain's half width: a boundary point typed to a few digits still counts as inside


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` and `tune` return. Call it for values and derivatives.

    residual: the norm of the least-squares residual, relative to that of the data.
    seconds: the time from the problem to the coefficients.
    """

    problem: Problem = field(repr=False)
    settings: Settings
    coefficients: Array = field(repr=False)  # of the corner modes, if any, and then of the M neurons
    residual: float
    seconds: float

    def __call__(self, x: ArrayLike, y: ArrayLike, dx: int = 0, dy: int = 0) -> Any:
        """∂^(dx+dy) û / ∂x^dx ∂y^dy up to fourth order, as a float or an array. It is NaN outside the domain."""
        order = whole("dx", dx, 0, MAX_DERIVATIVE), whole("dy", dy, 0, MAX_DERIVATIVE)
        if sum(order) > MAX_DERIVATIVE:
            raise InputError(f"dx + dy may be at most {MAX_DERIVATIVE}, not {sum(order)}.")
        try:
            with np.errstate(all="ignore"):
                grid = self.problem.domain.from_xy(*(np.asarray(v).astype(float, casting="same_kind") for v in (x, y)))
            result = np.full(grid.shape, np.nan)
        except (TypeError, ValueError):
            raise InputError(
                f"x and y must be real numbers, or arrays that broadcast, not {shown(x)} and {shown(y)}."
            ) from None
        inside = self.problem.domain.covers(grid.s, grid.t, MARGIN)
        if inside.any():
            result[inside] = self.apply({order: 1.0}, grid if inside.all() and grid.shape else grid.where(inside))
        return result if result.ndim else float(result)

    @cached_property
    def error(self) -> float | None:
        """The relative L² error on the test points: absolute if u = 0, and None without an exact solution."""
        exact = exact_values(self.problem)
        return None if exact is None else relative(self.values - exact, exact)

    @property
    def estimate(self) -> float:
        """The relative L² error as estimated without the exact solution. The first use costs a second solve."""
        return self.assessment.estimate

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self, solve(self.problem, companion_settings(self.problem, self.settings)))

    @cached_property
    def values(self) -> Array:
        """û on the test points."""
        return values_together([self])[0]

    @cached_property
    def network(self) -> Network:
        return Network(self.settings, self.problem.domain)

    @cached_property
    def trial(self) -> Trial:
        return Trial(self.problem, self.settings.method == "bp", self.settings.corners == "on")

    def apply(self, operator: Operator, points: Points) -> Array:
        """The operator applied to û, a value a point."""
        trial, m = self.trial, self.settings.m
        (fitted,) = self.network.combine(points, trial.on_network(operator, points), self.coefficients[None, -m:])
        return fitted + trial.known(operator, points) + self.coefficients[:-m] @ trial.on_modes(operator, points)

    def bare(self) -> "Solution":
        """An equal solution without what this one has computed since, to keep in little memory."""
        return replace(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, tuple(getattr(self, f.name) for f in fields(self))


def solve(problem: Problem, settings: Settings | None = None) -> Solution:
    """Solve the problem. The same problem and settings give the same numbers on the same machine."""
    check_problem(problem)
    settings = Settings() if settings is None else settings
    if not isinstance(settings, Settings):
        raise InputError(f"The settings must be a Settings, such as Settings(n=24), not {shown(settings)}.")
    return solve_together(problem, [settings])[0]


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"The problem must be a Problem, such as example('1.1'), not {shown(problem)}.")


def solve_together(problem: Problem, runs: Sequence[Settings]) -> list[Solution]:
    """Solve runs that differ in `method` and `m` alone, with shared features and one factorisation a method.

    Where work is shared, `seconds` is the run's share of the measured time: assembly goes as M, and factoring as the
    rows times M². The methods' factorisations are timed as one, so a busy moment makes none look slower than another.
    """
    start, widest = clock(), max(runs, key=lambda run: run.m)
    check_size(problem, widest)
    forms = {lifted: Trial(problem, lifted, widest.corners == "on") for lifted in {run.method == "bp" for run in runs}}
    trials = {run.method: forms[run.method == "bp"] for run in runs}
    systems = assemble(trials, Network(widest, problem.domain), widest)
    assembling = (clock() - start) / len(forms)
    start, rows, fits = clock(), {method: system.rows for method, system in systems.items()}, {}
    for method, trial in trials.items():
        mine = [run for run in runs if run.method == method]
        widths = [len(trial.modes) + run.m for run in mine]
        coefficients, residuals = least_squares(systems.pop(method), widest.solver, widths)
        if not math.isfinite(coefficients.sum()):
            raise InputError("The coefficients overflow. Scale the data down, or change rm.")
        for run, width, row, residual in zip(mine, widths, coefficients, residuals, strict=True):
            fits[run] = row[:width].copy(), float(residual)
    a_row = (clock() - start) / sum(rows.values())

    def seconds(run: Settings) -> float:
        share = run.m / widest.m
        return assembling * share + a_row * rows[run.method] * share**2

    return [Solution(problem, run, *fits[run], seconds(run)) for run in runs]


def network_of(settings: Settings) -> Settings:
    """Equal for settings whose networks agree in the neurons that both have."""
    return replace(settings, method="bp", n=2, m=1, points="uniform", solver="qr", corners="off")


def values_together(solutions: Sequence[Solution], apart: int = 1) -> Array:
    """(solutions, test points): the values of solutions with one problem and `network_of`, from one evaluation.

    The first `apart` get exactly their own `values`, if they are the widest.
    """
    widest = max(solutions, key=lambda solution: solution.settings.m)
    points = widest.problem.domain.test_points()
    coefficients = np.zeros((len(solutions), widest.settings.m))
    for row, solution in zip(coefficients, solutions, strict=True):
        row[: solution.settings.m] = solution.coefficients[-solution.settings.m :]
    values = widest.network.combine(points, IDENTITY, coefficients, apart)
    forms = {}
    for row, solution in zip(values, solutions, strict=True):
        settings = solution.settings
        if (form := (settings.method == "bp", settings.corners)) not in forms:
            trial = solution.trial
            bubble = points.flat(trial.on_network(IDENTITY, points)[0, 0])
            forms[form] = bubble, trial.known(IDENTITY, points), trial.on_modes(IDENTITY, points)
        bubble, known, modes = forms[form]
        row *= bubble
        row += known + solution.coefficients[: -settings.m] @ modes if len(modes) else known
    return values


def exact_values(problem: Problem) -> Array | None:
    """The exact solution on the test points."""
    if problem.exact is None:
        return None
    points = problem.domain.test_points()
    return points.flat(problem.exact(points.x, points.y))
