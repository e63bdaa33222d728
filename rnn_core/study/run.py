"""A run, which is parameters plus settings, and the names of the columns in its row."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS, Settings

# What a run gave, by column: each setting, each parameter, RESULTS, each measure, each probe, "status" and "warning".
# Besides, "blank" names the settings that tables leave empty in this row. A probe that was estimated has its
# error under `estimate_column`, and in "spelt", by its name, the digits that this error supports.
Row = dict[str, Any]
Parameters = tuple[tuple[str, Any], ...]  # names with their values

RESULTS = ("error", "max_error", "estimate", "residual", "seconds")
OK = "ok"  # any other status is the reason why the run failed

PARAMETER_PREFIX = "param_"
PROBE_PREFIX = "probe_"


@dataclass(frozen=True)
class Run:
    """One solve of a study.

    settings: None if tuning is to choose them.
    parameters: the name and value of each parameter that the study sets. The problem gives the others.
    """

    settings: Settings | None
    parameters: Parameters = ()

    def __post_init__(self) -> None:
        if self.parameters:  # equal runs must be equal in whatever order their parameters were given
            object.__setattr__(self, "parameters", tuple(sorted(self.parameters)))

    def value(self, column: str) -> Any:
        """The value of a setting, or of a parameter by the name of its column."""
        if name := parameter_of(column):
            return dict(self.parameters)[name]
        return getattr(self.settings, column)


@lru_cache(maxsize=64)
def blank_settings(method: str | None) -> tuple[str, ...]:
    """The settings that a row of this method leaves empty, because the method ignores them.

    The paper's methods show every setting that is not optional, as programs and files of format 1 expect.
    """
    if method is None:  # a tuned run that failed
        return ()
    entry = method_of(method)
    ignored = [name for name in FIELDS if name != "method" and name not in entry.reads]
    return tuple(name for name in ignored if FIELDS[name].optional or not entry.is_one_network)


def parameter_column(name: str) -> str:
    return PARAMETER_PREFIX + name


def probe_column(name: str) -> str:
    return PROBE_PREFIX + name


def estimate_column(probe: str) -> str:
    """That of a probe's own estimated error, in the probe's units."""
    return f"estimate_{probe}"


def parameter_of(column: str) -> str | None:
    """The parameter that a column holds, if it holds one."""
    return column.removeprefix(PARAMETER_PREFIX) if column.startswith(PARAMETER_PREFIX) else None


def probe_of(column: str) -> str | None:
    return column.removeprefix(PROBE_PREFIX) if column.startswith(PROBE_PREFIX) else None


def column_label(column: str) -> str:
    """What people call a setting, a parameter or a probe. The last two are the user's own text."""
    if column in FIELDS:
        return FIELDS[column].label
    return parameter_of(column) or probe_of(column) or column


def settings_of(row: Row) -> Settings:
    """A table may lack the column of a later setting, which then has its default."""
    return Settings(**{name: row[name] for name in FIELDS if name in row})


def run_of(row: Row, tuned: bool = False) -> Run:
    """The run that gave this row. The settings in a tuned row are a result, and no part of its run."""
    parameters = []
    for column, value in row.items():
        if name := parameter_of(column):
            parameters.append((name, value))
    return Run(None if tuned else settings_of(row), tuple(parameters))
