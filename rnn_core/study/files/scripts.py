"""Python scripts that repeat a solve or a study through the public interface."""

import ast
from collections.abc import Iterable, Sequence
from typing import Any

from rnn_core.problem.problem import Problem
from rnn_core.solver.methods import Method, method_of
from rnn_core.solver.settings import Settings, names_to_write
from rnn_core.study.files.problem_code import PUBLIC, listed, problem_code, problem_function
from rnn_core.study.run import probe_column
from rnn_core.study.study import Study
from rnn_core.study.summary import main_metric
from rnn_core.version import __version__

__all__ = ["import_line", "modes_script", "problem_code", "solve_script", "study_script"]


def import_line(code: str) -> str:
    """The imports that code from this module needs."""
    names = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    line = f"from rnn_core import {', '.join(sorted(names & PUBLIC))}"
    modules = [f"import {module}" for module in ("math", "scipy.special") if module.partition(".")[0] in names]
    return "\n\n".join([*modules, line])


def solve_script(problem: Problem, settings: Settings) -> str:
    arguments = [f"{name}={_code(getattr(settings, name))}" for name in names_to_write([settings])]
    label, figure = ("Estimated relative", "estimate") if problem.exact is None else ("Relative", "error")
    return _script(
        *_own_methods([settings.method]),
        _problem_statement(problem),
        f"settings = {listed('Settings(', arguments, ')')}",
        "solution = solve(problem, settings)  # solution(x, y) gives its values",
        f"print('{label} L2 error:', solution.{figure})",
    )


def modes_script(problem: Problem, count: int, tolerance: float) -> str:
    return _script(
        _problem_statement(problem),
        f"modes = eigenmodes(problem, count={count}, tolerance={tolerance!r})  # modes[0](x, y) gives the first shape",
        "print('Eigenvalues:', modes.values)",
        "print('Frequencies:', modes.frequencies)",
    )


def _problem_statement(problem: Problem) -> str:
    function = problem_function(problem)
    return f"\n{function}\n\n\nproblem = make_problem()" if function else f"problem = {problem_code(problem)}"


def study_script(study: Study) -> str:
    function = problem_function(study.problem, study.parameters)
    subject = "make_problem" if function else "problem"
    probes = [probe_column(name) for name, _ in study.task.probes]
    columns = [*study.swept, *probes, main_metric(study), *study.task.measures, "seconds", "status"]
    return _script(
        *_own_methods(study.values.get("method", ())),
        f"\n{function}\n\n" if function else f"problem = {problem_code(study.problem)}",
        f"runs = {listed('sweep(', [subject, *_sweep_arguments(study)], ')')}",
        f"print(runs[{columns!r}].to_string(index=False))",
    )


def _sweep_arguments(study: Study) -> list[str]:
    task = study.task
    arguments = []
    if study.parameters:
        entries = [f"{name!r}: {_values(values)}" for name, values in study.parameters.items()]
        arguments.append(listed("parameters={", entries, "}"))
    if task.probes:
        arguments.append(listed("probes={", [f"{name!r}: {text!r}" for name, text in task.probes], "}"))
    if task.estimate is not None:
        arguments.append(f"estimate={task.estimate!r}")
    if task.measures:
        arguments.append(f"measures={list(task.measures)!r}")
    if task.tuning is not None:
        arguments.append(f"tune={task.tuning.tolerance!r}")
        if task.tuning.time_budget is not None:
            arguments.append(f"time_budget={task.tuning.time_budget!r}")
    written = names_to_write(study.values)
    return arguments + [f"{name}={_values(values)}" for name, values in study.values.items() if name in written]


def _own_methods(methods: Iterable[str]) -> list[str]:
    """The lines that fetch a user's methods. A script holds their names, and never their code."""
    if not any(method_of(method).is_own for method in methods):
        return []
    return [
        "from rnn_core.solver.method_files import load_methods\n",
        "load_methods('methods.py')  # name the file that you gave to --methods",
    ]


def _script(*statements: str) -> str:
    body = "\n".join(statements)
    return f"# Written by RNN Lab {__version__}.\n{import_line(body)}\n\n{body}\n"


def _values(values: Sequence[Any]) -> str:
    if len(values) == 1:
        return _code(values[0])
    if all(isinstance(value, int) for value in values) and len(values) > 3:
        step = values[1] - values[0]
        even = range(values[0], values[0] + step * (len(values) - 1) + (1 if step > 0 else -1), step)
        if list(even) == list(values):
            return repr(even)
    return f"[{', '.join(map(_code, values))}]"


def _code(value: Any) -> str:
    return repr(value.name if isinstance(value, Method) else value)
