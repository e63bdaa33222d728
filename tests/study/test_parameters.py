"""Sweeps over a problem's own parameters, judged by closed forms."""

import itertools
import math
import pickle

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Elliptic, InputError, Neumann, Problem, Settings, example, solve, sweep
from rnn_core.problem.records import from_record
from rnn_core.study.rows import run_batch
from rnn_core.study.run import Run, settings_of
from rnn_core.study.study import Study
from rnn_core.study.task import Task, Tuning

SMALL = Settings(n=14, m=70, rm=2, hidden=(), points="gauss")
MODE = "sin(pi*x) * sin(pi*y)"
# u = q MODE / (2π² + c)
SCREENED = Problem.from_data(Elliptic(reaction="c"), f"q * {MODE}", Dirichlet(), parameters={"c": 1, "q": 1})
# u = (r² − x² − y²) / 4
TORSION = from_record(
    {"equation": "poisson", "source": "1", "domain": "disk(0, 0, r)", "boundary": "dirichlet(0)", "parameters": "r=1"}
)
WAVE = Problem.from_solution("poisson", "sin(a*x) * exp(y)", parameters={"a": 1})


def test_parameters_cross_with_settings_and_probes_have_the_closed_form():
    values = {"c": [0, 10], "q": [1, -3, 2]}
    probes = {"middle": (0.5, 0.5), "slope": "u_x(0, 0.5)", "total": "integral", "out": "flux(left)"}
    table = sweep(SCREENED, SMALL, parameters=values, probes=probes, estimate=False, seed=[4, 2])
    assert list(table[["param_c", "param_q", "seed"]].itertuples(index=False, name=None)) == list(
        itertools.product(*values.values(), [4, 2])
    )
    peak = table.param_q / (2 * math.pi**2 + table.param_c)
    np.testing.assert_allclose(table.probe_middle, peak, rtol=1e-5)
    np.testing.assert_allclose(table.probe_slope, math.pi * peak, rtol=1e-5)
    np.testing.assert_allclose(table.probe_total, 4 / math.pi**2 * peak, rtol=1e-5)
    np.testing.assert_allclose(table.probe_out, -2 * peak, rtol=1e-5)
    assert table.estimate.isna().all()
    assert (set(table.status), set(table.warning)) == ({"ok"}, {""})


@pytest.mark.parametrize("method", ["rnn", "bp"])
def test_runs_that_differ_in_data_share_one_factorisation_and_match_their_own_solves(method, factorisations):
    settings = Settings(method, n=9, m=25, hidden=())
    table = sweep(WAVE, settings, parameters={"a": np.linspace(1, 4, 12)}, m=[15, 25])
    assert len(factorisations) == 1
    for row in table[::5].itertuples():
        alone = solve(WAVE.with_parameters({"a": row.param_a}), Settings(method, n=9, m=row.m, hidden=()))
        assert (row.error, row.residual) == pytest.approx((alone.error, alone.residual), rel=1e-4)


def test_estimates_are_each_runs_own_and_can_be_asked_for_beside_the_error():
    settings = Settings(n=9, m=25, hidden=())
    table = sweep(WAVE, settings, parameters={"a": [1, 5]}, estimate=True)
    for row in table.itertuples():
        assert row.estimate == pytest.approx(solve(WAVE.with_parameters({"a": row.param_a}), settings).estimate, 1e-3)
        assert row.error < row.estimate


def test_a_shape_and_a_probe_follow_the_parameter_and_an_invalid_value_is_a_failed_row():
    probes = {"half": "u(r/2, 0)", "fixed": (1, 0)}
    table = sweep(TORSION, SMALL, parameters={"r": [2, -1, 0.5]}, probes=probes, estimate=False)
    assert list(table.status == "ok") == [True, False, True]
    assert "radius" in table.status[1]
    np.testing.assert_allclose(table.probe_half, [3 / 4, math.nan, 3 / 64], rtol=1e-6)
    np.testing.assert_allclose(table.probe_fixed, [3 / 4, math.nan, math.nan], rtol=1e-6)
    assert table.warning[0] == ""
    assert "Probe fixed" in table.warning[2]


