"""A runs file as lines of cells under a header, whichever program saved it last."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass

from rnn_core.errors import InputError
from rnn_core.study.files.cells import cell_text
from rnn_core.study.files.runs_csv import file_columns

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50  # how far down the header is looked for
_KNOWN_NAMES = 6  # a line with this many of our columns is the header


@dataclass(frozen=True)
class Line:
    number: int  # counted from 1, as an editor does
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    lines: list[Line]  # without those that are empty, comments or the header again


def find_header(text: str) -> tuple[int, str] | None:
    """The index of the header's line and its delimiter, if the text looks like a runs file."""
    for index, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES]):
        if line.lstrip().startswith("#"):
            continue
        for delimiter in _DELIMITERS:
            names = {name.strip(' "').lower() for name in line.split(delimiter)}
            if len(names.intersection(file_columns(1))) >= _KNOWN_NAMES:
                return index, delimiter
    return None


def read_sheet(text: str) -> Sheet:
    found = find_header(text)
    if found is None:
        raise InputError(f"The file is not a runs file: it has no header such as {','.join(file_columns(1)[:6])},….")
    header, *lines = _lines(text, *found)
    return Sheet(header.cells, [line for line in lines if line.cells != header.cells])


def _lines(text: str, start: int, delimiter: str) -> Iterator[Line]:
    from_header = text.split("\n", start)[-1]
    reader = csv.reader(io.StringIO(from_header), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            # A spreadsheet that expects another delimiter takes a line for one cell, and saves it in quotes.
            if len(cells) == 1 and "\n" not in cells[0]:
                cells = next(csv.reader(cells, delimiter=delimiter))
            cells = [cell_text(cell.strip()) for cell in cells]
            is_comment = bool(cells) and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and not is_comment:
                yield Line(start + reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"Line {start + reader.line_num} of the runs file: {error}. Is a quote left open?") from None
