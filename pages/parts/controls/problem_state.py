"""The user's problem in the session. The draft is the source: the `Problem` and the link are both written from it."""

import copy
from collections.abc import Mapping
from contextlib import suppress

import streamlit as st

from pages.parts.controls.draft import layers
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.writers import SolverWriter, has_loose_space
from rnn_core import InputError, Problem
from rnn_core.geometry.shapes import Domain
from rnn_core.problem import records
from rnn_core.problem.spelling.statement import read_terms
from rnn_core.problem.spelling.terms import parts
from rnn_core.problem.spelling.verbatim import Verbatim

_LONGEST_QUOTE = 200  # characters of a link's value that a message repeats
_MOST_ENTRIES = 400  # regions, conditions, loads and parameters that are laid out though the library has refused them


def draft() -> Draft:
    state = st.session_state
    if "_draft" not in state:
        state["_draft"] = Draft()
    found: Draft = state["_draft"]
    return found


def start(default: Mapping[str, str]) -> None:
    """Begin a run of a page. It opens on its default problem, unless the user has chosen one."""
    state = st.session_state
    layers.follow_domain(draft())
    opened_on, as_record = state.get("_opened_on", (None, None))
    if opened_on != default and (opened_on is None or link_record() == as_record):
        load_record(default)
        state["_opened_on"] = (default, link_record())


def problem() -> Problem:
    return records.from_record(draft().record())


def domain() -> Domain | None:
    """The domain if it is valid, whether or not the rest of the problem is."""
    writer = SolverWriter(draft().units())
    try:
        text = draft().outline.text(writer)
        writer.refuse_unknown_names()
        return records.read_domain(text, writer.units.values())
    except InputError:
        return None


def doubtful_readings() -> list[str]:
    """Sentences on boxes that can be read, but perhaps not as the user meant."""
    return list(dict.fromkeys(draft().read_through().doubts))


def link_record() -> dict[str, str]:
    return link_record_of(draft())


def link_record_of(own: Draft) -> dict[str, str]:
    """A problem in plain numbers has its usual spelling. One with a unit or a mistake goes as it was typed."""
    try:
        usual = spaceless(records.to_record(records.from_record(own.record())))
    except InputError:
        return own.as_typed()
    if own.read_through().has_quantity:
        return own.as_typed()
    return _as_general(usual) if own.given != "example" and own.equation == "general" else usual


def link_of(chosen: Problem) -> dict[str, str]:
    """The problem's part of a link to another page. The user's own problem keeps its units."""
    own = _own_draft_of(chosen)
    return link_record_of(own) if own else spaceless(records.to_record(chosen))


def spaceless(record: Mapping[str, str]) -> dict[str, str]:
    """A record as our links spell it. A + in a link arrives as a space, so a space there is worth a warning."""
    return {key: text.replace(" ", "") for key, text in record.items()}


def load(chosen: Problem) -> None:
    """Set the controls to a problem. Call it before they are drawn, or from a callback."""
    if own := _own_draft_of(chosen):
        st.session_state["_draft"] = own
    else:
        load_record(records.to_record(chosen))


def load_record(record: Mapping[str, str]) -> None:
    """Set the controls to a record, valid or not. One that they cannot hold raises InputError, and changes nothing."""
    st.session_state["_draft"] = loaded(draft(), record)


def loaded(before: Draft, record: Mapping[str, str]) -> Draft:
    changed = copy.deepcopy(before)
    try:
        usual = records.to_record(records.from_record(record))
    except InputError as error:
        _load_as_typed(changed, record, error)
    else:
        changed.load(usual)
        if "equation" in usual and changed.equation == "heat" and _has_lower_terms(record["equation"]):
            changed.load(_as_general(usual))
    layers.follow_domain(changed)
    return changed


def load_link(record: Mapping[str, str], default: Mapping[str, str]) -> list[str]:
    """Set the controls from a link's record, and say what in it cannot be used."""
    given = {key: text for key, text in record.items() if text.strip()}
    try:
        load_record(given or default)
    except InputError as error:
        load_record(default)
        quote = ", ".join(f"{key} = {text[:_LONGEST_QUOTE]}" for key, text in record.items())
        return [f"The link's problem ({quote}) cannot be used, so this page's first problem stands in. {error}"]
    return lost_plus_signs(given, draft())


def lost_plus_signs(record: Mapping[str, str], own: Draft) -> list[str]:
    """A warning for each part of a link with a space between two terms of a formula."""
    units = own.units()
    return [
        f"The link's {key} holds a space, which is also how a + arrives. Check the formula: in a link, + is %2B."
        for key, text in record.items()
        if any(has_loose_space(formula, units) for formula in _formulas_in(key, text))
    ]


def _formulas_in(key: str, text: str) -> list[str]:
    """A space elsewhere, as in the name `edge 0`, was never a +."""
    if key == "parameters":
        return list(records.read_parameters(text).values())
    term = read_terms({key: text}, Verbatim).get(key)
    return [part.text for part in parts(term) if isinstance(part, Verbatim)]


def _has_lower_terms(equation: str) -> bool:
    """Whether it spells out a convection or a reaction, even one of 0."""
    term = read_terms({"equation": equation}, Verbatim)["equation"]
    return any(name not in ("diffusion", "mass") for name, _ in term.arguments)


def _as_general(usual: dict[str, str]) -> dict[str, str]:
    """The usual spelling leaves out a reaction of 0, and would then be taken for Heat."""
    if _has_lower_terms(usual["equation"]):
        return usual
    opened = usual["equation"].removesuffix(")")
    return usual | {"equation": f"{opened}{'' if opened.endswith('(') else ','}reaction=0)"}


def _own_draft_of(chosen: Problem) -> Draft | None:
    """A copy of the draft that states this problem, if that takes no more than other values of its parameters."""
    own = copy.deepcopy(draft())
    with suppress(InputError):
        present = records.from_record(own.record()).declared
        units = own.units()
        for name, text in chosen.declared.items():
            if present.get(name, text) != text:
                own.declared()[name].text = f"{text} {units.symbol(name)}".strip()
        if records.to_record(records.from_record(own.record())) == records.to_record(chosen):
            return own
    return None


def _load_as_typed(changed: Draft, record: Mapping[str, str], error: InputError) -> None:
    """The library refuses a record with units or with a mistake. The boxes take it, unless they would drop a part."""
    entries = sum(text.count(":") + text.count("=") for text in record.values())
    if "example" in record or entries > _MOST_ENTRIES or max(map(len, record.values())) > records.MAX_TEXT:
        raise error
    try:
        changed.load(record)
        restated = changed.as_typed()
    except InputError:
        raise error from None
    if not record.keys() <= restated.keys():
        raise error
