"""Boundary processing: a bubble B that vanishes on the boundary, and a lifting g that carries the boundary data.

They make û = B Σ wⱼ φⱼ + g meet the boundary conditions for every w: the paper's (4) and (10), where g is g_D.
With r = 1 for Dirichlet data and r = 2 for clamped data, B vanishes to order r. A lifting reads boundary data only.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Disk, Interval, Rectangle
from rnn_core.operators import Array, Operator, Order
from rnn_core.problem.checks import trouble_on
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.disk_lifting import DiskLifting
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.rectangle_lifting import RectangleLifting, fixed_derivatives

_LIFTINGS: dict[type, Callable[[KnownTerms], "Lifting"]] = {
    Rectangle: RectangleLifting,
    Interval: RectangleLifting,
    Disk: DiskLifting,
}
_INSTEAD = "Use RNN-Scaling."
_AGREEMENT = 1e-6  # of two edges' data at a corner, relative to its size


class Lifting(Protocol):
    def bubble(self, points: Points, order: int) -> dict[Order, Array]:
        """The derivatives of B up to this order. Those that are left out are zero."""

    def apply(self, operators: Sequence[Operator], points: Points) -> list[Array]:
        """Each operator applied to g."""


def lifting_of(known: KnownTerms) -> Lifting:
    """The lifting of the boundary data that the known terms leave."""
    return _LIFTINGS[type(known.problem.domain)](known)


def why_no_lifting(problem: Problem) -> str | None:
    """Why the problem has no lifting, or None if it has one."""
    if type(problem.domain) not in _LIFTINGS:
        return f"RNN-BP needs a rectangle or a disk: no other shape has a bubble or lifting here. {_INSTEAD}"
    is_general = problem.kind is not Kind.RELEASED and _LIFTINGS[type(problem.domain)] is RectangleLifting
    is_general = is_general and problem.edges == problem.domain.edges
    built_in = problem.equation.conditions[0]
    for index, (edge, condition) in enumerate(zip(problem.edges, problem.conditions, strict=True)):
        if is_general and fixed_derivatives(problem, index) is None:
            return (
                "RNN-BP builds in the initial data, and u or u with its slope on an edge. It cannot build in the "
                f"{condition.label} condition ({edge.name}). {_INSTEAD}"
            )
        if not is_general and not isinstance(condition, built_in):
            return (
                f"RNN-BP builds in {built_in.label} data only, and the {edge.name} edge is {condition.label}. "
                + _INSTEAD
            )
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        formulas = [data for data in condition.formulas.values() if isinstance(data, Formula) and data.constant is None]
        # The lifting would carry a kink across the domain, where no residual sees it.
        if edge not in problem.domain.edges or any(trouble_on(edge, formula, smooth=True) for formula in formulas):
            return f"RNN-BP needs smooth data along each edge, and finds a kink or a jump ({edge.name}). {_INSTEAD}"
    if is_general and not RectangleLifting(KnownTerms(problem)).corner_mismatch() <= _AGREEMENT:
        data = "the initial data and the data at an end" if problem.until else "the data of two edges"
        return f"RNN-BP cannot meet both {data}, which disagree where they meet. {_INSTEAD}"
    return None
