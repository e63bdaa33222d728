"""A study as a LaTeX table, in a document that compiles as it stands."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from rnn_core.formula import Relation
from rnn_core.problem import typeset
from rnn_core.problem.kinds import Kind
from rnn_core.problem.records import parameters_text, to_record
from rnn_core.solver.answers.digits import supported_digits
from rnn_core.solver.settings import FIELDS
from rnn_core.study.axes import kind_of, value_text
from rnn_core.study.measures import COUNTS
from rnn_core.study.outcome import how_solved
from rnn_core.study.run import Row, blank_settings, column_label, probe_of
from rnn_core.study.study import Study
from rnn_core.study.summary import Summary, main_metric, summarise
from rnn_core.version import __version__

# By the labels that start a line, and then by the value that heads a column: the text of each cell
Cells = dict[tuple[str, ...], dict[Any, str]]

_METRICS = {
    "error": "Relative $L^2$ error",
    "max_error": "Maximum error",
    "estimate": "Estimated relative $L^2$ error",
    "residual": "Relative residual",
    "seconds": "Time in seconds",
    "unknowns": "Unknowns",
    "h1_error": "Relative $H^1$ error",
    "condition": "Condition number",
    "rank": "Rank",
}
_SYMBOLS = {"n": "$N$", "m": "$M$", "rm": "$R_m$"}
_PAGE = 96  # characters across; columns that do not fit go into further tables
_NUMBER = 11  # characters that a cell takes, with its margins and without its digits
_ERROR_DIGITS = 3
_PROBE_DIGITS = 7
_TYPESET = 100  # characters: a longer formula might not break across lines, and is given as text
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}"""

_SPECIAL = "\\{}$&#^_%~"
_BREAK_AFTER = "+*/)"
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"  # those that LaTeX has a command for


