"""Solving a batch of runs, and the table row of each. A run that fails gives a row with the reason as its status."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from rnn_core.errors import InputError
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.digits import supported_text
from rnn_core.solver.norms import relative
from rnn_core.solver.pause import clock, pause
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.solution import POOR, Solution, assess_together, exact_values, solve_family, values_together
from rnn_core.solver.space import Assessment
from rnn_core.solver.tune import search, shortfall
from rnn_core.study.batches import Case, cases_of, systems
from rnn_core.study.modes import ProbedModes, probe_modes, settings_for_modes
from rnn_core.study.run import (
    OK,
    RESULTS,
    Parameters,
    Row,
    Run,
    blank_settings,
    estimate_column,
    parameter_column,
    probe_column,
)
from rnn_core.study.task import Task, Tuning

T = TypeVar("T")

# Raises InputError for a solve that must not start, such as one past a server's limits.
Check = Callable[[Problem, Settings], object]

_FAILURES = (InputError, ArithmeticError, MemoryError, RuntimeError)  # torch reports a lack of memory as the last
_UNESTIMATED_DIGITS = 6  # that are shown of a probe whose error nobody asked for


def run_batch(task: Task, batch: Sequence[Run], check: Check | None = None) -> list[Row]:
    """A row for each run, in the batch's order."""
    if task.is_about_modes:
        return [modes_row(task, run, check) for run in batch]
    if task.tuning is not None:
        return [_tune(task, task.tuning, run, check) for run in batch]
    cases, failures = cases_of(task, batch)
    failures |= _refusals(cases, check)
    solutions: dict[Run, Solution] = {}
    for system in systems([case for case in cases if case.run not in failures]):
        solutions |= _despite_failures(_solutions, system, failures)
    solved = [case for case in cases if case.run in solutions]
    errors = _despite_failures(partial(_errors_of, solutions), solved, failures)
    to_estimate = [case for case in solved if case.run not in failures and task.estimates(case.problem)]
    assessments = _despite_failures(partial(_assessments, solutions), to_estimate, failures)
    rows = []
    for run in batch:
        if run in failures:
            rows.append(failed_row(run, failures[run]))
        else:
            rows.append(_row(task, run, solutions[run], errors.get(run, {}), assessments.get(run)))
    return rows


def solved_row(task: Task, solution: Solution, parameters: Parameters = ()) -> Row:
    """The row of one solution that is already at hand."""
    run = Run(solution.settings, parameters)
    assessment = solution.assessment if task.estimates(solution.problem) else None
    return _row(task, run, solution, _errors({run: solution}).get(run, {}), assessment)


def tuned_row(task: Task, solution: Solution, tolerance: float | None, parameters: Parameters = ()) -> Row:
    """The row of a solution that tuning chose. It warns of what `tune` would, which a limit alone is not."""
    run = Run(solution.settings, parameters)
    row = _bare_row(run, solution, _errors({run: solution}).get(run, {}), solution.assessment)
    sentences = [shortfall(solution, tolerance), *solution.problem.remarks]
    sentences += _add_answers(row, task, run, solution, solution.assessment, max(POOR, tolerance or 0.0))
    return row | {"warning": " ".join(filter(None, sentences))}


def modes_row(task: Task, run: Run, check: Check | None = None) -> Row:
    """The row of a task that asks only for eigenvalues and frequencies. Its estimate is the largest of theirs."""
    try:
        problem = task.problem_for(run)
        settings = settings_for_modes(task, run.settings)
        if check is not None:
            check(problem, settings)
        probed = probe_modes(task, run, problem, run.settings)
    except _FAILURES as error:
        return failed_row(run, _reason(error))
    if probed.modes is None:
        return failed_row(run, " ".join(probed.sentences))
    row = failed_row(Run(run.settings or settings, run.parameters), OK)
    row |= {"estimate": float(probed.modes.estimate.max()), "seconds": probed.modes.seconds}
    return row | {"warning": " ".join(_add_mode_probes(row, probed))}


