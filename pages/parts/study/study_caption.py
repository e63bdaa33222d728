"""A figure's caption, which says enough to repeat the study: the problem, the fixed settings, and what is drawn."""

from collections.abc import Collection

from pages.parts.study.study_plot import COSTS, Plot, error_column
from rnn_core.problem.equations import EQUATIONS, Equation, Plate
from rnn_core.problem.records import read_call, to_record
from rnn_core.solver.methods import settings_read_by
from rnn_core.solver.settings import FIELDS
from rnn_core.study.outcome import how_solved
from rnn_core.study.run import OK, Row, column_label, probe_of
from rnn_core.study.study import Study


def caption(plot: Plot, rows: Collection[Row]) -> str:
    """Plain text, which holds the user's own. `rows` are those of the study that are done."""
    study = plot.study
    sentences = [_subject(plot), _problem(study), *how_solved(study, rows), _fixed(plot), *_reading(plot, rows)]
    return " ".join(filter(None, sentences))


def _subject(plot: Plot) -> str:
    result = plot.title(plot.metric)
    if name := probe_of(plot.metric):
        spelling = dict(plot.study.task.probes)[name]
        result = spelling if name == spelling or plot.by_spelling else f"{name} = {spelling}"
    against = " and ".join(column_label(column) for column in plot.axes) or "time"
    against = "the unknowns" if plot.by_unknowns else against
    return f"{result} {'by method' if plot.axes == ('method',) else f'against {against}'}."


def _problem(study: Study) -> str:
    problem = study.problem
    record = to_record(problem)
    parts = []
    if problem.example:
        parts.append(f"Example {record['example']} of Zhou and Sheng")
    parts.append(f"{study.equation.text} on {record.get('domain', problem.domain.text)}")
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
    parts = [argument.replace("=", " = ", 1).replace("poisson_ratio", "ν") for argument in arguments]
    if isinstance(equation, Plate) and "poisson_ratio" not in spelling:
        parts.append(f"ν = {equation.poisson_ratio:g}")
    return parts


def _fixed(plot: Plot) -> str:
    """The values that all the plotted runs share. A setting that none of the methods reads is left out."""
    study = plot.study
    read = settings_read_by(study.values.get("method", ())).intersection(study.shown_settings)
    fixed = {column: values[0] for column, values in study.values.items() if len(values) == 1} | dict(plot.fixed)
    parts = [plot.stated(column, value) for column, value in fixed.items() if column not in FIELDS or column in read]
    return f"Fixed: {', '.join(parts)}." if parts else ""


def _reading(plot: Plot, rows: Collection[Row]) -> list[str]:
    study = plot.study
    is_map = len(plot.axes) == 2
    sentences = []
    if "seed" in study.swept:
        is_whole = sum(row["status"] == OK for row in rows) == study.count
        over = f"{len(study.values['seed']):,} seeds" if is_whole else "the seeds that have a result"
        sentences.append(f"Median of {over}{'' if is_map else ', with their range'}.")
    if is_map and plot.metric in COSTS:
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
