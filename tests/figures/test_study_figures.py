"""The figures of a study, and their copies for export."""

import math
import re

import plotly.graph_objects as go
import pytest

from rnn_core import Settings
from rnn_core.figures import export, study
from rnn_core.figures.style import FLOOR


def points(*entries):
    """From (median, settings) pairs. The range over seeds is from half the median to four times it."""
    return [
        study.Point(i, Settings(**given), median, median / 2, median * 4, 0.1 * (i + 1), f"point {i}")
        for i, (median, given) in enumerate(entries)
    ]


def validated(figure):
    return go.Figure(figure.to_dict())


GRID = points(
    (1e-2, {"n": 8, "m": 50}),
    (1e-6, {"n": 8, "m": 100}),
    (math.nan, {"n": 16, "m": 50}),
    (1e-4, {"n": 16, "m": 100}),
    (math.nan, {"method": "rnn", "n": 8, "m": 50}),
)


def grid_maps():
    return study.maps(GRID, {"m": (100, 50, 200), "n": (8, 16)}, "Error", study.colour_range(GRID))


def test_a_curve_runs_in_order_through_its_medians_inside_their_range():
    given = points((1e-4, {"m": 200}), (0.0, {"m": 300}), (1e-2, {"m": 100}), (math.nan, {"m": 400}))
    band, line = validated(study.curves(given, "m", (200, 300, 100, 400), "Error")).data
    assert (line.x, line.y, line.customdata) == ((100, 200, 300), (1e-2, 1e-4, FLOOR), (2, 0, 1))
    assert band.x == (100, 200, 300, 300, 200, 100)
    assert band.y == (4e-2, 4e-4, FLOOR, FLOOR, 5e-5, 5e-3)


@pytest.mark.parametrize(
    ("values", "kind"), [((0.1, 1, 10), "log"), ((8, 16, 32, 64), "log"), ((1, 2, 3, 4, 5), None), ((1, 50), None)]
)
def test_the_axis_is_logarithmic_only_for_values_that_are(values, kind):
    given = points(*((1.0, {"rm": value}) for value in values))
    assert validated(study.curves(given, "rm", values, "Error")).layout.xaxis.type == kind


def test_choices_stand_side_by_side_with_bars():
    given = points((1.0, {"method": "rnn", "hidden": ()}), (2.0, {"hidden": ()}), (4.0, {"hidden": (9, 9)}))
    figure = validated(study.curves(given, "hidden", ((), (9, 9)), "Error"))
    rnn, bp = figure.data
    assert figure.layout.xaxis.ticktext == ("none", "9x9")
    assert rnn.x[0] < 0 < bp.x[0] < 0.5 < bp.x[1]
    assert (bp.mode, bp.error_y.array, bp.error_y.arrayminus) == ("markers", (6, 12), (1, 2))
    assert rnn.marker.symbol != bp.marker.symbol


def test_a_map_marks_its_best_and_its_failed_cells_and_every_cell_can_be_clicked():
    figure = validated(grid_maps())
    heatmap, failed, best, centres = figure.data[4:]
    assert [list(row) for row in heatmap.z] == [[-2, -6, None], [None, -4, None]]
    assert (failed.x, failed.y, best.x, best.y) == ((0,), (1,), (1,), (0,))
    assert list(zip(centres.customdata, centres.x, centres.y, strict=True)) == [
        (0, 0, 0),
        (1, 1, 0),
        (2, 0, 1),
        (3, 1, 1),
    ]
    assert (figure.layout.coloraxis.cmin, figure.layout.coloraxis.cmax) == (-6, -2)
    assert "No run succeeded" in figure.layout.annotations[0].text
    assert "1.0e-06 at M = 100, N = 8" in figure.layout.annotations[1].text


def test_error_against_time():
    (trace,) = validated(study.against_time(GRID, "Error")).data
    assert (trace.x, trace.y) == ((0.1, 0.2, 0.4), (1e-2, 1e-6, 1e-4))


def test_figures_of_failed_runs_alone_are_valid():
    failed = GRID[-1:]
    assert not validated(study.curves(failed, "m", (50, 100), "Error")).data
    assert not validated(study.against_time(failed, "Error")).data
    assert study.colour_range(failed) == (-0.5, 0.5)


def test_an_export_has_colours_of_its_own_and_leaves_the_figure_alone():
    figure = grid_maps()
    before = figure.to_json()
    exported = validated(export.on_paper(figure))
    assert exported.layout.paper_bgcolor == "white"
    assert not re.search("#0000[0-4]", exported.to_json())  # Streamlit's placeholders
    assert figure.to_json() == before


def test_exported_html_holds_its_script():
    page = export.offline_html(grid_maps())
    assert not re.search(r"<script[^>]* src=", page[:2000])
    assert len(page) > 1_000_000
    assert '"showSendToCloud": false' in page
