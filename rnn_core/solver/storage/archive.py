"""A record as one ZIP file: its text in `record.json`, and each of its arrays in NumPy's `.npy` format.

In the JSON, `{"$array": name}` stands for an array, `{"$complex": [re, im]}` for a complex number, and
`{"$float": text}` for an infinity or NaN. Reading trusts no size that the file states. It raises ValueError where the
file is damaged.
"""

import io
import json
import math
import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from rnn_core.errors import InputError
from rnn_core.solver.stored import Record
from rnn_core.writing import replacing

TEXT = "record.json"
MAX_BYTES = 1_000_000_000  # of a file, and of all that it unpacks to
MAX_TEXT_BYTES = 16_000_000
MAX_ARRAYS = 20_000
_MAX_PACKING = 50  # We do not compress, but a file may have been packed again. Fitted numbers hardly shrink
_FREE_BYTES = 2_000_000  # what any file may unpack to, however small it is
_NUMBER_TYPES = "biufc"  # NumPy's letters for booleans, whole, real and complex numbers


def write(record: Record, path: Path) -> None:
    """The path holds either what it held before or the whole new file, even if the machine stops meanwhile."""
    arrays: dict[str, Any] = {}
    text = json.dumps(_encoded(record, "", arrays), ensure_ascii=False, indent=1).encode()
    _check_sizes(len(text), len(text) + sum(array.nbytes for array in arrays.values()), len(arrays))
    if path.exists() and not path.is_file():
        raise InputError("It is a folder or a device. Give the name of a file, such as wall.rnn.")
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_entry(TEXT), text)
        for name, array in arrays.items():
            with archive.open(_entry(name), "w") as member:
                npy.write_array(member, array, version=(1, 0), allow_pickle=False)


def _entry(name: str) -> zipfile.ZipInfo:
    """Without a date, so that equal records give equal files."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16
    return entry


def _encoded(value: Any, place: str, arrays: dict[str, Any]) -> Any:
    """The value as JSON holds it. Its arrays go into `arrays`, each named after its place in the record."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        name = f"{place.lstrip('/')}.npy"
        arrays[name] = value.astype(value.dtype.newbyteorder("<"), order="C", copy=False)
        return {"$array": name}
    if isinstance(value, dict):
        return {key: _encoded(entry, f"{place}/{key}", arrays) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_encoded(entry, f"{place}/{index}", arrays) for index, entry in enumerate(value)]
    if isinstance(value, complex):
        return {"$complex": _encoded([value.real, value.imag], place, arrays)}
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": repr(value)}
    return value


class Archive:
    """An open file. Its `text` is read at once, so that its version can be checked before any array is."""

    def __init__(self, file: BinaryIO) -> None:
        packed = file.seek(0, os.SEEK_END)
        _check_sizes(0, packed, 0)
        self._zip = zipfile.ZipFile(file)
        self._unread = {entry.filename: entry for entry in self._zip.infolist()}
        if TEXT not in self._unread:
            raise InputError(f"It is a ZIP file without {TEXT}, so `save` did not write it.")
        unpacked = sum(entry.file_size for entry in self._unread.values())
        _check_sizes(self._unread[TEXT].file_size, unpacked, len(self._unread) - 1)
        if unpacked > _MAX_PACKING * packed + _FREE_BYTES:
            raise InputError(f"It is too large: its {packed:,} bytes unpack to {unpacked:,}, as no solution does.")
        self.text = json.loads(self._take(TEXT))

    def record(self) -> Record:
        return self._decoded(self.text)

    def _take(self, name: str) -> bytes:
        """A member, which is checked against its CRC. None is read twice, so the limits hold for the record too."""
        if name not in self._unread:
            raise ValueError(f"it lacks {name}")
        entry = self._unread.pop(name)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{name} is compressed in an unusual way")
        with self._zip.open(entry) as member:
            return member.read(entry.file_size + 1)

    def _decoded(self, value: Any) -> Any:
        match value:
            case {"$array": name}:
                return self._array(name)
            case {"$complex": [real, imaginary]}:
                return complex(self._decoded(real), self._decoded(imaginary))
            case {"$float": text}:
                return float(text)
            case dict():
                return {key: self._decoded(entry) for key, entry in value.items()}
            case list():
                return [self._decoded(entry) for entry in value]
        return value

    def _array(self, name: str) -> Any:
        """`numpy.load` would first allocate whatever shape the header states."""
        data = self._take(name)
        header = io.BytesIO(data)
        if npy.read_magic(header) != (1, 0):
            raise ValueError(f"{name} is not in version 1.0 of the .npy format")
        shape, by_columns, dtype = npy.read_array_header_1_0(header)
        if dtype.kind not in _NUMBER_TYPES:
            raise ValueError(f"{name} holds something other than plain numbers")
        numbers = np.frombuffer(data, dtype, offset=header.tell())
        if numbers.size != math.prod(shape):
            raise ValueError(f"{name} has {numbers.size} numbers for the shape {shape}")
        return numbers.reshape(shape, order="F" if by_columns else "C").astype(dtype.newbyteorder("="), order="C")


def _check_sizes(text_bytes: int, all_bytes: int, arrays: int) -> None:
    for size, limit, unit in (
        (all_bytes, MAX_BYTES, "bytes"),
        (text_bytes, MAX_TEXT_BYTES, "bytes of text"),
        (arrays, MAX_ARRAYS, "arrays"),
    ):
        if size > limit:
            raise InputError(f"It is too large: it has {size:,} {unit}, and the limit is {limit:,}.")