def test_data_that_fails_in_the_solve_spoils_no_other_run():
    problem = Problem.from_data("poisson", "exp(a*x)", Dirichlet(), parameters={"a": 1})
    table = sweep(problem, SMALL, parameters={"a": [1, 2, 1000, 3]})
    assert list(table.status == "ok") == [True, True, False, True]


def test_a_parameter_that_is_a_formula_follows_those_that_are_swept():
    problem = Problem.from_data("poisson", f"m * {MODE}", Dirichlet(), parameters={"n": 1, "m": "2 * pi^2 * n^3"})
    table = sweep(problem, SMALL, parameters={"n": [1, 2]}, probes={"middle": (0.5, 0.5)}, estimate=False, n=15)
    assert (list(table.n), list(table.param_n)) == ([15, 15], [1, 2])
    np.testing.assert_allclose(table.probe_middle, [1, 8], rtol=1e-5)


def test_problems_that_agree_only_at_their_stated_values_are_different_tasks():
    linear, square = (Problem.from_data("poisson", text, Dirichlet(), parameters={"q": 1}) for text in ("q", "q^2"))
    assert Task(linear) != Task(square)


def test_a_function_gets_each_value_as_it_was_given():
    def torsion(area, load):
        assert type(load) is int
        return Problem.from_data("poisson", load, Dirichlet(), Disk((0, 0), math.sqrt(area / math.pi)))

    parameters = {"area": [math.pi, -1, 0, 4 * math.pi], "load": np.array([4])}
    probes = {"middle": (0, 0), "rim": "u(sqrt(area / pi), 0)"}
    table = sweep(torsion, SMALL, parameters=parameters, probes=probes, estimate=False)
    np.testing.assert_allclose(table.probe_rim, [0, math.nan, math.nan, 0], atol=1e-9)
    np.testing.assert_allclose(table.probe_middle, [1, math.nan, math.nan, 4], rtol=1e-6)
    assert "ValueError" in table.status[1]
    assert "radius" in table.status[2]


def test_a_function_is_called_afresh_in_each_sweep():
    load = [1]

    def torsion(r):
        return Problem.from_data("poisson", load[0], Dirichlet(), Disk((0, 0), r))

    def middle():
        return sweep(torsion, SMALL, parameters={"r": 2}, probes=[(0, 0)], estimate=False)["probe_u(0, 0)"][0]

    first = middle()
    load[0] = 3
    assert (first, middle()) == pytest.approx((1, 3), rel=1e-6)


def test_without_settings_or_a_method_one_that_applies_is_taken():
    problem = Problem.from_data("poisson", "0", {"top": Dirichlet("t"), "rest": Neumann()}, parameters={"t": 1})
    table = sweep(problem, parameters={"t": [2, 5]}, probes={"middle": (0.5, 0.5)}, estimate=False, tolerance=1e-6)
    np.testing.assert_allclose(table.probe_middle, [2, 5], rtol=1e-4)


def test_each_problem_is_tuned_and_its_row_gives_the_solution_again():
    table = sweep(SCREENED, parameters={"c": [5, 50]}, probes={"middle": (0.5, 0.5)}, tune=1e-7)
    np.testing.assert_allclose(table.probe_middle, 1 / (2 * math.pi**2 + table.param_c), rtol=1e-7)
    assert (table.estimate < 1e-7).all()
    row = table.to_dict("records")[1]
    again = solve(SCREENED.with_parameters({"c": 50}), settings_of(row))
    assert again(0.5, 0.5) == pytest.approx(row["probe_middle"], rel=1e-12)


def test_tuning_that_misses_its_tolerance_says_so_and_an_invalid_problem_has_no_settings():
    table = sweep(TORSION, parameters={"r": [1, 0]}, tune=1e-30, time_budget=1e-3)
    assert "above the tolerance of 1e-30" in table.warning[0]
    assert (table.status[0], table.method.isna().tolist()) == ("ok", [False, True])


