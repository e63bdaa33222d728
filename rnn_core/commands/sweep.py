"""`rnn-lab sweep`: run a study into a runs file, from wherever it was last stopped."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from rnn_core.commands.options import MethodFiles
from rnn_core.commands.terminal import plain_console, read_study
from rnn_core.errors import InputError, whole
from rnn_core.solver.method_files import load_methods
from rnn_core.solver.methods import method_of
from rnn_core.study.cluster import Cluster
from rnn_core.study.executors import InProcess, Processes, Workers, WorkersError, most_workers, run_batches
from rnn_core.study.files.formats import format_of
from rnn_core.study.files.journal import DISK_FAULTS, Journal, open_journal

_RESUME = "Finished rows are saved: run the same command to resume."


def sweep(
    study: Annotated[Path, typer.Argument(help="A study file (TOML), or a runs file (CSV) to repeat.")],
    out: Annotated[Path, typer.Option(help="The runs file to write, or to resume.")],
    workers: Annotated[int | None, typer.Option(help="Use this many local processes.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="Use the Dask cluster at this address.")] = None,
    methods: MethodFiles = None,
) -> None:
    """Run a study, saving each row as it finishes."""
    if scheduler is not None and (workers is not None or not scheduler.strip()):
        raise InputError("Give --workers for local processes, or --scheduler with a cluster's address, but not both.")
    count = 1 if workers is None else whole("--workers", workers, 1, most_workers())
    for path in methods or ():
        load_methods(path)
    plan = read_study(study)
    console = plain_console(stderr=True)
    try:
        with _workers(count, scheduler, console) as pool, open_journal(out, plan) as journal:
            _run(journal, pool, console)
    except KeyboardInterrupt:
        console.print(f"Stopped. {_RESUME}")
        raise typer.Exit(130) from None
    except WorkersError as error:
        console.print(f"Error: {error}\n{_RESUME}")
        raise typer.Exit(1) from None
    except OSError as error:
        cause = f"Cannot write {out}: {error.strerror}." if error.errno in DISK_FAULTS else str(error)
        console.print(f"Error: {cause}\n{_RESUME}")
        raise typer.Exit(1) from None
    sentences = [f"{out} holds all {plan.count:,} runs, {journal.saved - len(journal.done):,} of them new."]
    if journal.failed:
        sentences.append(f"{journal.failed:,} failed: the status column says why.")
    if journal.warned and format_of(plan) == 1:  # which has no column for warnings
        sentences.append(f"{journal.warned:,} gave a warning, such as: {journal.first_warning}")
    elif journal.warned:
        sentences.append(f"{journal.warned:,} gave a warning: see that column.")
    print(" ".join(sentences))


@contextmanager
def _workers(count: int, scheduler: str | None, console: Console) -> Iterator[Workers]:
    if scheduler is not None:
        with closing(Cluster(scheduler, console.print)) as cluster:
            yield cluster
    elif count > 1:
        with closing(Processes(count)) as processes:
            yield processes
    else:
        yield InProcess()


def _run(journal: Journal, workers: Workers, console: Console) -> None:
    study = journal.study
    for note in journal.notes:
        console.print(note)
    _check_loaded(journal)
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
        task = progress.add_task("Solving", total=study.count, completed=journal.saved)
        for rows in run_batches(study.task, study.batches(journal.done), workers):
            journal.add(rows)
            progress.advance(task, len(rows))


def _check_loaded(journal: Journal) -> None:
    """Refuse to run a method that a runs file names and that is absent: its failed rows would count as done."""
    study = journal.study
    methods = study.values.get("method", ())
    done = Counter(run.value("method") for run in journal.done if run.settings)
    for method in methods:
        if method_of(method).family == "absent" and done[method] < study.count // len(methods):
            raise InputError(f"The method {method} is not loaded. Give the file that defines it to --methods.")
