import itertools
import math
import tracemalloc

import numpy as np
import pytest

from rnn_core import Dirichlet, InputError, Neumann, Problem, Rectangle, Settings, example, solve, sweep
from rnn_core.study.rows import failed_row
from rnn_core.study.run import settings_of
from rnn_core.study.study import Study

SMALL = Settings(n=8, m=10, hidden=())
RELEASED_COLUMNS = """method n m init rm hidden activation points solver seed corners
    error max_error estimate residual seconds status"""


@pytest.mark.parametrize("name", ["1.1", "2.6"])
def test_each_row_is_what_solve_gives(name):
    problem = example(name)
    values = {"seed": [3, 0], "m": [20, 5], "method": ["bp", "rnn", "scaling"], "hidden": [(), (6,)]}
    table = sweep(problem, Settings(n=9, rm=2.0), **values)
    assert list(table.columns) == RELEASED_COLUMNS.split()
    assert list(table[list(values)].itertuples(index=False, name=None)) == list(itertools.product(*values.values()))
    for row in table.to_dict("records"):
        alone = solve(problem, settings_of(row))
        assert (row["n"], row["rm"], row["status"]) == (9, 2.0, "ok")
        assert row["error"] == pytest.approx(alone.error, rel=1e-5)
        assert row["residual"] == pytest.approx(alone.residual, rel=1e-5)


def test_one_factorisation_a_method_serves_all_m(factorisations):
    assert len(sweep(example("1.1"), SMALL, m=range(2, 14), method=["rnn", "bp"])) == 24
    assert len(factorisations) == 2


def test_a_failed_run_is_a_row_with_its_reason():
    boundary = {"bottom": Dirichlet("5"), "top": Dirichlet("10"), "left": Neumann("0"), "right": Neumann("0")}
    table = sweep(Problem.from_data("poisson", "0", boundary), SMALL, method=["bp", "rnn"])
    assert "RNN-BP" in table.status[0]
    assert table.status[1] == "ok"
    assert math.isnan(table.estimate[0])
    assert table.estimate[1] > 0


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("m", 7, (7,)),
        ("m", np.array(7), (7,)),
        ("m", np.arange(4, 7), (4, 5, 6)),
        ("m", (m for m in (9, 3, 9, 3.0)), (9, 3)),
        ("rm", np.array([0.5, 1]), (0.5, 1.0)),
        ("method", "rnn", ("rnn",)),
        ("hidden", (), ((),)),
        ("hidden", (100,), ((100,),)),
        ("hidden", [100, 50], ((100, 50),)),
        ("hidden", [(), [100], (100,)], ((), (100,))),
    ],
)
def test_ways_to_give_values(name, given, expected):
    assert Study.of(example("1.1"), {name: given}).values[name] == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sede": [1]}, "Did you mean 'seed'"),
        ({"m": []}, "no values"),
        ({"hidden": []}, r"write \(\)"),
        ({"hidden": range(10, 50, 10)}, "one network or many"),
        ({"hidden": [(10,), 20]}, "layer widths"),
        ({"m": [10, 0]}, "not 0"),
        ({"m": None}, "not None"),
        ({"rm": [1, math.nan]}, "finite"),
        ({"seed": itertools.count()}, "more than 1,000,000"),
        ({"seed": range(10**30)}, "more than 1,000,000"),
        ({"seed": range(1000), "m": range(1, 1001), "n": range(2, 1002)}, "1,000,000,000 runs"),
        ({"settings": {"n": 8}}, "must be a Settings"),
    ],
)
def test_bad_values_are_refused_before_any_solve(values, message, monkeypatch):
    monkeypatch.delattr("rnn_core.study.rows.solve_family")
    with pytest.raises(InputError, match=message):
        sweep(example("1.1"), **values)


def test_batches_hold_each_run_that_is_not_done_once():
    study = Study.of(example("1.1"), {"m": [5, 9], "n": [4, 6], "rm": [1, 2], "seed": range(3)})
    every = list(study.runs())
    assert (study.count, len(set(every)), study.swept) == (24, 24, ("n", "m", "rm", "seed"))
    left = [run for batch in study.batches(done=set(every[::3])) for run in batch]
    assert sorted(left, key=every.index) == [run for i, run in enumerate(every) if i % 3]


def test_memory_grows_only_by_the_table(monkeypatch):
    monkeypatch.setattr("rnn_core.study.sweep.run_batch", lambda task, batch: [failed_row(run, "ok") for run in batch])
    problem = example("1.1")

    def peak(seeds):
        tracemalloc.start()
        table = sweep(problem, m=range(1, 51), seed=range(seeds))
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used, table.memory_usage().sum()

    peak(1)
    (small, _), (large, table) = peak(3), peak(30)
    assert large - small < 1.5 * table


def test_a_sweep_that_the_release_solved_by_rnn_bp_still_is():
    strip = Problem.from_solution("poisson", "x * y", Rectangle((0, 10), (0, 1)))
    table = sweep(strip, n=8, m=[10, 20])
    assert (list(table.columns), set(table.method)) == (RELEASED_COLUMNS.split(), {"bp"})
