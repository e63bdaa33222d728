import csv
import io
import math
import tomllib

import pandas as pd
import pytest

from rnn_core import Dirichlet, Disk, InputError, Neumann, Polygon, Problem, Robin, Settings, example
from rnn_core.study.files.cells import cell_text, safe_cell
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.rows import failed_row
from rnn_core.study.run import RESULTS
from rnn_core.study.study import FIRST_SETTINGS, Study
from rnn_core.version import __version__

TRIANGLE = Polygon([(0, 0), (1, 0), (0, 1.5)])
PROBLEMS = [
    example("1.1"),
    example("1.3", k=2),
    Problem.from_solution("biharmonic", "-x^2", Disk((0.5, -1), 2)),
    Problem.from_data("poisson", "0.5", [Dirichlet("x"), Neumann("-1"), Robin("2", "y")], TRIANGLE),
]
VALUES = {"method": ["rnn", "bp"], "rm": [0.1 + 0.2, 1.125], "hidden": [(), (100,), (100, 50)], "seed": [-3, 2**63 - 1]}
TOML = '# Würfel\nformat = 1\n[problem]\nexample = "2.2"\n[settings]\nmethod = ["rnn", "bp"]\nn = [8, 16]\nrm = 0.5\n'


def rows_of(study):
    rows = [
        failed_row(run, "ok") | {"error": math.pi * 10.0**-i, "residual": 1 / (i + 3), "seconds": 1.234}
        for i, run in enumerate(study.runs())
    ]
    rows[1] = failed_row(list(study.runs())[1], '=Δu is "too", large; twice')
    return rows


def table(rows):
    return pd.DataFrame(rows, columns=[*FIRST_SETTINGS, *RESULTS, "status"])


def resaved(text, change=lambda name, cell: cell, **dialect):
    header, *lines = csv.reader(io.StringIO(text))
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([header, *(map(change, header, line) for line in lines)])
    return out.getvalue()


def german(name, cell):
    return cell.replace(".", ",").upper() if name in ("rm", "error", "residual", "seconds") else cell


@pytest.mark.parametrize("problem", PROBLEMS)
def test_both_formats_read_back_exactly(problem):
    study = Study.of(problem, VALUES)
    assert open_study(study_toml(study).encode()).study == study
    assert tuple(tomllib.loads(study_toml(study))["settings"]) == FIRST_SETTINGS
    opened = open_study(runs_csv(study, rows_of(study)).encode())
    assert (opened.study, list(opened.rows), opened.notes) == (study, list(study.runs()), ())
    pd.testing.assert_frame_equal(table(opened.rows.values()), table(rows_of(study)), check_exact=True)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_encodings_and_line_ends(save):
    study = Study.of(example("2.2"), {"method": ["rnn", "bp"], "n": [8, 16], "rm": 0.5})
    assert open_study(save(TOML)).study == study
    opened = open_study(save(runs_csv(study, rows_of(study))))
    pd.testing.assert_frame_equal(table(opened.rows.values()), table(rows_of(study)), check_exact=True)


@pytest.mark.parametrize("problem", PROBLEMS[1:])
@pytest.mark.parametrize(
    "edit",
    [
        lambda text: resaved(text, german, delimiter=";"),
        lambda text: "sep=;\n" + resaved(text, german, delimiter=";", quoting=csv.QUOTE_ALL),
        lambda text: resaved(text, delimiter="\t"),
        lambda text: "My runs, May,,\n,,,\n" + text.replace("\n", "\n,,,\n\n"),
        lambda text: resaved(text, lambda name, cell: cell if name == "status" else cell.upper()).replace("rm,", "RM,"),
        lambda text: "".join('"' + line.replace('"', '""') + '"\n' for line in text.splitlines()),
        lambda text: text + text,
        lambda text: resaved(text, lambda name, cell: cell or "NA"),  # as R saves it
        lambda text: resaved(text, lambda name, cell: cell or "NaN"),
        lambda text: text.replace("Example 1.3", '"1,3"').replace(",100,", ",100.0,"),
        lambda text: text.replace("max_error", "Max Error").replace(",32,", ",３２,"),
        lambda text: resaved(text, lambda name, cell: german(name, cell) if name == "rm" else cell, delimiter=";"),
    ],
)
def test_runs_saved_again_by_a_spreadsheet(problem, edit):
    study = Study.of(problem, VALUES)
    opened = open_study(edit(runs_csv(study, rows_of(study))).encode())
    assert opened.study == study
    pd.testing.assert_frame_equal(table(opened.rows.values()), table(rows_of(study)), check_exact=True)


