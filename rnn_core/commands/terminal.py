"""What commands share: plain output, and study files from a path."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from rnn_core.errors import InputError
from rnn_core.solver.pause import on_progress
from rnn_core.study.files.opening import open_study
from rnn_core.study.study import Study

_STAND_INS = {"−": "-", "–": "-", "√": "sqrt", "×": "x", "±": "+-", "≤": "<=", "≥": ">=", "∂": "d", "∇": "grad"}


def plain_console(stderr: bool = False) -> Console:
    """Prints text as it is: `[x]` in a formula is not markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[None]:
    """On a terminal, a bar for a long step that reports its progress, such as training. It leaves nothing behind."""
    console = plain_console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=1.0, visible=False)
        with on_progress(lambda share, doing: progress.update(bar, completed=share, description=doing, visible=True)):
            yield


def print_whole(table: Table) -> None:
    """Rich would cut digits off to fit a narrow terminal."""
    console = plain_console()
    needed = console.measure(table, options=console.options.update_width(10_000)).maximum
    console.width = max(console.width, needed)
    console.print(table)


def print_in_any_encoding() -> None:
    """On Windows, output to a file or a pipe has a legacy code page. What it lacks is spelt in ASCII: Rm for Rₘ."""
    codecs.register_error("rnn-lab", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rnn-lab")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


def _stand_in(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if character.isupper() else letter.lower()
    plainer = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character) or plainer or "?"


def read_study(path: Path) -> Study:
    try:
        return open_study(path.read_bytes()).study
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
