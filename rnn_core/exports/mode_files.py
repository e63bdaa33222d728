"""Modes as one file for other programs, with a field for each: mode_1, mode_2 and so on."""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from rnn_core.operators import IDENTITY, Array
from rnn_core.solver.modes import Modes

_EACH_MODE = 8  # places along an interval, at least, for each half wave of the highest mode


def modes_bytes(modes: Modes, suffix: str, resolution: int) -> bytes:
    """A .csv file has only the places and the fields. The others also have the cells, and each mode's numbers."""
    from rnn_core.exports.mesh import triangulate  # SciPy's geometry is slow to import

    first = modes[0]
    domain = first.problem.domain
    if "y" in domain.axes:
        mesh = triangulate(first.problem, first.fit.boxes, resolution)
        points = mesh.points
        places = {"x": points.x, "y": points.y}
        cells: dict[str, Any] = {"triangles": mesh.triangles, "material": mesh.materials}
    else:
        x = np.linspace(*domain.box[0], max(resolution, _EACH_MODE * len(modes)) + 1)
        points = domain.from_xy(x, 0 * x)
        places = {"x": x}
        cells = {}
    fields = {f"mode_{number}": values for number, values in enumerate(modes.apply(IDENTITY, points), start=1)}
    numbers = {"eigenvalues": modes.values, "frequencies": modes.frequencies, "estimate": modes.estimate}

    if suffix == ".vtu":
        return _vtu(places, cells, fields, numbers)
    if suffix == ".npz":
        content = io.BytesIO()
        np.savez_compressed(content, **places, **cells, **fields, **numbers)  # type: ignore[arg-type]
        return content.getvalue()
    columns = places | fields
    lines = [",".join(map(repr, row)) for row in np.column_stack(list(columns.values())).tolist()]
    return "\n".join([",".join(columns), *lines, ""]).encode("ascii")


def _vtu(places: dict[str, Array], cells: dict[str, Any], fields: dict[str, Array], numbers: dict[str, Array]) -> bytes:
    import meshio  # slow to import

    count = len(places["x"])
    points = np.column_stack([places["x"], places.get("y", np.zeros(count)), np.zeros(count)])
    if cells:
        grid = meshio.Mesh(points, [("triangle", cells["triangles"])], fields, {"material": [cells["material"]]})
    else:
        grid = meshio.Mesh(points, [("line", np.column_stack([np.arange(count - 1), np.arange(1, count)]))], fields)
    with tempfile.TemporaryDirectory() as folder:  # meshio writes only to a path
        path = Path(folder) / "modes.vtu"
        grid.write(path)
        content = path.read_bytes()

    # meshio writes no field data, which ParaView shows in its spreadsheet and can put in an annotation.
    arrays = []
    for name, values in numbers.items():
        attributes = f'type="Float64" Name="{name}" NumberOfTuples="{len(values)}" format="ascii"'
        arrays.append(f"<DataArray {attributes}>{' '.join(map(repr, values.tolist()))}</DataArray>")
    start = b"<UnstructuredGrid>"
    return content.replace(start, start + f"<FieldData>{''.join(arrays)}</FieldData>".encode("ascii"), 1)
