"""What the Solve page shows of a solution: fields, a profile, the headline answers, and how far to trust them."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from rnn_core.formula import Formula
from rnn_core.geometry.edges import Pair, distance, place_text
from rnn_core.geometry.edges import middle as middle_of
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.problem.kinds import Kind
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.reports import along_x
from rnn_core.reports.answer import Answer, FieldName, tidy_place
from rnn_core.solver.answers import fields
from rnn_core.solver.answers.digits import MOST_DIGITS
from rnn_core.solver.answers.estimates import Estimator
from rnn_core.solver.answers.forces import Forces
from rnn_core.solver.answers.largest import Sense
from rnn_core.solver.answers.quantities import QUANTITIES, why_absent
from rnn_core.solver.answers.spots import spots_of
from rnn_core.solver.answers.times import assessment_at, checked_time
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.exponents import exponents_at
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Assessment

FEW_DIGITS = 6

_PICTURED = ("u", "flux", "moment", "mx", "my", "mxy", "gradient", "laplacian")
_TRY_PATCHES = " RNN-Patches refines where that is needed."


def fields_of(problem: Problem) -> dict[str, FieldName]:
    """The fields that are worth a picture, by name."""
    if problem.kind is Kind.INTERVAL:
        return along_x.fields_of(problem)
    names = {}
    for name in _PICTURED:
        quantity = QUANTITIES[name]
        if not why_absent(quantity.needs, problem):
            names[name] = FieldName(quantity.label, quantity.symbol)
    if problem.until is not None:  # the residual of one time would leave out the derivative in time
        return names
    return names | {"residual": FieldName("Residual", fields.symbol_of("residual"))}


def field(solution: Solution, name: str) -> Array:
    """On the test points. It is not finite at a singular point."""
    return fields.field(solution.problem, solution.fit, name, solution.problem.domain.test_points())


def least_span(solution: Solution, name: str) -> float:
    return fields.least_span(solution.problem, solution.fit, name)


def middle(domain: Domain) -> Pair:
    """The centre of the bounding box if that is well inside, or else the deepest point of a coarse grid."""
    line = np.linspace(-1, 1, 21)
    grid = domain.from_mapped(line[:, None], line[None, :])
    inside = domain.covers(grid.s, grid.t, -1e-9)
    points = grid.where(inside) if inside.any() else domain.gauss_points(5)[0]
    best = int(np.argmax(domain.depth(points) - 1e-3 * np.hypot(points.s, points.t)))
    return float(points.x[best]), float(points.y[best])


def profile(solution: Solution, line: Array, name: str = "u") -> tuple[Array, Array]:
    """The distance along a line (2, 2) and a quantity there: NaN where it is infinite or the line is outside."""
    fraction = np.linspace(0, 1, 201)
    x, y = (line[0] + fraction[:, None] * (line[1] - line[0])).T
    values = fields.value_at(solution.problem, solution.fit, name, x, y)
    return fraction * math.dist(*line), np.where(np.isfinite(values), values, np.nan)


def digits(estimate: float) -> int:
    """Correct digits, counted from the solution's typical size."""
    if not estimate < 1:
        return 0
    if estimate == 0:
        return MOST_DIGITS
    return min(MOST_DIGITS, math.floor(-math.log10(estimate)))


def headlines(solution: Solution, assessment: Assessment, time: float | None = None) -> list[Answer]:
    """What an engineer asks first. Here and below, the assessment is the solution's own, and the time is `until`."""
    problem = solution.problem
    if problem.kind is Kind.INTERVAL:
        return along_x.headlines(solution, assessment, checked_time(problem, time))
    estimator = _estimator(solution, assessment, time)

    def extreme(name: str, label: str, quantity: str, sense: Sense) -> Answer:
        number, place = estimator.extreme(quantity, sense)
        return Answer.of(name, label, number, tidy_place(place, problem.domain))

    if not why_absent("moments", problem):
        return [
            extreme("deflection", "Largest deflection", "u", "abs"),
            extreme("moment", "Largest moment", "moment", "max"),
        ]
    answers = [
        extreme("max", "Highest u", "u", "max"),
        extreme("min", "Lowest u", "u", "min"),
        Answer.of("mean", "Mean of u", estimator.mean()),
    ]
    if not why_absent("flux", problem):
        answers.append(extreme("flux", "Largest flux density", "flux", "max"))
    return answers


