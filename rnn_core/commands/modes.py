"""`rnn-lab modes`: the lowest eigenvalues and frequencies of one problem, as a table or as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Table

from rnn_core.commands.options import SETTING_FLAGS, flag, with_text_flags
from rnn_core.commands.request import Flags, stated_by
from rnn_core.commands.solve import check_save_target
from rnn_core.commands.terminal import plain_console, print_whole, progress_bar
from rnn_core.errors import InputError
from rnn_core.exports.field_files import RESOLUTION, check_target, export
from rnn_core.problem.records import to_record
from rnn_core.solver.methods import settings_read_by
from rnn_core.solver.modes import MOST_MODES, Modes, find_modes
from rnn_core.solver.modes.result import HEADINGS
from rnn_core.solver.settings import Settings, from_text
from rnn_core.solver.storage.files import save
from rnn_core.study.modes import settings_for_modes
from rnn_core.study.study import Study
from rnn_core.version import __version__

_READ = tuple(name for name in SETTING_FLAGS if name in settings_read_by(["patches"]))


def _option(name: str, metavar: str, description: str) -> Any:
    return typer.Option(name, metavar=metavar, help=description)


def modes(
    study: Annotated[Path | None, typer.Argument(help="A study file to take the problem from.")] = None,
    parameter: Annotated[
        list[str] | None, _option("--parameter", "NAME=VALUE", "Declares or sets one. May be repeated.")
    ] = None,
    count: Annotated[int, _option("--count", "NUMBER", f"How many modes, up to {MOST_MODES}.")] = 6,
    export_to: Annotated[
        Path | None, _option("--export", "FILE", "Write the modes as fields to a .vtu, .csv or .npz file.")
    ] = None,
    resolution: Annotated[
        int | None, _option("--resolution", "CELLS", f"Across the domain, in --export.  [default: {RESOLUTION}]")
    ] = None,
    save_to: Annotated[
        Path | None, _option("--save", "FILE", "Save the modes whole, for rnn_core.load, as in drum.rnn.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
    **texts: str | None,
) -> None:
    """Find the lowest eigenvalues and natural frequencies of one problem. Its source and edge data count as zero."""
    given = {name: text for name, text in texts.items() if text is not None}
    if "equation" in given and "solution" not in given:
        given.setdefault("source", "0")
    stated, problem = stated_by(Flags(study, given, parameter or (), (), (), (), False, None))
    settings = _settings(stated, given)
    if export_to is None and resolution is not None:
        raise InputError("--resolution belongs to --export. Name a file, as in --export modes.vtu, or leave it out.")
    resolution = RESOLUTION if resolution is None else resolution
    if export_to is not None:
        check_target(export_to, resolution)
    if save_to is not None:
        check_save_target(save_to, [study, export_to])

    with progress_bar():
        found = find_modes(problem, count, settings)
    (_print_json if as_json else _print_table)(found)
    console = plain_console(stderr=True)
    for sentence in found.warnings:
        console.print(f"Warning: {sentence}")
    if export_to is not None:
        export(found, export_to, resolution)
        console.print(f"{export_to} holds the modes.")
    if save_to is not None:
        save(found, save_to)
        console.print(f"{save_to} holds the modes.")


modes = with_text_flags(modes, _READ)


def _settings(study: Study, given: Mapping[str, str]) -> Settings:
    changes: dict[str, Any] = {name: from_text(name, given[name]) for name in _READ if name in given}
    return replace(settings_for_modes(study.task, next(study.runs()).settings), **changes)


def _print_table(found: Modes) -> None:
    table = Table(box=box.SIMPLE_HEAD)
    for heading in HEADINGS:
        table.add_column(heading, justify="right")
    for row in found.table():
        table.add_row(*row)
    console = plain_console()
    console.print("Problem: ", "; ".join(f"{key} {text}" for key, text in to_record(found.problem).items()))
    console.print("Settings:", " ".join(f"{flag(name)} {getattr(found.settings, name):g}" for name in _READ))
    print_whole(table)


def _print_json(found: Modes) -> None:
    """A mode of negative eigenvalue has the frequency null."""
    entries = []
    for index, (value, frequency) in enumerate(zip(found.values.tolist(), found.frequencies.tolist(), strict=True)):
        entry = {"mode": index + 1, "eigenvalue": value, "frequency": None if math.isnan(frequency) else frequency}
        entries.append(entry | {"estimate": float(found.estimate[index])})
    report = {
        "version": __version__,
        "problem": to_record(found.problem),
        "settings": {name: getattr(found.settings, name) for name in _READ},
        "modes": entries,
        "seconds": found.seconds,
        "warning": " ".join(found.warnings),
    }
    print(json.dumps(report, indent=2, allow_nan=False))
