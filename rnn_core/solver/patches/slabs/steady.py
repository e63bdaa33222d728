"""A steady problem on an interval: one slab without duration, whose patches are split where the residual is large."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rnn_core.formula import Formula
from rnn_core.operators import IDENTITY, Array, Operator
from rnn_core.problem.vibration import modes_refusal
from rnn_core.solver.newton import Function, Guess, NoSolutionError, newton
from rnn_core.solver.patches.refinement import ADVICE_AT_LIMIT
from rnn_core.solver.patches.resonance import eigenvalue_sentence
from rnn_core.solver.patches.slabs.adapting import (
    LOWEST_TOLERANCE,
    Scale,
    can_split,
    rounding,
    showing_features,
    split,
    split_while,
)
from rnn_core.solver.patches.slabs.element import FREQUENCY
from rnn_core.solver.patches.slabs.fit import SlabFit
from rnn_core.solver.patches.slabs.homotopy import by_homotopy
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.rows import SlabRows, Tie, linearised_rows
from rnn_core.solver.patches.slabs.slab import Frame, Slab
from rnn_core.solver.patches.slabs.solving import FactoredSlab, SlabSolver, Trial, trial_of
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted, Stage

_SHORTEST_WAVE = 2.0  # the largest wavenumber in a patch's own s, at which a free wave keeps all its digits
_STEEPEST_LAYER = 6.0
_SEARCH_TOLERANCE = 1e-6  # of the linear solves, while Newton's method is still far from a solution
_SEARCH_PATCHES = 100
_SEARCH_ROUNDS = 3  # of refinement, in each of those solves
_SINGULAR = 1e12  # a magnification that cannot be told from an infinite one
_NEAR_RESONANCE = 1e6


class SteadySolve:
    """One solve. `limit` becomes a sentence if something ends its refinement above the tolerance."""

    def __init__(self, solver: SlabSolver, settings: Settings, seconds: float = np.inf) -> None:
        self._solver = solver
        self._outline = solver.outline
        self._problem = solver.outline.problem
        self._tolerance = max(settings.tolerance, LOWEST_TOLERANCE)
        self._most = min(settings.max_patches, MAX_ENTRIES // solver.entries_a_patch)
        self._began = clock()
        self._seconds = seconds
        self._frame = Frame(self._outline.joints)
        self._history: list[Stage] = []
        self._limit: str | None = None

    def fitted(self) -> Fitted:
        guess = Guess(self._first_guess())
        if self._problem.is_linear:
            self._frame = self._resolving(guess, _has_short_waves, self._most)
            self._magnification(self._linear(self._about(guess), {}))  # before tiny patches blur it
        self._frame = showing_features(self._outline, self._frame, self._most)
        if self._problem.is_linear:
            self._frame = self._resolving(guess, self._has_layers, self._most)
            trial = self._refined(lambda last: self._linear(self._about(guess), {}))
        else:
            trial = self._nonlinear(guess)
        magnification = self._magnification(trial)
        if magnification > _NEAR_RESONANCE:
            self._limit = (
                f"The problem is near resonance: it magnifies a change in its coefficients about {magnification:.0e} "
                f"times. {self._eigenvalue(magnification)}The solution depends on their last digits."
            )
        fitted = self._result(self._with_mean(trial), magnification)
        return replace(fitted, limit=self._limit, history=tuple(self._history))

    def _first_guess(self) -> Formula:
        """The problem's own, or else the line through the values given at the ends. In kelvin, 0 is far off."""
        if self._problem.is_linear or self._problem.initial:
            return Formula(0) if self._problem.is_linear else self._problem.initial[0]
        outline = self._outline
        given = []
        for side, x in ((-1, outline.left), (1, outline.right)):
            for constraint in outline.at_end(side, self._frame):
                if constraint.is_linear and constraint.orders == ((0, 0),):
                    operator, value = constraint.linearised(np.array(x), np.array(0.0), {})
                    given.append(float(value / operator[0, 0]))
        first, last = (given[0], given[-1]) if given else (0.0, 0.0)
        if first == last:
            return Formula(first)
        return Formula(f"{first!r} + ({(last - first) / outline.length!r}) * (x - ({outline.left!r}))")

    def _nonlinear(self, guess: Guess) -> Trial:
        """Find a solution roughly, with damping or continuation, and then refine it with plain steps."""
        most = min(self._most, len(self._frame) + _SEARCH_PATCHES)

        def step(iterate: Function, added: Operator) -> Fitted:
            self._frame = self._resolving(iterate, self._has_layers, most, added)
            trial = self._linear(self._about(iterate), added)
            for _ in range(_SEARCH_ROUNDS):
                chosen = self._worst(trial.residuals / self._allowed(trial.slab, _SEARCH_TOLERANCE), most)
                if not chosen.any():
                    break
                self._frame = Frame(split(self._frame, chosen))
                trial = self._linear(self._about(iterate), added)
            return self._result(trial)

        def plain_steps(last: Trial | None) -> Trial:
            about = self._about(found.fit if last is None else self._result(last).fit)
            return self._solver.converged(about, [], lambda slab: self._allowed(slab, self._tolerance))

        def step_of(outline: Outline, iterate: Function) -> Fitted:
            self._outline = outline
            try:
                return step(iterate, {})
            finally:
                self._outline = self._solver.outline

        def starts() -> Iterator[Function]:
            yield guess
            if not self._problem.initial and guess.formula.constant != 0:
                yield Guess(Formula(0))
            if nearer := by_homotopy(self._outline, step_of, guess):
                yield nearer

        first_frame = self._frame
        for start in starts():
            try:
                found = newton(self._problem, step, start, _SEARCH_TOLERANCE).fitted
                break
            except NoSolutionError as error:
                self._frame = first_frame
                failure = error
        else:
            raise failure
        trial = self._refined(plain_steps)
        if self._result(trial).residual > 1e-3 and self._most > 20:
            raise NoSolutionError(
                "No solution was found: Newton's method ends at a function that does not meet the equation, on any "
                "patches. The problem may have none, or one with a jump. Give an initial guess nearer to a solution."
            )
        if not trial.has_converged:
            self._limit = "Newton's method converges only slowly here, as it does where two solutions meet."
        return trial

    def _about(self, function: Function) -> Slab:
        """The function on the present patches."""
        element = self._solver.element
        x = self._frame.x(element.s)
        values = function.apply(IDENTITY, self._problem.domain.from_xy(x.ravel(), np.zeros(x.size)))
        return Slab(element, self._frame, element.near(values.reshape(x.shape)))

    def _linear(self, about: Slab, added: Operator) -> Trial:
        """Each further solve with the same factors removes the rounding that tiny patches magnify."""
        rows = linearised_rows(self._outline, about, [], added)
        if self._problem.floating:  # any level will do for now
            level = rows.element.roots[None] ** 2 @ rows.element.inside((0, 0))
            rows.ties.append(Tie((0,), (level,), np.zeros(1)))
        factored = FactoredSlab(self._solver, rows)
        slab = factored.solve(about)
        for _ in range(1 if about.frame.grading(self._problem.order) > 1e-8 else 4):
            slab = factored.solve(slab)
        return trial_of(slab, rows, rows.misfits(slab.coefficients))

    def _allowed(self, slab: Slab, tolerance: float) -> Array:
        return tolerance * Scale().of(slab.values) + rounding(slab)

    def _refined(self, solve: Callable[[Trial | None], Trial]) -> Trial:
        """Solve on the present patches and split the worst, until the tolerance is met or a limit ends that."""
        trial = None
        fewest = (len(self._frame), np.inf)  # patches and excess, when that last halved
        while True:
            trial = solve(trial)
            residual = float(trial.residuals.max()) / Scale().of(trial.slab.values)
            count = len(self._frame)
            self._history.append(Stage(count, trial.slab.coefficients.size, residual, clock() - self._began))
            excesses = self._excesses(trial)
            if excesses.max() <= 1:
                return trial
            if excesses.max() < fewest[1] / 2:
                fewest = (count, excesses.max())
            chosen = self._worst(excesses, self._most)
            stopped = f"RNN-Patches stopped at {count:,} patches with a residual of {residual:.1e}, as"
            if count >= self._most:
                self._limit = f"{stopped} that is its limit.{ADVICE_AT_LIMIT}"
            elif not chosen.any() or count > 4 * fewest[0] + (16 if residual < 1e-9 else 400):
                self._limit = f"{stopped} smaller patches no longer help." if residual > 1e-12 else None
            elif clock() - self._began > self._seconds / 2:
                self._limit = f"{stopped} the time budget ran out."
            else:
                self._frame = Frame(split(self._frame, chosen))
                continue
            return trial

    def _excesses(self, trial: Trial) -> Array:
        """Each patch's residual, over what it may have.

        What a narrow patch leaves of its source acts on the whole interval, as a force does on a beam. So it counts by
        its integral, against the size of the operator on functions as wide as the interval.
        """
        slab, rows = trial.slab, trial.rows
        allowed = self._allowed(slab, self._tolerance)
        shares = 2 * slab.frame.halves / self._outline.length
        on_interval = sum(abs(c).mean(axis=1) * (FREQUENCY * shares) ** i for (i, _), c in rows.factors.items())
        cubic = Slab(slab.element, slab.frame, slab.element.cubic_through(slab.values))
        detail = np.linalg.norm(rows.targets, axis=1) + np.abs(slab.values - cubic.values).max(axis=1)
        noise = detail * (1e-13 + 1e-16 * abs(slab.frame.centers) / slab.frame.halves)
        return np.maximum(trial.residuals / allowed, trial.inside / (allowed * on_interval / shares + noise + 1e-300))

    def _worst(self, excesses: Array, most: int) -> Any:
        """The patches to split, of which there may then be at most `most`."""
        chosen = (excesses > max(1.0, excesses.max() / 100)) & can_split(self._outline, self._frame)
        chosen[np.argsort(-excesses * chosen)[max(most - len(self._frame), 0) :]] = False
        return chosen

    def _resolving(
        self, about: Function, is_too_wide: Callable[[SlabRows], Any], most: int, added: Operator | None = None
    ) -> Frame:
        """The patches, split until the equation's own coefficients show that they are fine enough."""

        def of_frame(frame: Frame) -> Any:
            self._frame = frame
            return is_too_wide(linearised_rows(self._outline, self._about(about), [], added))

        return split_while(self._outline, self._frame, of_frame, most)

    def _has_layers(self, rows: SlabRows) -> Any:
        """An unresolved layer at a joint spoils the residual everywhere, so refinement would be slow to find it."""
        rates = _rates(rows).real
        at_joint = np.isin(rows.frame.cuts, self._outline.joints)
        on_left = at_joint[:-1] & (rates.min(axis=1) < -_STEEPEST_LAYER)
        return on_left | (at_joint[1:] & (rates.max(axis=1) > _STEEPEST_LAYER))

    def _magnification(self, trial: Trial) -> float:
        """The largest û that a residual of 1 can hide, by inverse iteration. It is 0 if the equation has no waves.

        Tiny or soft patches among large or stiff ones raise it without harm, which is taken out. If it is as good as
        infinite, some φ ≠ 0 meets the equation and the conditions without data, and NoSolutionError is raised.
        """
        rows = trial.rows
        factored = FactoredSlab(self._solver, rows)
        factored.solve(trial.slab)
        y = np.random.default_rng(0).standard_normal(factored.system.size)
        for _ in range(3):
            before = y / np.linalg.norm(y)
            y = factored.system.solve_normal(before)
        free_wave = Slab(rows.element, rows.frame, factored.combined(y / math.sqrt(abs(y @ before))))
        grading = rows.frame.grading(self._problem.order)
        found = float(np.abs(free_wave.values).max()) * grading / self._contrast(rows.frame)
        rates = _rates(rows)
        has_waves = bool((abs(rates.imag) > 2 * abs(rates.real) + 1e-3).any())
        if found > _SINGULAR and has_waves:
            raise NoSolutionError(
                "The problem is at resonance: a free wave meets the equation and the conditions without any data. So "
                f"it has no solution, or many. {self._eigenvalue(found)}Change the term in u, or the length of "
                "the interval."
            )
        if found > _SINGULAR and self._is_polynomial(free_wave):
            raise NoSolutionError(
                "The problem is floating: its conditions do not fix the level or the tilt of u. So it has no solution, "
                "or many. Give u itself at an end."
            )
        return found if has_waves else 0.0

    def _eigenvalue(self, magnification: float) -> str:
        """A sentence that names it, if the problem has modes. The reaction is about 1 / magnification from resonant."""
        if modes_refusal(self._problem):
            return ""
        return eigenvalue_sentence(self._problem, 0.0, 30 / magnification) + " "

    def _is_polynomial(self, slab: Slab) -> bool:
        """Whether a function is a cubic in each patch, as a rigid motion is, unlike a boundary layer."""
        cubic = Slab(slab.element, slab.frame, slab.element.cubic_through(slab.values))
        return bool(np.abs(slab.values - cubic.values).max() < 1e-6 * np.abs(slab.values).max())

    def _contrast(self, frame: Frame) -> float:
        materials = self._outline.materials(frame, np.zeros(1), np.zeros(1))[:, 0]
        equations = [material.equation for material in self._outline.layout.materials]
        pairs = zip(materials, frame.centers, strict=True)
        stiffnesses = [float(equations[index].stiffness(np.array(x), np.array(0.0))) for index, x in pairs]
        return max(stiffnesses) / min(stiffnesses) if min(stiffnesses) > 0 else 1.0

    def _with_mean(self, trial: Trial) -> Trial:
        """A floating problem's solution, moved to the mean that the problem names."""
        if not self._problem.floating:
            return trial
        slab = trial.slab
        if self._result(trial).residual > 1e-6 and self._most > 20:
            raise NoSolutionError(
                "The problem has no solution: nothing fixes the level of u, and its source does not balance what "
                "flows through the ends. Give u itself at an end."
            )
        mean = slab.values @ slab.element.roots**2 @ slab.frame.halves / slab.frame.halves.sum()
        coefficients = slab.coefficients.copy()
        coefficients[:, -1] += self._problem.mean - mean
        return trial._replace(slab=Slab(slab.element, slab.frame, coefficients))

    def _result(self, trial: Trial, magnification: float = 0.0) -> Fitted:
        largest = float(trial.residuals.max())
        residual = largest / Scale().of(trial.slab.values)
        fit = SlabFit.of(self._problem, [trial.slab], max(self._tolerance, residual), largest, magnification)
        return Fitted(fit, residual, clock() - self._began)


def _rates(rows: SlabRows) -> Any:
    """(patches, order): the λ for which exp(λs) meets the equation without data, as it is in each patch's middle."""
    order = max(i for i, _ in rows.factors)
    polynomials = np.zeros((len(rows.frame), order + 1))
    for (i, _), c in rows.factors.items():
        polynomials[:, order - i] = c[:, c.shape[1] // 2]
    rates = np.zeros((len(polynomials), max(order, 1)), dtype=complex)
    for own, polynomial in zip(rates, polynomials, strict=True):
        roots = np.roots(np.where(abs(polynomial) > 1e-30, polynomial, 0.0))
        own[: len(roots)] = roots
    return rates


def _has_short_waves(rows: SlabRows) -> Any:
    rates = _rates(rows)
    return ((abs(rates.imag) > _SHORTEST_WAVE) & (abs(rates.imag) > 2 * abs(rates.real))).any(axis=1)
