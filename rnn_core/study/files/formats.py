"""The version of the two file formats. A study that needs nothing of format 2 is written in format 1."""

import re
from collections.abc import Mapping

from rnn_core.errors import InputError, shown
from rnn_core.problem.records import to_record
from rnn_core.study.study import Study
from rnn_core.study.task import Task
from rnn_core.version import __version__

NEWEST_FORMAT = 2

# How format 1 spells a problem
FIRST_KEYS = ("example", "k", "equation", "solution", "domain", "source", "boundary")
_FIRST_EQUATIONS = ("poisson", "biharmonic")
_ONE_SHAPE = re.compile(r"(?:rectangle|disk|polygon)\([-+\d.e, ()]*\)")
_EDGE_NAME = re.compile(r"bottom|right|top|left|edge \d+")


def format_of(study: Study) -> int:
    """The oldest format that holds the study."""
    has_options = study.task != Task(study.problem)
    if has_options or study.parameters or study.uses_later_settings:
        return NEWEST_FORMAT
    return 1 if _has_first_spelling(to_record(study.problem)) else NEWEST_FORMAT


def read_format(given: object) -> int:
    match = re.fullmatch(r"0*([1-9]\d{0,8})(?:[.,]0+)?", str(given).strip())
    if not match:
        raise InputError(f"The file's format must be 1 or {NEWEST_FORMAT}, not {shown(given)}.")
    version = int(match[1])
    if version > NEWEST_FORMAT:
        raise InputError(
            f"The file has format {version}, from a newer RNN Lab. "
            f"Version {__version__} reads up to format {NEWEST_FORMAT}: upgrade it to open the file."
        )
    return version


def _has_first_spelling(record: Mapping[str, str]) -> bool:
    if not set(record) <= set(FIRST_KEYS):
        return False
    if "example" in record:
        return True
    if record["equation"] not in _FIRST_EQUATIONS or not _ONE_SHAPE.fullmatch(record["domain"]):
        return False
    source_keys = _keys(record.get("source", ""))
    return not source_keys and all(map(_EDGE_NAME.fullmatch, _keys(record.get("boundary", ""))))


def _keys(text: str) -> list[str]:
    """Those of a spelling such as `top: dirichlet(0); left: neumann(1)`. The colon in x[:, 0] follows no key."""
    return [key.strip() for key in re.findall(r"(?:^|;)([^:;\[]*):", text)]
