"""Numbers and arrays as one message for the browser, which message.js reads.

It has four bytes that give the length of a JSON header, then the header, and then the arrays that it points to.
"""

import json
import struct
from typing import Any

from numpy.typing import NDArray

_LENGTH = struct.Struct("<I")


class Arrays:
    """The arrays of a message. One that is added again is sent once."""

    def __init__(self) -> None:
        self.starts: dict[bytes, int] = {}  # by content, in the order of the message
        self._length = 0

    def add(self, array: NDArray[Any]) -> dict[str, Any]:
        """Returns what stands for the array in the header."""
        content = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
        if content not in self.starts:
            self.starts[content] = self._length
            self._length += len(content)
        return {"type": array.dtype.name, "start": self.starts[content], "bytes": len(content)}


def packed(header: dict[str, Any], arrays: Arrays) -> bytes:
    text = json.dumps(header, ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode()
    return b"".join([_LENGTH.pack(len(text)), text, *arrays.starts])


def header_of(message: bytes) -> dict[str, Any]:
    (length,) = _LENGTH.unpack_from(message)
    return dict(json.loads(message[_LENGTH.size : _LENGTH.size + length]))
