"""TOML as people type it, with advice on the usual mistakes."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from rnn_core.errors import InputError, shown

# LaTeX that starts as an escape of TOML does. In double quotes, \frac is a form feed and "rac", and no error.
_SWALLOWED = re.compile(r"[\f\b][a-z]*|\t(?:anh?|imes|heta|au|ext|frac)|\r(?:ight|ho)|\n(?:u|abla)\b")
_ESCAPES = {"\f": r"\f", "\b": r"\b", "\t": r"\t", "\r": r"\r", "\n": r"\n"}
_QUOTES = "Put text with a backslash in single quotes."


def parse_toml(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.strip().rpartition("\n")[2]
        raise InputError(
            f"The study file is not valid TOML: {error}. The line is {shown(line.strip())}. {_advice(line)}"
        ) from None
    except (ValueError, RecursionError):
        raise InputError("The study file has a number that is too long, or lists nested too deeply.") from None
    for string in _strings(document):
        for match in _SWALLOWED.finditer(string):
            typed = _ESCAPES[match[0][0]] + match[0][1:]
            if typed in text:
                raise InputError(f"In double quotes, TOML reads the {typed[:2]} of {typed} as an escape. {_QUOTES}")
    return document


def _advice(line: str) -> str:
    if re.search("[“”‘’„]", line):
        return 'Change its curly quotes to straight ones: ".'
    if "\\" in line:
        return _QUOTES
    if re.search(r"=\s*\d+,\s*\d", line):
        return "Write decimals with a point, and put a list in square brackets."
    if not line.partition("=")[0].isascii():
        return 'Put a name with a Greek letter in quotes, as in "ν" = 0.3.'
    return "Write key = value, once a key, with text in quotes and lists in square brackets. Comments start with #."


def _strings(document: dict[str, Any]) -> Iterator[str]:
    waiting: list[object] = [document]
    while waiting:
        value = waiting.pop()
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict):
            waiting += [*value, *value.values()]
        elif isinstance(value, list):
            waiting += value
