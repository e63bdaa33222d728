"""Compare without a browser: what it solves, sends, refuses and advises."""

import re

import plotly.graph_objects as go
import pytest
from cachetools import LRUCache

from pages.parts.server import compute, limits
from pages.parts.views import scientific
from rnn_core import Settings, example, solve
from rnn_core.reports import comparison
from rnn_core.solver.settings import FIELDS
from tests.pages.apps import curves_shown, maps_message, maps_shown, opened, ran

SMALL = {"n": "10", "m": "40"}
PEAK = {"equation": "poisson", "solution": "exp(-300*((x-0.6)^2+(y-0.3)^2))", "n": "19", "m": "200"}


def verdict(app):
    (text,) = [element.proto.body for element in app.get("html") if 'class="rnn-verdict' in element.proto.body]
    return re.sub("<.*?>", "", text)


def least_error(app):
    return min(curves_shown(app).data[-1].y)


@pytest.fixture
def solved(monkeypatch):
    """The runs that Compare solves from now on."""
    runs, solve_together = [], comparison.solve_together
    monkeypatch.setattr(comparison, "solve_together", lambda *call: runs.extend(call[1]) or solve_together(*call))
    return runs


def test_display_options_solve_nothing_and_a_new_method_only_itself(solved):
    app = opened(method="rnn,bp", seed="901", n="22")
    assert {run.method for run in solved} == {"rnn", "bp"}
    solved.clear()
    for key, value in [("shared", False), ("log", False), ("overlay", True), ("view", "exact"), ("view", "computed")]:
        before = maps_message(app)
        app.session_state[key] = value
        assert maps_message(ran(app)) != before
    assert not solved
    app.session_state["method"] = ["rnn", "scaling", "bp"]
    assert list(maps_shown(ran(app))) == ["rnn", "scaling", "bp"]
    assert {run.method for run in solved} == {"scaling"}


def test_every_step_through_m_has_the_error_of_its_own_solve():
    message = maps_message(opened(method="scaling", n="22", m="90"))
    assert [step["size"] for step in message["steps"]] == sorted([90, *range(25, 301, 25)])
    assert message["steps"][message["home"]]["size"] == 90
    for step in message["steps"][:6]:
        alone = solve(example("1.1"), Settings("scaling", n=22, m=step["size"]))
        assert step["maps"]["scaling"]["error"] == scientific(alone.error)


def test_the_cache_keeps_to_its_bound(monkeypatch):
    monkeypatch.setattr(compute, "_cache", LRUCache(400_000, getsizeof=compute._cache.getsizeof))
    for seed in ("902", "903"):
        assert len(maps_shown(opened(seed=seed, n="22"))) == 3
    assert 100_000 < compute._cache.currsize <= 400_000


@pytest.mark.parametrize(("against", "current"), [("m", 120), ("n", 18), ("rm", 0.9)])
def test_curves_pass_through_the_current_setting(against, current):
    chart = curves_shown(opened(method="bp", against=against, n="18", m="120", rm="0.9"))
    line, marks = chart.data
    assert chart.layout.yaxis.type == "log" and len(line.x) > 7
    assert marks.x == (current,) and marks.y == (line.y[line.x.index(current)],)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ({"n": "6"}, "too few points"),
        ({"n": "3", "m": "5", "rm": "16"}, "too few points and neurons, and Rₘ is too large."),
        ({"m": "10", "n": "16"}, "too few neurons"),
        ({"rm": "0.1", "hidden": "none"}, "Rₘ is too small for these waves"),
        ({"example": "2.1", "n": "20", "m": "150", "rm": "3"}, "Rₘ is too large"),
    ],
)
def test_when_all_fail_the_cause_is_named_and_one_click_mends_it(link, cause):
    app = opened(**link)
    assert verdict(app).startswith("All fail") and cause in verdict(app)
    promised = verdict(app).split()[-1].rstrip(".")
    label, before = app.button(key="remedy").label, {name: app.session_state[name] for name in FIELDS}
    ran(app.button(key="remedy").click())
    changed = [name for name in FIELDS if app.session_state[name] != before[name]]
    assert label == "Set " + ", ".join(f"{FIELDS[name].label} = {app.session_state[name]}" for name in changed)
    assert "wins" in verdict(app) or "tie" in verdict(app)
    assert scientific(least_error(app), 0) == promised
    assert not [button for button in app.button if button.key == "remedy"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("n", "9999", "N is 9999, and this server's limit for N is 128"),
        ("n", "1e9", "limit for N is 128"),
        ("n", "many", "whole number from 2 to 128, not 'many'"),
        ("m", "0", "whole number from 1 to 2000"),
        ("m", "nan", "whole number from 1 to 2000"),
        ("rm", "", "number"),
    ],
)
def test_a_typed_value_that_cannot_be_used_takes_the_old_results_down(name, text, words):
    app = opened()
    app.session_state[name] = text
    (error,) = ran(app).error
    assert words in error.value
    assert maps_message(app) is None and curves_shown(app) is None


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"n": "5000"}, "limit for N is 128"),
        ({"m": "1,5"}, "whole number"),
        ({"max_patches": "99999"}, "limit"),
        ({"rm": "-1"}, "above 0"),
        ({"method": "rnn,magic"}, "'magic'"),
        ({"veiw": "exact"}, "Did you mean 'view'"),
        ({"example": "9.9"}, "Unknown example"),
        ({"equation": "poisson", "solution": "x y"}, "%2B"),
    ],
)
def test_a_link_that_cannot_be_used_is_reported(link, words):
    (warning,) = opened(**link).warning
    assert words in warning.value


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"example": "1.4", "n": "128", "m": "2000"}, "lower N or M"),
        ({"hidden": "5000"}, "limit is 600"),
        ({"method": ""}, "at least one method"),
    ],
)
def test_refusals_come_before_any_solve(link, words, solved):
    (error,) = opened(**link).error
    assert words in error.value
    assert not solved


