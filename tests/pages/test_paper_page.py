"""The Paper page."""

import re

import pytest

from pages.parts.paper import paper_presets, paper_tables
from pages.parts.server import compute
from rnn_core import Settings, example, solve
from rnn_core.paper.claims import CLAIMS
from rnn_core.paper.presets import PRESETS
from rnn_core.paper.tables import compare, published
from rnn_core.problem.records import from_record
from rnn_core.study.rows import failed_row
from rnn_core.study.run import Run
from rnn_core.study.study import Study
from rnn_core.study.task import Task
from tests.pages.apps import opened


def tables(app):
    return [element.proto.body for element in app.get("html") if "<table>" in element.proto.body]


def text(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption))


@pytest.fixture
def stand_in(monkeypatch):
    """Gives every run an error at once, and keeps these out of the cache that other tests share."""

    def run_batch(task, batch, check):
        return [failed_row(run, "ok") | {"error": 1 / run.settings.n} for run in batch]

    monkeypatch.setattr(compute, "_store", lambda key, value: None)
    monkeypatch.setattr(compute, "run_batch", run_batch)


def test_the_table_on_screen_is_computed_unasked():
    app = opened("paper", table="8", seeds="1")
    (table,) = tables(app)
    error = solve(example("2.4", k=3), Settings("rnn", n=4, solver="svd")).error
    assert float(re.search(r"Ours is (\S+),", table)[1]) == pytest.approx(error, rel=0.01)
    assert table.count("</b> <small>") == len(published([8]))
    assert f"{len(published([8]))} of 732 cells" in text(app)
    assert app.get("plotly_chart")


def test_one_click_computes_all_eight(stand_in):
    app = opened("paper", table="all", seeds="2", compute="none")
    assert "".join(tables(app)).count("<td>… <small>") == 732
    assert "1,464 runs to do" in text(app)
    app.button[0].click().run()
    assert "".join(tables(app)).count("</b> <small>") == 732
    assert "732 of 732 cells" in text(app)
    assert [table.count("rnn-misprint") for table in tables(app)] == [0, 0, 0, 0, 0, 0, 12, 0]
    assert "Misprinted" in text(app)


@pytest.mark.parametrize(
    ("ratio", "style"), [(0.09, "far-smaller"), (0.2, "smaller"), (1, "close"), (4, "larger"), (11, "far-larger")]
)
def test_cells_are_coloured_by_ratio(ratio, style):
    cells = published([3])
    table = paper_tables.table_html(cells.assign(ours=ratio * cells["published"], status="ok"), 3)
    assert re.findall('<td class="rnn-(.*?)"', table) == [style] * len(cells)


def test_a_failed_cell_says_so():
    run = Settings("rnn", n=8, m=50, init="default")
    cells = compare([(Task(example("1.1")), [failed_row(Run(run), "Too large.")])])
    assert re.findall("<td>failed <small>(.*?)<", paper_tables.table_html(cells, 1)) == ["9.44e-1"]


def test_claims_wait_for_their_tables_and_are_then_judged():
    app = opened("paper", section="claims", seeds="1", tables_solver="qr")
    assert app.expander[0].label.startswith(f"{sum(bool(claim.tables) for claim in CLAIMS.values())} more claims")
    app.button[0].click().run()
    assert not app.expander
    agree, better, fails = (text(column) for column in app.columns)
    assert CLAIMS["tables"].statement in agree
    assert CLAIMS["best_1.2"].statement in better
    assert CLAIMS["misprint"].statement in fails
    assert all(text(app).count(claim.statement) == 1 for claim in CLAIMS.values())


def test_every_preset_has_a_link():
    assert len(opened("paper", section="figures").get("page_link")) == len(PRESETS)


def test_every_study_preset_opens_as_its_study():
    app = opened("study", run="off")
    for preset in PRESETS:
        if preset.page == "study":
            address = paper_presets.address(preset)
            assert address["run"] == "on"
            app.query_params.clear()
            app.query_params.update(address | {"run": "off"})
            assert not app.run().warning
            assert app.session_state["_study"] == Study.of(from_record(preset.record), preset.values)
