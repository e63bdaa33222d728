"""From a statement to the parts that solvers see: numbers for the parameters, and one form for each kind of problem.

- On an interval, time takes the place of y, and the initial data is the condition on the edge "start".
- In the plane, time is one more parameter, so the data of any time is that of a steady problem.
- A typed equation or condition becomes a named one where it is of that kind. Its terms without u become data.
"""

import re
from typing import Any

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.formula import Form, Formula, Relation, constant, stated, with_time_as_y
from rnn_core.formula.equations.notation import ONE_UNKNOWN
from rnn_core.geometry.edges import Edge, Pair
from rnn_core.geometry.shapes import Domain, Interval, Rectangle
from rnn_core.problem.axisymmetry import Revolved, is_on_axis
from rnn_core.problem.conditions import ZERO, Condition, Dirichlet, Initial, InitialMotion, Neumann, Open, Robin
from rnn_core.problem.equations import ONE, Equation
from rnn_core.problem.keyed import REST, Keyed, by_region, key_text, map_values, values_of
from rnn_core.problem.loads import LineLoad, Load, line_loads_at, loads_at, supports_at
from rnn_core.problem.one_dimension import OnInterval
from rnn_core.problem.selection import assign, read_boundary
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Term, built, mapped, names_in, parts
from rnn_core.problem.typed.conditions import EdgeEquations, TypedCondition
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.problem.typed.recognising import named_condition, recognised

NO_POINT_LOADS = "Point loads cannot be put on an interval. Give a narrow source by region instead."

_MOST_IN_SPACE = 4
_MOST_IN_TIME = 2
_IN_ANY_COORDINATES = re.compile(r"lap|div|nabla|Delta|[Δ∆∇]", re.IGNORECASE)


def checked_domain(domain: object) -> Domain:
    if domain is None:
        return Rectangle()
    if not isinstance(domain, Domain):
        raise InputError(
            "The domain must be a Rectangle, a Disk, a Polygon, an Ellipse or a Curve, such shapes combined, or an "
            f"Interval, not {shown(domain)}."
        )
    if len(domain.shapes) > 1 and any(isinstance(shape, Interval) for shape in domain.shapes):
        raise InputError("An interval cannot be combined with other shapes. Give one interval as the domain.")
    domain.check_whole()
    return domain


