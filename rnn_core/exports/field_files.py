"""A solution as a file for other programs: VTK for ParaView, CSV for a spreadsheet, or NumPy's arrays."""

import io
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.errors import InputError, shown, whole
from rnn_core.exports import series_files
from rnn_core.exports.interval_files import interval_bytes
from rnn_core.exports.mode_files import modes_bytes
from rnn_core.operators import Array
from rnn_core.problem.equations import Elliptic
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.fields import field
from rnn_core.solver.answers.quantities import why_absent
from rnn_core.solver.answers.times import Snapshot, frame_times, snapshots
from rnn_core.solver.modes import Modes
from rnn_core.solver.pause import pause
from rnn_core.solver.solution import Solution
from rnn_core.writing import replacing

if TYPE_CHECKING:
    from rnn_core.exports.mesh import Mesh

FORMATS = {".vtu": "application/xml", ".csv": "text/csv", ".npz": "application/zip"}  # with their media types
_SERIES = (".pvd", ".zip")
RESOLUTION = 100
MAX_RESOLUTION = 1000

# VTK holds these pairs as one field each.
_VECTORS = {"gradient": ("u_x", "u_y"), "flux": ("flux_x", "flux_y"), "heat_flux": ("heat_flux_x", "heat_flux_y")}

Columns = dict[str, Array]


def export(
    solution: Solution | Modes, path: str | os.PathLike[str], resolution: int = RESOLUTION, t: ArrayLike | None = None
) -> None:
    """Write u, its gradient, and the flux or the moments to a .vtu, .csv or .npz file.

    The flux is a∇u. Heat flows the other way, so conduction also gets `heat_flux`, which is −a∇u. Modes are written
    as the fields mode_1, mode_2 and so on, and in a .vtu or .npz file with their eigenvalues and frequencies.

    In the plane over time, a .pvd file is a series that ParaView plays. Its frames go into a folder beside it, and a
    .zip file holds both. Those, .csv and .npz have the times in `t`, or 51 even ones. A .vtu file has one time.

    There are about resolution² points, and more in small patches. They include the boundary, and the triangles between
    them respect holes and materials. If the write fails, a file that was already there stays as it was.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from rnn_core import Settings, example, export, solve
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "u.csv"
    ...     export(solve(example("1.1"), Settings(n=12, m=40)), path, resolution=4)
    ...     print(path.read_text().split(",")[:3])
    ['x', 'y', 'u']
    """
    if not isinstance(solution, Solution | Modes):
        raise InputError(f"export takes what solve or tune returns, and then a path, not {shown(solution)}.")
    target = check_target(path, resolution)
    if target.suffix.lower() == ".pvd":
        _write_series(solution, target, resolution, t)
        return
    content = field_bytes(solution, target.suffix, resolution, t)
    with replacing(target) as file:
        file.write(content)


def _write_series(solution: Solution | Modes, target: Path, resolution: int, t: Any) -> None:
    """The .pvd file comes last, so it never lists a frame that is missing."""
    mesh, frames = _series(solution, resolution, t)
    folder = f"{target.stem}_frames"
    (target.parent / folder).mkdir(exist_ok=True)
    for path, content in series_files.collection(folder, ((time, _vtu(mesh, columns)) for time, columns in frames)):
        with replacing(target.parent / path if path else target) as file:
            file.write(content)


def _series(solution: Solution | Modes, resolution: int, t: Any) -> tuple["Mesh", series_files.Frames]:
    from rnn_core.exports.mesh import triangulate

    if isinstance(solution, Modes) or solution.problem.kind is not Kind.EVOLUTION:
        raise InputError(
            "Only a solution in the plane over time is a series of times. Use .vtu, .csv or .npz, and no t."
        )
    times = frame_times(solution.problem, t)
    mesh = triangulate(solution.problem, solution.fit.boxes, resolution)
    thens = snapshots(solution.problem, solution.fit, times)
    return mesh, ((time, _columns(then, mesh)) for time, then in zip(times, thens, strict=True))


def _series_bytes(solution: Solution | Modes, suffix: str, resolution: int, t: Any) -> bytes:
    if suffix == ".pvd":
        raise InputError("A .pvd series is many files. Write it with export, or ask for a .zip file.")
    is_one_time = suffix == ".vtu" and t is None and isinstance(solution, Solution)
    mesh, frames = _series(solution, resolution, solution.problem.until if is_one_time else t)
    if suffix == ".zip":
        return series_files.zipped((time, _vtu(mesh, columns)) for time, columns in frames)
    if suffix == ".csv":
        return series_files.long_table(mesh.points.x, mesh.points.y, frames)
    if suffix == ".npz":
        return _npz(mesh, series_files.stacked(frames))
    if np.size(t) > 1:
        raise InputError("A .vtu file holds one time. For a series that ParaView plays, end the name in .pvd.")
    return _vtu(mesh, next(iter(frames))[1])


