"""What both file formats share: text from bytes however they were saved, and the format's version."""

import codecs
import re

from rnn_core.problem.errors import InputError, shown
from rnn_core.version import __version__

# The mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def decode(data: bytes) -> str:
    """The text, with plain line ends. Bytes of a legacy code page become U+FFFD: see `check_decoded`."""
    if data.startswith(_WORKBOOKS):
        raise InputError("The file is a workbook or an archive. In the spreadsheet, choose Save As and CSV UTF-8.")
    # Both formats start with ASCII, which shows the byte order of UTF-16 that has no mark.
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), unmarked)
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("The file is not text. Choose a study file (TOML) or a runs file (CSV).")
    return re.sub(r"\r+\n|\r", "\n", text).replace("\xa0", " ")


def check_decoded(text: str) -> str:
    """A code page cannot be told from its bytes. That is harmless in a comment or a status, but not in a value."""
    if "\ufffd" in text:
        raise InputError(f"{shown(text)} has a character in an unknown encoding. Save the file as UTF-8.")
    return text


def check_format(given: object, current: int) -> None:
    match = re.fullmatch(r"0*([1-9]\d{0,8})(?:[.,]0+)?", str(given).strip())
    if not match:
        raise InputError(f"The file's format must be {current}, not {shown(given)}.")
    if int(match[1]) > current:
        raise InputError(
            f"The file has format {match[1]}, from a newer RNN Lab. "
            f"Version {__version__} reads format {current}: upgrade it to open the file."
        )
