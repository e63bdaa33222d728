"""A problem in LaTeX, a line for each of its parts, with the names of its parameters kept."""

import re
from typing import Protocol

from rnn_core.formula import Formula, name_latex
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition
from rnn_core.problem.keyed import REST
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.spelling.shapes import shape_term
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, Coefficients, Combination, Shape, Term, operands

_MOST_ROWS = 12
_MOST_VERTICES = 8
_PARAMETERS_A_LINE = 5
_SET_OPERATORS = {"-": r" \setminus ", "|": r" \cup ", "&": r" \cap "}
_NORMAL_SLOPE = r"\partial_n u"


class Stated(Protocol):
    @property
    def statement(self) -> Statement: ...


def display(problem: Stated) -> str:
    """All the lines as one block, for a notebook."""
    return r"$\begin{array}{l}" + r" \\[4pt] ".join(lines(problem)) + r"\end{array}$"


def lines(problem: Stated) -> list[str]:
    """The equation first, then its coefficients, the domain, the solution or the conditions, and the parameters."""
    statement = problem.statement
    left, definitions = _operator(statement.equation)
    right, source = _inline(statement.source, "f") if statement.solution is None else ("f", [])
    loads = statement.point_loads.entries if statement.point_loads else ()
    deltas = [_times(size, rf"\delta_{{{_latex(place)}}}") for place, size in loads[:_MOST_ROWS]]
    right = _sum([right, *deltas, *([r"\dots"] if loads[_MOST_ROWS:] else [])])
    found = [f"{left} = {right}", *definitions, *source, rf"\Omega = {_latex(statement.domain)}"]
    if statement.solution is None:
        found += _conditions(statement.boundary, statement.equation)
    else:
        found.append(f"u = {statement.solution.latex()}")
        if statement.boundary is not None:
            found += _conditions(statement.boundary, statement.equation, are_derived=True)
    return found + _parameters(statement.parameters)


def _operator(equation: Term) -> tuple[str, list[str]]:
    """The left side with its coefficients in place, and the lines for those that have a symbol instead."""
    if not isinstance(equation, Coefficients):
        return equation.latex, []
    if equation.kind.order == 4:
        ratio = _latex(equation["poisson_ratio"])
        products = [(equation["rigidity"], "D", r"\Delta^2 u"), (equation["foundation"], "k", "u")]
        terms = []
        definitions = [] if ratio == r"\nu" else [rf"\text{{Poisson's ratio }} {ratio}"]
    else:
        diffusion, definitions = _inline(equation["diffusion"], "a")
        gradient = rf"\nabla\cdot\left({_factor(diffusion)}\nabla u\right)"
        terms = [r"-\Delta u" if diffusion == "1" else f"-{gradient}"]
        along_x, along_y = _components(equation["convection"])
        products = [(along_x, "b_x", "u_x"), (along_y, "b_y", "u_y"), (equation["reaction"], "c", "u")]
    for coefficient, symbol, derivative in products:
        written, lines_of_it = _inline(coefficient, symbol)
        terms.append("0" if written == "0" else _factor(written) + derivative)
        definitions += lines_of_it
    return _sum(terms), definitions


def _components(convection: Term) -> tuple[Term, ...]:
    if not isinstance(convection, Cases):
        return convection
    return tuple(Cases(tuple((key, pair[axis]) for key, pair in convection.entries)) for axis in (0, 1))


def _inline(term: Term, symbol: str) -> tuple[str, list[str]]:
    """A formula stands where it is used. Values by region get the symbol, and a line of their own."""
    if not isinstance(term, Cases):
        return term.latex(), []
    function = f"{symbol}(x, y)"  # which a parameter of the same letter is not
    return function, [f"{function} = {_latex(term)}"]


def _factor(written: str) -> str:
    if written.replace(" ", "") in ("1", "-1"):
        return written[:-1]
    outermost = written
    while (shorter := re.sub(r"\{[^{}]*\}|\\left\((?:(?!\\left\().)*?\\right\)", "", outermost)) != outermost:
        outermost = shorter
    return rf"\left({written}\right) " if re.search(r".[+-]", outermost) else rf"{written}\, "


