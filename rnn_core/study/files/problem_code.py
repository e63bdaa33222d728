"""A problem as Python that makes it through the public interface.

Whatever a user typed enters the code only through `repr` of a string or number, or as a parameter's checked name.
"""

import builtins
import keyword
from collections.abc import Collection, Mapping, Sequence

from rnn_core.formula import Formula, OpenFormula, constant
from rnn_core.formula.names import key
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, Coefficients, Combination, Shape, Term, names_in, operands, parts
from rnn_core.problem.typed.conditions import TypedCondition

PUBLIC = {
    *("Curve", "Disk", "Ellipse", "Interval", "Polygon", "Rectangle"),
    *("Clamped", "Dirichlet", "Free", "Neumann", "Periodic", "Robin", "SimplySupported", "Symmetry"),
    *("Elliptic", "Plate", "Problem", "Settings", "eigenmodes", "example", "solve", "sweep"),
}
_WIDTH = 88
_TAKEN = {*PUBLIC, "changed", "math", "parameters", *dir(builtins), *keyword.kwlist}


def problem_code(problem: Problem) -> str:
    """An expression for the problem. It keeps the parameters, but a shape in Python takes only numbers."""
    if problem.example:
        name, k = problem.example
        return f"example({name!r})" if k is None else f"example({name!r}, k={k})"
    parameters = problem.statement.parameters
    return _Writer(parameters, {}).problem(problem.statement, _declared(parameters) if parameters else None)


def problem_function(problem: Problem, swept: Collection[str] = ()) -> str | None:
    """A function `make_problem` that takes other values of the parameters, if a shape depends on any."""
    statement = problem.statement
    parameters = statement.parameters
    needed = names_in(tuple(part for part in parts(tuple(statement.terms.values())) if isinstance(part, Shape)))
    if not needed:
        return None
    for name in reversed(parameters.order):
        if name in needed and name not in swept:
            needed |= parameters.formulas[name].names
    variables = _variables([name for name in parameters.order if name in needed])
    writer = _Writer(parameters, variables)
    lines = [f"parameters = {_declared(parameters)} | changed"]
    for name, variable in variables.items():
        formula = parameters.formulas[name]
        is_given = name in swept or not formula.names
        lines.append(f"{variable} = " + (f"parameters[{name!r}]" if is_given else writer.number(formula)))
    lines.append("return " + writer.problem(statement, "parameters"))
    return "\n".join(["def make_problem(**changed):", *lines]).replace("\n", "\n    ")


def listed(opening: str, items: Sequence[str], closing: str) -> str:
    """On one line if they fit, or else a line each."""
    line = f"{opening}{', '.join(items)}{closing}"
    if len(line) <= _WIDTH and "\n" not in line:
        return line
    return opening + "".join(f"\n{item},".replace("\n", "\n    ") for item in items) + f"\n{closing}"


def _declared(parameters: Parameters) -> str:
    entries = []
    for name, text in parameters.texts.items():
        formula = parameters.formulas[name]
        entries.append(f"{name!r}: {text!r}" if formula.names else f"{name!r}: {_number_code(text, formula)}")
    return listed("{", entries, "}")


def _number_code(text: str, formula: Formula) -> str:
    """The text itself if it is a plain number such as 2e11, or else the number that it comes to."""
    value = constant(formula)
    return text if formula == Formula(value) else number_text(value)


def _variables(names: Sequence[str]) -> dict[str, str]:
    """Python's name for each parameter. No parameter's own name ends with an underscore."""
    variables = {}
    for index, name in enumerate(names):
        variable = key(name) if key(name).isascii() else f"value_{index}_"
        variables[name] = variable + "_" if variable in _TAKEN else variable
    return variables


class _Writer:
    """`variables` has the parameters that the code around it holds, by their names in Python."""

    def __init__(self, parameters: Parameters, variables: Mapping[str, str]) -> None:
        self._values = parameters.values
        self._variables = variables

    def problem(self, statement: Statement, parameters: str | None) -> str:
        terms = statement.terms
        arguments = [self.code(terms.pop("equation"))]
        if statement.solution is None:
            arguments += [f"{name}={self.code(terms[name])}" for name in ("source", "boundary", "domain")]
        else:
            arguments += [self.code(statement.solution), self.code(statement.domain)]
            if statement.boundary is not None:
                arguments.append(f"boundary={self.code(statement.boundary)}")
        if statement.point_loads:
            arguments.append(f"point_loads={self._loads(statement.point_loads)}")
        if statement.axisymmetric:
            arguments.append("axisymmetric=True")
        if statement.supports:
            arguments.append("supports=" + listed("[", list(map(self._place, statement.supports)), "]"))
        if statement.line_loads:
            arguments.append(f"line_loads={self._loads(statement.line_loads)}")
        if parameters:
            arguments.append(f"parameters={parameters}")
        arguments += [f"{name}={self.code(terms[name])}" for name in ("initial", "until") if name in terms]
        return listed(f"Problem.from_{'data' if statement.solution is None else 'solution'}(", arguments, ")")

    def code(self, term: Term) -> str:
        match term:
            case Formula():
                return repr(term.text)
            case tuple():
                return listed("(", [self.code(part) for part in term], ")")
            case Domain():
                return term.code
            case Shape():
                return self._shape(term)
            case Combination():
                return f" {term.operator} ".join(operands(term, self.code))
            case Cases():
                return listed("{", [f"{self.code(key)}: {self.code(value)}" for key, value in term.entries], "}")
            case TypedCondition():
                return self.code(term.relation)
            case Condition():
                return self._call(type(term), term.formulas)
            case Coefficients():
                return self._call(term.kind, dict(term.arguments))
        return repr(str(term))

    def number(self, formula: Formula) -> str:
        if self._variables and isinstance(formula, OpenFormula):
            return formula.python(self._variables)
        return number_text(constant(formula, parameters=self._values))

    def _call(self, kind: type, arguments: Mapping[str, Term]) -> str:
        return listed(f"{kind.__name__}(", [f"{name}={self.code(term)}" for name, term in arguments.items()], ")")

    def _shape(self, shape: Shape) -> str:
        if shape.name == "polygon":
            return listed("Polygon([", [self._pair(vertex) for vertex in shape.dimensions], "])")
        if shape.name == "curve":
            named = [f"{name!r}: {self._variables.get(name, self._values[name])}" for name in sorted(names_in(shape))]
            return listed("Curve(", [*map(self.code, shape.dimensions), listed("parameters={", named, "}")], ")")
        first = self._pair(shape.dimensions[:2])
        if shape.name == "interval":
            return f"Interval{first}"
        if shape.name in ("disk", "ellipse"):
            return f"{shape.name.title()}({first}, {', '.join(map(self.number, shape.dimensions[2:]))})"
        return f"Rectangle({first}, {self._pair(shape.dimensions[2:])})"

    def _pair(self, pair: Sequence[Formula]) -> str:
        return f"({', '.join(map(self.number, pair))})"

    def _place(self, place: Term) -> str:
        """A point or the ends of a segment, with numbers for the coordinates that use no parameter."""
        if isinstance(place, tuple):
            return f"({', '.join(map(self._place, place))})"
        return repr(place.text) if place.names else self.number(place)

    def _loads(self, loads: Cases) -> str:
        """Loads that are typed at one place add up, which two equal keys of a dict would not."""
        sizes: dict[str, list[str]] = {}
        for place, size in loads.entries:
            sizes.setdefault(self._place(place), []).append(size.text)
        return listed("{", [f"{place}: {' + '.join(texts)!r}" for place, texts in sizes.items()], "}")
