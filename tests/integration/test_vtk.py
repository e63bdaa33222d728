"""An exported .vtu file, read by the reader that ParaView uses."""

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Elliptic, Neumann, Problem, Rectangle, export, solve

pytestmark = pytest.mark.integration


@pytest.fixture
def read(tmp_path):
    """Exports a problem's solution, and gives VTK's grid with its integrals."""
    from vtkmodules.numpy_interface.dataset_adapter import WrapDataObject
    from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    def exported(problem):
        export(solve(problem), tmp_path / "u.vtu", resolution=60)
        faults = []
        reader = vtkXMLUnstructuredGridReader()
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, name: faults.append(name))
        reader.SetFileName(str(tmp_path / "u.vtu"))
        integrals = vtkIntegrateAttributes()
        integrals.SetInputConnection(reader.GetOutputPort())
        integrals.Update()
        assert not faults
        return WrapDataObject(reader.GetOutput()), WrapDataObject(integrals.GetOutput())

    return exported


def test_a_ring_has_its_hole_its_values_and_its_gradient(read):
    """u = ln r between the radii 1/2 and 1."""
    ring = Disk((0, 0), 1) - Disk((0, 0), 0.5)
    grid, integrals = read(Problem.from_data("poisson", 0, Dirichlet("log(x^2 + y^2) / 2"), ring))
    points = np.asarray(grid.Points)
    radii = np.linalg.norm(points, axis=1)
    assert np.asarray(grid.PointData["u"]) == pytest.approx(np.log(radii), abs=1e-6)
    assert np.asarray(grid.PointData["gradient"]) == pytest.approx(points / radii[:, None] ** 2, abs=1e-5)
    assert integrals.CellData["Area"][0] == pytest.approx(0.75 * np.pi, rel=2e-3)
    assert integrals.PointData["u"][0] == pytest.approx(np.pi * (np.log(2) / 4 - 3 / 8), rel=5e-3)


def test_a_wall_has_its_two_materials_and_one_flux(read):
    """Layers with a = 1 and a = 3, each 1/2 thick, between u = 0 and u = 1: a u_x is 1.5 in both."""
    layers = Elliptic({Rectangle((0.5, 1), (0, 1)): 3, "rest": 1})
    grid, _ = read(Problem.from_data(layers, 0, {"left": Dirichlet(), "right": Dirichlet(1), "rest": Neumann()}))
    assert len(set(np.asarray(grid.CellData["material"]))) == 2
    assert np.asarray(grid.PointData["flux"])[:, 0] == pytest.approx(1.5, abs=1e-5)


def test_a_series_has_each_frame_at_its_time(tmp_path):
    """VTK has no reader for the list itself, so it reads the files that the list names."""
    from vtkmodules.numpy_interface.dataset_adapter import WrapDataObject
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    from vtkmodules.vtkIOXMLParser import vtkXMLDataParser

    cooling = Problem.from_data("u_t = laplacian(u)", boundary=Dirichlet(), initial="sin(pi x) sin(pi y)", until=0.1)
    export(solve(cooling), tmp_path / "a & b.pvd", resolution=12, t=[0, 0.03, 0.1])
    parser = vtkXMLDataParser()
    parser.SetFileName(str(tmp_path / "a & b.pvd"))
    assert parser.Parse()
    assert parser.GetRootElement().GetAttribute("type") == "Collection"
    listed = parser.GetRootElement().FindNestedElementWithName("Collection")
    assert listed.GetNumberOfNestedElements() == 3
    for index, time in enumerate([0, 0.03, 0.1]):
        entry = listed.GetNestedElement(index)
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(tmp_path / entry.GetAttribute("file")))
        reader.Update()
        assert float(entry.GetAttribute("timestep")) == time
        assert reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) == (time,)
        grid = WrapDataObject(reader.GetOutput())
        x, y, _ = np.asarray(grid.Points).T
        truth = np.sin(np.pi * x) * np.sin(np.pi * y) * np.exp(-2 * np.pi**2 * time)
        assert np.asarray(grid.PointData["u"]) == pytest.approx(truth, abs=1e-7)
