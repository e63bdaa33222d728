"""Layers of a rectangular domain, which follow it when it is resized.

A layer is a rectangle that spans the domain along x or along y. Its ends that lay on a face move with that face. Its
other ends stay as they were typed, unless that would leave some layer outside: then all of them keep their proportions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.shapes import Shape
from pages.parts.controls.draft.writers import halves
from rnn_core import InputError
from rnn_core.formula import constant, stated

_RANGES = ("x_range", "y_range")


@dataclass(frozen=True)
class Span:
    """A range of x or y: its ends as they were typed, their numbers, and whether parameters move them."""

    texts: tuple[str, str]
    low: float
    high: float
    moves: bool = False

    @classmethod
    def between(cls, low: float, high: float) -> Self:
        return cls((f"{low:.12g}", f"{high:.12g}"), low, high)

    def share(self, place: float) -> float:
        """0 at the low end, and 1 at the high one."""
        return round((place - self.low) / (self.high - self.low), 12)

    def at(self, share: float) -> str:
        """The text for the place at this share of the range."""
        if share in (0, 1):
            return self.texts[int(share)]
        if not self.moves:
            return f"{self.low + share * (self.high - self.low):.12g}"
        low, high = (text if text.isidentifier() else f"({text})" for text in self.texts)
        return f"{share:g}*{high}" if self.texts[0] == "0" else f"{1 - share:g}*{low} + {share:g}*{high}"


def spans_of(draft: Draft, shape: Shape) -> list[Span] | None:
    """Along x and y. None unless the shape is a valid rectangle."""
    if shape.kind != "rectangle":
        return None
    spans = []
    try:
        units = draft.units()
        values = units.values()
        for text in (shape.x_range, shape.y_range):
            texts = halves(text, "A range")
            plain = [units.convert(end, "An end", "m").text for end in texts]
            low, high = (constant(end, "An end", values) for end in plain)
            moves = any(stated(end, "An end").among(units.names).names for end in plain)
            spans.append(Span(texts, low, high, moves))
    except InputError:
        return None
    return spans if all(span.low < span.high for span in spans) else None


def follow_domain(draft: Draft) -> None:
    """Move the layers, if the domain's ranges were typed anew since the last call and are valid."""
    base = draft.outline.base
    ranges = (base.x_range, base.y_range)
    if ranges == draft.fitted_to or not (new := spans_of(draft, base)):
        return
    old = draft.fitted_to and spans_of(draft, Shape("rectangle", *draft.fitted_to))
    draft.fitted_to = ranges
    if not old:
        return
    layers = {}
    for shape in draft.regions():
        spans = spans_of(draft, shape)
        if spans and any(_covers(own, whole) for own, whole in zip(spans, old, strict=True)):
            layers[shape] = spans
    for axis, name in enumerate(_RANGES):
        if old[axis].texts != new[axis].texts:
            moved = _moved([spans[axis] for spans in layers.values()], old[axis], new[axis])
            for shape, text in zip(layers, moved, strict=True):
                setattr(shape, name, text)


def _covers(own: Span, whole: Span) -> bool:
    return whole.share(own.low) <= 0 and whole.share(own.high) >= 1


def _moved(layers: Sequence[Span], old: Span, new: Span) -> list[str]:
    """The range of each layer along one axis."""
    in_proportion = any(_is_left_outside(layer, old, new) for layer in layers)
    ranges = []
    for layer in layers:
        ends = []
        for text, place in zip(layer.texts, (layer.low, layer.high), strict=True):
            share = old.share(place)
            if share <= 0 or share >= 1:
                ends.append(new.at(min(max(share, 0), 1)))
            else:
                ends.append(new.at(share) if in_proportion else text)
        ranges.append(", ".join(ends))
    return ranges


def _is_left_outside(layer: Span, old: Span, new: Span) -> bool:
    starts_beyond = 0 < old.share(layer.low) < 1 <= new.share(layer.low)
    ends_before = new.share(layer.high) <= 0 < old.share(layer.high) < 1
    return starts_beyond or ends_before
