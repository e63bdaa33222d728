"""`rnn-lab solve`: one problem by each method, as a table or as JSON."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from rnn_core.commands.options import MethodFiles, with_text_flags
from rnn_core.commands.request import Flags, Request, request_of
from rnn_core.commands.results import Result, print_json, print_table
from rnn_core.commands.terminal import plain_console, progress_bar
from rnn_core.errors import InputError
from rnn_core.exports.field_files import RESOLUTION, check_target, export
from rnn_core.solver.method_files import load_methods
from rnn_core.solver.modes import TOLERANCE
from rnn_core.solver.settings import METHODS, Settings
from rnn_core.solver.solution import POOR, solve_together
from rnn_core.solver.storage.files import save
from rnn_core.solver.tune import search
from rnn_core.study.measures import MEASURES
from rnn_core.study.rows import failed_row, modes_row, solved_row, tuned_row
from rnn_core.study.run import OK, Run
from rnn_core.study.task import Tuning


def _option(name: str, metavar: str, description: str) -> Any:
    return typer.Option(name, metavar=metavar, help=description)


@with_text_flags
def solve(
    study: Annotated[Path | None, typer.Argument(help="A study file to take the problem and settings from.")] = None,
    parameter: Annotated[
        list[str] | None, _option("--parameter", "NAME=VALUE", "Declares or sets one. May be repeated.")
    ] = None,
    method: Annotated[
        list[str] | None, _option("--method", "|".join(METHODS), "May be repeated.  [default: the paper's three]")
    ] = None,
    methods: MethodFiles = None,
    at: Annotated[
        list[str] | None, _option("--at", "X,Y", "Also print u there, as in 1,0 or 0.5,t=1. May be repeated.")
    ] = None,
    probe: Annotated[
        list[str] | None, _option("--probe", "[NAME=]PROBE", "Such as u_x(1, 0), flux(left) or max. May be repeated.")
    ] = None,
    measure: Annotated[
        list[str] | None, typer.Option("--measure", "--measures", metavar="|".join(MEASURES), help="May be repeated.")
    ] = None,
    tune: Annotated[bool, typer.Option("--tune", help="Choose the method and the settings automatically.")] = False,
    time_budget: Annotated[float | None, _option("--time-budget", "SECONDS", "The time that --tune may take.")] = None,
    export_to: Annotated[
        Path | None, _option("--export", "FILE", "Write the best solution to a .vtu, .pvd, .csv or .npz file.")
    ] = None,
    resolution: Annotated[
        int | None, _option("--resolution", "CELLS", f"Across the domain, in --export.  [default: {RESOLUTION}]")
    ] = None,
    save_to: Annotated[
        Path | None, _option("--save", "FILE", "Save the best solution whole, for rnn_core.load, as in wall.rnn.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
    **texts: str | None,
) -> None:
    """Solve one problem by each method, and compare them."""
    given = {name: text for name, text in texts.items() if text is not None}
    for path in methods or ():
        load_methods(path)
    flags = Flags(study, given, parameter or (), method or (), at or (), probe or (), tune, time_budget, measure or ())
    request = request_of(flags)
    if export_to is None and resolution is not None:
        raise InputError("--resolution belongs to --export. Name a file, as in --export u.vtu, or leave it out.")
    resolution = RESOLUTION if resolution is None else resolution
    if export_to is not None:
        check_target(export_to, resolution)
    if save_to is not None:
        check_save_target(save_to, [study, export_to, *(methods or ())])

    if request.task.is_about_modes and not (request.places or export_to or save_to):
        results = _of_modes(request)
    else:
        results = [_attempt(request, settings) for settings in request.runs] or [_tuned(request)]
    best = _best(results)
    if best.row["status"] != OK:
        raise InputError(" ".join(dict.fromkeys(result.row["status"] for result in results)))
    if request.runs and best.row["estimate"] > POOR:
        best.row["warning"] += " Try --tune."

    (print_json if as_json else print_table)(request, results)
    console = plain_console(stderr=True)
    for result in results:
        if result.row["warning"]:
            console.print(f"Warning: {METHODS[result.row['method']]}: {result.row['warning']}")
    if best.solution is None:
        return
    if export_to is not None:
        export(best.solution, export_to, resolution)
        console.print(f"{export_to} holds the solution by {METHODS[best.row['method']]}.")
    if save_to is not None:
        save(best.solution, save_to)
        console.print(f"{save_to} holds the solution by {METHODS[best.row['method']]}.")


def check_save_target(path: Path, others: Sequence[Path | None]) -> None:
    """Before the solve, which may be long. `others` are the command's other files."""
    if path.is_dir():
        raise InputError(f"--save: {path} is a folder. Give the name of a file, such as wall.rnn.")
    if not path.expanduser().parent.is_dir():
        raise InputError(f"--save: the folder {path.parent} does not exist. Create it, or name another.")
    if any(other is not None and other.resolve() == path.resolve() for other in others):
        raise InputError(f"--save would overwrite {path}, which this command also uses. Name another file.")


def _attempt(request: Request, settings: Settings) -> Result:
    try:
        with progress_bar():
            (solution,) = solve_together(request.problem, [settings])
        return Result(solved_row(request.task, solution), solution)
    except InputError as error:
        return Result(failed_row(Run(settings), str(error)), None)


def _of_modes(request: Request) -> list[Result]:
    """Without a static solution, which a plate that nothing holds does not have."""
    task = request.task if request.runs else replace(request.task, tuning=Tuning(request.tolerance or TOLERANCE))
    with progress_bar():
        return [Result(modes_row(task, Run(settings)), None) for settings in request.runs or [None]]  # type: ignore[list-item]


def _tuned(request: Request) -> Result:
    """Its time is that of the whole search."""
    start = time.perf_counter()
    with plain_console(stderr=True).status("Tuning") as status:
        solution = search(
            request.problem,
            request.tolerance,
            request.time_budget,
            progress=lambda step: status.update(f"Tuning: residual {step.residual:.1e}"),
        )
    seconds = time.perf_counter() - start
    return Result(tuned_row(request.task, solution, request.tolerance) | {"seconds": seconds}, solution)


def _best(results: Sequence[Result]) -> Result:
    """The one with the least error, or else the least estimate, or else the least residual."""

    def rank(result: Result) -> float:
        figures = (result.row[metric] for metric in ("error", "estimate", "residual"))
        return next((figure for figure in figures if not math.isnan(figure)), math.inf)

    return min(results, key=rank)
