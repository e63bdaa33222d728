"""The exponents μ of the solutions r^μ Φ(θ) about a corner, or about a point where materials meet.

In each sector Φ solves an ordinary differential equation: Φ'' + μ²Φ = 0 for second order, and for plates
Φ'' + μ²Φ = Ψ with Ψ'' + (μ − 2)²Ψ = 0. So Φ is fixed by its state, (Φ, Φ') or (Φ, Φ', Ψ, Ψ'), on the sector's bisector.
The conditions on the two outer rays and the joins between sectors are linear in those states, and μ is an exponent
where their matrix is singular.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from rnn_core.solver.singular.roots import Box, Complex, singular_points

Ends = tuple[tuple[str, ...], tuple[str, ...]]  # what the conditions fix, on the first ray and on the last

WHOLE = 1e-11  # an exponent this close to a whole number is taken for it
_SPLIT = 3e-7  # how far rounding moves a double root that has only one mode
_JOINED = {2: ("value", "flux"), 4: ("value", "slope", "moment", "shear")}  # continuous from sector to sector
_TALLEST = 40.0  # the search goes no further from the real axis, to keep sin μθ far from overflow


@dataclass(frozen=True)
class Sector:
    """A wedge of one material. `stiffness` is its diffusion a, or its rigidity D."""

    angle: float
    stiffness: float = 1.0
    poisson_ratio: float = 1.0


def exponents(
    order: int, sectors: Sequence[Sector], ends: Sequence[Sequence[str]] | None, highest: float
) -> tuple[complex, ...]:
    """The exponents with finite energy, Re μ < highest and Im μ ≥ 0, by rising real part, repeated by multiplicity.

    The sectors run anticlockwise. `ends` says what is fixed on the first ray and on the last, such as
    (("value", "slope"), ("moment", "shear")), or is None for a full turn. Whole exponents are left out.
    """
    fixed = None if ends is None else (tuple(ends[0]), tuple(ends[1]))
    return _exponents(order, _merged(sectors), fixed, float(highest))


def mode_states(order: int, sector: Sector, ends: Ends, mu: complex, count: int) -> Complex:
    """(count, order): the states on the bisector of the modes of one sector, for an exponent that counts so often."""
    matrix = _matrix(order, (sector,), ends, np.array([mu]))[0]
    right_vectors = np.linalg.svd(matrix if mu.imag else matrix.real).Vh
    return right_vectors[-count:].conj()


@lru_cache(maxsize=1024)
def _exponents(order: int, sectors: tuple[Sector, ...], ends: Ends | None, highest: float) -> tuple[complex, ...]:
    lowest = order // 2 - 1  # the energy is finite above this
    roots = _in_closed_form(order, sectors, ends, highest)
    if roots is None:
        roots = _searched(order, sectors, ends, highest)
    kept = []
    for root in roots:
        is_whole = abs(root - round(root.real)) < WHOLE
        if lowest < root.real < highest and root.imag >= 0 and not is_whole:
            kept.append(root)
    return tuple(sorted(kept, key=lambda root: (root.real, root.imag)))


def _merged(sectors: Sequence[Sector]) -> tuple[Sector, ...]:
    """Neighbours of one material as one sector, with the stiffest material's stiffness as the unit."""
    unit = max(sector.stiffness for sector in sectors)
    merged: list[Sector] = []
    for sector in sectors:
        angle = sector.angle
        stiffness = sector.stiffness / unit
        if merged and (merged[-1].stiffness, merged[-1].poisson_ratio) == (stiffness, sector.poisson_ratio):
            angle += merged.pop().angle
        merged.append(Sector(float(angle), float(stiffness), float(sector.poisson_ratio)))
    return tuple(merged)


def _in_closed_form(order: int, sectors: tuple[Sector, ...], ends: Ends | None, highest: float) -> list[complex] | None:
    """The exponents in one material, where the modes are plain sines. None if there is no such form."""
    if len(sectors) > 1:
        return None
    if ends is None:
        return []
    step = math.pi / sectors[0].angle
    multiples = [k * step for k in range(1, int(highest / step) + 2)]
    if order == 2:
        shift = 0.0 if ends[0] == ends[1] else step / 2
        return [complex(multiple - shift) for multiple in multiples]
    # Where u = 0 along a straight ray, the moment is the Laplacian.
    if all(set(end) in ({"value", "moment"}, {"value", "laplacian"}) for end in ends):
        roots: list[complex] = []
        for multiple in multiples:
            roots += [complex(multiple), complex(2 + multiple), complex(2 - multiple)]
        return roots
    return None


