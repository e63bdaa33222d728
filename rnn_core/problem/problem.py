"""A boundary value problem, made from an exact solution or from a source and boundary data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.formula import Form, Formula, Relation, is_relation, stated
from rnn_core.geometry.edges import Corner, Edge, Pair, corners_of
from rnn_core.geometry.shapes import Domain
from rnn_core.problem import checks, typeset
from rnn_core.problem.axisymmetry import Revolved, volume_of_revolution
from rnn_core.problem.conditions import ZERO, Condition, Periodic, Symmetry
from rnn_core.problem.constraints import Constraint, Derived
from rnn_core.problem.equations import Equation, read_equation
from rnn_core.problem.keyed import REST, Key, Keyed, by_region, map_values
from rnn_core.problem.kinds import Kind
from rnn_core.problem.layout import Border, Layout, lay_out
from rnn_core.problem.loads import LineLoad, Load, stated_line_loads, stated_loads, stated_supports
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.posing import NO_POINT_LOADS, Posing, checked_domain
from rnn_core.problem.selection import read_boundary, read_key, selected_parts, selects_nothing
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, Term, described, names_in
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.problem.typed.usual import usual_boundary

Boundary = Condition | str | Mapping[Any, Any] | Sequence[Any]
InitialData = str | float | Sequence[str | float]
Source = str | float | Mapping[Any, str | float]


@dataclass(frozen=True)
class Problem:
    """An equation on a domain, with its source and conditions. Make one with `from_solution` or `from_data`.

    >>> from rnn_core import Dirichlet, Problem
    >>> heated = Problem.from_data("poisson", source="q", boundary=Dirichlet(20), parameters={"q": 5})
    >>> heated.with_parameters({"q": 8}).parameters
    {'q': 8.0}
    """

    equation: Equation
    domain: Domain
    source: Any  # a Formula, Derived, or a Keyed of formulas
    conditions: tuple[Condition, ...]  # one for each of `edges`
    exact: Formula | None = None  # only errors are measured with it
    example: tuple[str, int | None] | None = field(default=None, compare=False)  # its name and k
    point_loads: tuple[Load, ...] = ()
    split_edges: tuple[Edge, ...] | None = None  # `edges`, if a condition changes along an edge of the domain
    boundary: Keyed | None = field(default=None, compare=False)  # as it was given, if a key is a shape or "rest"
    named: Statement | None = field(default=None, repr=False)  # as it was stated, if `source` and the rest differ
    imbalance: float = 0.0  # what was taken out of the source's integral, so that flux on every edge has a solution
    until: float | None = None  # time runs from 0 to this. A steady problem has none
    time_order: int = 0  # the highest derivative in time
    initial: tuple[Formula, ...] = ()  # u at t = 0, and u_t under second order. If steady: a first guess, or none
    damping: Formula | None = None  # the factor of u_t beside mass · u_tt, in the plane
    supports: tuple[Pair, ...] = ()  # the places at which a plate is held at u = 0
    line_loads: tuple[LineLoad, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "equation", read_equation(self.equation))

    @classmethod
    def from_solution(
        cls,
        equation: str | Equation,
        solution: str | float,
        domain: Domain | None = None,
        parameters: Mapping[str, str | float] | None = None,
        boundary: Boundary | None = None,
        initial: InitialData | None = None,
        until: str | float | None = None,
        axisymmetric: bool = False,
    ) -> "Problem":
        """The problem with this exact solution: its source and its boundary data are derived from it.

        `boundary` gives the kind of each condition, and Robin's alpha. Any data in it is replaced by the solution's.
        Without it, every edge is Dirichlet, or clamped on a plate. The other arguments are as in `from_data`.
        Over time the initial data is derived too, and a pair as `initial` only asks for mass · u_tt.

        >>> from rnn_core import Dirichlet, Neumann, Problem, solve
        >>> problem = Problem.from_solution("poisson", "x^2 y", boundary={"top": Neumann(), "rest": Dirichlet()})
        >>> round(solve(problem)(0.5, 1.0), 6)
        0.25
        """
        domain = checked_domain(domain)
        statement = Statement(
            _stated_equation(equation),
            domain,
            solution=stated(solution, "The exact solution"),
            boundary=None if boundary is None else described(read_boundary(boundary, domain)),
            axisymmetric=_stated_flag(axisymmetric),
            initial=_stated_initial(initial),
            until=_stated_until(until),
        )
        return cls.from_statement(statement.declaring(Parameters.of(parameters)))

    @classmethod
    def from_data(
        cls,
        equation: str | Equation,
        source: Source = "0",
        boundary: Boundary | None = None,
        domain: Domain | None = None,
        point_loads: Mapping[Any, str | float] | None = None,
        parameters: Mapping[str, str | float] | None = None,
        initial: InitialData | None = None,
        until: str | float | None = None,
        axisymmetric: bool = False,
        supports: Iterable[Any] | None = None,
        line_loads: Mapping[Any, str | float] | None = None,
    ) -> "Problem":
        """The problem with this source f and these conditions. The domain defaults to the unit square.

        `boundary` is one condition for all edges, a list by edge (polygon), or a mapping from edge names, shapes and
        "rest". `source` may be a mapping from shapes and "rest". In a mapping the first match wins. `point_loads`
        maps places (x, y) to sizes. `parameters` maps names to numbers, or to formulas of each other. The names may
        stand in any formula, coefficient, condition or load.

        An equation or a condition may be typed as it is printed, such as "u_t + u u_x = nu u_xx". With `until`, time
        t runs from 0 to there, and `initial` is u at t = 0, or the pair of u and u_t. Without it, `initial` is the
        first guess for a nonlinear problem.

        `supports` lists the places at which posts hold a plate at u = 0. `line_loads` maps the two ends of a segment
        to the load on a unit of its length. With `axisymmetric` the domain is the section of a body of revolution: x
        is the radius, the axis x = 0 needs no condition, and fluxes, integrals and point loads are of the whole body.
        """
        stated_equation = _stated_equation(equation)
        domain = checked_domain(domain)
        if point_loads and "y" not in domain.axes:
            raise InputError(NO_POINT_LOADS)
        statement = Statement(
            stated_equation,
            domain,
            source=described(by_region(source, "The source", stated)),
            boundary=described(read_boundary(boundary, domain)),
            point_loads=stated_loads(point_loads),
            axisymmetric=_stated_flag(axisymmetric),
            supports=stated_supports(supports),
            line_loads=stated_line_loads(line_loads),
            initial=_stated_initial(initial),
            until=_stated_until(until),
        )
        return cls.from_statement(statement.declaring(Parameters.of(parameters)))

    @classmethod
    def from_statement(cls, statement: Statement, checked: bool = True) -> "Problem":
        """The problem with a number in place of each name, so that no solver sees one.

        A stored problem is not `checked` again for being well posed.
        """
        posing = Posing(statement)
        problem = cls._with_data(posing) if statement.solution is None else cls._with_solution(posing)
        if problem.kind is not Kind.RELEASED:
            if checked:
                checks.of_other_kinds(problem)
            if statement.solution is None and problem.floating:
                problem = problem._balanced(statement)
        elif statement.solution is None:
            if checked:
                checks.well_posed(problem.domain, problem.layout)
            problem = problem._balanced(statement)
        elif checked:
            checks.exact_solution(problem.source.formula, problem.domain, problem.layout)
        return problem

    @classmethod
    def _with_solution(cls, posing: Posing) -> "Problem":
        statement, domain, exact = posing.statement, posing.domain, posing.exact
        usual = usual_boundary(posing.equation, domain, exact)
        stated_kinds = _without_data(statement.boundary)
        if stated_kinds == usual:  # so that the problem has one spelling, with or without this condition
            stated_kinds = None
        statement = replace(statement, boundary=stated_kinds)

        keyed = posing.boundary(usual if stated_kinds is None else stated_kinds)
        edges, kinds = posing.assigned(keyed)
        corners = domain.corners if edges is domain.edges else corners_of(edges)
        derived = Derived(exact, checks.smooth_at_corners(exact, corners, domain.width))
        if posing.is_plane and posing.until is not None:
            time = posing.values["t"]
            drag = Form.of(posing.damping or ZERO) * Form.of(posing.exact_rate(1, time))
            derived = replace(derived, rate=posing.exact_rate(posing.time_order, time), drag=drag.formula)
        conditions = tuple(kind.met_by(derived) for kind in kinds)
        is_plain = statement.is_plain and stated_kinds is None
        problem = cls._of(posing, derived, keyed, edges, conditions)
        return replace(problem, exact=exact, named=None if is_plain else statement)

    @classmethod
    def _with_data(cls, posing: Posing) -> "Problem":
        statement = posing.statement
        source = posing.source
        keyed = posing.boundary(statement.boundary)
        problem = cls._of(posing, source, keyed, *posing.assigned(keyed))
        problem = replace(problem, supports=posing.supports, line_loads=posing.line_loads)
        return replace(problem, point_loads=posing.point_loads, named=None if statement.is_plain else statement)

    @classmethod
    def _of(
        cls, posing: Posing, source: Any, keyed: Keyed, edges: tuple[Edge, ...], conditions: tuple[Condition, ...]
    ) -> "Problem":
        return cls(
            posing.equation,
            posing.domain,
            source,
            conditions,
            split_edges=None if edges is posing.domain.edges else edges,
            boundary=keyed if len(keyed) > 1 and (keyed.shapes or REST in keyed) else None,
            until=posing.until,
            time_order=posing.time_order,
            initial=posing.initial,
            damping=posing.damping,
        )

    def _balanced(self, statement: Statement) -> "Problem":
        """The problem with a uniform source subtracted, if it is floating and its typed digits do not quite balance."""
        imbalance = checks.imbalance(self.domain, self.layout)
        if not imbalance:
            return self
        uniform = imbalance / self.volume
        source = map_values(self.source, lambda formula: Formula(f"({formula.text}) - ({uniform!r})"))
        return replace(self, source=source, named=statement, imbalance=imbalance)

    @property
    def remarks(self) -> tuple[str, ...]:
        """A sentence for each way in which what is solved differs from what was stated."""
        if not self.imbalance:
            return ()
        return (
            f"Every edge has a flux condition, and the data has an imbalance of {self.imbalance:.2g}, which the "
            "rounding of its digits explains. That much was taken out of the source, evenly over the domain.",
        )

    @property
    def parameters(self) -> dict[str, float]:
        """The number of each parameter."""
        return dict(self.named.parameters.values) if self.named else {}

    @property
    def declared(self) -> dict[str, str]:
        """Each parameter as text: its number, or its formula of the others."""
        return self.named.parameters.texts if self.named else {}

    def with_parameters(self, values: Mapping[str, str | float]) -> "Problem":
        """The problem with other values for some of its parameters. Those that are formulas of them follow."""
        statement = self.statement
        parameters = statement.parameters.changed(values)
        if parameters == statement.parameters:
            return self
        return self.from_statement(replace(statement, parameters=parameters))

    @cached
    def statement(self) -> Statement:
        """The problem in the terms of its typed spelling, with the names of its parameters."""
        if self.named:
            return self.named
        equation = described(self.equation)
        if self.exact is not None:
            return Statement(equation, self.domain, solution=self.exact)
        return Statement(
            equation,
            self.domain,
            source=described(self.source),
            boundary=described(self.boundary) if self.boundary else _by_edge(self.edges, self.conditions),
            point_loads=stated_loads(dict(self.point_loads)),
            supports=stated_supports(self.supports),
            line_loads=stated_line_loads({ends: size.text for ends, size in self.line_loads}),
        )

    def __repr__(self) -> str:
        parts = [f"{key}={text!r}" for key, text in self.statement.record.items()]
        return f"Problem({', '.join(parts)})"

    def _repr_latex_(self) -> str:
        return typeset.display(self)

    @property
    def order(self) -> int:
        """The highest derivative in space."""
        return self.equation.order

    @cached
    def kind(self) -> Kind:
        if "y" not in self.domain.axes:
            return Kind.INTERVAL
        if self.until is not None:
            return Kind.EVOLUTION
        has_general_edge = any(isinstance(condition, Periodic | EdgeEquations) for condition in self.conditions)
        return Kind.PLANE if has_general_edge or isinstance(self.equation, TypedEquation) else Kind.RELEASED

    @property
    def axisymmetric(self) -> bool:
        """Whether the domain is the section of a body of revolution, with x as the radius."""
        return isinstance(self.equation, Revolved)

    def girth(self, x: Any) -> Any:
        """The factor of dx dy, or of ds, in an integral over the whole body: 2πx if it is axisymmetric, or else 1."""
        return 2 * np.pi * x if self.axisymmetric else 1.0

    @cached
    def volume(self) -> float:
        """Of the whole body. In the plane, that is the domain's area."""
        return volume_of_revolution(self.domain) if self.axisymmetric else self.domain.area

    @property
    def specialities(self) -> tuple[str, ...]:
        """The names of those of its parts that only RNN-Patches solves for."""
        is_mirrored = any(isinstance(condition, Symmetry) for condition in self.conditions)
        parts = {
            "supports": self.supports,
            "line loads": self.line_loads,
            "axisymmetry": self.axisymmetric,
            "a tensor as the diffusion": not self.equation.is_isotropic,
            "a plate's line of symmetry": is_mirrored and self.equation.bends and "y" in self.domain.axes,
        }
        return tuple(name for name, is_there in parts.items() if is_there)

    @property
    def is_linear(self) -> bool:
        """Whether the equation and all the conditions are."""
        return self.equation.is_linear and all(condition.is_linear for condition in self.conditions)

    @property
    def periodic(self) -> tuple[int, ...]:
        """The axes along which u repeats, with the width of the domain's box as its period: 0 for x, and 1 for y."""
        return checks.periodic_axes(self.domain, self.edges, self.conditions)

    @property
    def varies_in_time(self) -> bool:
        """Whether t stands in any of its data."""
        return self.until is not None and any("t" in names_in(term) for term in self.statement.terms.values())

    def at_time(self, time: float) -> "Problem":
        """In the plane over time: the steady problem L u = f, with the source and the edge data of this time."""
        if self.kind is not Kind.EVOLUTION:
            raise ValueError("Only a problem in the plane over time is a steady one at each time.")
        posing = Posing(self.statement, time)
        problem = self._with_data(posing) if self.exact is None else self._with_solution(posing)
        return replace(problem, exact=None, named=None, until=None, time_order=0, initial=(), damping=None)

    @property
    def interior(self) -> Constraint:
        """The equation itself, if nothing is given by region. Each material of the layout has its own."""
        if self.equation.by_region or isinstance(self.source, Keyed):
            raise ValueError("The equation or its source is given by region, so each material has its own.")
        return self.equation.constraint(self.source)

    @property
    def edges(self) -> tuple[Edge, ...]:
        """The boundary, split at corners and where the condition changes."""
        return self.split_edges or self.domain.edges

    @cached
    def corners(self) -> tuple[Corner, ...]:
        """Where `edges` meet."""
        return corners_of(self.split_edges) if self.split_edges else self.domain.corners

    @cached
    def layout(self) -> Layout:
        boundary = list(zip(self.edges, self.conditions, strict=True))
        return lay_out(
            self.domain, self.equation, self.source, boundary, self.point_loads, self.supports, self.line_loads
        )

    @cached
    def floating(self) -> bool:
        """Whether every edge has a flux and there is no reaction. The solution is then the one with this `mean`."""
        return self.until is None and self.is_linear and checks.floating(self.domain, self.layout)

    @cached
    def mean(self) -> float:
        """The mean that a floating problem's solution is given: 0, or that of the solution its data is derived from."""
        return (
            checks.derived_integral(self.domain, self.layout) / self.volume if isinstance(self.source, Derived) else 0.0
        )

    def select(self, key: Key | int) -> tuple[Border, ...]:
        """The parts of the boundary that an edge's name or a shape selects.

        "rest" selects those that took their condition from it, and all of them if the boundary has no such key.
        """
        key = read_key(key, self.domain)
        keys = list(self.boundary) if key == REST and self.boundary and REST in self.boundary else [key]
        borders = self.layout.boundary
        parts = selected_parts([border.edge for border in borders], keys, self.domain)
        selected = tuple(replace(borders[index], edge=edge) for index, edge, matching in parts if matching[:1] == [key])
        if not selected:
            raise selects_nothing(key)
        return selected

    def without_data(self) -> "Problem":
        """The problem with no source, loads of size 0 and boundary values of 0. Robin's alpha stays.

        Problems that are equal in this share their matrices. So a nonlinear one keeps its data.
        """
        if not self.is_linear:
            return self
        conditions = tuple(condition.without_data() for condition in self.conditions)
        loads = tuple((place, 0.0) for place, _ in self.point_loads)
        steady = Problem(self.equation, self.domain, ZERO, conditions, point_loads=loads, split_edges=self.split_edges)
        steady = replace(steady, supports=self.supports, line_loads=tuple((ends, ZERO) for ends, _ in self.line_loads))
        if self.until is None:
            return steady
        initial = (ZERO,) * self.time_order
        return replace(steady, until=self.until, time_order=self.time_order, initial=initial, damping=self.damping)


