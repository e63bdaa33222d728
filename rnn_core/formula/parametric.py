"""One coordinate of a parametric curve: a formula in s."""

from typing import Any

from rnn_core.errors import InputError, shown
from rnn_core.formula import tree
from rnn_core.formula.equations.algebra import replaced
from rnn_core.formula.formula import Formula, OpenFormula, _of
from rnn_core.formula.names import UnknownNameError
from rnn_core.formula.parse import reading
from rnn_core.formula.parse.reading import Values
from rnn_core.formula.parse.words import Scope

_S = tree.parameter("s")


class CurveFormula(OpenFormula):
    """It passes the same stages as any formula, but keeps s through them all, even where a parameter has that name."""

    def __init__(self, text: str, role: str, declared: tuple[str, ...] = ("s",)) -> None:
        super().__init__(text, role, declared)

    def __reduce__(self) -> tuple[Any, ...]:
        return CurveFormula, (self._typed, self._role, self._declared)

    def __repr__(self) -> str:
        return repr(self.text)

    @property
    def names(self) -> frozenset[str]:
        return frozenset(self._declared) - {"s"}

    @property
    def of_x(self) -> Formula:
        """The plain formula with x in the place of s, which gives values and derivatives."""
        return _of(replaced(self.named_tree, lambda part: tree.X if part == _S else None), self._role)

    def among(self, declared: tuple[str, ...], lone_e: bool = True) -> "CurveFormula":
        names = tuple(dict.fromkeys((*declared, "s")))
        try:
            return self._with_tree(reading.read(self._typed, self._role, Scope(names, lone_e)))
        except UnknownNameError as refusal:
            message = str(refusal).replace("The only variables are x and y", "A curve's only variable is s")
            raise UnknownNameError(message, refusal.names) from None

    def closed(self, parameters: Values) -> "CurveFormula":
        in_x = replaced(self.among(tuple(parameters)).named_tree, lambda part: tree.X if part == _S else None)
        numbered = reading.with_numbers(in_x, self._role, parameters)
        return self._with_tree(replaced(numbered, lambda part: _S if part == tree.X else None))

    def _with_tree(self, node: tree.Node) -> "CurveFormula":
        if variables := tree.leaf_names(node, "variable"):
            raise InputError(
                f"{self._role} must be a formula in s, which runs from 0 to 2π, but {shown(self._typed)} uses "
                f"{variables[0]}. Write it as in 2 cos(s)."
            )
        return CurveFormula(node.text, self._role, reading.parameters_in(node))
