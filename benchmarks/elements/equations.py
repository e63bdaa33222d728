"""One finite-element solve of a described problem on a given mesh, with static condensation."""

from typing import Any

import ngsolve
import numpy as np
from ngsolve import BND, CF, InnerProduct, Trace, ds, dx, grad

from benchmarks.elements.meshes import Geometry, function_of
from benchmarks.problems.description import Description, Elliptic, Plate
from benchmarks.problems.shapes import Array

_EXTRA_ORDER = 6  # of the quadrature, for data that is no polynomial
_NEGLIGIBLE = 1e-7  # a correction of this relative size leaves about its square


def source_of(description: Description) -> Any:
    """The source that the exact solution implies, as a coefficient function. Coefficients must not go by region."""
    assert description.exact is not None
    equation = description.equation
    u = function_of(description.exact)
    if isinstance(equation, Plate):
        assert isinstance(equation.rigidity, str) and isinstance(equation.foundation, str)
        bending = function_of(equation.rigidity) * _laplacian(_laplacian(u))
        return (bending + function_of(equation.foundation) * u).Compile()
    assert isinstance(equation.diffusion, str) and isinstance(equation.reaction, str)
    source = function_of(equation.reaction) * u
    for axis, velocity in zip((ngsolve.x, ngsolve.y), equation.convection, strict=True):
        slope = u.Diff(axis)
        source += function_of(velocity) * slope - (function_of(equation.diffusion) * slope).Diff(axis)
    return source.Compile()


def solve_on(geometry: Geometry, mesh: Any, order: int, source: Any = None, corrections: int = 0) -> Any:
    """u in continuous elements of this order. A `source` takes the place of the description's.

    A plate on a deeply graded mesh needs some `corrections` of rounding.
    """
    description = geometry.description
    if source is None:
        source = geometry.coefficient(mesh, description.source or "0")
    if isinstance(description.equation, Plate):
        return _plate(geometry, description.equation, mesh, order, source, corrections)
    return _elliptic(geometry, description.equation, mesh, order, source)


def values_at(u: Any, x: Array, y: Array) -> Array:
    return np.asarray(u(u.space.mesh(x, y))).ravel()


def derivatives_at(u: Any, x: Array, y: Array) -> Array:
    """(3, points): u, u_x and u_xx. They are NaN at a point that NGSolve fails to find in a curved element."""
    points = u.space.mesh(x, y)
    return np.array([np.asarray(field(points))[:, 0] for field in (u, grad(u), u.Operator("hesse"))])


def mean_of(u: Any, order: int) -> float:
    mesh = u.space.mesh
    return float(ngsolve.Integrate(u, mesh, order=2 * order) / ngsolve.Integrate(1, mesh, order=2 * order))


def flux_of(geometry: Geometry, u: Any, order: int) -> tuple[float, float]:
    """∫ a ∂u/∂n over the whole boundary, and the size of the terms that sum to it.

    By the divergence theorem it is ∫ (b·∇u + cu − f) less the point loads, which needs no gradient at a corner.
    """
    description = geometry.description
    equation = description.equation
    assert isinstance(equation, Elliptic)
    mesh = u.space.mesh
    terms = [
        CF(tuple(map(function_of, equation.convection))) * grad(u),
        geometry.coefficient(mesh, equation.reaction) * u,
        -geometry.coefficient(mesh, description.source or "0"),
    ]
    rule = 2 * order + _EXTRA_ORDER
    loads = description.point_loads.values()
    flux = ngsolve.Integrate(terms[0] + terms[1] + terms[2], mesh, order=rule) - sum(loads)
    size = sum(ngsolve.Integrate(ngsolve.Norm(term), mesh, order=order) for term in terms) + sum(map(abs, loads))
    return float(flux), float(size)


def _elliptic(geometry: Geometry, equation: Elliptic, mesh: Any, order: int, source: Any) -> Any:
    exact = geometry.description.exact
    values = {name: function_of(condition.data[0]) for name, condition in geometry.parts("Dirichlet").items()}
    if exact is not None:
        values = {"exact": function_of(exact)}
    space = ngsolve.H1(mesh, order=order, dirichlet="|".join(values))
    u, v = space.TnT()
    assert not isinstance(equation.diffusion, tuple), "a tensor is judged by a closed form"
    symmetric = equation.convection == ("0", "0")

    form = geometry.coefficient(mesh, equation.diffusion) * grad(u) * grad(v) * _measure(equation.diffusion)
    if not symmetric:
        velocity = CF(tuple(map(function_of, equation.convection)))
        form += velocity * grad(u) * v * _measure(equation.convection)
    if equation.reaction != "0":
        form += geometry.coefficient(mesh, equation.reaction) * u * v * _measure(equation.reaction)
    for name, condition in geometry.parts("Robin").items():
        form += function_of(condition.data[0]) * u * v * ds(name, bonus_intorder=_EXTRA_ORDER)

    load = _load(geometry, space, v, source)
    for name, condition in geometry.parts("Neumann", "Robin").items():
        load += function_of(condition.data[-1]) * v * ds(name, bonus_intorder=_EXTRA_ORDER)

    solution = ngsolve.GridFunction(space)
    if values:
        _set_on_boundary(solution, values)
    floating = not values and not geometry.parts("Robin") and equation.reaction == "0"
    unknown = space.FreeDofs(True)
    if floating:
        unknown[0] = False
    _solve_condensed(form, load, solution, unknown, symmetric)
    if floating:
        solution.vec.FV().NumPy()[: mesh.nv] -= mean_of(solution, order)  # the vertices' basis functions sum to one
    return solution


