import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from rnn_core import InputError
from rnn_core.commands.reproduce import reproduce


def run(*arguments):
    app = typer.Typer()
    app.command()(reproduce)
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False, env={"COLUMNS": "40"})


def test_it_prints_and_saves_the_chosen_tables(tmp_path):
    result = run("--tables", "7, 3", "--seeds", "1", "--solver", "SVD", "--out", str(tmp_path / "cells.csv"))
    cells = pd.read_csv(tmp_path / "cells.csv")
    assert result.exit_code == 0
    assert cells.groupby(["table", "solver", "seeds"]).size().to_dict() == {(3, "svd", 1): 42, (7, "svd", 1): 90}
    assert all(f"{error:.2e}" in result.stdout for error in [*cells["ours"], *cells["published"]])
    assert result.stdout.count("paper*") == 2
    assert f"{cells['ratio'].between(0.1, 10).mean():.1%} of 132 cells" in result.stdout


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--tables", "9", "from 1 to 8"),
        ("--tables", ",", "from 1 to 8"),
        ("--seeds", "0", "from 1 to 100"),
        ("--solver", "lu", "qr, svd"),
        ("--out", "missing/cells.csv", "Cannot write"),
    ],
)
def test_bad_options_are_refused(option, value, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        run(option, value)
