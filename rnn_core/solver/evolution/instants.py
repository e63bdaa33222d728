"""The steady problems of several times on one layout, so that one set of patches serves them all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.formula import Form, Formula
from rnn_core.geometry.edges import distance, middle
from rnn_core.operators import Array
from rnn_core.problem.checks import finite
from rnn_core.problem.conditions import ZERO, Condition
from rnn_core.problem.constraints import Derived
from rnn_core.problem.keyed import Keyed
from rnn_core.problem.layout import Layout, on_edge
from rnn_core.problem.load_lines import load_along
from rnn_core.problem.problem import Problem

_MOST_MIXED = 8  # times whose data shapes the layout. Refinement finds what the others need


def body_of(problem: Problem, times: Sequence[float]) -> Problem:
    """A steady problem whose layout has every jump, peak and load of the initial data and of the data at these times.

    Its data is a mixture of all those, and means nothing else.
    """
    instants = [problem.at_time(float(time)) for time in times[:_MOST_MIXED]]
    first = instants[0]
    starts = [formula for formula in problem.initial if formula.constant is None]
    sources: list[Any] = [each.source.formula if isinstance(each.source, Derived) else each.source for each in instants]
    if isinstance(first.source, Keyed):
        source: Any = Keyed(tuple((key, _mixed([each[key] for each in sources] + starts)) for key in first.source))
    else:
        source = _mixed(sources + starts)
    conditions = tuple(map(_mixed_condition, zip(*(each.conditions for each in instants), strict=True)))
    by_load = zip(*(each.point_loads for each in instants), strict=True)
    loads = tuple((own[0][0], sum(abs(size) for _, size in own)) for own in by_load)
    by_line = zip(*(each.line_loads for each in instants), strict=True)
    lines = tuple((own[0][0], _mixed([size for _, size in own])) for own in by_line)
    return replace(first, source=source, conditions=conditions, point_loads=loads, line_loads=lines)


def _mixed(formulas: Sequence[Formula]) -> Formula:
    """A sum of the distinct ones, with factors under which no jumps cancel."""
    distinct = list(dict.fromkeys(formulas))
    if len(distinct) == 1:
        return distinct[0]
    total = Form.of(ZERO)
    for number, formula in enumerate(distinct):
        total += Form.of(Formula(math.exp(number / 7))) * Form.of(formula)
    return total.formula


def _mixed_condition(conditions: Sequence[Condition]) -> Condition:
    names = [name for name, data in conditions[0].formulas.items() if not isinstance(data, Derived)]
    return replace(conditions[0], **{name: _mixed([each.formulas[name] for each in conditions]) for name in names})


@dataclass(frozen=True)
class Instant(Problem):
    """The steady problem `stated` of one time, with its edge data and its loads on the layout of the `body`."""

    stated: Problem = field(kw_only=True)
    body: Problem = field(kw_only=True)

    @classmethod
    def of(cls, stated: Problem, body: Problem) -> "Instant":
        return cls(**{part.name: getattr(stated, part.name) for part in fields(Problem)}, stated=stated, body=body)

    @cached
    def layout(self) -> Layout:
        layout = self.body.layout
        borders = []
        for border in layout.boundary:
            nearest = int(np.argmin([distance(edge, *middle(border.edge)) for edge in self.edges]))
            condition = on_edge(self.conditions[nearest], border.edge, layout.materials[border.inner])
            borders.append(replace(border, condition=condition))
        loads = [(place, size) for (place, _), (_, size) in zip(layout.point_loads, self.point_loads, strict=True)]
        borders += layout.interfaces
        for index, border in enumerate(borders):
            if border.load is not None:
                borders[index] = replace(border, load=load_along(border.edge, self.line_loads))
        return replace(layout, borders=tuple(borders), point_loads=tuple(loads))

    def source_at(self, x: Array, y: Array) -> Array:
        points = self.domain.from_xy(x, y)
        layout = self.stated.layout
        materials = layout.material_at(points)
        values = np.empty(len(x))
        for index in np.unique(materials):
            own = materials == index
            (values[own],) = layout.materials[index].interior.values(x[own], y[own])
        return finite(values, points, "The source f")
