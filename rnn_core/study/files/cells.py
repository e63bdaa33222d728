"""Cells of a CSV file that a spreadsheet neither runs nor changes, and numbers as spreadsheets write them back."""

import math
import re
import unicodedata
from collections.abc import Iterable

from rnn_core.errors import InputError, shown

# Starts a formula, or might be taken for a date, a fraction or a number to round. A short whole number is harmless.
_RISKY = re.compile(r"[=+\-@'\s].*|(?!\d{1,11}$)[\d(.][\d\s.,/:()eE+\-%]*", re.DOTALL)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")
_GROUPED_FRACTION = re.compile(r"(?P<whole>-?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?!\2)[.,](?P<decimals>\d+)")
_FRACTIONAL = re.compile(r"[+-]?\d*([.,])\d+(?:e[+-]?\d+)?", re.IGNORECASE)
_MISSING = ("nan", "na", "<na>", "n/a", "#n/a", "null")  # what R, pandas and others save for an empty cell
_BLANKS = ("", "none", "-", *_MISSING)  # in a column of numbers


def safe_cell(text: str) -> str:
    """Text that stays text in a spreadsheet: an apostrophe goes before `-x^2`, `=1`, `1/2` or `N/A`."""
    return "'" + text if _RISKY.fullmatch(text) or text.lower() in _MISSING else text


def cell_text(cell: str) -> str:
    """The inverse of `safe_cell`. A mark for a missing value is an empty cell."""
    return "" if cell.lower() in _MISSING else cell.removeprefix("'")


def number_cell(number: float) -> str:
    """With every digit. NaN is an empty cell, and a spreadsheet would run -inf as a formula."""
    if math.isnan(number):
        return ""
    return "'-inf" if number == -math.inf else repr(float(number))


def whole_number(cell: str, mark: str) -> int:
    """A whole number from a file with this decimal mark. It may have thousands separators, or zeros as decimals."""
    cell = _plain(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] == mark:
        raise InputError(f"{shown(cell)} could have a thousands separator or a decimal mark. Write only its digits.")
    if grouped:
        return int(re.sub(r"[^-\d]", "", cell))
    if match := re.fullmatch(r"([+-]?\d{1,30})(?:[.,]0+)?", cell):
        return int(match[1])
    if re.fullmatch(r"-?[\d.,]+e\+?\d+", cell, re.IGNORECASE):
        raise InputError(f"{shown(cell)} may have lost digits in a spreadsheet. Write the whole number in full.")
    raise InputError(f"{shown(cell)} is not a whole number.")


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark of the first number in which it cannot be a thousands separator, or else a point."""
    for cell in map(_plain, cells):
        fractional = _FRACTIONAL.fullmatch(cell)
        if fractional and not _GROUPED.fullmatch(cell):
            return fractional[1]
    return "."


def real_number(cell: str, mark: str) -> float:
    """A number from a file with this decimal mark. A blank is NaN."""
    cell = _plain(cell)
    if cell.lower() in _BLANKS:
        return math.nan
    if both_marks := _GROUPED_FRACTION.fullmatch(cell):  # as in 1,250.5, where neither can be taken for the other
        return float(re.sub(r"[^-\d]", "", both_marks["whole"]) + "." + both_marks["decimals"])
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] != mark:
        raise InputError(
            f"{shown(cell)} could have a thousands separator or a decimal mark. "
            f"Write it with no separator, and with {mark!r} before any decimals, as the rest of the file does."
        )
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        raise InputError(
            f"{shown(cell)} is not a number. If a spreadsheet made it a date or added separators, type it again."
        ) from None


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).replace("−", "-").split())
