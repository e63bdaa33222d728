"""A computed solution, `solve`, and the same for many problems and runs that share work."""

import copy
import html
import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown, whole
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array, Operator
from rnn_core.problem.keyed import Key
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import static_refusal
from rnn_core.solver import answers
from rnn_core.solver.answers import interval, times
from rnn_core.solver.answers.fields import derivative_at, derivative_over_time
from rnn_core.solver.answers.forces import Forces, check_plate
from rnn_core.solver.evolution.fit import EvolutionFit, Frame
from rnn_core.solver.evolution.space import ROUNDING_OVER_TIME, assess_time, early_warning
from rnn_core.solver.measures import HasSystem, condition_and_rank, gradient_error
from rnn_core.solver.methods import method_of
from rnn_core.solver.norms import deviation, reference_size, relative, rms
from rnn_core.solver.patches.mode_fit import ModeFit
from rnn_core.solver.patches.resonance import is_about_resonance
from rnn_core.solver.settings import FIELDS, Settings, to_text
from rnn_core.solver.space import ROUNDING, Assessment, Fit, Fitted, Stage
from rnn_core.solver.spaces import GENERAL_SETTINGS, default_settings, features_key, space_of, system_key

Item = TypeVar("Item")

MAX_DERIVATIVE = 4
POOR = 1e-3  # an estimate above this earns a warning, unless a tolerance allows it


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` and `tune` return. Call it for values and derivatives.

    residual: the norm of the least-squares residual, relative to that of the data.
    seconds: the time from the problem to the coefficients.
    limit: a sentence, if a limit of size or time ended the solve above its tolerance, or it met a resonance.
    history: the rounds of refinement, if there were any.
    """

    problem: Problem = field(repr=False)
    settings: Settings
    fit: Fit = field(repr=False)
    residual: float
    seconds: float
    limit: str | None = field(default=None, repr=False)
    history: tuple[Stage, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, problem: Problem, settings: Settings, fitted: Fitted) -> "Solution":
        return cls(problem, settings, fitted.fit, fitted.residual, fitted.seconds, fitted.limit, fitted.history)

    def __call__(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        dx: int = 0,
        dy: int = 0,
        t: ArrayLike | None = None,
        dt: int = 0,
    ) -> Any:
        """û, or a derivative of up to fourth order, as a float or an array. It is NaN outside the domain and its time.

        An interval takes no y. The time t is `until` by default, and broadcasts against x and y.
        """
        dx, dy, dt = (whole(name, given, 0, MAX_DERIVATIVE) for name, given in (("dx", dx), ("dy", dy), ("dt", dt)))
        if dx + dy + dt > MAX_DERIVATIVE:
            raise InputError(f"dx + dy{' + dt' if dt else ''} may be at most {MAX_DERIVATIVE}, not {dx + dy + dt}.")
        problem = self.problem
        if problem.kind is Kind.INTERVAL:
            if y is not None or dy:
                raise InputError("An interval has no y. Give x alone, and any time by name, as in solution(0.5, t=1).")
            return interval.derivative_at(problem, self.fit, x, t, (dx, dt))
        if y is None:
            raise InputError("A point in the plane needs both x and y, as in solution(0.5, 0.25).")
        if problem.until is None and (t is not None or dt):
            raise times.steady()
        if problem.until is None:
            return derivative_at(problem, self.fit, x, y, (dx, dy))
        values = derivative_over_time(problem, self.fit, x, y, t, (dx, dy), dt)
        self._warn_if_early(t)
        return values

    def _warn_if_early(self, t: ArrayLike | None) -> None:
        """In the plane, the estimate leaves out the first instants. So each of those is judged when it is asked for."""
        fit = self.fit
        if t is None or not isinstance(fit, EvolutionFit):
            return
        if sentence := early_warning(fit, np.unique(np.asarray(t, dtype=float)), POOR):
            warnings.warn(sentence, UserWarning, stacklevel=3)

    def at(self, t: float | None = None) -> "Solution":
        """In the plane over time: the solution at one time, as that of a steady problem with the data of that time."""
        if self.problem.kind is Kind.INTERVAL:
            raise InputError("On an interval, give the time to the solution itself, as in solution(0.5, t=1).")
        problem, fit = times.snapshot(self.problem, self.fit, t)
        return self if fit is self.fit else replace(self, problem=problem, fit=fit)

    def flux(self, where: Key | int | None = None, t: float | None = None) -> float:
        """The integral of a ∂u/∂n, outward, over the part of the boundary that a name or a shape selects, or all."""
        if self.problem.kind is Kind.INTERVAL:
            return interval.flux(self.problem, self.fit, where, times.checked_time(self.problem, t))
        flux = answers.flux(*times.snapshot(self.problem, self.fit, t), where)
        self._warn_if_early(t)
        return flux

    def integral(self, t: float | None = None) -> float:
        """Of u over the domain."""
        problem = self.problem
        if problem.kind is Kind.INTERVAL:
            u = interval.quantity(problem, "u")
            return interval.integral(problem, self.fit, u, problem.domain.box[0], times.checked_time(problem, t))[0]
        integral = answers.integral(*times.snapshot(problem, self.fit, t))
        self._warn_if_early(t)
        return integral

    def moments(self, x: ArrayLike, y: ArrayLike | None = None, t: float | None = None) -> tuple[Any, Any, Any]:
        """A plate's Mx = −D (u_xx + ν u_yy), My and Mxy = −D (1 − ν) u_xy. They are NaN outside the domain."""
        if self.problem.kind is Kind.INTERVAL or y is None:
            raise InputError("moments takes a point (x, y) of a plate. A beam's moment is −D times solution(x, dx=2).")
        moments = answers.moments(*times.snapshot(self.problem, self.fit, t), x, y)
        self._warn_if_early(t)
        return moments

    def reactions(self, t: float | None = None) -> dict[tuple[float, float], float]:
        """The force of each of a plate's supports, by its place. It is positive against a positive load."""
        check_plate(self.problem)
        return answers.reactions(*times.snapshot(self.problem, self.fit, t))

    def reaction(self, where: Key | int | None = None, t: float | None = None) -> float:
        """The force on the clamped or simply supported edges that a name or a shape selects, with their corner forces.

        Without `where` it is that of all such edges and all supports together.
        """
        check_plate(self.problem)
        return Forces(*times.snapshot(self.problem, self.fit, t)).of_edges(where).value

    def apply(self, operator: Operator, points: Points) -> Array:
        """The operator applied to û, a value a point."""
        return self.fit.apply(operator, points)

    @property
    def coefficients(self) -> Array:
        """The fitted numbers. For one network: those of the modes, if any, and then those of the M neurons."""
        return self.fit.coefficients

    @cached
    def values(self) -> Array:
        """û on the test points."""
        if isinstance(self.fit, ModeFit | Frame):
            return self.apply(IDENTITY, self.problem.domain.test_points())
        return values_together([self])[0]

    @cached
    def error(self) -> float | None:
        """The relative L² error on the test points: absolute if u = 0, and None without an exact solution."""
        if isinstance(self.fit, EvolutionFit):
            return self.fit.error
        exact = exact_values(self.problem)
        return None if exact is None else relative(self.values - exact, exact)

    @property
    def unknowns(self) -> int:
        """How many numbers were fitted."""
        return int(self.fit.unknowns)

    @cached
    def h1_error(self) -> float | None:
        """The relative L² error of the gradient on the test points, or None without an exact solution."""
        return gradient_error(self.problem, self.fit)

    def system(self) -> tuple[Array, Array]:
        """One network's weighted rows A (rows, unknowns) and target b (rows,): `coefficients` minimises ‖Ac − b‖.

        The interior rows come first. The rows of a `ridge` term are not among them.
        """
        if not isinstance(self.fit, HasSystem):
            label = method_of(self.settings.method).label
            raise InputError(f"{label} has no single dense system. Use RNN, RNN-Scaling, RNN-BP or your own features.")
        return self.fit.system()

    @property
    def condition(self) -> float | None:
        """The largest singular value of the matrix of `system` over its smallest, or None if there is no system."""
        return self._condition_and_rank[0]

    @property
    def rank(self) -> int | None:
        """The numerical rank of the matrix of `system`, as by `numpy.linalg.matrix_rank`, or None if there is none."""
        return self._condition_and_rank[1]

    @cached
    def _condition_and_rank(self) -> tuple[float | None, int | None]:
        return condition_and_rank(self.fit.system()[0]) if isinstance(self.fit, HasSystem) else (None, None)

    @property
    def estimate(self) -> float:
        """The relative L² error as estimated without the exact solution. The first use costs a second solve."""
        return self.assessment.estimate

    @cached
    def assessment(self) -> Assessment:
        if isinstance(self.fit, Frame):
            return assess_time(self.fit.whole, self.fit.time)
        return self.fit.assessment if isinstance(self.fit, ModeFit) else assess_together([self])[0]

    def assessed(self, assessment: Assessment) -> "Solution":
        """An equal solution that takes this assessment for its own, and so needs no second solve."""
        solution = self.bare()
        vars(solution)["assessment"] = assessment
        return solution

    @property
    def estimate_of_variation(self) -> float:
        """The estimate, against a size of u that a large constant in u does not raise. Verdicts rest on this."""
        if isinstance(self.fit, EvolutionFit):  # u may vary in time alone
            level_over_variation = (self.assessment.size or 0.0) / self.fit.size
            return max(self.estimate, (self.estimate - 2 * ROUNDING_OVER_TIME) * level_over_variation)
        size = rms(self.values)
        varying = self.assessment.varying or self.estimate
        level_over_variation = size / reference_size(size, deviation(self.values)) if 0 < size < np.inf else 1.0
        return max(self.estimate, (varying - 2 * ROUNDING) * level_over_variation)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the user should know that needs no estimate: a limit, a resonance, or data that was balanced."""
        return (*filter(None, [self.limit]), *self.problem.remarks)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The `remarks`, and a sentence if the estimate is poor. The first use costs a second solve."""
        estimate = self.estimate_of_variation
        if not estimate > POOR:
            return self.remarks
        of_what = "" if estimate < 2 * self.estimate else " of the variation in u"
        poor = (
            f"The estimated error is {estimate:.1e}{of_what}, so few digits of this solution can be trusted, or none."
        )
        return (*self.remarks, poor)

    def bare(self) -> "Solution":
        """An equal solution without what this one has computed since, to keep in little memory."""
        return replace(self, fit=copy.copy(self.fit))

    def _repr_html_(self) -> str:
        """A table for a notebook. It shows the estimate only if that is known, since it costs a second solve."""
        method = method_of(self.settings.method)
        settings = [
            f"{name} = {to_text(name, getattr(self.settings, name))}" for name in FIELDS if name in method.reads
        ]
        rows = {key.replace("_", " ").capitalize(): text for key, text in self.problem.statement.record.items()}
        rows |= {"Method": method.label, "Settings": ", ".join(settings), "Unknowns": f"{self.unknowns:,}"}
        if isinstance(self.fit, ModeFit):
            rows["Eigenvalue"] = self.fit.estimated_value.text
            rows["Estimated error"] = f"{self.estimate:.1e}"
        if self.error is not None:
            rows["Relative L² error"] = f"{self.error:.2e}"
        if "assessment" in vars(self):
            rows["Estimated error"] = f"{self.estimate:.1e}"
        elif self.error is None:
            rows["Estimated error"] = "not computed yet: read .estimate"
        rows["Seconds"] = f"{self.seconds:.3g}"
        if sentences := self.warnings if "assessment" in vars(self) else self.remarks:
            rows["Warning"] = " ".join(sentences)
        left = 'style="text-align: left"'
        cells = [f"<tr><th {left}>{name}</th><td {left}>{html.escape(text)}</td></tr>" for name, text in rows.items()]
        return f"<table>{''.join(cells)}</table>"


def solve(problem: Problem, settings: Settings | None = None) -> Solution:
    """Solve the problem. The same problem and settings give the same numbers on the same machine.

    Without settings it tries RNN-BP on the paper's kind of problem, and takes RNN-Patches if that does poorly, or for
    any other kind. It then estimates the error, and warns if that is above 1e-3. With settings it does just as they
    say, and warns only of the solution's `remarks`.

    >>> from rnn_core import Settings, example, solve
    >>> solution = solve(example("1.1"), Settings("bp", n=24, m=200))  # u = sin 2πx sin 2πy
    >>> round(solution(0.25, 0.25), 5), solution.error < 1e-6
    (1.0, True)
    """
    check_problem(problem)
    if settings is None:
        solution = _by_own_choice(problem)
        warn_of(solution, solution.warnings)
        return solution
    if not isinstance(settings, Settings):
        raise InputError(f"The settings must be a Settings, such as Settings(n=24), not {shown(settings)}.")
    (solution,) = solve_together(problem, [settings])
    warn_of(solution, solution.remarks)
    return solution


def _by_own_choice(problem: Problem) -> Solution:
    """A fit's own residual cannot stand in for its estimate: it is tiny if the source vanishes at its points."""
    check_static(problem)
    settings = default_settings(problem)
    (solution,) = solve_together(problem, [settings])
    if settings.method != GENERAL_SETTINGS.method and not solution.estimate_of_variation <= POOR:
        (solution,) = solve_together(problem, [GENERAL_SETTINGS])
    return solution


def warn_of(solution: Solution, sentences: Sequence[str]) -> None:
    """From the line that called our caller. Some programs make a RuntimeWarning an error, so only a limit is one."""
    for sentence in sentences:
        is_limit = sentence == solution.limit and not is_about_resonance(sentence)
        warnings.warn(sentence, RuntimeWarning if is_limit else UserWarning, stacklevel=3)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"The problem must be a Problem, such as example('1.1'), not {shown(problem)}.")


def check_static(problem: Problem) -> None:
    if sentence := static_refusal(problem):
        raise InputError(sentence)


def solve_together(problem: Problem, runs: Sequence[Settings]) -> list[Solution]:
    """A solution for each run, without warnings. Where runs share work, `seconds` is each one's share of it."""
    return solve_family([problem], runs)[0]


def solve_family(problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Solution]]:
    """For each problem, a solution for each run. Problems that differ in data alone share their factorisations."""
    solved = {}
    for problem_places in _groups(problems, Problem.without_data):
        alike = [problems[place] for place in problem_places]
        check_static(alike[0])
        for run_places in _groups(runs, system_key):
            together = [runs[place] for place in run_places]
            results = space_of(together[0], alike[0]).solve(alike, together)
            for place, of_problem in zip(problem_places, results, strict=True):
                for run, fitted in zip(together, of_problem, strict=True):
                    solved[place, run] = Solution.of(problems[place], run, fitted)
    result = []
    for place in range(len(problems)):
        result.append([solved[place, run] for run in runs])
    return result


def values_together(solutions: Sequence[Solution], apart: int = 1) -> Array:
    """(solutions, test points), for solutions on one domain. Those that share their features are evaluated once.

    The first `apart` get exactly their own `values`, if no other has a larger M.
    """
    points = solutions[0].problem.domain.test_points()
    values = np.empty((len(solutions), points.size))
    for places in _groups(solutions, lambda solution: features_key(solution.settings)):
        space = space_of(solutions[places[0]].settings, solutions[places[0]].problem)
        fits = [solutions[place].fit for place in places]
        values[places] = space.values(fits, points, apart=sum(place < apart for place in places))
    return values


def assess_together(solutions: Sequence[Solution]) -> list[Assessment]:
    """Each one's assessment. Those with equal settings, whose problems differ in data alone, share the second solve."""
    assessments: dict[int, Assessment] = {}
    for places in _groups(solutions, lambda solution: (solution.settings, solution.problem.without_data())):
        alike = [solutions[place] for place in places]
        settings = alike[0].settings
        problems = [solution.problem for solution in alike]
        fits = [solution.fit for solution in alike]
        assessments |= dict(zip(places, space_of(settings, problems[0]).assess(problems, settings, fits), strict=True))
    return [assessments[place] for place in range(len(solutions))]


def exact_values(problem: Problem) -> Array | None:
    """The exact solution on the test points."""
    if problem.exact is None:
        return None
    points = problem.domain.test_points()
    return points.flat(problem.exact(points.x, points.y))


def _groups(items: Sequence[Item], key: Callable[[Item], Hashable]) -> list[list[int]]:
    """The places of the items that have each key."""
    if len(items) == 1:
        return [[0]]
    groups: dict[Hashable, list[int]] = {}
    for place, item in enumerate(items):
        groups.setdefault(key(item), []).append(place)
    return list(groups.values())
