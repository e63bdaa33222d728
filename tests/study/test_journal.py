import csv
import errno
import io

import pytest

from rnn_core import InputError, example
from rnn_core.study.files.journal import open_journal
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.rows import failed_row
from rnn_core.study.study import Study
from rnn_core.study.values import read_values

VALUES = {"rm": [10**-0.75, 2.0], "seed": [0, 2**60]}
STUDY = Study.of(example("1.1"), VALUES)


def row(run):
    if run.settings.rm == 2:
        return failed_row(run, 'Δu, "−1" is\ntoo large')
    return failed_row(run, "ok") | {"error": 1 / 3}


WHOLE = runs_csv(STUDY, map(row, STUDY.runs())).encode()


def finish(path, study=STUDY):
    with open_journal(path, study) as journal:
        journal.add([row(run) for run in study.runs() if run not in journal.done])
    return journal


def test_a_file_cut_at_any_byte_resumes_to_the_same_file(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    path = tmp_path / "runs.csv"
    for size in range(len(WHOLE) + 1):
        path.write_bytes(WHOLE[:size])
        journal = finish(path)
        assert path.read_bytes() == WHOLE, size
        assert len(journal.done) == max(0, WHOLE[: size + 1].count(b"\n") - 1), size
        assert (journal.saved, journal.failed) == (4, 2)
    assert not list(tmp_path.glob("*.bak*"))


def test_an_extended_study_adds_only_its_new_runs(tmp_path):
    (path := tmp_path / "runs.csv").write_bytes(WHOLE)
    extended = Study.of(example("1.1"), VALUES | {"m": [100, 300]})
    assert finish(path, extended).done == set(STUDY.runs())
    assert path.read_bytes().startswith(WHOLE)
    assert path.read_bytes().count(b"\n") == 9


@pytest.mark.parametrize(
    ("data", "study", "message"),
    [
        (WHOLE, Study.of(example("2.2"), VALUES), "another problem"),
        (WHOLE, Study.of(example("1.1"), VALUES | {"n": 16}), "no run with n = 32"),
        (WHOLE, Study.of(example("1.1"), VALUES | {"rm": [0.1778, 2]}), "no run with rm"),
        (WHOLE.replace(b"bp,32", b"bp", 1), STUDY, "Line 2"),
        (b"name,grade\nAda,1\n", STUDY, "not a runs file"),
        (b"my notes", STUDY, "not a runs file"),
        (b'[problem]\nexample = "1.1"\n', STUDY, "not a runs file"),
    ],
)
def test_any_other_file_is_refused_and_untouched(data, study, message, tmp_path):
    (path := tmp_path / "runs.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        finish(path, study)
    assert path.read_bytes() == data


def test_one_writer_at_a_time(tmp_path):
    path = tmp_path / "runs.csv"
    with open_journal(path, STUDY), pytest.raises(InputError, match="Another command"):
        finish(path)
    assert finish(path).saved == 4


def test_a_file_saved_by_excel_is_resumed_and_its_notes_kept(tmp_path):
    header, *lines = csv.reader(io.StringIO(WHOLE.decode()))
    rounded = {repr(10**-0.75): "0,177827941", repr(1 / 3): "3,33E-01"}
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(
        [
            ["My runs"],
            [*header, "remark"],
            *([*(rounded.get(cell, cell) for cell in line), "fine"] for line in lines[:3]),
        ]
    )
    (path := tmp_path / "runs.csv").write_bytes(saved := text.getvalue().encode("utf-16"))
    (tmp_path / "runs.csv.bak").write_text("older")
    assert len(finish(path).done) == 3
    opened = open_study(path.read_bytes())
    assert (list(opened.rows), opened.notes) == (list(STUDY.runs()), ())
    assert (tmp_path / "runs.csv.bak1").read_bytes() == saved
    assert (tmp_path / "runs.csv.bak").read_text() == "older"


def test_a_disk_that_cannot_lock_is_named_as_the_cause(tmp_path, monkeypatch):
    def no_locks(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", no_locks)
    (path := tmp_path / "runs.csv").write_bytes(WHOLE)
    with pytest.raises(InputError, match=r"cannot lock files.*local disk"):
        finish(path)
    assert path.read_bytes() == WHOLE


@pytest.mark.parametrize(("form", "resumes"), [(".6g", True), (".9f", True), (".2f", True), (".3g", False)])
def test_thirds_that_a_spreadsheet_rounded(form, resumes, tmp_path):
    """A bare 1.33 could be a value of an earlier study. Beside 1.00 it cannot: this program never writes that."""
    study = Study.of(example("1.1"), {"rm": read_values("rm", "1 to 2 in 4")})
    text = runs_csv(study, map(row, study.runs()))
    for value in study.values["rm"]:
        text = text.replace(f"uniform,{value:.12g},", f"uniform,{value:{form}},")
    (path := tmp_path / "runs.csv").write_text(text, encoding="utf-8")
    if resumes:
        assert finish(path, study).done == set(study.runs())
    else:
        with pytest.raises(InputError, match=r"rounded 1\.33333333333 to that"):
            finish(path, study)