def _searched(order: int, sectors: tuple[Sector, ...], ends: Ends | None, highest: float) -> list[complex]:
    lowest = order // 2 - 1
    angle = sum(sector.angle for sector in sectors)
    # Second order has real roots only. Those of plates lie in a cone about the real axis.
    height = 1.0 if order == 2 else min(2 * highest, _TALLEST)
    spacing = math.pi / angle / (order // 2)
    matrix = partial(_matrix, order, sectors, ends)
    found = np.array(singular_points(matrix, Box(lowest, highest, height), spacing))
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


def _matrix(order: int, sectors: tuple[Sector, ...], ends: Ends | None, mu: Complex) -> Complex:
    """For each μ, the conditions and joins as rows, with `order` columns for each sector's state."""
    count = len(sectors)
    matrix = np.zeros((len(mu), order * count, order * count), dtype=complex)
    columns = [slice(order * index, order * (index + 1)) for index in range(count)]
    first_rays = []
    last_rays = []
    for sector in sectors:
        onward = _transfer(order, mu, sector.angle / 2)
        first_rays.append(_on_ray(sector, mu, _mirrored(onward)))
        last_rays.append(_on_ray(sector, mu, onward))

    row = 0
    for before in range(count if ends is None else count - 1):
        after = (before + 1) % count
        stiffer = max(sectors[before].stiffness, sectors[after].stiffness)
        for name in _JOINED[order]:
            is_force = name not in ("value", "slope")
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


def _on_ray(sector: Sector, mu: Complex, state: Complex) -> dict[str, Complex]:
    """What each kind of condition reads from the state on a ray, for unit stiffness."""
    value = state[:, 0]
    slope = state[:, 1]
    if state.shape[1] == 2:
        return {"value": value, "slope": slope, "flux": slope}
    mu = mu[:, None]
    twist = (1 - sector.poisson_ratio) * (mu - 1)
    return {
        "value": value,
        "slope": slope,
        "laplacian": state[:, 2],
        "moment": state[:, 2] - twist * mu * value,
        "shear": state[:, 3] + twist * (mu - 2) * slope,
    }


def _transfer(order: int, mu: Complex, angle: float) -> Complex:
    """For each μ, the matrix that carries the state through this angle. It has no pole in μ."""
    transfer = np.zeros((len(mu), order, order), dtype=complex)
    for start, frequency in ((0, mu), (2, mu - 2))[: order // 2]:
        cosine = np.cos(frequency * angle)
        sine = _sine(frequency, angle)
        transfer[:, start, start] = cosine
        transfer[:, start, start + 1] = sine
        transfer[:, start + 1, start] = -(frequency**2) * sine
        transfer[:, start + 1, start + 1] = cosine
    if order == 2:
        return transfer

    # The response of Φ to Ψ = cos (μ − 2)θ and to Ψ = sin (μ − 2)θ / (μ − 2). The second has two forms, of which one
    # loses its digits near μ = 1 and the other near μ = 0 and μ = 2.
    mean = mu - 1
    mean_sine = _sine(mean, angle)
    mean_cosine = np.cos(mean * angle)
    to_cosine = mean_sine * math.sin(angle) / 2
    with np.errstate(all="ignore"):
        near_one = (mean_sine * math.cos(angle) - mean_cosine * math.sin(angle)) / (2 * (mean**2 - 1))
        elsewhere = (transfer[:, 2, 3] - transfer[:, 0, 1]) / (4 * mean)
    transfer[:, 0, 2] = to_cosine
    transfer[:, 0, 3] = np.where(abs(mean) < 0.5, near_one, elsewhere)
    transfer[:, 1, 2] = (mean_cosine * math.sin(angle) + mean_sine * math.cos(angle)) / 2
    transfer[:, 1, 3] = to_cosine
    return transfer


def _mirrored(transfer: Complex) -> Complex:
    """The transfer through the opposite angle: derivatives in θ change sign."""
    signs = (-1.0) ** np.arange(transfer.shape[1])
    return transfer * np.outer(signs, signs)


def _sine(frequency: Complex, angle: float) -> Complex:
    """sin(frequency · angle) / frequency."""
    return angle * np.sinc(frequency * (angle / math.pi))
