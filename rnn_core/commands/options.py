"""The flags of the problem's keys and of the settings. Those of the settings are made from their one table."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from rnn_core.solver.settings import FIELDS, Field, to_text

Command = TypeVar("Command", bound=Callable[..., None])

# Each key of a record, with the name of its value in the help, and its help. --parameter gives `parameters`.
PROBLEM_FLAGS = {
    "example": ("NAME", "One of the paper's examples, 1.1 to 2.6.  [default: 1.1]"),
    "k": ("K", "The degree in Examples 1.3 and 2.4."),
    "equation": ("TEXT", "poisson, biharmonic, elliptic(diffusion=…), plate(rigidity=…), or typed: 'u_t = u_xx'."),
    "solution": ("FORMULA", "An exact solution, such as 'x^2 sin(y)'."),
    "domain": (
        "TEXT",
        "rectangle(x0, x1, y0, y1), disk(x, y, radius), polygon((x, y), …), ellipse(x, y, a, b) or "
        "curve(x(s), y(s)), joined by -, | or &. Or interval(a, b).",
    ),
    "source": ("FORMULA", "The source f, if there is no exact solution."),
    "boundary": ("TEXT", "Such as 'clamped', 'periodic' or 'top: u_n + u^4 = 2; rest: neumann(0)'."),
    "point_loads": ("TEXT", "Such as '(0.5, 0.5): 1; (0.2, 0.7): -2'."),
    "line_loads": ("TEXT", "Per unit length, such as '(0.2, 0.5) to (0.8, 0.5): 1'."),
    "supports": ("TEXT", "The posts under a plate, such as '(0, 0); (1, 0); (0, 1)'."),
    "axisymmetric": ("true|false", "Whether the domain is the section of a body of revolution, with x as the radius."),
    "initial": ("FORMULA", "u at t = 0, or the pair '(u, u_t)'. For a steady nonlinear problem, the first guess."),
    "until": ("TIME", "The last time, if the problem depends on time."),
}
SETTING_FLAGS = tuple(name for name in FIELDS if name != "method")  # --method may be repeated, and has its own flag


MethodFiles = Annotated[
    list[Path] | None,
    typer.Option("--methods", metavar="FILE", help="Run this Python file, and offer its Methods. May be repeated."),
]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_text_flags(command: Command, settings: Sequence[str] = SETTING_FLAGS) -> Command:
    """Give a command these flags, after its first argument. Their text, or None, arrives in its `**` argument."""
    added = [_flag_parameter(key, *described) for key, described in PROBLEM_FLAGS.items()]
    for name in settings:
        entry = FIELDS[name]
        added.append(_flag_parameter(name, _metavar(entry), f"{entry.help}  [default: {to_text(name, entry.default)}]"))
    first, *others, _ = inspect.signature(command).parameters.values()
    parameters = [first, *added, *(other.replace(kind=other.KEYWORD_ONLY) for other in others)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _metavar(entry: Field) -> str:
    if entry.kind == "formula":
        return "NAME|FORMULA"
    return "|".join(entry.choices) or ("WIDTHS" if entry.kind == "layers" else "NUMBER")


def _flag_parameter(name: str, metavar: str, description: str) -> inspect.Parameter:
    annotation: Any = Annotated[str | None, typer.Option(flag(name), help=description, metavar=metavar)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