def test_patches_that_reach_their_limit_say_so():
    values = {"method": "patches", "n": 12, "m": 60, "tolerance": [1e-2, 1e-12], "max_patches": 4}
    table = sweep(WAVE, parameters={"a": 3}, **values)
    assert list(table.status) == ["ok", "ok"]
    assert [bool(warning) for warning in table.warning] == [False, True]
    assert list(table.tolerance) == [1e-2, 1e-12]
    assert table.error[1] < table.error[0] < 1e-2


def test_a_tolerance_that_no_run_reads_is_pointed_out():
    with pytest.warns(UserWarning, match="tune="):
        sweep(WAVE, SMALL, tolerance=1e-6)


def test_a_check_turns_runs_into_failed_rows_before_they_start():
    def check(problem, settings):
        if settings.m > 10 or problem.parameters["a"] > 1:
            raise InputError("Too large.")

    study = Study.of(WAVE, {"m": [10, 20000]}, SMALL, parameters={"a": [1, 2]})
    statuses = [row["status"] for row in run_batch(study.task, list(study.runs()), check)]
    assert statuses == ["ok", "Too large.", "Too large.", "Too large."]


def test_a_task_that_has_been_used_still_travels_to_a_worker():
    task = Task(TORSION, (("middle", "u(0, 0)"),), False)
    run = Run(SMALL, (("r", 2.0),))
    task.problem_for(run)
    (row,) = run_batch(*pickle.loads(pickle.dumps((task, [run]))))
    assert row["probe_middle"] == pytest.approx(1, rel=1e-6)


def test_batches_hold_each_run_once_and_one_operator_each():
    study = Study.of(SCREENED, {"m": [5, 9], "seed": [0, 1]}, parameters={"c": [1, 2], "q": range(3)})
    every = list(study.runs())
    done = set(every[::5])
    batches = list(study.batches(done))
    assert sorted(itertools.chain(*batches), key=every.index) == [run for run in every if run not in done]
    assert [len({run.value("param_c") for run in batch}) for batch in batches] == [1] * 4
    assert all(map(study.holds, every))
    assert not study.holds(Run(every[0].settings))
    assert 0 == study.seconds_left(every) < study.seconds_left(done) < study.seconds_left(())
    assert Study.of(SCREENED, {}, parameters={"c": [1, 2]}, tuning=Tuning(1e-6)).count == 2


@pytest.mark.parametrize(
    ("problem", "arguments", "message"),
    [
        (SCREENED, {"parameters": {"cc": [1]}}, "parameters are c, q"),
        (example("1.1"), {"parameters": {"k": [1]}}, "no parameter 'k'.*Declare it"),
        (SCREENED, {"c": [1, 2]}, r"parameters=\{'c'"),
        (SCREENED, {"parameters": [1, 2]}, "must map names to values"),
        (SCREENED, {"parameters": {"c": []}}, "c has no values"),
        (SCREENED, {"parameters": {"c": [1, math.nan]}}, "finite"),
        (SCREENED, {"parameters": {"c": itertools.count()}}, "more than 1,000,000"),
        (SCREENED, {"parameters": {"c": range(2000), "q": range(2000)}}, "4,000,000 runs"),
        (SCREENED, {"probes": (0.5, 0.5)}, "must map names to probes"),
        (SCREENED, {"probes": {"a": "flux(lft)"}}, "probe 'a'.*left"),
        (SCREENED, {"probes": {"a": (2, 2)}, "parameters": {"c": [1, 2]}}, "probe 'a'.*outside"),
        (SCREENED, {"probes": {"<b>": "max"}}, "name must be"),
        (SCREENED, {"tune": 1e-6, "m": 100}, "Leave out m"),
        (SCREENED, {"tune": 0}, "above 0"),
        (SCREENED, {"time_budget": 5}, "limits tuning"),
        (SCREENED, {"estimate": "yes"}, "True, False or None"),
        (lambda e: TORSION, {"parameters": {"e": [1]}, "probes": ["u(0.1 * e, 0)"]}, "cannot use .* argument e"),
        (lambda radius: TORSION, {"parameters": {"r": [1]}}, r"as keywords \(r\)"),
    ],
)
def test_bad_input_is_refused_before_any_solve(problem, arguments, message, factorisations):
    with pytest.raises(InputError, match=message):
        sweep(problem, **arguments)
    assert not factorisations
