"""Typed equations and conditions as the named ones, where they are of that kind.

The solvers know more about a named equation than about a general form: above all, how u behaves at a corner.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from rnn_core.formula import Form, Formula
from rnn_core.geometry.edges import Edge, Vector
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import LAPLACIAN
from rnn_core.problem.conditions import ZERO, Clamped, Condition, Dirichlet, Neumann, Robin, SimplySupported
from rnn_core.problem.constraints import Expression
from rnn_core.problem.equations import EQUATIONS, ONE, Elliptic, Equation, FourthOrder
from rnn_core.problem.typed.conditions import EdgeEquations

_SECOND_ORDER = {"", "x", "y", "xx", "yy", "t", "tt"}
_FOURTH_ORDER = {"", "xxxx", "xxyy", "yyyy", "t", "tt"}


@dataclass(frozen=True)
class Bending(FourthOrder):
    """D Δ²u + ku = f as it is typed. As under "biharmonic", and unlike under a plate, the moment is Δu."""

    name, label = "typed", "typed equation"
    can_be_stated = False
    conditions = (Clamped, SimplySupported)
    rigidity: Any
    foundation: Any
    mass: Any

    @property
    def coefficients(self) -> dict[str, Any]:
        return {"rigidity": self.rigidity, "foundation": self.foundation, "mass": self.mass}

    def with_coefficients(self, coefficients: Any) -> Equation:
        return Bending(*coefficients.values())

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        if quantity == "shear":
            return super().on_edge(quantity, normal, curvature)
        return "laplacian", Expression(LAPLACIAN)


class Recognised(NamedTuple):
    """`sign` times the form is mass · u_t + L u, or mass · u_tt + damping · u_t + L u, with the L of `equation`."""

    equation: Equation
    sign: Form
    damping: Formula | None


def recognised(form: Form, domain: Domain) -> Recognised | None:
    """The named equation that a form is, if any. Time must not stand in its coefficients."""
    unknowns = set(form.unknowns)
    highest = "xxxx" if "xxxx" in unknowns else "xx"
    if not form.is_linear or not unknowns <= (_FOURTH_ORDER if highest == "xxxx" else _SECOND_ORDER):
        return None
    leading = form.slope(highest)
    if leading.has_delta or not (sign := _sign(leading if highest == "xxxx" else -leading, domain)):
        return None
    form = sign * form
    inertia = form.slope("tt" if "tt" in unknowns else "t")
    mass = ONE if inertia.constant == 0 else inertia.formula
    equation = (_bending if highest == "xxxx" else _diffusing)(form, mass, "y" in domain.axes)
    if equation is None or any(form.slope(axes).has_delta for axes in ("", "t", "tt")):
        return None
    return Recognised(equation, sign, form.slope("t").formula if {"t", "tt"} <= unknowns else None)


def _sign(factor: Form, domain: Domain) -> Form | None:
    """1 or −1, if the factor has that sign all over the domain."""
    points = domain.test_points()
    values = points.flat(factor(points.x, points.y, {}))
    for sign in (1, -1):
        if (sign * values >= 0).all() and values.any():
            return Form.of(Formula(sign))
    return None


def _diffusing(form: Form, mass: Formula, is_plane: bool) -> Equation | None:
    """−a Δu + b′·∇u + cu is −∇·(a∇u) + b·∇u + cu with b = b′ + ∇a. Where a jumps, that must cancel."""
    diffusion = -form.slope("xx")
    if is_plane and not (diffusion + form.slope("yy")).vanishes:
        return None
    convection = [ZERO, ZERO]
    for index, axis in enumerate("xy" if is_plane else "x"):
        component = form.slope(axis) + diffusion.along(axis)
        if component.vanishes:
            continue
        if component.has_delta:
            smooth = component.without_deltas()
            if not (component - smooth).vanishes:
                return None
            component = smooth
        convection[index] = component.formula
    equation = Elliptic(diffusion.formula, tuple(convection), form.slope("").formula, mass)
    return EQUATIONS["poisson"] if equation == Elliptic() else equation


def _bending(form: Form, mass: Formula, is_plane: bool) -> Equation | None:
    rigidity = form.slope("xxxx")
    is_isotropic = (form.slope("yyyy") - rigidity).vanishes and (form.slope("xxyy") - rigidity - rigidity).vanishes
    if rigidity.constant is None or (is_plane and not is_isotropic):
        return None
    equation = Bending(rigidity.constant, form.slope("").formula, mass)
    return EQUATIONS["biharmonic"] if equation == Bending(1.0, ZERO, ONE) else equation


def named_condition(condition: EdgeEquations, edge: Edge, equation: Equation) -> Condition | None:
    """The named condition that a typed one is on this edge, if any. A flux in it is the plain ∂u/∂n."""
    if not condition.is_linear or any(form.uses("t") for form in condition.forms):
        return None
    forms = [_with_normal(form, edge) for form in condition.forms]
    given = {form.unknowns: (form, value) for form, value in zip(forms, condition.data, strict=True)}

    def solved_for(unknowns: tuple[str, ...]) -> Formula:
        form, value = given[unknowns]
        assert isinstance(value, Formula)
        return (Form.of(value) / form.slope(unknowns[-1])).formula

    if len(given) < len(forms) or any(form.slope(form.unknowns[-1]).constant is None for form in forms):
        return None
    if set(given) == {("",)}:
        return Dirichlet(solved_for(("",)))
    if set(given) == {("n",)}:
        return Neumann(solved_for(("n",)))
    if set(given) == {("", "n")}:
        alpha = forms[0].slope("") / forms[0].slope("n")
        return Robin(alpha.formula, solved_for(("", "n"))) if (alpha.constant or 0) >= 0 else None
    if set(given) == {("",), ("n",)}:
        return Clamped(solved_for(("",)), solved_for(("n",)))
    if set(given) == {("",), ("xx", "yy")} and equation.poisson_ratio == 1 and edge.is_straight:
        laplacian, _ = given["xx", "yy"]
        if (laplacian.slope("xx") - laplacian.slope("yy")).vanishes:
            return SimplySupported(solved_for(("",)), solved_for(("xx", "yy")))
    return None


def _with_normal(form: Form, edge: Edge) -> Form:
    """A linear form with ±u_n in the place of u_x or u_y, if the edge lies across that axis."""
    for axis, component in zip("xy", edge.normal_at(0.5), strict=True):
        if edge.is_straight and abs(component) == 1 and axis in form.unknowns and "n" not in form.unknowns:
            normal = Form.of(Formula(float(component))) * Form.unknown("n")
            others = [slope * Form.unknown(axes) for axes, slope in form.slopes.items() if axes != axis]
            return sum(others, form.slope(axis) * normal)
    return form
