"""Formulas in x and y as people type them. The text is parsed, never executed."""

from .formula import Formula, OpenFormula, constant, stated
from .names import UnknownNameError, name_latex
from .narrow import NarrowPlace
from .reading import Values
from .switches import Switches

__all__ = [
    "Formula",
    "NarrowPlace",
    "OpenFormula",
    "Switches",
    "UnknownNameError",
    "Values",
    "constant",
    "name_latex",
    "stated",
]
