"""A boundary value problem, made from an exact solution or from a source and boundary data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula, stated
from rnn_core.geometry.edges import Corner, Edge, corners_of
from rnn_core.geometry.shapes import Domain, Rectangle
from rnn_core.problem import checks, typeset
from rnn_core.problem.conditions import ZERO, Condition
from rnn_core.problem.constraints import Constraint, Derived
from rnn_core.problem.equations import Equation, read_equation
from rnn_core.problem.keyed import REST, Key, Keyed, by_region, map_values
from rnn_core.problem.layout import Border, Layout, lay_out
from rnn_core.problem.loads import Load, loads_at, stated_loads
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.selection import assign, read_boundary, read_key, selected_parts, selects_nothing
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, Term, described

Boundary = Condition | Mapping[Any, Condition] | Sequence[Condition]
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
    ) -> "Problem":
        """The problem with this exact solution: its source and its boundary data are derived from it.

        `boundary` gives the kind of each condition, and Robin's alpha. Any data in it is replaced by the solution's.
        Without it, every edge is Dirichlet, or clamped on a plate. It and `parameters` are written as in `from_data`.

        >>> from rnn_core import Dirichlet, Neumann, Problem, solve
        >>> problem = Problem.from_solution("poisson", "x^2 y", boundary={"top": Neumann(), "rest": Dirichlet()})
        >>> round(solve(problem)(0.5, 1.0), 6)
        0.25
        """
        domain = _domain(domain)
        statement = Statement(
            described(read_equation(equation)),
            domain,
            solution=stated(solution, "The exact solution"),
            boundary=None if boundary is None else described(read_boundary(boundary, domain)),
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
    ) -> "Problem":
        """The problem with this source f and these conditions. The domain defaults to the unit square.

        `boundary` is one condition for all edges, a list by edge (polygon), or a mapping from edge names, shapes and
        "rest". `source` may be a mapping from shapes and "rest". In a mapping the first match wins. `point_loads`
        maps places (x, y) to sizes. `parameters` maps names to numbers, or to formulas of each other. The names may
        stand in any formula, coefficient, condition or load.
        """
        equation = read_equation(equation)
        domain = _domain(domain)
        statement = Statement(
            described(equation),
            domain,
            source=described(by_region(source, "The source", stated)),
            boundary=described(read_boundary(boundary, domain)),
            point_loads=stated_loads(point_loads),
        )
        return cls.from_statement(statement.declaring(Parameters.of(parameters)))

    @classmethod
    def from_statement(cls, statement: Statement, checked: bool = True) -> "Problem":
        """The problem with a number in place of each name, so that no solver sees one.

        A stored problem is not `checked` again for being well posed.
        """
        equation = statement.built("equation")
        domain = _domain(statement.built("domain"))
        if statement.solution is None:
            problem = cls._with_data(equation, domain, statement)
            if checked:
                checks.well_posed(domain, problem.layout)
            problem = problem._balanced(statement)
        else:
            problem = cls._with_solution(equation, domain, statement)
            if checked:
                checks.exact_solution(problem.source.formula, domain, problem.layout)
        return problem

    @classmethod
    def _with_solution(cls, equation: Equation, domain: Domain, statement: Statement) -> "Problem":
        exact = statement.built("solution")
        usual = equation.conditions[0]()
        stated_kinds = _without_data(statement.boundary)
        if stated_kinds == usual:  # so that the problem has one spelling, with or without this condition
            stated_kinds = None
        statement = replace(statement, boundary=stated_kinds)

        keyed = read_boundary(usual if stated_kinds is None else statement.built("boundary"), domain)
        edges, kinds = assign(keyed, domain)
        corners = domain.corners if edges is domain.edges else corners_of(edges)
        derived = Derived(exact, checks.smooth_at_corners(exact, corners, domain.width))
        return cls(
            equation,
            domain,
            derived,
            tuple(kind.met_by(derived) for kind in kinds),
            exact,
            split_edges=None if edges is domain.edges else edges,
            boundary=keyed if len(keyed) > 1 and (keyed.shapes or REST in keyed) else None,
            named=statement if statement.parameters or stated_kinds is not None else None,
        )

    @classmethod
    def _with_data(cls, equation: Equation, domain: Domain, statement: Statement) -> "Problem":
        source = by_region(statement.built("source"), "The source", stated)
        keyed = read_boundary(statement.built("boundary"), domain)
        edges, conditions = assign(keyed, domain)
        return cls(
            equation,
            domain,
            source,
            conditions,
            point_loads=loads_at(statement.point_loads, statement.parameters.values),
            split_edges=None if edges is domain.edges else edges,
            boundary=keyed if len(keyed) > 1 and (keyed.shapes or REST in keyed) else None,
            named=statement if statement.parameters else None,
        )

    def _balanced(self, statement: Statement) -> "Problem":
        """The problem with a uniform source subtracted, if it is floating and its typed digits do not quite balance."""
        imbalance = checks.imbalance(self.domain, self.layout)
        if not imbalance:
            return self
        uniform = imbalance / self.domain.area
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
        )

    def __repr__(self) -> str:
        parts = [f"{key}={text!r}" for key, text in self.statement.record.items()]
        return f"Problem({', '.join(parts)})"

    def _repr_latex_(self) -> str:
        return typeset.display(self)

    @property
    def order(self) -> int:
        return self.equation.order

    @property
    def interior(self) -> Constraint:
        """The equation itself, if nothing is given by region. Each material of the layout has its own."""
        if self.equation.by_region or isinstance(self.source, Keyed):
            raise ValueError("The equation or its source is given by region, so each material has its own.")
        return Constraint("equation", self.equation.expression, self.source)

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
        return lay_out(self.domain, self.equation, self.source, boundary, self.point_loads)

    @cached
    def floating(self) -> bool:
        """Whether every edge has a flux and there is no reaction. The solution is then the one with this `mean`."""
        return checks.floating(self.domain, self.layout)

    @cached
    def mean(self) -> float:
        """The mean that a floating problem's solution is given: 0, or that of the solution its data is derived from."""
        return checks.derived_mean(self.domain, self.layout) if isinstance(self.source, Derived) else 0.0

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
        """The problem with no source, loads of size 0 and boundary values of 0. Robin's alpha stays."""
        conditions = tuple(condition.without_data() for condition in self.conditions)
        loads = tuple((place, 0.0) for place, _ in self.point_loads)
        return Problem(self.equation, self.domain, ZERO, conditions, point_loads=loads, split_edges=self.split_edges)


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


def _domain(domain: object) -> Domain:
    if domain is None:
        return Rectangle()
    if not isinstance(domain, Domain):
        raise InputError(
            f"The domain must be a Rectangle, a Disk or a Polygon, or such shapes combined, not {shown(domain)}."
        )
    domain.check_whole()
    return domain
