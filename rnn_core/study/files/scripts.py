"""Python scripts that repeat a solve or a study through the public interface.

Whatever a user typed enters a script only through `repr` of a plain string or number, so it cannot become code.
"""

import ast
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from rnn_core.problem.conditions import Condition
from rnn_core.problem.domains import Disk, Domain, Polygon
from rnn_core.problem.formula import Formula
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.study.study import Study
from rnn_core.study.summary import main_metric
from rnn_core.version import __version__

_WIDTH = 88
_NOT_IMPORTED = {"problem", "settings", "solution", "runs", "print", "range"}


def problem_code(problem: Problem) -> str:
    """A Python expression for an equal problem. `import_line` gives the import that it needs."""
    if problem.example:
        name, k = problem.example
        return f"example({name!r})" if k is None else f"example({name!r}, k={k})"
    domain = _domain(problem.domain)
    if problem.exact is not None:
        return _listed("Problem.from_solution(", [repr(problem.equation), repr(problem.exact.text), domain], ")")
    assert isinstance(problem.source, Formula)
    arguments = [f"source={problem.source.text!r}", f"boundary={_boundary(problem)}", f"domain={domain}"]
    return _listed("Problem.from_data(", [repr(problem.equation), *arguments], ")")


def import_line(code: str) -> str:
    """The import of the public names that code from this module uses."""
    names = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    return f"from rnn_core import {', '.join(sorted(names - _NOT_IMPORTED))}"


def solve_script(problem: Problem, settings: Settings) -> str:
    arguments = [f"{name}={getattr(settings, name)!r}" for name in FIELDS]
    label, figure = ("Estimated relative", "estimate") if problem.exact is None else ("Relative", "error")
    return _script(
        problem,
        f"settings = {_listed('Settings(', arguments, ')')}",
        "solution = solve(problem, settings)  # solution(x, y) gives its values",
        f"print('{label} L2 error:', solution.{figure})",
    )


def study_script(study: Study) -> str:
    arguments = [f"{name}={_values(values)}" for name, values in study.values.items()]
    columns = [*study.swept, main_metric(study), "seconds", "status"]
    return _script(
        study.problem,
        f"runs = {_listed('sweep(', ['problem', *arguments], ')')}",
        f"print(runs[{columns!r}].to_string(index=False))",
    )


def _script(problem: Problem, *statements: str) -> str:
    body = "\n".join([f"problem = {problem_code(problem)}", *statements])
    return f"# Written by RNN Lab {__version__}.\n{import_line(body)}\n\n{body}\n"


def _values(values: Sequence[Any]) -> str:
    if len(values) == 1:
        return repr(values[0])
    if isinstance(values[0], int) and len(values) > 3:
        step = values[1] - values[0]
        even = range(values[0], values[0] + step * (len(values) - 1) + (1 if step > 0 else -1), step)
        if list(even) == list(values):
            return repr(even)
    return repr(list(values))


def _domain(domain: Domain) -> str:
    if isinstance(domain, Polygon):
        return f"Polygon({list(domain.vertices)!r})"
    if isinstance(domain, Disk):
        return f"Disk(center={domain.center!r}, radius={domain.radius!r})"
    return f"Rectangle(x={domain.box[0]!r}, y={domain.box[1]!r})"


def _boundary(problem: Problem) -> str:
    codes = [_condition(condition) for condition in problem.conditions]
    if len(set(codes)) == 1:
        return codes[0]
    if isinstance(problem.domain, Polygon):
        return _listed("[", codes, "]")
    return _listed("{", [f"{edge.name!r}: {code}" for edge, code in zip(problem.domain.edges, codes, strict=True)], "}")


def _condition(condition: Condition) -> str:
    arguments = (f"{field.name}={getattr(condition, field.name).text!r}" for field in fields(condition))
    return f"{type(condition).__name__}({', '.join(arguments)})"


def _listed(opening: str, items: Sequence[str], closing: str) -> str:
    """On one line if they fit, or else a line each."""
    if len(line := f"{opening}{', '.join(items)}{closing}") <= _WIDTH and "\n" not in line:
        return line
    return opening + "".join(f"\n{item},".replace("\n", "\n    ") for item in items) + f"\n{closing}"
