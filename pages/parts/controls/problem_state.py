"""The user's problem in the session: the values of its controls, to and from a record."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

import streamlit as st

from rnn_core import Disk, InputError, Polygon, Problem, Rectangle
from rnn_core.problem import records
from rnn_core.problem.conditions import Condition
from rnn_core.problem.domains import Domain
from rnn_core.problem.equations import CONDITIONS, EQUATIONS
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.formula import Formula, constant

ALL_EDGES = "all edges"

_DEFAULTS = {
    "equation": "poisson",
    "given": "example",
    "solution": "sin(2πx) exp(y)",
    "source": "1",
    "shape": "rectangle",
    "x_range": "0, 1",
    "y_range": "0, 1",
    "centre": "0, 0",
    "radius": "1",
    "vertices": "0, 0\n2, 0\n2, 1\n1, 1\n1, 2\n0, 2",
    "same_edges": True,
    **{f"example_{entry.equation}": name for name, entry in reversed(EXAMPLES.items())},
    **{f"k_{name}": entry.k for name, entry in EXAMPLES.items() if entry.k is not None},
}


def start(default: Mapping[str, str]) -> None:
    """Open on the page's default problem, unless the user has chosen one."""
    state = st.session_state
    for key, value in _DEFAULTS.items():
        state.setdefault(key, value)
    opened_on, as_record = state.get("_opened_on", (None, None))
    if opened_on != default and (opened_on is None or link_record() == as_record):
        load(records.from_record(default))
        state["_opened_on"] = (default, link_record())


def problem() -> Problem:
    return records.from_record(_record())


def domain() -> Domain:
    state = st.session_state
    if state["shape"] == "disk":
        return Disk(records.read_point(state["centre"], "The centre"), constant(state["radius"], "The radius"))
    if state["shape"] == "polygon":
        lines = [line for line in state["vertices"][: records.MAX_TEXT].replace(";", "\n").splitlines() if line.strip()]
        if len(lines) == 1:  # a pasted list such as [(0, 0), (1, 0), (0, 1)]
            return records.read_domain(f"polygon({lines[0].strip().removeprefix('[').removesuffix(']')})")
        return Polygon(tuple(records.read_point(line, f"Vertex {i}") for i, line in enumerate(lines)))
    return Rectangle(*(records.read_point(state[f"{axis}_range"], f"The range of {axis}") for axis in "xy"))


def condition_keys(edge: str) -> tuple[str, dict[str, str]]:
    """The session keys of an edge's kind of condition, and of each of that kind's formulas.

    An edge not seen before starts from the condition on all edges.
    """
    state, equation = st.session_state, st.session_state["equation"]
    kind_key = f"{equation}/{edge}"
    state.setdefault(kind_key, state.get(f"{equation}/{ALL_EDGES}", EQUATIONS[equation].conditions[0].name))
    keys = {}
    for field in fields(CONDITIONS[state[kind_key]]):
        keys[field.name] = f"{edge}/{state[kind_key]}/{field.name}"
        first = "1" if field.name == "alpha" else "0"
        state.setdefault(keys[field.name], state.get(f"{ALL_EDGES}/{state[kind_key]}/{field.name}", first))
    return kind_key, keys


def link_record() -> dict[str, str]:
    """The problem for the link. While a control holds text that cannot be read, it is the last one that could be."""
    with suppress(InputError):
        st.session_state["_record"] = spaceless(_record())
    return dict(st.session_state.get("_record", {}))


def spaceless(record: Mapping[str, str]) -> dict[str, str]:
    """A record as our links spell it. A + in a link arrives as a space, so a space there is worth a warning."""
    return {key: text.replace(" ", "") for key, text in record.items()}


def load_link(record: Mapping[str, str], default: Mapping[str, str]) -> list[str]:
    """Set the controls from a link's record, and say what in it cannot be used."""
    faults = [
        f"The link's {key} holds a space, which is also how a + arrives. Check the formula: in a link, + is %2B."
        for key in ("solution", "source", "boundary")
        if " " in record.get(key, "").strip()
    ]
    try:
        load(records.from_record(record or default))
    except InputError as error:
        load(records.from_record(default))
        given = ", ".join(f"{key} = {text[:200]}" for key, text in record.items())
        return [f"The link's problem ({given}) cannot be used, so this page's first problem stands in. {error}"]
    return faults


def load(chosen: Problem) -> None:
    """Set the controls to a problem. Call it before they are drawn, or from a callback."""
    values: dict[str, Any] = {"equation": chosen.equation}
    if chosen.example:
        name, k = chosen.example
        values |= {"given": "example", f"example_{chosen.equation}": name} | ({} if k is None else {f"k_{name}": k})
    elif chosen.exact is not None:
        values |= {"given": "solution", "solution": chosen.exact.text} | _domain_values(chosen.domain)
    else:
        assert isinstance(chosen.source, Formula)
        same = len(set(chosen.conditions)) == 1
        values |= {"given": "data", "source": chosen.source.text, "same_edges": same} | _domain_values(chosen.domain)
        edges = [edge.name for edge in chosen.domain.edges]
        for edge, condition in zip([ALL_EDGES, *edges], [chosen.conditions[0], *chosen.conditions], strict=True):
            values[f"{chosen.equation}/{edge}"] = condition.name
            for field in fields(condition):
                values[f"{edge}/{condition.name}/{field.name}"] = getattr(condition, field.name).text
    st.session_state.update(values)


def _domain_values(shape: Domain) -> dict[str, str]:
    def pair(values: tuple[float, float]) -> str:
        return ", ".join(map(records.number_text, values))

    if isinstance(shape, Disk):
        return {"shape": "disk", "centre": pair(shape.center), "radius": records.number_text(shape.radius)}
    if isinstance(shape, Polygon):
        return {"shape": "polygon", "vertices": "\n".join(map(pair, shape.vertices))}
    return {"shape": "rectangle", "x_range": pair(shape.box[0]), "y_range": pair(shape.box[1])}


def _record() -> dict[str, str]:
    state = st.session_state
    if state["given"] == "example":
        name = state[f"example_{state['equation']}"]
        return {"example": name} | ({} if EXAMPLES[name].k is None else {"k": str(state[f"k_{name}"])})
    shape = domain()
    record = {"equation": state["equation"], "domain": records.domain_text(shape)}
    if state["given"] == "solution":
        return record | {"solution": Formula(state["solution"], "The exact solution").text}
    edges = [ALL_EDGES if state["same_edges"] or len(shape.edges) == 1 else edge.name for edge in shape.edges]
    boundary = records.boundary_text(shape, [_condition(edge) for edge in edges])
    return record | {"source": Formula(state["source"], "The source").text, "boundary": boundary}


def _condition(edge: str) -> Condition:
    kind_key, keys = condition_keys(edge)
    kind = CONDITIONS[st.session_state[kind_key]]
    return kind(*(Formula(st.session_state[key], f"The {kind.label} {name} ({edge})") for name, key in keys.items()))
