"""Messages that may quote a user's text. Streamlit reads messages as Markdown, so these are sent as code spans.

Each is first put in the words of the screen.
"""

import re

import streamlit as st

from pages.parts.screen_words import on_screen


def error(text: str) -> None:
    st.error(_verbatim(on_screen(text)), icon=":material/error:")


def warning(text: str) -> None:
    st.warning(_verbatim(on_screen(text)), icon=":material/warning:")


def link_fault(text: str) -> None:
    """A link has the library's names, so these stay."""
    st.warning(_verbatim(text), icon=":material/warning:")


def info(text: str) -> None:
    st.info(_verbatim(on_screen(text)))


def _verbatim(text: str) -> str:
    """A code span that nothing in the text can end: one line, in a longer fence than any that it holds."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"
