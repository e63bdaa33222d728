"""Files that a release wrote open whole, and their runs still give the same numbers. Never rewrite those files."""

from pathlib import Path

import numpy as np
import pytest

from rnn_core import Dirichlet, Neumann, Problem, Rectangle, Robin, Settings, solve
from rnn_core.study.files.journal import open_journal
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.rows import failed_row
from rnn_core.study.run import Run
from rnn_core.study.study import Study

RELEASED = Path(__file__).with_name("released")
EDGES = {"bottom": Dirichlet("1/2"), "top": Robin("2", "x"), "left": Neumann(), "right": Neumann("y")}
PROBLEM = Problem.from_data("poisson", "-x^2", EDGES, Rectangle(x=(0, 2)))
RUNS = [
    Run(Settings(method, 10, 30, rm=0.5, hidden=hidden, corners="on"))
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
        assert rows[run]["residual"] == pytest.approx(solve(PROBLEM, run.settings).residual, rel=1e-3)
    assert all("RNN-BP builds in Dirichlet data only" in rows[run]["status"] for run in RUNS[2:])


def test_a_study_that_needs_nothing_new_is_written_as_the_release_wrote_it():
    runs_file = (RELEASED / "runs-1.csv").read_bytes()
    opened = open_study(runs_file)
    assert runs_csv(opened.study, opened.rows.values()).encode() == runs_file
    assert study_toml(opened.study) == (RELEASED / "study-1.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("more", "version"), [({"seed": [0, 1]}, "1"), ({"method": ["scaling", "bp", "patches"]}, "2")]
)
def test_the_runs_file_resumes_whole_and_moves_to_format_2_only_if_it_must(more, version, tmp_path):
    released = (RELEASED / "runs-1.csv").read_bytes()
    before = open_study(released)
    path = tmp_path / "runs.csv"
    path.write_bytes(released)
    study = Study.of(PROBLEM, before.study.values | more)
    with open_journal(path, study) as journal:
        assert journal.done == set(RUNS)
        journal.add([failed_row(run, "new") for run in study.runs() if run not in journal.done])
    after = open_study(path.read_bytes())
    assert after.study == study
    for run, row in before.rows.items():
        np.testing.assert_equal(after.rows[run], row)
    assert {line[-1] for line in path.read_text(encoding="utf-8").splitlines()[1:]} == {version}
    assert [backup.read_bytes() for backup in tmp_path.glob("*.bak*")] == ([] if version == "1" else [released])


def test_columns_of_the_users_own_that_are_named_as_new_ones_stay_unread():
    header, *lines = (RELEASED / "runs-1.csv").read_text(encoding="utf-8").splitlines()
    text = "\n".join([f"tolerance,parameters,warning,{header}", *(f"low,many,none,{line}" for line in lines)])
    opened = open_study(text.encode())
    assert list(opened.study.runs()) == RUNS
    assert "'tolerance', 'parameters', 'warning'" in opened.notes[0]


@pytest.mark.parametrize("name", ["2", "2-tuned"])
def test_files_of_format_2_open_whole_and_are_written_as_they_were(name):
    runs_file = (RELEASED / f"runs-{name}.csv").read_bytes()
    study_file = (RELEASED / f"study-{name}.toml").read_bytes()
    opened = open_study(runs_file)
    assert opened.study == open_study(study_file).study
    assert set(opened.rows) == set(opened.study.runs())
    assert study_toml(opened.study).encode() == study_file
    assert runs_csv(opened.study, opened.rows.values()).encode() == runs_file


def test_the_rows_of_format_2():
    opened = open_study((RELEASED / "runs-2.csv").read_bytes())
    run, row = list(opened.rows.items())[-1]
    solution = solve(opened.study.problem.with_parameters({"r": 0.4}), run.settings)
    assert solution(1, 1) == pytest.approx(row["probe_corner"], rel=1e-5)
