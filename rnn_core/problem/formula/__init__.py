"""Formulas in x and y as people type them. The text is parsed, never executed."""

from .formula import Formula, constant

__all__ = ["Formula", "constant"]