def check_target(path: object, resolution: object = RESOLUTION) -> Path:
    """Refuse a path or a resolution that `export` cannot use. A command asks before it solves."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"The path must be text such as 'u.vtu', not {shown(path)}.")
    target = Path(path).expanduser()
    _checked(target.suffix or target.name, resolution)
    if target.is_dir():
        raise InputError(f"{shown(str(target), 200)} is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {shown(str(target.parent), 200)} does not exist. Make it first.")
    return target


def field_bytes(solution: Solution | Modes, suffix: str, resolution: int = RESOLUTION, t: Any = None) -> bytes:
    """What `export` writes to a file with this suffix."""
    from rnn_core.exports.mesh import triangulate  # SciPy's geometry is slow to import, and solving does not need it

    suffix, resolution = _checked(suffix, resolution)
    is_moving = isinstance(solution, Solution) and solution.problem.kind is Kind.EVOLUTION
    if is_moving or suffix in _SERIES or t is not None:
        return _series_bytes(solution, suffix, resolution, t)
    if isinstance(solution, Modes):
        return modes_bytes(solution, suffix, resolution)
    if "y" not in solution.problem.domain.axes:
        return interval_bytes(solution, suffix, resolution)
    mesh = triangulate(solution.problem, solution.fit.boxes, resolution)
    columns = _columns(Snapshot(solution.problem, solution.fit), mesh)
    return {".vtu": _vtu, ".csv": _csv, ".npz": _npz}[suffix](mesh, columns)


def _columns(solution: Snapshot, mesh: "Mesh") -> Columns:
    columns = {name: _column(solution, name, mesh) for name in _column_names(solution.problem)}
    if _is_conduction(solution.problem):
        columns |= {f"heat_{name}": 0.0 - columns[name] for name in _VECTORS["flux"]}
    return columns


def _checked(suffix: str, resolution: object) -> tuple[str, int]:
    if suffix.lower() not in (*FORMATS, *_SERIES):
        raise InputError(
            f"The file's name must end in .vtu (for ParaView), .csv or .npz, not in {shown(suffix)}. A series of "
            "times may end in .pvd or .zip."
        )
    return suffix.lower(), whole("The resolution", resolution, 2, MAX_RESOLUTION)


def _column_names(problem: Problem) -> list[str]:
    names = ["u", "u_x", "u_y"]
    if problem.order == 2:
        return names if problem.equation == "poisson" else [*names, "flux_x", "flux_y"]
    return [*names, "u_xx", "u_yy", "u_xy"] if why_absent("moments", problem) else [*names, "mx", "my", "mxy"]


def _is_conduction(problem: Problem) -> bool:
    """Whether the equation is `Elliptic` with a diffusion alone, which the dashboard calls Heat."""
    equation = problem.equation
    return isinstance(equation, Elliptic) and equation == type(equation)(equation.diffusion, mass=equation.mass)


def _column(solution: Snapshot, name: str, mesh: "Mesh") -> Array:
    """A point where the true value is infinite takes the value at the centre of a triangle beside it."""
    pause()
    values = field(solution.problem, solution.fit, name, mesh.points)
    for index in np.flatnonzero(~np.isfinite(values)):
        corners = mesh.triangles[(mesh.triangles == index).any(axis=1)][:1]
        centre = solution.problem.domain.from_xy(
            mesh.points.x[corners].mean(axis=1), mesh.points.y[corners].mean(axis=1)
        )
        (values[index],) = field(solution.problem, solution.fit, name, centre)
    return values


def _vtu(mesh: "Mesh", columns: Columns) -> bytes:
    import meshio  # slow to import

    zeros = np.zeros(mesh.points.size)
    data = dict(columns)
    for name, (along_x, along_y) in _VECTORS.items():
        if along_x in data:
            data[name] = np.column_stack([data.pop(along_x), data.pop(along_y), zeros])
    points = np.column_stack([mesh.points.x, mesh.points.y, zeros])
    grid = meshio.Mesh(points, [("triangle", mesh.triangles)], data, {"material": [mesh.materials]})
    with tempfile.TemporaryDirectory() as folder:  # meshio writes only to a path
        path = Path(folder) / "field.vtu"
        grid.write(path)
        return path.read_bytes()


def _csv(mesh: "Mesh", columns: Columns) -> bytes:
    """Each number in the fewest digits that read back exactly."""
    table = np.column_stack([mesh.points.x, mesh.points.y, *columns.values()])
    text = io.StringIO()
    text.write(",".join(["x", "y", *columns]) + "\n")
    for row in table:
        text.write(",".join(map(repr, row.tolist())) + "\n")
    return text.getvalue().encode("ascii")


def _npz(mesh: "Mesh", columns: Columns) -> bytes:
    arrays = {"x": mesh.points.x, "y": mesh.points.y, "triangles": mesh.triangles, "material": mesh.materials}
    content = io.BytesIO()
    np.savez_compressed(content, **arrays, **columns)  # type: ignore[arg-type]
    return content.getvalue()