class Posing:
    """The parts of one statement. In the plane over time, its data is that of `time`: by default, of `until`."""

    def __init__(self, statement: Statement, time: float | None = None) -> None:
        self.statement = statement
        self.until = _until(statement)
        self.values = dict(statement.parameters.values)
        domain = checked_domain(statement.built("domain"))
        self.domain = domain.over_time(self.until) if isinstance(domain, Interval) else domain
        self.is_plane = "y" in self.domain.axes
        self.is_typed = isinstance(statement.equation, Relation)
        if self.until is not None:
            self.values["t"] = self.until if time is None else time
        if not self.is_plane:
            _check_no_y(statement)

        self.damping: Formula | None = None
        self._source_factor = Form.of(ONE)  # the source that solvers see is this times f, plus the next
        self._source_term = Form.of(ZERO)
        self.time_order = 0
        self.equation = self._typed_equation() if self.is_typed else self._named_equation()
        if statement.axisymmetric:
            self.equation = self._revolved(self.equation)

    def built(self, term: Term) -> Any:
        """A part of the statement with its numbers, and on an interval in the coordinates (x, t)."""
        if not self.is_plane and self.until is not None:
            term = mapped(term, lambda formula: formula if isinstance(formula, Relation) else with_time_as_y(formula))
        return built(term, self.values)

    def _formula(self, form: Form) -> Formula:
        return form.formula.closed(self.values)

    # The equation

    def _named_equation(self) -> Equation:
        if self.until is not None:
            self.time_order = 2 if isinstance(self.statement.initial, tuple) else 1
            if self.is_plane and "t" in names_in(self.statement.equation):
                raise _varies_in_time("A coefficient")
        equation = self.built(self.statement.equation)
        coefficients = {name: self._regions(value) for name, value in equation.coefficients.items()}
        if self.is_plane:
            return equation
        if not equation.is_isotropic:
            raise InputError("On an interval the diffusion is one formula, and cannot be a tensor.")
        if any(value != ZERO for value in values_of(coefficients.get("convection along y", ZERO))):
            raise InputError("On an interval there is no convection along y. Write it as convection=(b, 0).")
        return OnInterval(equation.with_coefficients(coefficients), self.time_order)

    def _typed_equation(self) -> Equation:
        forms = self._forms(self.statement.equation)
        if len(forms) > 1:
            raise InputError(f"There are {len(forms)} equations. {ONE_UNKNOWN} Conditions belong in the boundary.")
        factor, rest = forms[0].split_source()
        if factor.unknowns or factor.uses("f"):
            raise InputError("The source f must be a term of its own, as in -laplacian(u) = f. Or declare f.")
        form, without_u = rest.split()
        self._source_factor = -factor if forms[0].uses("f") else Form.of(ONE)
        self._source_term = -without_u
        general = TypedEquation(form, self.domain.axes)
        self._check_orders(general)
        self.time_order = general.time_order

        is_evolution = self.is_plane and self.until is not None
        if is_evolution and form.is_linear and form.uses("t"):
            raise _varies_in_time("A coefficient")
        named = recognised(form, self.domain) if self.is_plane or self._needs_its_flux(form) else None
        if named and not without_u.has_delta and (self.is_plane or named.damping is None):
            self._source_factor *= named.sign
            self._source_term *= named.sign
            self.damping = named.damping
            return named.equation if self.is_plane else OnInterval(named.equation, self.time_order)
        if is_evolution:
            raise _no_evolution(form)
        if forms[0].has_delta:
            raise InputError(
                "The equation differentiates something that jumps. Only the diffusion a of a linear equation may, as "
                "in -div(a grad(u)) = f. Smooth the jump, as with tanh, or carry out the derivative."
            )
        return general

    def _revolved(self, equation: Equation) -> Equation:
        """Only in laplacian(u) and div(a grad(u)) is it plain what a typed equation means in a body of revolution."""
        if self.is_typed and self.is_plane and not equation.bends:
            flow = getattr(equation, "convection", None)
            if flow != (ZERO, ZERO) or not _IN_ANY_COORDINATES.search(self.statement.equation.text):
                raise InputError(
                    "With axisymmetric, a typed equation must be linear, without convection, and written with "
                    "laplacian(u) or div(a grad(u)). Use Elliptic(…), or type the term u_x/x in place of axisymmetric."
                )
        return Revolved.of(equation, self.domain)

    def _needs_its_flux(self, form: Form) -> bool:
        """On an interval, only a jump in the diffusion and the balance of a floating problem need a named equation."""
        holds_u = any(isinstance(part, Dirichlet | Robin) for part in parts(self.statement.boundary))
        may_float = self.until is None and self.statement.boundary is not None and "" not in form.unknowns
        return form.has_delta or (may_float and not holds_u and form.unknowns[-1] == "xx")

    def _forms(self, relation: Relation) -> tuple[Form, ...]:
        closed = relation.closed(self.values)
        assert isinstance(closed, Relation)
        forms = closed.forms(("x", "y") if self.is_plane else ("x",), has_time=self.until is not None)
        if self.is_plane:
            return forms
        if any(form.uses("y") or "y" in "".join(form.unknowns) for form in forms):
            raise _no_y(relation)
        return tuple(form.with_time_as_y() for form in forms)

    def _check_orders(self, equation: TypedEquation) -> None:
        unknowns = equation.form.unknowns
        if not unknowns:
            raise InputError(f"The equation has no term in u. {ONE_UNKNOWN}")
        if "n" in "".join(unknowns):
            raise InputError("The normal derivative u_n has a meaning only in a condition on an edge.")
        if equation.time_order and self.until is None:
            raise InputError(
                "The equation has a derivative in time, so it needs until, the time at which to stop, and initial, "
                "the value of u at t = 0."
            )
        if self.until is not None and not equation.time_order:
            raise InputError("The equation has no derivative in time, such as u_t. Add one, or leave out until.")
        if not equation.order:
            raise InputError("The equation has no derivative in space, such as u_x or u_xx. It needs one.")
        if max(map(len, unknowns)) > _MOST_IN_SPACE or equation.time_order > _MOST_IN_TIME:
            highest = max(unknowns, key=lambda axes: (axes.count("t") > _MOST_IN_TIME, len(axes)))
            raise InputError(
                f"The equation has u_{highest}. At most {_MOST_IN_SPACE} derivatives are allowed in one term, and at "
                f"most {_MOST_IN_TIME} of them in time."
            )

    # The data

    @property
    def source(self) -> Any:
        given = self._regions(by_region(self.built(self.statement.source), "The source", stated))
        if not self.is_typed:
            return given
        return map_values(given, lambda f: self._formula(self._source_factor * Form.of(f) + self._source_term))

    @property
    def point_loads(self) -> tuple[Load, ...]:
        loads = loads_at(self.statement.point_loads, self.values)
        if loads and not self.is_plane:
            raise InputError(NO_POINT_LOADS)
        if self.statement.axisymmetric and any(is_on_axis(x, self.domain) for (x, _), _ in loads):
            raise InputError(
                "With axisymmetric, a point load is a ring about the axis, and so cannot lie on it. Give a source in "
                "a small region there instead."
            )
        factor = self._source_factor
        if loads and factor.constant is None:
            raise InputError("With point loads, the factor of the source f must be a number.")
        return tuple((place, (factor.constant or 0.0) * size) for place, size in loads)

    @property
    def line_loads(self) -> tuple[LineLoad, ...]:
        if self.statement.line_loads is None:
            return ()
        if not self.is_plane or isinstance(self.equation, TypedEquation):
            raise InputError(
                "A line load needs a linear equation of diffusion or of a plate, in the plane. Give a narrow source by "
                "region instead."
            )
        if self.until is not None and any("t" in names_in(ends) for ends, _ in self.statement.line_loads.entries):
            raise InputError("The size of a line load may vary in time, but not its ends.")
        loads = line_loads_at(self.statement.line_loads, self.values)
        if self.statement.axisymmetric and any(
            is_on_axis((start[0], end[0]), self.domain) for (start, end), _ in loads
        ):
            raise InputError(
                "With axisymmetric, a line load is a sheet about the axis, and so cannot lie along it. Give a source "
                "in a thin region there instead."
            )
        return tuple((ends, self._formula(self._source_factor * Form.of(size))) for ends, size in loads)

    @property
    def supports(self) -> tuple[Pair, ...]:
        supports = supports_at(self.statement.supports, self.values)
        if supports and not self.equation.bends:
            raise InputError(
                "Only a plate can rest on supports. Under a second-order equation a value at one point has no effect "
                "around it: prescribe u on the edge of a small hole instead."
            )
        if supports and (not self.is_plane or isinstance(self.equation, TypedEquation)):
            raise InputError("Supports need the linear equation of a plate in the plane, such as Plate(rigidity=1).")
        return supports

    @cached
    def exact(self) -> Formula:
        return self.built(self.statement.solution)

    def exact_rate(self, order: int, time: float) -> Formula:
        """A derivative in time of the exact solution, at this time."""
        form = Form.of(self.statement.solution, self.statement.parameters.values)
        for _ in range(order):
            form = form.along("t").without_deltas()
        return form.formula.closed({"t": time})

    @cached
    def initial(self) -> tuple[Formula, ...]:
        """u at t = 0, with u_t if the equation needs it. Of a steady problem: the first guess, if there is one."""
        if self.until is not None and self.statement.solution is not None:
            return tuple(self.exact_rate(order, 0.0) for order in range(self.time_order))
        given = built(self.statement.initial, self.values | ({} if self.until is None else {"t": 0.0}))
        initial = () if given is None else given if isinstance(given, tuple) else (given,)
        if self.until is not None and len(initial) != self.time_order:
            raise _wrong_initial(len(initial), self.time_order)
        if self.until is None and len(initial) > 1:
            raise InputError("The initial data is a pair, but until is missing: the time at which to stop.")
        return initial

    def _regions(self, value: Any) -> Any:
        """Values by region, with each interval spread over the second coordinate of the domain."""
        if not isinstance(value, Keyed):
            return value
        for shape in value.shapes:
            if isinstance(shape, Interval) == self.is_plane:
                remedy = (
                    "a shape such as Disk((0, 0), 0.5)" if self.is_plane else "an Interval such as Interval(0, 0.5)"
                )
                raise InputError(f"The region {key_text(shape)} does not fit this domain. Use {remedy}.")
        spread = [(key.like(self.domain) if isinstance(key, Interval) else key, each) for key, each in value.entries]
        return Keyed(tuple(spread))

    # The conditions

    def boundary(self, term: Term) -> Keyed:
        """The conditions of a stated boundary, by the keys that they were given for."""
        given = read_boundary(self.built(term), self.domain)
        if self.is_plane and self.until is not None:
            robins = [part for part in parts(term) if isinstance(part, Robin)]
            if any("t" in names_in(robin.alpha) for robin in robins):
                raise _varies_in_time("Robin's alpha")
        return map_values(given, self._condition)

    def assigned(self, boundary: Keyed) -> tuple[tuple[Edge, ...], tuple[Condition, ...]]:
        """The edges, split where the condition changes, and the condition of each."""
        if self.is_plane:
            edges, conditions = assign(boundary, self.domain, bool(self.statement.axisymmetric))
        else:
            start = {0: Open, 1: Initial, 2: InitialMotion}[self.time_order](*self.initial[: self.time_order])
            by_name = {"start": start, "end": Open(), **boundary}
            edges = self.domain.edges
            conditions = tuple(by_name.get(edge.name, by_name.get(REST, Open())) for edge in edges)
        return edges, tuple(map(self._on_edge, edges, conditions))

    def _condition(self, condition: Condition) -> Condition:
        if not isinstance(condition, TypedCondition):
            return self._with_plain_flux(condition) if self.is_typed else condition
        sides = sorted(map(self._sides, self._forms(condition.relation)), key=lambda pair: len(pair[0].unknowns[-1]))
        return EdgeEquations(tuple(form for form, _ in sides), tuple(self._formula(value) for _, value in sides))

    def _on_edge(self, edge: Edge, condition: Condition) -> Condition:
        """A typed condition as the named one that it is on this edge, if the equation takes that."""
        if not isinstance(condition, EdgeEquations):
            return condition
        named = named_condition(condition, edge, self.equation)
        is_flux = isinstance(named, Neumann | Robin)
        if isinstance(named, self.equation.conditions) and not (is_flux and self._loses_plain_flux(edge)):
            return self._with_plain_flux(named)
        if self.is_plane and self.until is not None:
            raise InputError(
                f"In the plane over time, the typed condition on the edge {edge.name} cannot be used. It must be "
                "linear in u and u_n, with factors that are constant in time, as in u_n + 2u = sin(t)."
            )
        return condition

    def _loses_plain_flux(self, edge: Edge) -> bool:
        """Whether a ∂u/∂n cannot stand in for ∂u/∂n, since a is a tensor or by region, or vanishes on the edge."""
        if not self.equation.is_isotropic:
            return True
        return isinstance(self._diffusion, Keyed) or not self._diffusion(*edge.place(0.382)) > 0

    def _sides(self, whole: Form) -> tuple[Form, Form]:
        form, without_u = whole.split()
        if not form.unknowns:
            raise InputError(f"The condition {whole.text} = 0 has no term in u. Write one such as u_n + u = 2.")
        if whole.has_delta:
            raise InputError("A condition differentiates something that jumps. Carry out that derivative.")
        if self.until is None and "t" in "".join(form.unknowns):
            raise InputError("A condition has a derivative in time, but the problem has no until.")
        factor = form.slope(form.unknowns[-1]) if form.is_linear else form
        if factor.constant == -1:  # so that 0 = u is u = 0
            return -form, without_u
        return form, -without_u

    @property
    def _diffusion(self) -> Any:
        return self.equation.coefficients.get("diffusion", ONE)

    def _with_plain_flux(self, condition: Condition) -> Condition:
        """A named equation's flux is a ∂u/∂n, so a condition on the plain ∂u/∂n is multiplied by a."""
        if not isinstance(condition, Neumann | Robin) or self._diffusion == ONE:
            return condition
        diffusion = Form.of(self._diffusion)
        return condition.map_formulas(lambda formula: (diffusion * Form.of(formula)).formula)


