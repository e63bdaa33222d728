"""Small components that run in the browser. Each is a script, a style sheet and some markup, in files of one name."""

from pathlib import Path

import streamlit as st
from streamlit.components.v2.types import ComponentRenderer

_SHARED_STYLE = Path(__file__).with_name("component.css")


def from_files(beside: str, *helpers: str) -> ComponentRenderer:
    """The component whose .html, .css and .js files lie beside the module `beside`, and share its name.

    The script travels with the page, so it cannot import another. `helpers` name scripts that are put before it.
    """
    module = Path(beside)
    scripts = [module.with_name(helper) for helper in helpers]
    return st.components.v2.component(
        f"rnn_{module.stem}",
        html=_joined(module.with_suffix(".html")),
        css=_joined(_SHARED_STYLE, module.with_suffix(".css")),
        js=_joined(*scripts, module.with_suffix(".js")),
    )


def _joined(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
