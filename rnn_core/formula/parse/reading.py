"""The entry to the parser: from what a user gives, text or a number, to a tree.

Parses are cached, and a `ParseError` becomes an `InputError` that names the formula's role, such as "The source".
"""

import functools
import math
import numbers
import re
from collections.abc import Mapping

from rnn_core.errors import InputError, shown
from rnn_core.formula import polar, tree
from rnn_core.formula.names import UnknownNameError
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.parser import parse
from rnn_core.formula.parse.phrases import MAX_LENGTH, Phrase, checked
from rnn_core.formula.parse.tokens import scanned
from rnn_core.formula.parse.words import Scope
from rnn_core.formula.tree import Node

Values = Mapping[str, float]  # of parameters, by name

_PLAIN_NUMBER = re.compile(r"\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?\s*", re.ASCII)
_PROVISIONAL = Scope(provisional=True)
# A page reads the same few formulas again on every interaction, and a study for every value.
_parse = functools.lru_cache(maxsize=512)(parse)


def read(given: object, role: str, scope: Scope) -> Node:
    """The tree of text or of a number. It keeps the names of the parameters in `scope`."""
    if isinstance(given, str):
        if _is_plain_number(given):
            return tree.number(float(given))
        try:
            return _parse(given, scope)
        except ParseError as mistake:
            raise as_input_error(mistake, role) from None
    if not isinstance(given, numbers.Real) or isinstance(given, bool):
        raise InputError(f"{role} must be text such as 'sin(pi x)' or a real number, not {shown(given)}.")
    try:
        value = float(given)
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{role} must be finite, not {shown(given)}.")
    return tree.number(value)


def waits_on_parameters(text: str, role: str) -> bool:
    """Whether declaring a parameter could change what the text means. It raises the errors that none could mend."""
    if _is_plain_number(text):
        return False
    try:
        return _waits_on_parameters(text)
    except ParseError as mistake:
        raise as_input_error(mistake, role) from None


@functools.lru_cache(maxsize=512)
def _waits_on_parameters(text: str) -> bool:
    if len(text) > MAX_LENGTH or not scanned(text, _PROVISIONAL).could_be_declared:
        return False
    try:
        _parse(text, _PROVISIONAL)
    except ParseError as mistake:
        # These depend on what the words turn out to be: 1/(E - e), Amax(x, 0), or a function that is not known.
        if not re.search("comma is|ambiguous|zero|real number|infinite", mistake.cause):
            raise
    return True


def parameters_in(node: Node) -> tuple[str, ...]:
    """The names of the parameters that the tree holds."""
    return tree.leaf_names(node, "parameter")


def without_polar(node: Node, role: str) -> Node:
    """`node` with r and theta written out, if it is still within the limits then."""
    try:
        return checked(Phrase(polar.in_cartesian(node), node.text, 0, len(node.text))).node
    except ParseError as mistake:
        raise as_input_error(mistake, role) from None


def with_numbers(node: Node, role: str, values: Values) -> Node:
    """`node` with the values of its parameters, each part that is then constant folded to one number."""
    try:
        return _with_numbers(node, values)
    except ParseError as mistake:
        given = ", ".join(f"{name} = {values[name]:.12g}" for name in parameters_in(node)[:8])
        raise InputError(f"{role} {shown(node.text)} cannot be used with {given}: {mistake.cause}.") from None


def _with_numbers(node: Node, values: Values) -> Node:
    if node.op == "parameter":
        return tree.number(float(values[node.text]))
    if node.constant is not None or not node.args:
        return node
    args = [_with_numbers(arg, values) for arg in node.args]
    if tuple(args) == node.args:
        return node
    result = checked(Phrase(tree.rebuilt(node, args), node.text, 0, len(node.text))).node
    return result if result.constant is None or result.op == "/" else tree.number(result.constant)


def _is_plain_number(text: str) -> bool:
    return len(text) <= MAX_LENGTH and bool(_PLAIN_NUMBER.fullmatch(text)) and math.isfinite(float(text))


def as_input_error(mistake: ParseError, role: str) -> InputError:
    message = f"{role} cannot be read: {mistake}"
    return UnknownNameError(message, mistake.names) if mistake.names else InputError(message)
