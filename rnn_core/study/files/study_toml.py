"""The study file: a problem and the values of its settings, in TOML. docs/studies.md gives the format."""

import re
import tomllib
from collections.abc import Collection
from typing import Any

import tomli_w

from rnn_core.problem.errors import InputError, shown, unknown
from rnn_core.problem.records import KEYS, from_record, to_record
from rnn_core.solver.settings import FIELDS, checked
from rnn_core.study.files.decoding import check_decoded, check_format
from rnn_core.study.study import Study
from rnn_core.study.values import MAX_RANGE, read_values, too_many

FORMAT = 1

_TABLES = {"problem": KEYS, "settings": FIELDS}


def study_toml(study: Study) -> str:
    """Every setting is spelt out, so the file means the same when a default changes."""
    head = tomli_w.dumps({"format": FORMAT, "problem": to_record(study.problem)})
    # A line a setting: tomli_w would give each value a line. Python spells these numbers, names and lists as TOML does.
    lines = []
    for name, axis in study.values.items():
        values = [list(widths) for widths in axis] if name == "hidden" else list(axis)
        lines.append(f"{name} = {values if len(values) > 1 else values[0]!r}\n".replace("'", '"'))
    return f"{head}\n[settings]\n{''.join(lines)}"


def read_study_toml(text: str) -> Study:
    document = _parse(text)
    # Before the keys are checked: a newer format may have others.
    check_format(next((value for key, value in document.items() if key.lower() == "format"), FORMAT), FORMAT)
    document = _table("key", document, ("format", *_TABLES))
    if "problem" not in document:
        raise InputError('The study file has no [problem] table. Add one, with a line such as example = "1.1".')
    record = _table("problem key", document["problem"], KEYS)
    if "boundary" in record:
        record["boundary"] = _boundary(record["boundary"])
    problem = from_record({key: check_decoded(v) if isinstance(v, str) else v for key, v in record.items()})
    settings = _table("setting", document.get("settings", {}), FIELDS)
    return Study.of(problem, {name: _values(name, given) for name, given in settings.items()})


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.strip().rpartition("\n")[2]
        raise InputError(
            f"The study file is not valid TOML: {error}. The line is {shown(line.strip())}. {_advice(line)}"
        ) from None
    except (ValueError, RecursionError):
        raise InputError("The study file has a number that is too long, or lists nested too deeply.") from None


def _advice(line: str) -> str:
    if re.search("[“”‘’„]", line):
        return 'Change its curly quotes to straight ones: ".'
    if "\\" in line:
        return "Put text with a backslash in single quotes."
    if re.search(r"=\s*\d+,\s*\d", line):
        return "Write decimals with a point, and put a list in square brackets."
    return "Write key = value, once a key, with text in quotes and lists in square brackets. Comments start with #."


def _table(what: str, table: object, allowed: Collection[str]) -> dict[str, Any]:
    """The table with its keys in lower case, each of them allowed."""
    if not isinstance(table, dict):
        raise InputError(f"[problem] and [settings] must be tables with a key = value on each line: {shown(table)}.")
    result = {}
    for written, value in table.items():
        if (key := written.strip().lower()) not in allowed:
            for home, keys in _TABLES.items():
                if key in keys:
                    raise InputError(f"The key {key} belongs under [{home}]. Move it there.")
            raise unknown(what, written, allowed)
        if key in result:
            raise InputError(f"The {what} {key} is given twice, in different letter cases. Keep one.")
        result[key] = value
    return result


def _boundary(given: object) -> object:
    """A table by edge name, or a list by edge, as the one line of text that a record holds."""
    if isinstance(given, list):
        given = dict(enumerate(given))
    if not isinstance(given, dict):
        return given
    for edge, condition in given.items():
        if not isinstance(condition, str):
            raise InputError(f'The edge {shown(edge)} needs text such as "dirichlet(0)", not {shown(condition)}.')
    return "; ".join(f"{edge}: {condition}" for edge, condition in given.items())


def _values(name: str, given: object) -> list[Any]:
    items = given if isinstance(given, list) else [given]
    if name == "hidden" and all(isinstance(item, int | float) for item in items):
        return [items]
    values: list[Any] = []
    room = MAX_RANGE + sum(len(item) if isinstance(item, str) else 1 for item in items)
    for item in items:
        values += read_values(name, check_decoded(item)) if isinstance(item, str) else [checked(name, item)]
        if len(values) > room:
            raise too_many(name)
    return values
