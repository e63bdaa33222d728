"""The boxes of time: the initial data, and the time at which to stop."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from pages.parts.controls.draft.writers import Writer, box_text
from rnn_core import InputError
from rnn_core.formula import Relation, UnknownNameError, tree
from rnn_core.problem.spelling.terms import Term
from rnn_core.problem.units.conversion import UNITLESS

_RATE_UNITS = {"m": "m/s"}  # by the unit of u


@dataclass
class Timing:
    """order: of the derivative in time. rate: u_t at t = 0. guess: where Newton's method starts on a steady problem."""

    initial: str = "0"
    until: str = "1"
    order: int = 1
    rate: str = "0"
    guess: str = ""

    def load(self, terms: Mapping[str, Term]) -> None:
        initial = terms.get("initial")
        if "until" not in terms:
            self.guess = "" if initial is None else box_text(initial)
            return
        self.until = box_text(terms["until"])
        self.order = 2 if isinstance(initial, tuple) else 1
        if isinstance(initial, tuple):
            self.initial, self.rate = map(box_text, initial)
        elif "solution" not in terms:
            self.initial = "" if initial is None else box_text(initial)

    def initial_text(self, writer: Writer, u_unit: str) -> str:
        value = writer.value(self.initial, "The initial value", u_unit)
        if self.order == 1:
            return value
        return f"({value},{writer.value(self.rate, 'The initial rate', _RATE_UNITS.get(u_unit, UNITLESS))})"

    def guess_text(self, writer: Writer, u_unit: str) -> str:
        return writer.value(self.guess, "The first guess", u_unit) if self.guess.strip() else ""


def time_order(equation: str, names: tuple[str, ...]) -> int | None:
    """The highest derivative in time of a typed equation, declared names or not. None if it cannot be read."""
    names = (*names, "t")
    with suppress(InputError):
        try:
            Relation(equation, "The equation", has_source=True).among(names)
        except UnknownNameError as refusal:
            names += tuple(refusal.names)
        relation = Relation(equation, "The equation", names, has_source=True)
        return max(_time_order_of(side) for sides in relation.sides for side in sides)
    return None


def _time_order_of(node: tree.Node) -> int:
    """A derivative's text ends in its axes, as in u_xt and (u^2)_t."""
    within = max(map(_time_order_of, node.args), default=0)
    is_derivative = node.op == "derivative" or (node.op == "variable" and node.text.startswith("u_"))
    return within + (node.text.rpartition("_")[2].count("t") if is_derivative else 0)
