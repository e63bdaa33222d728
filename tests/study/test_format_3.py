"""Studies with measures, the newer settings or a user's methods: their tables, files, scripts and command."""

import csv
import io
import json
import math
import runpy

import numpy as np
import pytest

from rnn_core import InputError, Method, Settings, example, load, plot, solve, sweep
from rnn_core.cli import main
from rnn_core.problem.records import from_record
from rnn_core.solver.method_files import load_methods
from rnn_core.solver.methods import unregister
from rnn_core.study.files.formats import format_of
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.scripts import study_script
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.rows import failed_row
from rnn_core.study.study import Study

PROBLEM = example("1.1")
SMALL = Settings("scaling", n=10, m=30, hidden=())
METHODS_FILE = """
import torch
from rnn_core import Method

def waves(points, settings):
    generator = torch.Generator().manual_seed(settings.seed)
    drawn = 5 * torch.randn(3, settings.m, generator=generator, dtype=torch.float64)
    return torch.sin(points @ drawn[:2] + drawn[2])

mine = Method("My waves", features=waves, rows="bp")
broken = Method("N/A", features=lambda points, settings: 1 / 0)
"""
STUDY_FILE = """
[problem]
example = "1.1"
[settings]
method = ["bp", "My waves", "N/A"]
n = 12
m = [20, 60]
[options]
measures = ["unknowns"]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "methods.py").write_text(METHODS_FILE)
    (tmp_path / "study.toml").write_text(STUDY_FILE)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    forget_methods()


def forget_methods():
    for name in ("My waves", "N/A"):
        unregister(name)


def command(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    return stopped.value.code


def rows_of(study):
    return [failed_row(run, "ok") | dict.fromkeys(study.task.results, 7.0) for run in study.runs()]


def test_each_measure_is_that_of_the_run_solved_alone():
    table = sweep(PROBLEM, SMALL, m=[10, 20], measures=["rank", "h1_error", "unknowns", "condition"])
    for row in table.to_dict("records"):
        alone = solve(PROBLEM, Settings("scaling", n=10, m=row["m"], hidden=()))
        for name in ("unknowns", "h1_error", "condition", "rank"):
            assert row[name] == pytest.approx(getattr(alone, name), rel=1e-3)


def test_a_measure_that_a_method_lacks_is_empty_and_no_failure():
    table = sweep(PROBLEM, method="patches", n=10, m=40, tolerance=0.5, measures="condition, unknowns")
    assert (table.status[0], math.isnan(table.condition[0]), table.unknowns[0] >= 40) == ("ok", True, True)
    with pytest.raises(InputError, match="Did you mean 'h1_error'"):
        sweep(PROBLEM, measures=["h1error"])


@pytest.mark.parametrize(
    "options",
    [
        {"values": {"activation": ["tanh", "-z/(1 + z^2)", "1/(1 + exp(-z))", "sin(z) + atan2(z, 2)"]}},
        {"values": {"init": "normal"}},
        {"values": {"method": ["scaling", "patches"], "ridge": [0, 1e-10], "boundary_weight": 1250.5}},
        {"values": {"seed": [0, 1]}, "measures": ["rank", "h1_error"]},
    ],
)
def test_what_is_new_needs_format_3_and_reads_back(options):
    study = Study.of(PROBLEM, **options)
    assert format_of(study) == 3
    assert open_study(study_toml(study).encode()).study == study
    text = runs_csv(study, rows_of(study))
    opened = open_study(text.encode())
    assert (opened.study.task, set(opened.rows), opened.notes) == (study.task, set(study.runs()), ())
    assert runs_csv(study, opened.rows.values()) == text
    assert not [cell for line in csv.reader(io.StringIO(text)) for cell in line if cell.startswith(("=", "-", "+"))]
    assert latex_table(study, rows_of(study), study.task.results[-1]).isascii()


def test_a_count_may_come_back_with_a_thousands_separator():
    study = Study.of(PROBLEM, {"seed": 0}, measures=["unknowns"])
    text = runs_csv(study, [row | {"unknowns": 1200.0} for row in rows_of(study)]).replace(",1200,", ',"1,200",')
    assert [row["unknowns"] for row in open_study(text.encode()).rows.values()] == [1200]


def test_baselines_are_swept_with_their_own_settings():
    table = sweep(PROBLEM, method=["fem", "chebyshev"], m=200, degree=[1, 3], measures=["unknowns"])
    assert table.degree.isna().tolist() == [False, False, True, True]
    assert table.error[1] == pytest.approx(solve(PROBLEM, Settings("fem", m=200, degree=3)).error)
    assert format_of(Study.of(PROBLEM, {"method": "chebyshev"})) == 3


def test_a_users_method_in_a_sweep_and_its_plot(folder):
    mine, broken = load_methods("methods.py")
    forget_methods()
    table = sweep(PROBLEM, n=12, method=["bp", mine, broken], m=[20, 60], measures=["unknowns"])
    assert list(table.method) == ["bp"] * 2 + ["My waves"] * 2 + ["N/A"] * 2
    assert table.error[3] == pytest.approx(solve(PROBLEM, Settings(mine, n=12, m=60)).error)
    assert all("N/A" in status and "ZeroDivisionError" in status for status in table.status[4:])
    for x in ("m", "unknowns"):
        curves = plot(table, x=x).data
        assert [(curve.name, list(curve.x)) for curve in curves] == [("RNN-BP", [20, 60]), ("My waves", [20, 60])]
    with pytest.raises(InputError, match="Two different methods"):
        sweep(PROBLEM, method=[mine, Method("My waves", features=broken.features)])


def test_workers_run_a_methods_file_and_the_runs_open_without_it(folder, capsys):
    assert command("sweep", "study.toml", "--out", "runs.csv") == 2
    assert "--methods" in capsys.readouterr().err
    assert command("sweep", "study.toml", "--out", "runs.csv", "--methods", "methods.py", "--workers", "2") == 0
    assert "6 runs, 6 of them new. 2 failed" in capsys.readouterr().out
    mine, _ = load_methods("methods.py")
    expected = solve(PROBLEM, Settings(mine, n=12, m=60)).error
    forget_methods()

    opened = open_study((folder / "runs.csv").read_bytes())
    assert opened.study.values["method"] == ("bp", "My waves", "N/A")
    errors = {(str(row["method"]), row["m"]): row["error"] for row in opened.rows.values()}
    assert errors["My waves", 60] == pytest.approx(expected, rel=1e-6)
    assert command("sweep", "runs.csv", "--out", "again.csv") == 2
    assert "My waves is not loaded" in capsys.readouterr().err

    (folder / "script.py").write_text(study_script(opened.study))
    np.testing.assert_allclose(runpy.run_path("script.py")["runs"].error[3], expected, rtol=1e-6)


def test_solve_sets_a_files_methods_beside_the_papers(folder, capsys):
    assert command("solve", "--n", "12", "--m", "40", "--methods", "methods.py", "--measure", "rank", "--json") == 0
    results = json.loads(capsys.readouterr().out)["results"]
    assert [result["method"] for result in results] == ["rnn", "scaling", "bp", "My waves", "N/A"]
    assert (results[3]["rank"], results[4]["rank"]) == (40, None)


def test_solve_saves_its_best_solution(folder, capsys):
    flags = ["--n", "12", "--m", "60", "--activation", "exp(-z^2)", "--ridge", "1e-20"]
    assert command("solve", *flags, "--save", "missing/u.rnn") == 2
    assert command("solve", *flags, "--method", "rnn", "--method", "bp", "--save", "u.rnn") == 0
    assert "u.rnn holds the solution by RNN-BP" in capsys.readouterr().err
    expected = solve(PROBLEM, Settings(n=12, m=60, activation="exp(-z^2)", ridge=1e-20))
    assert load("u.rnn")(0.3, 0.4) == pytest.approx(expected(0.3, 0.4), rel=1e-9)


def test_serve_hands_its_methods_file_to_the_server(folder, monkeypatch):
    environment = {}
    monkeypatch.setattr("os.environ", environment)
    monkeypatch.setattr("os.execv", lambda *arguments: None)
    monkeypatch.setattr("rnn_core.commands.serve._check_free", lambda host, port: None)
    assert command("serve", "--methods", "absent.py") == 2
    assert command("serve", "--methods", "methods.py") == 0
    assert environment["RNN_LAB_METHODS"] == str((folder / "methods.py").resolve())


def test_a_problem_over_time_needs_format_3_and_reads_back():
    record = {"equation": "u_t = u_xx", "domain": "interval(0, 1)", "boundary": "dirichlet(0)"}
    study = Study.of(from_record(record | {"initial": "-sin(pi x)", "until": "0.5"}), {"seed": [0, 1]})
    assert format_of(study) == 3
    for text in (study_toml(study), runs_csv(study, rows_of(study))):
        assert open_study(text.encode()).study == study
