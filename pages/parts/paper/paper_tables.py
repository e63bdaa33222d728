"""The paper's tables with our errors beside the published ones, and how well the two agree."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts import messages, views
from rnn_core.figures.paper import against_published
from rnn_core.paper.files import csv_text, latex_text
from rnn_core.paper.tables import FACTOR, MISPRINT, TABLES, agreement, layout, published
from rnn_core.study.run import OK


@dataclass(frozen=True)
class _Band:
    """The cells in which ours is at most `largest` times the published error, and how they look."""

    largest: float
    style: str
    mark: str
    words: str


_CLOSE = 3
_BANDS = (
    _Band(1 / FACTOR, "far-smaller", "▼", f"over {FACTOR}× smaller"),
    _Band(1 / _CLOSE, "smaller", "↓", f"{_CLOSE}–{FACTOR}× smaller"),
    _Band(_CLOSE, "close", "", f"within {_CLOSE}×"),
    _Band(FACTOR, "larger", "↑", f"{_CLOSE}–{FACTOR}× larger"),
    _Band(math.inf, "far-larger", "▲", f"over {FACTOR}× larger"),
)
_MISPRINTED = _Band(math.inf, "misprint", "", "")
_KEY = "".join(f'<span class="rnn-{band.style}">{band.mark} {band.words}</span>' for band in _BANDS)
_PUBLISHED = published()


def show(cells: pd.DataFrame, tables: Sequence[int]) -> None:
    """`cells` is from `compare`. All the text sent as HTML here is ours."""
    left, right = st.columns([3.3, 1])
    with left:
        st.html(f'<div class="rnn-key"><div>In each cell <b>ours</b>, then the paper\'s. Ours is</div>{_KEY}</div>')
        for number in tables:
            st.html(table_html(cells, number))
            if _PUBLISHED.loc[_PUBLISHED["table"] == number, "misprint"].any():
                st.caption(f"\\* Misprinted. {MISPRINT}")
    with right:
        if not cells.empty:
            _shares(cells)
            figure = against_published(cells, FACTOR).update_layout(height=420)
            views.chart(figure, "Our errors against the published ones", key=views.fresh_key())
        for reason, count in cells.loc[cells["status"] != OK, "status"].value_counts().head(3).items():
            messages.warning(f"Failed in {count} cells: {reason}")


def downloads(cells: Callable[[], pd.DataFrame], tables: Sequence[int]) -> None:
    """The tables on screen, with the cells that are computed by the time of the click."""
    name = f"paper_table_{tables[0]}" if len(tables) == 1 else "paper_tables"
    which = f"Table {tables[0]}" if len(tables) == 1 else "All eight tables"
    look: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
    about = f"{which}, with a row for each cell: our error, the published one and their ratio."
    st.download_button("CSV", lambda: csv_text(cells(), tables), f"{name}.csv", "text/csv", help=about, **look)
    about = f"{which} in the paper's layout, as a document that compiles as it stands."
    st.download_button("LaTeX", lambda: latex_text(cells(), tables), f"{name}.tex", "text/x-tex", help=about, **look)


def table_html(cells: pd.DataFrame, number: int) -> str:
    """A table in the paper's layout. Cells that are not computed yet show the published error alone."""
    theirs = layout(_PUBLISHED, number, "published")
    misprints = layout(_PUBLISHED, number, "misprint")
    ours = layout(cells, number, "ours")
    computed = layout(cells, number, "status").notna()

    groups: dict[object, list[str]] = {}  # the rows under each outer label
    for row, (outer, inner) in enumerate(theirs.index):
        row_cells = map(_cell, ours.values[row], theirs.values[row], misprints.values[row], computed.values[row])
        groups.setdefault(outer, []).append(f'<th scope="row">{inner}</th>{"".join(row_cells)}</tr>')
    body = ""
    for outer, rows in groups.items():
        body += f'<tbody><tr><th scope="rowgroup" rowspan="{len(rows)}">{outer}</th>{"<tr>".join(rows)}</tbody>'

    heads = [*theirs.index.names, *(f"{theirs.columns.name} = {value}" for value in theirs.columns)]
    head = "".join(f'<th scope="col">{text}</th>' for text in heads)
    caption = f"<caption><b>Table {number}.</b> Relative L² error in {TABLES[number]}.</caption>"
    return f'<div class="rnn-table"><table>{caption}<thead><tr>{head}</tr></thead>{body}</table></div>'


def _cell(ours: float, theirs: float, misprint: bool, computed: bool) -> str:
    printed = f"<small><s>{_short(theirs)}</s>*</small>" if misprint else f"<small>{_short(theirs)}</small>"
    if math.isnan(ours):
        return f"<td>{'failed' if computed else '…'} {printed}</td>"
    ratio = ours / theirs
    band = _MISPRINTED if misprint else next(band for band in _BANDS if ratio <= band.largest)
    about = f"Ours is {_short(ours)}, {ratio:.3g} times the published error"
    return f'<td class="rnn-{band.style}" title="{about}"><b>{band.mark}{_short(ours, 1)}</b> {printed}</td>'


def _short(error: float, decimals: int = 2) -> str:
    """As the paper prints it: 4.56e-7."""
    digits, _, power = f"{error:.{decimals}e}".partition("e")
    return f"{digits}e{int(power or 0)}"


def _shares(cells: pd.DataFrame) -> None:
    shares = agreement(cells)
    numbers = {
        f"Within {FACTOR}×": f"{shares.within:.1%}",
        f"Over {FACTOR}× smaller": f"{shares.better:.1%}",
        "Either of these": f"{shares.no_worse:.1%}",
    }
    st.markdown(f"Ours against the paper's, in **{shares.cells} of {len(_PUBLISHED)} cells**:")
    views.figures(numbers)
