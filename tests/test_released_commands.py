"""The command prints what release 43bb81f printed, and perhaps more. Never rewrite the stored output."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from rnn_core.cli import main

RELEASED = json.loads((Path(__file__).parent / "study" / "released" / "commands.json").read_text(encoding="utf-8"))
MEASURED = ("error", "max_error", "estimate", "residual", "seconds", "at")


@pytest.mark.parametrize("released", RELEASED, ids=lambda released: " ".join(released["arguments"][1:5]))
def test_the_json(released, capsys):
    with suppress(SystemExit):
        main(released["arguments"])
    report = json.loads(capsys.readouterr().out)
    assert report["problem"] == released["output"]["problem"]
    for found, expected in zip(report["results"], released["output"]["results"], strict=True):
        assert found.keys() >= expected.keys()
        for place, expected_place in zip(found["at"], expected["at"], strict=True):
            assert place == pytest.approx(expected_place, rel=1e-6)
        if "--tune" not in released["arguments"]:  # tuning may come to choose better settings
            assert all(found[key] == expected[key] for key in expected if key not in MEASURED)
            assert (found["error"] or 0) == pytest.approx(expected["error"] or 0, rel=0.1, abs=1e-11)
