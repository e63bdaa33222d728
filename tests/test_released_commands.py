"""The command prints what the releases printed, and perhaps more. Never rewrite the stored output."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from rnn_core.cli import main

FOLDER = Path(__file__).parent / "study" / "released"
RELEASED = [
    command
    for name in ("commands.json", "commands-2.json")  # of 43bb81f, and of a2d5f5f
    for command in json.loads((FOLDER / name).read_text(encoding="utf-8"))
]
MEASURED = ("error", "max_error", "estimate", "residual", "seconds", "at", "warning")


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
        probes = [key for key in expected if key.startswith("probe_")]
        assert [found[key] for key in probes] == pytest.approx([expected[key] for key in probes], rel=1e-5)
        if "--tune" not in released["arguments"]:  # tuning may come to choose better settings
            assert all(found[key] == expected[key] for key in expected if key not in (*MEASURED, *probes))
            assert (found["error"] or 0) == pytest.approx(expected["error"] or 0, rel=0.1, abs=1e-11)
