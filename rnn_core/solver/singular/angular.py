"""The ordinary differential equation for Φ in a solution r^μ Φ(θ), within one sector of one material.

Under Δ it is Φ″ + μ²Φ = 0. Under Δ² it is Φ″ + μ²Φ = Ψ with Ψ″ + (μ − 2)²Ψ = 0. So Φ is fixed by its *state* at one
angle: (Φ, Φ′), or (Φ, Φ′, Ψ, Ψ′). Every function here takes an array of K exponents μ at once.
"""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rnn_core.solver.singular.roots import Complex

Ends = tuple[tuple[str, ...], tuple[str, ...]]  # what the conditions fix, on the first ray and on the last

_TALLEST = 40.0  # the search goes no further from the real axis, to keep sin μθ far from overflow


class AngularEquation:
    """What the search for exponents needs to know of the leading part of an equation."""

    order: ClassVar[int]  # of the equation, and so the length of a state
    lowest: ClassVar[int]  # r^μ has finite energy if Re μ is above this
    continuous: ClassVar[tuple[str, ...]]  # the same on both sides of a ray between two materials
    forces: ClassVar[tuple[str, ...]]  # the same once each is multiplied by its material's stiffness

    def transfer(self, mu: Complex, angle: float) -> Complex:
        """(K, order, order): the matrices that carry a state through this angle. They have no pole in μ."""
        raise NotImplementedError

    def on_ray(self, mu: Complex, transfer: Complex, poisson_ratio: float) -> dict[str, Complex]:
        """For each kind of condition, (K, order): its row on the ray that `transfer` leads to, at unit stiffness."""
        raise NotImplementedError

    def in_closed_form(self, multiples: Sequence[float], ends: Ends) -> list[complex] | None:
        """The exponents of a single sector from the multiples of π over its angle, or None if they must be sought."""
        raise NotImplementedError

    def height(self, highest: float) -> float:
        """How far from the real axis to seek the exponents with Re μ below `highest`."""
        raise NotImplementedError


class Harmonic(AngularEquation):
    """Under Δ. Its exponents are real."""

    order = 2
    lowest = 0
    continuous = ("value",)
    forces = ("slope",)

    def transfer(self, mu: Complex, angle: float) -> Complex:
        return _oscillator(mu, angle)

    def on_ray(self, mu: Complex, transfer: Complex, poisson_ratio: float) -> dict[str, Complex]:
        return {"value": transfer[:, 0], "slope": transfer[:, 1]}

    def in_closed_form(self, multiples: Sequence[float], ends: Ends) -> list[complex]:
        """Whole half waves fit between like conditions, and an odd number of quarter waves between unlike ones."""
        shift = 0.0 if ends[0] == ends[1] else multiples[0] / 2
        return [complex(multiple - shift) for multiple in multiples]

    def height(self, highest: float) -> float:
        return 1.0


class Biharmonic(AngularEquation):
    """Under Δ². Its exponents lie in a cone about the real axis."""

    order = 4
    lowest = 1
    continuous = ("value", "slope")
    forces = ("moment", "shear")

    def transfer(self, mu: Complex, angle: float) -> Complex:
        transfer = np.zeros((len(mu), 4, 4), dtype=complex)
        transfer[:, :2, :2] = _oscillator(mu, angle)
        transfer[:, 2:, 2:] = _oscillator(mu - 2, angle)

        # The response of Φ to Ψ = cos (μ − 2)θ and to Ψ = sin (μ − 2)θ / (μ − 2). The second has two forms, of which
        # one loses its digits near μ = 1 and the other near μ = 0 and μ = 2.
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

    def on_ray(self, mu: Complex, transfer: Complex, poisson_ratio: float) -> dict[str, Complex]:
        value, slope, laplacian, laplacian_slope = transfer.transpose(1, 0, 2)
        mu = mu[:, None]
        twist = (1 - poisson_ratio) * (mu - 1)
        return {
            "value": value,
            "slope": slope,
            "laplacian": laplacian,
            "moment": laplacian - twist * mu * value,
            "shear": laplacian_slope + twist * (mu - 2) * slope,
        }

    def in_closed_form(self, multiples: Sequence[float], ends: Ends) -> list[complex] | None:
        """The modes are sines, if each is odd about a simple support and even about a line of symmetry."""
        if not all(set(end) in ({"value", "moment"}, {"value", "laplacian"}, {"slope", "shear"}) for end in ends):
            return None
        shift = 0.0 if ends[0][0] == ends[1][0] else multiples[0] / 2
        roots: list[complex] = []
        for multiple in multiples:
            frequency = multiple - shift
            roots += [complex(frequency), complex(2 + frequency), complex(2 - frequency)]
        return roots

    def height(self, highest: float) -> float:
        return min(2 * highest, _TALLEST)


ANGULAR_EQUATIONS = {equation.order: equation for equation in (Harmonic(), Biharmonic())}


def _oscillator(frequency: Complex, angle: float) -> Complex:
    """(K, 2, 2): the matrices that carry (Φ, Φ′) through the angle, under Φ″ + frequency² Φ = 0."""
    cosine = np.cos(frequency * angle)
    sine = _sine(frequency, angle)
    return np.array([[cosine, sine], [-(frequency**2) * sine, cosine]], dtype=complex).transpose(2, 0, 1)


def _sine(frequency: Complex, angle: float) -> Complex:
    """sin(frequency · angle) / frequency."""
    return angle * np.sinc(frequency * (angle / math.pi))
