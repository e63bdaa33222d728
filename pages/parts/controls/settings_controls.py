"""The controls of the methods and the settings, and their parameters in links. All are made from the table of settings.

The session holds each setting as its text, so that a value that cannot be used stays in its box, beside the reason.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import filterfalse
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls.problem_state import link_of
from pages.parts.server import limits
from pages.parts.widgets.choices import kept, one_of
from pages.parts.widgets.sliders import slider
from rnn_core import InputError, Problem, Settings
from rnn_core.errors import shown
from rnn_core.solver.methods import NETWORK_SETTINGS, method_of, settings_read_by
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS, for_method, from_text, settings_text, to_text


@dataclass(frozen=True)
class _Slider:
    meaning: str
    stops: tuple[float, ...]


_SLIDERS = {
    "n": _Slider("points a direction", (2, 3, 4, 6, *range(8, 33, 2), 36, 40, 48, 56, 64, 80, 96, 112, 128)),
    "m": _Slider("neurons", (1, 5, 10, *range(25, 301, 25), 350, 400, 500, 600, 800, 1000, 1500, 2000)),
    "rm": _Slider("bound on the weights", (0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32)),
    "tolerance": _Slider("of RNN-Patches", tuple(10.0**power for power in range(-13, -1))),
    "max_patches": _Slider("", (1, 4, 10, 25, 50, 100, 200, 400, 1000, 2000)),
    "degree": _Slider("of the finite elements", tuple(range(1, FIELDS["degree"].bounds[1] + 1))),
    "steps": _Slider("", (10, 20, 50, 100, 200, 300, 500, 1000, 2000, 3000, 5000, 10_000, 20_000)),
}
_LIMITS = {"n": limits.MAX_N, "m": limits.MAX_M, "max_patches": limits.MAX_PATCHES}

_PILLS: dict[str, Any] = {"selection_mode": "multi", "format_func": METHODS.__getitem__, "wrap": True}
_NAMES = [name for name in FIELDS if name != "method"]
_MAIN = ("n", "m", "rm", "tolerance", "max_patches", "degree", "steps", "seed")


def _is_offered(name: str, chosen: Iterable[str]) -> bool:
    """A setting that the paper's methods do not read shows, and counts, only while a method that does is chosen."""
    return name in settings_read_by([*PAPER_METHODS, *chosen])


def _is_used(name: str) -> bool:
    return _is_offered(name, st.session_state["method"])


def _is_in_link(name: str) -> bool:
    entry = FIELDS[name]
    return _is_used(name) and not (entry.optional and st.session_state[name] == to_text(name, entry.default))


def _read(name: str, text: str) -> str:
    """A setting's text in its usual spelling, if this server can use it."""
    if name in _LIMITS:
        _check_size(name, text)
    return to_text(name, from_text(name, text))


def _check_size(name: str, text: str) -> None:
    """The library's own bounds are wider, so its message would name a range that this server refuses."""
    label = FIELDS[name].label
    least = FIELDS[name].bounds[0]
    most = _LIMITS[name]
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{label} must be a whole number from {least} to {most}, not {shown(text)}.") from None
    if number > most:
        raise InputError(f"{label} is {number:g}, and this server's limit for {label} is {most}. Lower it.")
    if not (number >= least and number.is_integer()):
        raise InputError(f"{label} must be a whole number from {least} to {most}, not {number:g}.")


def _read_methods(text: str) -> list[str]:
    named = [from_text("method", part) for part in text.split(",") if part.strip()]
    return list(dict.fromkeys(named))


def _within_limit(name: str, value: Any) -> str:
    """The text of the value, or of this server's limit if that is lower."""
    return to_text(name, min(value, _LIMITS[name]) if name in _LIMITS else value)


def _param(name: str) -> link.Param:
    default = _within_limit(name, FIELDS[name].default)
    return link.Param(name, default, partial(_read, name), used=partial(_is_in_link, name))


PARAMS = [link.Param("method", list(PAPER_METHODS), _read_methods, ",".join), *map(_param, _NAMES)]


