"""Refusals of a plate that nothing holds, and of boundary values that would tear one."""

from collections import defaultdict

import numpy as np

from rnn_core.problem.checks.data import ALONG, samples
from rnn_core.problem.domains import Domain
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.errors import InputError
from rnn_core.problem.geometry import Pair, place_text
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.operators import IDENTITY

_AGREEMENT = 1e-9  # relative to the size of the data


def check_held(domain: Domain, layout: Layout) -> None:
    """No rigid motion, u = α + βx + γy, may be left free."""
    supported = []
    for border in layout.boundary:
        fixed = [constraint.fixes for constraint in layout.constraints(border, 0.5)]
        if "slope" in fixed:
            return
        if "value" in fixed:
            points, _ = border.edge.at(np.array([0.0, 0.3, 0.6, 1.0]))
            supported.append(np.column_stack([points.s, points.t]))
    if supported:
        places = np.vstack(supported)
        along, across = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
        rounding = 1e-14 * float(np.abs(domain.box).max()) / min(domain.half)
        if across > _AGREEMENT * along + rounding:
            return
    if any(_has_foundation(domain, layout, index) for index in range(len(layout.materials))):
        return
    motion = "its supports lie on one line, about which it can turn" if supported else "every edge is free"
    raise InputError(
        f"Nothing holds the plate: {motion}. Clamp an edge, support edges that do not lie on one line, or give "
        "the plate a foundation."
    )


def check_joints(domain: Domain, layout: Layout) -> None:
    """Where two held edges meet, they must give u one value. The slope may jump, as in the driven cavity."""
    held = [border for border in layout.boundary if layout.constraints(border, 0.5)[0].fixes == "value"]
    size = max((_size(layout, border, domain.width) for border in held), default=0.0)
    if size == 0:
        return
    # Coordinates far from the origin are rounded, and so is the data that is read at them.
    rounding = 1e-14 * float(np.abs(domain.box).max()) / domain.width
    meeting: dict[Pair, list[tuple[Border, float]]] = defaultdict(list)
    for border in held:
        for fraction, place in zip((0.0, 1.0), border.edge.ends, strict=True):
            meeting[place].append((border, _value_at_end(layout, border, fraction)))
    for place, sides in meeting.items():
        if len(sides) < 2 or abs(sides[0][1] - sides[1][1]) <= size * (_AGREEMENT + rounding):
            continue
        (first, first_value), (second, second_value) = sides
        where = (
            f"at the corner {place_text(place)}" if first.edge.name != second.edge.name else f"at {place_text(place)}"
        )
        raise InputError(
            f"The data on {_named(first)} and {_named(second)} disagrees {where}: u is {first_value:.12g} on one and "
            f"{second_value:.12g} on the other. A plate's value cannot jump, so make them equal."
        )


def _has_foundation(domain: Domain, layout: Layout, material: int) -> bool:
    foundation = layout.materials[material].equation.coefficients.get("foundation")
    if foundation is None or foundation.constant is not None:
        return foundation is not None and foundation.constant != 0
    points = samples(foundation, domain, layout, material)
    return bool(foundation(points.x, points.y).any() or foundation.narrow_places(domain.box))


def _size(layout: Layout, border: Border, length: float) -> float:
    """How large the data makes u."""
    x, y = border.edge.place(ALONG)
    sizes = [abs(each.values(x, y)[0]).max() * length**each.order for each in layout.constraints(border, ALONG)]
    return float(max(sizes))


def _value_at_end(layout: Layout, border: Border, fraction: float) -> float:
    """The limit along the edge. A full circle is opened first, since its data may jump where its ends meet."""
    edge = border.edge
    if edge.closed:
        edge = edge.part(fraction / 2, (fraction + 1) / 2)
    x, y = edge.place(np.array(fraction))
    return float(edge_values(layout.constraints(border, fraction)[0], edge, x, y, [IDENTITY])[0])


def _named(border: Border) -> str:
    assert border.condition is not None
    return f"{border.edge.name} ({border.condition.label})"
