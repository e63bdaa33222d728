"""Refusals of problems that have no solution, many, or data that cannot be evaluated."""

from rnn_core.formula import Formula
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.checks.balance import check_balance, is_floating
from rnn_core.problem.checks.coefficients import check_coefficients
from rnn_core.problem.checks.data import check_conditions, check_sources, finite, trouble_on
from rnn_core.problem.checks.exact import check_exact, smooth_at_corners
from rnn_core.problem.checks.plates import check_held, check_joints
from rnn_core.problem.checks.survey import Survey
from rnn_core.problem.layout import Layout

__all__ = ["exact_solution", "finite", "floating", "smooth_at_corners", "trouble_on", "well_posed"]


def well_posed(domain: Domain, layout: Layout) -> None:
    survey = Survey(domain, layout)
    check_coefficients(survey)
    check_sources(survey)
    check_conditions(layout)
    if layout.materials[0].equation.order == 4:
        check_held(survey)
        check_joints(survey)
    elif is_floating(survey):
        check_balance(survey)


def exact_solution(exact: Formula, domain: Domain, layout: Layout) -> None:
    points = domain.test_points()
    values = finite(exact(points.x, points.y), points, "The exact solution")
    survey = Survey(domain, layout)
    check_coefficients(survey)
    check_exact(survey, exact, values)


def floating(domain: Domain, layout: Layout) -> bool:
    """Whether every edge has a flux and there is no reaction."""
    return is_floating(Survey(domain, layout))
