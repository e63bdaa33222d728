"""Widgets that edit the draft in place. The draft is the truth: a widget shows it, and writes a change back at once."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


@dataclass(frozen=True)
class Slot:
    """An attribute of a piece of the draft, or an entry of one of its dictionaries."""

    owner: Any
    name: str

    def get(self) -> Any:
        return self._entries[self.name]

    def put(self, value: Any) -> None:
        self._entries[self.name] = value

    @property
    def _entries(self) -> dict[str, Any]:
        return self.owner if isinstance(self.owner, dict) else vars(self.owner)


def bind(slot: Slot, key: str, shown: Any = None, then: Callable[[], None] | None = None) -> dict[str, Any]:
    """The arguments of a widget that edits the slot, and `then` calls a function.

    It shows the slot's value, unless another is given.
    """
    state = st.session_state
    value = slot.get() if shown is None else shown
    if state.get(key) != value:  # setting an equal value would wipe out what the user is typing
        state[key] = value

    def take() -> None:
        slot.put(state[key])
        if then:
            then()

    return {"key": key, "persist_state": "session", "on_change": take}


def text(label: str, slot: Slot, key: str, about: str | None = None, **more: Any) -> None:
    st.text_input(label, help=about, **bind(slot, key), **more)


def choice(label: str, slot: Slot, key: str, options: Mapping[Any, str], about: str | None = None, **more: Any) -> None:
    st.selectbox(label, options, format_func=options.__getitem__, help=about, **bind(slot, key), **more)


def buttons(label: str, slot: Slot, key: str, options: Mapping[Any, str], about: str, **more: Any) -> None:
    """A row of buttons, of which one is always chosen. `more` is for `bind`."""
    binding = bind(slot, key, **more)
    names = options.__getitem__
    st.segmented_control(
        label, options, format_func=names, required=True, help=about, width="stretch", wrap=True, **binding
    )


def add_button(label: str, key: str, add: Callable[[], None], about: str | None = None) -> None:
    st.button(label, f"add/{key}", about, add, type="tertiary", icon=":material/add:")


def remove_button(what: str, key: str, remove: Callable[[], None]) -> None:
    """It shows only a cross. The label is for screen readers, and the style sheet hides it."""
    st.button(f"Remove {what}", f"remove/{key}", on_click=remove, type="tertiary", icon=":material/close:")


def name_label(name: str) -> str:
    """A parameter's name in a label, which Streamlit reads as Markdown."""
    return re.sub(r"([\\_])", r"\\\1", name)


def row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False)


def adders(key: str) -> DeltaGenerator:
    """One low row for several buttons that add something."""
    return st.container(horizontal=True, vertical_alignment="center", gap="small", key=f"adders/{key}")


def card(key: str) -> DeltaGenerator:
    return st.container(border=True, gap="xsmall", key=f"card/{key}")