def peak(solution: Solution, name: str, assessment: Assessment) -> Answer:
    """The value of a field that is farthest from zero, and its place."""
    problem = solution.problem
    label = f"Largest {fields.symbol_of(name)}"
    if name not in fields.MISFITS:
        number, place = Estimator(problem, solution.fit, assessment).extreme(name, "abs")
        return Answer.of(name, label, number, tidy_place(place, problem.domain))
    points = problem.domain.test_points()
    values = field(solution, name)
    index = np.nanargmax(values)
    place = float(points.flat(points.x)[index]), float(points.flat(points.y)[index])
    return Answer(name, label, float(values[index]), 0.01 * float(values[index]), False, place)


def at_point(solution: Solution, name: str, place: Pair, assessment: Assessment, time: float | None = None) -> Answer:
    """A quantity at a place in the domain. On an interval only its x counts."""
    if solution.problem.kind is Kind.INTERVAL:
        return along_x.at_point(solution, name, place[0], assessment, checked_time(solution.problem, time))
    number = _estimator(solution, assessment, time).at_point(name, place)
    return Answer.of(name, fields.symbol_of(name), number, place)


def edge_fluxes(solution: Solution, assessment: Assessment, time: float | None = None) -> list[Answer]:
    """∫ a ∂u/∂n over each named edge and each hole, which is the net heat that enters there. A plate has none."""
    return _by_edge(solution, assessment, time, outflow=False)


def outflows(solution: Solution, assessment: Assessment, time: float | None = None) -> list[Answer]:
    """∫ max(−a ∂u/∂n, 0) over each named edge and each hole: the heat that leaves there, whatever enters beside it."""
    return _by_edge(solution, assessment, time, outflow=True)


def reactions(solution: Solution, assessment: Assessment, time: float | None = None) -> list[Answer]:
    """The force of each support, positive against a positive load."""
    if not solution.problem.supports:
        return []
    estimator = _estimator(solution, assessment, time)
    answers = []
    for place in solution.problem.supports:
        pause()
        force = estimator.force(partial(Forces.of_support, place=place))
        answers.append(Answer.of("reaction", place_text(place), force, place))
    return answers


def heat_lost(leaving: Sequence[Answer]) -> Answer:
    """The sum of the `outflows`."""
    value = sum(flow.value for flow in leaving)
    error = sum(flow.error for flow in leaving)
    return Answer("heat_lost", "Heat lost", value, error, all(flow.is_sure for flow in leaving))


def why_few_digits(solution: Solution, assessment: Assessment) -> str:
    """The likeliest reason for a large estimate."""
    if solution.limit:
        return solution.limit
    problem = solution.problem
    if problem.until is not None:
        return "The error may gather over time, or start at a jump in the data. A shorter time may do better."
    if problem.kind is Kind.INTERVAL:
        return "Two solves differ. The residual shows where the equation is met least well."
    if problem.kind is Kind.RELEASED and (reason := _near_resonance(problem, assessment)):
        return reason
    if len(solution.fit.boxes):
        return _why_patches_fall_short(solution, assessment)
    return _why_one_network_falls_short(problem, assessment) + _TRY_PATCHES


def _estimator(solution: Solution, assessment: Assessment, time: float | None) -> Estimator:
    """Of a problem in the plane, at this time if it has any."""
    then = solution.at(time)
    return Estimator(then.problem, then.fit, assessment_at(assessment, checked_time(solution.problem, time)))


