"""Refusals of problems that have no solution, many, or data that cannot be evaluated."""

from rnn_core.problem.checks import balance, data, plates
from rnn_core.problem.checks.balance import floating
from rnn_core.problem.checks.data import finite, trouble_on
from rnn_core.problem.checks.exact import exact_solution, smooth_at_corners
from rnn_core.problem.domains import Domain
from rnn_core.problem.layout import Layout

__all__ = ["exact_solution", "finite", "floating", "smooth_at_corners", "trouble_on", "well_posed"]


def well_posed(domain: Domain, layout: Layout) -> None:
    data.check_coefficients(domain, layout)
    data.check_sources(domain, layout)
    data.check_conditions(layout)
    if layout.materials[0].equation.order == 4:
        plates.check_held(domain, layout)
        plates.check_joints(domain, layout)
    elif floating(domain, layout):
        balance.check_balance(domain, layout)
