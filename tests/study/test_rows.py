"""A row claims no more than is true: it warns, shows the digits that hold, and hides what its method ignores."""

import csv
import io
import math
import re

import pytest

from rnn_core import Dirichlet, Problem, Settings, example, plot, sweep
from rnn_core.cli import main
from rnn_core.solver.settings import FIELDS
from rnn_core.study.files.journal import open_journal
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.outcome import how_solved
from rnn_core.study.probes import read_probes
from rnn_core.study.rows import failed_row, run_batch
from rnn_core.study.study import Study
from rnn_core.study.task import Tuning

# u = sin(πx) sin(πy), whose flux through each side is −2
HILL = Problem.from_data("poisson", "2 pi^2 sin(pi x) sin(pi y)", Dirichlet())
SMALL = Settings(n=14, m=100, rm=2, hidden=())
IGNORED_BY_PATCHES = ["init", "hidden", "activation", "points", "solver", "corners"]


def test_a_poor_estimate_is_a_warning_even_without_probes():
    table = sweep(HILL, SMALL, m=[1, 100])
    assert table.estimate[0] > 1e-3 > table.estimate[1]
    assert ("estimated error" in table.warning[0], table.warning[1]) == (True, "")


@pytest.mark.parametrize("estimate", [None, False])
def test_probes_of_a_poor_run_warn_where_the_exact_solution_is_known(estimate):
    exact = Problem.from_solution("poisson", "sin(pi x) sin(pi y)")
    table = sweep(exact, SMALL, probes={"out": "flux(left)"}, estimate=estimate, m=[1, 100])
    assert ("Do not trust the probes" in table.warning[0], table.warning[1]) == (True, "")


def test_a_probe_has_its_own_estimate():
    table = sweep(HILL, SMALL, probes={"out": "flux(left)"}, m=[20, 40, 100])
    assert all(abs(table.probe_out + 2) <= 3 * table.estimate_out)
    assert table.estimate_out[2] < 1e-5


def test_a_runs_file_of_format_1_gives_its_warnings_back():
    study = Study.of(HILL, {"m": [1, 100]}, SMALL)
    text = runs_csv(study, run_batch(study.task, list(study.runs())))
    assert text.endswith(",1\n")
    assert [bool(row["warning"]) for row in open_study(text.encode()).rows.values()] == [True, False]


def test_the_command_prints_only_digits_that_hold(capsys):
    flags = "--equation poisson --boundary dirichlet(0) --method bp --n 14 --m 40 --rm 2 --hidden none --at 0.25,0.25"
    with pytest.raises(SystemExit):
        main(["solve", *flags.split(), "--source", "2 pi^2 sin(pi x) sin(pi y)", "--probe", "u_x(0.25, 0.5)"])
    *_, value, slope = re.search(r"^ *RNN-BP .*", capsys.readouterr().out, re.MULTILINE)[0].split()
    for text, truth in ((value, 0.5), (slope, math.pi / math.sqrt(2))):
        assert abs(float(text) - truth) <= 2 * 10.0 ** -len(text.partition(".")[2])
    assert len(slope) > 3


def test_a_row_of_patches_leaves_empty_what_it_ignores_and_is_still_plotted():
    table = sweep(example("1.1"), n=10, m=40, tolerance=0.5, method=["bp", "patches"], activation=["sin", "tanh"])
    assert table[IGNORED_BY_PATCHES].isna().all(axis=1).tolist() == [False, False, True, True]
    assert [len(curve.y) for curve in plot(table, x="activation").data] == [2, 2]
    row = table.iloc[-1]
    assert Settings(**{name: row[name] for name in FIELDS if name in row}) == Settings("patches", 10, 40, tolerance=0.5)


def test_a_runs_file_leaves_them_empty_too_and_resumes_from_any_line(tmp_path):
    study = Study.of(example("1.1"), {"method": ["patches", "bp"], "activation": ["sin", "tanh"], "points": "gauss"})
    rows = [failed_row(run, "ok") | {"error": 0.5} for run in study.runs()]
    whole = runs_csv(study, rows)
    first = next(csv.DictReader(io.StringIO(whole)))
    assert [name for name in FIELDS if first.get(name) == ""] == IGNORED_BY_PATCHES
    for count in range(1, 5):
        (path := tmp_path / "runs.csv").write_text(runs_csv(study, rows[:count]), newline="")
        with open_journal(path, study) as journal:
            journal.add([row for row in rows if study.run_of(row) not in journal.done])
        assert (len(journal.done), journal.notes, path.read_text()) == (count, [], whole)


@pytest.mark.parametrize(
    ("text", "probes"),
    [
        ("u(0.5, 0.5), max, flux(left)", {"u(0.5, 0.5)": "u(0.5, 0.5)", "max": "max", "flux(left)": "flux(left)"}),
        ("tip: 1, 0.5, top: max(abs(u)),", {"tip": "u(1, 0.5)", "top": "max(abs(u))"}),
        ("(0, 1), (1, 0)", {"u(0, 1)": "u(0, 1)", "u(1, 0)": "u(1, 0)"}),
        ("max, min", {"max": "max", "min": "min"}),
        ("r, 0", {"u(r, 0)": "u(r, 0)"}),
        ("heat, left, W: flux(left)", {"heat, left, W": "flux(left)"}),
        ("नोक: max; จุดกลาง: mean; прогиб: min", {"नोक": "max", "จุดกลาง": "mean", "прогиб": "min"}),
        ("中心：u（0，0），max", {"中心": "u(0, 0)", "max": "max"}),
    ],
)
def test_probes_as_people_list_and_name_them(text, probes):
    assert read_probes(text) == probes


def test_latex_spells_out_a_probe_whose_name_it_cannot_set():
    study = Study.of(HILL, {"m": [10, 20]}, probes={"прогиб": "max"})
    text = latex_table(study, [failed_row(run, "ok") | {"probe_прогиб": 1.0} for run in study.runs()], "probe_прогиб")
    assert r"\texttt{max}" in text and "?" not in text


def test_a_caption_calls_a_study_tuned_only_if_every_run_is():
    study = Study.of(lambda k: HILL, {}, parameters={"k": [1, 2, 3, 4]}, tuning=Tuning(1e-8, 30))
    runs = list(study.runs())
    good = [failed_row(run, "ok") | {"estimate": 1e-9} for run in runs]
    assert how_solved(study, good) == ["Each run is tuned to an estimated error of 1e-08, with 30 s allowed for each."]
    assert how_solved(study, [good[0], good[1] | {"estimate": 2e-5}, failed_row(runs[2], "No.")]) == [
        "The runs aimed at an estimated error of 1e-08, with 30 s allowed for each.",
        "1 of the 4 runs missed it, the worst at 2.0e-05.",
        "Only 3 of the 4 runs are done.",
        "1 of the 4 runs failed, and gave no result.",
    ]
