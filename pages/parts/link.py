"""The address bar holds a page's whole state.

Streamlit's own binding is not used: it replaces a bad value silently, writes labels rather than values, and leaves out
defaults, so that old links would change their meaning.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import messages
from pages.parts.controls import problem_state
from pages.parts.widgets import address
from rnn_core import InputError
from rnn_core.errors import shown, unknown, whole
from rnn_core.formula import constant
from rnn_core.problem.records import KEYS

_MOST_FAULTS = 10


@dataclass(frozen=True)
class Param:
    """A value that links carry as `name`. Its widget takes its `key` and `persist_state="session"`, and no default."""

    name: str
    default: Any
    read: Callable[[str], Any] = str  # raises InputError
    write: Callable[[Any], str] = str
    used: Callable[[], bool] = lambda: True  # a value that has no effect at present is left out of the address
    own_key: str | None = None  # for a name that means something else on another page

    @property
    def key(self) -> str:
        """Where the session holds the value."""
        return self.own_key or self.name


def choice(name: str, options: Collection[str], default: str | None = None) -> Param:
    def read(text: str) -> str:
        if text.lower() not in options:
            raise unknown(name, text, options)
        return text.lower()

    return Param(name, default or next(iter(options)), read)


def flag(name: str, default: bool = False, used: Callable[[], bool] = lambda: True) -> Param:
    def read(text: str) -> bool:
        return choice(name, ("on", "off")).read(text) == "on"

    def write(value: bool) -> str:
        return "on" if value else "off"

    return Param(name, default, read, write, used)


def integer(name: str, default: int, low: int, high: int) -> Param:
    def read(text: str) -> int:
        number = constant(text, name)
        return whole(name, int(number) if number.is_integer() else number, low, high)

    return Param(name, default, read)


@dataclass
class _Visit:
    """What the last run of a page did with the address.

    Streamlit writes an address as a new entry in the browser's history, until the script of `address` has loaded and
    stops that. So a session's first run leaves Streamlit's copy, `unwritten`, as it came, and has that script write.
    """

    page: str
    button_place: DeltaGenerator
    unwritten: dict[str, str] | None
    written: dict[str, str] | None = None


def sync(page: str, params: Sequence[Param], problem: Mapping[str, str] | None = None) -> bool:
    """Load a link that has just arrived into the session, write the session to the address bar, and offer to copy it.

    Call it before any widget. Pages with a `problem`, their default record, share the user's problem. Parameters with
    one name are shared too, and so follow the user from page to page. Returns whether a link has arrived.
    """
    state = st.session_state
    query = st.query_params.to_dict()
    last: _Visit | None = state.get("_visit")
    for param in params:
        state.setdefault(param.key, param.default)
    if problem is not None:
        problem_state.start(problem)

    arrived = _is_new_link(query, last, page, _query_of_session(params, problem))
    faults = _load(query, params, problem) if arrived else []

    first_in_a_browser = last is None and bool(st.context.url)
    button_place = st.container(key="copy_link").empty()
    state["_visit"] = _Visit(page, button_place, query if first_in_a_browser else None)
    if not first_in_a_browser:
        with button_place:
            address.show()
    written = write(page, params, problem)

    # The faults of a link stay up until something changes.
    if faults or last is None or written != last.written:
        state["_link_faults"] = faults
    with st.container():
        for fault in state.get("_link_faults", []):
            messages.link_fault(fault)
    return arrived


def write(page: str, params: Sequence[Param], problem: Mapping[str, str] | None = None) -> dict[str, str]:
    """Write the session to the address bar. A page that changes a parameter after `sync` calls this."""
    visit: _Visit = st.session_state["_visit"]
    query = _query_of_session(params, problem)
    if visit.unwritten is None:
        if st.query_params.to_dict() != query:
            st.query_params.from_dict(query)
    elif visit.written != query:
        with visit.button_place:
            address.show(query)
    visit.page = page
    visit.written = query
    return query


def _is_new_link(query: dict[str, str], last: _Visit | None, page: str, session: dict[str, str]) -> bool:
    if not query:
        return False
    if last is None:
        return True
    if query == last.written:
        return False
    if page != last.page:
        return True
    # After a quick change of a control the browser may still send the older address. The control wins.
    control_changed = session != last.written
    return not control_changed and query != last.unwritten


def _query_of_session(params: Sequence[Param], problem: Mapping[str, str] | None) -> dict[str, str]:
    query = {} if problem is None else problem_state.link_record()
    for param in params:
        if param.used():
            query[param.name] = param.write(st.session_state[param.key])
    return query


def _load(query: Mapping[str, str], params: Sequence[Param], problem: Mapping[str, str] | None) -> list[str]:
    """Set the session from a link, and say what in it cannot be used. What it leaves out takes its default."""
    names = [param.name for param in params]
    if problem is not None:
        names += KEYS
    faults = _faults_in_names(query, names)
    for param in params:
        st.session_state[param.key] = param.default
        if param.name not in query:
            continue
        try:
            st.session_state[param.key] = param.read(query[param.name])
        except InputError as error:
            given = shown(query[param.name])
            instead = param.write(param.default) or "nothing"
            faults.append(f"The link's {param.name} = {given} cannot be used, so {instead} stands in. {error}")
    if problem is not None:
        record = {key: query[key] for key in KEYS if key in query}
        faults += problem_state.load_link(record, problem)
    return faults[:_MOST_FAULTS]


def _faults_in_names(query: Mapping[str, str], names: Sequence[str]) -> list[str]:
    faults = []
    for name in query:
        if name not in names:
            faults.append(f"The link is partly ignored. {unknown('name', name, names)}")
        elif len(set(st.query_params.get_all(name))) > 1:
            faults.append(f"The link gives {name} more than once. The last value is used.")
    return faults