def test_no_cell_is_a_formula_a_date_or_a_rounded_number():
    study = Study.of(PROBLEMS[2], VALUES)
    rows = rows_of(study)
    rows[2]["status"] = "first line\r\nsecond line"
    text = runs_csv(study, rows)
    cells = list(csv.DictReader(io.StringIO(text)))
    assert len(text.splitlines()) == 1 + study.count
    assert (cells[0]["solution"], cells[0]["seed"], cells[1]["seed"]) == ("'-x^2", "-3", "'9223372036854775807")
    assert (cells[1]["status"][:2], cells[2]["status"]) == ("'=", "first line second line")
    assert (cells[0]["version"], cells[0]["format"]) == (f"rnn-lab {__version__}", "1")
    for risky in ("=1+1", "+x", "-x", "@a", "\t=1", "'quoted", "1/2", "1.1", "1e-3", "123456789012", "N/A"):
        assert safe_cell(risky) == "'" + risky
        assert cell_text(safe_cell(risky)) == risky
    assert [safe_cell(text) for text in ("x - 1", "2*x", "12", "")] == ["x - 1", "2*x", "12", ""]


def test_thousands_separators_are_told_from_the_decimal_mark():
    study = Study.of(example("1.1"), {"m": [1200, 5000]})
    text = runs_csv(study, rows_of(study))
    english = resaved(text, lambda name, cell: f"{int(cell):,}" if name == "m" else cell)
    assert open_study(english.encode()).study == study
    swapped = resaved(english, lambda name, cell: cell.replace(",", ".") if name == "m" else german(name, cell))
    assert open_study(swapped.encode()).study == study


def test_rows_keep_the_version_that_computed_them():
    study = Study.of(example("1.1"), {"n": [8, 16]})
    old = runs_csv(study, rows_of(study)).replace(f"rnn-lab {__version__}", "rnn-lab 0.0.9")
    opened = open_study(old.encode())
    assert "0.0.9" in opened.notes[0]
    assert runs_csv(study, opened.rows.values()) == old


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("residual", "residul", "Did you mean 'residual'"),
        ("seed,", "", "lacks these columns: seed"),
        (",k,", ",m,", "more than one column named m"),
        (",1\n", ",4\n", "format 4, from a newer"),
        (",0,off,", ",9.22337E+18,off,", "Line 2.*seed.*lost digits"),
        (",300,", ",1.000,", "Line 2.*thousands"),
        (",uniform,1,", ',uniform,"1,125",', "Line 2.*rm.*thousands"),
        (",uniform,1,", ",uniform,01. Mai,", "Line 2.*rm.*date"),
        (",uniform,1,", ",uniform,,", "Line 2.*rm.*empty"),
        (",uniform,1,", ",uniform,NA,", "Line 2.*rm.*marked as missing"),
        ("ok,Example 1.1", "ok,Example 2.1", "Line 3 has another problem"),
        (",ok,", ",,", "Line 2.*neither"),
    ],
)
def test_unclear_runs_files_are_refused_with_the_cause(old, new, message):
    study = Study.of(example("1.1"), {"n": [8, 16]})
    with pytest.raises(InputError, match=message):
        open_study(runs_csv(study, rows_of(study)).replace(old, new).encode())


