"""Where a new hole, region or load starts: somewhere that is valid in the user's domain, at round numbers."""

import math
from dataclasses import replace

import numpy as np

from pages.parts.controls.draft.layers import Span, spans_of
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.shapes import Shape
from rnn_core.geometry.edges import distance
from rnn_core.geometry.shapes import Domain, Rectangle
from rnn_core.reports.inspection import middle

_LAYERS = 4  # a new region is one of this many upright strips


def inner_shape(domain: Domain | None) -> Shape:
    """A shape well inside the domain, whichever kind is chosen for it."""
    domain = domain or Rectangle()
    x, y = middle(domain)
    clearance = min(float(np.min(distance(edge, np.array([x]), np.array([y])))) for edge in domain.edges)
    radius = float(f"{clearance / 5:.1g}")
    corners = [(x - radius, y - radius), (x + radius, y - radius), (x, y + radius)]
    centre = _listed(radius, x, y)
    return Shape(
        x_range=_listed(radius, x - radius, x + radius),
        y_range=_listed(radius, y - radius, y + radius),
        centre=centre,
        radius=_listed(radius, radius),
        vertices="\n".join(_listed(radius, *corner) for corner in corners),
        half_axes=_listed(radius / 2, radius, radius / 2),
        x_of_s=f"{_listed(radius, x)} + {radius:g} (1 + 0.1 cos(3s)) cos(s)",
        y_of_s=f"{_listed(radius, y)} + {radius:g} (1 + 0.1 cos(3s)) sin(s)",
        typed=f"disk({centre}, {_listed(radius, radius)})",
    )


def layer(draft: Draft, domain: Domain | None, taken: int) -> Shape:
    """An upright strip across the domain. The strips are taken from the right.

    In a rectangle it is spelt with the rectangle's own ends, and so follows any parameter in them.
    """
    domain = domain or Rectangle()
    x_span, y_span = spans_of(draft, draft.outline.base) or (Span.between(*ends) for ends in domain.box)
    end = 1 - (taken % _LAYERS) / _LAYERS
    x_range = f"{x_span.at(end - 1 / _LAYERS)}, {x_span.at(end)}"
    return replace(inner_shape(domain), x_range=x_range, y_range=", ".join(y_span.texts))


def _listed(scale: float, *values: float) -> str:
    """Rounded to about a tenth of the scale."""
    decimals = 1 - math.floor(math.log10(scale))
    return ", ".join(f"{round(value, decimals) + 0.0:.12g}" for value in values)
