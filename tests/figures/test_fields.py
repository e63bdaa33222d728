"""Fields over a domain: their colour bars, their sizes and their outlines."""

import numpy as np
import plotly.graph_objects as go
import pytest

from rnn_core import Dirichlet, Disk, Polygon, Problem, Rectangle
from rnn_core.figures import fields


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        (0, 1.265e-3, [0, 5e-4, 1e-3]),
        (5, 10, [6, 8, 10]),
        (-43, 7, [-40, -20, 0]),
        (100.005, 100.037, [100.01, 100.02, 100.03]),
    ],
)
def test_contours_have_round_ticks(low, high, ticks):
    figure = fields.contours(Rectangle(), np.linspace(low, high, 100**2), "u", 0.0, None, 400)
    assert go.Figure(figure.to_dict()).data[0].colorbar.tickvals == pytest.approx(ticks, rel=1e-12)


def test_only_a_flat_domain_gets_a_lower_figure():
    def height(x, y):
        return fields.heatmap(Rectangle((0, x), (0, y)), np.zeros(100**2), "u", (0, 1), height=400).layout.height

    assert height(1, 1) == height(1, 20) == height(2, 1) == 400 > 2 * height(12, 1)


SHAPES = [
    Disk((3, -1), 2),
    Rectangle((-1, 1), (-1, 1)) - Disk((0.3, 0), 0.25) - Rectangle((-0.8, -0.4), (0, 0.5)),
    Polygon([(0, 0), (0, 2), (1, 2), (1, 1), (2, 1), (2, 0)]),  # clockwise
    Polygon([(0, 0), (0.005, 0), (1, 0.995), (0.995, 1)]),  # too sparse for a grid
    Disk((0, 0), 2e-9) - Disk((0, 0), 1e-9),
]


def plane_field(domain):
    points = domain.test_points()
    return points.flat(points.s + 2 * points.t)


def winding(trace, x, y):
    """How often a trace's loops run around each point. SVG fills where that is not 0."""
    places = np.array(trace.x, dtype=float) + 1j * np.array(trace.y, dtype=float)
    with np.errstate(invalid="ignore"):
        offsets = places[:, None] - (x + 1j * y)
        return np.nansum(np.angle(offsets[1:] / offsets[:-1]), axis=0) / (2 * np.pi)


@pytest.mark.parametrize("domain", SHAPES, ids=str)
def test_a_heatmap_fills_the_domain_and_its_mask_hides_the_rest(domain):
    cells, mask = go.Figure(fields.heatmap(domain, plane_field(domain), "u", (-3, 3)).to_dict()).data
    spread = domain.from_mapped(*np.random.default_rng(0).uniform(-1, 1, (2, 1000)))
    clear = domain.covers(spread.s, spread.t, 1e-3) == domain.covers(spread.s, spread.t, -1e-3)
    is_shown = abs(winding(mask, spread.x, spread.y)) < 0.5
    assert (is_shown == domain.contains(spread.x, spread.y))[clear].all()

    table = fields.on_grid(domain, plane_field(domain))
    for line in domain.outline():
        columns = abs(line.x[:, None] - cells.x).argmin(axis=1)
        rows = abs(line.y[:, None] - cells.y).argmin(axis=1)
        assert table[rows, columns] == pytest.approx(line.s + 2 * line.t, abs=0.1)


def test_a_surface_ends_on_the_rim_of_a_hole():
    ring = Disk((0, 0), 2) - Disk((0, 0), 1)
    (trace,) = fields.surface(ring, plane_field(ring), "u").data
    drawn = np.isfinite(trace.z)
    radii = np.hypot(trace.x, trace.y)[drawn]
    assert (radii.min(), radii.max()) == pytest.approx((1, 2), abs=1e-4)
    assert trace.z[drawn] == pytest.approx((trace.x / 2 + trace.y)[drawn], abs=1e-5)


def test_a_thin_domain_is_stretched_and_says_so():
    layout = fields.heatmap(Rectangle((0, 100), (0, 1)), np.zeros(100**2), "u", (0, 1)).layout
    assert layout.yaxis.scaleratio == 20
    assert layout.annotations[0].text == "y stretched ×20"


def test_patches_outlines_and_the_star_are_drawn_where_they_are():
    core = Disk((0.5, 0.5), 0.2)
    problem = Problem.from_data("poisson", {core: "1", "rest": "0"}, Dirichlet())
    over = {"outlines": fields.outlines(problem), "boxes": np.array([[0, 0.5, 0.25, 1]]), "star": (0.1, 0.9)}
    figure = fields.contours(problem.domain, plane_field(problem.domain), "u", 0.0, None, 400, **over)
    _, patch, _, outline, star = go.Figure(figure.to_dict()).data
    assert set(zip(patch.x, patch.y, strict=True)) == {(0, 0.25), (0.5, 0.25), (0.5, 1), (0, 1)}
    assert np.hypot(np.array(outline.x) - 0.5, np.array(outline.y) - 0.5) == pytest.approx(0.2, abs=1e-6)
    assert (star.x, star.y) == ((0.1,), (0.9,))
