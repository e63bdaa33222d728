"""The refusals of boundary values that would tear a plate, and of supports on an edge that is held already."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.operators import IDENTITY
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.conditions import Free, Symmetry
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.layout import Border, Layout

_AGREEMENT = 1e-9  # relative to how much the data varies


def check_joints(survey: Survey) -> None:
    """Where two held edges meet, they must give u one value. The slope may jump, as in the driven cavity."""
    layout = survey.layout
    held = [border for border in layout.boundary if layout.constraints(border, 0.5)[0].fixes == "value"]
    if not held:
        return
    allowed = _allowed_step(survey, held)
    meeting: dict[Pair, list[tuple[Border, float]]] = defaultdict(list)
    for border in held:
        for fraction, place in zip((0.0, 1.0), border.edge.ends, strict=True):
            meeting[place].append((border, _value_at_end(layout, border, fraction)))
    for place, sides in meeting.items():
        if len(sides) < 2 or abs(sides[0][1] - sides[1][1]) <= allowed:
            continue
        (first, first_value), (second, second_value) = sides
        where = (
            f"at the corner {place_text(place)}" if first.edge.name != second.edge.name else f"at {place_text(place)}"
        )
        raise InputError(
            f"The data on {_named(first)} and {_named(second)} disagrees {where}: u is {first_value:.12g} on one and "
            f"{second_value:.12g} on the other. A plate's value cannot jump, so make them equal."
        )


def check_supports(layout: Layout) -> None:
    for border in layout.boundary:
        for place in sorted(set(layout.supports) & set(border.edge.ends)):
            if layout.holds(border):
                raise InputError(
                    f"The support at {place_text(place)} lies on {_named(border)}, which holds the plate already. "
                    "Leave it out, or make that edge free."
                )
            if not isinstance(border.condition, Free | Symmetry):
                raise InputError(f"The support at {place_text(place)} cannot lie on {_named(border)}. Move it inside.")


def _allowed_step(survey: Survey, held: Sequence[Border]) -> float:
    """A small share of how much the data makes u vary, and the rounding of its values."""
    values = []
    variation = 0.0
    for border in held:
        x, y = border.edge.place(ALONG)
        value, derivative = survey.layout.constraints(border, ALONG)
        values.append(np.ravel(value.values(x, y)[0]))
        variation = max(variation, abs(derivative.values(x, y)[0]).max() * survey.domain.width**derivative.order)
    everywhere = np.concatenate(values)
    variation = max(variation, np.ptp(everywhere))
    return float(_AGREEMENT * variation + survey.rounding * max(variation, abs(everywhere).max()))


def _value_at_end(layout: Layout, border: Border, fraction: float) -> float:
    """The limit along the edge."""
    x, y = border.edge.place(np.array(fraction))
    return float(edge_values(layout.constraints(border, fraction)[0], border.edge, x, y, [IDENTITY])[0])


def _named(border: Border) -> str:
    assert border.condition is not None
    return f"{border.edge.name} ({border.condition.label})"
