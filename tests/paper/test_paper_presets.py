import re

import pytest

from rnn_core.paper.presets import PRESETS
from rnn_core.paper.tables import plan
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.records import from_record
from rnn_core.solver.spaces import check_size

BY_LABEL = {preset.label: preset for preset in PRESETS}


def test_every_example_and_error_figure_has_a_preset():
    assert len(BY_LABEL) == len(PRESETS)
    assert {preset.record["example"] for preset in PRESETS} == set(EXAMPLES)
    assert {int(number) for number in re.findall(r"Figure (\d+)", " ".join(BY_LABEL))} == set(range(1, 20)) - {1, 4}


@pytest.mark.parametrize("preset", PRESETS, ids=BY_LABEL)
def test_a_preset_is_valid_for_its_page(preset):
    problem, runs = from_record(preset.record), preset.runs()
    for run in runs:
        check_size(problem, run)
    assert (len(runs) == len(preset.values["method"])) == (preset.page == "compare")
    assert "Solver, Seed" in preset.note


@pytest.mark.parametrize("table", [3, 8])
def test_presets_for_tables_are_the_tables_runs(table):
    presets = [preset for preset in PRESETS if preset.label.startswith(f"Table {table}")]
    runs = {(from_record(preset.record), run) for preset in presets for run in preset.runs()}
    assert runs == {(task.problem, run.settings) for task, batch in plan([table], "svd", [0]) for run in batch}


def test_the_disk_has_the_papers_deeper_network():
    runs = BY_LABEL["Figure 19(b–c)"].runs()
    assert [(run.method, run.n, run.m, run.hidden, run.init) for run in runs] == [
        (method, 64, 250, (100, 100), "default") for method in ("rnn", "scaling")
    ]