def _times(coefficient: Formula, symbol: str) -> str:
    return _factor(coefficient.latex()) + symbol


def _sum(terms: list[str]) -> str:
    first, *others = [term for term in terms if term != "0"] or ["0"]
    return first + "".join(f" {term}" if term.startswith("-") else f" + {term}" for term in others)


def _conditions(boundary: Term, equation: Term, are_derived: bool = False) -> list[str]:
    if isinstance(boundary, Condition):
        return [rf"{_condition(boundary, equation, are_derived)} \quad \text{{on }} \partial\Omega"]
    places: dict[Condition, list[str]] = {}
    for key, condition in boundary.entries:
        places.setdefault(condition, []).append(r"\text{the rest}" if key == REST else _latex(key))
    found = []
    for condition, keys in places.items():
        found.append(rf"{_condition(condition, equation, are_derived)} \quad \text{{on }} {_listed(keys, _MOST_ROWS)}")
    return found[:_MOST_ROWS] + ([r"\dots"] if found[_MOST_ROWS:] else [])


def _condition(condition: Condition, equation: Term, is_derived: bool) -> str:
    """If its data is derived from the exact solution, only its left sides are written."""
    kind = equation.kind if isinstance(equation, Coefficients) else None
    flux = _NORMAL_SLOPE
    if kind and kind.order == 2:
        diffusion, _ = _inline(equation["diffusion"], "a")
        flux = _factor(diffusion) + _NORMAL_SLOPE
    given = dict(condition.formulas)
    sides = {"value": "u", "flux": flux, "slope": _NORMAL_SLOPE, "laplacian": "-M_n/D" if kind else r"\Delta u"}
    if not given:
        equations = {"M_n": "0", "V_n": "0"}
    elif "alpha" in given:
        equations = {f"{_times(given['alpha'], 'u')} + {flux}": given["value"].latex()}
    else:
        equations = {sides[name]: formula.latex() for name, formula in given.items()}
    if is_derived:
        return r", \; ".join(equations) + r" \text{ given}"
    return r", \; ".join(f"{left} = {right}" for left, right in equations.items())


def _parameters(parameters: Parameters) -> list[str]:
    written = []
    for name, formula in parameters.formulas.items():
        value = _number(parameters.values[name])
        steps = [name_latex(name), formula.latex(), value] if formula.names else [name_latex(name), value]
        written.append(" = ".join(steps))
    starts = range(0, len(written), _PARAMETERS_A_LINE)
    return [r", \quad ".join(written[start : start + _PARAMETERS_A_LINE]) for start in starts]


def _number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{value:.8g}")


def _latex(term: Term) -> str:
    match term:
        case Formula():
            return term.latex()
        case tuple():
            return f"({', '.join(map(_latex, term))})"
        case Domain():
            return _latex(shape_term(term.text))
        case Shape(name="rectangle"):
            x0, x1, y0, y1 = map(_latex, term.dimensions)
            return rf"[{x0}, {x1}] \times [{y0}, {y1}]"
        case Shape():
            return rf"\mathrm{{{term.name}}}({_listed(list(map(_latex, term.dimensions)), _MOST_VERTICES)})"
        case Combination():
            return _SET_OPERATORS[term.operator].join(operands(term, _latex))
        case Cases():
            rows = [f"{_latex(value)} & {_region(key)}" for key, value in term.entries]
            shown = rows if len(rows) <= _MOST_ROWS else [*rows[: _MOST_ROWS - 1], r"\dots", rows[-1]]
            return r"\begin{cases}" + r" \\ ".join(shown) + r"\end{cases}"
    return rf"\text{{{term}}}"


def _region(key: Term) -> str:
    return r"\text{elsewhere}" if key == REST else rf"\text{{in }} {_latex(key)}"


def _listed(items: list[str], most: int) -> str:
    return ", ".join([*items[:most], *([r"\dots"] if items[most:] else [])])
