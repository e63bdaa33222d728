"""The Stop button of long work. Stopped work stays so until the user asks for it again, or for something else."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import messages, views
from rnn_core import InputError

_STOPPED = "_stopped"


@contextmanager
def stoppable(*asked: Hashable, place: DeltaGenerator) -> Iterator[None]:
    """Offer Stop while the block waits for the work that is `asked`. A refusal stands in `place`, and ends the page."""
    button_place = st.container(key="stopping").empty()
    if st.session_state.get(_STOPPED) == asked:
        with place, st.container(horizontal=True, vertical_alignment="center"):
            st.info("Stopped.")
            st.button("Solve again", key="again", icon=":material/play_arrow:", on_click=partial(_note, None))
        st.stop()
    _note(None)
    with button_place.container():
        views.stop_button(partial(_note, asked))
    try:
        yield
    except InputError as error:
        button_place.empty()
        with place:
            messages.error(str(error))
        st.stop()
    button_place.empty()


def _note(asked: Hashable) -> None:
    st.session_state[_STOPPED] = asked
