"""A study as a LaTeX table, in a document that compiles as it stands."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from rnn_core.problem.problem import Problem
from rnn_core.problem.records import to_record
from rnn_core.solver.settings import FIELDS, to_text
from rnn_core.study.runs import Row
from rnn_core.study.study import Study
from rnn_core.study.summary import Summary, main_metric, summarise
from rnn_core.version import __version__

_METRICS = {
    "error": "Relative $L^2$ error",
    "max_error": "Maximum error",
    "estimate": "Estimated relative $L^2$ error",
    "residual": "Relative residual",
    "seconds": "Time in seconds",
}
_LABELS = {name: entry.label for name, entry in FIELDS.items()} | {"n": "$N$", "m": "$M$", "rm": "$R_m$"}
_PAGE = 96  # characters across; columns that do not fit go into further tables
_NUMBER = 14  # characters that a cell takes, with its margins
_TYPESET = 100  # characters: a longer formula might not break across lines, and is given as text
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}"""


def latex_table(study: Study, rows: Iterable[Row], metric: str | None = None) -> str:
    """Medians over seeds. M runs across, as in the paper, or else the methods; the other swept settings run down."""
    metric = metric or main_metric(study)
    swept = [name for name in study.swept if name != "seed"] or ["method"]
    preferred = ("method", "m", "rm", "n") if len(swept) < 3 else ("m", "rm", "n", "method")
    across = next((name for name in preferred if name in swept), swept[-1]) if len(swept) > 1 else None
    down = [name for name in swept if name != across]
    summaries = summarise(study, rows, metric)
    lines: dict[tuple[str, ...], dict[Any, str]] = {}
    for summary in summaries:
        labels = tuple(_value(name, getattr(summary.settings, name)) for name in down)
        lines.setdefault(labels, {})[getattr(summary.settings, across) if across else None] = _cell(summary)
    heads: dict[Any, str] = {None: _METRICS[metric]}
    if across:
        prefix = "" if across == "method" else f"{_LABELS[across]} = "
        heads = {value: prefix + _value(across, value) for value in study.values[across]}
    seeds = len(study.values["seed"])
    caption = _METRICS[metric] + (f", median of {seeds} seeds." if seeds > 1 else ".") + _legend(study, summaries)
    room = _PAGE - sum(_width(study, name) for name in down)
    width, columns = max(1, room // max(_NUMBER, _width(study, across) + 5 if across else 0)), list(heads)
    tables = [
        _table(
            caption if start == 0 else "Continued.", down, {c: heads[c] for c in columns[start : start + width]}, lines
        )
        for start in range(0, len(columns), width)
    ]
    fixed = (f"{_LABELS[name]}: {_value(name, v[0])}" for name, v in study.values.items() if len(v) == 1)
    about = f"{_problem(study.problem)} {'; '.join([*fixed, f'computed with RNN Lab {__version__}'])}."
    return "\n\n".join([_PREAMBLE, rf"{{\raggedright {about}\par}}", *tables, "\\end{document}\n"])


def _width(study: Study, name: str) -> int:
    """About how many characters a setting's column takes, with its margins."""
    texts = (
        FIELDS[name].choices[value] if FIELDS[name].kind == "choice" else to_text(name, value)
        for value in study.values[name]
    )
    return 3 + max(len(FIELDS[name].label), *map(len, texts))


def _table(caption: str, down: Sequence[str], heads: dict[Any, str], lines: dict[Any, dict[Any, str]]) -> str:
    def line(*cells: str) -> str:
        return " & ".join(cells) + r" \\"

    head = [r"\toprule", line(*(_LABELS[name] for name in down), *heads.values()), r"\midrule"]
    return "\n".join(
        [
            rf"\begin{{longtable}}{{{'l' * len(down)}{'r' * len(heads)}}}",
            rf"\caption{{{caption}}} \\",
            *(*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"),
            *(line(*labels, *(cells.get(column, "--") for column in heads)) for labels, cells in lines.items()),
            r"\end{longtable}",
        ]
    )


def _cell(summary: Summary) -> str:
    if summary.failed == summary.runs:
        return "failed"
    if math.isnan(summary.median):
        return "--"
    digits, _, power = f"{summary.median:.2e}".partition("e")
    number = r"\infty" if not power else "0" if summary.median == 0 else rf"{digits} \times 10^{{{int(power)}}}"
    return f"${number}$" + (r"\rlap{$^\dagger$}" if summary.failed else "")


def _legend(study: Study, summaries: Sequence[Summary]) -> str:
    legend = ""
    if any(0 < summary.failed < summary.runs for summary in summaries):
        legend += r" $\dagger$: some seeds failed, and are left out."
    if (done := sum(summary.runs for summary in summaries)) < study.count:
        legend += f" Only {done} of the {study.count} runs are done."
    return legend


def _value(name: str, value: Any) -> str:
    if FIELDS[name].kind == "choice":
        return FIELDS[name].choices[value]
    return to_text(name, value).replace("x", r"$\times$").replace("-", "$-$")


def _problem(problem: Problem) -> str:
    record = to_record(problem)
    parts = [r"$-\Delta u = f$" if problem.order == 2 else r"$\Delta^2 u = f$"]
    if "example" in record:
        parts.insert(0, f"Example {record.pop('example')} of Zhou and Sheng (arXiv:2407.18457)")
    if problem.exact is not None and len(problem.exact.text) <= _TYPESET:
        record.pop("solution", None)
        parts.append(f"$u = {problem.exact.latex()}$")
    parts += (f"{key} {_typewriter(text)}" for key, text in record.items() if key != "equation")
    return ", ".join(parts) + "."


def _typewriter(text: str) -> str:
    """ASCII text, letter for letter, that may break after any operator."""
    special = {character: rf"\symbol{{{ord(character)}}}" for character in "\\{}$&#^_%~"}
    breaks = {character: character + r"\allowbreak{}" for character in "+*/)"}
    return rf"\texttt{{{text.translate(str.maketrans(special | breaks))}}}"
