"""A problem in LaTeX, a line for each of its parts, with the names of its parameters kept."""

import re
from typing import Protocol

from rnn_core.formula import Formula, Relation, name_latex
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition, Periodic, Symmetry
from rnn_core.problem.keyed import REST
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.spelling.shapes import shape_term
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, Coefficients, Combination, Shape, Term, has_tensor, operands
from rnn_core.problem.spelling.writing import text
from rnn_core.problem.typed.conditions import TypedCondition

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
    found = [*_equation(statement), _extent(statement)]
    if statement.solution is None:
        found += _conditions(statement)
    else:
        found.append(f"u = {statement.solution.latex()}")
        if statement.boundary is not None:
            found += _conditions(statement)
    if statement.supports:
        found.append(rf"u = 0 \quad \text{{at }} {_listed(list(map(_latex, statement.supports)), _MOST_VERTICES)}")
    return found + _initial(statement) + _parameters(statement.parameters)


def _equation(statement: Statement) -> list[str]:
    """The equation, and then a line for each symbol in it that stands for values by region."""
    right, source = _inline(statement.source, "f") if statement.solution is None else ("f", [])
    loads = statement.point_loads.entries if statement.point_loads else ()
    deltas = [_times(size, rf"\delta_{{{_latex(place)}}}") for place, size in loads[:_MOST_ROWS]]
    added = [right, *deltas, *([r"\dots"] if loads[_MOST_ROWS:] else [])]
    for (start, end), size in statement.line_loads.entries if statement.line_loads else ():
        added.append(_times(size, rf"\delta_{{{_latex(start)} \to {_latex(end)}}}"))
    if not isinstance(statement.equation, Relation):
        left, definitions = _operator(statement)
        return [f"{left} = {_sum(added)}", *definitions, *source]
    left, typed_right = statement.equation.latex_sides()[0]
    if not statement.equation.shows_source:
        return [f"{left} = {_sum([typed_right, *added])}", *source]
    defined = [] if added == ["f"] or (source and not loads) else [f"f = {_sum(added)}"]
    return [f"{left} = {typed_right}", *defined, *source]


def _is_interval(statement: Statement) -> bool:
    domain = statement.domain
    return domain.name == "interval" if isinstance(domain, Shape) else "y" not in getattr(domain, "axes", "y")


def _extent(statement: Statement) -> str:
    space = rf"\Omega = {_latex(statement.domain)}"
    if statement.axisymmetric:
        space += r" \text{, revolved about } x = 0"
    return space if statement.until is None else rf"{space}, \quad 0 \le t \le {statement.until.latex()}"


def _initial(statement: Statement) -> list[str]:
    if statement.initial is None or (statement.solution is not None and statement.until is not None):
        return []
    if statement.until is None:
        return [rf"\text{{first guess }} u = {statement.initial.latex()}"]
    formulas = statement.initial if isinstance(statement.initial, tuple) else (statement.initial,)
    values = r", \; ".join(f"{name} = {formula.latex()}" for name, formula in zip(("u", "u_t"), formulas, strict=False))
    return [rf"{values} \quad \text{{at }} t = 0"]