def test_the_papers_largest_sizes_are_allowed():
    limits.check(example("1.2"), Settings("rnn", n=96, m=500))
    limits.check(example("1.4"), Settings("rnn", n=64, m=500, hidden=(100, 100)))


def test_a_polygon_a_zero_solution_and_a_problem_without_an_answer():
    polygon = opened(equation="poisson", solution="x*y^2", domain="polygon((0,0),(2,0),(0,1))", n="16", m="100")
    assert list(maps_shown(polygon)) == ["rnn", "scaling"]
    assert "rectangle or a disk" in maps_message(polygon)["cards"][2]["refusal"]
    assert "only rounding is left" in verdict(opened(equation="biharmonic", solution="0", **SMALL))
    loaded = opened(equation="poisson", source="x*(1-x)", boundary="dirichlet(0)", method="bp", n="22")
    assert curves_shown(loaded).layout.yaxis.title.text == "Estimated L² error"


def test_patches_are_a_fourth_column_with_their_boxes_and_a_curve_against_the_unknowns():
    app = opened(method="rnn,scaling,bp,patches", tolerance="1e-6", against="unknowns", **PEAK)
    assert verdict(app).startswith("RNN-Patches wins")
    assert maps_shown(app)["patches"]["patches"]["bytes"] > 0 and maps_shown(app)["bp"]["patches"] is None
    errors = curves_shown(app).data[-2].y
    assert len(errors) > 1 and errors[-1] < 1e-5 < errors[0]
    assert not app.warning


def test_a_limit_that_ends_the_refinement_is_noted(monkeypatch):
    (warning,) = opened(method="patches", max_patches="4", **PEAK).warning
    assert "patches" in warning.value
    monkeypatch.setattr(limits, "MAX_SECONDS", 1e-6)
    (warning,) = opened(method="patches", seed="5", **PEAK).warning
    assert "this server allows a solve" in warning.value


def test_a_remark_on_the_problem_is_shown_once_for_all_methods():
    rounded = {"equation": "poisson", "source": "1", "boundary": "neumann(-0.333333)", "domain": "rectangle(0,2,0,1)"}
    (warning,) = opened(method="rnn,scaling", **rounded, **SMALL).warning
    assert "imbalance" in warning.value


def test_where_no_method_applies_each_says_why_and_one_click_adds_patches():
    wall = {"equation": "elliptic(diffusion=1+9*step(x-0.5))", "source": "1"}
    app = opened(boundary="left:dirichlet(0);right:dirichlet(0);rest:neumann(0)", **wall)
    assert all("RNN-Patches" in card["refusal"] for card in maps_message(app)["cards"])
    ran(app.button(key="remedy").click())
    assert list(maps_shown(app)) == ["patches"] and least_error(app) < 1e-8
    _, _patches, border, *_ = go.Figure(maps_message(app)["figure"]).data
    assert set(border.x) == {0.5}
