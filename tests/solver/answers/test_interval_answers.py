"""Values, fluxes, integrals, probes, figures and files on an interval, against closed forms."""

import json
import math

import meshio
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Elliptic,
    Free,
    InputError,
    Interval,
    Plate,
    Problem,
    Settings,
    example,
    export,
    plot,
    solve,
    sweep,
)
from rnn_core.cli import main
from rnn_core.solver.answers.probes import read_probe
from rnn_core.study.probes import probes_text, read_probes

SETTINGS = Settings("patches", n=17, m=160, tolerance=1e-8)
HEAT = Problem.from_data(
    "u_t = k u_xx", "0", Dirichlet(), Interval(0, 2), parameters={"k": 0.5}, initial="sin(pi x/2)", until=1.5
)
RATE = 0.5 * math.pi**2 / 4


@pytest.fixture(scope="module")
def heat():
    return solve(HEAT, SETTINGS)


@pytest.fixture(scope="module")
def wall():
    layers = Elliptic({Interval(0, 0.25): 1, "rest": 3})
    return solve(Problem.from_data(layers, 0, {"left": Dirichlet(), "right": Dirichlet(1)}, Interval(0, 1)), SETTINGS)


def test_values_broadcast_over_place_and_time(heat):
    x, t = np.linspace(0, 2, 5)[:, None], np.array([0, 0.4, 1.5])
    assert heat(x, t=t) == pytest.approx(np.sin(np.pi * x / 2) * np.exp(-RATE * t), abs=1e-7)
    assert heat(0, dx=1, t=1, dt=1) == pytest.approx(-RATE * math.pi / 2 * math.exp(-RATE), rel=1e-5)
    assert heat(1) == heat(1, t=1.5)
    assert np.isnan([heat(2.1, t=1), heat(1, t=1.5001), heat(1, t=-1e-4)]).all()


def test_flux_and_integral(heat, wall):
    assert heat.flux("left", t=1) == pytest.approx(-0.5 * math.pi / 2 * math.exp(-RATE), rel=1e-6)
    assert heat.flux(t=1) == pytest.approx(2 * heat.flux("right", t=1), rel=1e-6)
    assert heat.integral(t=0.5) == pytest.approx(4 / math.pi * math.exp(-RATE / 2), rel=1e-7)
    assert (wall(0.25), wall.flux("right"), wall.flux("left"), wall.integral()) == pytest.approx((0.5, 2, -2, 0.625))


@pytest.mark.parametrize(
    ("probe", "truth"),
    [
        ("u(0.5, t=1)", math.sqrt(0.5) * math.exp(-RATE)),
        ("(1, t = 2k)", math.exp(-RATE)),
        (1, math.exp(-1.5 * RATE)),
        ("u_t(1, t=1)", -RATE * math.exp(-RATE)),
        ("u_xx(1, t=1)", -2 * RATE * math.exp(-RATE)),
        ("flux_x(2, t=1)", -math.pi / 4 * math.exp(-RATE)),
        ("flux(left, t=1)", -math.pi / 4 * math.exp(-RATE)),
        ("mean(t=1)", 2 / math.pi * math.exp(-RATE)),
        ("integral(u^2, t=1)", math.exp(-2 * RATE)),
        ("integral(interval(0, 1), t=0)", 2 / math.pi),
        ("max(t=1)", math.exp(-RATE)),
        ("max(abs(flux_x), t=1)", math.pi / 4 * math.exp(-RATE)),
        ("min(u, interval(0.5, 1.2), t=1)", math.sqrt(0.5) * math.exp(-RATE)),
    ],
)
def test_a_probe_is_within_its_own_estimate(heat, probe, truth):
    probe = read_probe(probe)
    found = probe.estimated(heat, heat.assessment)
    assert found.value == probe.measure(heat)
    assert abs(found.value - truth) <= found.error < 1e-4
    assert read_probes(probes_text({"a": probe.text, probe.text: probe.text})) == {
        "a": probe.text,
        probe.text: probe.text,
    }


