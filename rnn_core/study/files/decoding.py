"""Text from the bytes of a file, however it was saved."""

import codecs
import re

from rnn_core.errors import InputError, shown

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
    text = data.decode(_encoding(data), errors="replace").replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("The file is not text. Choose a study file (TOML) or a runs file (CSV).")
    return re.sub(r"\r+\n|\r", "\n", text).replace("\xa0", " ")


def check_decoded(text: str) -> str:
    """A code page cannot be told from its bytes. That is harmless in a comment or a status, but not in a value."""
    if "\ufffd" in text:
        raise InputError(f"{shown(text)} has a character in an unknown encoding. Save the file as UTF-8.")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Both formats start with ASCII, which shows the byte order of UTF-16 that has no mark.
    if data[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if data[1:2] == b"\0" else "utf-8"
