"""`plot`, of solutions and of tables: the numbers that are drawn, and what is refused."""

import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from rnn_core import Clamped, Dirichlet, Disk, InputError, Plate, Problem, Rectangle, Settings, plot, solve, sweep
from tests.solver.answers.fits import solved

RING = Problem.from_solution("poisson", "x^2 - y", Disk((0, 0), 2) - Disk((0, 0), 1))
LID = Problem.from_data(Plate(1, 0.25), 64, Clamped(), Disk())  # u = (1 − r²)²


def drawn(figure, domain, index=0):
    """x, y and z of a field's cells inside the domain."""
    trace = [trace for trace in figure.data if trace.type in ("contour", "heatmap")][index]
    x, y = np.meshgrid(trace.x, trace.y)
    inside = domain.contains(x, y)
    return x[inside], y[inside], trace.z[inside]


def test_importing_the_library_imports_no_plotting():
    code = "import sys, rnn_core; assert not {'plotly', 'pandas', 'meshio', 'scipy.spatial'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_fields_of_a_solution():
    figure = plot(solved(RING), resolution=40)
    x, y, z = drawn(figure, RING.domain)
    assert z == pytest.approx(x**2 - y, abs=1e-6)
    assert (figure.layout.title.text, figure.layout.paper_bgcolor) == ("u", "white")
    x, y, z = drawn(plot(solved(RING), "flux", kind="heatmap", resolution=40, patches=True), RING.domain)
    assert z == pytest.approx(np.hypot(2 * x, 1), abs=1e-6)
    assert plot(solved(RING), kind="surface", resolution=20).data[0].type == "surface"


def test_the_error_is_drawn_by_its_logarithm():
    solution = solve(Problem.from_solution("poisson", "sin(3 x + y)"), Settings("rnn", n=6, m=10))
    x, y, z = drawn(plot(solution, "error", resolution=10), solution.problem.domain)
    errors = abs(solution(x, y) - np.sin(3 * x + y))
    assert 10**z == pytest.approx(np.maximum(errors, 1e-4 * errors.max()), rel=1e-4)


def test_three_moments():
    figure = plot(solved(LID), "moments", resolution=30)
    assert [note.text for note in figure.layout.annotations] == ["Mx", "My", "Mxy"]
    x, y, mx = drawn(figure, LID.domain, 0)
    assert mx == pytest.approx(5 - 13 * x**2 - 7 * y**2, abs=1e-5)
    assert drawn(figure, LID.domain, 2)[2] == pytest.approx(-6 * x * y, abs=1e-5)


def test_an_infinite_field_says_so():
    problem = Problem.from_data("poisson", 0, Dirichlet(), Disk(), point_loads={(0, 0): 1})
    assert plot(solved(problem), resolution=21).layout.title.text == "u, infinite at (0, 0)"


def test_a_problem_is_sketched():
    assert "clamped" in [trace.name for trace in plot(LID).data]


@pytest.mark.parametrize(
    ("problem", "arguments", "message"),
    [
        (LID, {"field": "error"}, "no exact solution"),
        (LID, {"field": "flux"}, "no flux"),
        (RING, {"field": "moments"}, "Only a plate"),
        (RING, {"field": "eror"}, "Did you mean 'error'"),
        (RING, {"kind": "pie"}, "contours, heatmap, surface"),
        (RING, {"resolution": 10**6}, "from 8 to 1000"),
        (RING, {"x": "m"}, "no option 'x'"),
    ],
)
def test_refusals_for_a_solution(problem, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(solved(problem), **arguments)


def made_up(**values):
    """A table as `sweep` gives, whose probe is the sum of the numbers in its row."""
    table = pd.DataFrame(itertools.product(*values.values()), columns=list(values))
    total = table.select_dtypes("number").sum(axis=1)
    return table.assign(error=np.nan, estimate=1e-9 * (1 + total), probe_sum=total, status="ok")


def curves(figure):
    return {trace.name: (list(trace.x), list(trace.y)) for trace in figure.data if trace.showlegend is not False}


def test_a_real_sweep_of_settings():
    table = sweep(
        Problem.from_solution("poisson", "sin(3 x + y)"), method=["rnn", "bp"], m=[20, 10], n=8, seed=[0, 1, 2]
    )
    figure = plot(table)
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.type) == ("M", "log")
    medians = table[table.method == "bp"].groupby("m").error.median()
    assert curves(figure)["RNN-BP"] == ([10, 20], medians.tolist())
    assert len(plot(table[table.m == 10], x="method").data) == 2
    times = table[table.method == "bp"].groupby("m").seconds.median()
    against_time = curves(plot(table, x="seconds"))["RNN-BP"]
    assert set(zip(*against_time, strict=True)) == set(zip(times, medians, strict=True))
    assert curves(plot(table[table.m == 10], x="seconds"))["RNN-BP"] == ([times[10]], [medians[10]])


