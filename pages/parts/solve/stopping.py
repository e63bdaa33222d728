"""The Stop button of long work. Stopped work stays so until the user asks for it again, or for something else."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import streamlit as st

from pages.parts import messages, views
from rnn_core import InputError

T = TypeVar("T")

_STOPPED = "_stopped"


def result_or_stop(asked: Hashable, work: Callable[[], T]) -> T:
    """The value of `work`, which waits for the queue. A refusal stands where the answers would, and ends the page."""
    state = st.session_state
    place = st.container(key="stopping").empty()
    if state.get(_STOPPED) == asked:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("Stopped.")
            st.button("Solve again", key="again", icon=":material/play_arrow:", on_click=partial(_note, None))
        st.stop()
    _note(None)
    with place.container():
        views.stop_button(partial(_note, asked))
    try:
        value = work()
    except InputError as error:
        place.empty()
        messages.error(str(error))
        st.stop()
    place.empty()
    return value


def _note(asked: Hashable) -> None:
    st.session_state[_STOPPED] = asked
