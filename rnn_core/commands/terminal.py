"""What commands share: plain output, and study files from a path."""

from pathlib import Path

from rich.console import Console
from rich.table import Table

from rnn_core.problem.errors import InputError
from rnn_core.study.files.opening import open_study
from rnn_core.study.study import Study


def plain_console(stderr: bool = False) -> Console:
    """Prints text as it is: `[x]` in a formula is not markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_whole(table: Table) -> None:
    """Rich would cut digits off to fit a narrow terminal."""
    console = plain_console()
    console.width = max(console.width, console.measure(table, options=console.options.update_width(10_000)).maximum)
    console.print(table)


def read_study(path: Path) -> Study:
    try:
        return open_study(path.read_bytes()).study
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
