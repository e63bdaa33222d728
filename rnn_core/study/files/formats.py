"""The version of the two file formats. A study is written in the oldest format that holds it."""

import re
from collections.abc import Mapping

from rnn_core.errors import InputError, shown
from rnn_core.problem.kinds import Kind
from rnn_core.problem.records import KEYS, to_record
from rnn_core.problem.spelling.terms import has_tensor
from rnn_core.solver.answers.probes import is_over_extent
from rnn_core.solver.settings import FIELDS, names_to_write
from rnn_core.study.study import FIRST_SETTINGS, Study
from rnn_core.study.task import Task
from rnn_core.version import __version__

NEWEST_FORMAT = 3

# The values that formats 1 and 2 know, of the settings that have gained others since
_SECOND_CHOICES = {
    "method": {"rnn", "scaling", "bp", "patches"},
    "init": {"uniform", "default"},
    "activation": {"sin", "tanh"},
}

# What only format 3 spells within the older keys: symmetry, curved shapes, a mass, and the = of what is typed
_THIRD_SPELLINGS = re.compile(r"symmetry\(|\b(?:ellipse|curve)\(|[( ]mass=| = ")

# How format 1 spells a problem
FIRST_KEYS = ("example", "k", "equation", "solution", "domain", "source", "boundary")
_SECOND_KEYS = (*FIRST_KEYS, "point_loads", "parameters")
_FIRST_EQUATIONS = ("poisson", "biharmonic")
_ONE_SHAPE = re.compile(r"(?:rectangle|disk|polygon)\([-+\d.e, ()]*\)")
_EDGE_NAME = re.compile(r"bottom|right|top|left|edge \d+")


def format_of(study: Study) -> int:
    """The oldest format that holds the study."""
    record = to_record(study.problem)
    if _needs_third(study, record):
        return 3
    has_options = study.task != Task(study.problem)
    if has_options or study.parameters or study.uses_later_settings:
        return 2
    return 1 if _has_first_spelling(record) else 2


def settings_in(version: int) -> tuple[str, ...]:
    """The settings that a runs file of this format has columns for."""
    return {1: FIRST_SETTINGS, 2: names_to_write()}.get(version, tuple(FIELDS))


def keys_in(version: int) -> tuple[str, ...]:
    """The keys of a problem that a runs file of this format has columns for."""
    return {1: FIRST_KEYS, 2: _SECOND_KEYS}.get(version, KEYS)


def _needs_third(study: Study, record: Mapping[str, str]) -> bool:
    values = study.values
    has_new_choice = any(not known.issuperset(values.get(name, ())) for name, known in _SECOND_CHOICES.items())
    has_new_setting = names_to_write(values) != names_to_write()
    has_derived_conditions = "solution" in record and "boundary" in record
    is_new_problem = (
        study.problem.kind != Kind.RELEASED or not set(record) <= set(_SECOND_KEYS) or has_derived_conditions
    )
    is_new_problem = is_new_problem or any(map(_THIRD_SPELLINGS.search, record.values()))
    is_new_problem = is_new_problem or any(
        "reaction" in probe or is_over_extent(probe) for _, probe in study.task.probes
    )
    is_new_problem = is_new_problem or has_tensor(study.problem.statement.equation)
    return has_new_choice or has_new_setting or is_new_problem or bool(study.task.measures or study.task.mode_probes)


def read_format(given: object) -> int:
    match = re.fullmatch(r"0*([1-9]\d{0,8})(?:[.,]0+)?", str(given).strip())
    if not match:
        raise InputError(f"The file's format must be 1, 2 or {NEWEST_FORMAT}, not {shown(given)}.")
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