def _plate(geometry: Geometry, equation: Plate, mesh: Any, order: int, source: Any, corrections: int) -> Any:
    """The Hellan-Herrmann-Johnson method in hybrid form. Its unknowns are u, the moments, and the slope across edges.

    It converges to the plate's deflection at re-entrant corners and on curved supports, where a split into two Poisson
    problems does not. Free edges and free corners are its natural conditions.
    """
    normal = ngsolve.specialcf.normal(2)
    values = {}
    slopes = {}
    for name, condition in geometry.parts("Clamped", "SimplySupported").items():
        values[name] = function_of(condition.data[0])
    for name, condition in geometry.parts("Clamped").items():
        slopes[name] = function_of(condition.data[1]) * normal
    if geometry.description.exact is not None:
        exact = function_of(geometry.description.exact)
        values = {"exact": exact}
        slopes = {"exact": CF((exact.Diff(ngsolve.x), exact.Diff(ngsolve.y)))}

    space, form = plate_form(geometry, equation, mesh, order, "|".join(values), "|".join(slopes))
    _, (v, _, test_slope) = space.TnT()
    rigidity = geometry.coefficient(mesh, equation.rigidity)
    load = _load(geometry, space, v, source)
    for name, condition in geometry.parts("SimplySupported").items():
        if condition.data[1] != "0":
            load += rigidity * function_of(condition.data[1]) * (test_slope.Trace() * normal) * ds(name)

    solution = ngsolve.GridFunction(space)
    if values:
        _set_on_boundary(solution.components[0], values)
    if slopes:
        _set_on_boundary(solution.components[2], slopes)
    _solve_condensed(form, load, solution, space.FreeDofs(True), symmetric=True, corrections=corrections)
    return solution.components[0]


def plate_form(geometry: Geometry, equation: Plate, mesh: Any, order: int, held: str, clamped: str) -> tuple[Any, Any]:
    """The space of u, the moments and the slopes, and the form on it. `held` and `clamped` name parts of the edge."""
    normal = ngsolve.specialcf.normal(2)
    deflections = ngsolve.H1(mesh, order=order, dirichlet=held)
    moments = ngsolve.HDivDiv(mesh, order=order - 1, discontinuous=True)
    edge_slopes = ngsolve.NormalFacetFESpace(mesh, order=order - 1, dirichlet=clamped)
    space = deflections * moments * edge_slopes
    (u, moment, slope), (v, test_moment, test_slope) = space.TnT()

    # With u = 0 on straight supports, and no free edge, the ratio has no effect on u.
    ratio = equation.poisson_ratio or 0.0
    rigidity = geometry.coefficient(mesh, equation.rigidity)
    traces = ratio / (1 + ratio) * Trace(moment) * Trace(test_moment)
    compliance = (InnerProduct(moment, test_moment) - traces) / (rigidity * (1 - ratio))
    curvatures = InnerProduct(moment, v.Operator("hesse")) + InnerProduct(test_moment, u.Operator("hesse"))
    kinks = (moment * normal * normal) * ((grad(v) - test_slope) * normal)
    kinks += (test_moment * normal * normal) * ((grad(u) - slope) * normal)
    form = (curvatures - compliance) * dx - kinks * dx(element_boundary=True)
    if equation.foundation != "0":
        form += geometry.coefficient(mesh, equation.foundation) * u * v * _measure(equation.foundation)
    return space, form


def _load(geometry: Geometry, space: Any, v: Any, source: Any) -> Any:
    load = ngsolve.LinearForm(space)
    load += source * v * dx(bonus_intorder=_EXTRA_ORDER)
    for (x, y), size in geometry.description.point_loads.items():
        load += (size * v)(x, y)
    return load


def _set_on_boundary(function: Any, values: dict[str, Any]) -> None:
    mesh = function.space.mesh
    function.Set(mesh.BoundaryCF(values), BND, definedon=mesh.Boundaries("|".join(values)), bonus_intorder=_EXTRA_ORDER)


def _solve_condensed(form: Any, load: Any, solution: Any, unknown: Any, symmetric: bool, corrections: int = 0) -> None:
    """Complete `solution`, which holds the boundary values.

    Each correction solves again for the residual. That comes from the form, since the matrix's entries are rounded.
    """
    matrix = ngsolve.BilinearForm(form, symmetric=symmetric, condense=True).Assemble()
    inverse = matrix.mat.Inverse(unknown, inverse="sparsecholesky" if symmetric else "umfpack")

    def complete(vector: Any, right_side: Any) -> None:
        condensed = (right_side + matrix.harmonic_extension_trans * right_side - matrix.mat * vector).Evaluate()
        vector.data += inverse * condensed
        vector.data += matrix.harmonic_extension * vector
        vector.data += matrix.inner_solve * right_side

    complete(solution.vec, load.Assemble().vec)
    for _ in range(corrections):
        applied = load.vec.CreateVector()
        ngsolve.BilinearForm(form, nonassemble=True).Apply(solution.vec, applied)
        correction = load.vec.CreateVector()
        correction[:] = 0
        complete(correction, (load.vec - applied).Evaluate())
        solution.vec.data += correction
        if correction.Norm() < _NEGLIGIBLE * solution.vec.Norm():
            break


def _measure(coefficient: object) -> Any:
    """dx, with a finer rule if the coefficient varies."""
    varies = "x" in str(coefficient) or "y" in str(coefficient)
    return dx(bonus_intorder=_EXTRA_ORDER if varies else 0)


def _laplacian(u: Any) -> Any:
    return u.Diff(ngsolve.x).Diff(ngsolve.x) + u.Diff(ngsolve.y).Diff(ngsolve.y)
