"""Formulas in x and y as people type them. The text is parsed, never executed."""

from rnn_core.formula.features.peaks import NarrowPlace
from rnn_core.formula.features.switches import Switches
from rnn_core.formula.formula import Formula, OpenFormula, constant, stated
from rnn_core.formula.names import UnknownNameError, name_latex
from rnn_core.formula.parse.reading import Values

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
