"""The settings of one solve, and their spelling as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from rnn_core.problem.errors import InputError, real, shown, unknown, whole
from rnn_core.problem.records import number_text

# The values of each setting that is a choice, with the names that people see.
CHOICES = {
    "method": {"rnn": "RNN", "scaling": "RNN-Scaling", "bp": "RNN-BP"},
    "init": {"uniform": "Uniform", "default": "PyTorch default"},
    "activation": {"sin": "sin", "tanh": "tanh"},
    "points": {"uniform": "Uniform", "gauss": "Gauss", "random": "Random"},
    "solver": {"qr": "Damped QR", "svd": "Truncated SVD"},
    "corners": {"off": "Off", "on": "On"},
}
METHODS = CHOICES["method"]
LABELS = {
    "method": "Method",
    "n": "N",
    "m": "M",
    "init": "Initialization",
    "rm": "Rₘ",
    "hidden": "Hidden layers",
    "activation": "Activation",
    "points": "Points",
    "solver": "Solver",
    "seed": "Seed",
    "corners": "Corner modes",
}
RANGES = {"n": (2, 10_000), "m": (1, 20_000), "seed": (-(2**63), 2**63 - 1)}
MAX_RM = 1000.0
MAX_DEPTH = 32
MAX_WIDTH = 5000


@dataclass(frozen=True)
class Settings:
    """How to solve. docs/methods.md explains each choice.

    method: "rnn", "scaling" or "bp".
    n, m: collocation points a direction, and neurons in the last layer.
    init, rm: "uniform" draws weights and biases from [-rm, rm]; "default" from ±1/√fan_in, and ignores rm.
    hidden: widths of the layers before the last; () is a single layer.
    activation: "sin" or "tanh".
    points: "uniform" (the paper's), "gauss" (weighted) or "random".
    solver: "qr" (damped) or "svd" (truncated, which gives the paper's tables).
    seed: fixes the weights, and random points.
    corners: "on" adds each corner's singular functions to the neurons. It is our extension; RNN-BP ignores it.
    """

    method: str = "bp"
    n: int = 32
    m: int = 300
    init: str = "uniform"
    rm: float = 1.0
    hidden: tuple[int, ...] = (100,)
    activation: str = "sin"
    points: str = "uniform"
    solver: str = "qr"
    seed: int = 0
    corners: str = "off"

    def __post_init__(self) -> None:
        for name in FIELDS:
            object.__setattr__(self, name, checked(name, getattr(self, name)))


FIELDS = tuple(field.name for field in fields(Settings))


def checked(name: str, value: Any) -> Any:
    """The value of one setting in its plain Python type, or an error."""
    if name in CHOICES:
        if not isinstance(value, str) or value not in CHOICES[name]:
            raise unknown(name, value, CHOICES[name])
        return str(value)
    if name in RANGES:
        return whole(name, value, *RANGES[name])
    if name == "rm":
        if not 0 < (rm := real(name, value)) <= MAX_RM:
            raise InputError(f"rm must be above 0 and at most {MAX_RM:g}, not {rm:g}. Try 1.")
        return rm
    if name != "hidden":
        raise unknown("setting", name, FIELDS)
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"hidden must list layer widths, such as (100,), or () for none, not {shown(value)}.")
    widths = tuple(value)
    if len(widths) > MAX_DEPTH:
        raise InputError(f"hidden may list at most {MAX_DEPTH} layers, not {len(widths)}.")
    return tuple(whole("A width in hidden", width, 1, MAX_WIDTH) for width in widths)


def to_text(name: str, value: Any) -> str:
    """One setting as links, tables and flags spell it. Layers are `100x50`, or `none`."""
    if name == "hidden":
        return "x".join(map(str, value)) or "none"
    return number_text(value) if name == "rm" else str(value)


def from_text(name: str, text: str) -> Any:
    """The checked value of one setting from text, in any letter case. A choice may be given by its shown name."""
    text = text.strip().lower()
    if name in CHOICES:
        return checked(name, {label.lower(): key for key, label in CHOICES[name].items()}.get(text, text))
    if name == "hidden":
        widths = [] if text == "none" else re.findall(r"[^\sx×,;()\[\]]+", text)
        return checked(name, [_number(width) for width in widths])
    return checked(name, _number(text))


def settings_text(settings: Settings) -> dict[str, str]:
    return {name: to_text(name, getattr(settings, name)) for name in FIELDS}


def _number(text: str) -> object:
    """Text that is no number is returned as it is, for the check to quote."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            continue
    return text
