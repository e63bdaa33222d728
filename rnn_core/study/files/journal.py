"""A runs file that grows as runs finish, and that a later command picks up wherever this one was stopped."""

import errno
import itertools
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from rnn_core.errors import InputError
from rnn_core.study.files.decoding import decode
from rnn_core.study.files.matching import matched_rows
from rnn_core.study.files.runs_csv import csv_header, csv_lines, runs_csv
from rnn_core.study.files.runs_reader import read_runs_csv
from rnn_core.study.run import OK, Row, Run
from rnn_core.study.study import Study

# Faults of the disk. Any other refusal to write comes of the path that was given.
DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@dataclass
class Journal:
    study: Study
    file: BinaryIO
    done: frozenset[Run]  # the runs that the file held when it was opened
    notes: list[str]
    saved: int = 0
    failed: int = 0
    warned: int = 0
    first_warning: str = ""

    def add(self, rows: Sequence[Row]) -> None:
        self.file.write(csv_lines(self.study, rows).encode())
        self.file.flush()
        self.count(rows)

    def count(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.saved += 1
            self.failed += row["status"] != OK
            self.warned += bool(row["warning"])
            self.first_warning = self.first_warning or row["warning"]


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
            _lock(stack, target)
            data = target.read_bytes() if target.exists() else b""
            rows, notes = _finished(data, study, path)
            notes += _repair(target, data, runs_csv(study, rows.values()).encode())
            file = stack.enter_context(target.open("ab"))
        except OSError as error:
            if error.errno in DISK_FAULTS:
                raise
            hint = " Is it open in a spreadsheet?" if isinstance(error, PermissionError) else ""
            raise InputError(f"Cannot write {path}: {error.strerror}.{hint}") from None
        journal = Journal(study, file, frozenset(rows), notes)
        journal.count(rows.values())
        yield journal
        os.fsync(file.fileno())


def _lock(stack: ExitStack, target: Path) -> None:
    """Hold the lock on a runs file until the stack closes."""
    cannot_lock = InputError(
        f"The disk that holds {target} cannot lock files, as happens on some network disks. Without a lock two "
        "commands could write the file at once. Name a file on a local disk, and copy it when the study is done."
    )
    try:
        stack.enter_context(FileLock(target.with_name(f".{target.name}.lock"), timeout=0))
    except Timeout:
        raise InputError(f"Another command is writing {target}. Wait for it, or name another file.") from None
    except NotImplementedError:  # how some versions of filelock report ENOSYS
        raise cannot_lock from None
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise cannot_lock from None
        raise


def _finished(data: bytes, study: Study, path: Path) -> tuple[dict[Run, Row], list[str]]:
    """The rows that the file holds, and notes on it."""
    if csv_header(study).encode().startswith(data):
        return {}, []
    try:
        return matched_rows(study, read_runs_csv(decode(data)))
    except InputError as error:
        raise InputError(f"{path} was left as it is. {error} To start afresh, name another file.") from None


def _repair(path: Path, data: bytes, wanted: bytes) -> list[str]:
    """Make the file hold exactly `wanted`, by steps that are each safe to interrupt."""
    if wanted.startswith(data):
        with path.open("ab") as file:
            file.write(wanted[len(data) :])
        return []
    if data.startswith(wanted) and b"\n" not in data[len(wanted) :]:
        os.truncate(path, len(wanted))
        return []
    # New rows would not match the file's encoding or columns, and it may hold the user's notes.
    backup = _write_anew(path, wanted)
    return [
        f"{path.name} was saved by another program, or has other columns than this study needs, and is written anew. "
        f"That copy is kept as {backup.name}."
    ]


def _write_anew(path: Path, wanted: bytes) -> Path:
    """Returns the copy of the old file. If that or the new one cannot be written whole, neither is left behind."""
    names = (Path(f"{path}.bak{number or ''}") for number in itertools.count())
    backup = next(name for name in names if not name.exists())
    fresh = Path(f"{backup}.new")
    try:
        shutil.copy2(path, fresh)
        fresh.replace(backup)
        with fresh.open("wb") as file:
            file.write(wanted)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, fresh)
        fresh.replace(path)
    except OSError:
        backup.unlink(missing_ok=True)
        fresh.unlink(missing_ok=True)
        raise
    return backup
