"""Boundary processing: a bubble B that vanishes on the boundary, and a lifting g that carries the boundary data.

They make û = B Σ wⱼ φⱼ + g meet the boundary conditions for every w: the paper's (4) and (10), where g is g_D.
With r = 1 for Dirichlet data and r = 2 for clamped data, B vanishes to order r. A lifting reads boundary data only.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Disk, Rectangle
from rnn_core.operators import Array, Operator, Order
from rnn_core.problem.checks import trouble_on
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.disk_lifting import DiskLifting
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.rectangle_lifting import RectangleLifting

_LIFTINGS: dict[type, Callable[[KnownTerms], "Lifting"]] = {Rectangle: RectangleLifting, Disk: DiskLifting}
_INSTEAD = "Use RNN-Scaling."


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
    built_in = problem.equation.conditions[0]
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        if not isinstance(condition, built_in):
            return (
                f"RNN-BP builds in {built_in.label} data only, and the {edge.name} edge is {condition.label}. "
                + _INSTEAD
            )
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        formulas = [data for data in condition.formulas.values() if isinstance(data, Formula) and data.constant is None]
        # The lifting would carry a kink across the domain, where no residual sees it.
        if edge not in problem.domain.edges or any(trouble_on(edge, formula, smooth=True) for formula in formulas):
            return f"RNN-BP needs smooth data along each edge, and finds a kink or a jump ({edge.name}). {_INSTEAD}"
    return None
