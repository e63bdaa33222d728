"""The examples in docs/studies.md work as they stand."""

import math
import re
from pathlib import Path

import pytest

from rnn_core.study.files.opening import open_study

TEXT = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TEXT, re.DOTALL)


def test_the_sweeps():
    names = {}
    exec("\n".join(blocks("python")), names)
    assert list(names["runs"].probe_volume) == pytest.approx([math.pi / 4, 4 * math.pi], rel=1e-8)


def test_the_study_files():
    assert [open_study(block.encode()).study.count for block in blocks("toml")] == [6, 486]