def _until(statement: Statement) -> float | None:
    if statement.until is None:
        return None
    until = constant(statement.until, "The final time, until,", statement.parameters.values)
    if not 1e-15 <= until <= 1e15:
        raise InputError(f"Time runs from 0 to until, which must be above 0: from 1e-15 to 1e15, not {until:g}.")
    return until


def _check_no_y(statement: Statement) -> None:
    for term in statement.terms.values():
        for part in parts(term):
            if isinstance(part, Formula) and not isinstance(part, Relation) and Form.of(part).uses("y"):
                raise _no_y(part)


def _no_y(formula: Formula) -> InputError:
    return InputError(
        f"{shown(formula.text)} uses y, or a polar coordinate, but an interval has only x, and t if until is given."
    )


def _varies_in_time(what: str) -> InputError:
    return InputError(
        f"{what} varies with t. In the plane only sources, loads and edge data may vary in time. On an interval "
        "everything may."
    )


def _no_evolution(form: Form) -> InputError:
    cause = "is linear but of another kind" if form.is_linear else "is nonlinear"
    return InputError(
        f"The equation {cause}. In the plane over time only linear heat, convection–diffusion, wave and plate "
        "equations are solved, such as u_t = laplacian(u) + f. Others can be solved on an Interval, or steady."
    )


def _wrong_initial(count: int, order: int) -> InputError:
    if order == 2:
        return InputError(
            "The equation is of second order in time, so its initial data is a pair: u and u_t at t = 0, as in "
            f"initial=('sin(pi x)', '0'). {'That of u_t is' if count else 'Both are'} missing."
        )
    if count:
        return InputError("The equation is of first order in time, so its initial data is u alone, not a pair.")
    return InputError("The initial data is missing. Give u at t = 0, as in initial='sin(pi x)'.")
