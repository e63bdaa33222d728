"""A study's probes: named values to read from each solution, and their spelling as one line of text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from rnn_core.errors import InputError, shown
from rnn_core.solver.answers.probes import read_probe
from rnn_core.study.run import Run
from rnn_core.study.task import Task

Probes = tuple[tuple[str, str], ...]  # names with their spellings

MAX_PROBES = 100

_NAME = re.compile(r"\w[\w .,()+\-*/^|&'’·・]*")
_LONGEST_NAME = 80
_JOINERS = "\u200c\u200d"  # unseen characters that Persian and Indic spelling needs
_FULL_WIDTH = str.maketrans("；：，、（）؛،", ";:,,();,")  # as Chinese, Japanese and Arabic keyboards type them
_LONGEST_LIST = 4000  # characters in which commas are looked for
_EXAMPLE = "{'tip': (1, 0.5), 'heat': 'flux(left)'}"


def checked_probes(given: object) -> Probes:
    """From a mapping by name, from a list, whose probes are named by their spelling, or from `read_probes`' text."""
    if given is None:
        return ()
    if isinstance(given, str):
        return tuple(read_probes(given).items())
    if isinstance(given, Mapping):
        return _named(given.items())
    if isinstance(given, list):
        return _named((None, probe) for probe in given)
    raise InputError(f"probes must map names to probes, as in {_EXAMPLE}, not {shown(given)}.")


def check_probes(task: Task, runs: Iterable[Run]) -> None:
    """Refuse a probe that no problem of these runs can answer, such as the flux through an edge that is misspelt."""
    if not task.probes:
        return
    answered = set()
    reasons: dict[str, str] = {}
    for run in runs:
        problem = task.problem_for(run)
        for name, probe in task.probes_for(run).items():
            try:
                probe.check(problem)
            except InputError as error:
                reasons.setdefault(name, str(error))
            else:
                answered.add(name)
        if len(answered) == len(task.probes):
            return
    for name, reason in reasons.items():
        if name not in answered:
            raise InputError(f"The probe {shown(name)}: {reason}")


def read_probes(text: str, commas: bool = True) -> dict[str, str]:
    """The spelling of each probe by its name, from text such as `tip: u(1, 0.5); flux(left)`.

    commas: whether they separate probes too. In a runs file they never do, since a name may hold one.
    """
    entries = re.split(r"[;\n]", text.translate(_FULL_WIDTH))
    if commas:
        entries = [entry for part in entries for entry in _between_commas(part)]
    return dict(_named(_name_and_probe(entry) for entry in entries if entry.strip()))


def _name_and_probe(entry: str) -> tuple[str | None, str]:
    """The = of a time, as in u(0.5, t=1), ends no name."""
    for mark in re.finditer("[:=]", entry):
        name = entry[: mark.start()]
        if not re.search(r"[(,] *t *$", name):
            return name, entry[mark.end() :]
    return None, entry


def _between_commas(text: str) -> list[str]:
    """A comma ends an entry only after a whole probe, so those of `tip: 1, 0.5` and `heat, left: flux` do not."""
    commas = [match.start() for match in re.finditer(",", text[:_LONGEST_LIST])]
    entries = []
    start = 0
    for comma in commas:
        entry = text[start:comma]
        starts_a_name = not re.search("[:=(]", entry) and "," in entry and re.search("[:=]", text[comma:])
        if not starts_a_name and _is_probe(_name_and_probe(entry)[1]):
            entries.append(entry)
            start = comma + 1
    return [*entries, text[start:]]


def _is_probe(text: str) -> bool:
    if text.count("(") + text.count("[") != text.count(")") + text.count("]"):
        return False
    try:
        read_probe(text)
    except InputError:
        return False
    return True


def probes_text(probes: Mapping[str, str]) -> str:
    """The inverse of `read_probes`."""
    return "; ".join(text if name == text else f"{name}: {text}" for name, text in probes.items())


def _named(entries: Iterable[tuple[object, object]]) -> Probes:
    probes: dict[str, str] = {}
    for given_name, probe in entries:
        try:
            text = read_probe(probe).text
        except InputError as error:
            raise InputError(f"The probe {shown(probe if given_name is None else given_name)}: {error}") from None
        name = text if given_name in (None, text) else _checked_name(given_name)
        if name in probes:
            raise InputError(f"Two probes are named {shown(name)}. Give each a name of its own.")
        probes[name] = text
        if len(probes) > MAX_PROBES:
            raise InputError(f"A study takes at most {MAX_PROBES} probes. To keep a whole field, export the solution.")
    return tuple(probes.items())


def _checked_name(name: object) -> str:
    plain = " ".join(name.split()) if isinstance(name, str) else ""
    if not is_probe_name(plain):
        raise InputError(f"A probe's name must be a few letters, digits or words, such as 'tip', not {shown(name)}.")
    return plain


def is_probe_name(name: str) -> bool:
    """In any alphabet. Many write their vowels as combining marks, which are neither letters nor digits."""
    letters = "".join(character for character in name if not _is_mark(character))
    return len(name) <= _LONGEST_NAME and bool(_NAME.fullmatch(letters))


def _is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M") or character in _JOINERS
