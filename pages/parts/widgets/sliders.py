"""A slider with a box to type in.

Streamlit's own slider takes no typing, and its number box keeps a value out of range from the page, which then goes on
showing the old results. Here the session gets whatever was typed, as text, and the page says what is wrong with it.
"""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.parts.widgets.component import from_files

_LONGEST = 200  # characters
_draw = from_files(__file__)


def slider(
    label: str,
    key: str,
    stops: Sequence[float],
    about: str,
    meaning: str = "",
    disabled: bool = False,
    on_change: Callable[[], None] | None = None,
    unit: str = "",
) -> str:
    """Edit the text `st.session_state[key]`, which must exist, and return it.

    The thumb moves over the rising `stops`, and rests at the one nearest to a typed number. `meaning` is a few words
    beside the label, and `about` a line of help. All are shown as plain text. `unit` follows each stop.
    """
    widget_key = f"slider/{key}".replace("__", "_/_")  # Streamlit reserves the double underscore

    def take() -> None:
        text = st.session_state[widget_key].get("text")
        if isinstance(text, str):
            st.session_state[key] = text.strip()[:_LONGEST]
            if on_change:
                on_change()

    data = {
        "key": key,
        "label": label,
        "meaning": meaning,
        "about": about,
        "text": st.session_state[key],
        "stops": [f"{stop:.12g}{unit}" for stop in stops],
        "disabled": disabled,
    }
    _draw(key=widget_key, data=data, on_text_change=take)
    return str(st.session_state[key])
