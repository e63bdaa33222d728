"""Fields at many times, on one mesh: a series that ParaView plays, or one table or archive of arrays."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import quoteattr

import numpy as np

from rnn_core.operators import Array

Frames = Iterable[tuple[float, dict[str, Array]]]  # each time, with its fields by name


def collection(folder: str, grids: Iterable[tuple[float, bytes]]) -> Iterator[tuple[str, bytes]]:
    """The relative path and the content of each .vtu file in this folder, and last of the .pvd file that lists them."""
    entries = []
    for number, (time, grid) in enumerate(grids):
        path = f"{folder}/frame_{number:04}.vtu"
        entries.append(f'<DataSet timestep="{time!r}" part="0" file={quoteattr(path)}/>')
        # With this, the .vtu files also play at their true times when they are opened as a group.
        stamp = f'<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time!r}</DataArray>'
        start = b"<UnstructuredGrid>"
        yield path, grid.replace(start, start + f"<FieldData>{stamp}</FieldData>".encode("ascii"), 1)
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "<Collection>", *entries]
    yield "", "\n".join([*lines, "</Collection>", "</VTKFile>", ""]).encode()


def zipped(grids: Iterable[tuple[float, bytes]]) -> bytes:
    """series.pvd and its folder. The grids are compressed already."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, part in collection("series_frames", grids):
            archive.writestr(path or "series.pvd", part)
    return content.getvalue()


def long_table(x: Array, y: Array, frames: Frames) -> bytes:
    """A row for each place and time, with each number in the fewest digits that read back exactly."""
    content = io.BytesIO()
    places = [f"{a!r},{b!r}" for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    for time, columns in frames:
        lines = [] if content.tell() else [",".join(["x", "y", "t", *columns])]
        for place, row in zip(places, np.column_stack(list(columns.values())).tolist(), strict=True):
            lines.append(f"{place},{time!r},{','.join(map(repr, row))}")
        content.write("\n".join([*lines, ""]).encode("ascii"))
    return content.getvalue()


def stacked(frames: Frames) -> dict[str, Array]:
    """t, and each field as (times, points)."""
    times, columns = zip(*frames, strict=True)
    return {"t": np.array(times)} | {name: np.array([each[name] for each in columns]) for name in columns[0]}
