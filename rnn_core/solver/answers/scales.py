"""How large a quantity typically is in a solution, so that a test can tell a feature of it from noise.

Adding a constant to u, as from °C to K, must change no verdict. So sizes are measured from the variation of u about
its mean. The level of u enters only through the rounding that it causes.
"""

import numpy as np

from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.quantities import Apply, Quantity, stiffness
from rnn_core.solver.norms import rms

_SAMPLES = 12  # Gauss points a direction
_LEAST_SHARE = 1e-3  # of the size that the variation of u suggests: a quantity that is smaller counts as this large
# Of the size of u. One network fits the level of u as it fits the rest, and reproduces a constant to about this.
_LEVEL_NOISE = 1e-11
_NOISE_A_DERIVATIVE = 10.0


class Scales:
    """The sizes in one function u, from its values at Gauss points of the domain.

    size: the root mean square of u.
    variation: that of u less its mean.
    """

    def __init__(self, problem: Problem, apply: Apply) -> None:
        self._problem = problem
        self._apply = apply
        self.points, _ = problem.domain.gauss_points(_SAMPLES)
        values = _finite(apply(IDENTITY, self.points))
        self.size = rms(values)
        self.variation = rms(values - values.mean())

    def typical(self, quantity: Quantity) -> float:
        """The root mean square of a quantity, or for u itself its variation. One that is 0 gets a small size."""
        if quantity.order == 0:
            return self.variation
        values = _finite(quantity.compute(self._problem, self._apply, self.points))
        suggested = self.variation * float(self.gain(quantity, self.points).min())
        return max(rms(values), _LEAST_SHARE * suggested)

    def gain(self, quantity: Quantity, points: Points) -> Array:
        """What the quantity would be at each point if u changed by 1 across the domain: a / width for a flux."""
        factor = stiffness(self._problem, points) if quantity.needs else np.ones(points.size)
        return factor / self._problem.domain.width**quantity.order

    def noise(self, quantity: Quantity, points: Points) -> Array:
        """At each point, how much of the quantity may be an artefact of the level of u."""
        return _LEVEL_NOISE * _NOISE_A_DERIVATIVE**quantity.order * self.size * self.gain(quantity, points)


def _finite(values: Array) -> Array:
    """Without the value of a Gauss point that falls on a point load."""
    kept = np.isfinite(values)
    return values[kept] if kept.any() else values
