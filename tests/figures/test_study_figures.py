"""The figures of a study: on the screen, in print, and their copies for export."""

import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import plotly.graph_objects as go
import pytest

from rnn_core.figures import export
from rnn_core.figures.study import screen
from rnn_core.figures.study.chart import TUNED, Axis, Chart, Point
from rnn_core.figures.study.printed import printed
from rnn_core.figures.style import FLOOR


def numbers(label, *values):
    return Axis(label, values, tuple(f"{value:g}" for value in values), numeric=True)


def chart(axes, *entries, **options):
    """From (series, place, median). The range over seeds is from half the median to four times it."""
    points = []
    for number, (series, place, median) in enumerate(entries):
        low, high = sorted((median / 2, median * 4))
        points.append(Point(number, series, place, median, low, high, 0.1 * (number + 1)))
    return Chart(options.pop("title", "Error"), axes, tuple(points), **options)


def drawn(given, **options):
    """Plotly validates it here."""
    return go.Figure(screen.draw(given, **options).to_dict())


def texts(svg):
    return [text.strip() for text in ElementTree.fromstring(svg).itertext() if text.strip()]


GRID = chart(
    (numbers("M", 50, 100, 200), numbers("N", 8, 16)),
    ("bp", (50, 8), 1e-2),
    ("bp", (100, 8), 1e-6),
    ("bp", (50, 16), math.nan),
    ("bp", (100, 16), 1e-4),
    ("rnn", (50, 8), math.nan),
)
CURVE = chart(
    (numbers("M", 100, 200, 300, 400),),
    ("bp", (200,), 1e-4),
    ("bp", (300,), 0.0),
    ("bp", (100,), 1e-2),
    ("bp", (400,), math.nan),
)
CHOICES = chart(
    (Axis("Hidden layers", ((), (9, 9)), ("none", "9x9"), numeric=False),),
    ("rnn", ((),), 1.0),
    ("bp", ((),), 2.0),
    ("bp", ((9, 9),), 4.0),
)
AGAINST_TIME = chart((), ("bp", (), 1e-2), ("bp", (), math.nan), ("bp", (), 1e-4))
ANSWER = chart((numbers("k", -1, 0, 1),), (TUNED, (-1,), -2.0), (TUNED, (0,), 0.0), (TUNED, (1,), 3.0), is_cost=False)
FAILED = chart((numbers("M", 50, 100),), ("rnn", (50,), math.nan))


def test_a_curve_runs_in_order_through_its_medians_inside_their_range():
    band, line = drawn(CURVE).data
    assert (line.x, line.y, line.customdata) == ((100, 200, 300), (1e-2, 1e-4, FLOOR), (2, 0, 1))
    assert band.x == (100, 200, 300, 300, 200, 100)
    assert band.y == (4e-2, 4e-4, FLOOR, FLOOR, 5e-5, 5e-3)


def test_an_answer_keeps_its_sign_and_has_no_best():
    figure = drawn(ANSWER)
    assert figure.data[-1].y == (-2, 0, 3)
    assert figure.layout.xaxis.type is figure.layout.yaxis.type is None
    assert ANSWER.best(TUNED) is None


@pytest.mark.parametrize(
    ("values", "kind"),
    [((0.1, 1, 10), "log"), ((8, 16, 32, 64), "log"), ((1, 2, 3, 4, 5), None), ((1, 50), None), ((0, 1, 100), None)],
)
def test_the_axis_is_logarithmic_only_for_values_that_are(values, kind):
    given = chart((numbers("Rₘ", *values),), *(("bp", (value,), 1.0) for value in values))
    assert drawn(given).layout.xaxis.type == kind


def test_choices_stand_side_by_side_with_bars():
    figure = drawn(CHOICES)
    rnn, bp = figure.data
    assert figure.layout.xaxis.ticktext == ("none", "9x9")
    assert rnn.x[0] < 0 < bp.x[0] < 0.5 < bp.x[1]
    assert (bp.mode, bp.error_y.array, bp.error_y.arrayminus) == ("markers", (6, 12), (1, 2))
    assert rnn.marker.symbol != bp.marker.symbol


def test_a_map_marks_its_best_and_its_failed_cells_and_every_cell_can_be_clicked():
    figure = drawn(GRID)
    heatmap, failed, best, centres = figure.data[4:]
    assert [list(row) for row in heatmap.z] == [[-2, -6, None], [None, -4, None]]
    assert (failed.x, failed.y, round(best.x[0]), round(best.y[0])) == ((0,), (1,), 1, 0)
    cells = dict(zip(centres.customdata, zip(centres.x, centres.y, strict=True), strict=True))
    assert cells == {0: (0, 0), 1: (1, 0), 2: (0, 1), 3: (1, 1)}
    assert (figure.layout.coloraxis.cmin, figure.layout.coloraxis.cmax) == (-6, -2)
    assert "No run succeeded" in figure.layout.annotations[0].text
    assert "1.0e-06 at M = 100, N = 8" in figure.layout.annotations[1].text