def show(swept: Collection[str] = (), on_methods: Callable[[], None] | None = None) -> None:
    """Draw the controls. Those of `swept` settings are greyed out. `on_methods` is called when the methods change."""
    chosen = st.session_state["method"]
    in_sight = [method for method in METHODS if method in chosen or not is_baseline(method)]
    about = f"{FIELDS['method'].help} Finite elements and other baselines are under More settings."
    st.pills("Methods", in_sight, on_change=on_methods, **_PILLS, **kept("method", about))
    idle = set(swept)
    always_reads_rm = any(
        not method_of(method).is_one_network and "rm" in method_of(method).reads
        for method in st.session_state["method"]
    )
    if st.session_state["init"] == "default" and "init" not in swept and not always_reads_rm:
        idle.add("rm")
    for name in filter(_is_used, _MAIN):
        _control(name, name in idle)
    more = st.expander("More settings", key="more_settings", on_change="rerun")
    if more.open:  # folded controls would still cost every run its time, on the server and in the browser
        with more:
            _baselines(on_methods)
            for name in _NAMES:
                if name not in _MAIN:
                    _control(name, name in idle)


def is_baseline(name: str) -> bool:
    method = method_of(name)
    return not (method.is_one_network or method.refines or method.is_own)


def _baselines(on_methods: Callable[[], None] | None) -> None:
    """A baseline that is chosen here joins the pills of the methods."""
    state = st.session_state

    def take() -> None:
        state["method"] = [*filterfalse(is_baseline, state["method"]), *state["baselines"]]
        if on_methods:
            on_methods()

    state["baselines"] = list(filter(is_baseline, state["method"]))
    about = "Other ways to solve the same problem, to race against. M sets their size."
    st.pills("Baselines", list(filter(is_baseline, METHODS)), key="baselines", help=about, on_change=take, **_PILLS)


def _control(name: str, disabled: bool) -> None:
    entry = FIELDS[name]
    if entry.kind == "choice":
        one_of(entry.label, name, entry.choices, entry.help, disabled=disabled, width="stretch")
    elif entry.kind == "formula":
        st.selectbox(
            entry.label,
            list(dict.fromkeys([*entry.choices, st.session_state[name]])),
            accept_new_options=True,
            placeholder="A name, or a formula in z",
            disabled=disabled,
            **kept(name, f"{entry.help} Type one such as `exp(-z^2)` here, and press Enter."),
        )
    elif name in _SLIDERS:
        stops = _SLIDERS[name].stops
        about = entry.help
        if name in _LIMITS:
            stops = (*(stop for stop in stops if stop < _LIMITS[name]), _LIMITS[name])
            about += f" At most {_LIMITS[name]}."
        slider(entry.label, name, stops, about, _SLIDERS[name].meaning, disabled)
    else:
        st.text_input(entry.label, disabled=disabled, **kept(name, entry.help))


def methods() -> list[str]:
    """The chosen methods, in their fixed order."""
    if not st.session_state["method"]:
        raise InputError("Choose at least one method in the sidebar.")
    return [method for method in METHODS if method in st.session_state["method"]]


def settings() -> Settings:
    """What the controls describe, with the default method."""
    values = {}
    for name in filter(_is_used, _NAMES):
        values[name] = from_text(name, _read(name, st.session_state[name]))
    return Settings(**values)


def runs() -> list[Settings]:
    """A run for each chosen method. It does not change with a setting that only another method reads."""
    chosen = settings()
    return [for_method(chosen, method) for method in methods()]


def load(chosen: Settings) -> None:
    """Add the method of these settings, and set the controls that it reads. The other methods keep theirs.

    Call it before the controls are drawn, or from a callback.
    """
    state = st.session_state
    method = method_of(chosen.method)
    state["method"] = list(dict.fromkeys([*state["method"], method.name]))
    for name in NETWORK_SETTINGS if method.is_one_network else method.reads:
        state[name] = _within_limit(name, getattr(chosen, name))


def link_to(problem: Problem, chosen: Settings, with_methods: Iterable[str] | None = None) -> dict[str, str]:
    """The query parameters that open this problem and these settings on Compare or Study.

    By default the methods are the paper's, and that of the settings.
    """
    listed = list(dict.fromkeys([*PAPER_METHODS, chosen.method] if with_methods is None else with_methods))
    query = link_of(problem) | settings_text(chosen)
    query["method"] = ",".join(listed)
    for name in _NAMES:
        if not _is_offered(name, listed):
            query.pop(name, None)
    return query
