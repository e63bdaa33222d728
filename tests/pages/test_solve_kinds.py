"""Solve on an interval, over time, under nonlinear terms and for modes, against closed forms."""

import math

import numpy as np
import pytest

from pages.parts.server import limits
from pages.parts.solve import solved
from rnn_core.problem.records import from_record
from rnn_core.study.files.scripts import modes_script
from tests.pages.apps import figures, opened, ran
from tests.pages.test_solve_page import PLATE, TORSION, cards, value

ROD = {"equation": "u_t=u_xx", "domain": "interval(0,1)", "boundary": "dirichlet(0)"}
ROD |= {"initial": "sin(pi*x)", "until": "0.1"}


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 600)


def test_a_wall_on_an_interval_is_a_curve_with_its_heat_loss():
    wall = "elliptic(diffusion={interval(0,10 cm):0.04;rest:0.8})"
    boundary = "left:dirichlet(20);right:dirichlet(0)"
    app = opened("solve", equation=wall, domain="interval(0,30 cm)", boundary=boundary, at="10 cm")
    loss = 20 / (0.1 / 0.04 + 0.2 / 0.8)
    assert value(app, "Heat lost") == pytest.approx(loss, rel=1e-6)
    assert cards(app)["Heat lost"][1:] == ["W/m²", "through right"]
    assert cards(app)["Highest temperature"] == ["20", "°C", "at x = 0"]
    curve, sketch = figures(app)
    assert (curve.layout.xaxis.title.text, curve.layout.yaxis.title.text) == ("x (m)", "T (°C)")
    assert {"T = 20", "k = 0.04"} <= {trace.name for trace in sketch.data}
    assert not app.error


def test_a_cantilever_on_an_interval():
    beam = {"equation": "plate(rigidity=2)", "domain": "interval(0,1)", "source": "16"}
    app = opened("solve", **beam, boundary="left:clamped();right:free()", field="mx")
    assert value(app, "Largest deflection") == pytest.approx(1, rel=1e-6)
    assert value(app, "Largest moment") == pytest.approx(8, rel=1e-5)


def test_a_cooling_rod_plays_and_its_numbers_follow_the_time():
    app = opened("solve", **ROD)
    assert value(app, "Highest u") == pytest.approx(math.exp(-0.1 * math.pi**2), rel=1e-5)
    player, space_time, history, _ = figures(app)
    assert len(player.frames) == len(player.layout.sliders[0].steps) > 50
    assert space_time.data[0].type == "heatmap"
    assert history.layout.yaxis.title.text == "u(0.5)"

    ran(app.text_input(key="when").set_value("0.05"))
    assert value(app, "Mean of u") == pytest.approx(2 / math.pi * math.exp(-0.05 * math.pi**2), rel=1e-5)
    assert cards(app)["Highest u"][2] == "at x = 0.5, t = 0.05"
    assert "outside" in ran(app.text_input(key="when").set_value("3")).warning[0].value
    assert "outside" in ran(app.text_input(key="history").set_value("u(7)")).error[0].value


def test_a_nonlinear_problem_and_one_with_no_solution():
    app = opened("solve", equation="-laplacian(u)=exp(u)", boundary="dirichlet(0)", field="residual")
    assert value(app, "Highest u") == pytest.approx(0.0781010, rel=1e-5)
    app = opened("solve", equation="-u_xx=4*exp(u)", domain="interval(0,1)", boundary="dirichlet(0)")
    assert "No solution" in app.error[0].value


def test_stopped_work_waits_to_be_asked_for_again(monkeypatch):
    app = opened("solve", **ROD)
    app.session_state["_stopped"] = (from_record(ROD), False)
    with monkeypatch.context() as patched:
        patched.delattr(solved, "tuned")
        assert ran(app).info[0].value == "Stopped."
    assert cards(ran(app.button(key="again").click()))


def test_a_plate_has_its_frequencies_in_hertz():
    app = opened("solve", equation=PLATE, boundary="simply_supported()", parameters="E=7e10;nu=0.3;h=0.01", count="1")
    ran(app.segmented_control(key="analysis").set_value("modes"))
    ran(app.text_input(key="density").set_value("2.7 g/cm³"))
    rigidity = 7e10 * 0.01**3 / (12 * (1 - 0.3**2))
    assert value(app, "Frequency 1") == pytest.approx(math.pi * math.sqrt(rigidity / 27), rel=1e-6)
    assert cards(app)["Frequency 1"][1] == "Hz"
    assert cards(opened("solve", **app.query_params)) == cards(app)


def test_the_modes_of_a_string_and_their_script(capsys):
    app = opened("solve", **ROD, modes="on", count="3")
    assert [value(app, f"Eigenvalue {k}") for k in (1, 2, 3)] == pytest.approx((np.pi * np.arange(1, 4)) ** 2)
    exec(modes_script(from_record(ROD), 1, 1e-6), {})
    assert "9.8696" in capsys.readouterr().out


def test_modes_are_refused_with_the_cause(monkeypatch):
    app = opened("solve", **TORSION | {"equation": "elliptic(convection=(1,0))"}, modes="on")
    assert "convection" in app.error[0].value
    monkeypatch.setattr(limits, "MAX_SECONDS", 0)
    assert "this server's limit" in opened("solve", **TORSION, modes="on", count="7").error[0].value


def test_study_sweeps_a_parameter_with_a_probe_in_time():
    wall = {"equation": "elliptic(diffusion=k,mass=3600)", "until": "1 h", "parameters": "k=0.1"}
    sweep = {"sweep": "param_k", "param_k_values": "0.1, 0.2", "probes": "u(50 cm, t=30 min)"}
    app = opened("study", **ROD | wall, **sweep, tune="on", tune_to="1e-6", run="on")
    (figure,) = figures(app)
    assert "°C" in figure.layout.yaxis.title.text
    assert figure.data[0].y == pytest.approx(np.exp(-(np.pi**2) * np.array([0.1, 0.2]) / 2), rel=1e-4)


def test_a_cooling_square_plays_beside_the_history_of_a_probe():
    square = ROD | {"equation": "poisson", "domain": "rectangle(0,1,0,1)", "initial": "sin(pi*x)*sin(pi*y)"}
    app = opened("solve", **square)
    assert value(app, "Highest u") == pytest.approx(math.exp(-0.2 * math.pi**2), rel=1e-5)
    player, history, _ = figures(app)
    assert len(player.frames) > 50
    assert history.layout.yaxis.title.text == "u(0.5, 0.5)"
    assert figures(ran(app.segmented_control(key="field").set_value("flux")))[0].frames != player.frames
    assert not app.error
