"""The settings of one solve: the one table that describes them, their checks, and their spelling as text."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rnn_core.errors import InputError, real, shown, unknown, whole
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.solver.activations import OFFERED, checked_activation
from rnn_core.solver.methods import LABELS, NETWORK_SETTINGS, ROWS, checked_method, method_of

MAX_DEPTH = 32


@dataclass(frozen=True)
class Field:
    """One setting. Controls, flags, links and files are all made from these entries.

    kind: a "choice" among `choices`, a "whole" number within `bounds`, a "real" number above the lower bound and up to
        the upper (or at the lower, if that is its default), "layers", a tuple of whole widths within `bounds`, or a
        "formula" in z, for which `choices` are the usual names.
    default: also what a stored file or pickle means if it lacks the setting, so it must never change.
    optional: links, files and tables leave it out while it has its default. Every new setting is optional, so that
        what does not use it is written as it was before the setting existed.
    """

    name: str
    label: str
    kind: Literal["choice", "whole", "real", "layers", "formula"]
    default: Any
    help: str
    bounds: tuple[Any, Any] = (None, None)
    choices: Mapping[str, str] = field(default_factory=dict)  # each value, with the name that people see
    optional: bool = False


_ENTRIES = (
    Field(
        "method",
        "Method",
        "choice",
        "bp",
        "RNN-Scaling weights the boundary rows more, RNN-BP builds the boundary data in exactly, "
        "and RNN-Patches refines a tree of small networks.",
        choices=LABELS,
    ),
    Field("n", "N", "whole", 32, "Collocation points a direction. RNN-Patches has as many in each patch.", (2, 10_000)),
    Field("m", "M", "whole", 300, "Neurons in the last layer. RNN-Patches has as many in each patch.", (1, 20_000)),
    Field(
        "init",
        "Initialization",
        "choice",
        "uniform",
        "Weights and biases are uniform on ±Rₘ, uniform on ±1/√(inputs) by PyTorch's rule, "
        "or normal with the deviation Rₘ.",
        choices={"uniform": "Uniform", "default": "PyTorch default", "normal": "Normal"},
    ),
    Field("rm", "Rₘ", "real", 1.0, "The bound on the random weights. A larger one gives shorter waves.", (0.0, 1000.0)),
    Field(
        "hidden",
        "Hidden layers",
        "layers",
        (100,),
        "Widths of the layers before the last, such as 100 or 100x100, or none.",
        (1, 5000),
    ),
    Field(
        "activation",
        "Activation",
        "formula",
        "sin",
        "The function that each neuron applies: a usual one, or any formula in z. The paper uses sin.",
        choices=OFFERED,
    ),
    Field(
        "points",
        "Points",
        "choice",
        "uniform",
        "The paper's grid, weighted Gauss points, or random points.",
        choices={"uniform": "Uniform", "gauss": "Gauss", "random": "Random"},
    ),
    Field(
        "solver",
        "Solver",
        "choice",
        "qr",
        "Damped QR is faster, and mostly more accurate. The truncated SVD gives the paper's tables.",
        choices={"qr": "Damped QR", "svd": "Truncated SVD"},
    ),
    Field("seed", "Seed", "whole", 0, "A whole number that fixes the random weights.", (-(2**63), 2**63 - 1)),
    Field(
        "corners",
        "Corner modes",
        "choice",
        "off",
        "Our extension: add each corner's singular functions to the neurons of RNN and RNN-Scaling.",
        choices={"off": "Off", "on": "On"},
    ),
    Field("tolerance", "Tolerance", "real", 1e-10, "RNN-Patches refines until its residual is this small.", (0.0, 1.0)),
    Field("max_patches", "Most patches", "whole", 2000, "RNN-Patches stops refining at this many.", (1, 100_000)),
    Field(
        "ridge",
        "Ridge",
        "real",
        0.0,
        "Adds this times the squared norm of the coefficients to the squared residual.",
        (0.0, 1e30),
        optional=True,
    ),
    Field(
        "boundary_weight",
        "Boundary weight",
        "real",
        1.0,
        "Multiplies the method's own weight of each boundary row. RNN-BP has no such rows.",
        (0.0, 1e30),
        optional=True,
    ),
    Field("degree", "Degree", "whole", 4, "The polynomial degree of the finite elements.", (1, 5), optional=True),
    Field(
        "steps",
        "Training steps",
        "whole",
        1000,
        "Steps of a PINN: a fifth by Adam, and then the rest by L-BFGS.",
        (1, 1_000_000),
        optional=True,
    ),
)
FIELDS = {entry.name: entry for entry in _ENTRIES}
METHODS = LABELS
PAPER_METHODS = ROWS


@dataclass(frozen=True)
class Settings:
    """How to solve. docs/methods.md explains each choice.

    method: "rnn", "scaling", "bp", "patches", a baseline, or a `Method` of your own.
    n, m: collocation points a direction, and neurons in the last layer. With "patches", both are for each patch.
    init, rm: "uniform" draws weights and biases from [-rm, rm], and "normal" with the standard deviation rm.
        "default" draws them from ±1/√fan_in, and ignores rm.
    hidden: widths of the layers before the last; () is a single layer.
    activation: "sin", "tanh", "sigmoid", "gaussian", "swish", "softplus", or a formula in z such as "exp(-z^2)".
    points: "uniform" (the paper's), "gauss" (weighted) or "random".
    solver: "qr" (damped) or "svd" (truncated, which gives the paper's tables).
    seed: fixes the weights, and random points.
    corners: "on" adds each corner's singular functions to the neurons. It is our extension; RNN-BP ignores it.
    tolerance, max_patches: where "patches" stops refining. Of the other settings it reads n, m, rm and seed.
    ridge: adds ridge · ‖c‖² to the squared residual, for the coefficients c.
    boundary_weight: multiplies the method's own weight of each boundary row.
    degree, steps: the degree of finite elements, and the training steps of a PINN.

    >>> from dataclasses import replace
    >>> from rnn_core import Settings
    >>> one_layer = Settings("scaling", m=200, hidden=(), activation="exp(-z^2)")
    >>> replace(one_layer, m=400).m
    400
    """

    # A pickle that lacks a field reads the class's default.
    method: str = FIELDS["method"].default
    n: int = FIELDS["n"].default
    m: int = FIELDS["m"].default
    init: str = FIELDS["init"].default
    rm: float = FIELDS["rm"].default
    hidden: tuple[int, ...] = FIELDS["hidden"].default
    activation: str = FIELDS["activation"].default
    points: str = FIELDS["points"].default
    solver: str = FIELDS["solver"].default
    seed: int = FIELDS["seed"].default
    corners: str = FIELDS["corners"].default
    tolerance: float = FIELDS["tolerance"].default
    max_patches: int = FIELDS["max_patches"].default
    ridge: float = FIELDS["ridge"].default
    boundary_weight: float = FIELDS["boundary_weight"].default
    degree: int = FIELDS["degree"].default
    steps: int = FIELDS["steps"].default

    def __post_init__(self) -> None:
        for name in FIELDS:
            value = getattr(self, name)
            # A sweep's row leaves empty what its method ignores, and must still give its settings back.
            if name != "method" and _is_missing(value) and name not in method_of(self.method).reads:
                value = FIELDS[name].default
            object.__setattr__(self, name, checked(name, value))

    def __repr__(self) -> str:
        arguments = [f"{name}={getattr(self, name)!r}" for name in names_to_write([self])]
        return f"Settings({', '.join(arguments)})"


def _is_missing(value: object) -> bool:
    """Whether it is an empty cell of a pandas table: None, NaN or NA."""
    return value is None or (isinstance(value, float) and math.isnan(value)) or type(value).__name__ == "NAType"


def for_method(settings: Settings, method: str) -> Settings:
    """The settings with this method, and with the defaults of those that it does not read.

    The paper's methods keep all of each other's settings, so that they still share their work.
    """
    kept = NETWORK_SETTINGS if method_of(method).is_one_network else method_of(method).reads
    defaults = {name: entry.default for name, entry in FIELDS.items() if name not in kept}
    defaults["method"] = method
    return replace(settings, **defaults)


def names_to_write(runs: Iterable[Settings] | Mapping[str, Iterable[Any]] = ()) -> tuple[str, ...]:
    """The settings that a link, file or table spells out, for some runs or for the values of each setting by name."""
    if not isinstance(runs, Mapping):
        listed = list(runs)
        runs = {name: [getattr(run, name) for run in listed] for name in FIELDS}
    names = []
    for name, entry in FIELDS.items():
        if not entry.optional or any(value != entry.default for value in runs.get(name, ())):
            names.append(name)
    return tuple(names)


def field_named(name: str) -> Field:
    if name not in FIELDS:
        raise unknown("setting", name, FIELDS)
    return FIELDS[name]


def checked(name: str, value: Any) -> Any:
    """The value of one setting in its plain Python type, or an error."""
    entry = field_named(name)
    if name == "method":
        return checked_method(value)
    match entry.kind:
        case "choice":
            if not isinstance(value, str) or value not in entry.choices:
                raise unknown(name, value, entry.choices)
            return str(value)
        case "whole":
            return whole(name, value, *entry.bounds)
        case "real":
            return _checked_real(entry, value)
        case "layers":
            return _checked_layers(entry, value)
        case "formula":
            return checked_activation(value)


def _checked_real(entry: Field, value: Any) -> float:
    low, high = entry.bounds
    number = real(entry.name, value)
    if number == entry.default:
        return entry.default
    if not low < number <= high:
        least = f"at least {low:g}" if low == entry.default else f"above {low:g}"
        raise InputError(f"{entry.name} must be {least} and at most {high:g}, not {number:g}. Try {entry.default:g}.")
    return number


def _checked_layers(entry: Field, value: Any) -> tuple[int, ...]:
    name = entry.name
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{name} must list layer widths, such as (100,), or () for none, not {shown(value)}.")
    widths = tuple(value)
    if len(widths) > MAX_DEPTH:
        raise InputError(f"{name} may list at most {MAX_DEPTH} layers, not {len(widths)}.")
    return tuple(whole(f"A width in {name}", width, *entry.bounds) for width in widths)


def to_text(name: str, value: Any) -> str:
    """One setting as links, tables and flags spell it. Layers are `100x50`, or `none`."""
    kind = FIELDS[name].kind
    if kind == "layers":
        return "x".join(map(str, value)) or "none"
    return number_text(value) if kind == "real" else str(value)


def from_text(name: str, text: str) -> Any:
    """The checked value of one setting from text, in any letter case. A choice may be given by its shown name."""
    entry = field_named(name)
    if entry.kind == "formula":
        return checked(name, text)
    text = text.strip().lower()
    if entry.kind == "choice":
        by_label = {label.lower(): value for value, label in entry.choices.items()}
        return checked(name, by_label.get(text, text))
    if entry.kind == "layers":
        widths = [] if text == "none" else re.findall(r"[^\sx×,;()\[\]]+", text)
        return checked(name, [_number(width) for width in widths])
    return checked(name, _number(text))


def settings_text(settings: Settings) -> dict[str, str]:
    return {name: to_text(name, getattr(settings, name)) for name in names_to_write([settings])}


def _number(text: str) -> object:
    """Text that is no number is returned as it is, for the check to quote."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            continue
    return text