def _add_mode_probes(row: Row, probed: ProbedModes) -> list[str]:
    for name, found in probed.found.items():
        row[probe_column(name)] = found.value
        row[estimate_column(name)] = found.error
        if not math.isnan(found.value):
            row.setdefault("spelt", {})[name] = found.text
    return probed.sentences


def failed_row(run: Run, reason: str) -> Row:
    """It has no measures and no probes. If the run was to be tuned, its settings are None."""
    settings = {name: getattr(run.settings, name, None) for name in FIELDS}
    outcome = {"status": reason, "warning": "", "blank": blank_settings(settings["method"])}
    return settings | _parameter_cells(run) | dict.fromkeys(RESULTS, math.nan) | outcome


def probe_error(row: Row, name: str) -> float:
    """A probe's estimated error in its own units, or NaN if nothing is known of it.

    A row from a file has no estimate for each probe, so the solution's relative error stands in for it.
    """
    if estimate_column(name) in row:
        return float(row[estimate_column(name)])
    known = [row[column] for column in ("estimate", "error") if not math.isnan(row[column])]
    return float(max(known, default=math.nan) * abs(row.get(probe_column(name), math.nan)))


def probe_text(row: Row, name: str) -> str:
    """A probe to the digits that its estimate supports, or "" if it has no value."""
    value = row.get(probe_column(name), math.nan)
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value)
    if name in row.get("spelt", {}):
        return str(row["spelt"][name])
    error = probe_error(row, name)
    return f"{value:.{_UNESTIMATED_DIGITS}g}" if math.isnan(error) else supported_text(value, error, is_sure=False)


def _parameter_cells(run: Run) -> Row:
    return {parameter_column(name): value for name, value in run.parameters}


def _refusals(cases: Sequence[Case], check: Check | None) -> dict[Run, str]:
    refusals = {}
    for case in cases:
        if reason := _refusal(check, case.problem, case.settings):
            refusals[case.run] = reason
    return refusals


def _refusal(check: Check | None, problem: Problem, settings: Settings) -> str | None:
    try:
        if check is not None:
            check(problem, settings)
    except InputError as error:
        return str(error)
    return None


def _despite_failures(
    work: Callable[[Sequence[Case]], dict[Run, T]], cases: Sequence[Case], failures: dict[Run, str]
) -> dict[Run, T]:
    """What the work gives for each case that it can do. Why it cannot do another is added to `failures`."""
    if not cases:
        return {}
    try:
        return work(cases)
    except _FAILURES as error:
        if len(cases) == 1:
            failures[cases[0].run] = _reason(error)
            return {}
    # One method, the larger M, or one problem's data may be at fault alone.
    ordered = sorted(cases, key=lambda case: (case.settings.method, case.settings.m))
    methods = [case.settings.method for case in ordered]
    cut = methods.count(methods[0]) if methods[0] != methods[-1] else len(ordered) // 2
    return _despite_failures(work, ordered[:cut], failures) | _despite_failures(work, ordered[cut:], failures)


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _solutions(system: Sequence[Case]) -> dict[Run, Solution]:
    """Every problem is solved with every setting, which costs next to nothing more if a resumed study lacks a few."""
    problems: dict[Parameters, Problem] = {case.run.parameters: case.problem for case in system}
    runs = list(dict.fromkeys(case.settings for case in system))
    family = dict(zip(problems, solve_family(list(problems.values()), runs), strict=True))
    places = {settings: place for place, settings in enumerate(runs)}
    return {case.run: family[case.run.parameters][places[case.settings]] for case in system}


def _assessments(solutions: dict[Run, Solution], cases: Sequence[Case]) -> dict[Run, Assessment]:
    """Each solution is left holding its assessment and its values, so that its `warnings` compute neither again."""
    for system in systems(cases):
        alike = [solutions[case.run] for case in system]
        for solution, assessment, values in zip(alike, assess_together(alike), values_together(alike), strict=True):
            vars(solution).update(assessment=assessment, values=values)
    return {case.run: solutions[case.run].assessment for case in cases}


