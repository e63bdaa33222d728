"""Streamlit's own widgets, with their values kept in the session."""

from collections.abc import Mapping
from typing import Any

import streamlit as st


def kept(key: str, about: str) -> dict[str, Any]:
    """The arguments of a widget whose value lives in the session, with its line of help."""
    return {"key": key, "help": about, "persist_state": "session"}


def one_of(label: str, key: str, options: Mapping[str, str], about: str, **more: Any) -> str:
    """A row of buttons, of which one is always chosen."""
    st.segmented_control(label, options, format_func=options.__getitem__, required=True, **kept(key, about), **more)
    return str(st.session_state[key])
