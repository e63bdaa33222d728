"""`rnn-lab reproduce`: the paper's tables, computed and printed beside the published figures."""

import math
import re
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer
from rich import box
from rich.progress import track
from rich.table import Table
from rich.text import Text

from rnn_core.commands.terminal import plain_console, print_whole
from rnn_core.errors import InputError, shown, whole
from rnn_core.paper import tables as paper
from rnn_core.paper.files import csv_text
from rnn_core.solver.settings import Settings, from_text
from rnn_core.study.files.journal import DISK_FAULTS
from rnn_core.study.rows import run_batch
from rnn_core.study.run import OK

MAX_SEEDS = 100


def reproduce(
    solver: Annotated[str, typer.Option(help="qr (damped), or svd (truncated), which is nearest the paper.")] = (
        Settings.solver
    ),
    seeds: Annotated[int, typer.Option(help="Take the median over this many seeds, from 0.")] = len(paper.SEEDS),
    tables: Annotated[str, typer.Option(help="Which tables, such as 3 or 1,2,8.")] = "all",
    out: Annotated[Path | None, typer.Option(help="Write a row for each cell to this CSV file.")] = None,
) -> None:
    """Compute the paper's tables and print them beside the published errors."""
    numbers = _table_numbers(tables)
    work = paper.plan(numbers, from_text("solver", solver), range(whole("--seeds", seeds, 1, MAX_SEEDS)))
    if out is not None:
        _check_writable(out)  # a bad path is refused before the work, not after it
    steps = track(work, "Solving", console=plain_console(stderr=True), transient=True)
    cells = paper.compare((task, run_batch(task, batch)) for task, batch in steps)
    for number in numbers:
        print_whole(_table(cells, number))
    console = plain_console()
    if cells["misprint"].any():
        console.print(f"* {paper.MISPRINT}")
    failures = cells.loc[cells["status"] != OK, "status"]
    for reason, count in failures.value_counts().items():
        console.print(f"Failed in {count} cells: {reason}")
    shares = paper.agreement(cells)
    console.print(f"{shares.within:.1%} of {shares.cells} cells are within a factor of {paper.FACTOR} of the paper.")
    console.print(f"{shares.no_worse:.1%} are no worse than {paper.FACTOR} times the published error.")
    console.print(f"{shares.better:.1%} are more than {paper.FACTOR} times smaller.")
    if out is not None:
        out.write_text(csv_text(cells, numbers), encoding="utf-8")
    if not failures.empty:
        raise typer.Exit(1)


def _table_numbers(text: str) -> list[int]:
    if text.strip().lower() == "all":
        return list(paper.TABLES)
    known = {str(number): number for number in paper.TABLES}
    parts = re.findall(r"[^\s,]+", text)
    if not parts or any(part not in known for part in parts):
        raise InputError(f"--tables takes all, or numbers from 1 to {len(known)} such as 1,2,8, not {shown(text)}.")
    return sorted({known[part] for part in parts})


def _check_writable(path: Path) -> None:
    try:
        path.open("a").close()
    except OSError as error:
        if error.errno in DISK_FAULTS:
            raise
        raise InputError(f"Cannot write {shown(str(path))}: {error.strerror}. Choose another --out.") from None


def _table(cells: pd.DataFrame, number: int) -> Table:
    """Each of our rows, with the paper's below it."""
    ours, theirs, misprints = (paper.layout(cells, number, column) for column in ("ours", "published", "misprint"))
    table = Table(title=f"Table {number}: {paper.TABLES[number]}", box=box.SIMPLE_HEAD, collapse_padding=True)
    for heading in (*map(str, ours.index.names), "", *(f"{ours.columns.name}={value}" for value in ours.columns)):
        table.add_column(heading, no_wrap=True)
    for labels, mine, printed, wrong in zip(ours.index, ours.values, theirs.values, misprints.values, strict=True):
        table.add_row(*map(str, labels), "ours", *map(_coloured, mine, printed))
        table.add_row("", "", "paper*" if wrong.any() else "paper", *(f"{e:.2e}" for e in printed), style="dim")
    return table


def _coloured(error: float, published: float) -> Text:
    if math.isnan(error):
        return Text("failed", "red")
    ratio = error / published
    return Text(f"{error:.2e}", "red" if ratio > paper.FACTOR else "green" if ratio < 1 / paper.FACTOR else "")
