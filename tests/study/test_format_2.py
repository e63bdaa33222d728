"""Files of studies with parameters, probes, tuning, patches or the newer spellings."""

import csv
import io
import math
import shutil
import subprocess

import numpy as np
import pytest

from rnn_core import InputError, Settings, example
from rnn_core.problem.records import from_record
from rnn_core.study.files.journal import open_journal
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.rows import failed_row
from rnn_core.study.run import Run
from rnn_core.study.study import Study
from rnn_core.study.summary import summarise
from rnn_core.study.task import Tuning

RECORD = {
    "equation": "elliptic(diffusion={disk(0, 0, 0.5): A; rest: a}, reaction=λ)",
    "domain": "rectangle(-1, 1, -1, 1) - disk(0, 0, r)",
    "source": "N/A",
    "boundary": "disk(0, 0, r): dirichlet(1); rest: neumann(0)",
    "point_loads": "(0.7, 0.7): -2",
    "parameters": "r=0.2; A=2; a=1; λ=0; N=3*A",
}
PROBLEM = from_record(RECORD)
PARAMETERS = {"r": [0.1, 1 / 3], "A": [1.125, 2e11], "a": 1e-5 / 3, "λ": [0.0]}
PROBES = {"rim": "u(r, 0)", "Heat out": "flux(disk(0, 0, r))", "min": "min"}
SWEPT = Study.of(PROBLEM, {"method": "patches", "tolerance": 1e-6}, None, PARAMETERS, PROBES, estimate=False)
TUNED = Study.of(PROBLEM, {}, None, {"r": [0.1, 0.2, 0.3]}, PROBES, tuning=Tuning(1.5e-8, 2.5))
STUDIES = [
    SWEPT,
    TUNED,
    Study.of(PROBLEM, {"seed": [0, 1]}),
    Study.of(example("1.1"), {"method": ["bp", "patches"]}),
    Study.of(example("1.1"), {"seed": [0, 1]}, estimate=True),
    Study.of(
        from_record(
            {
                "equation": "poisson",
                "boundary": "top: dirichlet(1); rest: neumann(0)",
                "source": "disk(0, 0, 0.5): 1; rest: 0",
            }
        ),
        {"seed": [0, 1]},
    ),
]


def rows_of(study):
    """The first run has a warning, and the second has failed."""
    rows = []
    for index, run in enumerate(study.runs()):
        chosen = Run(run.settings or Settings("patches", m=100 + index, tolerance=1e-9), run.parameters)
        probes = zip(
            (f"probe_{name}" for name, _ in study.task.probes), (index + 1 / 7, -1234.5, -math.inf), strict=False
        )
        rows.append(failed_row(chosen, "ok") | {"residual": 1 / 3, "estimate": 0.25} | dict(probes))
    rows[0]["warning"] = "It stopped at 4 patches, the limit."
    rows[1] = failed_row(list(study.runs())[1], "No.") | {f"probe_{name}": math.nan for name, _ in study.task.probes}
    return rows


def assert_holds(text, study):
    opened = open_study(text.encode())
    assert opened.study == study
    assert list(opened.rows) == list(study.runs())
    for found, row in zip(opened.rows.values(), rows_of(study), strict=True):
        np.testing.assert_equal({column: found[column] for column in row}, row)


def resaved(text, change, head=str, **dialect):
    header, *lines = csv.reader(io.StringIO(text))
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([map(head, header), *(map(change, header, line) for line in lines)])
    return out.getvalue()


def german(column, cell):
    is_number = column.startswith(("param_", "probe_")) or column in ("residual", "estimate", "tune", "time_budget")
    return cell.replace(".", ",").upper() if is_number else cell


@pytest.mark.parametrize("study", STUDIES)
def test_both_files_read_back_exactly(study):
    assert study_toml(study).startswith("format = 2\n")
    assert open_study(study_toml(study).encode()).study == study
    assert_holds(runs_csv(study, rows_of(study)), study)


@pytest.mark.parametrize("study", [SWEPT, TUNED])
@pytest.mark.parametrize(
    "edit",
    [
        lambda text: resaved(text, german, delimiter=";"),
        lambda text: resaved(text, lambda column, cell: cell or "NA", quoting=csv.QUOTE_ALL),
        lambda text: text.replace("probe_rim", "Probe Rim").replace("param_r", "PARAM_R"),
        lambda text: text.replace(",-1234.5,", ',"-1,234.5",').replace(",200000000000,", ',"200,000,000,000.00",'),
        lambda text: resaved(text, german, delimiter=";").replace(";-1234,5;", ";-1.234,5;"),
        lambda text: "My runs\n\n" + text + text,
    ],
)
def test_runs_saved_again_by_a_spreadsheet(study, edit):
    assert_holds(edit(runs_csv(study, rows_of(study))), study)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("param_r,", "radius,", "lacks these columns: param_r"),
        ("param_A,param_a", "PARAM_A,PARAM_A", "lacks these columns: param_A"),
        ("probe_rim,", "probe_min,", "lacks these columns: probe_rim"),
        (",2000,0.1,", ",2000,,", "Line 2.*param_r.*empty"),
        (",2000,0.1,", ",2000,01. Jan,", "Line 2.*param_r.*date"),
        (",off,,,rnn", ",maybe,,,rnn", "estimating"),
    ],
)
def test_unclear_runs_files_are_refused_with_the_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        open_study(runs_csv(SWEPT, rows_of(SWEPT)).replace(old, new).encode())


def finish(path, study):
    with open_journal(path, study) as journal:
        journal.add([row for row in rows_of(study) if study.run_of(row) not in journal.done])
    return journal


