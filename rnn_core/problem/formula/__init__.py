"""Formulas in x and y as people type them. The text is parsed, never executed."""

from .formula import Formula, constant
from .narrow import NarrowPlace
from .switches import Switches

__all__ = ["Formula", "NarrowPlace", "Switches", "constant"]
