"""A runs file that LibreOffice has opened and saved again."""

import subprocess

import pytest

from rnn_core.cli import main
from rnn_core.study.files.opening import open_study

pytestmark = pytest.mark.integration

STUDY = """
[problem]
equation = "poisson"
source = "-a"
boundary = "dirichlet(1/2)"
parameters = "a = 1"

[parameters]
a = "1 to 2 in 4"

[settings]
method = ["bp", "patches"]
n = 12
m = 60
tolerance = 1e-3
seed = 9223372036854775807

[probes]
"середина" = [0.5, 0.5]
"""
# LibreOffice's CSV options: the codes of the delimiter and the quote, UTF-8, the first line, and the language
ENGLISH = "44,34,76,1,,1033"
GERMAN = "59,34,76,1,,1031"


def converted(path, target, *options):
    folder = path.parent / "saved"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", *options, "--convert-to", target, "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    (result,) = folder.glob(f"{path.stem}.{target[:3]}*")
    return result


def sweep(folder):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["sweep", str(folder / "study.toml"), "--out", str(folder / "runs.csv")])


@pytest.mark.parametrize(("dialect", "locale"), [(ENGLISH, "en_US.UTF-8"), (GERMAN, "de_DE.UTF-8")])
def test_it_opens_whole_and_resumes(dialect, locale, tmp_path, monkeypatch, capsys):
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    runs = tmp_path / "runs.csv"
    sweep(tmp_path)
    runs.write_bytes(b"".join(runs.read_bytes().splitlines(keepends=True)[:-2]))
    before = open_study(runs.read_bytes())

    monkeypatch.setenv("LC_ALL", locale)
    saved = converted(runs, f"csv:Text - txt - csv (StarCalc):{dialect}", f"--infilter=CSV:{ENGLISH}").read_bytes()
    assert saved != runs.read_bytes()
    after = open_study(saved)
    assert after.study.task == before.study.task
    for found, row in zip(after.rows.values(), before.rows.values(), strict=True):
        assert (found["method"], found["seed"]) == (row["method"], 2**63 - 1)
        assert found["probe_середина"] == pytest.approx(row["probe_середина"], rel=1e-8)

    runs.write_bytes(saved)
    sweep(tmp_path)
    assert "all 8 runs, 2 of them new" in capsys.readouterr().out
    assert open_study(runs.read_bytes()).study == open_study(STUDY.encode()).study
