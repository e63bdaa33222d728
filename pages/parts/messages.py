"""Messages that may quote a user's text. Streamlit reads messages as Markdown, so these are sent as code spans."""

import re

import streamlit as st


def error(text: str) -> None:
    st.error(_verbatim(text), icon=":material/error:")


def warning(text: str) -> None:
    st.warning(_verbatim(text), icon=":material/warning:")


def info(text: str) -> None:
    st.info(_verbatim(text))


def _verbatim(text: str) -> str:
    """A code span that nothing in the text can end: one line, in a longer fence than any that it holds."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"