@pytest.mark.parametrize("study", [SWEPT, TUNED])
def test_a_file_cut_anywhere_resumes_to_the_same_file(study, tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    whole = runs_csv(study, rows_of(study)).encode()
    path = tmp_path / "runs.csv"
    for size in range(0, len(whole), 13):
        path.write_bytes(whole[:size])
        journal = finish(path, study)
        assert path.read_bytes() == whole, size
        assert (journal.saved, journal.failed, journal.warned) == (study.count, 1, 1)
    assert not list(tmp_path.glob("*.bak*"))


def test_values_that_a_spreadsheet_rounded_resume_as_the_studys_own(tmp_path):
    rounded = {repr(1 / 3): "0.333333333", repr(1e-5 / 3): "3.33333E-06", repr(2e11): "2E+11"}
    path = tmp_path / "runs.csv"
    path.write_bytes(resaved(runs_csv(SWEPT, rows_of(SWEPT)), lambda column, cell: rounded.get(cell, cell)).encode())
    assert finish(path, SWEPT).done == set(SWEPT.runs())


@pytest.mark.parametrize(
    ("problem", "changes", "message"),
    [
        (PROBLEM, {"parameters": {"r": [0.1, 0.2]}}, "no run with r = 0.3"),
        (PROBLEM, {"parameters": {"a": [1, 2]}}, "which varies r"),
        (PROBLEM, {"probes": PROBES | {"rim": "u(0, r)"}}, "other probes"),
        (PROBLEM, {"tuning": Tuning(1e-4)}, "tuning"),
        (PROBLEM.with_parameters({"a": 5}), {}, "another problem"),
        (from_record(RECORD | {"point_loads": "(0.7, 0.7): -10*r"}), {}, "another problem"),
    ],
)
def test_the_runs_of_another_study_are_not_resumed(problem, changes, message, tmp_path):
    path = tmp_path / "runs.csv"
    finish(path, TUNED)
    before = path.read_bytes()
    arguments = {"parameters": TUNED.parameters, "probes": PROBES, "tuning": TUNED.task.tuning} | changes
    with pytest.raises(InputError, match=message):
        finish(path, Study.of(problem, {}, **arguments))
    assert path.read_bytes() == before


def test_the_stated_value_of_a_swept_parameter_does_not_stop_resuming(tmp_path):
    finish(tmp_path / "runs.csv", TUNED)
    restated = Study.of(
        PROBLEM.with_parameters({"r": 0.25}), {}, None, TUNED.parameters, PROBES, None, TUNED.task.tuning
    )
    assert len(finish(tmp_path / "runs.csv", restated).done) == 3


TYPED = """
[problem]
equation = "elliptic(reaction=c)"
source = { "disk(0.5, 0.5, 0.2)" = "q", rest = 0 }
boundary = { left = "dirichlet(0)", rest = "neumann(0)" }
point_loads = { "(0.5, 0.9)" = 2 }
parameters = { q = "2 * p", p = 4 }

[parameters]
c = "1 to 2 in 3"
p = [1, "pi"]

[probes]
corner = [1, 1]
"""


def test_a_study_file_as_people_type_it():
    study = open_study(TYPED.encode()).study
    assert study.parameters == {"c": (1, 1.5, 2), "p": (1, math.pi)}
    assert study.problem.parameters == {"q": 8, "p": 4, "c": 1}
    assert study.task.probes == (("corner", "u(1, 1)"),)
    assert study.values["method"] != ("bp",)  # which takes no Neumann data


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p = [1,", "P = [1,", "no parameter 'P'"),
        ("p = 4 }", "p = [4, 5] }", r"under \[parameters\]"),
        ('c = "1 to 2 in 3"', "c = []", "c has no values"),
        ('c = "1 to 2 in 3"', "c = true", "finite number"),
        ("[1, 1]", "[2, 2]", "probe 'corner'.*outside"),
        ("[probes]", "[settings]\ntune = 1e-6\n[probes]", r"belongs under \[options\]"),
        ("[probes]", "[settings]\nm = 50\n[options]\ntune = 1e-6\n[probes]", "Leave out m"),
        ("[probes]", "[options]\ntune = true\n[probes]", "tune = 1e-8"),
        ("p = [1,", "ν = [1,", "Greek letter in quotes"),
    ],
)
def test_unclear_study_files_are_refused_with_the_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        open_study(TYPED.replace(old, new).encode())


def test_summaries_of_a_probe_follow_the_parameters():
    summaries = summarise(TUNED, reversed(rows_of(TUNED)), "probe_rim")
    assert [summary.run.value("param_r") for summary in summaries] == [0.1, 0.2, 0.3]
    assert [summary.median for summary in summaries] == pytest.approx([1 / 7, math.nan, 2 + 1 / 7], nan_ok=True)
    assert (summaries[0].warning, summaries[1].status, summaries[2].settings.m) == (
        rows_of(TUNED)[0]["warning"],
        "No.",
        102,
    )


@pytest.mark.parametrize(("estimate", "digits"), [(1e-12, "1.428571"), (5e-4, "1.429")])
def test_latex_gives_a_probe_the_digits_that_hold_and_marks_a_warning(estimate, digits):
    text = latex_table(SWEPT, [row | {"estimate": estimate} for row in rows_of(SWEPT)], "probe_rim")
    assert rf"0.1 & ${digits} \times 10^{{-1}}$\rlap{{$^\ast$}} & failed \\" in text
    assert r"$-\infty$" in latex_table(TUNED, rows_of(TUNED), "probe_min")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("study", [SWEPT, TUNED])
def test_latex_compiles_and_fits_the_page(study, tmp_path):
    (tmp_path / "table.tex").write_text(latex_table(study, rows_of(study), "probe_Heat out"), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert r"Overfull \hbox" not in done.stdout
