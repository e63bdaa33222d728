"""A figure's caption, which says enough to repeat the study: the problem, the fixed settings, and what is drawn."""

from pages.parts.study.study_plot import Plot, error_column, metric_title, value_label
from pages.parts.study.study_state import OF_PATCHES
from rnn_core.problem.equations import EQUATIONS, Equation, Plate
from rnn_core.problem.records import read_call, to_record
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS
from rnn_core.study.run import RESULTS, column_label, probe_of
from rnn_core.study.study import Study

_SHARED = ("n", "m", "rm", "seed")  # every method reads these


def caption(plot: Plot, finished: bool = True) -> str:
    """Plain text, which holds the user's own."""
    sentences = [_subject(plot), _problem(plot.study), _solver(plot), *_reading(plot, finished)]
    return " ".join(filter(None, sentences))


def _subject(plot: Plot) -> str:
    result = metric_title(plot.metric)
    if name := probe_of(plot.metric):
        spelling = dict(plot.study.task.probes)[name]
        result = name if name == spelling else f"{name} = {spelling}"
    against = " and ".join(column_label(column) for column in plot.axes) or "time"
    return f"{result} {'by method' if plot.axes == ('method',) else f'against {against}'}."


def _problem(study: Study) -> str:
    problem = study.problem
    record = to_record(problem)
    parts = []
    if problem.example:
        parts.append(f"Example {record['example']} of Zhou and Sheng")
    parts.append(f"{problem.equation.text} on {record.get('domain', problem.domain.text)}")
    if problem.equation not in EQUATIONS:
        parts += _coefficients(record["equation"], problem.equation)
    if problem.exact is not None:
        parts.append(f"exact solution u = {record.get('solution', problem.exact.text)}")
    for key, label in (("source", "f ="), ("point_loads", "point loads"), ("boundary", "boundary")):
        if key in record:
            parts.append(f"{label} {record[key]}")
    # As they were declared, since one may be a formula of a swept one.
    fixed = [f"{name} = {text}" for name, text in problem.declared.items() if name not in study.parameters]
    if fixed:
        parts.append(f"with {', '.join(fixed)}")
    return f"Problem: {', '.join(parts)}."


def _coefficients(spelling: str, equation: Equation) -> list[str]:
    """As they were typed. The spelling leaves out a plate's usual Poisson's ratio, which a reader cannot guess."""
    _, arguments = read_call(spelling, "equation")
    stated = [argument.replace("=", " = ", 1).replace("poisson_ratio", "ν") for argument in arguments]
    if isinstance(equation, Plate) and "poisson_ratio" not in spelling:
        stated.append(f"ν = {equation.poisson_ratio:g}")
    return stated


def _solver(plot: Plot) -> str:
    study = plot.study
    fixed = {column: values[0] for column, values in study.values.items() if len(values) == 1} | dict(plot.fixed)
    stated = []
    for column, value in fixed.items():
        if column != "method" and (column not in FIELDS or _is_read(study, column)):
            stated.append(f"{column_label(column)} = {value_label(column, value)}")
    sentence = f"Fixed: {', '.join(stated)}." if stated else ""
    if study.task.tuning:
        return f"{sentence} Each run is tuned to an estimated error of {study.task.tuning.tolerance:g}.".strip()
    methods = ", ".join(METHODS[method] for method in study.values["method"])
    return f"Solved by {methods}. {sentence}".strip()


def _is_read(study: Study, setting: str) -> bool:
    """Whether any of the study's methods reads the setting."""
    methods = study.values["method"]
    if setting in OF_PATCHES:
        return "patches" in methods
    return setting in _SHARED or any(method in PAPER_METHODS for method in methods)


def _reading(plot: Plot, finished: bool) -> list[str]:
    study = plot.study
    is_map = len(plot.axes) == 2
    sentences = []
    if "seed" in study.swept:
        over = f"{len(study.values['seed']):,} seeds" if finished else "the seeds done so far"
        sentences.append(f"Median of {over}{'' if is_map else ', with their range'}.")
    if is_map and plot.metric in RESULTS:
        sentences.append("★ is the best cell.")
    if plot.metric == "seconds" or not plot.axes:
        sentences.append("Some runs share work, and a time is the run's share of it.")
    if plot.metric == "estimate" and study.problem.exact is None:
        sentences.append("The problem has no exact solution, so the error is estimated.")
    if probe_of(plot.metric) and not error_column(study):
        sentences.append("The error of these runs was not estimated.")
    if "rm" in study.swept and "default" in study.values["init"]:
        sentences.append("PyTorch's default initialization does not use Rₘ.")
    return sentences
