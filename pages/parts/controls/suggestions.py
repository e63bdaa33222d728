"""Where a new hole, region or load starts: somewhere that is valid in the user's domain, at round numbers."""

import math
from dataclasses import replace

import numpy as np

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
        typed=f"disk({centre}, {_listed(radius, radius)})",
    )


def layer(domain: Domain | None, taken: int) -> Shape:
    """An upright strip across the domain. The strips are taken from the right."""
    domain = domain or Rectangle()
    (left, right), (bottom, top) = domain.box
    width = (right - left) / _LAYERS
    end = right - width * (taken % _LAYERS)
    return replace(inner_shape(domain), x_range=f"{end - width:.12g}, {end:.12g}", y_range=f"{bottom:.12g}, {top:.12g}")


def _listed(scale: float, *values: float) -> str:
    """Rounded to about a tenth of the scale."""
    decimals = 1 - math.floor(math.log10(scale))
    return ", ".join(f"{round(value, decimals) + 0.0:.12g}" for value in values)
