"""A runs file that grows as runs finish, and that a later command picks up wherever this one was stopped."""

import bisect
import itertools
import math
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from rnn_core.problem.errors import InputError
from rnn_core.solver.settings import Settings, to_text
from rnn_core.study.files.decoding import decode
from rnn_core.study.files.runs_csv import HEADER, csv_lines, read_runs_csv, runs_csv
from rnn_core.study.runs import OK, Row
from rnn_core.study.study import Study, settings_of

_ROUNDING = 1e-9  # a spreadsheet saves rm to about nine decimals


@dataclass
class Journal:
    study: Study
    file: BinaryIO
    done: frozenset[Settings]  # the runs that the file held when it was opened
    notes: list[str]
    saved: int
    failed: int

    def add(self, rows: list[Row]) -> None:
        self.file.write(csv_lines(self.study.problem, rows).encode())
        self.file.flush()
        self.saved += len(rows)
        self.failed += _failures(rows)


@contextmanager
def open_journal(path: Path, study: Study) -> Iterator[Journal]:
    """Hold the file for this study alone. A file that holds anything else is refused and left as it is."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Name a file, such as runs.csv.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it, or name another.")
    target = path.resolve()
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(target.with_name(f".{target.name}.lock"), timeout=0))
            data = target.read_bytes() if target.exists() else b""
            rows, notes = _rows(data, study, path)
            notes += _repair(target, data, runs_csv(study, rows.values()).encode())
            file = stack.enter_context(target.open("ab"))
        except Timeout:
            raise InputError(f"Another command is writing {path}. Wait for it, or name another file.") from None
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Is it open in a spreadsheet?") from None
        yield Journal(study, file, frozenset(rows), notes, len(rows), _failures(rows.values()))
        os.fsync(file.fileno())


def _failures(rows: Iterable[Row]) -> int:
    return sum(row["status"] != OK for row in rows)


def _rows(data: bytes, study: Study, path: Path) -> tuple[dict[Settings, Row], list[str]]:
    def refusal(reason: str) -> InputError:
        return InputError(f"{path} was left as it is. {reason} To start afresh, name another file.")

    if HEADER.encode().startswith(data):
        return {}, []
    try:
        runs = read_runs_csv(decode(data))
    except InputError as error:
        raise refusal(str(error)) from None
    if runs.problem not in (None, study.problem):
        raise refusal("It holds another study, of another problem.")
    allowed = {name: set(values) for name, values in study.values.items()}
    rms = sorted(allowed["rm"])
    rows: dict[Settings, Row] = {}
    for row in runs.rows.values():
        row["rm"] = _unrounded(row["rm"], rms)
        for name, values in allowed.items():
            if row[name] not in values:
                raise refusal(f"It holds another study: this one has no run with {name} = {to_text(name, row[name])}.")
        rows.setdefault(settings_of(row), row)
    return rows, list(runs.notes)


def _unrounded(rm: float, rms: list[float]) -> float:
    """The study's own value, if `rm` is that value rounded."""
    place = bisect.bisect(rms, rm)
    nearest = min(rms[max(place - 1, 0) : place + 1], key=lambda value: abs(value - rm))
    return nearest if math.isclose(nearest, rm, rel_tol=_ROUNDING, abs_tol=_ROUNDING) else rm


def _repair(path: Path, data: bytes, wanted: bytes) -> list[str]:
    """Make the file hold exactly `wanted`, by steps that are each safe to interrupt."""
    if wanted.startswith(data):
        with path.open("ab") as file:
            file.write(wanted[len(data) :])
        return []
    if data.startswith(wanted) and b"\n" not in data[len(wanted) :]:
        os.truncate(path, len(wanted))
        return []
    # Another program saved it. New rows would not match its encoding or columns, and it may hold the user's notes.
    names = (Path(f"{path}.bak{number or ''}") for number in itertools.count())
    backup = next(name for name in names if not name.exists())
    shutil.copy2(path, backup)
    fresh = Path(f"{backup}.new")
    with fresh.open("wb") as file:
        file.write(wanted)
        file.flush()
        os.fsync(file.fileno())
    shutil.copymode(path, fresh)
    fresh.replace(path)
    return [f"{path.name} was changed by another program, and is written anew. That copy is kept as {backup.name}."]
