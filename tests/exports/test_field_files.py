"""Exported files, read back by the libraries that their users have."""

import errno
import io
import os
from collections import Counter

import meshio
import numpy as np
import pandas as pd
import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    InputError,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    export,
)
from rnn_core.exports.field_files import field_bytes
from rnn_core.exports.mesh import triangulate
from rnn_core.geometry.edges import distance
from tests.solver.answers.fits import solved

NO_PATCHES = np.empty((0, 4))
ANGLES = np.linspace(0, 2 * np.pi, 14, endpoint=False)
DOMAINS = {
    "holes": Rectangle((-1, 1), (-1, 1)) - Disk((0.3, 0), 0.25) - Rectangle((-0.8, -0.4), (0, 0.5)),
    "narrow gap": Disk((0, 0), 1) - Disk((0.499, 0), 0.5),
    "slit": Rectangle() - Rectangle((0.3, 2), (0.5, 0.5001)),
    "tiny hole": Rectangle() - Disk((0.37, 0.41), 1e-4),
    "star": Polygon([(r * np.cos(a), r * np.sin(a)) for r, a in zip([1, 0.1] * 7, ANGLES, strict=True)]),
    "strip": Rectangle((0, 1e5), (0, 1)),
    "slanted": Polygon([(0, 0), (0.005, 0), (1, 0.995), (0.995, 1)]),
    "far and small": Disk((1e3, -2e3), 1e-3) & Rectangle((1e3, 2e3), (-3e3, 0)),
}


@pytest.fixture(scope="module")
def disk():
    """u = (1 − r²)², so Mx = 2 (4 − 12x² − 4y² + 0.25 (4 − 4x² − 12y²)) and Mxy = −12xy."""
    return solved(Problem.from_data(Plate(2, 0.25), 128, Clamped(), Disk()))


def areas(x, y, triangles):
    a, b, c = (x + 1j * y)[triangles].T
    return (np.conj(b - a) * (c - a)).imag / 2


@pytest.mark.parametrize("name", DOMAINS)
@pytest.mark.parametrize("resolution", [2, 30])
def test_triangles_tile_the_domain(name, resolution):
    domain = DOMAINS[name]
    mesh = triangulate(Problem.from_data("poisson", 0, Dirichlet(), domain), NO_PATCHES, resolution)
    x, y = mesh.points.x, mesh.points.y
    sizes = areas(x, y, mesh.triangles)
    assert sizes.min() > 0
    assert sizes.sum() == pytest.approx(domain.area, rel=2e-2 if any(e.turning for e in domain.edges) else 1e-10)
    assert {corner.place for corner in domain.corners} <= set(zip(x, y, strict=True))

    sides = np.sort(np.stack([mesh.triangles, np.roll(mesh.triangles, 1, axis=1)], axis=-1)).reshape(-1, 2)
    counts = Counter(map(tuple, sides.tolist()))
    rim = np.unique([side for side, count in counts.items() if count == 1])
    assert np.min([distance(edge, x[rim], y[rim]) for edge in domain.edges], axis=0).max() < 1e-9 * max(domain.half)
    assert len(x) - len(counts) + len(sizes) == 2 - len(domain.loops)  # Euler's formula


def test_triangles_respect_materials_and_shrink_with_patches():
    core = Polygon([(0.1, 0.1), (0.7, 0.2), (0.3, 0.9)])
    problem = Problem.from_data(Elliptic({core: 2, "rest": 1}), 0, Dirichlet(), point_loads={(0.81, 0.63): 1})
    mesh = triangulate(problem, np.array([[0, 1, 0, 1], [0.999, 1, 0.5, 0.501]]), 48)
    x, y = mesh.points.x, mesh.points.y
    (inner,) = problem.layout.material_at(problem.domain.from_xy(np.array([0.3]), np.array([0.3])))
    assert areas(x, y, mesh.triangles)[mesh.materials == inner].sum() == pytest.approx(core.area, rel=1e-12)
    in_patch = (x >= 0.999) & (y >= 0.5) & (y <= 0.501)
    assert (in_patch & (x < 1)).sum() >= 6 and (in_patch & (x == 1)).sum() >= 3
    assert ((x == 0.81) & (y == 0.63)).any()


def read_vtu(path):
    mesh = meshio.read(path)
    assert mesh.cells_dict["triangle"].max() == len(mesh.points) - 1
    u_x, u_y, _ = mesh.point_data["gradient"].T
    return {"x": mesh.points[:, 0], "y": mesh.points[:, 1], "u_x": u_x, "u_y": u_y, **mesh.point_data}


READERS = {"u.vtu": read_vtu, "u.CSV": pd.read_csv, "ü 1.5.npz": lambda path: dict(np.load(path))}


@pytest.mark.parametrize("name", READERS)
def test_each_format_reads_back(disk, tmp_path, name):
    export(disk, str(tmp_path / name), resolution=20)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    read = READERS[name](tmp_path / name)
    x, y = np.asarray(read["x"]), np.asarray(read["y"])
    assert 400 < len(x) < 520
    assert np.hypot(x, y).max() == pytest.approx(1, abs=1e-14)
    expected = {
        "u": (1 - x**2 - y**2) ** 2,
        "u_x": -4 * x * (1 - x**2 - y**2),
        "u_y": -4 * y * (1 - x**2 - y**2),
        "mx": 10 - 26 * x**2 - 14 * y**2,
        "my": 10 - 14 * x**2 - 26 * y**2,
        "mxy": -12 * x * y,
    }
    for column, values in expected.items():
        assert np.asarray(read[column]) == pytest.approx(values, abs=1e-7)


def test_a_singular_point_takes_a_value_from_beside_it():
    problem = Problem.from_data(Elliptic(3), 0, Dirichlet(), Disk(), point_loads={(0, 0): 6 * np.pi})
    read = np.load(io.BytesIO(field_bytes(solved(problem), ".npz", 20)))
    radii = np.hypot(read["x"], read["y"])
    assert read["u"][radii > 0] == pytest.approx(-np.log(radii[radii > 0]), abs=1e-8)
    assert 2 < read["u"][radii == 0].item() < 4
    assert read["flux_x"] == pytest.approx(3 * read["u_x"])
    outward = read["heat_flux_x"] * read["x"] + read["heat_flux_y"] * read["y"]  # r times the radial heat flux
    assert outward[radii > 0] == pytest.approx(3, rel=1e-6)


def test_an_existing_file_survives_a_failed_write(disk, tmp_path, monkeypatch):
    path = tmp_path / "u.csv"
    path.write_text("earlier")
    path.chmod(0o640)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full)
        export(disk, path, 4)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier"
    mode = path.stat().st_mode
    export(disk, path, 4)
    assert (path.read_bytes(), path.stat().st_mode) == (field_bytes(disk, ".csv", 4), mode)


@pytest.mark.parametrize(
    ("name", "resolution", "message"),
    [
        ("u.vtk", 100, r"must end in \.vtu"),
        ("u", 100, r"must end in \.vtu"),
        ("missing/u.vtu", 100, "does not exist"),
        ("folder.csv", 100, "is a folder"),
        ("u.vtu", 1, "from 2 to 1000"),
        ("u.vtu", 1e9, "from 2 to 1000"),
    ],
)
def test_refusals(disk, tmp_path, name, resolution, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message):
        export(disk, tmp_path / name, resolution)


def test_swapped_arguments(disk):
    with pytest.raises(InputError, match="and then a path"):
        export("u.vtu", disk)
