"""The sketch of a problem shows what was stated, where it was stated."""

import numpy as np
import plotly.graph_objects as go
import pytest
import shapely

from rnn_core import Clamped, Dirichlet, Disk, Elliptic, Free, Neumann, Plate, Polygon, Problem, Rectangle, Robin
from rnn_core.figures.sketch import sketch


def legend(problem):
    figure = go.Figure(sketch(problem).to_dict())
    return {trace.name: trace for trace in figure.data if trace.showlegend}


def test_conditions_materials_and_loads():
    hole = Disk((0.3, 0), 0.25)
    core = Rectangle((-0.8, -0.4), (-0.2, 0.5))
    entries = legend(
        Problem.from_data(
            Elliptic(diffusion={core: "10", "rest": "1"}, reaction="9"),
            {core: "100", "rest": "0"},
            {hole: Dirichlet("1"), "left": Robin("5", "-2"), "rest": Neumann()},
            Rectangle((-1, 1), (-1, 1)) - hole,
            point_loads={(0.5, 0.7): 2},
        )
    )
    conditions = {"u = 1", "5 u + a ∂u/∂n = −2", "a ∂u/∂n = 0"}
    assert set(entries) == conditions | {"a = 10, f = 100", "a = 1, f = 0", "point load 2"}
    rim = entries["u = 1"]
    assert np.hypot(np.array(rim.x) - 0.3, rim.y) == pytest.approx(0.25, abs=1e-5)
    assert set(entries["5 u + a ∂u/∂n = −2"].x) == {-1}
    filled = entries["a = 10, f = 100"]
    assert shapely.Polygon(zip(filled.x, filled.y, strict=True)).area == pytest.approx(0.28)
    assert entries["point load 2"].y == (0.7,)


def test_a_polygon_shows_its_conditions():
    shape = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
    entries = legend(Problem.from_data(Plate(), "1", {0: Clamped(), "rest": Free()}, shape))
    assert set(entries) == {"clamped", "free", "f = 1"}
    assert (entries["clamped"].x, entries["clamped"].y) == ((0, 2), (0, 0))


def test_many_conditions_share_the_entry_of_their_kind():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    shape = Polygon(list(zip(np.cos(angles), np.sin(angles), strict=True)))
    assert list(legend(Problem.from_data("poisson", 0, [Dirichlet(i) for i in range(30)], shape))) == ["Dirichlet"]


def test_a_bare_domain_has_the_names_of_its_edges():
    figure = go.Figure(sketch(Rectangle() - Disk((0.5, 0.5), 0.1)).to_dict())
    assert {note.text for note in figure.layout.annotations} == {"left", "right", "top", "bottom"}
