"""The Study page."""

import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from pages.parts.server import compute, limits
from pages.parts.server.kept_runs import KEPT
from pages.parts.study import study_state
from rnn_core import Method, Problem, Settings, example, solve, sweep
from rnn_core.solver.settings import FIELDS
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.ready import READY_STUDIES
from rnn_core.study.rows import failed_row
from rnn_core.study.study import Study
from rnn_core.study.task import Tuning
from rnn_core.study.values import read_values
from tests.pages import apps

SMALL = {"n": "8", "sweep": "m,seed", "m_values": "10, 20", "seed_values": "0 to 2", "run": "on"}
# u = a x + b, so u(0.5, 0.5) = a/2 + b, and the flux through the right side is a.
LINEAR = {
    "equation": "poisson",
    "boundary": "dirichlet(a*x+b)",
    "parameters": "a=1;b=2",
    "method": "bp",
    "n": "8",
    "m": "10",
    "estimate": "off",
    "probes": "middle:u(0.5,0.5);flux(right)",
    "sweep": "param_a",
    "param_a_values": "-2, 0, 4",
    "run": "on",
}


def opened(**link):
    return apps.opened("study", **link)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def text(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption, *app.code))


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def curve(app, name):
    return next(trace for trace in figures(app)[0]["data"] if trace.get("name") == name)


def finished(study, run, value):
    """A row with this value for every result."""
    return failed_row(run, "ok") | dict.fromkeys(study.metrics, value)


def upload(app, content):
    return app.file_uploader[0].set_value(("a.csv", content.encode(), "text/csv")).run()


@pytest.fixture(autouse=True)
def nothing_kept():
    KEPT.clear()


@pytest.fixture
def solved(monkeypatch):
    """The runs that reach the solver, with nothing in the shared cache to begin with."""
    seen = []
    run_batch = compute.run_batch

    def watched(task, batch, **options):
        seen.extend(batch)
        return run_batch(task, batch, **options)

    compute._cache.clear()
    monkeypatch.setattr(compute, "run_batch", watched)
    return seen


def test_every_setting_but_the_method_can_be_swept():
    assert {*study_state.SWEEPS, "method"} == set(FIELDS)


def test_it_opens_on_a_finished_study():
    app = opened()
    assert "**54 runs**, all done" in text(app)
    assert curve(app, "RNN-BP")["x"] == [50, 100, 150, 200, 250, 300]


@pytest.mark.parametrize("metric", ["error", "max_error"])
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
    assert [run.settings.m for run in solved] == [30] * 9
    assert len(app.dataframe[0].value) == 27


def test_a_link_starts_only_if_it_asks_to(solved):
    assert "**18 runs** to do" in text(opened(**SMALL | {"run": "off"}))
    assert not solved


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"seed_values": "1 to 10000"}, "this server's limit is"),
        ({"seed_values": "0 to 999998"}, "more than 10,000 values"),
        ({"m_values": "![x](y)"}, "` Cannot read '![x](y)' as values of M"),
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
    rows = [failed_row(run, "ok") | {"error": 0.125, "seconds": 1.0} for run in study.runs()]
    app = upload(opened(**SMALL | {"run": "off"}), runs_csv(study, rows))
    assert curve(app, "RNN-BP")["y"] == [0.125, 0.125]
    assert not solved
    true = curve(opened(**app.query_params | {"run": "on"}), "RNN-BP")["y"]
    assert 0.125 not in true
    assert curve(press(app, "Compute them again"), "RNN-BP")["y"] == true


@pytest.mark.parametrize(
    "options",
    [
        {"settings": Settings("patches")},
        {"settings": Settings("rnn", tolerance=1e-3), "estimate": True},
        {"tuning": Tuning(1e-6)},
    ],
)
def test_the_rows_of_any_uploaded_study_are_shown(options):
    problem = Problem.from_solution("poisson", "k*x", parameters={"k": 1})
    study = Study.of(problem, {}, parameters={"k": [1, 2]}, probes={"top": "max"}, **options)
    chosen = {name: getattr(options.get("settings", Settings()), name) for name in FIELDS}
    rows = [finished(study, run, run.value("param_k")) | chosen for run in study.runs()]
    app = upload(opened(run="off"), runs_csv(study, rows))
    assert not [error.value for error in app.error]
    assert figures(app)[0]["data"][0]["y"] == [1, 2]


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


def test_a_probe_against_a_parameter():
    app = opened(**LINEAR)
    assert curve(app, "RNN-BP")["x"] == [-2, 0, 4]
    assert curve(app, "RNN-BP")["y"] == pytest.approx([1, 2, 4])
    assert "middle = u(0.5,0.5) against a." in text(app).replace("0.5, ", "0.5,")
    assert "with b = 2" in text(app)
    app.selectbox(key="metric").set_value("probe_flux(right)").run()
    assert curve(app, "RNN-BP")["y"] == pytest.approx([-2, 0, 4], abs=1e-8)
    assert figures(opened(**app.query_params)) == figures(app)


