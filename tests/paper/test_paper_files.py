"""The paper's tables as files."""

import io
import shutil
import subprocess

import pandas as pd
import pytest

from rnn_core import Settings, example, solve
from rnn_core.paper.files import csv_text, latex_text
from rnn_core.paper.tables import TABLES, compare, plan, published
from rnn_core.study.rows import failed_row, run_batch


@pytest.fixture(scope="module")
def cells():
    """One batch of Table 3 is computed, and another has failed."""
    (task, batch), (other_task, other_batch), *_ = plan([3], seeds=[0])
    failures = [failed_row(run, "No room.") for run in other_batch]
    return compare([(task, run_batch(task, batch)), (other_task, failures)])


def test_the_csv_has_every_cell_of_the_tables_and_says_which_are_missing(cells):
    table = pd.read_csv(io.StringIO(csv_text(cells, [3, 7])), dtype={"example": str})
    assert list(table["published"]) == list(published([3, 7])["published"])
    assert table["ours"].notna().equals(table["status"] == "ok")
    assert (table["status"] == "not computed").sum() == len(table) - len(cells)
    cell = table[table["status"] == "ok"].iloc[0]
    alone = solve(example("1.3", int(cell.k)), Settings(cell.method, int(cell.n), int(cell.m)))
    assert cell.ours == pytest.approx(alone.error, rel=1e-3) and cell.ratio == pytest.approx(cell.ours / cell.published)


def test_the_latex_marks_failed_missing_and_misprinted_cells(cells):
    text = latex_text(cells, [3, 7])
    assert text.count("failed") == cells["ours"].isna().sum() > 0
    assert text.count("& --") == len(published([3, 7])) - len(cells)
    assert text.count("& $^*$") == 12
    assert "Ours: seed 0" in text and "Damped QR" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_of_all_tables_compiles_and_fits_the_page(cells, tmp_path):
    (tmp_path / "tables.tex").write_text(latex_text(cells, list(TABLES)), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log


def test_nothing_computed_still_gives_the_published_errors():
    assert len(csv_text(compare([]), [1]).splitlines()) == len(published([1])) + 1
    assert "Ours" not in latex_text(compare([]), [1])
