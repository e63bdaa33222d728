"""Typed equations, sources, boundaries, loads and parameters to terms."""

import re
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Relation, is_relation, stated
from rnn_core.problem.conditions import Condition
from rnn_core.problem.equations import CONDITIONS, EQUATIONS, Elliptic, Plate
from rnn_core.problem.keyed import REST
from rnn_core.problem.loads import LINE_END, SUPPORT
from rnn_core.problem.spelling.shapes import key_term, point_term
from rnn_core.problem.spelling.splitting import outside_brackets, read_call, read_entries, split, unwrapped
from rnn_core.problem.spelling.terms import Cases, Coefficients, Line, Places, Term, defaults_of
from rnn_core.problem.spelling.verbatim import Read, is_quoted
from rnn_core.problem.typed.conditions import TypedCondition

_KINDS = {kind.name: kind for kind in (Elliptic, Plate)}
# Other names before = are a formula's label, as in dirichlet(u = 0) or neumann(du_dn = 0).
_KEYWORD = re.compile(r"([A-Za-z]{2,}|[Pp]oisson\w+)\s*=(?!=)(.*)", re.DOTALL)
_ROLES = {"poisson_ratio": "Poisson's ratio"}


def equation_term(text: str, read: Read = stated) -> Term:
    if is_typed(text):
        return _relation(text, "The equation", read, has_source=True)
    name, arguments = read_call(text, "equation")
    if name in EQUATIONS and not arguments:
        return EQUATIONS[name]
    if name in EQUATIONS:
        forms = " or ".join(_form(kind.name, defaults_of(kind)) for kind in _KINDS.values())
        raise InputError(f"{name} takes no arguments. For coefficients write {forms}.")
    if name not in _KINDS:
        refusal = unknown("equation", name, [*EQUATIONS, *_KINDS])
        raise InputError(f"{refusal} Or type one with an =, as in -laplacian(u) = exp(u).")
    terms = {}
    for key, value in _by_name(text, name, defaults_of(_KINDS[name]), arguments, first=None).items():
        if key == "convection":
            terms[key] = convection_term(value, read)
        elif key == "diffusion":
            terms[key] = diffusion_term(value, read)
        else:
            terms[key] = _by_region(value, _ROLES.get(key, f"The {key}"), read)
    return Coefficients.of(_KINDS[name], terms)


def is_typed(text: str) -> bool:
    """Whether an equation or a condition is given with an =, and not by its name."""
    return is_relation(text) or is_quoted(text)


def _relation(text: str, role: str, read: Read, has_source: bool = False) -> Term:
    return Relation(text, role, has_source=has_source) if read is stated else read(text, role)


def initial_term(text: str, read: Read = stated) -> Term:
    """u at t = 0, or the pair of u and u_t."""
    parts = split(unwrapped(text, "([") or text, ",;")
    is_decimal = re.fullmatch(r"\s*-?\d+,\d+\s*", text)
    if len(parts) != 2 or is_decimal:
        return read(text, "The initial value")
    return read(parts[0], "The initial value"), read(parts[1], "The initial rate")


def convection_term(text: str, read: Read = stated) -> Term:
    return _by_region(text, "The convection", read, partial(_pair, read=read))


def diffusion_term(text: str, read: Read = stated) -> Term:
    """A formula, or the two rows of a tensor, as in ((2, 0.5), (0.5, 1)). Either may be by region."""

    def one(text: str, role: str) -> Term:
        rows = [split(unwrapped(row, "([") or "", ",") for row in split(unwrapped(text, "([") or "", ",")]
        if len(rows) < 2 or not any(len(row) > 1 for row in rows):
            return read(text, role)
        if [len(row) for row in rows] != [2, 2]:
            raise InputError(f"{role} must be two rows of two entries, as ((2, 0.5), (0.5, 1)) is, not {shown(text)}.")
        return tuple(tuple(_by_region(entry, role, read) for entry in row) for row in rows)

    return _by_region(text, "The diffusion", read, one)


def axisymmetric_term(text: str, read: Read = stated) -> bool | None:
    """True, or else None, as for every part that a statement lacks."""
    if (word := text.strip().lower()) not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"axisymmetric must be true or false, not {shown(text)}.")
    return word in ("true", "yes", "1") or None


def source_term(text: str, read: Read = stated) -> Term:
    return _by_region(text, "The source", read)


def boundary_term(text: str, read: Read = stated) -> Term:
    entries = read_entries(text)
    if not entries[0][0] and len(parts := split(text, ";")) == 1:
        return _condition(parts[0], read)
    cases: dict[Term, Condition] = {}
    for keys, condition in entries:
        if not keys:
            raise InputError(f"Name the edge of each condition, as in top: dirichlet(0), not {shown(condition)}.")
        for key in split(keys, ","):
            if (term := key_term(key, read)) in cases:
                raise InputError(f"The boundary names {shown(key)} twice. Give each edge one condition.")
            cases[term] = _condition(condition, read)
    return Cases.of(list(cases.items()))


def loads_term(text: str, read: Read = stated) -> Cases:
    entries = []
    for place, size in read_entries(text):
        if not place:
            raise InputError(
                f"Write each point load as its place and its size, as in (0.5, 0.5): 1, not {shown(size)}."
            )
        point = point_term(place, "The place of a point load", read)
        entries.append((point, read(size, f"The point load at {place[:60]}")))
    return Cases(tuple(entries))


