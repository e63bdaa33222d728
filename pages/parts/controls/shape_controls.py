"""The controls of shapes: the domain with its holes, and values by region."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts.controls import bound, problem_state, suggestions
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.shapes import INTERVAL, TYPED, Part, Piecewise, Region, Shape

_USUAL = {"rectangle": "Rectangle", "disk": "Disk", "polygon": "Polygon"}
_MORE = {"ellipse": "Ellipse", "curve": "Curve", TYPED: "Typed"}
_KINDS = _USUAL | _MORE
_DOMAINS = _USUAL | {INTERVAL: "Interval", "ellipse": "More"}
_OPERATORS = {"-": "Cut out", "|": "Add on", "&": "Trim to"}
_ABOUT_DOMAIN = (
    "An interval is for one dimension. More has an ellipse, any smooth curve and typed combinations. RNN-BP needs an "
    "interval, or a plain rectangle or disk."
)
_ABOUT_AXIS = "The domain is the section of a body of revolution: x is the radius, and y runs along the axis."
_TYPED_HELP = "Shapes joined by `-` (cut out), `|` (add on) and `&` (trim to), with brackets."


def domain(draft: Draft) -> None:
    outline = draft.outline
    unit = draft.physics.length
    shown = "ellipse" if outline.base.kind in _MORE else outline.base.kind
    bound.buttons("Domain", Slot(outline.base, "kind"), "shape", _DOMAINS, _ABOUT_DOMAIN, shown=shown)
    if outline.base.kind in _MORE:
        bound.choice(
            "Shape of the domain", Slot(outline.base, "kind"), "more_shapes", _MORE, label_visibility="collapsed"
        )
    _dimensions(outline.base, "domain", unit)
    if outline.is_interval:
        return
    for position, part in enumerate(outline.parts):
        key = f"part/{position}"
        name = outline.name_of(part)
        with bound.card(key):
            with bound.row():
                bound.choice(name, Slot(part, "operator"), f"{key}/operator", _OPERATORS)
                _kind(part.shape, key, name, label_visibility="collapsed")
                bound.remove_button(name.lower(), key, partial(outline.parts.remove, part))
            _dimensions(part.shape, key, unit)
    about = "A hole or a notch. It can also be changed to a shape that adds to the domain, or trims it."
    with bound.adders("domain"):
        bound.add_button("Add a hole", "hole", partial(_add_hole, draft), about)
        if draft.physics.takes_axis:
            st.checkbox("Axisymmetric", help=_ABOUT_AXIS, **bound.bind(Slot(draft, "axisymmetric"), "axisymmetric"))


def shape(edited: Shape, key: str, name: str, unit: str) -> None:
    _kind(edited, key, name)
    _dimensions(edited, key, unit)


def piecewise(label: str, value: Piecewise, key: str, about: str, unit: str, noun: str = "region") -> None:
    """A box for the value, and a card for each `noun` in which it differs."""
    bound.text(f"{label}, elsewhere" if value.regions else label, Slot(value, "rest"), key, about)
    for position, region in enumerate(value.regions):
        region_key = f"{key}/{position}"
        name = f"{noun.capitalize()} {position + 1}"
        with bound.card(region_key):
            with bound.row():
                if _on_interval():
                    st.caption(name, width="stretch")
                else:
                    _choose_kind(name, region.shape, region_key)
                bound.remove_button(name.lower(), region_key, partial(value.regions.remove, region))
            _dimensions(region.shape, region_key, unit)
            bound.text(f"{label} in {name.lower()}", Slot(region, "value"), f"{region_key}/value")
    about = "A part of the domain with another value. Where such parts overlap, the first one counts."
    with bound.adders(key):
        bound.add_button(f"Add a {noun}", key, partial(_add_region, value), about)
        if value.takes_tensor and "," not in value.rest and value.rest.strip() and not _on_interval():
            about = "Let it differ with direction, as in wood or a laminate. The box then holds the rows of a tensor."
            tensor = f"({value.rest}, 0), (0, {value.rest})"
            bound.add_button("By direction", f"{key}/tensor", partial(Slot(value, "rest").put, tensor), about)


def _kind(edited: Shape, key: str, name: str, **more: str) -> None:
    _choose_kind(f"Shape of {name.lower()}", edited, key, **more)


def _choose_kind(label: str, edited: Shape, key: str, **more: str) -> None:
    if edited.kind == INTERVAL:  # a region that was made on an interval
        edited.kind = "rectangle"
    bound.choice(label, Slot(edited, "kind"), f"{key}/kind", _KINDS, **more)


def _on_interval() -> bool:
    return problem_state.draft().outline.is_interval


def _dimensions(edited: Shape, key: str, unit: str) -> None:
    if _on_interval():
        bound.text(f"x from, to{unit}", Slot(edited, "x_range"), f"{key}/x_range")
    elif edited.kind == TYPED:
        st.text_area("Shapes", height="content", help=_TYPED_HELP, **bound.bind(Slot(edited, "typed"), f"{key}/typed"))
    elif edited.kind == "polygon":
        about = "One `x, y` a line, in order around the polygon. Edge i leaves vertex i, counted from 0."
        binding = bound.bind(Slot(edited, "vertices"), f"{key}/vertices")
        st.text_area(f"Vertices{unit}", height="content", help=about, **binding)
    elif edited.kind == "curve":
        about = "A smooth closed curve, along which s runs from 0 to 2π."
        bound.text(f"x(s){unit}", Slot(edited, "x_of_s"), f"{key}/x_of_s", about)
        bound.text(f"y(s){unit}", Slot(edited, "y_of_s"), f"{key}/y_of_s")
    elif edited.kind == "ellipse":
        with bound.row():
            bound.text(f"Centre{unit}", Slot(edited, "centre"), f"{key}/centre")
            bound.text(f"Half axes{unit}", Slot(edited, "half_axes"), f"{key}/half_axes")
        about = "From the x axis to the first half axis, anticlockwise: in radians, or such as `30°`."
        bound.text("Angle", Slot(edited, "angle"), f"{key}/angle", about)
    elif edited.kind == "disk":
        with bound.row():
            bound.text(f"Centre{unit}", Slot(edited, "centre"), f"{key}/centre")
            bound.text(f"Radius{unit}", Slot(edited, "radius"), f"{key}/radius")
    else:
        with bound.row():
            bound.text(f"x from, to{unit}", Slot(edited, "x_range"), f"{key}/x_range")
            bound.text(f"y from, to{unit}", Slot(edited, "y_range"), f"{key}/y_range")


def _add_hole(draft: Draft) -> None:
    draft.add_part(Part("-", replace(suggestions.inner_shape(problem_state.domain()), kind="disk")))


def _add_region(value: Piecewise) -> None:
    layer = suggestions.layer(problem_state.draft(), problem_state.domain(), len(value.regions))
    value.regions.append(Region(layer, value.rest))
