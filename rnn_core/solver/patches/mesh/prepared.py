"""All that RNN-Patches works out from a problem before it makes a patch."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.formula import Formula
from rnn_core.geometry.cutting import Piece
from rnn_core.operators import Array
from rnn_core.problem.checks import finite
from rnn_core.problem.constraints import Derived
from rnn_core.problem.equations import Equation
from rnn_core.problem.junctions import Junction, junctions
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.problem import Problem
from rnn_core.problem.rigid_motions import unrestrained_motions, weakest_support
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.singularities import Singularity, singularities

_FAR = 4  # times its own size: a domain further from 0 is measured from its own centre, and so loses no digits
_FIRM = 0.1  # a support this stiff, relative to the body itself, needs no special care


@dataclass(frozen=True, eq=False)
class PreparedProblem:
    """A problem, with its regions and the places that need care. A place is x + iy, measured from `origin`.

    size: half the longer side of the domain's box.
    faces: the connected pieces of one material each, from which the cells are cut.
    junctions: the points where borders meet or a load acts. `junction_places` holds their places as one array.
    singularities: the points that have a family of singular functions, with `singular_places` likewise.
    narrow_places, narrow_widths: where a formula has a peak or a front that points could miss, and how wide it is.
    softest: about the least diffusion or rigidity.
    loose_motions: the rigid motions that little or nothing resists, about the origin.
    """

    problem: Problem
    origin: complex
    size: float
    faces: list[Piece]
    junctions: list[Junction]
    junction_places: Any
    singularities: list[Singularity]
    singular_places: Any
    narrow_places: Any
    narrow_widths: Any
    softest: float
    loose_motions: list[Plane]

    @classmethod
    def of(cls, problem: Problem) -> "PreparedProblem":
        layout = problem.layout
        (left, right), (bottom, top) = problem.domain.box
        size = max(problem.domain.half)
        center = complex(left + right, bottom + top) / 2
        origin = center if abs(center) > _FAR * size else 0j
        meetings = junctions(problem, origin)
        singular = singularities(layout, meetings, origin)
        narrow = _narrow_features(problem)
        return cls(
            problem=problem,
            origin=origin,
            size=size,
            faces=layout.faces(origin),
            junctions=meetings,
            junction_places=np.array([junction.place for junction in meetings], dtype=complex),
            singularities=singular,
            singular_places=np.array([singularity.place for singularity in singular], dtype=complex),
            narrow_places=np.array([place - origin for place, _ in narrow], dtype=complex),
            narrow_widths=np.array([width for _, width in narrow]),
            softest=_softest(problem),
            loose_motions=_loose_motions(problem, origin),
        )

    def with_problem(self, problem: Problem) -> "PreparedProblem":
        """For a problem with the same borders and singular points, such as the next of Newton's linear problems."""
        return replace(self, problem=problem, loose_motions=_loose_motions(problem, self.origin))

    @cached
    def periodic(self) -> tuple[int, ...]:
        """The axes along which u repeats."""
        return self.problem.periodic

    @property
    def layout(self) -> Layout:
        return self.problem.layout

    @property
    def order(self) -> int:
        return self.problem.order

    @property
    def equation(self) -> Equation:
        """That of one material, for what all have in common."""
        return self.layout.materials[0].equation

    def source_at(self, layout: Layout, material: int, places: Any) -> Array:
        """The source of one material of this problem's layout, or of one that `is_alike`, in the shape of `places`."""
        x, y = self.xy(places)
        (values,) = layout.materials[material].interior.values(x, y)
        return finite(values, self.problem.domain.from_xy(x, y), "The source f").reshape(x.shape)

    def xy(self, places: Any) -> tuple[Any, Any]:
        """The coordinates at which formulas are read."""
        return np.real(places) + self.origin.real, np.imag(places) + self.origin.imag


def same_border(border: Border, layout: Layout) -> Border:
    """The border of another layout that has the same edge, and so that layout's data on it."""
    return next(other for other in layout.borders if other is border or other.edge == border.edge)


def is_alike(first: Problem, other: Problem) -> bool:
    """Whether patches made for the first problem can serve the other, which differs from it in data alone.

    The other must have the same borders, and no narrow feature or point load that the first lacks.
    """

    def outline(problem: Problem) -> list[Any]:
        return [(border.edge, border.inner, border.outer, border.load is None) for border in problem.layout.borders]

    def hidden(problem: Problem) -> set[Any]:
        return {*_narrow_features(problem), *(place for place, size in problem.layout.point_loads if size)}

    return outline(other) == outline(first) and other.supports == first.supports and hidden(other) <= hidden(first)


def _narrow_features(problem: Problem) -> list[tuple[complex, float]]:
    """The place and the width of each. One in an edge's data is moved to the nearest point of that edge."""
    box = problem.domain.box
    inside: list[Any] = []
    for material in problem.layout.materials:
        inside += [material.source, *material.equation.coefficients.values()]
    found = []
    for formula in dict.fromkeys(map(_formula_in, inside)):
        if formula:
            found += [(complex(x, y), width) for x, y, width in formula.narrow_places(box)]
    for border in problem.layout.borders:
        for data in (border.load, *(border.condition.formulas.values() if border.condition else ())):
            if isinstance(data, Formula) and data.constant is None:
                for x, y, width in data.narrow_places(box):
                    found.append((complex(*border.edge.place(border.edge.nearest(x, y))), width))
    # A tip has no width to resolve. It shows in the residual from afar.
    return [(place, width) for place, width in dict.fromkeys(found) if width > 0]


def _formula_in(value: Any) -> Formula | None:
    formula = value.formula if isinstance(value, Derived) else value
    return formula if isinstance(formula, Formula) and formula.constant is None else None


def _loose_motions(problem: Problem, origin: complex) -> list[Plane]:
    motions = unrestrained_motions(problem.domain, problem.layout)
    if not len(motions) or weakest_support(problem.domain, problem.layout, motions) > _FIRM:
        return []
    center = complex(*np.mean(problem.domain.box, axis=1))
    return [Plane(*motion).about(origin - center) for motion in (motions / [1.0, *problem.domain.half]).tolist()]


def _softest(problem: Problem) -> float:
    equations = [material.equation for material in problem.layout.materials]
    if all(equation.constant for equation in equations):
        return min(float(equation.stiffness(0.0, 0.0)) for equation in equations)
    grid, inside = problem.domain.cells(16)
    points = grid.where(inside)
    materials = problem.layout.material_at(points)
    everywhere = np.array([points.flat(equation.stiffness(points.x, points.y)) for equation in equations])
    return float(everywhere[materials, np.arange(points.size)].min())
