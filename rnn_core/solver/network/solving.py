"""The steps of a solve by one network: choose the ansatz, assemble the rows, and solve them by least squares.

Runs that differ only in method and M are solved together. A neuron does not depend on M, so a smaller M's matrix is the
leading columns of the largest one's, and one QR factorisation a method solves them all.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rnn_core.errors import InputError
from rnn_core.geometry.edges import distance, place_text
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.activations import activation_of
from rnn_core.solver.answers import integral
from rnn_core.solver.features import Features
from rnn_core.solver.materials import has_one_stiffness
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.fit import NetworkFit, features_of
from rnn_core.solver.network.gauss_newton import gauss_newton
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.least_squares import System, least_squares
from rnn_core.solver.network.lifting import why_no_lifting
from rnn_core.solver.network.sizes import check_size
from rnn_core.solver.network.three_methods import rows_of
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.pause import clock, report_progress
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.space import MAX_ENTRIES, Fitted

_ON_AN_EDGE = 1e-9  # a load this near one, in widths of the domain


def refusal(problem: Problem, settings: Settings) -> str | None:
    """Why the method does not apply to the problem, or None if it does."""
    method = method_of(settings.method)
    name = method.label
    instead = "Use RNN-Patches."
    if not has_one_stiffness(problem):
        return f"{name} is one smooth network, and cannot follow the kink in u where two materials meet. {instead}"
    if problem.point_loads and problem.kind is not Kind.RELEASED:
        return (
            f"{name} takes no point load in a problem that is nonlinear, periodic or typed in a general form. {instead}"
        )
    if problem.point_loads and not problem.equation.constant:
        return f"{name} subtracts a point load's fundamental solution, which needs constant coefficients. {instead}"
    for place, _ in problem.point_loads:
        if min(distance(edge, *place) for edge in problem.edges) < _ON_AN_EDGE * problem.domain.width:
            return f"{name} takes point loads inside the domain only, and {place_text(place)} is on an edge. {instead}"
    if method.is_one_network and (
        reason := activation_of(settings.activation).refusal(max(problem.order, problem.time_order))
    ):
        return reason
    reason = why_no_lifting(problem) if method.rows == "bp" else None
    if reason and method.is_own:
        return (
            f"{name} takes the rows of RNN-BP. {reason.replace('Use RNN-Scaling', 'Give it rows=' + repr('scaling'))}"
        )
    return reason


def fit_networks(problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
    """results[problem][run], for problems that differ in data alone and runs that differ in method and M alone."""
    start = clock()
    widest = max(runs, key=lambda run: run.m)
    check_size(problems[0], widest, MAX_ENTRIES)
    trials = _trial_functions(problems, runs)
    features = features_of(widest, problems[0].domain)
    kept = features if method_of(widest.method).is_own else None
    if not problems[0].is_linear:  # such problems share nothing unless they are equal
        return [_iterated(trials, features, runs)] * len(problems)
    systems = assemble(trials, features, widest)
    rows = {method: system.rows for method, system in systems.items()}
    assembled = clock()

    solved: dict[Settings, list[Fitted]] = {}
    for method, functions in trials.items():
        own_runs = [run for run in runs if rows_of(run) == method]
        solved |= _solved(systems.pop(method), functions, own_runs, kept)

    # A run's seconds are its share of the measured time: assembly goes as M, and factoring as the rows times M². The
    # methods' factorisations are timed as one, so a busy moment makes none look slower than another.
    kinds_of_rows = len({functions[0].has_lifting for functions in trials.values()})
    assembling = (assembled - start) / kinds_of_rows
    factoring_a_row = (clock() - assembled) / sum(rows.values())
    results: list[list[Fitted]] = [[] for _ in problems]
    for run in runs:
        share = run.m / widest.m
        seconds = (assembling * share + factoring_a_row * rows[rows_of(run)] * share**2) / len(problems)
        for of_problem, fitted in zip(results, solved[run], strict=True):
            of_problem.append(replace(fitted, seconds=seconds))
    return results


def _iterated(
    trials: Mapping[str, Sequence[TrialFunction]], features: Features, runs: Sequence[Settings]
) -> list[Fitted]:
    """Each run of a nonlinear problem has iterates of its own, and so its own factorisations."""
    solved = {}
    for method, (trial, *_) in trials.items():
        own_runs = [run for run in runs if rows_of(run) == method]
        for run, fitted in zip(own_runs, gauss_newton(trial, features, own_runs), strict=True):
            solved[run] = fitted
            if len(runs) > 1:
                report_progress(len(solved) / len(runs), "Solving by Gauss–Newton")
    return [solved[run] for run in runs]


def _trial_functions(problems: Sequence[Problem], runs: Sequence[Settings]) -> dict[str, list[TrialFunction]]:
    """The ansatz of each method for each problem. RNN and RNN-Scaling have the same one."""
    methods = {rows_of(run): run for run in runs}
    for run in methods.values():
        for problem in problems:
            if reason := refusal(problem, run):
                raise InputError(reason)
    known = [KnownTerms.of(problem) for problem in problems]
    has_modes = runs[0].corners == "on" and list(methods) != ["bp"] and problems[0].kind is Kind.RELEASED
    own_modes = modes(problems[0]) if has_modes else ()
    with_lifting = [TrialFunction(terms, has_lifting=True) for terms in known]
    without_lifting = [TrialFunction(terms, has_lifting=False, modes=own_modes) for terms in known]
    return {method: with_lifting if method == "bp" else without_lifting for method in methods}


def _solved(
    system: System, functions: Sequence[TrialFunction], runs: Sequence[Settings], kept: Features | None
) -> dict[Settings, list[Fitted]]:
    """Solve one method's system: for each of its runs, a result for each problem, whose seconds are still to be set.

    `kept` are the features, if each fit is to hold on to them.
    """
    widths = [len(functions[0].modes) + run.m for run in runs]
    coefficients, residuals = least_squares(system, runs[0].solver, widths, runs[0].ridge)
    if not math.isfinite(coefficients.sum()):
        raise InputError("The coefficients overflow. Scale the data down, or change rm.")
    solved = {}
    for index, (run, width) in enumerate(zip(runs, widths, strict=True)):
        fits = []
        for trial, of_problem in zip(functions, coefficients, strict=True):
            fits.append(NetworkFit(trial, run, of_problem[index, :width].copy(), kept=kept))
        if functions[0].problem.floating:
            fits = [_with_its_mean(fit) for fit in fits]
        of_run = residuals[:, index].tolist()
        solved[run] = [Fitted(fit, residual, seconds=0.0) for fit, residual in zip(fits, of_run, strict=True)]
    return solved


def _with_its_mean(fit: NetworkFit) -> NetworkFit:
    problem = fit.trial.problem
    return replace(fit, level=problem.mean - integral(problem, fit) / problem.domain.area)