def test_a_map_over_two_parameters_has_its_numbers():
    app = opened(**LINEAR | {"sweep": "param_a,param_b", "param_b_values": "0, 10"})
    assert figures(app)[0]["data"][0]["text"][1] == ["9", "10", "12"]
    assert not app.warning


def test_a_new_sweep_starts_around_the_parameters_value_and_ends_with_it():
    app = opened(**LINEAR | {"run": "off"})
    app.multiselect(key="sweep").select("param_b").run()
    assert app.text_input(key="param_b_values").value == "1 to 3 in 5"
    assert "**15 runs** to do" in text(app)
    app.segmented_control(key="given").set_value("example").run()
    assert "no parameter a" in app.warning[0].value
    assert not app.error


def test_a_value_that_makes_the_problem_invalid_fails_alone():
    link = {"domain": "rectangle(0,a,0,1)", "probes": "max", "param_a_values": "0, 1, 2"}
    app = opened(**LINEAR | link)
    assert curve(app, "RNN-BP")["y"] == pytest.approx([3, 6])
    assert "1 of the runs failed" in app.warning[0].value


def test_tuned_runs():
    link = {"source": "a", "boundary": "dirichlet(0)", "domain": "disk(0,0,1)", "probes": "u(0,0)"}
    app = opened(**LINEAR | link | {"tune": "on", "tune_to": "1e-4", "param_a_values": "4, 8"})
    assert curve(app, "Tuned")["y"] == pytest.approx([1, 2], rel=1e-4)
    assert "tuned to an estimated error of 0.0001" in text(app)


def test_patches_refine_to_each_swept_tolerance():
    link = {"method": "patches", "n": "12", "m": "60", "sweep": "tolerance", "tolerance_values": "1e-2, 1e-6"}
    tight, loose = curve(opened(**link, run="on"), "RNN-Patches")["y"]
    assert tight < 1e-2 * loose


def test_probes_of_poor_runs_come_with_a_warning():
    app = opened(**SMALL | {"method": "rnn", "seed_values": "0", "probes": "u(0.25, 0.25)"})
    assert "Do not trust the probes" in app.warning[0].value


@pytest.mark.parametrize(("values", "end"), [("0.001, 0.01, 0.1", "largest Rₘ (0.1)"), ("0.01, 1, 30", None)])
def test_a_best_run_on_the_edge_of_the_sweep_is_pointed_out(values, end):
    app = opened(method="bp", n="16", m="100", sweep="rm", rm_values=values, run="on")
    assert [end in warning.value for warning in app.warning] == ([True] if end else [])


def test_the_caption_states_the_problem_and_the_fixed_settings():
    (caption,) = opened(**SMALL | {"example": "2.1", "rm": "0.5"}).code
    for words in ("against M", "Example 2.1", "Δ²u = f", "sin(", "N = 8", "Rₘ = 0.5", "Median of 3 seeds"):
        assert words in caption.value
    assert "Tolerance" not in caption.value


def test_the_caption_of_a_plate_gives_its_coefficients():
    link = {"equation": "plate(rigidity=a)", "boundary": "clamped()", "probes": "max", "param_a_values": "1, 2"}
    (caption,) = opened(**LINEAR | link).code
    assert "rigidity = a, ν = 0.3" in caption.value
    assert "was not estimated" in caption.value


def test_the_link_in_the_manual_opens():
    manual = (Path(__file__).parents[2] / "docs" / "dashboard.md").read_text(encoding="utf-8")
    link = dict(parse_qsl(re.search(r"^/study\?(.*)", manual, re.MULTILINE)[1]))
    app = opened(**link | {"run": "off"})
    assert not app.warning and not app.error
    assert "**72 runs** to do" in text(app)


def test_each_ready_study_loads_whole_and_starts(monkeypatch):
    started = []

    def drive(work, redraw):
        for _, batch, held in work:
            held.update({run: finished(ready.study, run, 1e-3) for run in batch})
            started.extend(batch)

    def uncapped(run, study):
        return replace(run, settings=replace(run.settings, max_patches=study.values["max_patches"][0]))

    app = opened(run="off")
    monkeypatch.setattr(compute, "drive", drive)
    for ready in READY_STUDIES:
        started.clear()
        apps.ran(app.selectbox(key="ready").select(ready.title))
        assert all(ready.study.holds(uncapped(run, ready.study)) for run in started)
        assert len(started) == ready.study.count
        assert ready.about in [note.value for note in app.info]
        assert app.selectbox(key="metric").value == ready.metric


def test_a_link_finds_the_runs_of_an_ended_session(solved):
    opened(**SMALL)
    compute._cache.clear()
    solved.clear()
    app = opened(**SMALL | {"run": "off", "m_values": "10, 20, 30"})
    assert "**9 runs** to do in about **1 s**, 18 done" in text(app)
    assert (len(app.dataframe[0].value), solved) == (18, [])


