import ast
import math
import shutil
import subprocess

import pandas as pd
import pytest

import rnn_core
from rnn_core import Clamped, Dirichlet, Disk, Neumann, Polygon, Problem, Rectangle, Robin, Settings, example, solve
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.scripts import import_line, problem_code, solve_script, study_script
from rnn_core.study.rows import failed_row
from rnn_core.study.run import Run
from rnn_core.study.study import Study
from rnn_core.study.summary import summarise

EDGES = {"top": Dirichlet("x^2"), "bottom": Robin("2", "-1"), "left": Neumann("1/3"), "right": Neumann()}
PROBLEMS = [
    example("2.4", k=2),
    Problem.from_solution("poisson", "-x^2 + atan2(y + 1, x + 3) / sqrt(5 + x) + asinh(y)", Rectangle((-1, 2), (0, 1))),
    Problem.from_solution("poisson", " + ".join(f"x^{i} sin({i} y)" for i in range(2, 14)), Disk((0.1, 0), 1)),
    Problem.from_data("poisson", "1e-3", EDGES),
    Problem.from_data("poisson", "x", [Dirichlet(), Neumann("y"), Dirichlet()], Polygon([(0, 0), (1, 0), (0, 1)])),
    Problem.from_data("biharmonic", "1", Clamped(), Disk()),
]


def made_up(study):
    """An error that spells its settings. Every seed fails at M = 3, and seed 0 alone at M = 2."""
    rows = []
    for run in study.runs():
        n, m, seed = map(run.value, ("n", "m", "seed"))
        if m == 3 or (m, seed) == (2, 0):
            rows.append(failed_row(run, "too large"))
        else:
            rows.append(failed_row(run, "ok") | dict.fromkeys(("error", "estimate"), (n + seed**2) * 10.0**-m))
    return rows


def test_summaries_gather_seeds_and_count_failures():
    study = Study.of(example("1.1"), {"n": [4, 2], "m": [1, 2, 3], "seed": [2, 0, 1]})
    rows = made_up(study)
    summaries = summarise(study, [*reversed(rows), failed_row(Run(Settings(n=99)), "of another study")])
    truth = pd.DataFrame(rows).groupby(["n", "m"], sort=False).error.agg(["median", "min", "max"])
    assert [(s.settings.n, s.settings.m) for s in summaries] == list(truth.index)
    for summary, expected in zip(summaries, truth.values, strict=True):
        assert (summary.median, summary.min, summary.max) == pytest.approx(expected, nan_ok=True)
    assert [(s.runs, s.failed, s.status) for s in summaries[:3]] == [
        (3, 0, "ok"),
        (3, 1, "too large"),
        (3, 3, "too large"),
    ]
    assert summaries[0].settings.seed == 1
    assert math.isnan(summarise(study, rows, "max_error")[0].median)


def test_latex_gives_medians_and_marks_failed_and_missing_runs():
    study = Study.of(example("1.1"), {"n": [4, 2], "m": [1, 2, 3], "seed": range(3)})
    text = latex_table(study, made_up(study)[:-3])
    assert r"4 & $5.00 \times 10^{-1}$ & $6.50 \times 10^{-2}$\rlap{$^\dagger$} & failed \\" in text
    assert r"$4.50 \times 10^{-2}$\rlap{$^\dagger$} & -- \\" in text
    assert "median of 3 seeds" in text
    assert "Only 15 of the 18" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(
    ("problem", "values"),
    list(
        zip(
            PROBLEMS,
            [
                {"method": ["rnn", "scaling", "bp"], "n": range(2, 40), "m": range(1, 20), "seed": [0, 1]},
                {"seed": -5},
                {"hidden": [(), (100, 50)], "init": ["uniform", "default"], "solver": ["qr", "svd"], "rm": [1e-5, 2]},
                {"method": ["rnn", "bp"], "m": [1, 2, 3]},
                {"m": [1, 2, 3], "seed": [0, 1]},
                {"n": [4, 8], "rm": [i / 7 for i in range(1, 9)]},
            ],
            strict=True,
        )
    ),
)
def test_latex_compiles_and_fits_the_page(problem, values, tmp_path):
    study = Study.of(problem, values)
    (tmp_path / "table.tex").write_text(latex_table(study, made_up(study)), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert r"Overfull \hbox" not in done.stdout


def run(script):
    (imports,) = (node for node in ast.walk(ast.parse(script)) if isinstance(node, ast.Import | ast.ImportFrom))
    assert imports.module == "rnn_core"
    exec(script, names := {})
    return names


@pytest.mark.parametrize("problem", PROBLEMS)
def test_problem_code_makes_an_equal_problem(problem):
    code = problem_code(problem)
    assert run(f"{import_line(code)}\nproblem = {code}")["problem"] == problem


def test_the_study_script_repeats_the_study(capsys):
    values = {"method": ["rnn", "bp"], "n": 6, "m": [12, 9, 6, 3], "rm": 0.1 + 0.2, "hidden": [(), (5,)], "seed": -7}
    script = study_script(Study.of(PROBLEMS[1], values))
    expected = rnn_core.sweep(PROBLEMS[1], **values).drop(columns="seconds")
    pd.testing.assert_frame_equal(run(script)["runs"].drop(columns="seconds"), expected, check_exact=True)
    assert len(capsys.readouterr().out.splitlines()) == 17


def test_the_solve_script_repeats_the_solve():
    settings = Settings("scaling", n=8, m=20, hidden=(), points="gauss", seed=4)
    assert run(solve_script(PROBLEMS[3], settings))["solution"](0.3, 0.4) == solve(PROBLEMS[3], settings)(0.3, 0.4)