@pytest.mark.parametrize(
    ("probe", "cause"),
    [
        ("u(0.5, 1)", "one coordinate"),
        ("u(3, t=1)", "outside the interval"),
        ("u(1, t=2)", "from 0 to 1.5"),
        ("u_y(1)", "no quantity on an interval"),
        ("mx(1)", "order 4"),
        ("flux(top)", "left"),
    ],
)
def test_a_probe_that_cannot_be_answered_is_refused(probe, cause):
    with pytest.raises(InputError, match=cause):
        read_probe(probe).check(HEAT)


def test_a_coordinate_that_the_problem_lacks_is_refused(heat, wall):
    plane = solve(example("1.1"), Settings(n=6, m=10))
    for call, cause in [
        (lambda: heat(0.5, 1), "no y"),
        (lambda: wall(0.5, t=1), "steady"),
        (lambda: plane(0.5), "both x and y"),
        (lambda: plane(0.5, 0.5, t=1), "steady"),
        (lambda: read_probe("u(0.5)").check(plane.problem), "needs a point"),
        (lambda: read_probe("max(t=1)").check(plane.problem), "steady"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()


def test_a_sweep_reads_a_beam():
    ends = {"left": Clamped(), "right": Free()}
    beam = Problem.from_data(Plate("D"), 1, ends, Interval(0, 2), parameters={"D": 1})
    table = sweep(beam, parameters={"D": [1, 4]}, method="patches", probes={"tip": "u(2)", "root": "mx(0)"})
    assert list(table["probe_tip"]) == pytest.approx([2, 0.5])
    assert list(table["probe_root"]) == pytest.approx([-2, -2], rel=1e-6)


def test_figures(heat, wall):
    assert [trace.name for trace in plot(heat, t=[0, 1]).data] == ["t = 0", "t = 1"]
    (curve,) = plot(wall, "flux_x").data
    assert curve.y == pytest.approx(2)
    field = plot(heat, "u_t", resolution=20).data[0]
    assert "t = " in field.hovertemplate
    assert np.min(field.z) == pytest.approx(-RATE, rel=0.1)
    for figure in (plot(heat, "residual", kind="curves", patches=True), plot(heat, kind="surface"), plot(HEAT)):
        go.Figure(figure.to_dict())
    with pytest.raises(InputError, match="curves"):
        plot(wall, kind="contours")


def test_files(heat, wall, tmp_path):
    export(heat, tmp_path / "u.csv", resolution=6)
    table = pd.read_csv(tmp_path / "u.csv")
    assert list(table) == ["x", "t", "u", "u_x", "u_t", "flux_x"]
    assert table.u.to_numpy() == pytest.approx(np.sin(np.pi * table.x / 2) * np.exp(-RATE * table.t), abs=1e-7)
    export(heat, tmp_path / "u.vtu", resolution=6)
    assert meshio.read(tmp_path / "u.vtu").point_data["u"] == pytest.approx(table.u.to_numpy())
    export(wall, tmp_path / "wall.vtu", resolution=3)
    mesh = meshio.read(tmp_path / "wall.vtu")
    assert mesh.cells[0].type == "line"
    assert 0.25 in mesh.points[:, 0]
    export(wall, tmp_path / "wall.npz")
    assert np.load(tmp_path / "wall.npz")["flux_x"] == pytest.approx(2)


def test_the_command(capsys):
    problem = ["--equation", "u_t = u_xx", "--domain", "interval(0, pi)", "--boundary", "u = 0"]
    time = [
        "--initial",
        "sin(x)",
        "--until",
        "1",
        "--method",
        "patches",
        "--tolerance",
        "1e-7",
        "--m",
        "160",
        "--n",
        "17",
    ]
    with pytest.raises(SystemExit, match="0"):
        main(["solve", *problem, *time, "--at", "1, t=0.5", "--probe", "heat=integral(t=1)", "--json"])
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["at"] == [{"x": 1, "t": 0.5, "u": pytest.approx(math.sin(1) * math.exp(-0.5))}]
    assert abs(result["probe_heat"] - 2 / math.e) <= result["estimate_heat"] < 1e-5
