"""The paper's tables, with our errors beside the published ones, as CSV and as LaTeX. `cells` is from `compare`."""

import math
from collections.abc import Sequence

import pandas as pd

from rnn_core.paper.tables import MISPRINT, TABLES, layout, published
from rnn_core.solver.settings import FIELDS
from rnn_core.version import __version__

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=1.5cm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\tabcolsep}{4pt}
\begin{document}
\footnotesize"""
_SOURCE = "Zhou and Sheng, arXiv:2407.18457"
_NOT_COMPUTED = "--"


def csv_text(cells: pd.DataFrame, tables: Sequence[int]) -> str:
    """A row for each cell of these tables. One that is not computed yet has the published error alone."""
    theirs = published(tables)
    every_cell = theirs.merge(cells.astype({"seeds": "Int64"}), how="left", on=list(theirs.columns))
    every_cell["status"] = every_cell["status"].fillna("not computed")
    return str(every_cell.assign(version=__version__).to_csv(index=False, lineterminator="\n"))


def latex_text(cells: pd.DataFrame, tables: Sequence[int]) -> str:
    """A document that compiles as it stands. Each of our rows has the paper's below it."""
    return "\n\n".join([_PREAMBLE, *(_table(cells, number) for number in tables), "\\end{document}\n"])


def _table(cells: pd.DataFrame, number: int) -> str:
    theirs = layout(published(), number, "published")
    misprints = layout(published(), number, "misprint")
    ours = layout(cells, number, "ours")
    computed = layout(cells, number, "status").notna()

    heads = [_symbol(name) for name in theirs.index.names]
    heads += ["", *(f"${theirs.columns.name} = {value}$" for value in theirs.columns)]
    lines = [
        rf"\setcounter{{table}}{{{number - 1}}}",
        rf"\begin{{longtable}}{{lll{'r' * len(theirs.columns)}}}",
        rf"\caption{{{_caption(cells, number, not computed.values.all(), bool(misprints.values.any()))}}}\\",
        r"\toprule",
        _row(heads),
        r"\endhead",
    ]
    group = None
    for row, (outer, inner) in enumerate(theirs.index):
        if outer != group:
            lines.append(r"\midrule")
        labels = [str(outer) if outer != group else "", str(inner)]
        lines.append(_row([*labels, "ours", *map(_our_cell, ours.values[row], computed.values[row])]) + "*")
        lines.append(_row(["", "", "paper", *map(_their_cell, theirs.values[row], misprints.values[row])]))
        group = outer
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}"])


def _caption(cells: pd.DataFrame, number: int, is_partial: bool, has_misprints: bool) -> str:
    sentences = [f"Relative $L^2$ error in {TABLES[number].replace('Rₘ', '$R_m$')}, beside that of {_SOURCE}."]
    own = cells[cells["table"] == number]
    if not own.empty:
        fewest, most = own["seeds"].min(), own["seeds"].max()
        count = str(most) if fewest == most else f"{fewest} to {most}"
        seeds = "seed 0" if most == 1 else f"the median over {count} seeds"
        solver = FIELDS["solver"].choices[own["solver"].iloc[0]]
        sentences.append(f"Ours: {seeds}, by RNN Lab {__version__} ({solver}).")
    if is_partial:
        sentences.append(f"A cell marked {_NOT_COMPUTED} was not computed.")
    if has_misprints:
        sentences.append(f"$^*$Misprinted. {MISPRINT}")
    return " ".join(sentences)


def _symbol(name: object) -> str:
    return "Method" if name == "Method" else f"${name}$"


def _row(texts: Sequence[str]) -> str:
    return " & ".join(texts) + r" \\"


def _our_cell(error: float, is_computed: bool) -> str:
    if math.isnan(error):
        return "failed" if is_computed else _NOT_COMPUTED
    return _number(error)


def _their_cell(error: float, is_misprinted: bool) -> str:
    return ("$^*$" if is_misprinted else "") + _number(error)


def _number(error: float) -> str:
    digits, _, power = f"{error:.2e}".partition("e")
    return rf"${digits}{{\times}}10^{{{int(power)}}}$" if error else "$0$"
