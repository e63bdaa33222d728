"""The files of a solution on an interval: along x if it is steady, and else on a grid of x and t."""

import io
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers import interval
from rnn_core.solver.pause import pause
from rnn_core.solver.solution import Solution

_MOST_ADDED = 3  # times the resolution: the places that small patches may add to the even ones
_EACH_PATCH = 8  # places


def interval_bytes(solution: Solution, suffix: str, resolution: int) -> bytes:
    """x changes fastest, so over time each column reshapes to (resolution + 1, places)."""
    problem = solution.problem
    x = _places(solution, resolution)
    times = np.zeros(1) if problem.until is None else np.linspace(0, problem.until, resolution + 1)
    columns = {"x": np.tile(x, len(times))} | ({} if problem.until is None else {"t": np.repeat(times, len(x))})
    for name in _quantities(problem):
        what = interval.quantity(problem, name)
        rows = []
        for time in times.tolist():
            pause()
            rows.append(interval.along_x(problem, solution.fit, what, x, time))
        columns[name] = np.concatenate(rows)

    content = io.BytesIO()
    if suffix == ".vtu":
        return _vtu(columns, np.arange(len(columns["x"])).reshape(len(times), len(x)))
    if suffix == ".npz":
        np.savez_compressed(content, **columns)  # type: ignore[arg-type]
        return content.getvalue()
    lines = [",".join(map(repr, row)) for row in np.column_stack(list(columns.values())).tolist()]
    return "\n".join([",".join(columns), *lines, ""]).encode("ascii")


def _places(solution: Solution, resolution: int) -> Array:
    """Even ones from end to end, the borders of materials, and more in patches that those would miss."""
    problem = solution.problem
    span = problem.domain.box[0]
    sides = np.unique(solution.fit.boxes[:, :2], axis=0)
    small = sides[(sides[:, 1] - sides[:, 0]) * resolution < _EACH_PATCH * (span[1] - span[0]) / 4]
    added = np.unique(np.linspace(small[:, 0], small[:, 1], _EACH_PATCH + 1))
    added = added[:: 1 + len(added) // (_MOST_ADDED * resolution)]
    interfaces = [end[0] for border in problem.layout.interfaces for end in border.edge.ends]
    places = np.unique(np.clip(np.concatenate([np.linspace(*span, resolution + 1), added, interfaces]), *span))
    return places[np.append(np.diff(places) > 4 * np.spacing(abs(places[1:])), True)]


def _quantities(problem: Problem) -> list[str]:
    names = ["u", "u_x"] if problem.until is None else ["u", "u_x", "u_t"]
    return names + [name for name, needs in (("flux_x", "flux"), ("mx", "moments")) if _has(problem, needs)]


def _has(problem: Problem, needs: str) -> bool:
    return interval.why_absent(needs, problem) is None


def _vtu(columns: dict[str, Array], numbers: NDArray[np.intp]) -> bytes:
    """Lines along x, or quadrilaterals with t as the second coordinate. `numbers` (times, places) are the points'."""
    import meshio  # slow to import

    data = dict(columns)
    x = data.pop("x")
    points = np.column_stack([x, data.pop("t", np.zeros(len(x))), np.zeros(len(x))])
    if len(numbers) == 1:
        cells = "line", np.column_stack([numbers[0, :-1], numbers[0, 1:]])
    else:
        corners = numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]
        cells = "quad", np.column_stack([corner.ravel() for corner in corners])
    with tempfile.TemporaryDirectory() as folder:  # meshio writes only to a path
        path = Path(folder) / "field.vtu"
        meshio.Mesh(points, [cells], data).write(path)
        return path.read_bytes()
