"""A solution in the plane over time, as files and as a figure that plays."""

import zipfile
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from rnn_core import Dirichlet, InputError, Problem, Settings, example, export, plot, solve


def truth(x, y, t):
    return np.sin(np.pi * x) * np.sin(np.pi * y) * np.exp(-2 * np.pi**2 * t)


@pytest.fixture(scope="module")
def cooling():
    problem = Problem.from_data("u_t = laplacian(u)", boundary=Dirichlet(), initial="sin(pi x) sin(pi y)", until=0.1)
    return solve(problem, Settings("patches", m=200, tolerance=1e-7))


def test_an_archive_holds_a_list_and_its_frames(cooling, tmp_path):
    export(cooling, tmp_path / "u.zip", resolution=6, t=np.linspace(0.1, 0, 5))
    with zipfile.ZipFile(tmp_path / "u.zip") as archive:
        archive.extractall(tmp_path)
    entries = ElementTree.parse(tmp_path / "series.pvd").findall("Collection/DataSet")
    assert [float(entry.get("timestep")) for entry in entries] == pytest.approx(np.linspace(0, 0.1, 5))
    for entry in entries:
        grid = meshio.read(tmp_path / entry.get("file"))
        assert grid.point_data["u"] == pytest.approx(truth(*grid.points.T[:2], float(entry.get("timestep"))), abs=1e-6)


def test_a_table_and_arrays_hold_every_time_and_a_grid_holds_one(cooling, tmp_path):
    for name in ("u.csv", "u.npz", "u.vtu"):
        export(cooling, tmp_path / name, resolution=4)
    table = np.genfromtxt(tmp_path / "u.csv", delimiter=",", names=True)
    assert len(np.unique(table["t"])) == 51
    assert table["u"] == pytest.approx(truth(table["x"], table["y"], table["t"]), abs=1e-6)
    with np.load(tmp_path / "u.npz") as arrays:
        assert arrays["u"] == pytest.approx(truth(arrays["x"], arrays["y"], arrays["t"][:, None]), abs=1e-6)
    grid = meshio.read(tmp_path / "u.vtu")
    assert grid.point_data["u"] == pytest.approx(truth(*grid.points.T[:2], 0.1), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "t", "complaint"),
    [("u.vtu", [0, 0.1], "one time"), ("u.pvd", [], "from 1 to"), ("u.pvd", 7, "outside"), ("u.csv", "soon", "time t")],
)
def test_bad_times_are_refused_before_anything_is_written(cooling, tmp_path, name, t, complaint):
    with pytest.raises(InputError, match=complaint):
        export(cooling, tmp_path / name, resolution=4, t=t)
    assert not list(tmp_path.iterdir())


def test_a_steady_solution_is_no_series(tmp_path):
    with pytest.raises(InputError, match="over time"):
        export(solve(example("1.1"), Settings(n=8, m=20)), tmp_path / "u.pvd")


def test_a_plot_plays_unless_it_is_given_one_time(cooling):
    frames = plot(cooling, resolution=9).frames
    peaks = [np.max(frame.data[0].z) for frame in frames]
    assert peaks == pytest.approx(truth(0.5, 0.5, np.linspace(0, 0.1, 51)), abs=1e-6)
    assert not plot(cooling, t=0.05, resolution=9).frames
