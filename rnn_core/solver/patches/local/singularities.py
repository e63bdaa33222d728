"""Which singular functions a problem needs, and where.

Least squares spreads the misfit of an untreated singular point over the whole domain, and can then converge to a wrong
answer with a tiny residual. So every junction gets its family before the first solve. The centre of a hole gets one
too: the solution's continuation into the hole has its poles there.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from rnn_core.problem.constraints import Derived
from rnn_core.problem.equations import Equation
from rnn_core.problem.junctions import Junction, Ray
from rnn_core.problem.layout import Layout
from rnn_core.problem.tensors import COMPONENTS
from rnn_core.solver.patches.local.families import Family
from rnn_core.solver.singular.exponents import exponents_at
from rnn_core.solver.singular.michell import (
    IMAGINARY,
    REAL,
    SingularFunction,
    SingularPower,
    hole_series,
    logarithm_times,
)

_HIGHEST = {2: 7.0, 4: 7.5}  # by order, the degree from which the neurons fit r^degree well enough
_HIGHEST_CORRECTION = {2: 4.9, 4: 6.4}  # likewise for the smaller terms that curvature and coefficients add
_MOST_FUNCTIONS = 130
_LEADING = 1.9  # degrees above that of a bounded gradient or moment
_POLES = 14


@dataclass(frozen=True)
class Singularity:
    """A family about a place. For a hole, `radius` is the hole's, and for a junction it is 0.

    Patches a little further off get `leading`: a hole's poles, or the first few functions of a strong singularity.
    A post is a support away from all borders. Its family is so small that a patch can hold those of many.
    """

    place: complex
    family: Family
    leading: Family | None = None
    radius: float = 0.0
    is_post: bool = False


def singularities(layout: Layout, junctions: list[Junction], origin: complex) -> list[Singularity]:
    found = []
    for junction in junctions:
        if junction.is_support and not junction.rays:
            equation = layout.materials[junction.wedges[0].material].equation
            family = _around_post(equation.pure, equation.constant)
            found.append(Singularity(junction.place, family, _around_post(True, True), is_post=True))
        elif functions := _at_junction(layout, junction):
            family = Family.of(functions, single_valued=not junction.rays)
            found.append(Singularity(junction.place, family, _leading(layout, junction, functions)))
    holes: dict[tuple[float, float], float] = {}
    for border in layout.borders:
        for pole, radius in border.edge.poles:
            outside = border.inner if border.edge.faces(*pole) else border.outer
            # Under other equations the poles would not solve the equation, and would need points of their own.
            if outside is not None and layout.materials[outside].equation.pure:
                holes[pole] = min(radius, holes.get(pole, math.inf))
    if holes:
        poles = Family.of(hole_series(layout.materials[0].equation.half_order, _POLES), single_valued=True)
        found += [Singularity(complex(*center) - origin, poles, poles, radius) for center, radius in holes.items()]
    return found


def needs_balance(layout: Layout, junction: Junction) -> bool:
    """Whether a force could act at the junction unseen by the rows around it, so that a row must give that force."""
    if junction.is_held(layout) or junction.is_periodic:
        return False
    if junction.boundary_rays and layout.materials[0].equation.bends:  # even xy, which is smooth, has corner forces
        return True
    return bool(junction.load) or (layout.materials[0].equation.bends and not _is_smooth(layout, junction))


def _at_junction(layout: Layout, junction: Junction) -> list[SingularFunction]:
    if _is_smooth(layout, junction) or junction.is_on_axis(layout):
        return []
    equations = [layout.materials[wedge.material].equation for wedge in junction.wedges]
    order = equations[0].order
    if junction.is_periodic and equations[0].bends and not junction.is_held(layout):
        return []  # they could hide a force there, which no row would balance
    gap = min(_gap_to_lower_terms(equation) for equation in equations)
    turns = any(map(_has_varying_tensor, equations))
    if not junction.rays:
        return _around_load(order, gap) + (_under_varying_tensor([SingularPower(0, 0, None)]) if turns else [])

    # A mode of degree μ is made of w^μ and, on a plate, w̄ w^(μ−1). Data can force a logarithm at each whole degree.
    degrees = [complex(whole) for whole in range(order // 2, math.ceil(_HIGHEST[order]))]
    for exponent in exponents_at(junction, layout, _HIGHEST[order]):
        degrees += [exponent, exponent.conjugate()]
    terms = [
        SingularPower.of(conjugates, degree - conjugates) for degree in degrees for conjugates in range(order // 2)
    ]

    functions = _of_infinite_energy(layout, junction)
    seeds = terms + [term for function in functions for _, term in function]
    bends = any(not ray.curve.is_straight or _is_robin(layout, ray) for ray in junction.rays)
    terms += _corrections(seeds, order, gap, bends)
    distinct = {(term.conjugates, term.power, complex(np.round(term.excess or 0, 7))): term for term in terms}
    for term in sorted(distinct.values(), key=lambda term: term.degree):
        functions += [[(REAL, term)], [(IMAGINARY, term)]]
    if turns:
        functions += _under_varying_tensor([seed for seed in dict.fromkeys(seeds) if seed.degree < 1.5])
    return functions[:_MOST_FUNCTIONS]


def _leading(layout: Layout, junction: Junction, functions: list[SingularFunction]) -> Family | None:
    """The functions of low degree, if the gradient or a plate's moment may be infinite at the junction."""
    order = layout.materials[0].equation.order
    degrees = [function[0][1].degree for function in functions]
    if min(degrees) >= order // 2 and not junction.load and not junction.is_support:
        return None
    chosen = [function for function, degree in zip(functions, degrees, strict=True) if degree < order // 2 + _LEADING]
    return Family.of(chosen, single_valued=not junction.rays)


def _is_smooth(layout: Layout, junction: Junction) -> bool:
    """Whether all the data there is derived from one formula with derivatives to spare."""
    sources = [layout.materials[wedge.material].source for wedge in junction.wedges]
    x, y = np.array(junction.point)
    for source in sources:
        if not isinstance(source, Derived):
            return False
        if not source.smooth:
            derivatives = source.formula.derivatives(x, y, [(4, 0), (2, 2), (0, 4)])
            if not np.isfinite(list(derivatives.values())).all():
                return False
    return True


def _gap_to_lower_terms(equation: Equation) -> float:
    """By how many degrees the equation's lower terms raise a singular function. Infinite if it has none."""
    if equation.pure:
        return math.inf
    if not equation.is_isotropic and equation.constant and all(i + j == 2 for i, j in equation.operator):
        return math.inf
    somewhere = np.zeros(1)
    orders = {i + j for i, j in equation.operator_at(somewhere, somewhere)}
    return equation.order - max(orders - {equation.order}, default=equation.order - 1)


def _has_varying_tensor(equation: Equation) -> bool:
    return any(equation.coefficients[name].constant is None for name in COMPONENTS if not equation.is_isotropic)


def _under_varying_tensor(seeds: list[SingularPower]) -> list[SingularFunction]:
    """Away from the point such a tensor adds a term in ∂²/∂w², which brings up to two powers of w̄ for each degree."""
    functions: list[SingularFunction] = []
    for seed in seeds:
        for rise in range(1, math.ceil(_HIGHEST_CORRECTION[2] - 1 - seed.degree)):
            for conjugates in range(rise + 1, 2 * rise + 1):
                term = SingularPower(conjugates, seed.power + rise - conjugates, seed.excess)
                functions += [[(REAL, term)], [(IMAGINARY, term)]]
    return functions


def _is_robin(layout: Layout, ray: Ray) -> bool:
    return any(constraint.alpha is not None for constraint in ray.constraints(layout))


def _corrections(seeds: list[SingularPower], order: int, gap: float, bends: bool) -> Iterator[SingularPower]:
    """Each seed times monomials. A curved or Robin edge brings powers of w, and lower terms bring those of w̄ too."""
    for seed in seeds:
        for rise in range(1, math.ceil(_HIGHEST_CORRECTION[order] - seed.degree)):
            if bends or rise >= gap:
                yield SingularPower(seed.conjugates, seed.power + rise, seed.excess)
            if rise >= gap:
                for conjugates in range(1, rise + 1):
                    yield SingularPower(seed.conjugates + conjugates, seed.power + rise - conjugates, seed.excess)


def _of_infinite_energy(layout: Layout, junction: Junction) -> list[SingularFunction]:
    """The terms that only a point load, or a jump in the value or a plate's slope, may bring."""
    is_plate = layout.materials[0].equation.bends
    if not is_plate and needs_balance(layout, junction):
        return [[(REAL, SingularPower(0, 0, 0j))]]  # log r
    fixes = junction.fixes(layout)
    if not fixes or not all("value" in fixed for fixed in fixes):
        return []
    if not is_plate:
        return [[(IMAGINARY, SingularPower(0, 0, 0j))]] if _value_jumps(layout, junction) else []  # θ
    data = [constraint.data for ray in junction.boundary_rays for constraint in ray.constraints(layout)]
    if all(not isinstance(given, Derived) and given.constant == 0 for given in data):
        return []
    plain, conjugated = SingularPower(0, 1, 0j), SingularPower(1, 0, 0j)
    return [[(IMAGINARY, plain), (IMAGINARY, conjugated)], [(-REAL, plain), (REAL, conjugated)]]  # 2xθ and 2yθ


def _value_jumps(layout: Layout, junction: Junction) -> bool:
    """Whether the prescribed u differs on the two sides, by more than rounding and the extrapolation explain."""
    limits = []
    doubt = 0.0
    for ray in junction.boundary_rays:
        curve = ray.curve
        steps = curve.first + np.array([1e-9, 2e-9, 0.5]) * (curve.last - curve.first)
        points, _ = ray.border.edge.at(steps)
        near, further, far = points.flat(ray.constraints(layout)[0].values(points.x, points.y)[0])
        limits.append(2 * near - further)
        doubt = max(doubt, 1e-12 * abs(far - near) + 2e-15 * abs(near))
    return bool(abs(limits[0] - limits[1]) > doubt)


@cache
def _around_post(is_pure: bool, is_constant: bool) -> Family:
    """r² log r. An even foundation adds only r⁶ log r. All posts share these, and so are evaluated together."""
    functions = logarithm_times(1, 1) + ([] if is_pure else logarithm_times(3, 3))
    return Family.of(functions if is_constant else _around_load(4, 4), single_valued=True)


def _around_load(order: int, gap: float) -> list[SingularFunction]:
    """The fundamental solution, log r or r² log r, and log r times the monomials that lower terms bring."""
    lowest = order - 2
    functions = logarithm_times(lowest // 2, lowest // 2)
    for degree in range(lowest + 1, math.ceil(_HIGHEST[order])):
        if degree - lowest >= gap:
            for conjugates in range(degree // 2 + 1):
                functions += logarithm_times(conjugates, degree - conjugates)
    return functions
