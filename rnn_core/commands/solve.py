"""`rnn-lab solve`: one problem by each method, as a table or as JSON."""

import json
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from rich import box
from rich.table import Table

from rnn_core.commands.terminal import plain_console, print_whole, read_study
from rnn_core.problem.errors import InputError, shown
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import KEYS, domain_text, from_record, number_text, read_point, to_record
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS, Settings, from_text, settings_text, to_text
from rnn_core.solver.solution import MARGIN, Solution, exact_values
from rnn_core.solver.solution import solve as solved
from rnn_core.solver.tune import tune as tuned
from rnn_core.study.runs import OK, RESULTS
from rnn_core.study.values import read_values
from rnn_core.version import __version__

Point = tuple[float, float]
Result = dict[str, Any]

_HEADINGS = {"error": "Relative L2 error", "max_error": "Max error", "estimate": "Estimated error"}


def _text(description: str, metavar: str = "TEXT") -> Any:
    return typer.Option(help=description, metavar=metavar)


def _setting(name: str, description: str) -> Any:
    default = to_text(name, getattr(Settings, name))
    return typer.Option(f"--{name}", help=f"{description}  [default: {default}]", metavar="VALUE")


def solve(
    context: typer.Context,
    study: Annotated[Path | None, typer.Argument(help="A study file to take the problem and settings from.")] = None,
    example: Annotated[str | None, _text("One of the paper's examples, 1.1 to 2.6.  [default: 1.1]")] = None,
    k: Annotated[str | None, typer.Option("--k", help="The degree in Examples 1.3 and 2.4.", metavar="K")] = None,
    equation: Annotated[str | None, _text("poisson or biharmonic.")] = None,
    solution: Annotated[str | None, _text("An exact solution, such as 'x^2 sin(y)'.", "FORMULA")] = None,
    domain: Annotated[str | None, _text("rectangle(x0, x1, y0, y1), disk(x, y, radius) or polygon((x, y), …).")] = None,
    source: Annotated[str | None, _text("The source f, if there is no exact solution.", "FORMULA")] = None,
    boundary: Annotated[str | None, _text("Such as 'clamped' or 'top: dirichlet(1); left: neumann(0); …'.")] = None,
    method: Annotated[list[str] | None, _text("rnn, scaling or bp. May be repeated.  [default: all]")] = None,
    n: Annotated[str | None, _setting("n", "Collocation points a direction.")] = None,
    m: Annotated[str | None, _setting("m", "Neurons in the last layer.")] = None,
    init: Annotated[str | None, _setting("init", "uniform, or default for PyTorch's rule.")] = None,
    rm: Annotated[str | None, _setting("rm", "Uniform weights are drawn from [-rm, rm].")] = None,
    hidden: Annotated[str | None, _setting("hidden", "Widths of the earlier layers: 100x50, or none.")] = None,
    activation: Annotated[str | None, _setting("activation", "sin or tanh.")] = None,
    points: Annotated[str | None, _setting("points", "uniform, gauss or random.")] = None,
    solver: Annotated[str | None, _setting("solver", "qr or svd.")] = None,
    seed: Annotated[str | None, _setting("seed", "Fixes the weights, and random points.")] = None,
    corners: Annotated[str | None, _setting("corners", "on adds the corners' singular functions.")] = None,
    tolerance: Annotated[str | None, _setting("tolerance", FIELDS["tolerance"].help)] = None,
    max_patches: Annotated[str | None, _setting("max_patches", FIELDS["max_patches"].help)] = None,
    at: Annotated[list[str] | None, _text("Also print the solution at this point. May be repeated.", "X,Y")] = None,
    tune: Annotated[bool, typer.Option("--tune", help="Choose the method and the settings automatically.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
) -> None:
    """Solve one problem by each method, and compare them."""
    given = {name: text for name in (*KEYS, *FIELDS) if name != "method" and (text := context.params[name]) is not None}
    problem, settings = _problem(study, {key: given[key] for key in KEYS if key in given})
    changes = {name: from_text(name, given[name]) for name in FIELDS if name in given}
    places = [_place(problem, text) for text in at or ()]
    if tune and (method or changes):
        raise InputError(f"--tune chooses the settings itself. Leave out --{next(iter(changes), 'method')}, or --tune.")
    if tune:
        results = [_tuned(problem, places)]
    else:
        methods = read_values("method", ",".join(method)) if method else PAPER_METHODS
        results = [_attempt(problem, replace(settings, method=name, **changes), places) for name in methods]
    if all(result["status"] != OK for result in results):
        raise InputError(" ".join(dict.fromkeys(result["status"] for result in results)))
    if as_json:
        report = {"version": __version__, "problem": to_record(problem), "results": results}
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        _print_table(problem, results, places)


def _problem(path: Path | None, record: Mapping[str, str]) -> tuple[Problem, Settings]:
    if path is None:
        return from_record(record or {"example": "1.1"}), Settings()
    if record:
        raise InputError(f"The study file gives the problem. Leave out --{next(iter(record))}, or the file.")
    study = read_study(path)
    return study.problem, next(study.runs())


def _place(problem: Problem, text: str) -> Point:
    x, y = read_point(text, "--at")
    point = problem.domain.from_xy(np.asarray(x), np.asarray(y))
    if not problem.domain.covers(point.s, point.t, MARGIN):
        raise InputError(f"--at {shown(text)} lies outside the domain, {domain_text(problem.domain)}.")
    return x, y


def _tuned(problem: Problem, places: Sequence[Point]) -> Result:
    start, console = time.perf_counter(), plain_console(stderr=True)
    with console.status("Tuning") as status:
        best = tuned(problem, progress=lambda step: status.update(f"Tuning: residual {step.residual:.1e}"))
    seconds = time.perf_counter() - start
    return _result(best, places) | {"seconds": seconds}


def _attempt(problem: Problem, settings: Settings, places: Sequence[Point]) -> Result:
    try:
        return _result(solved(problem, settings), places)
    except InputError as error:
        return asdict(settings) | dict.fromkeys(RESULTS) | {"status": str(error), "at": []}


def _result(solution: Solution, places: Sequence[Point]) -> Result:
    exact = exact_values(solution.problem)
    figures = {
        "error": solution.error,
        "max_error": None if exact is None else abs(solution.values - exact).max(),
        "estimate": solution.estimate if exact is None else None,
        "residual": solution.residual,
        "seconds": solution.seconds,
    }
    values = [{"x": x, "y": y, "u": _finite(solution(x, y))} for x, y in places]
    return asdict(solution.settings) | {name: _finite(figures[name]) for name in RESULTS} | {"status": OK, "at": values}


def _finite(value: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def _print_table(problem: Problem, results: Sequence[Result], places: Sequence[Point]) -> None:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    metrics = ["estimate"] if problem.exact is None else ["error", "max_error"]
    table = Table("Method", box=box.SIMPLE_HEAD)
    at = (f"u({number_text(x)}, {number_text(y)})" for x, y in places)
    for heading in (*(_HEADINGS[metric] for metric in metrics), "Time (s)", *at):
        table.add_column(heading, justify="right")
    for result in results:
        errors = (cell(result[metric], ".2e") for metric in metrics)
        values = (cell(place["u"], ".12g") for place in result["at"])
        table.add_row(METHODS[result["method"]], *errors, cell(result["seconds"], ".3f"), *values)
    console = plain_console()
    texts = settings_text(Settings(**{name: results[0][name] for name in FIELDS}))
    console.print("Problem: ", "; ".join(f"{key} {text}" for key, text in to_record(problem).items()))
    console.print("Settings:", " ".join(f"--{name} {text}" for name, text in texts.items() if name != "method"))
    print_whole(table)
    for result in results:
        if result["status"] != OK:
            console.print(f"{METHODS[result['method']]}: {result['status']}")
