"""The paper's tables and claims. Both solvers compute all 732 cells once, with seeds 0 to 2."""

import math

import pandas as pd
import plotly.graph_objects as go
import pytest

from rnn_core import InputError, Settings, example, solve
from rnn_core.figures.paper import against_published
from rnn_core.paper.claims import CLAIMS
from rnn_core.paper.finding import Verdict
from rnn_core.paper.tables import FACTOR, TABLES, agreement, compare, layout, plan, published
from rnn_core.study.rows import failed_row, run_batch
from rnn_core.study.run import Run
from rnn_core.study.task import Task

VERDICTS = {
    Verdict.AGREE: ["tables", "order", "bp_gain", "scaling_gain", "boundary", "exact", "disk_qr"],
    Verdict.BETTER: ["best_1.2", "best_1.4", "best_2.5"],
    Verdict.FAILS: ["always", "scaling_gain_default", "disk", "misprint", "unstated", "plate"],
}


def computed(**choices):
    return compare((task, run_batch(task, batch)) for task, batch in plan(**choices))


@pytest.fixture(scope="module")
def damped():
    return computed(seeds=range(3))


@pytest.fixture(scope="module")
def truncated():
    return computed(solver="svd", seeds=range(3))


def test_the_svd_gives_the_published_tables(truncated):
    shares = agreement(truncated)
    assert shares.cells == 732
    assert shares.within >= 0.97


def test_the_default_solver_is_no_worse(damped):
    shares = agreement(damped)
    assert shares.cells == 732
    assert shares.no_worse >= 0.98
    assert shares.no_worse == pytest.approx(shares.within + shares.better)


def test_a_cell_is_the_median_of_plain_solves(damped):
    errors = [solve(example("2.4", k=4), Settings("scaling", n=8, seed=seed)).error for seed in range(3)]
    cell = damped.query("table == 8 and k == 4 and method == 'scaling' and n == 8").squeeze()
    assert cell["ours"] == pytest.approx(sorted(errors)[1], rel=1e-6)
    assert cell["ratio"] == pytest.approx(cell["ours"] / 5.65e-2)
    assert cell["seeds"] == 3


def test_the_plan_has_each_run_once_in_batches_that_can_be_cached():
    work = plan(seeds=[0, 1, 0])
    runs = [(task, run) for task, batch in work for run in batch]
    assert len(runs) == len(set(runs)) == 2 * 732
    assert set(plan([3, 7], seeds=[1])) < set(work)
    with pytest.raises(InputError, match="from 1 to 8"):
        plan([9])


def test_the_marked_cells_are_the_repeated_rows():
    cells = published()
    marked, copied = cells[cells["misprint"]], cells.query("table == 7 and method == 'rnn' and n == 8")
    assert marked["published"].tolist() == 2 * copied["published"].tolist()


def test_tables_have_the_papers_layout(damped):
    first, last = layout(damped, 1, "published"), layout(damped, 8, "published")
    assert list(first.columns) == [50, 100, 150, 200, 250, 300, 400, 500]
    assert list(first.index[::6]) == [("RNN", 8), ("RNN-Scaling", 8), ("RNN-BP", 8)]
    assert first.loc[("RNN-BP", 16), 300] == pytest.approx(8.87e-11, rel=1e-12, abs=0)
    assert list(last.index[2:4]) == [(3, "RNN-BP"), (4, "RNN")]
    assert last.loc[(4, "RNN-BP"), 12] == pytest.approx(3.96e-9, rel=1e-12, abs=0)
    assert sum(layout(damped, table, "ours").count().sum() for table in TABLES) == 732


def test_results_can_be_shown_before_all_have_arrived():
    task, batch = plan([3])[0]
    partial = layout(compare([(task, run_batch(task, batch))]), 3, "ours")
    assert partial.shape == (6, 7)
    assert partial.count().sum() == len(batch)
    assert layout(compare([]), 3, "ours").isna().all(axis=None)
    assert against_published(compare([]), FACTOR).data


def test_a_failed_run_fails_its_cell():
    task = Task(example("1.3"))
    rows = [*run_batch(task, [Run(Settings(n=4))]), failed_row(Run(Settings(n=4, seed=1)), "Out of memory")]
    cells = compare([(task, rows)])
    assert math.isnan(cells["ours"].item())
    assert cells["status"].item() == "Out of memory"
    assert agreement(cells).no_worse == 0


@pytest.mark.parametrize("key", CLAIMS)
def test_verdict(key, damped, truncated):
    for cells in (damped, truncated) if CLAIMS[key].tables else (None,):
        finding = CLAIMS[key].judge(cells)
        assert key in VERDICTS[finding.verdict], finding
        assert "nan" not in finding.evidence


@pytest.mark.parametrize("key", ["tables", "order", "bp_gain", "scaling_gain", "exact", "always", "misprint"])
def test_verdicts_follow_the_numbers(key, damped):
    alike = damped.assign(ours=1.0, ratio=1 / damped["published"])
    assert CLAIMS[key].judge(alike).verdict != CLAIMS[key].judge(damped).verdict


def test_a_claim_is_not_judged_on_part_of_its_tables(damped):
    part = damped[damped["table"] != 8]
    assert CLAIMS["misprint"].ready(part)
    with pytest.raises(InputError, match="3, 8"):
        CLAIMS["exact"].judge(part)


def test_the_figure_draws_every_cell_once(damped):
    drawn = go.Figure(against_published(damped, FACTOR).to_dict())  # this copy is validated
    points = {trace.name: trace for trace in drawn.data if trace.mode == "markers"}
    counts = {name: len(trace.x) for name, trace in points.items()}
    assert counts == {"RNN": 232, "RNN-Scaling": 244, "RNN-BP": 244, "Misprinted": 12}
    assert pd.Series(points["Misprinted"].y).equals(damped.loc[damped["misprint"], "ours"].reset_index(drop=True))
    assert drawn.layout.xaxis.type == drawn.layout.yaxis.type == "log"
