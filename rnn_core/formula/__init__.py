"""Formulas as people type them, with exact derivatives. The text is parsed, and never executed.

    text ──parse/──▶ tree.Node ──taylor──▶ values and derivatives at points
                         ├──features/──▶ where it jumps, kinks or peaks
                         └──printing/──▶ LaTeX and Python

`Formula` is the one class that other code needs. `functions` is the table of known functions, and `names` has the
rules for the names of parameters. docs/formulas.md lists what may be typed.
"""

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
