"""The exponents μ of the solutions r^μ Φ(θ) about a corner, or about a point where materials meet.

Within each sector of one material, Φ is fixed by its state on the sector's bisector: see `angular`. The conditions on
the two outer rays and the joins between sectors are linear in those states, and μ is an exponent where their matrix
is singular. An L-shape with u = 0 has μ = 2/3, 4/3, 8/3, …, so its gradient is infinite at the inner corner.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from rnn_core.problem.junctions import Junction, Wedge
from rnn_core.problem.layout import Layout
from rnn_core.solver.singular.angular import ANGULAR_EQUATIONS, AngularEquation, Ends
from rnn_core.solver.singular.roots import Box, Complex, singular_points

WHOLE = 1e-11  # an exponent this close to a whole number is taken for it
_CUSP = 1e-3  # a wedge narrower than this has no modes worth the name
_SPLIT = 3e-7  # how far rounding moves a double root that has only one mode


@dataclass(frozen=True)
class Sector:
    """A wedge of one material. `stiffness` is its diffusion a, or its rigidity D.

    Under a tensor it is the wedge after the map that makes the equation isotropic. `stretch` is then the logarithm of
    how much more that map lengthens the last ray than the first.
    """

    angle: float
    stiffness: float = 1.0
    poisson_ratio: float = 1.0
    stretch: float = 0.0


def exponents(
    order: int, sectors: Sequence[Sector], ends: Sequence[Sequence[str]] | None, highest: float
) -> tuple[complex, ...]:
    """The exponents with finite energy, Re μ < highest and Im μ ≥ 0, by rising real part, repeated by multiplicity.

    The sectors run anticlockwise. `ends` says what is fixed on the first ray and on the last, such as
    (("value", "slope"), ("moment", "shear")), or is None for a full turn. Whole exponents are left out.
    """
    fixed = None if ends is None else (tuple(ends[0]), tuple(ends[1]))
    return _exponents(ANGULAR_EQUATIONS[order], _merged(sectors), fixed, float(highest))


def exponents_at(junction: Junction, layout: Layout, highest: float) -> tuple[complex, ...]:
    """The `exponents` for the materials and conditions that meet at a junction. Curved rays count as their tangents."""
    if not junction.rays or junction.is_periodic or min(wedge.angle for wedge in junction.wedges) < _CUSP:
        return ()
    if junction.is_on_axis(layout):
        return ()
    x, y = np.array(junction.point)
    sectors = []
    for wedge in junction.wedges:
        equation = layout.materials[wedge.material].equation
        stiffness = float(equation.stiffness(x, y))
        if not 0 < stiffness < math.inf:  # the diffusion may vanish on the boundary
            return ()
        angle, stretch = _mapped(wedge, equation.skew(*junction.point))
        sectors.append(Sector(round(angle, 14), stiffness, equation.poisson_ratio, stretch))
    try:
        return exponents(equation.order, sectors, junction.fixes(layout) or None, highest)
    except ArithmeticError:  # refinement then stands in for the modes, and the residual shows what it leaves
        return ()


def _mapped(wedge: Wedge, skew: complex) -> tuple[float, float]:
    """The wedge's angle and stretch after the map w = z + κ z̄, which multiplies the ray at θ by 1 + κ exp(−2iθ)."""
    if not skew or wedge.first is None:
        return wedge.angle, 0.0
    first, last = (cmath.log(1 + skew * cmath.exp(-2j * (wedge.first.angle + turn))) for turn in (0.0, wedge.angle))
    return wedge.angle + (last - first).imag, (last - first).real


def mode_states(order: int, sector: Sector, ends: Ends, mu: complex, count: int) -> Complex:
    """(count, order): the states on the bisector of the modes of one sector, for an exponent that counts so often."""
    matrix = _matrix(ANGULAR_EQUATIONS[order], (sector,), ends, np.array([mu]))[0]
    right_vectors = np.linalg.svd(matrix if mu.imag else matrix.real).Vh
    return right_vectors[-count:].conj()


@lru_cache(maxsize=1024)
def _exponents(
    angular: AngularEquation, sectors: tuple[Sector, ...], ends: Ends | None, highest: float
) -> tuple[complex, ...]:
    roots = _in_closed_form(angular, sectors, ends, highest)
    if roots is None:
        roots = _searched(angular, sectors, ends, highest)
    kept = []
    for root in roots:
        is_whole = abs(root - round(root.real)) < WHOLE
        if angular.lowest < root.real < highest and root.imag >= 0 and not is_whole:
            kept.append(root)
    return tuple(sorted(kept, key=lambda root: (root.real, root.imag)))


