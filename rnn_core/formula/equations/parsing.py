"""One side of a typed equation as a tree, in which each operator is a node around what it acts on."""

from lark import Token, UnexpectedToken, v_args
from lark.exceptions import VisitError

from rnn_core.errors import shown
from rnn_core.formula import tree
from rnn_core.formula.equations.notation import OPERATORS, DerivativeScanner, axes_of, sorted_axes, unknown
from rnn_core.formula.parse.brackets import paired
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.parser import TreeBuilder, grammar_parser, misplaced
from rnn_core.formula.parse.phrases import MAX_DEPTH, MAX_LENGTH, MAX_SIZE, Phrase, too_long
from rnn_core.formula.tree import Node


def parse_side(text: str, declared: tuple[str, ...], has_source: bool) -> Node:
    """The tree of one side of an equation. If it `has_source`, f stands for that. Raises ParseError."""
    if len(text) > MAX_LENGTH:
        raise ParseError(f"it has {len(text)} characters", None, f"Use at most {MAX_LENGTH}.")
    scanner = DerivativeScanner(text, declared, has_source and "f" not in declared)
    scanner.run()
    if not scanner.found:
        raise ParseError("one side of = is empty", None, "Write both sides, as in u_t = u_xx.")
    if len(scanner.found) > 2 * MAX_SIZE:
        raise too_long()
    return _OperatorBuilder(text).tree_of(paired(scanner.found))


@v_args(inline=True)
class _OperatorBuilder(TreeBuilder):
    """Builds each operator with its operand first, and hands it to the grammar as one name."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._built: dict[str, Node] = {}

    def name(self, token: Token) -> Phrase:
        if token in self._built:
            return self._leaf(token, self._built[token], "name")
        return self._leaf(token, tree.NAMES.get(token) or tree.variable(str(token)), "name")

    def tree_of(self, found: list[Token], depth: int = 0) -> Node:
        if depth > MAX_DEPTH:
            raise ParseError("it is nested too deeply", found[0].start_pos, f"Use at most {MAX_DEPTH} levels.")
        found = self._with_prefixes_applied(self._with_brackets_read(found, depth), depth)
        try:
            return self.transform(grammar_parser().parse(found))
        except UnexpectedToken as error:
            raise misplaced(error.token, found[-1], self.text) from None
        except VisitError as error:
            raise error.orig_exc from None

    def _with_brackets_read(self, found: list[Token], depth: int) -> list[Token]:
        """With one name for each vector (a, b), and for each bracket that has a subscript or a prime."""
        kept: list[Token] = []
        openings = []
        for token in found:
            kept.append(token)
            if token.type == "OPEN":
                openings.append(len(kept) - 1)
            elif token.type == "CLOSE":
                start = openings.pop()
                is_call = start > 0 and _takes_arguments(kept[:start])
                items = _items(kept[start:])
                if len(items) > 1 and not is_call and all(items):
                    vector = _operator("vector", [self.tree_of(item, depth + 1) for item in items])
                    kept[start:] = [self._named(vector, kept[start], token)]
            elif token.type == "POSTFIX":
                kept.pop()
                if kept[-1].type != "CLOSE":  # it is a name by now
                    start = len(kept) - 1
                elif start > 0 and _is_called(kept[start - 1], kept[start]):
                    start -= 1
                operand = self.tree_of(kept[start:], depth + 1)
                kept[start:] = [self._named(_derivative(operand, token), kept[start], token)]
        return kept

    def _with_prefixes_applied(self, found: list[Token], depth: int) -> list[Token]:
        """From the right, so that in ∇·∇u the inner operator is a name by the time that the outer one needs it."""
        found = list(found)
        for index in reversed(range(len(found))):
            prefix = found[index]
            if prefix.type != "PREFIX":
                continue
            stop = self._end_of_operand(found, index)
            operand = found[index + 1 : stop]
            if prefix == "dot":
                node = _operator("dot", [self.tree_of(item, depth + 1) for item in _items(operand) if item])
            elif prefix in OPERATORS:
                node = _operator(str(prefix), [self.tree_of(operand, depth + 1)])
            else:
                node = _derivative(self.tree_of(operand, depth + 1), prefix)
            found[index:stop] = [self._named(node, prefix, operand[-1])]
        return found

    def _end_of_operand(self, found: list[Token], index: int) -> int:
        """An operator acts on one bracket, name or function call. Where readers would disagree, nothing is guessed."""
        prefix = found[index]
        typed = self.text[prefix.start_pos : prefix.end_pos]
        first = index + 1 + (index + 2 < len(found) and found[index + 1].type == "FUNCTION")
        if first == len(found) or found[first].type not in ("OPEN", "NAME", "PARAMETER"):
            raise ParseError(
                f"{shown(typed)} has nothing to act on", prefix.start_pos, "Put that in brackets after it."
            )
        stop = _partner(found, first) + 1
        following = found[stop].type if stop < len(found) else ""
        is_closed = found[first].type == "OPEN" and (typed.isalpha() or following != "CARET")
        is_plain = found[first] == "u" or found[first].startswith(("u_", "#"))
        is_called = first > index + 1
        if is_closed or (is_plain and following != "CARET" and not is_called):
            return stop
        remedy = "Put brackets around what it acts on, as in Δ(u^2), or around all of it, as in (Δu)^2."
        raise ParseError(f"what {shown(typed)} acts on is ambiguous", prefix.start_pos, remedy)

    def _named(self, node: Node, first: Token, last: Token) -> Token:
        name = f"#{len(self._built)}"
        self._built[name] = node
        return Token("NAME", name, start_pos=first.start_pos, end_pos=last.end_pos)


def _is_called(before: Token, bracket: Token) -> bool:
    """Whether a bracket belongs to the function or the operator before it, as in sin(u)_x and laplacian(u)_t."""
    return before.type == "FUNCTION" or (before.type == "PREFIX" and before.end_pos == bracket.start_pos)


def _takes_arguments(before: list[Token]) -> bool:
    """Whether the commas of a bracket after these tokens separate arguments."""
    return before[-1].type == "FUNCTION" or before[-1] == "dot" or "piecewise" in before


def _items(bracket: list[Token]) -> list[list[Token]]:
    """The tokens between the commas of a bracket."""
    items: list[list[Token]] = [[]]
    depth = 0
    for token in bracket[1:-1]:
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if token.type == "COMMA" and not depth:
            items.append([])
        else:
            items[-1].append(token)
    return items


def _partner(found: list[Token], start: int) -> int:
    """The index of the bracket that closes the one at `start`, or `start` itself if no bracket opens there."""
    depth = 0
    for index in range(start, len(found)):
        depth += (found[index].type == "OPEN") - (found[index].type == "CLOSE")
        if not depth:
            return index
    return start


def _derivative(operand: Node, axes: str) -> Node:
    if (own := axes_of(operand)) is not None:
        return unknown(own + axes)
    return _around(f"({operand.text})_{sorted_axes(axes)}", "derivative", [operand])


def _operator(name: str, operands: list[Node]) -> Node:
    listed = ", ".join(operand.text for operand in operands)
    return _around(f"{name.removeprefix('vector')}({listed})", name, operands)


def _around(text: str, op: str, operands: list[Node]) -> Node:
    size = sum(operand.size for operand in operands) + 1
    depth = max((operand.depth for operand in operands), default=0) + 1
    return Node(text, op, tuple(operands), None, size, depth, varies=True)