def test_another_stated_value_of_a_swept_parameter_keeps_the_runs():
    """Opening a point on another page sets the parameter to that point's value."""
    opened(**LINEAR)
    assert "**3 runs**, all done" in text(opened(**LINEAR | {"parameters": "a=4;b=2", "run": "off"}))
    assert "**3 runs** to do" in text(opened(**LINEAR | {"parameters": "a=1;b=3", "run": "off"}))


@pytest.mark.parametrize("order", [1, -1])
def test_a_study_file_and_its_rounded_runs_complete_each_other(order, solved):
    problem = Problem.from_solution("poisson", "k*x", parameters={"k": 1})
    study = Study.of(problem, {"method": "patches"}, parameters={"k": read_values("param_k", "1 to 2 in 4")})
    runs = runs_csv(study, [finished(study, run, 0.125) for run in study.runs()][:3])
    app = opened(run="off")
    for content in [study_toml(study), runs.replace("1.33333333333", "1.333333").replace("66666667", "667")][::order]:
        upload(app, content)
    assert "**1 run** to do" in text(app)
    assert curve(app, "RNN-Patches")["x"] == list(study.parameters["k"][:3])
    assert "Open that file again" in opened(**app.query_params).info[0].value


def test_the_rows_of_a_method_that_the_server_lacks_are_shown():
    study = Study.of(example("2.1"), {"method": Method("Mine", solve=print), "m": [10, 20]})
    app = upload(opened(run="off"), runs_csv(study, [finished(study, run, 0.125) for run in study.runs()]))
    assert curve(app, "Mine")["y"] == [0.125, 0.125]
    assert any("has not loaded Mine" in note.value for note in app.info)


def test_the_caption_does_not_credit_a_method_that_failed():
    link = {"equation": "poisson", "solution": "x*y", "domain": "polygon((0,0),(1,0),(0,1))"}
    (caption,) = opened(**SMALL | link).code
    assert "Solved by RNN, RNN-Scaling. There is no result by RNN-BP. 6 of the 18 runs failed" in caption.value
    assert "3 seeds" not in caption.value


def test_seconds_past_the_servers_limit_are_not_cut_in_silence():
    app = opened(**LINEAR | {"tune": "on", "time_budget": "600", "run": "off"})
    assert f"is 600, but this server allows {limits.MAX_SECONDS}" in app.warning[0].value


@pytest.mark.parametrize(
    "link",
    [
        {"sweep": "m", "m_values": "10, 20, 40"},
        {"sweep": "rm", "rm_values": "0.01, 0.1"},
        {"sweep": "rm", "rm_values": "0.001, 0.01, 0.1", "init": "default"},
    ],
)
def test_the_edge_of_a_sweep_is_not_pointed_out_where_it_means_nothing(link):
    assert not opened(**{"method": "bp", "n": "16", "m": "100", "run": "on"} | link).warning


def test_measures_and_new_settings_are_swept_plotted_and_linked():
    link = {"method": "scaling", "sweep": "m,activation", "activation_values": "sin, exp(-z^2)", "ridge": "1e-12"}
    app = opened(**SMALL | link | {"measures": "h1_error,unknowns", "metric": "h1_error", "up": "none"})
    app.selectbox(key="activation_at").select_index(1).run()
    runs = [Settings("scaling", n=8, m=m, activation="exp(-z^2)", ridge=1e-12) for m in (10, 20)]
    assert curve(app, "RNN-Scaling")["y"] == pytest.approx([solve(example("1.1"), run).h1_error for run in runs])
    assert figures(opened(**app.query_params)) == figures(app)
    app.selectbox(key="metric").set_value("error_unknowns").run()
    assert figures(app)[0]["layout"]["xaxis"]["title"]["text"] == "Unknowns"


def test_values_and_probes_take_units_and_the_figure_gives_them():
    link = {
        "equation": "elliptic(diffusion=a)",
        "domain": "rectangle(0,w,0,1)",
        "boundary": "left:dirichlet(20);right:dirichlet(0);rest:neumann(0)",
        "parameters": "a=1;w=1",
        "sweep": "param_w,param_a",
        "param_w_values": "500, 2000 mm",
        "param_a_values": "1, 2",
        "probes": "u(250 mm, 0.5)",
    }
    app = opened(**LINEAR | link | {"method": "scaling", "n": "12", "m": "80", "across": "param_w", "up": "none"})
    assert curve(app, "RNN-Scaling")["x"] == [0.5, 2]
    assert curve(app, "RNN-Scaling")["y"] == pytest.approx([10, 17.5], rel=1e-2)
    titles = [figures(app)[0]["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis")]
    assert titles == ["w (m)", "u(250 mm, 0.5) (°C)"]
    assert "−Δu" not in app.code[0].value  # which is the equation at a = 1 alone
