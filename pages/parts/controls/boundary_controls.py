"""The controls of the boundary conditions: one for each place that has its own, and a menu of the other places."""

from functools import partial

import streamlit as st

from pages.parts.controls import bound, problem_state, shape_controls, suggestions
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.boundary import PERIODIC, TYPED_CONDITION, Box, Rule
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.shapes import Part, Shape
from rnn_core.geometry.shapes.interval import ENDS
from rnn_core.problem.keyed import REST

_BOX_WIDTH = 96  # pixels
_STRETCH = "A stretch of an edge"
_OPPOSITE = {"left": "right", "right": "left", "top": "bottom", "bottom": "top"}
_ABOUT = (
    "The boundary condition. n is the outward normal. Each value is a number, or a formula in x, y and, over time, t. "
    "Typed takes conditions such as `u_n + u^4 = 2` or `u = 0, u_x = 0`."
)
_ABOUT_DERIVED = "The kind of boundary condition. Its data is derived from the exact solution."


def show(draft: Draft) -> None:
    rules = draft.boundary.named(draft.outline, draft.forms)
    for position, (name, rule) in enumerate(rules.items()):
        if isinstance(rule.where, Shape):
            with bound.card(f"rule/{position}"):
                _rule(draft, name, rule, f"rule/{position}", removable=True)
                st.caption("The part of the boundary that lies in this shape:")
                shape_controls.shape(rule.where, f"rule/{position}", name, draft.physics.length)
        else:
            _rule(draft, name, rule, f"rule/{position}", removable=len(rules) > 1)

    places = _free_places(draft, list(rules.values()))
    if not places:
        return
    st.selectbox(
        "Add a condition on",
        places,
        index=None,
        key="new_rule",
        placeholder="Another condition on…",
        label_visibility="collapsed",
        on_change=partial(_add_rule, draft, places),
    )


def _rule(draft: Draft, name: str, rule: Rule, key: str, removable: bool) -> None:
    """One box fits beside the choice of form. Two take a row of their own."""
    forms = draft.forms
    form = rule.form_among(forms)
    boxes = form.boxes
    fits_beside = len(boxes) == 1 and form is not TYPED_CONDITION
    about = _ABOUT_DERIVED if draft.given == "solution" else _ABOUT
    with bound.row():
        binding = bound.bind(Slot(rule, "form"), f"{key}/form", then=partial(_pair_up, draft, rule))
        st.selectbox(name, [form.label for form in forms], help=about, **binding)
        if fits_beside:
            _box(rule, boxes[0], key, width=_BOX_WIDTH)
        if removable:
            remove = partial(draft.boundary.rules.remove, rule)
            bound.remove_button(f"the condition on {name.lower()}", key, remove)
    if boxes and not fits_beside:
        with bound.row():
            for box in boxes:
                _box(rule, box, key)


def _box(rule: Rule, box: Box, key: str, width: int | str = "stretch") -> None:
    bound.text(box.label, Slot(rule.typed, rule.slot(box)), f"{key}/{box.name}", width=width)


def _pair_up(draft: Draft, rule: Rule) -> None:
    """Periodic stands on two opposite edges, so choosing it on one puts it on the other."""
    if rule.form != PERIODIC.label or not isinstance(rule.where, str) or rule.where not in _OPPOSITE:
        return
    opposite = _OPPOSITE[rule.where]
    rules = draft.boundary.named(draft.outline, draft.forms).values()
    if other := next((each for each in rules if each.where == opposite), None):
        other.form = rule.form
    else:
        draft.boundary.add(Rule(opposite, rule.form, rule.base_kind))


def _free_places(draft: Draft, rules: list[Rule]) -> dict[str, str | Part | None]:
    """The places without a rule, by name. None stands for a new stretch."""
    taken = [rule.where for rule in rules]
    if draft.outline.is_interval:
        return {end.capitalize(): end for end in ENDS if end not in taken}
    domain = problem_state.domain()
    places: dict[str, str | Part | None] = {}
    for edge in domain.edges if domain and len(domain.edges) > 1 else ():
        if not (edge.name.startswith("shape") and edge.name.endswith("circle")):  # its part is offered instead
            places[edge.name.capitalize()] = edge.name
    for part in draft.outline.parts:
        places[draft.outline.name_of(part)] = part
    places["Other edges"] = REST
    places[_STRETCH] = None
    return {name: where for name, where in places.items() if where not in taken}


def _add_rule(draft: Draft, places: dict[str, str | Part | None]) -> None:
    name = st.session_state["new_rule"]
    st.session_state["new_rule"] = None
    if name in places:
        where = places[name] or suggestions.layer(draft, problem_state.domain(), 0)
        draft.boundary.add(Rule(where, draft.forms[0].label, draft.outline.base.kind))
