"""What the coefficients tell about the eigenvalues before any solve, and which cells are too coarse for a mode.

A mode of eigenvalue λ has the local wavenumber k = ((λ · mass − c) / a)^(1/order). By Weyl's law there are about
(∫ k² ∓ ∮ k) / 4π modes below λ in the plane, with the minus on held edges, and ∫ k / π on an interval.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import place_text
from rnn_core.geometry.gauss import area_rule, gauss_rule
from rnn_core.operators import Array
from rnn_core.problem.checks.survey import Survey
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import reaction_of
from rnn_core.solver.patches.local.patch import collocation, scaled
from rnn_core.solver.patches.mesh.cells import Cell


class _Medium(NamedTuple):
    """The stiffness, the reaction and the mass at some places."""

    stiffness: Array
    reaction: Array
    mass: Array

    def wavenumbers(self, value: float, order: int) -> Array:
        """0 where the mode decays."""
        return (np.maximum(value * self.mass - self.reaction, 0.0) / self.stiffness) ** (1 / order)


def _medium(body: Problem, material: int, places: Any) -> _Medium:
    equation = body.layout.materials[material].equation
    x, y = places.real, places.imag
    parts = equation.stiffness(x, y), reaction_of(equation)(x, y), equation.mass(x, y)
    medium = _Medium(*(np.broadcast_to(part, x.shape) for part in parts))
    if not (medium.mass > 0).all():
        where = places[np.argmin(medium.mass)]
        raise InputError(
            f"Modes need a positive mass, and it is {medium.mass.min():g} at {place_text((where.real, where.imag))}."
        )
    return medium


class Spectrum:
    """lowest: the least c / mass. No eigenvalue lies below it, unless a condition feeds energy in."""

    def __init__(self, body: Problem) -> None:
        self._body = body
        self._is_line = body.kind is Kind.INTERVAL
        rules = []
        media = []
        for piece in body.layout.faces():
            places, areas = area_rule(piece.curves, (piece.high - piece.low) / 2, 16)
            rules.append(areas)
            media.append(_medium(body, piece.material, places))
        self._areas = np.concatenate(rules)
        self._inside = _Medium(*map(np.concatenate, zip(*media, strict=True)))
        self.lowest = float(np.min(self._inside.reaction / self._inside.mass))
        survey = Survey(body.domain, body.layout)
        for index, material in enumerate(body.layout.materials):
            if reaction_of(material.equation).constant is None:
                x, y = survey.peaks(reaction_of(material.equation), index)
                peaks = _medium(body, index, x + 1j * y)
                ratios = peaks.reaction / peaks.mass
                self.lowest = float(np.min(ratios[np.isfinite(ratios)], initial=self.lowest))

        self._edges = []  # the medium along each, and the length that each place stands for, negative if it is held
        nodes, weights = gauss_rule(4)
        for border in () if self._is_line else body.layout.boundary:
            if constraints := body.layout.constraints(border, 0.5):
                x, y = border.edge.place(nodes)
                medium = _medium_on_edge(body, border.inner, x + 1j * y)
                sign = -1 if constraints[0].fixes == "value" else 1
                self._edges.append((medium, sign * border.edge.length * weights))

    def count_below(self, value: float) -> float:
        order = self._body.order
        wavenumbers = self._inside.wavenumbers(value, order)
        if self._is_line:
            return float(self._areas @ wavenumbers) / (2 * self._body.domain.half[1]) / math.pi
        along_edges = sum(lengths @ medium.wavenumbers(value, order) for medium, lengths in self._edges)
        return float(self._areas @ wavenumbers**2 + along_edges) / (4 * math.pi)

    def value_of(self, count: int) -> float:
        """About the eigenvalue of this number."""
        rise = float(np.min(self._inside.stiffness / self._inside.mass)) / self._body.domain.width**self._body.order
        rise = max(rise, 1e-14 * abs(self.lowest))
        while self.count_below(self.lowest + rise) < count:
            rise *= 4
        if not math.isfinite(rise):
            raise InputError("The eigenvalues overflow. Scale the coefficients or the domain.")
        low, high = 0.0, rise
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if self.count_below(self.lowest + middle) < count else (low, middle)
        return self.lowest + high

    def too_coarse(self, cells: Sequence[Cell], origin: complex, value: float, frequency: float) -> list[Cell]:
        """The cells whose neurons, which resolve this frequency, could not hold a mode of this eigenvalue."""
        found = []
        for cell in cells:
            equation = self._body.layout.materials[cell.piece.material].equation
            is_uniform = equation.constant and equation.mass.constant is not None
            local = np.zeros(1, dtype=complex) if is_uniform else collocation(cell, 5)[0]
            medium = _medium(self._body, cell.piece.material, origin + cell.center + scaled(local, cell.half))
            # The median, since a diffusion that vanishes along an edge makes the wavenumber infinite there.
            wavenumber = np.median(medium.wavenumbers(value, self._body.order))
            if wavenumber * (cell.half.real if self._is_line else cell.longer) > frequency:
                found.append(cell)
        return found


def _medium_on_edge(body: Problem, material: int, places: Any) -> _Medium:
    """Coefficients may vanish on the boundary. Such places count for nothing."""
    equation = body.layout.materials[material].equation
    x, y = places.real, places.imag
    stiffness = np.broadcast_to(equation.stiffness(x, y), x.shape)
    reaction, mass = np.nan_to_num([reaction_of(equation)(x, y), equation.mass(x, y)])
    return _Medium(np.where(stiffness > 1e-12 * np.max(stiffness), stiffness, np.inf), reaction, mass)