@pytest.mark.parametrize(("width", "row"), [(600, ["0.01", "1.0e-6", ""]), (170, ["0.01", "1e-6", ""]), (120, None)])
def test_cells_hold_as_many_digits_as_fit(width, row):
    cells = drawn(GRID, only="bp", width=width).data[0]
    assert (cells.text and list(cells.text[0])) == row


def test_error_against_time():
    (trace,) = drawn(AGAINST_TIME).data
    assert trace.x == pytest.approx((0.1, 0.3))
    assert trace.y == (1e-2, 1e-4)


def test_a_figure_of_failed_runs_alone_is_valid():
    assert not drawn(FAILED).data
    assert FAILED.colour_range == (-0.5, 0.5)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (GRID, {"RNN-BP", "No run succeeded", "1.0e-4", "M", "N"}),
        (CURVE, {"RNN-BP", "M"}),
        (CHOICES, {"RNN", "9x9"}),
        (AGAINST_TIME, {"Time (s)"}),
        (ANSWER, {"Tuned", "k"}),
        (FAILED, {"M"}),
    ],
)
def test_every_chart_prints_with_its_labels_as_text(given, expected):
    assert expected | {"Error", "A caption."} <= set(texts(printed(given, "svg", "A caption.")))


def test_a_pdf_is_vector_with_truetype_text():
    content = printed(CURVE, "pdf")
    assert content.startswith(b"%PDF")
    assert b"/Subtype /Image" not in content
    assert b"/Type3" not in content


def test_a_users_text_stays_text():
    name = r"<b>$\frac{$</b>"
    given = chart((numbers(name, 1, 2),), ("bp", (1,), 1.0), title=name)
    assert texts(printed(given, "svg", name)).count(name) == 3
    layout = drawn(given).layout
    assert "<" not in layout.xaxis.title.text + layout.yaxis.title.text


def test_an_export_has_colours_of_its_own_and_leaves_the_figure_alone():
    figure = screen.draw(GRID)
    before = figure.to_json()
    exported = go.Figure(export.on_paper(figure).to_dict())
    assert exported.layout.paper_bgcolor == "white"
    assert not re.search("#0000[0-4]", exported.to_json())  # Streamlit's placeholders
    assert figure.to_json() == before


def test_exported_html_holds_its_script():
    page = export.offline_html(screen.draw(GRID))
    assert not re.search(r"<script[^>]* src=", page[:2000])
    assert len(page) > 1_000_000
    assert '"showSendToCloud": false' in page


def test_the_printed_figure_ignores_the_users_matplotlibrc(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    usual = printed(CURVE, "pdf", "A caption.")
    own = {"text.usetex": True, "savefig.bbox": "tight", "axes.facecolor": "black", "font.family": "serif"}
    with matplotlib.rc_context(own):
        assert printed(CURVE, "pdf", "A caption.") == usual
        assert matplotlib.rcParams["text.usetex"]


def test_ticks_are_plain_numbers_or_powers_of_ten():
    wide = chart((numbers("E", 2.5e-7, 0.31623, 1250, 2e11),), ("bp", (1250,), 1.0))
    names = ("2.5×10⁻⁷", "0.316", "1250", "2×10¹¹")
    assert drawn(wide).layout.xaxis.ticktext == names
    assert set(names) <= set(texts(printed(wide, "svg")))


def test_a_narrow_map_breaks_its_heading_into_lines():
    (heading,) = drawn(GRID, only="bp", width=280).layout.annotations
    assert heading.text.replace("\xa0", " ").split("<br>")[1:] == ["★ 1.0e-06", "at M = 100, N = 8"]


def test_an_error_along_a_size_has_its_observed_rate():
    sizes = replace(numbers("M", 10, 20, 40), is_size=True)
    falling = chart((sizes,), *(("bp", (m,), m**-2.5) for m in sizes.values), is_error=True)
    assert falling.rates == {"bp": pytest.approx(-2.5)}
    assert "∝ M⁻²·⁵" in drawn(falling).layout.annotations[0].text
    assert "RNN-BP ∝ M⁻²·⁵" in texts(printed(falling, "svg"))
    assert not replace(falling, is_error=False).rates


def test_methods_that_are_not_loaded_differ_in_colour():
    many = chart((), *((f"Mine {number}", (), 1.0) for number in range(5)))
    assert len({look.colour for look in many.looks.values()}) == 5


def test_ticks_that_would_collide_are_thinned():
    close = chart((numbers("Unknowns", 10, 49, 50, 250, 1000),), ("bp", (49,), 1.0))
    assert drawn(close).layout.xaxis.ticktext == ("10", "49", "250", "1000")
