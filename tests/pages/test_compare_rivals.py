"""Compare with baselines, users' methods, the further settings and the further curves."""

import re

import pytest
import torch

from pages.parts.compare import results
from pages.parts.server import limits
from pages.parts.views import scientific
from rnn_core import Method, Settings, example, solve
from rnn_core.solver.methods import register, unregister
from tests.pages.apps import curves_shown, maps_message, maps_shown, opened, ran

PROBLEM = example("1.1")


def waves(points, settings):
    generator = torch.Generator().manual_seed(settings.seed)
    drawn = 6 * torch.randn(3, settings.m, generator=generator, dtype=torch.float64)
    return torch.sin(points @ drawn[:2] + drawn[2])


def broken(points, settings):
    raise ValueError("no features today")


def guess(problem, settings):
    """Its relative error is 1/M."""
    return lambda points: (1 + 1 / settings.m) * torch.sin(2 * torch.pi * points).prod(1)


@pytest.fixture
def own():
    methods = [Method("Waves", features=waves), Method("Broken", features=broken), Method("Guess", solve=guess)]
    for method in methods:
        register(method)
    yield methods
    for method in methods:
        unregister(method)


def lines(app):
    return {line.name: line for line in curves_shown(app).data[:-1]}


def test_the_first_screen_is_the_papers_and_the_baselines_are_one_click_in():
    app = opened(n="10", m="40")
    assert app.pills(key="method").options == ["RNN", "RNN-Scaling", "RNN-BP", "RNN-Patches"]
    assert app.segmented_control(key="against").options == ["M", "N", "Rₘ"]
    app.session_state["more_settings"] = True
    ran(ran(app).pills(key="baselines").set_value(["fem"]))
    assert list(maps_shown(app)) == ["rnn", "scaling", "bp", "fem"]
    assert app.segmented_control(key="against").options == ["Unknowns", "N", "Rₘ", "Seconds"]


def test_the_further_settings_reach_the_solve_and_stay_in_the_link():
    link = {"activation": "exp(-z^2)", "init": "normal", "ridge": "1e-10", "boundary_weight": "100"}
    app = opened(method="rnn", n="12", m="60", **link)
    run = Settings("rnn", 12, 60, activation="exp(-z^2)", init="normal", ridge=1e-10, boundary_weight=100)
    assert maps_shown(app)["rnn"]["error"] == scientific(solve(PROBLEM, run).error)
    again = opened(**{name: app.query_params[name] for name in ("method", "n", "m", *link)})
    assert maps_shown(again)["rnn"]["error"] == maps_shown(app)["rnn"]["error"]


def test_a_users_features_step_through_m_beside_the_papers_and_a_broken_method_says_why(own):
    app = opened(method="bp,Waves,Broken", n="14", m="100")
    message = maps_message(app)
    assert "no features today" in message["cards"][2]["refusal"] and "Broken" in message["cards"][2]["refusal"]
    step = message["steps"][1]
    assert step["label"] == "M = 50"
    assert step["maps"]["Waves"]["error"] == scientific(solve(PROBLEM, Settings(own[0], n=14, m=50)).error)
    assert list(lines(app)) == ["RNN-BP", "Waves"]


def test_the_legend_gives_the_rates_that_theory_does(own):
    """Quadratic elements err as h³, and have about h⁻² unknowns."""
    fem, guessed = lines(opened(method="fem,Guess", degree="2", rates="on"))
    assert re.search("∝ unknowns⁻¹·[⁴⁵⁶]$", fem) and guessed == "Guess ∝ unknowns⁻¹·⁰"


def test_a_slow_method_has_a_short_curve_and_one_map(own, monkeypatch):
    monkeypatch.setattr(results, "_SLOW_SECONDS", 0.0)
    app = opened(method="Guess", m="80")
    line = lines(app)["Guess"]
    assert line.x == (20, 40, 80) and line.y == pytest.approx((1 / 20, 1 / 40, 1 / 80))
    assert len(maps_message(app)["steps"]) == 1


@pytest.mark.parametrize("measure", ["h1_error", "condition", "rank"])
def test_a_curve_of_a_measure_has_the_numbers_of_solve(measure):
    line = lines(opened(method="scaling", n="10", m="30", curves_of=measure))["RNN-Scaling"]
    assert line.y[line.x.index(30)] == pytest.approx(getattr(solve(PROBLEM, Settings("scaling", 10, 30)), measure))


def test_a_method_without_such_a_curve_is_named():
    app = opened(method="bp,chebyshev", n="10", m="30", curves_of="rank")
    assert list(lines(app)) == ["RNN-BP"]
    assert "No curve of the rank against the unknowns for Chebyshev" in app.info[0].value


def test_against_seconds_a_pinn_shows_its_training_and_a_network_each_size():
    app = opened(method="bp,pinn", n="8", m="20", hidden="10", steps="40")
    assert app.session_state["against"] == "seconds"
    network, trained = lines(app).values()
    assert len(network.x) > 3 and min(network.x) > 0
    assert len(trained.x) > 3 and list(trained.x) == sorted(trained.x)
    assert trained.y[-1] == pytest.approx(solve(PROBLEM, Settings("pinn", 8, 20, hidden=(10,), steps=40)).error)
    assert scientific(trained.y[-1]) == maps_shown(app)["pinn"]["error"]


def test_a_training_past_the_servers_limit_is_refused_with_the_steps_that_fit():
    (error,) = opened(method="pinn", steps="1000000").error
    most = int(re.search(r"Lower Training steps to (\d+)", error.value)[1])
    assert limits.allows(PROBLEM, Settings("pinn", steps=most))
    assert not limits.allows(PROBLEM, Settings("pinn", steps=most + 1))