def latex_table(study: Study, rows: Iterable[Row], metric: str | None = None) -> str:
    """Medians over seeds. M runs across, as in the paper, or else the methods; whatever else is swept runs down."""
    metric = metric or main_metric(study)
    rows = list(rows)
    summaries = summarise(study, rows, metric)
    swept = [column for column in study.swept if column != "seed"] or list(study.values)[:1]
    across = _across(swept)
    down = [column for column in swept if column != across]
    digits = _PROBE_DIGITS if probe_of(metric) else _ERROR_DIGITS

    cells: Cells = {}
    for summary in summaries:
        labels = tuple(_value(column, summary.run.value(column)) for column in down)
        cells.setdefault(labels, {})[summary.run.value(across) if across else None] = _cell(summary, metric, digits)
    heads = _heads(study, across, metric)
    room = _PAGE - sum(_width(study, column) for column in down)
    cell_width = max(_NUMBER + digits, _width(study, across) + len(column_label(across)) + 4 if across else 0)
    fitting = max(1, room // cell_width)

    tables = []
    for start in range(0, len(heads), fitting):
        caption = _caption(study, summaries, metric) if start == 0 else "Continued."
        tables.append(_table(caption, down, dict(heads[start : start + fitting]), cells))
    outcome = " ".join("".join(map(_character, sentence)) for sentence in how_solved(study, rows))
    about = f"{_problem(study)} {outcome} {_fixed(study)}"
    return "\n\n".join([_PREAMBLE, rf"{{\raggedright {about}\par}}", *tables, "\\end{document}\n"])


def _across(swept: Sequence[str]) -> str | None:
    if len(swept) < 2:
        return None
    preferred = ("method", "m", "rm", "n") if len(swept) == 2 else ("m", "rm", "n", "method")
    return next((column for column in preferred if column in swept), swept[-1])


def _heads(study: Study, across: str | None, metric: str) -> list[tuple[Any, str]]:
    """The value and the heading of each column of numbers."""
    if across is None:
        return [(None, _METRICS.get(metric) or _probe_label(study, metric))]
    prefix = "" if across == "method" else f"{_label(across)} = "
    return [(value, prefix + _value(across, value)) for value in study.values[across]]


def _width(study: Study, column: str) -> int:
    """About how many characters the column of a setting or a parameter takes, with its margins."""
    texts = [column_label(column), *(_plain_value(column, value) for value in study.values[column])]
    return 3 + max(map(len, texts))


def _table(caption: str, down: Sequence[str], heads: dict[Any, str], cells: Cells) -> str:
    def line(texts: Iterable[str]) -> str:
        return " & ".join(texts) + r" \\"

    head = [r"\toprule", line([*map(_label, down), *heads.values()]), r"\midrule"]
    lines = [rf"\begin{{longtable}}{{{'l' * len(down)}{'r' * len(heads)}}}", rf"\caption{{{caption}}} \\"]
    lines += [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    for labels, by_value in cells.items():
        lines.append(line([*labels, *(by_value.get(value, "--") for value in heads)]))
    lines.append(r"\end{longtable}")
    return "\n".join(lines)


def _cell(summary: Summary, metric: str, digits: int) -> str:
    if summary.failed == summary.runs:
        return "failed"
    if math.isnan(summary.median):
        return "--"
    marks = (r"$^\dagger$" if summary.failed else "") + (r"$^\ast$" if summary.warning else "")
    if summary.uncertainty > 0:
        digits = min(digits, max(supported_digits(summary.median, summary.uncertainty), 1))
    number = f"{summary.median:.10g}" if metric in COUNTS else _number(summary.median, digits)
    return f"${number}$" + (rf"\rlap{{{marks}}}" if marks else "")


def _number(number: float, digits: int) -> str:
    if math.isinf(number):
        return r"\infty" if number > 0 else r"-\infty"
    if number == 0:
        return "0"
    mantissa, power = f"{number:.{digits - 1}e}".split("e")
    return rf"{mantissa} \times 10^{{{int(power)}}}"


def _caption(study: Study, summaries: Sequence[Summary], metric: str) -> str:
    name = probe_of(metric)
    caption = _METRICS[metric] if name is None else f"Probe {_probe_label(study, metric)}"
    if name is not None and _can_set(name) and name != (spelling := dict(study.task.probes)[name]):
        caption += f", {_typewriter(spelling)}"
    seeds = len(study.values.get("seed", ()))
    caption += f", median of {seeds} seeds." if seeds > 1 else "."
    if any(0 < summary.failed < summary.runs for summary in summaries):
        caption += r" $\dagger$: some seeds failed, and are left out."
    if any(summary.warning and not math.isnan(summary.median) for summary in summaries):
        caption += r" $\ast$: a run gave a warning, such as a poor estimate or a missed tolerance."
    done = sum(summary.runs for summary in summaries)
    if done < study.count:
        caption += f" Only {done} of the {study.count} runs are done."
    return caption


def _label(column: str) -> str:
    if column in FIELDS:
        return _SYMBOLS.get(column, FIELDS[column].label)
    return _typewriter(column_label(column))


def _probe_label(study: Study, column: str) -> str:
    """The probe's name, or its spelling if the name is in an alphabet that plain LaTeX lacks."""
    name = column_label(column)
    return _typewriter(name if _can_set(name) else dict(study.task.probes)[name])


def _can_set(text: str) -> bool:
    return all(character == "?" or _character(character) != "?" for character in text)


def _plain_value(column: str, value: Any) -> str:
    if kind_of(column) == "choice":
        return FIELDS[column].choices[value]
    return value_text(column, value)


def _value(column: str, value: Any) -> str:
    text = _plain_value(column, value)
    if kind_of(column) == "choice":
        return "".join(map(_character, text))
    if kind_of(column) == "formula":
        return FIELDS[column].choices.get(value) or _typewriter(text)
    return text.replace("x", r"$\times$").replace("-", "$-$")


def _problem(study: Study) -> str:
    problem = study.problem
    record = to_record(problem)
    is_named = problem.kind is Kind.RELEASED and not isinstance(problem.statement.equation, Relation)
    parts = [f"${study.equation.latex} = f$" if is_named else f"${typeset.lines(problem)[0]}$"]
    if "example" in record:
        parts.insert(0, f"Example {record.pop('example')} of Zhou and Sheng (arXiv:2407.18457)")
    if isinstance(problem.statement.equation, str | Relation):
        record.pop("equation", None)
    if problem.exact is not None and not problem.parameters and len(problem.exact.text) <= _TYPESET:
        record.pop("solution", None)
        parts.append(f"$u = {problem.statement.solution.latex()}$")
    if study.parameters:  # the table gives their values
        del record["parameters"]
        if others := {name: text for name, text in problem.declared.items() if name not in study.parameters}:
            record["parameters"] = parameters_text(others)
    for key, text in record.items():
        parts.append(f"{key.replace('_', ' ')} {_typewriter(text)}")
    return ", ".join(parts) + "."


def _fixed(study: Study) -> str:
    """A sentence on what all the runs have in common."""
    parts = []
    for column in study.columns:
        values = study.values.get(column, ())
        is_ignored = all(column in blank_settings(method) for method in study.values.get("method", [None]))
        if len(values) == 1 and column != "method" and not is_ignored:
            parts.append(f"{_label(column)}: {_value(column, values[0])}")
    return "; ".join([*parts, f"{'computed' if parts else 'Computed'} with RNN Lab {__version__}."])


def _typewriter(text: str) -> str:
    """The user's text, letter for letter and in ASCII, that may break after any operator."""
    return rf"\texttt{{{''.join(map(_character, ' '.join(text.split())))}}}"


def _character(character: str) -> str:
    if character in _SPECIAL:
        return rf"\symbol{{{ord(character)}}}"
    if character in _BREAK_AFTER:
        return character + r"\allowbreak{}"
    if character.isascii():
        return character
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    plainer = unicodedata.normalize("NFKD", character.replace("−", "-"))[0]
    return "?" if plainer == character else _character(plainer)
