"""Refusals of a plate that nothing holds, and of boundary values that would tear one."""

from collections import defaultdict

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.operators import IDENTITY
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.layout import Border, Layout

_AGREEMENT = 1e-9  # relative to the size of the data
_IN_LINE = 1e-10  # of the domain: supports this near to one line do not hold a plate
_RESTRAINED = np.array([0.0, 0.3, 0.6, 1.0])  # fractions of an edge


def check_held(survey: Survey) -> None:
    """No rigid motion, u = α + βx + γy, may be left free."""
    half_x, half_y = survey.domain.half
    restraints = []  # what each constraint makes of the motions 1, s and t
    for border in survey.layout.boundary:
        points, (normal_x, normal_y) = border.edge.at(_RESTRAINED)
        for constraint in survey.layout.constraints(border, _RESTRAINED):
            if constraint.fixes == "value":
                restraints.append([points.flat(1.0), points.s, points.t])
            elif constraint.fixes == "slope":
                slopes = np.array([points.flat(0.0), points.flat(normal_x) / half_x, points.flat(normal_y) / half_y])
                restraints.append(list(slopes / np.linalg.norm(slopes, axis=0)))
    if restraints:
        strongest, _, weakest = np.linalg.svd(np.hstack(restraints), compute_uv=False)
        if weakest > (_IN_LINE + survey.rounding) * strongest:
            return
    if survey.absorbs():
        return
    motion = "its supports lie on one line, about which it can turn" if restraints else "every edge is free"
    raise InputError(
        f"Nothing holds the plate: {motion}. Clamp an edge, support edges that do not lie on one line, or give "
        "the plate a foundation."
    )


def check_joints(survey: Survey) -> None:
    """Where two held edges meet, they must give u one value. The slope may jump, as in the driven cavity."""
    layout = survey.layout
    held = [border for border in layout.boundary if layout.constraints(border, 0.5)[0].fixes == "value"]
    size = max((_size(layout, border, survey.domain.width) for border in held), default=0.0)
    if size == 0:
        return
    meeting: dict[Pair, list[tuple[Border, float]]] = defaultdict(list)
    for border in held:
        for fraction, place in zip((0.0, 1.0), border.edge.ends, strict=True):
            meeting[place].append((border, _value_at_end(layout, border, fraction)))
    for place, sides in meeting.items():
        if len(sides) < 2 or abs(sides[0][1] - sides[1][1]) <= size * (_AGREEMENT + survey.rounding):
            continue
        (first, first_value), (second, second_value) = sides
        where = (
            f"at the corner {place_text(place)}" if first.edge.name != second.edge.name else f"at {place_text(place)}"
        )
        raise InputError(
            f"The data on {_named(first)} and {_named(second)} disagrees {where}: u is {first_value:.12g} on one and "
            f"{second_value:.12g} on the other. A plate's value cannot jump, so make them equal."
        )


def _size(layout: Layout, border: Border, length: float) -> float:
    """How large the data makes u."""
    x, y = border.edge.place(ALONG)
    sizes = [abs(each.values(x, y)[0]).max() * length**each.order for each in layout.constraints(border, ALONG)]
    return float(max(sizes))


def _value_at_end(layout: Layout, border: Border, fraction: float) -> float:
    """The limit along the edge."""
    x, y = border.edge.place(np.array(fraction))
    return float(edge_values(layout.constraints(border, fraction)[0], border.edge, x, y, [IDENTITY])[0])


def _named(border: Border) -> str:
    assert border.condition is not None
    return f"{border.edge.name} ({border.condition.label})"
