"""Refusals of an exact solution that solves no equation of the given order."""

import numpy as np

from rnn_core.problem.checks.data import check_coefficients, finite, samples
from rnn_core.problem.domains import Domain
from rnn_core.problem.formula import Formula
from rnn_core.problem.layout import Layout


def smooth_at_corners(formula: Formula, domain: Domain) -> bool:
    """Whether it has four derivatives at each corner, and no jump there. In doubt it has not."""
    orders = [(i, k - i) for k in range(5) for i in range(k + 1)]
    steps = 1e-6 * domain.width * np.arange(4)
    for corner in domain.corners:
        for dx, dy in corner.directions:
            found = formula.derivatives(corner.place[0] + dx * steps, corner.place[1] + dy * steps, orders)
            table = np.array([np.broadcast_to(values, steps.shape) for values in found.values()])
            if not np.isfinite(table).all():
                return False
            first, *later = abs(np.diff(table)).T
            if (first > 10 * sum(later) + 1e-9 * abs(table).max()).any():
                return False
    return True


def exact_solution(exact: Formula, domain: Domain, layout: Layout) -> None:
    points = domain.test_points()
    finite(exact(points.x, points.y), points, "The exact solution")
    check_coefficients(domain, layout)
    whole = Layout(layout.materials[:1], layout.borders, ())
    samples(exact, domain, whole, 0, smooth=True)
    for index, material in enumerate(layout.materials):
        inner = samples(exact, domain, layout, index)
        (source,) = material.interior.values(inner.x, inner.y)
        finite(source, inner, "The source f derived from the exact solution")
