"""The server's store of finished runs is bounded in size and in age."""

from pages.parts.server.kept_runs import KeptRuns
from rnn_core import Settings
from rnn_core.study.rows import failed_row
from rnn_core.study.run import Run

ROWS = {run: failed_row(run, "ok") for run in (Run(Settings(seed=seed)) for seed in range(100))}


def test_rows_age_from_their_last_use():
    now = [0.0]
    kept = KeptRuns(2**20, 10, lambda: now[0])
    kept.add("task", ROWS)
    assert not kept.find("other task", ROWS)
    for now[0], expected in ((9, ROWS), (18, ROWS), (29, {})):
        assert kept.find("task", ROWS) == expected


def test_the_oldest_rows_give_way():
    kept = KeptRuns(50_000, 10, lambda: 0.0)
    kept.add("task", ROWS)
    found = list(kept.find("task", ROWS))
    assert 10 < len(found) < 50
    assert found == list(ROWS)[-len(found) :]
