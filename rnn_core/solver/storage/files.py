"""`save` and `load`."""

import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.operators import IDENTITY
from rnn_core.problem.problem import Problem
from rnn_core.solver.modes import Modes
from rnn_core.solver.settings import METHODS
from rnn_core.solver.solution import Solution
from rnn_core.solver.storage import archive, records
from rnn_core.solver.stored import Record, array_of
from rnn_core.version import __version__

FORMAT = "RNN Lab"
_SAMPLES = 32  # values of û that a file holds, to check the solution that is rebuilt from it
_AGREEMENT = 1e-8  # of the largest sample
_ROUNDING = 1e-13  # of Σ|c|: huge coefficients cancel, and another processor rounds their sum differently


class FileError(InputError, OSError):
    """The system cannot read or write a file."""


class MissingFileError(FileError, FileNotFoundError):
    """The file, or its folder, does not exist."""


def save(value: Problem | Solution | Modes, path: str | os.PathLike[str]) -> None:
    """Write a problem, or a solution or modes with their problem and settings, to one file of text and plain arrays.

    The file is replaced in one step, so a failure leaves the old one whole. It holds no code: for a `Method` of your
    own it has the coefficients, and `load` needs the method again.

    >>> import pathlib, tempfile
    >>> from rnn_core import example, load, save, solve
    >>> solution = solve(example("1.1"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(solution, pathlib.Path(folder, "waves.rnn"))
    ...     again = load(pathlib.Path(folder, "waves.rnn"))
    >>> again(0.3, 0.4) == solution(0.3, 0.4)
    True
    """
    if not isinstance(value, Problem | Solution | Modes):
        raise InputError(f"save(value, path) takes a problem or a solution first, not {shown(value)}.")
    file = _path(path)
    try:
        archive.write({"format": FORMAT, "version": records.VERSION, "written_by": __version__} | _content(value), file)
    except InputError as error:
        raise InputError(f"{file} cannot be written. {error}") from None
    except OSError as error:
        raise _file_error(f"{file} cannot be written", error) from error


def _content(value: Problem | Solution | Modes) -> Record:
    if not records.has_record(records.stated_problem(value)):
        raise InputError("The problem has a part that no text spells, such as a subclass of your own. Pickle it.")
    if isinstance(value, Problem):
        return {"holds": "problem", "problem": records.problem_record(value)}
    if isinstance(value, Modes):
        return {"holds": "modes", **records.modes_record(value), "samples": _samples(value[-1])}
    method = value.settings.method
    if records.kind_of(value.fit) is None:
        raise InputError(
            f"The solution of the method {method} is a Python function, and a saved file holds no code. "
            "Keep its values with `export`, or pickle it."
        )
    return {"holds": "solution", **records.solution_record(value), "samples": _samples(value)}


def _samples(solution: Solution) -> Any:
    """(3, samples): x, y and û at some of the test points."""
    domain = solution.problem.domain
    points = domain.test_points()
    chosen = np.linspace(0, points.size - 1, _SAMPLES + 2).astype(int)[1:-1]
    x = points.flat(points.x)[chosen]
    y = points.flat(points.y)[chosen]
    return np.array([x, y, solution.apply(IDENTITY, domain.from_xy(x, y))])


def load(path: str | os.PathLike[str], method: str | None = None) -> Any:
    """The problem, solution or modes in a file that `save` wrote. No code from it runs, and nothing is solved.

    `method` is the `Method` of your own that made the solution, if one did. A file that is damaged, too large or
    from a newer version raises InputError.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from rnn_core import example, load, save
    >>> with TemporaryDirectory() as folder:
    ...     save(example("2.1"), Path(folder) / "plate.rnn")
    ...     load(Path(folder) / "plate.rnn") == example("2.1")
    True
    """
    file = _path(path)
    try:
        if file.exists() and not file.is_file():
            raise InputError("It is a folder or a device, and not a file.")
        stream = file.open("rb")
    except InputError as error:
        raise InputError(f"{file} cannot be loaded. {error}") from None
    except OSError as error:
        raise _file_error(f"{file} cannot be read", error) from error
    try:
        with stream, np.errstate(all="ignore"):
            return _rebuilt(_read(stream), method)
    except InputError as error:
        raise InputError(f"{file} cannot be loaded. {error}") from error
    except Exception as error:  # damage can show anywhere in the code that rebuilds a fit
        raise InputError(f"{file} is damaged: {_damage(error)}. Use another copy, or solve again.") from error


def _read(stream: BinaryIO) -> Record:
    start = stream.read(2)
    if not start:
        raise InputError("It is empty.")
    if start.startswith(b"\x80"):
        raise InputError("It looks like a pickle, which can run code. If you trust it, open it with pickle.load.")
    if start != b"PK":
        raise InputError("It is not a file that `save` wrote, or its start is damaged.")
    opened = archive.Archive(stream)
    if not isinstance(opened.text, dict) or opened.text.get("format") != FORMAT:
        raise InputError("It is not a file that `save` wrote.")
    records.check_version(opened.text.get("version"))
    return opened.record()


def _rebuilt(record: Record, method: str | None) -> Problem | Solution | Modes:
    if record["holds"] == "problem":
        return records.problem_from(record["problem"], checked=True)
    if record["holds"] == "modes":
        modes = records.modes_from(record)
        if not _has_samples(modes[-1], record["samples"]):
            raise ValueError("its modes no longer have the values that were saved with them")
        return modes
    if record["holds"] != "solution":
        raise records.NewerError(f"It holds {shown(record['holds'])}")

    name = record["settings"]["method"]
    if method is not None:
        if not isinstance(method, str) or str(method) != name:
            raise InputError(f"Its solution was made by the method {shown(name)}, and not by {shown(method)}.")
        record["settings"]["method"] = method
    elif name not in METHODS:
        raise InputError(
            f"Its solution was made by the method {shown(name)}, whose code is not in the file. "
            "Define that Method as it was, and call load(path, method=…)."
        )
    solution = records.solution_from(record)
    if not _has_samples(solution, record["samples"]):
        if type(solution.settings.method) is str:
            raise ValueError("its solution no longer has the values that were saved with it")
        raise InputError(f"The method {name} does not give the saved values. Its features have changed since.")
    return solution


def _has_samples(solution: Solution, samples: Any) -> bool:
    x, y, saved = array_of(samples, float, 3, _SAMPLES)
    found = solution.apply(IDENTITY, solution.problem.domain.from_xy(x, y))
    finite = np.isfinite(saved)
    tolerance = _AGREEMENT * abs(saved[finite]).max(initial=0) + _ROUNDING * abs(solution.coefficients).sum()
    return bool(np.isfinite(tolerance) and (abs(found - saved)[finite] <= tolerance).all())


def _damage(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"it lacks the entry {shown(error.args[0])}"
    if isinstance(error, zipfile.BadZipFile | EOFError):
        return "a checksum is wrong" if "CRC" in str(error) else "it is cut short, or its list of contents is broken"
    return str(error)[:200].rstrip(".") or type(error).__name__


def _file_error(what: str, error: OSError) -> FileError:
    kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
    return kind(f"{what}: {error.strerror or error}.")


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"The path must name a file, such as 'wall.rnn', not {shown(path)}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111, since that raises for a name such as ~wall.rnn