def _merged(sectors: Sequence[Sector]) -> tuple[Sector, ...]:
    """Neighbours of one material as one sector, with the stiffest material's stiffness as the unit."""
    unit = max(sector.stiffness for sector in sectors)
    merged: list[Sector] = []
    for sector in sectors:
        angle = sector.angle
        stretch = sector.stretch
        stiffness = sector.stiffness / unit
        if merged and (merged[-1].stiffness, merged[-1].poisson_ratio) == (stiffness, sector.poisson_ratio):
            stretch += merged[-1].stretch
            angle += merged.pop().angle
        merged.append(Sector(float(angle), float(stiffness), float(sector.poisson_ratio), stretch))
    return tuple(merged)


def _in_closed_form(
    angular: AngularEquation, sectors: tuple[Sector, ...], ends: Ends | None, highest: float
) -> list[complex] | None:
    """The exponents in one material, where the modes are plain sines. None if there is no such form."""
    if len(sectors) > 1:
        return None
    if ends is None:  # r^μ exp(±iμθ) comes back to itself. In a single material every such μ is whole
        turn = complex(sectors[0].angle, abs(sectors[0].stretch)) / math.tau
        return [] if abs(turn - 1) < WHOLE else [k / turn.conjugate() for k in range(1, int(2 * highest * abs(turn)))]
    step = math.pi / sectors[0].angle
    return angular.in_closed_form([k * step for k in range(1, int(highest / step) + 2)], ends)


def _searched(
    angular: AngularEquation, sectors: tuple[Sector, ...], ends: Ends | None, highest: float
) -> list[complex]:
    """The roots of the matrix's determinant in the complex plane."""
    lowest = angular.lowest
    angle = sum(sector.angle for sector in sectors)
    spacing = math.pi / angle / len(angular.continuous)
    matrix = partial(_matrix, angular, sectors, ends)
    spiral = abs(sum(sector.stretch for sector in sectors)) / angle  # stretches move the roots off the real axis
    box = Box(lowest, highest, angular.height(highest) + (highest * spiral if ends is None else 0.0))
    found = np.array(singular_points(matrix, box, spacing))
    from_whole = abs(found - np.round(found.real))
    blurred = found[(from_whole >= WHOLE) & (from_whole < _SPLIT)]
    roots = []
    for root in found.tolist():
        # Rounding splits a whole multiple root into several close by. The roots mirror each other about `lowest`, so
        # a rigid motion is always such a one.
        is_split_whole = np.count_nonzero(abs(blurred - root) < 2 * _SPLIT) > 1 or abs(root - lowest) < _SPLIT
        if not is_split_whole:
            roots.append(complex(root.real) if abs(root.imag) < _SPLIT else root)
    return roots


def _matrix(angular: AngularEquation, sectors: tuple[Sector, ...], ends: Ends | None, mu: Complex) -> Complex:
    """(exponents, rows, columns): the joins and the conditions as rows, with a column for each entry of each state."""
    order = angular.order
    count = len(sectors)
    matrix = np.zeros((len(mu), order * count, order * count), dtype=complex)
    columns = [slice(order * index, order * (index + 1)) for index in range(count)]
    first_rays = []
    last_rays = []
    for sector in sectors:
        onward = angular.transfer(mu, sector.angle / 2)
        growth = np.exp(mu * sector.stretch / 2)[:, None, None]
        first_rays.append(angular.on_ray(mu, _mirrored(onward) / growth, sector.poisson_ratio))
        last_rays.append(angular.on_ray(mu, onward * growth, sector.poisson_ratio))

    row = 0
    for before in range(count if ends is None else count - 1):
        after = (before + 1) % count
        stiffer = max(sectors[before].stiffness, sectors[after].stiffness)
        for name in (*angular.continuous, *angular.forces):
            is_force = name in angular.forces
            weights = [sectors[side].stiffness / stiffer if is_force else 1.0 for side in (before, after)]
            matrix[:, row, columns[before]] += weights[0] * last_rays[before][name]
            matrix[:, row, columns[after]] -= weights[1] * first_rays[after][name]
            row += 1
    if ends is not None:
        for names, ray, place in zip(ends, (first_rays[0], last_rays[-1]), (columns[0], columns[-1]), strict=True):
            for name in names:
                matrix[:, row, place] = ray[name]
                row += 1
    return matrix


def _mirrored(transfer: Complex) -> Complex:
    """The transfer through the opposite angle: derivatives in θ change sign."""
    signs = (-1.0) ** np.arange(transfer.shape[1])
    return transfer * np.outer(signs, signs)
