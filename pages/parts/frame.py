"""What surrounds every page: configuration, navigation, style, and the handling of bad input."""

import importlib
import threading
from pathlib import Path

import streamlit as st

from pages.parts import messages, views
from pages.parts.server import compute
from rnn_core import InputError

_PAGES = {
    "compare": ("Compare", "compare", "The methods side by side, on one problem."),
    "study": ("Study", "query_stats", "Sweep settings or parameters, and take away the figures and the table."),
    "paper": ("Paper", "article", "The published tables and figures, computed here."),
    "solve": ("Solve", "calculate", "Your own problem, tuned, with an estimate of the error."),
    "learn": ("Learn", "school", "Short live lessons on the method."),
}
_HERE = Path(__file__).parent
_running = threading.local()

# Plotly uses these whenever they are in sys.modules, even while another user's page is half way through importing them.
for _name in ("pandas", "PIL.Image"):
    importlib.import_module(_name)


def show() -> None:
    """Draw the frame, and in it the page that the address names."""
    st.set_page_config(page_icon=_HERE / "icon.svg", layout="wide", initial_sidebar_state="auto")
    pages = []
    for name, (title, icon, about) in _PAGES.items():
        script = _HERE.parent / f"{name}.py"
        pages.append(st.Page(script, title=title, icon=f":material/{icon}:", help=about, default=name == "compare"))
    page = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{page.title} · RNN Lab")
    st.logo(_HERE / "logo.svg", size="large", icon_image=_HERE / "icon.svg")
    views.style(_HERE / "style.css")
    _running.inside = True
    try:
        with compute.status_area():
            page.run()
    except InputError as error:
        messages.error(str(error))
    finally:
        _running.inside = False
    _run_again_on_reconnecting()


@st.fragment(run_every=24 * 3600)
def _run_again_on_reconnecting() -> None:
    """After a lost connection the browser asks for a new run only if the page has a fragment with a timer.

    By then the session may have ended, and its downloads with it. The new run rebuilds them from the link.
    """


def enter() -> None:
    """Every page calls this first.

    Until someone has opened `/`, Streamlit answers a link to a page by running that page without app.py, because the
    folder is named `pages`. The page then draws the frame, which runs the page again inside it.
    """
    if not getattr(_running, "inside", False):
        show()
        st.stop()
