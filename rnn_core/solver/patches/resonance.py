"""Whether a factored problem magnifies a residual, and whether that is because it is at or near a resonance.

At a resonance L φ = 0 has a solution φ ≠ 0 that meets the conditions with zero data. Then the problem has no solution,
or many. If the data does not excite φ, the residual is tiny and a second solve agrees, so it must be looked for.
"""

import math
from typing import NamedTuple

import numpy as np

from rnn_core.operators import IDENTITY
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import modes_refusal, unforced, uniform_reaction
from rnn_core.solver.answers.digits import supported_text
from rnn_core.solver.patches.factored import FactoredProblem

_SUSPECT = 1e3  # a smaller magnification rules a resonance out
_NEAR = 1e-6  # a resonance within this share of the reaction earns a warning
_UNRESOLVED = (
    0.03  # if the response to φ may be wrong by this share, the patches cannot tell L from a singular operator
)
_SAFETY = 10.0
_EPSILON = float(np.finfo(float).eps)


class Sensitivity(NamedTuple):
    """magnification: the largest size of û that a weighted residual of 1 can hide.

    distance: by what share the reaction must change to reach a resonance. It is 0 if the patches cannot tell the
        problem from a resonant one, and infinite if none is near.
    eigenvalue: a sentence that names it.
    """

    magnification: float
    distance: float = math.inf
    eigenvalue: str = ""

    def error(self, residual: float) -> float:
        """The relative error that may hide behind this residual, and behind the rounding of the reaction."""
        if self.distance == 0:
            return 1.0
        return max(self.magnification * residual, _EPSILON / self.distance)

    @property
    def warning(self) -> str | None:
        if self.distance == 0:
            return (
                "The problem is at or near resonance: a free wave meets the equation and the conditions without any "
                f"data. So it has no solution, or many, and no digit of this one can be trusted. {self.eigenvalue} "
                "Change the reaction, the foundation or the size of the domain."
            )
        if self.distance < _NEAR:
            return (
                f"The problem is near resonance: a relative change of {self.distance:.0e} in its reaction or "
                f"foundation would reach it. {self.eigenvalue} The solution depends on their last digits."
            )
        return None


def is_about_resonance(warning: str | None) -> bool:
    """Whether a solution's `limit` is one of the two warnings above, which hold whatever the tolerance."""
    return "near resonance" in (warning or "")


def may_resonate(factored: FactoredProblem) -> bool:
    """Whether the reaction, or a plate's foundation, is negative anywhere."""
    equations = [material.equation for material in factored.prepared.layout.materials]
    if all(equation.constant for equation in equations):
        return any(equation.operator.get((0, 0), 0.0) < 0 for equation in equations)
    return bool(factored.reactions.min() < 0)


def sensitivity(factored: FactoredProblem) -> Sensitivity:
    """By inverse iteration on the least-squares problem, which must have been solved once.

    That finds the function φ of the least residual. A solve with φ as the source then gives about φ/λ, for the
    eigenvalue λ of L that is nearest to 0. Under Δ and Δ² there is nothing to look for.
    """
    if all(material.equation.pure for material in factored.prepared.layout.materials):
        return Sensitivity(0.0)
    y = np.random.default_rng(0).standard_normal(factored.system.size)
    for _ in range(3):
        before = y / np.linalg.norm(y)
        y = factored.system.solve_normal(before)
    free_wave = factored.fit_of(y / math.sqrt(abs(y @ before))).fit  # of residual 1, since ‖Ay‖² = y · AᵀAy
    magnification = free_wave.size
    if magnification < _SUSPECT or not may_resonate(factored):
        return Sensitivity(magnification)

    points = factored.prepared.problem.domain.from_xy(*factored.xy)
    wave = free_wave.apply(IDENTITY, points)
    response = factored.solve(factored.reactions * wave)
    doubt = magnification * response.residuals.relative
    # L φ = excess · c φ, so φ is a free wave under the reaction (1 − excess) c.
    image = response.fit.apply(IDENTITY, points)
    excess = float(wave @ image / (image @ image))
    eigenvalue = eigenvalue_sentence(factored.prepared.problem, excess, _SAFETY * max(doubt, 1e-3) * abs(excess))
    distance = 0.0 if doubt > _UNRESOLVED else free_wave.size / response.fit.size
    return Sensitivity(magnification, distance, eigenvalue)


def eigenvalue_sentence(problem: Problem, excess: float, error: float) -> str:
    """Names the eigenvalue. The problem resonates if its reaction is multiplied by 1 − `excess` ± `error`."""
    ratio = None if modes_refusal(problem) else uniform_reaction(unforced(problem))
    term = "foundation" if problem.equation.bends else "reaction"
    error = max(error, 1e-10)
    if not ratio:
        return f"An eigenvalue of the problem is 0 if its {term} is multiplied by {supported_text(1 - excess, error)}."
    value = supported_text(-ratio * (1 - excess), abs(ratio) * error)
    return f"The eigenvalue is λ = {value}, of the same problem without its {term}."
