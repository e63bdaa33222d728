"""Compare without a browser: what it solves, refuses and reports."""

import pytest
from cachetools import LRUCache

from pages.parts.server import compute
from rnn_core.solver import solution
from tests.pages.apps import figures, opened, ran

SMALL = {"n": "10", "m": "40"}


@pytest.fixture
def assembled(monkeypatch):
    """The methods of every system that is assembled from now on."""
    methods, assemble = [], solution.assemble
    monkeypatch.setattr(solution, "assemble", lambda trials, *more: methods.extend(trials) or assemble(trials, *more))
    return methods


def test_display_options_solve_nothing_and_a_new_method_only_itself(assembled):
    app = opened(method="rnn,bp", seed="901", **SMALL)
    assert set(assembled) == {"rnn", "bp"}
    assembled.clear()
    for key, value in [("shared", False), ("log", False), ("overlay", True), ("view", "exact"), ("view", "computed")]:
        before = figures(app)
        app.session_state[key] = value
        assert figures(ran(app)) != before
    assert not assembled
    app.session_state["method"] = ["rnn", "scaling", "bp"]
    assert len(figures(ran(app))) == 4
    assert set(assembled) == {"scaling"}


def test_the_cache_keeps_to_its_bound(monkeypatch):
    monkeypatch.setattr(compute, "_cache", LRUCache(400_000, getsizeof=compute._cache.getsizeof))
    for seed in ("902", "903"):
        assert len(figures(opened(seed=seed, **SMALL))) == 4
    assert 100_000 < compute._cache.currsize <= 400_000


@pytest.mark.parametrize("against", ["m", "n", "rm"])
def test_curves_pass_through_the_current_setting(against):
    curves = figures(opened(against=against, rm="0.9", **SMALL))[-1]
    current = {"m": 40, "n": 10, "rm": 0.9}[against]
    assert curves.layout.yaxis.type == "log"
    assert curves.layout.shapes[0].x0 == current
    assert all(current in trace.x and len(trace.x) > 7 for trace in curves.data)


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"n": "5000"}, "limit for N is 128"),
        ({"m": "1,5"}, "whole number"),
        ({"rm": "-1"}, "above 0"),
        ({"method": "rnn,pinn"}, "'pinn'"),
        ({"veiw": "exact"}, "Did you mean 'view'"),
        ({"example": "9.9"}, "Unknown example"),
        ({"equation": "poisson", "solution": "x y"}, "%2B"),
    ],
)
def test_a_link_that_cannot_be_used_is_reported(link, words):
    (warning,) = opened(**SMALL | link).warning
    assert words in warning.value


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"example": "1.4", "n": "128", "m": "2000"}, "lower N or M"),
        ({"hidden": "5000"}, "limit is 600"),
        ({"method": ""}, "at least one method"),
    ],
)
def test_refusals_come_before_any_solve(link, words, assembled):
    (error,) = opened(**link).error
    assert words in error.value
    assert not assembled


def test_the_papers_largest_sizes_are_allowed():
    for link in ({"example": "1.2", "n": "96"}, {"example": "1.4", "n": "64", "hidden": "100x100"}):
        app = opened(method="bp", m="500", **link)
        assert not app.error and not app.warning


def test_a_polygon_a_zero_solution_and_a_problem_without_an_answer():
    polygon = opened(equation="poisson", solution="x*y^2", domain="polygon((0,0),(2,0),(0,1))", **SMALL)
    assert len(figures(polygon)) == 3
    assert "rectangle or a disk" in polygon.info[0].value
    assert len(figures(opened(equation="biharmonic", solution="0", **SMALL))) == 4
    loaded = figures(opened(equation="poisson", source="1", boundary="dirichlet(0)", method="bp", **SMALL))
    assert loaded[-1].layout.yaxis.title.text == "Estimated L² error"
