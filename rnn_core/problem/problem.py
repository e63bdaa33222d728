"""A boundary value problem, made from an exact solution or from a source and boundary data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from rnn_core.problem import checks
from rnn_core.problem.conditions import Condition, Data, Derived, Row
from rnn_core.problem.domains import Domain, Polygon, Rectangle
from rnn_core.problem.equations import EQUATIONS
from rnn_core.problem.errors import InputError, shown, unknown
from rnn_core.problem.formula import Formula

Boundary = Condition | Mapping[str, Condition] | Sequence[Condition]


@dataclass(frozen=True)
class Problem:
    """−Δu = f ("poisson") or Δ²u = f ("biharmonic") on a domain. Make one with `from_solution` or `from_data`."""

    equation: str
    domain: Domain
    source: Data
    conditions: tuple[Condition, ...]  # one an edge
    exact: Formula | None = None  # only errors are measured with it
    example: tuple[str, int | None] | None = field(default=None, compare=False)  # its name and k

    @classmethod
    def from_solution(cls, equation: str, solution: str | float, domain: Domain | None = None) -> "Problem":
        """The problem with this exact solution: its source, and Dirichlet or clamped data, are derived from it."""
        equation, domain = _equation(equation), _domain(domain)
        exact = Formula(solution, "The exact solution")
        checks.exact_solution(exact, EQUATIONS[equation], domain)
        kind = EQUATIONS[equation].conditions[0]
        derived = Derived(exact, checks.smooth_at_corners(exact, domain))
        condition = kind(*(derived for _ in fields(kind)))
        return cls(equation, domain, derived, (condition,) * len(domain.edges), exact)

    @classmethod
    def from_data(
        cls, equation: str, source: str | float = "0", boundary: Boundary | None = None, domain: Domain | None = None
    ) -> "Problem":
        """The problem with this source f and these conditions. The domain defaults to the unit square.

        `boundary` is one condition for all edges, a mapping by edge name (rectangle) or a list by edge (polygon).
        """
        equation, domain = _equation(equation), _domain(domain)
        formula, conditions = Formula(source, "The source"), _by_edge(boundary, domain)
        checks.well_posed(EQUATIONS[equation], domain, formula, conditions)
        return cls(equation, domain, formula, conditions)

    @property
    def interior(self) -> Row:
        """The equation itself, as a row."""
        return Row(EQUATIONS[self.equation].operator, self.source)

    @property
    def order(self) -> int:
        return EQUATIONS[self.equation].order


def _equation(name: object) -> str:
    if not isinstance(name, str) or name.strip().lower() not in EQUATIONS:
        raise unknown("equation", name, EQUATIONS)
    return name.strip().lower()


def _domain(domain: object) -> Domain:
    if domain is None:
        return Rectangle()
    if not isinstance(domain, Domain):
        raise InputError(f"The domain must be a Rectangle, a Disk or a Polygon, not {shown(domain)}.")
    return domain


def _by_edge(boundary: object, domain: Domain) -> tuple[Condition, ...]:
    names = [edge.name for edge in domain.edges]
    if isinstance(boundary, Condition):
        return (boundary,) * len(names)
    if isinstance(boundary, Mapping):
        given = {f"edge {key}" if isinstance(key, int) else key: value for key, value in boundary.items()}
        for name in given:
            if name not in names:
                raise unknown("edge", name, names)
        if missing := [name for name in names if name not in given]:
            raise InputError(f"A boundary condition is missing for: {', '.join(missing)}. Every edge needs one.")
        conditions = [given[name] for name in names]
    elif isinstance(boundary, list | tuple) and isinstance(domain, Polygon):
        if len(boundary) != len(names):
            raise InputError(
                f"The polygon has {len(names)} edges but the list has {len(boundary)} conditions. "
                "Give one an edge, with none missing: edge i leaves vertex i."
            )
        conditions = list(boundary)
    else:
        several = "a list with one an edge" if isinstance(domain, Polygon) else f"a mapping from {', '.join(names)}"
        raise InputError(
            f"The boundary must be a condition such as Dirichlet('0'), or {several}, not {shown(boundary)}."
        )
    for name, condition in zip(names, conditions, strict=True):
        if not isinstance(condition, Condition):
            raise InputError(f"The condition for {name} must be one such as Dirichlet('0'), not {shown(condition)}.")
    return tuple(conditions)
