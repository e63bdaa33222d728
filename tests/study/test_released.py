"""Files that a release wrote open whole, and their runs still give the same numbers. Never rewrite those files."""

from pathlib import Path

import pytest

from rnn_core import Dirichlet, Neumann, Problem, Rectangle, Robin, Settings, solve
from rnn_core.study.files.opening import open_study

RELEASED = Path(__file__).with_name("released")
EDGES = {"bottom": Dirichlet("1/2"), "top": Robin("2", "x"), "left": Neumann(), "right": Neumann("y")}
PROBLEM = Problem.from_data("poisson", "-x^2", EDGES, Rectangle(x=(0, 2)))
RUNS = [
    Settings(method, 10, 30, rm=0.5, hidden=hidden, corners="on")
    for method in ("scaling", "bp")
    for hidden in [(), (20, 10)]
]


@pytest.mark.parametrize("name", ["study-1.toml", "runs-1.csv"])
def test_the_study(name):
    study = open_study((RELEASED / name).read_bytes()).study
    assert (study.problem, list(study.runs())) == (PROBLEM, RUNS)


def test_the_rows():
    rows = open_study((RELEASED / "runs-1.csv").read_bytes()).rows
    for run in RUNS[:2]:
        assert rows[run]["residual"] == pytest.approx(solve(PROBLEM, run).residual, rel=1e-3)
    assert all("RNN-BP builds in Dirichlet data only" in rows[run]["status"] for run in RUNS[2:])
