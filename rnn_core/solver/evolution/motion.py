"""How the amplitudes of a few functions change in time, in closed form.

Let T = (L + s · mass)⁻¹ mass with zero edge data, and let S(t) solve (L + s · mass) S = f(t) with the edge data of t.
Then mass · D u + L u = f, where D is ∂/∂t or ∂²/∂t² + γ ∂/∂t, says that

    u = S + T (s u − D u).

In a basis V with T V ≈ V H, the coordinates a of u and σ of S obey a = σ + H (s a − D a). Along an eigenvector of H
with the eigenvalue θ = 1/(λ + s), that is D a + λ a = σ/θ. Exponentials solve it exactly, so there is no step in time.
The result is û = S + T V c with c = s a − D a = H⁻¹ (a − σ), which meets the edge conditions at every time.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special

from rnn_core.caching import cached
from rnn_core.operators import Array
from rnn_core.solver.evolution.timeline import Weights
from rnn_core.solver.pause import pause

_WORST_CONDITION = 1e9  # of the eigenvectors of H
_CLOSEST_ROOTS = 1e-5  # over until. A double root, as of a free body, is parted by this: the error is its square
_HUGE = 1e7  # from here on, two terms of a Bessel function's expansion are exact to rounding


class Law(NamedTuple):
    """What is known of D and L beforehand.

    order: in time. damping: γ. floor: no λ has a smaller real part. is_symmetric: every λ is real.
    """

    order: int
    damping: float
    floor: float
    is_symmetric: bool
    until: float


@dataclass(frozen=True, eq=False)
class Motion:
    """The amplitudes ℓ(t) of the `weights`, and then Re(mixing · w), where w′ = rates · w + drive · ℓ − lift · ℓ′.

    w + lift · ℓ is continuous, and is `start` at t = 0. Taking that static part out of w keeps the digits of stiff
    states. rates, start: (states,). drive, lift: (states, weights). mixing: (functions, states).
    """

    weights: Weights
    rates: Any
    start: Any
    drive: Any
    lift: Any
    mixing: Any

    def __post_init__(self) -> None:
        for name in ("rates", "start", "drive", "lift", "mixing"):  # as in a file, so that both round alike
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), dtype=complex))

    def amplitudes(self, times: Array, dt: int = 0) -> Array:
        """(amplitudes, times): their derivative of order `dt`."""
        states = []
        weights = []
        for time in times.tolist():
            panel = self.weights.panel_of(time)
            state = self._advanced(self._at_panels[panel], panel, time)
            for order in range(dt):
                state = self.rates * state + self.drive @ self.weights.on(panel, time, order)
                state -= self.lift @ self.weights.on(panel, time, order + 1)
            states.append(state)
            weights.append(self.weights.on(panel, time, dt))
        return np.vstack([np.transpose(weights), (self.mixing @ np.transpose(states)).real])

    @cached
    def _at_panels(self) -> list[Any]:
        """The states at the start of each panel."""
        weights = self.weights
        states = [self.start - self.lift @ weights.on(0, 0.0)]
        for panel, end in enumerate(weights.ends[1:-1].tolist()):
            pause()
            jump = weights.on(panel + 1, end) - weights.on(panel, end)
            states.append(self._advanced(states[-1], panel, end) - self.lift @ jump)
        return states

    @np.errstate(over="ignore", invalid="ignore")
    def _advanced(self, state: Any, panel: int, time: float) -> Any:
        """Duhamel's formula, from the start of a panel to a time in it."""
        span = time - self.weights.ends[panel]
        forcing = self.drive @ self.weights.so_far(panel, time).T - self.lift @ self.weights.so_far(panel, time, 1).T
        memory = _fading_means(-self.rates * span / 2, forcing.shape[1])
        return np.exp(self.rates * span) * state + span * (memory * forcing).sum(axis=1)


def _fading_means(z: Any, count: int) -> Any:
    """(z, degrees): the mean over [−1, 1] of exp(z (x − 1)) Pₖ(x). It is exp(−z) √(π/2z) I_(k+½)(z)."""
    z = np.where(abs(z) < 1e-20, 1e-20, z)[:, None]
    if count == 1:
        return -np.expm1(-2 * z) / (2 * z)
    k = np.arange(count)
    second = k * (k + 1) / (2 * z)
    expansion = (1 - second - (-1.0) ** k * np.exp(-2 * z) * (1 + second)) / (2 * z)
    exact = special.ive(k + 0.5, z) * np.exp(abs(z.real) - z) * math.sqrt(math.pi / 2) / np.sqrt(z)
    return np.where(abs(z) > _HUGE, expansion, exact)


def motion_of(projection: Array, starts: Array, shift: float, law: Law, weights: Weights) -> Motion:
    """The amplitudes of the steady solutions Sₖ, and then those of T V.

    projection: H, (n, n). starts: the coordinates of the initial u, of u_t under second order, and of each Sₖ.
    """
    thetas, vectors = _eigenpairs(projection)
    values = _sound_eigenvalues(thetas, shift, law)
    heights = values + shift  # 1/θ
    along = np.linalg.solve(vectors, starts)
    statics = along[:, law.order :]
    mixing = vectors * heights
    if law.order == 1:
        return Motion(weights, -values, along[:, 0], shift * statics, statics, mixing)

    # With the roots μ₁ and μ₂ of μ² + γμ + λ, the states a′ − μ₂ a and a′ − μ₁ a are each of first order.
    gap = np.sqrt(law.damping**2 - 4 * values)
    gap = np.where(abs(gap) * law.until < _CLOSEST_ROOTS, _CLOSEST_ROOTS / law.until, gap)
    first, second = (gap - law.damping) / 2, (-gap - law.damping) / 2
    start = np.concatenate([along[:, 1] - second * along[:, 0], along[:, 1] - first * along[:, 0]])
    rates = np.concatenate([first, second])
    lift = -np.vstack([second[:, None] * statics, first[:, None] * statics])
    drive = shift * np.vstack([statics, statics])
    return Motion(weights, rates, start, drive, lift, np.hstack([mixing / gap, -mixing / gap]))


def _eigenpairs(projection: Array) -> tuple[Any, Any]:
    """Strong convection leaves H nearly without a basis of eigenvectors. A tiny random change gives it one."""
    if not len(projection):
        return np.zeros(0, complex), np.zeros((0, 0), complex)
    thetas, vectors = linalg.eig(projection)
    if len(thetas) < 400 and np.linalg.cond(vectors) > _WORST_CONDITION:
        noise = np.random.default_rng(0).standard_normal(projection.shape) / len(thetas)
        thetas, vectors = linalg.eig(projection + noise * abs(thetas).max() / _WORST_CONDITION)
    return thetas, vectors.astype(complex)


def _sound_eigenvalues(thetas: Any, shift: float, law: Law) -> Any:
    """λ for each θ, except that one which would grow where the true problem cannot is made real and large.

    The patches' T is not symmetric on the roughest functions, so H has complex and even negative eigenvalues there.
    """
    thetas = np.where(abs(thetas) * shift < 1e-14, 1e-14 / shift, thetas)
    values = 1 / thetas - shift
    is_too_low = (values.real - law.floor) * law.until**law.order < -10
    if law.order == 2:
        is_false = is_too_low | (abs(np.sqrt(values - law.floor + 0j).imag) * law.until > 2)
    else:
        is_false = is_too_low | (law.is_symmetric & (abs(thetas.imag) > thetas.real))
    real = np.where(thetas.real > abs(thetas.imag), thetas.real, abs(thetas))
    return np.where(is_false, np.maximum(1 / real - shift, law.floor), values)