def supports_term(text: str, read: Read = stated) -> Places:
    """`(0, 0); (1, 0)`. Commas and new lines separate too, and the whole may stand in square brackets."""
    inner = unwrapped(text, "[{")
    parts = split(inner if inner and "(" in inner else text, ";\n")
    places = []
    for part in parts:
        pieces = split(part, ",")
        places += pieces if all(unwrapped(piece, "([") and "," in piece for piece in pieces) else [part]
    if not places:
        raise InputError(f"Write the supports as their places, as in (0, 0); (1, 0); (0, 1), not {shown(text)}.")
    return Places(point_term(place, SUPPORT, read) for place in places)


def line_loads_term(text: str, read: Read = stated) -> Cases:
    """`(0.2, 0.5) to (0.8, 0.5): q`. The two ends may also be written as a pair, as in Python."""
    entries = []
    for line, size in read_entries(text):
        ends = re.split(r"(?<=[)\]])\s*to\s*(?=[(\[])", line)
        ends = ends if len(ends) == 2 else split(unwrapped(line, "([") or "", ",")
        if len(ends) != 2 or not all(unwrapped(end, "([") for end in ends):
            raise InputError(
                f"Write each line load as its two ends and its size, as in (0.2, 0.5) to (0.8, 0.5): 1, not "
                f"{shown(line or size)}."
            )
        points = Line(point_term(end, LINE_END, read) for end in ends)
        entries.append((points, read(size, f"The line load on {line[:60]}")))
    return Cases(tuple(entries))


def read_parameters(text: str) -> dict[str, str]:
    """`k = 3; D = k^2` as each name with its text. Commas and new lines separate too."""
    found: dict[str, str] = {}
    for part in split(unwrapped(text, "{") or text, ";,\n"):
        cut = next(outside_brackets(part, "=:"), 0)
        name = part[:cut].strip().strip("'\"")
        if not name:
            raise InputError(
                f"Write each parameter as a name and a value, with decimal points, as in k = 0.5, not {shown(part)}."
            )
        if name in found:
            raise InputError(f"The parameter {shown(name)} is declared twice. Give it one value.")
        found[name] = part[cut:].removeprefix(":").removeprefix("=").strip()
        if re.search(r"(?<![<>=!])=(?!=)", found[name]):
            raise InputError(f"Put a ; between one parameter and the next in {shown(part)}.")
    return found


def _by_region(text: str, role: str, read: Read, read_value: Callable[[str, str], Term] | None = None) -> Term:
    """One value, or one for each region. A value is one formula, unless there is a `read_value`."""
    read_value = read_value or read
    entries = read_entries(text)
    if entries == [("", text.strip())]:
        return read_value(text, role)
    cases: dict[Term, Term] = {}
    for keys, value in entries:
        if not keys:
            raise InputError(f"{role} needs a region before {shown(value)}, as in disk(0, 0, 0.5): 10; rest: 1.")
        for key in split(keys, ","):
            term = key_term(key, read)
            if isinstance(term, str) and term != REST:
                raise InputError(f"{role} has the key {shown(key)}, which is no region. Use a shape, or rest.")
            if term in cases:
                raise InputError(f"{role} names {shown(key)} twice. Give each region one value.")
            cases[term] = read_value(value, f"{role} for {key[:80]}")
    return Cases.of(list(cases.items()))


def _pair(text: str, role: str, read: Read) -> Term:
    if is_quoted(text):
        return read(text, role)
    parts = split(unwrapped(text, "([") or text, ",")
    if len(parts) != 2:
        raise InputError(f"{role} must be a pair of formulas, along x and along y, such as (1, 0), not {shown(text)}.")
    return _by_region(parts[0], f"{role} along x", read), _by_region(parts[1], f"{role} along y", read)


def _condition(text: str, read: Read) -> Condition:
    if is_typed(text):
        return TypedCondition(_relation(text, "The condition", read))
    name, arguments = read_call(text, "condition")
    kinds = {key.replace("_", ""): kind for key, kind in CONDITIONS.items()}
    if (kind := kinds.get(re.sub(r"[\s_-]", "", name))) is None:
        raise unknown("condition", name, CONDITIONS)
    names = [field.name for field in fields(kind)]
    if arguments and not names:
        raise InputError(f"The condition {kind.name} takes no values. Write {kind.name}(), not {shown(text.strip())}.")
    given = _by_name(text, kind.name, names, arguments, first=names[0] if names else None)
    return kind(**{key: read(value, f"The {kind.label} {key}") for key, value in given.items()})


def _by_name(text: str, name: str, allowed: Iterable[str], arguments: list[str], first: str | None) -> dict[str, str]:
    """Each argument by its name. Only the `first` may go without: clamped(0,5) could be a decimal comma."""
    values: dict[str, str] = {}
    for argument in arguments:
        match = _KEYWORD.fullmatch(argument)
        key = match[1].lower() if match else first
        if key is None or key in values:
            raise InputError(f"Write it as {_form(name, allowed)}, with decimal points, not as {shown(text.strip())}.")
        if key not in allowed:
            raise unknown(f"argument of {name}", key, allowed)
        values[key] = match[2] if match else argument
    return values


def _form(name: str, arguments: Iterable[str]) -> str:
    return f"{name}({', '.join(f'{key}=…' for key in arguments)})"
