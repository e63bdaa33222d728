"""Refusals of problems that are typed in a general form, periodic, on an interval or over time."""

import contextlib
import re
from collections.abc import Iterator

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.checks.coefficients import check_coefficients, check_mass
from rnn_core.problem.checks.data import check_conditions, check_sources, finite
from rnn_core.problem.checks.exact import check_exact
from rnn_core.problem.checks.plates import check_joints
from rnn_core.problem.checks.principal_part import Posed, check_ends, check_plane
from rnn_core.problem.checks.survey import Survey
from rnn_core.problem.conditions import Clamped, Free, SimplySupported, Symmetry
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, names_in, parts


def of_other_kinds(problem: Posed) -> None:
    domain = problem.domain
    with in_own_coordinates(domain):
        survey = Survey(domain, problem.layout)
        problem.periodic  # noqa: B018  It refuses a periodic edge without its opposite.
        check_coefficients(survey)
        if problem.until is not None:
            _check_places_stay(problem.statement)
            check_mass(survey, problem.damping)
        if problem.exact is None:
            check_sources(survey)
        else:
            _check_solution(survey, problem.exact, problem)
        if "t" not in domain.axes:  # there the initial data is a condition
            _check_initial(survey, problem.initial)
        check_conditions(problem.layout)
        if "y" not in domain.axes:
            check_ends(problem)
            return
        check_plane(problem)
        is_named = all(isinstance(each, Clamped | SimplySupported | Free | Symmetry) for each in problem.conditions)
        if problem.exact is None and problem.equation.bends and is_named:
            check_joints(survey)


def _check_places_stay(statement: Statement) -> None:
    """A problem has one layout for all times."""
    by_place = [part for part in parts(tuple(statement.terms.values())) if isinstance(part, Cases)]
    places = [key for cases in by_place for key, _ in cases.entries]
    if "t" in names_in((*places, statement.supports)):
        raise InputError(
            "A region, a load or a support moves with t, but places must stay fixed. Write what moves as a smooth "
            "source, such as exp(-20(x - t)^2)."
        )


def _check_initial(survey: Survey, initial: tuple[Formula, ...]) -> None:
    for formula, what in zip(initial, ("The initial value", "The initial rate"), strict=False):
        for material in range(len(survey.layout.materials)):
            points = survey.points(formula, material)
            finite(formula(points.x, points.y), points, what)


def _check_solution(survey: Survey, exact: Formula, problem: Posed) -> None:
    """Over time on an interval, and under an odd order, it must be smooth throughout."""
    points = problem.domain.test_points()
    values = finite(exact(points.x, points.y), points, "The exact solution")
    if "t" not in problem.domain.axes and problem.equation.order % 2 == 0:
        check_exact(survey, exact, values)
        return
    if trouble := survey.trouble(exact, smooth=True):
        raise InputError(f"{trouble} An exact solution must be smooth, since the source is derived from it.")
    (source,) = problem.layout.materials[0].interior.values(points.x, points.y)
    finite(source, points, "The source f derived from the exact solution")


@contextlib.contextmanager
def in_own_coordinates(domain: Domain) -> Iterator[None]:
    """On an interval, a refusal speaks of t in the place of y, or else of x alone."""
    try:
        yield
    except InputError as error:
        if "y" in domain.axes:
            raise
        if "t" in domain.axes:
            raise InputError(re.sub(r"\by\b", "t", str(error))) from None
        raise InputError(re.sub(r"\(x, y\) = \(([^,]+), [^)]+\)", r"x = \1", str(error))) from None
