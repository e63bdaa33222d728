"""Refusals of problems that have no solution, many, or data that cannot be evaluated."""

from rnn_core.formula import Formula
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.checks.balance import derived_integral, is_floating, small_imbalance
from rnn_core.problem.checks.coefficients import check_coefficients
from rnn_core.problem.checks.data import check_conditions, check_sources, finite, trouble_on
from rnn_core.problem.checks.exact import check_exact, smooth_at_corners
from rnn_core.problem.checks.other_kinds import of_other_kinds
from rnn_core.problem.checks.periodic import periodic_axes
from rnn_core.problem.checks.plates import check_joints
from rnn_core.problem.checks.survey import Survey
from rnn_core.problem.layout import Layout

__all__ = [
    "derived_integral",
    "exact_solution",
    "finite",
    "floating",
    "imbalance",
    "of_other_kinds",
    "periodic_axes",
    "smooth_at_corners",
    "trouble_on",
    "well_posed",
]


def well_posed(domain: Domain, layout: Layout) -> None:
    survey = Survey(domain, layout)
    check_coefficients(survey)
    check_sources(survey)
    check_conditions(layout)
    if layout.materials[0].equation.bends:
        check_joints(survey)


def imbalance(domain: Domain, layout: Layout) -> float:
    """What the data of a floating problem fails to balance by, and 0 for any other. Too much of it is refused."""
    survey = Survey(domain, layout)
    return small_imbalance(survey) if is_floating(survey) else 0.0


def exact_solution(exact: Formula, domain: Domain, layout: Layout) -> None:
    points = domain.test_points()
    values = finite(exact(points.x, points.y), points, "The exact solution")
    survey = Survey(domain, layout)
    check_coefficients(survey)
    check_conditions(layout)
    check_exact(survey, exact, values)


def floating(domain: Domain, layout: Layout) -> bool:
    """Whether every edge has a flux and there is no reaction."""
    return is_floating(Survey(domain, layout))