def test_a_real_sweep_of_a_parameter():
    problem = Problem.from_data("poisson", "q", Dirichlet("q x (1 - x)/2"), Rectangle(), parameters={"q": 1})
    table = sweep(problem, parameters={"q": [-8, 0, 8]}, probes={"middle": (0.5, 0.5)}, n=10, m=50, estimate=False)
    figure = plot(table)
    ((x, y),) = curves(figure).values()
    assert (x, y) == ([-8, 0, 8], pytest.approx([-1, 0, 1], abs=1e-6))
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.title.text) == ("q", "middle")


def test_a_second_axis_gives_curves_or_a_map():
    few = made_up(param_k=[1.0, 2.0], param_h=[10.0, 20.0, 30.0])
    assert curves(plot(few)) == {"k = 1": ([10, 20, 30], [11, 21, 31]), "k = 2": ([10, 20, 30], [12, 22, 32])}
    assert curves(plot(few, x="k"))["h = 30"] == ([1, 2], [31, 32])
    assert np.array(plot(few, x="h", y="k").data[0].z).tolist() == [[11, 21, 31], [12, 22, 32]]
    assert plot(few, y="estimate").layout.yaxis.type == plot(few, "estimate").layout.yaxis.type == "log"
    assert plot(made_up(param_k=range(5), m=range(1, 7))).data[0].type == "heatmap"


def test_tuned_settings_are_no_axis():
    table = made_up(param_k=[1.0, 2.0, 3.0]).assign(method=["bp", "bp", "patches"], m=[100, 400, 200])
    assert curves(plot(table)) == {"Tuned": ([1, 2, 3], [1, 2, 3])}


def test_failed_runs_are_left_out_and_names_stay_text():
    table = made_up(param_k=[1.0, 2.0, 3.0], method=["bp"]).rename(columns={"probe_sum": "probe_<b>"})
    table.loc[1, "probe_<b>"] = np.inf
    figure = plot(table)
    assert curves(figure) == {"RNN-BP": ([1, 3], [1, 3])}
    assert figure.layout.yaxis.title.text == "&lt;b&gt;"


@pytest.mark.parametrize(
    ("subject", "arguments", "message"),
    [
        ([1, 2], {}, "plot takes"),
        (made_up(m=[1, 2])[:0], {}, "no rows"),
        (made_up(m=[1, 2]), {"x": "mm"}, "Did you mean 'm'"),
        (made_up(m=[1, 2]), {"field": "error"}, "no finite value"),
        (made_up(m=[1, 2]), {"field": "status"}, "does not hold numbers"),
        (made_up(m=[1, 2]), {"x": "m", "y": "m"}, "two different"),
        (made_up(m=[1, 2], n=[3, 4], rm=[1, 2]), {"x": "m", "y": "n"}, "also varies rm"),
        (made_up(m=range(9), n=range(5), rm=range(5)), {}, "also varies n, rm"),
        (pd.DataFrame({"a": [1]}), {}, "no column of results"),
    ],
)
def test_refusals_for_a_table(subject, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(subject, **arguments)
