"""Sums of z̄ᵃ zᵇ and z̄ᵃ zᵇ log z about a corner. With a = 0 they are harmonic, and with a = 1 biharmonic."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rnn_core.problem.domains import Domain, Polygon
from rnn_core.problem.geometry import Corner, Points
from rnn_core.problem.operators import Array

Term = tuple[int, Any, complex]  # (a, b, c) stands for Re(c z̄ᵃ zᵇ), or for that with a factor log z
Table = dict[tuple[int, int], Any]  # an operator from `in_z`

_OFF_CORNER = 1e-30  # where a term is read when asked at the corner itself


@dataclass(frozen=True)
class Chart:
    """z = rho (x + iy − corner), in units of the domain's width, and turned so that the branch cut leaves the domain.

    If every straight cut runs into the domain again, z = `end` is half way there.
    """

    corner: Corner
    half: tuple[float, float]
    rho: complex
    end: float | None

    @property
    def angles(self) -> tuple[float, float]:
        """arg z along the corner's two edges."""
        first, second = (cmath.phase(self.rho * complex(*direction)) for direction in self.corner.directions)
        return first, second

    def z(self, points: Points, edge: int | None = None) -> Any:
        """The corner itself is approached along `edge` if that is one of its own, or else along the bisector."""
        (s, t), own = self.corner.mapped, self.corner.edges
        z = self.rho * ((points.s - s) * self.half[0] + 1j * (points.t - t) * self.half[1])
        angle = self.angles[own.index(edge)] if edge in own else sum(self.angles) / 2
        return np.where(z == 0, cmath.rect(_OFF_CORNER, angle), z)


def chart(domain: Domain, corner: Corner) -> Chart:
    reaches = {}
    for part in (0.5, 0.3, 0.7, 0.1, 0.9):  # of the angle outside the domain
        outward = complex(*corner.directions[0]) * cmath.rect(1, -part * (2 * math.pi - corner.angle)) * domain.width
        if (reach := _reach(domain, corner, outward)) == math.inf:
            return Chart(corner, domain.half, -1 / outward, None)
        reaches[outward] = reach
    outward = max(reaches, key=reaches.__getitem__)
    return Chart(corner, domain.half, -1 / outward, -reaches[outward] / 2)


def powers(terms: Sequence[Term], table: Table, z: Any) -> Array:
    """The operator applied to Σ Re(c z̄ᵃ zᵇ), for any complex b."""
    total, log, inverse = np.zeros(np.shape(z), dtype=complex), np.log(z), 1 / z
    for a, b, c in terms:
        factor = sum(
            coefficient * math.prod(b - n for n in range(p)) * inverse**p * (np.conj(z) if a > q else 1)
            for (p, q), coefficient in table.items()
            if q <= a
        )
        total = total + c * factor * np.exp(b * log)
    return total.real


def logarithms(terms: Sequence[Term], table: Table, z: Any, center: float = 0.0) -> Array:
    """The operator applied to Σ Re(c z̄ᵃ zᵇ log(z − center)), for whole b."""
    total = np.zeros(np.shape(z), dtype=complex)
    if not terms:
        return total.real
    logs = [np.log(z - center), 1 / (z - center)]  # its derivatives
    for n in range(1, max(p for p, _ in table)):
        logs.append(-n * logs[-1] * logs[1])
    for a, b, c in terms:
        for (p, q), coefficient in table.items():
            if q <= a:
                leibniz = (math.comb(p, n) * math.perm(b, n) * z ** (b - n) * logs[p - n] for n in range(min(p, b) + 1))
                total = total + c * coefficient * sum(leibniz) * (np.conj(z) if a > q else 1)
    return total.real


def _reach(domain: Domain, corner: Corner, outward: complex) -> float:
    """How many times `outward` leads from the corner to the domain again."""
    if not isinstance(domain, Polygon):
        return math.inf
    step = np.array([outward.real, outward.imag]) / domain.half
    across = 3 * step / np.linalg.norm(step)
    hit = shapely.LineString([corner.mapped + 1e-9 * across, corner.mapped + across]).intersection(domain.shape)
    return math.inf if hit.is_empty else float(hit.distance(shapely.Point(corner.mapped)) / np.linalg.norm(step))
