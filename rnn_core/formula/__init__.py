"""Formulas in x and y as people type them. The text is parsed, never executed."""

from rnn_core.formula.equations.form import Form, with_time_as_y
from rnn_core.formula.equations.relation import Relation, is_relation
from rnn_core.formula.features.peaks import NarrowPlace
from rnn_core.formula.features.switches import Switches
from rnn_core.formula.formula import Formula, OpenFormula, constant, stated
from rnn_core.formula.names import UnknownNameError, name_latex
from rnn_core.formula.parse.reading import Values

__all__ = [
    "Form",
    "Formula",
    "NarrowPlace",
    "OpenFormula",
    "Relation",
    "Switches",
    "UnknownNameError",
    "Values",
    "constant",
    "is_relation",
    "name_latex",
    "stated",
    "with_time_as_y",
]