def _without_data(boundary: Term) -> Term:
    """A stated boundary with only the kind of each condition, and Robin's alpha."""
    if isinstance(boundary, Cases):
        return Cases(tuple((key, _without_data(condition)) for key, condition in boundary.entries))
    return boundary.without_data() if isinstance(boundary, Condition) else boundary


def _by_edge(edges: Sequence[Edge], conditions: Sequence[Condition]) -> Term:
    """One condition if all edges have it, or else each edge's name with its own."""
    if len(set(conditions)) == 1:
        return conditions[0]
    by_name = {edge.name: condition for edge, condition in zip(edges, conditions, strict=True)}
    return Cases(tuple(by_name.items()))


def _stated_equation(given: object) -> Term:
    if is_relation(given):
        return Relation(str(given), "The equation", has_source=True)
    return described(read_equation(given))


def _stated_initial(given: Any) -> Term:
    if isinstance(given, list | tuple) and len(given) == 2:
        return stated(given[0], "The initial value"), stated(given[1], "The initial rate")
    if isinstance(given, list | tuple | Mapping):
        raise InputError(
            f"The initial data must be one formula, or the pair of u and u_t, not {shown(given)}. For values by "
            "region write a formula such as where(x < 0.5, 1, 0)."
        )
    return None if given is None else stated(given, "The initial value")


def _stated_flag(axisymmetric: Any) -> bool | None:
    if axisymmetric is not None and not isinstance(axisymmetric, bool | np.bool_):
        raise InputError(f"axisymmetric must be True or False, not {shown(axisymmetric)}.")
    return bool(axisymmetric) or None


def _stated_until(given: Any) -> Term:
    return None if given is None else stated(given, "The final time, until,")
