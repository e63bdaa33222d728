"""A problem as a few named pieces of text: the one spelling that links, study files, CSV rows and flags share.

example = "1.3", k = "2"
equation = "poisson", solution = "x^2 y", domain = "disk(0, 0, 1)"
equation = "poisson", source = "1", boundary = "bottom: dirichlet(5); top: robin(alpha=2, value=x); ..."
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import lru_cache

from rnn_core.problem.conditions import Condition
from rnn_core.problem.domains import Disk, Domain, Polygon, Rectangle
from rnn_core.problem.equations import CONDITIONS
from rnn_core.problem.errors import InputError, shown, unknown
from rnn_core.problem.examples import example
from rnn_core.problem.formula import Formula, constant
from rnn_core.problem.problem import Problem

KEYS = ("example", "k", "equation", "solution", "domain", "source", "boundary")
MAX_TEXT = 20_000

_DOMAINS = {
    "rectangle": "rectangle(x0, x1, y0, y1)",
    "disk": "disk(x, y, radius)",
    "polygon": "polygon((x, y), (x, y), (x, y), …)",
}


def to_record(problem: Problem) -> dict[str, str]:
    """The text from which `from_record` makes an equal problem."""
    if problem.example:
        name, k = problem.example
        return {"example": name} if k is None else {"example": name, "k": str(k)}
    record = {"equation": problem.equation, "domain": domain_text(problem.domain)}
    if problem.exact is not None:
        return record | {"solution": problem.exact.text}
    assert isinstance(problem.source, Formula)
    return record | {"source": problem.source.text, "boundary": boundary_text(problem.domain, problem.conditions)}


def from_record(record: Mapping[str, object]) -> Problem:
    """The problem that a record describes. Values are text or numbers; None and empty text count as not given."""
    given = {}
    for key, value in record.items():
        if key not in KEYS:
            raise unknown("problem key", key, KEYS)
        if isinstance(value, bool) or not isinstance(value, str | int | float | None):
            raise InputError(f"The problem's {key} must be one piece of text, not {shown(value)}.")
        if len(text := "" if value is None else str(value).strip()) > MAX_TEXT:
            raise InputError(f"The problem's {key} has {len(text)} characters. The limit is {MAX_TEXT}.")
        if text:
            given[key] = text
    return _build(tuple(sorted(given.items())))


@lru_cache(maxsize=128)
def _build(items: tuple[tuple[str, str], ...]) -> Problem:
    record = dict(items)
    if "example" in record:
        _only(record, "an example", "example", "k")
        k = constant(record["k"], "k") if "k" in record else None
        return example(record["example"], k)  # type: ignore[arg-type]
    if "equation" not in record:
        raise InputError("The problem needs an example, such as 1.1, or an equation: poisson or biharmonic.")
    domain = read_domain(record["domain"]) if "domain" in record else Rectangle()
    if "solution" in record:
        _only(record, "an exact solution", "equation", "solution", "domain")
        return Problem.from_solution(record["equation"], record["solution"], domain)
    if "boundary" not in record:
        raise InputError("The problem needs an exact solution, or a source and a boundary such as dirichlet(0).")
    _only(record, "a source and a boundary", "equation", "domain", "source", "boundary")
    return Problem.from_data(record["equation"], record.get("source", "0"), _boundary(record["boundary"]), domain)


def _only(record: Mapping[str, str], kind: str, *allowed: str) -> None:
    if extra := [key for key in record if key not in allowed]:
        raise InputError(f"A problem with {kind} takes no {' or '.join(extra)}. Leave out one or the other.")


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def domain_text(domain: Domain) -> str:
    def listed(*values: float) -> str:
        return f"({', '.join(map(number_text, values))})"

    if isinstance(domain, Polygon):
        return f"polygon({', '.join(listed(*vertex) for vertex in domain.vertices)})"
    if isinstance(domain, Disk):
        return "disk" + listed(*domain.center, domain.radius)
    return "rectangle" + listed(*domain.box[0], *domain.box[1])


def read_domain(text: str) -> Domain:
    name, arguments = _call(text, "domain")
    if name not in _DOMAINS:
        raise unknown("domain", name, _DOMAINS)
    if name == "polygon":
        return Polygon(tuple(read_point(vertex, f"Vertex {i}") for i, vertex in enumerate(arguments)))
    if len(arguments) != (4 if name == "rectangle" else 3):
        raise InputError(f"Write the domain as {_DOMAINS[name]}, with decimal points, not as {shown(text)}.")
    a, b, *rest = (constant(argument, f"A number of the {name}") for argument in arguments)
    return Rectangle((a, b), (rest[0], rest[1])) if name == "rectangle" else Disk((a, b), rest[0])


def read_point(text: str, what: str) -> tuple[float, float]:
    """A point typed as `x, y` or `(x, y)`."""
    parts = _split(text, ",")
    if len(parts) == 1 and parts[0][0] in "([" and parts[0][-1] in ")]":
        parts = _split(parts[0][1:-1], ",")
    if len(parts) != 2:
        raise InputError(f"{what} must be two numbers with a comma between, such as 0.5, 1, not {shown(text)}.")
    return constant(parts[0], what), constant(parts[1], what)


def boundary_text(domain: Domain, conditions: Sequence[Condition]) -> str:
    texts = [_condition_text(condition) for condition in conditions]
    named = (f"{edge.name}: {text}" for edge, text in zip(domain.edges, texts, strict=True))
    return texts[0] if len(set(texts)) == 1 else "; ".join(named)


def _condition_text(condition: Condition) -> str:
    texts = {field.name: getattr(condition, field.name).text for field in fields(condition)}
    arguments = texts.values() if len(texts) == 1 else (f"{name}={text}" for name, text in texts.items())
    return f"{condition.name}({', '.join(arguments)})"


def _boundary(text: str) -> Condition | dict[str, Condition]:
    parts = _split(text, ";")
    if len(parts) == 1 and ":" not in parts[0].partition("(")[0]:
        return _condition(parts[0])
    by_edge = {}
    for part in parts:
        name, colon, condition = part.partition(":")
        if not colon:
            raise InputError(f"Name the edge of each condition, as in top: dirichlet(0), not {shown(part)}.")
        name = re.sub(r"^(?:edge)?\s*(\d+)$", r"edge \1", name.strip().lower())
        if name in by_edge:
            raise InputError(f"The boundary names the edge {shown(name)} twice. Give each edge one condition.")
        by_edge[name] = _condition(condition)
    return by_edge


def _condition(text: str) -> Condition:
    name, arguments = _call(text, "condition")
    kinds = {key.replace("_", ""): kind for key, kind in CONDITIONS.items()}
    if (kind := kinds.get(re.sub(r"[\s_-]", "", name))) is None:
        raise unknown("condition", name, CONDITIONS)
    names = [field.name for field in fields(kind)]
    values: dict[str, str] = {}
    for argument in arguments:
        match = re.fullmatch(r"([A-Za-z]{2,})\s*=(.*)", argument, re.DOTALL)
        key, value = (match[1].lower(), match[2]) if match else (names[0], argument)
        if key not in names:
            raise unknown(f"argument of {kind.name}", key, names)
        # Names are required after the first: clamped(0,5) could be a decimal comma.
        if key in values:
            form = f"{kind.name}({', '.join(f'{name}=…' for name in names)})"
            raise InputError(f"Write the condition as {form}, with decimal points, not as {shown(text.strip())}.")
        values[key] = value
    return kind(**values)


def _call(text: str, what: str) -> tuple[str, list[str]]:
    """`name(a, b)` as its name and its arguments."""
    name, bracket, rest = text.strip().partition("(")
    if bracket and not rest.endswith(")"):
        raise InputError(f"The {what} {shown(text.strip())} must end with a closing bracket.")
    return name.strip().lower(), _split(rest[:-1], ",")


def _split(text: str, separator: str) -> list[str]:
    """The parts between separators that stand outside all brackets, less empty ones."""
    parts, depth, start = [], 0, 0
    for i, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == separator and depth == 0:
            parts.append(text[start:i])
            start = i + 1
    return [part.strip() for part in (*parts, text[start:]) if part.strip()]
