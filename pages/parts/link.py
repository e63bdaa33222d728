"""The address bar holds a page's whole state.

Streamlit's own binding is not used: it replaces a bad value silently, writes labels rather than values, and leaves out
defaults, so that old links would change their meaning.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.parts import messages
from pages.parts.controls import problem_state
from rnn_core import InputError
from rnn_core.problem.errors import shown, unknown, whole
from rnn_core.problem.formula import constant
from rnn_core.problem.records import KEYS, number_text


@dataclass(frozen=True)
class Param:
    """A value that links carry as `name`. Its widget takes `key=name` and `persist_state="session"`, and no default."""

    name: str
    default: Any
    read: Callable[[str], Any] = str  # raises InputError
    write: Callable[[Any], str] = str
    used: Callable[[], bool] = lambda: True  # a value that has no effect at present is left out of the address


def choice(name: str, options: Collection[str], default: str | None = None) -> Param:
    def read(text: str) -> str:
        if text.lower() not in options:
            raise unknown(name, text, options)
        return text.lower()

    return Param(name, default or next(iter(options)), read)


def flag(name: str, default: bool = False) -> Param:
    read = choice(name, ("on", "off")).read
    return Param(name, default, lambda text: read(text) == "on", lambda value: "on" if value else "off")


def integer(name: str, default: int, low: int, high: int) -> Param:
    def read(text: str) -> int:
        number = constant(text, name)
        return whole(name, int(number) if number.is_integer() else number, low, high)

    return Param(name, default, read)


def number(name: str, default: float, low: float, high: float) -> Param:
    def read(text: str) -> float:
        if not low <= (value := constant(text, name)) <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value:g}.")
        return value

    return Param(name, default, read, number_text)


def sync(page: str, params: Sequence[Param], problem: Mapping[str, str] | None = None) -> bool:
    """Load a link that has just arrived into the session, then write the session to the address bar.

    Call it before any widget. Pages with a `problem`, their default record, share the user's problem. Parameters with
    one name are shared too, and so follow the user from page to page. Returns whether a link has arrived.
    """
    state, address = st.session_state, st.query_params.to_dict()
    last_page, last_written = state.get("_link", (None, None))
    for param in params:
        state.setdefault(param.name, param.default)
    if problem is not None:
        problem_state.start(problem)
    # After a quick change of a control the browser may still send the older address. The control wins.
    touched = page == last_page and _written(params, problem) != last_written
    arrived = bool(address) and address != last_written and not touched
    faults = _load(address, params, problem) if arrived else []
    if write(page, params, problem) != last_written or faults:
        state["_link_faults"] = faults
    with st.container():
        for fault in state["_link_faults"]:
            messages.warning(fault)
    return arrived


def write(page: str, params: Sequence[Param], problem: Mapping[str, str] | None = None) -> dict[str, str]:
    """Write the session to the address bar. A page that changes a parameter after `sync` calls this."""
    written = _written(params, problem)
    if st.query_params.to_dict() != written:
        st.query_params.from_dict(written)
    st.session_state["_link"] = (page, written)
    return written


def _written(params: Sequence[Param], problem: Mapping[str, str] | None) -> dict[str, str]:
    record = {} if problem is None else problem_state.link_record()
    return record | {param.name: param.write(st.session_state[param.name]) for param in params if param.used()}


def _load(address: Mapping[str, str], params: Sequence[Param], problem: Mapping[str, str] | None) -> list[str]:
    """Set the session from a link, and say what in it cannot be used. What it leaves out takes its default."""
    names = [param.name for param in params] + ([] if problem is None else list(KEYS))
    faults = [f"The link is partly ignored. {unknown('name', name, names)}" for name in address if name not in names]
    repeated = [name for name in names if len(set(st.query_params.get_all(name))) > 1]
    faults += [f"The link gives {name} more than once. The last value is used." for name in repeated]
    for param in params:
        st.session_state[param.name] = param.default
        if param.name in address:
            try:
                st.session_state[param.name] = param.read(address[param.name])
            except InputError as error:
                given, instead = shown(address[param.name]), param.write(param.default) or "nothing"
                faults.append(f"The link's {param.name} = {given} cannot be used, so {instead} stands in. {error}")
    if problem is not None:
        faults += problem_state.load_link({key: address[key] for key in KEYS if key in address}, problem)
    return faults[:10]
