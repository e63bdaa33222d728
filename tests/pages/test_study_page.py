"""The Study page."""

import json
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.server import compute, limits
from pages.parts.study import study_runs, study_state
from rnn_core import Settings, example, solve, sweep
from rnn_core.solver.settings import FIELDS
from rnn_core.study import runs as batching
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.study import Study

SMALL = {"n": "8", "sweep": "m,seed", "m_values": "10, 20", "seed_values": "0 to 2", "run": "on"}


def opened(**link):
    app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=300).switch_page("pages/study.py")
    app.query_params.update(link)
    assert not app.run().exception
    return app


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def text(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption))


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def curve(app, name):
    return next(trace for trace in figures(app)[0]["data"] if trace.get("name") == name)


def upload(app, content):
    return app.file_uploader[0].set_value(("a.csv", content.encode(), "text/csv")).run()


@pytest.fixture
def solved(monkeypatch):
    """The runs that reach the solver, with nothing in the shared cache to begin with."""
    seen, run_batch = [], batching.run_batch
    compute._cache.clear()
    monkeypatch.setattr(batching, "run_batch", lambda problem, batch: seen.extend(batch) or run_batch(problem, batch))
    return seen


def test_every_setting_but_the_method_can_be_swept():
    assert {*study_state.SWEEPS, "method"} == set(FIELDS)


def test_it_opens_on_a_finished_study():
    app = opened()
    assert "**54 runs**, all done" in text(app)
    assert curve(app, "RNN-BP")["x"] == [50, 100, 150, 200, 250, 300]


@pytest.mark.parametrize("metric", ["error", "max_error", "residual"])
def test_curves_show_the_medians_of_sweep(metric):
    runs = sweep(example("1.1"), Settings("scaling", n=8), m=[10, 20], seed=range(3))
    shown = curve(opened(**SMALL, metric=metric), "RNN-Scaling")["y"]
    assert shown == pytest.approx(list(runs.groupby("m")[metric].median()))


def test_a_changed_study_waits_and_then_computes_only_its_new_runs(solved):
    app = opened(**SMALL)
    compute._cache.clear()
    solved.clear()
    app.text_input(key="m_values").set_value("10, 20, 30").run()
    assert "**9 runs** to do in about **1 s**, 18 done" in text(app)
    assert not solved
    press(app, "Run")
    assert [run.m for run in solved] == [30] * 9
    assert len(app.dataframe[0].value) == 27


def test_a_link_starts_only_if_it_asks_to(solved):
    assert "**18 runs** to do" in text(opened(**SMALL | {"run": "off"}))
    assert not solved


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"seed_values": "1 to 10000"}, "this server's limit is"),
        ({"seed_values": "0 to 999998"}, "more than 10,000 values"),
        ({"m_values": "![x](y)"}, "` Cannot read '![x](y)' as values of m"),
        ({"method": ""}, "at least one method"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(solved, link, message):
    assert message in opened(**SMALL | link).error[0].value
    assert not solved


def test_failed_runs_are_rows_with_their_reasons():
    link = {"equation": "poisson", "solution": "x*y", "domain": "polygon((0,0),(1,0),(0,1))"}
    app = opened(**SMALL | link | {"m_values": f"10, {limits.MAX_M + 1}", "seed_values": "0"})
    statuses = list(app.dataframe[0].value["status"])
    assert ["limit" in status for status in statuses].count(True) == 3
    assert ["RNN-BP" in status for status in statuses].count(True) == 1
    assert statuses[4:] == ["ok", "ok"]
    assert "4 of the runs failed" in app.warning[0].value


def test_without_an_exact_solution_the_estimate_is_plotted():
    link = {"equation": "poisson", "source": "1", "boundary": "dirichlet(0)", "metric": "max_error"}
    app = opened(**SMALL | link | {"method": "bp", "seed_values": "0"})
    assert figures(app)[0]["layout"]["yaxis"]["title"]["text"] == "Estimated L² error"
    assert curve(app, "RNN-BP")["y"] == list(app.dataframe[0].value["estimate"])


def test_with_three_settings_two_are_axes_and_one_is_fixed():
    link = SMALL | {"sweep": "n,m,activation", "n_values": "6, 8", "method": "rnn,bp"}
    app = opened(**link)
    assert [figure["data"][0]["type"] for figure in figures(app)] == ["heatmap"] * 2
    app.selectbox(key="up").set_value("none").run()
    app.selectbox(key="activation_at").set_value("tanh").run()
    expected = [solve(example("1.1"), Settings(n=6, m=m, activation="tanh")).error for m in (10, 20)]
    assert curve(app, "RNN-BP")["y"] == pytest.approx(expected)
    assert figures(opened(**app.query_params)) == figures(app)


@pytest.mark.parametrize("link", [{"sweep": ""}, {"sweep": "hidden"}, {"metric": "seconds"}, {"metric": "error_time"}])
def test_other_plots_show_every_method(link):
    app = opened(**SMALL | {"m": "10"} | link)
    assert all(curve(app, name)["y"] for name in ("RNN", "RNN-Scaling", "RNN-BP"))
    assert ("share work" in text(app)) == ("metric" in link)


def test_uploaded_rows_are_shown_unsolved_and_reach_nobody_else(solved):
    study = Study.of(example("2.1"), {"m": [10, 20]}, Settings(n=8))
    rows = [batching.failed_row(run, "ok") | {"error": 0.125, "seconds": 1.0} for run in study.runs()]
    app = upload(opened(**SMALL | {"run": "off"}), runs_csv(study, rows))
    assert curve(app, "RNN-BP")["y"] == [0.125, 0.125]
    assert not solved
    true = curve(opened(**app.query_params | {"run": "on"}), "RNN-BP")["y"]
    assert 0.125 not in true
    assert curve(press(app, "Compute them again"), "RNN-BP")["y"] == true


def test_an_uploaded_value_past_the_sidebars_range_is_kept():
    app = upload(opened(run="off"), f'[problem]\nexample = "1.2"\n[settings]\nn = {limits.MAX_N + 1}')
    assert app.text_input(key="n_values").value == str(limits.MAX_N + 1)
    assert "1 of the runs failed" in press(app, "Run").warning[0].value


@pytest.mark.parametrize(
    ("settings", "message"), [("sede = 1", "Did you mean 'seed'"), (f'seed = "0 to {limits.MAX_RUNS}"', "limit")]
)
def test_a_bad_file_is_refused_and_changes_nothing(settings, message):
    app = upload(opened(**SMALL), f'[problem]\nexample = "1.2"\n[settings]\n{settings}')
    assert message in app.error[0].value
    assert "**18 runs**, all done" in text(app)


def test_the_estimate_of_a_large_study_is_from_a_sample(monkeypatch):
    problem, priced = example("1.1"), []
    one = study_runs.seconds_left(Study.of(problem, {"m": [50, 100]}), {})
    monkeypatch.setattr(limits, "allows", lambda _, run: priced.append(run) or True)
    large = Study.of(problem, {"m": [50, 100], "seed": range(10_000)})
    assert study_runs.seconds_left(large, {}) == pytest.approx(10_000 * one)
    assert len(priced) < 1000