def test_study_files_as_people_type_them():
    typed = """
        [Problem]
        EXAMPLE = 2.2
        [settings]
        Method = "RNN, RNN-BP"
        M = [10, "50 to 150 step 50"]
        hidden = [100, 50]
    """
    expected = Study.of(example("2.2"), {"method": ["rnn", "bp"], "m": [10, 50, 100, 150]}, Settings(hidden=(100, 50)))
    assert open_study(typed.encode()).study == expected
    assert open_study(TOML.encode("cp1252")).study == open_study(TOML.encode()).study


def test_boundary_as_a_list_or_a_table():
    head = '[problem]\nequation = "poisson"\nsource = 0.5\n'
    listed = (
        'domain = "polygon((0,0), (1,0), (0,1.5))"\nboundary = ["dirichlet(x)", "neumann(-1)", "robin(2, value=y)"]'
    )
    assert open_study((head + listed).encode()).study.problem == PROBLEMS[3]
    by_name = '[problem.boundary]\nTop = "dirichlet(1)"\nbottom = "dirichlet"\nleft = "neumann"\nright = "neumann"'
    boundary = {"top": Dirichlet("1"), "bottom": Dirichlet(), "left": Neumann(), "right": Neumann()}
    assert open_study((head + by_name).encode()).study.problem == Problem.from_data("poisson", 0.5, boundary)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TOML.replace("method", "metod"), "Did you mean 'method'"),
        (TOML.replace("example", "exmple"), "Did you mean 'example'"),
        (TOML.replace("settings", "setings"), "Did you mean 'settings'"),
        (TOML.replace("[settings]\n", ""), r"belongs under \[settings\]"),
        (TOML.replace("format = 1", "format = 4\nnovelty = 1"), "format 4, from a newer"),
        (TOML.replace("format = 1", "format = true"), "format must be 1"),
        (TOML.replace("0.5", "0,5"), "line 8.*decimals with a point"),
        (TOML.replace('"2.2"', "“2.2”"), "curly quotes"),
        (TOML.replace("[8, 16]", "[]"), "n has no values"),
        (TOML + "N = 4", "given twice"),
        ("format = 1", r"no \[problem\]"),
        ('[problem]\nequation = "poisson"\nsolution = "x²"'.encode("cp1252"), "UTF-8"),
        ('[problem]\nequation = "poisson"\nsolution = "\\frac{x}{2}"', r"\\f of \\frac.*single quotes"),
        ('[problem]\nequation = "poisson"\nsolution = "2 \\tan(x)"', r"\\t of \\tan.*single quotes"),
        ('[problem]\nequation = "poisson"\nsolution = "\\sin(x)"', "single quotes"),
        ('[problem]\nequation = "poisson"\nsolution = "x"\ndomain = ""', "domain is empty"),
        ('[problem]\nequation = "poisson"\nsource = " "\nboundary = "dirichlet(1)"', "source is empty"),
        ('[problem]\nexample = "1.3"\nk = ""', "k is empty"),
        ("a,b\n1,2\n", "neither"),
        ("\n", "empty"),
        (b"PK\x03\x04", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_unclear_study_files_are_refused_with_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        open_study(data.encode() if isinstance(data, str) else data)


def test_latex_in_single_quotes_and_a_formula_over_two_lines_are_read():
    head = '[problem]\nequation = "poisson"\nsolution = '
    expected = Problem.from_solution("poisson", "x/2 + tan(y)")
    assert open_study((head + r"'\frac{x}{2} + \tan(y)'").encode()).study.problem == expected
    assert open_study((head + r'"x/2 +\ntan(y)"').encode()).study.problem == expected


def test_a_runs_file_without_its_domain_does_not_become_the_unit_square():
    study = Study.of(PROBLEMS[2], {"n": [8, 16]})
    text = resaved(runs_csv(study, rows_of(study)), lambda name, cell: "" if name == "domain" else cell)
    with pytest.raises(InputError, match=r"Line 2.*domain is empty"):
        open_study(text.encode())
