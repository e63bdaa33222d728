"""Terms to their one canonical text, which reads back the same with or without its spaces."""

from collections.abc import Mapping

from rnn_core.formula import Formula
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition
from rnn_core.problem.spelling.terms import Cases, Coefficients, Combination, Line, Places, Shape, Term, operands
from rnn_core.problem.typed.conditions import TypedCondition


def text(term: Term) -> str:
    match term:
        case Formula() | Domain():
            return term.text
        case True:
            return "true"
        case Places():
            return "; ".join(map(text, term))
        case Line():
            return " to ".join(map(text, term))
        case tuple():
            return f"({', '.join(map(argument, term))})"
        case Shape():
            return term.name + text(term.dimensions)
        case Combination():
            return f" {term.operator} ".join(operands(term, text))
        case Cases():
            return "; ".join(f"{text(key)}: {text(value)}" for key, value in term.entries)
        case TypedCondition():
            return term.relation.text
        case Condition() if len(term.formulas) == 1:
            return term.name + text(tuple(term.formulas.values()))
        case Condition():
            return _by_name(term.name, term.formulas)
        case Coefficients():
            return _by_name(term.kind.name, dict(term.arguments))
    return str(term)


def parameters_text(parameters: Mapping[str, object]) -> str:
    """`k=3; D=k^2`, from names and their numbers or text."""
    return "; ".join(f"{name}={value}" for name, value in parameters.items())


def _by_name(name: str, arguments: Mapping[str, Term]) -> str:
    return f"{name}({', '.join(f'{key}={argument(value)}' for key, value in arguments.items())})"


def argument(term: Term) -> str:
    """The text as it stands within a call's brackets."""
    return f"{{{text(term)}}}" if isinstance(term, Cases) else text(term)