def _by_edge(solution: Solution, assessment: Assessment, time: float | None, outflow: bool) -> list[Answer]:
    if solution.problem.kind is Kind.INTERVAL:
        return along_x.end_fluxes(solution, assessment, checked_time(solution.problem, time), outflow)
    if why_absent("flux", solution.problem):
        return []
    problem = solution.at(time).problem
    estimator = _estimator(solution, assessment, time)
    answers = []
    for name, borders in _boundary_parts(problem).items():
        answers.append(Answer.of(name, name, estimator.flux(borders, outflow), middle_of(borders[0].edge)))
    return answers


def _boundary_parts(problem: Problem) -> dict[str, list[Border]]:
    """The outer loop by the names of its edges, and each hole whole."""
    outer, *holes = problem.domain.loops
    names = [edge.name for edge in outer]
    for number, hole in enumerate(holes, start=1):
        names += ["hole" if len(holes) == 1 else f"hole {number}"] * len(hole)
    borders = problem.layout.boundary
    x, y = np.array([middle_of(border.edge) for border in borders]).T
    nearest = np.argmin([distance(edge, x, y) for edge in problem.domain.edges], axis=0)
    parts: dict[str, list[Border]] = {name: [] for name in names}
    for border, index in zip(borders, nearest, strict=True):
        parts[names[index]].append(border)
    return parts


def _near_resonance(problem: Problem, assessment: Assessment) -> str | None:
    """Two solves that both meet a wave equation closely, yet differ."""
    points, _ = problem.domain.gauss_points(8)
    factors = [
        material.equation.operator_at(points.x, points.y).get((0, 0), 0.0) for material in problem.layout.materials
    ]
    has_waves = any(np.any(factor < 0) for factor in factors)
    if has_waves and assessment.estimate > 100 * max(assessment.interior, assessment.boundary, assessment.missed_load):
        return (
            "The problem is near a resonance, where a small misfit changes u a great deal. Move the frequency a little."
        )
    return None


def _why_patches_fall_short(solution: Solution, assessment: Assessment) -> str:
    settings = solution.settings
    if settings.tolerance > 1e-3 * assessment.estimate:
        return f"RNN-Patches refined only to its tolerance of {settings.tolerance:g}. Ask for a smaller one."
    x0, x1, y0, y1 = solution.fit.boxes.T
    sides = np.maximum(x1 - x0, y1 - y0)
    finest = int(np.argmin(sides))
    reason = "The patches meet the equation closely, but the checks on the solution as a whole do not confirm it."
    if sides[finest] > sides.max() / 30:
        return reason
    place = tidy_place(((x0 + x1)[finest] / 2, (y0 + y1)[finest] / 2), solution.problem.domain)
    return f"{reason} It changes most sharply near {place_text(place)}."


def _why_one_network_falls_short(problem: Problem, assessment: Assessment) -> str:
    domain = problem.domain
    if problem.layout.interfaces or _has_rough_source(problem):
        return "The source has a kink or a jump, which smooth neurons cannot follow."
    if len(problem.layout.boundary) > len(problem.edges):
        return "The boundary data has a kink or a jump, which smooth neurons cannot follow."
    if max(domain.half) > 4 * domain.width:
        return "The domain is so long or so thin that the neurons cannot resolve what happens across its width."
    if assessment.boundary < max(assessment.interior, assessment.missed_load) or not spots_of(problem):
        return "The data has a peak, a front or waves too fine for the neurons. The residual map shows where."
    return f"The boundary conditions are not met closely: the solution changes sharply near {_sharpest(problem)}."


def _has_rough_source(problem: Problem) -> bool:
    grid, inside = problem.domain.cells(64)
    return isinstance(problem.source, Formula) and bool(
        problem.source.singularity_on_grid(grid.x, grid.y, inside, smooth=True)
    )


def _sharpest(problem: Problem) -> str:
    """The corner with the strongest singularity, in words."""
    strengths = []
    for spot in spots_of(problem):
        exponents: Sequence[complex] = exponents_at(spot.junction, problem.layout, problem.order / 2)
        if exponents:
            strengths.append((exponents[0].real, spot.junction.point))
    return f"the corner at {place_text(min(strengths)[1])}" if strengths else "a corner or along an edge"
