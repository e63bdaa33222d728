"""The conditions of a problem that is made from its solution, where none are given."""

import numpy as np

from rnn_core.formula import Formula, Relation
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Dirichlet
from rnn_core.problem.equations import Equation
from rnn_core.problem.spelling.terms import Cases, Term
from rnn_core.problem.typed.conditions import TypedCondition
from rnn_core.problem.typed.equation import TypedEquation

_VALUE_AND_SLOPE = TypedCondition(Relation("u = 0, u_x = 0", "The condition"))


def usual_boundary(equation: Equation, domain: Domain, exact: Formula) -> Term:
    """u on every edge, and its slope too under fourth order.

    On an interval an odd order needs one condition more at one end: the end at which u, or its short waves, enter.
    """
    if not isinstance(equation, TypedEquation) or equation.order % 2 == 0 or "y" in domain.axes:
        return equation.conditions[0]()
    entering = []
    for name, end, inward in zip(("left", "right"), domain.box[0], (1, -1), strict=True):
        times = np.linspace(*domain.box[1], 33)
        if (inward * equation.drift(np.array(end), times, exact) > 0).any():
            entering.append(name)
    if equation.order == 1:
        return Cases(tuple((name, Dirichlet()) for name in entering or ["left"]))
    doubled = entering[0] if entering else "right"
    return Cases(tuple((name, _VALUE_AND_SLOPE if name == doubled else Dirichlet()) for name in ("left", "right")))
