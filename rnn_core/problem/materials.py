"""What fills a domain: coefficients and sources by region, and formulas that switch across lines and circles."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Arc, Edge, Pair, Segment, place_text
from rnn_core.geometry.shapes import Domain, check_count
from rnn_core.operators import Array
from rnn_core.problem.constraints import Constraint, Data, Derived
from rnn_core.problem.equations import Equation
from rnn_core.problem.keyed import Keyed, key_text, values_of

_MAX_CROSSINGS = 1000  # between the switches of formulas; with more, they are left to the solver


@dataclass(frozen=True)
class Material:
    """An equation without mappings, and its source. Their formulas hold up to the material's outline."""

    equation: Equation
    source: Data

    @property
    def interior(self) -> Constraint:
        return self.equation.constraint(self.source)


class Filling:
    """What fills the domain. It finds the material at a point, and keeps those found."""

    def __init__(self, domain: Domain, equation: Equation, source: Any) -> None:
        self.domain = domain
        self.materials: dict[Material, int] = {}
        self._equation = equation
        self._given = {**equation.coefficients, "source": source}
        self._mappings = {name: value for name, value in self._given.items() if isinstance(value, Keyed)}
        self.shapes = list(dict.fromkeys(shape for keyed in self._mappings.values() for shape in keyed.shapes))
        check_count(list({plain for shape in self.shapes for plain in shape.shapes}), "The set of regions")
        self._seen: set[Domain] = set()
        switches = self._all_switches()
        crossing = sum(bool(one.meetings(other, 0.0)) for one, other in combinations(switches, 2))
        self._crowded = crossing > _MAX_CROSSINGS
        self.switches = [] if self._crowded else switches

    def _all_switches(self) -> list[Edge]:
        """The lines and circles across which a formula jumps or kinks. Lines reach beyond the domain."""
        found: dict[Edge, None] = {}
        for given in self._given.values():
            for value in values_of(given):
                formula = value.formula if isinstance(value, Derived) else value
                if not isinstance(formula, Formula) or formula.constant is not None:
                    continue
                switches = formula.switches(self.domain.box)
                found |= {self._across(*line): None for line in switches.lines}
                found |= {Arc.circle(*circle): None for circle in switches.circles}
        return list(found)

    def materials_at(self, x: Array, y: Array) -> list[int]:
        """The index of the material at each of these points, none of which lies on an outline or a switch."""
        sides = [np.zeros(len(x), dtype=bool)]
        for shape in self.shapes:
            sides.append(shape.contains(x, y))
            if sides[-1].any():
                self._seen.add(shape)
        sides += [switch.faces(x, y) for switch in self.switches]
        by_sides: dict[bytes, int] = {}
        found = []
        for index, own_sides in enumerate(np.transpose(sides)):
            key = own_sides.tobytes()
            if key not in by_sides:
                by_sides[key] = self._material_at((float(x[index]), float(y[index])))
            found.append(by_sides[key])
        return found

    def _material_at(self, place: Pair) -> int:
        values = {name: self._value(name, place) for name in self._given}
        source = values.pop("source")
        material = Material(self._equation.with_coefficients(values), source)
        return self.materials.setdefault(material, len(self.materials))

    def check_keys(self) -> None:
        for name, keyed in self._mappings.items():
            for shape in keyed.shapes:
                if shape not in self._seen:
                    raise InputError(
                        f"The key {key_text(shape)} of the {name} selects nothing: it does not overlap the domain."
                    )

    def _value(self, name: str, place: Pair) -> Any:
        value = self._given[name]
        if isinstance(value, Keyed):
            key = value.key_at(place)
            if key is None:
                raise InputError(
                    f"The {name} is missing for the part of the domain near {place_text(place)}. Add the key 'rest' "
                    "for all that no shape selects."
                )
            value = value[key]
        if self._crowded:
            return value
        if isinstance(value, Derived):
            return replace(value, formula=value.formula.branch_at(*place, self.domain.box))
        return value.branch_at(*place, self.domain.box) if isinstance(value, Formula) else value

    def _across(self, point: Pair, direction: Pair) -> Segment:
        (x0, x1), (y0, y1) = self.domain.box
        nearest = ((x0 + x1) / 2 - point[0]) * direction[0] + ((y0 + y1) / 2 - point[1]) * direction[1]
        reach = math.hypot(x1 - x0, y1 - y0)
        start, end = (
            (point[0] + travel * direction[0], point[1] + travel * direction[1])
            for travel in (nearest - reach, nearest + reach)
        )
        return Segment.joining(start, end)
