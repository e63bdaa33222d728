"""The user's problem in the session: its draft, to and from problems and links."""

import copy
import re
from collections.abc import Mapping
from contextlib import suppress

import streamlit as st

from pages.parts.controls.draft.problem import Draft
from rnn_core import InputError, Problem
from rnn_core.geometry.shapes import Domain
from rnn_core.problem import records
from rnn_core.problem.parameters import resolved

_LONGEST_QUOTE = 200  # characters of a link's value that a message repeats
_LONGEST_INVALID = 2000  # characters of a value that is laid out in the controls though the library has refused it
_SPACE_BETWEEN_TERMS = re.compile(r"[\w).] +[\w(.]")


def draft() -> Draft:
    state = st.session_state
    if "_draft" not in state:
        state["_draft"] = Draft()
    found: Draft = state["_draft"]
    return found


def start(default: Mapping[str, str]) -> None:
    """Open on the page's default problem, unless the user has chosen one."""
    state = st.session_state
    opened_on, as_record = state.get("_opened_on", (None, None))
    if opened_on != default and (opened_on is None or link_record() == as_record):
        load_record(default)
        state["_opened_on"] = (default, link_record())


def problem() -> Problem:
    return records.from_record(draft().record())


def parameters() -> dict[str, float]:
    return resolved(records.read_parameters(draft().parameters_text()))


def domain() -> Domain | None:
    """The domain if it is valid, whether or not the rest of the problem is."""
    try:
        return records.read_domain(draft().outline.text(), parameters())
    except InputError:
        return None


def link_record() -> dict[str, str]:
    """The problem for the link. An invalid one goes as it was typed, so that reloading the page loses nothing.

    While a box holds text that cannot stand in a record at all, it is the last record that there was.
    """
    state = st.session_state
    with suppress(InputError):
        typed = draft().record()
        state["_record"] = {key: re.sub(r"(?<=[,;:=]) +", "", text) for key, text in typed.items()}
        state["_record"] = spaceless(records.to_record(records.from_record(typed)))
    return dict(state.get("_record", {}))


def spaceless(record: Mapping[str, str]) -> dict[str, str]:
    """A record as our links spell it. A + in a link arrives as a space, so a space there is worth a warning."""
    return {key: text.replace(" ", "") for key, text in record.items()}


def load(chosen: Problem) -> None:
    """Set the controls to a problem. Call it before they are drawn, or from a callback."""
    load_record(records.to_record(chosen))


def load_record(record: Mapping[str, str]) -> None:
    """Set the controls to a record, valid or not. One that they cannot hold raises InputError, and changes nothing."""
    changed = copy.deepcopy(draft())
    try:
        usual = records.to_record(records.from_record(record))
    except InputError as error:
        _load_invalid(changed, record, error)
    else:
        changed.load(usual)
    st.session_state["_draft"] = changed


def load_link(record: Mapping[str, str], default: Mapping[str, str]) -> list[str]:
    """Set the controls from a link's record, and say what in it cannot be used."""
    try:
        load_record({key: text for key, text in record.items() if text.strip()} or default)
    except InputError as error:
        load_record(default)
        given = ", ".join(f"{key} = {text[:_LONGEST_QUOTE]}" for key, text in record.items())
        return [f"The link's problem ({given}) cannot be used, so this page's first problem stands in. {error}"]
    return [
        f"The link's {key} holds a space, which is also how a + arrives. Check the formula: in a link, + is %2B."
        for key, text in record.items()
        if _SPACE_BETWEEN_TERMS.search(text)
    ]


def _load_invalid(changed: Draft, record: Mapping[str, str], error: InputError) -> None:
    """The controls take an invalid record only if they then state the same mistake, and so have dropped nothing."""
    if "example" in record or any(len(text) > _LONGEST_INVALID for text in record.values()):
        raise error
    try:
        changed.load(record)
        restated = changed.record()
    except InputError:
        raise error from None
    if not record.keys() <= restated.keys():
        raise error
    try:
        records.from_record(restated)
    except InputError:
        return
    raise error