def _operator(statement: Statement) -> tuple[str, list[str]]:
    """The left side with its coefficients in place, and the lines for those that have a symbol instead."""
    equation = statement.equation
    on_interval = _is_interval(statement)
    laplacian, bending = ("u_{xx}", "u_{xxxx}") if on_interval else (r"\Delta u", r"\Delta^2 u")
    rate = "u_{tt}" if isinstance(statement.initial, tuple) else "u_t"
    if not isinstance(equation, Coefficients):
        inertia = "0" if statement.until is None else rate
        return _sum([inertia, bending if equation.bends else f"-{laplacian}"]), []

    inertia = "0"
    definitions: list[str] = []
    if statement.until is not None:
        mass, definitions = _inline(equation["mass"], "m")
        inertia = _factor(mass) + rate
    elif "mass" in dict(equation.arguments):
        definitions = [rf"\text{{mass }} {_latex(equation['mass'])}"]
    terms = [inertia]
    if equation.kind.bends:
        ratio = _latex(equation["poisson_ratio"])
        products = [(equation["rigidity"], "D", bending), (equation["foundation"], "k", "u")]
        definitions += [] if ratio == r"\nu" or on_interval else [rf"\text{{Poisson's ratio }} {ratio}"]
    else:
        diffusion, lines_of_it = _inline(equation["diffusion"], "a")
        definitions += lines_of_it
        in_plane = rf"\nabla\cdot\left({_factor(diffusion)}\nabla u\right)"
        divergence = rf"\left({_factor(diffusion)}u_x\right)_x" if on_interval else in_plane
        terms.append(f"-{laplacian}" if diffusion == "1" else f"-{divergence}")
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
    if isinstance(term, tuple):
        return "A", [f"A = {_matrix(term)}"]
    if not isinstance(term, Cases):
        return term.latex(), []
    on_interval = "interval" in text(term.entries[0][0])
    function = symbol + ("(x)" if on_interval else "(x, y)")  # which a parameter of the same letter is not
    return function, [f"{function} = {_latex(term)}"]


def _matrix(tensor: Term) -> str:
    return r"\begin{pmatrix}" + r" \\ ".join(" & ".join(map(_latex, row)) for row in tensor) + r"\end{pmatrix}"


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


def _conditions(statement: Statement) -> list[str]:
    boundary = statement.boundary
    if isinstance(boundary, Condition):
        return [rf"{_condition(boundary, statement)} \quad \text{{on }} \partial\Omega"]
    places: dict[Condition, list[str]] = {}
    for key, condition in boundary.entries:
        places.setdefault(condition, []).append(r"\text{the rest}" if key == REST else _latex(key))
    found = []
    for condition, keys in places.items():
        found.append(rf"{_condition(condition, statement)} \quad \text{{on }} {_listed(keys, _MOST_ROWS)}")
    return found[:_MOST_ROWS] + ([r"\dots"] if found[_MOST_ROWS:] else [])


def _condition(condition: Condition, statement: Statement) -> str:
    """If its data is derived from the exact solution, only its left sides are written."""
    equation = statement.equation
    is_derived = statement.solution is not None
    if isinstance(condition, Periodic):
        return r"u \text{ periodic}"
    if isinstance(condition, TypedCondition):
        return condition.relation.latex() + (r" \text{, plus what the solution needs,}" if is_derived else "")
    kind = equation.kind if isinstance(equation, Coefficients) else None
    flux = _NORMAL_SLOPE
    if kind and not kind.bends:
        diffusion, _ = _inline(equation["diffusion"], "a")
        flux = rf"n \cdot {diffusion}\, \nabla u" if has_tensor(equation) else _factor(diffusion) + _NORMAL_SLOPE
    given = dict(condition.formulas)
    sides = {"value": "u", "flux": flux, "slope": _NORMAL_SLOPE, "laplacian": "-M_n/D" if kind else r"\Delta u"}
    if _is_interval(statement):
        sides["laplacian"] = "u_{xx}"
    if isinstance(condition, Symmetry):
        bends = kind.order == 4 if kind else getattr(equation, "bends", False)
        shear = "u_{xxx}" if _is_interval(statement) else "V_n"
        equations = {_NORMAL_SLOPE: "0", shear: "0"} if bends else {flux: "0"}
    elif not given:
        equations = {"u_{xx}": "0", "u_{xxx}": "0"} if _is_interval(statement) else {"M_n": "0", "V_n": "0"}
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
        case ((_, _), (_, _)):
            return _matrix(term)
        case tuple():
            return f"({', '.join(map(_latex, term))})"
        case Domain():
            return _latex(shape_term(term.text))
        case Shape(name="interval"):
            return f"[{', '.join(map(_latex, term.dimensions))}]"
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