def _errors_of(solutions: dict[Run, Solution], cases: Sequence[Case]) -> dict[Run, Row]:
    return _errors({case.run: solutions[case.run] for case in cases})


def _errors(solutions: dict[Run, Solution]) -> dict[Run, Row]:
    """For those whose problem has an exact solution."""
    by_domain: dict[Domain, list[Run]] = {}
    for run, solution in solutions.items():
        if solution.problem.exact is not None:
            by_domain.setdefault(solution.problem.domain, []).append(run)
    errors = {}
    exact_by_parameters: dict[Parameters, Array | None] = {}
    for runs in by_domain.values():
        for run, values in zip(runs, values_together([solutions[run] for run in runs]), strict=True):
            if run.parameters not in exact_by_parameters:
                exact_by_parameters[run.parameters] = exact_values(solutions[run].problem)
            exact = exact_by_parameters[run.parameters]
            assert exact is not None
            values -= exact
            errors[run] = {"error": relative(values, exact), "max_error": float(abs(values).max())}
    return errors


def _row(task: Task, run: Run, solution: Solution, errors: Row, assessment: Assessment | None) -> Row:
    """From the errors and the assessment, which runs compute together."""
    row = _bare_row(run, solution, errors, assessment)
    sentences = list(solution.remarks if assessment is None else solution.warnings)
    is_poor = len(sentences) > len(solution.remarks)
    if task.probes and not is_poor and row["error"] > POOR:
        sentences.append(f"The error is {row['error']:.1e}.")
        is_poor = True
    if task.probes and is_poor:
        sentences.append("Do not trust the probes.")
    sentences += _add_answers(row, task, run, solution, assessment, math.inf if is_poor else POOR)
    return row | {"warning": " ".join(filter(None, sentences))}


def _bare_row(run: Run, solution: Solution, errors: Row, assessment: Assessment | None) -> Row:
    """The settings and RESULTS, without measures, probes or a warning."""
    row = failed_row(run, OK) | errors
    row["residual"] = float(solution.residual)
    row["seconds"] = float(solution.seconds)
    if assessment is not None:
        row["estimate"] = float(assessment.estimate)
    return row


def _add_answers(
    row: Row, task: Task, run: Run, solution: Solution, assessment: Assessment | None, poor: float
) -> list[str]:
    """Put the measures and the probes into the row. Returns a sentence for each that is missing or doubtful.

    poor: the relative error above which a probe is doubtful. A derivative can be so in a solution that is not.
    """
    sentences = []
    for name in task.measures:
        pause()
        try:
            value = getattr(solution, name)
        except _FAILURES as error:
            value = None
            sentences.append(f"Measure {name}: {_reason(error)}")
        row[name] = math.nan if value is None else float(value)
    if task.mode_probes:
        sentences += _add_mode_probes(row, probe_modes(task, run, solution.problem, solution.settings))
    for name, probe in task.probes_for(run).items():
        pause()
        if name in task.mode_probes:
            continue
        try:
            if assessment is None:
                row[probe_column(name)] = float(probe.measure(solution))
                continue
            found = probe.estimated(solution, assessment)
        except InputError as error:
            row[probe_column(name)] = math.nan
            sentences.append(f"Probe {name}: {error}")
            continue
        row[probe_column(name)] = float(found.value)
        row[estimate_column(name)] = float(found.error)
        row.setdefault("spelt", {})[name] = found.text
        if not found.is_sure and found.error > poor * abs(found.value):
            sentences.append(f"Probe {name} is {found.value:.3g}, and may be off by {found.error:.1g}.")
    return sentences


def _tune(task: Task, tuning: Tuning, run: Run, check: Check | None) -> Row:
    """Its time is that of the whole search."""
    try:
        problem = task.problem_for(run)
        start = clock()
        solution = search(
            problem,
            tuning.tolerance,
            tuning.time_budget,
            allowed=lambda settings: _refusal(check, problem, settings) is None,
        )
        seconds = clock() - start
        return tuned_row(task, solution, tuning.tolerance, run.parameters) | {"seconds": seconds}
    except _FAILURES as error:
        return failed_row(run, _reason(error))
