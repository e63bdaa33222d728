"""`tune`: the method and the settings that suit a problem. It never reads the exact solution."""

import warnings
from collections.abc import Callable

from rnn_core.errors import InputError, real, shown
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.referee import has_blind_spots
from rnn_core.solver.norms import relative
from rnn_core.solver.patches.resonance import is_about_resonance
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import POOR, Solution, check_problem, check_static, warn_of
from rnn_core.solver.spaces import refusal
from rnn_core.solver.tuning.evolution import search_evolution
from rnn_core.solver.tuning.goal import Goal, Step
from rnn_core.solver.tuning.network import search_networks
from rnn_core.solver.tuning.patches import search_patches
from rnn_core.solver.tuning.slabs import search_slabs

_SATISFIED = 1e-11  # without a tolerance, an estimate that is not worth another method's try
_NETWORK_SECONDS = 3.0  # about what a search for one network takes


def tune(
    problem: Problem,
    tolerance: float | None = None,
    time_budget: float | None = None,
    progress: Callable[[Step], object] | None = None,
) -> Solution:
    """The most accurate solution that a search finds: one network for a smooth problem, and RNN-Patches for the rest.

    tolerance: refine until the estimated relative error is below this, and warn if that is not reached.
    time_budget: seconds; no solve starts that is expected to end later, except the first.
    progress: called with a `Step` after each solve, and after each round of refinement.

    It warns if the estimate is poor. `solve(problem, result.settings)` gives the result again.

    >>> from rnn_core import example, tune
    >>> tune(example("1.1"), tolerance=1e-6).error < 1e-6
    True
    """
    check_problem(problem)
    for name, value in (("tolerance", tolerance), ("time_budget", time_budget)):
        if value is not None and real(name, value) <= 0:
            raise InputError(f"{name} must be above 0, or None, not {shown(value)}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, or None, not {shown(progress)}.")
    best = search(problem, tolerance, time_budget, progress)
    if complaint := shortfall(best, tolerance):
        warnings.warn(complaint, RuntimeWarning, stacklevel=2)
    warn_of(best, problem.remarks)
    return best


def shortfall(solution: Solution, tolerance: float | None) -> str | None:
    """What to tell the user, if the estimate misses the tolerance or is poor, or the problem is near resonance."""
    if tolerance is not None and solution.estimate > tolerance:
        complaints = [f"The estimated error is {solution.estimate:.1e}, above the tolerance of {tolerance:g}."]
    elif solution.estimate_of_variation > max(POOR, tolerance or 0):
        complaints = [solution.warnings[-1]]
    else:
        complaints = []
    if solution.limit and (complaints or is_about_resonance(solution.limit)):
        complaints.append(solution.limit)
    return " ".join(complaints) or None


def search(
    problem: Problem,
    tolerance: float | None = None,
    time_budget: float | None = None,
    progress: Callable[[Step], object] | None = None,
    allowed: Callable[[Settings], bool] = lambda settings: True,
) -> Solution:
    """As `tune`, without warnings, and only with the settings that are `allowed`."""
    check_static(problem)
    if problem.kind not in SEARCHES:
        raise InputError(f"There is no search for {problem.kind.value}. Use solve, with settings of your own.")
    if best := SEARCHES[problem.kind](problem, Goal(tolerance, time_budget, progress, allowed)):
        return best
    raise InputError("No method can solve this problem within the limits on size.")


def _search_both_families(problem: Problem, goal: Goal) -> Solution | None:
    enough = goal.tolerance or _SATISFIED
    network_applies = refusal(problem, Settings("scaling")) is None
    network_first = network_applies and not has_blind_spots(problem)

    network = search_networks(problem, goal) if network_first else None
    if network and (network.estimate_of_variation <= enough or goal.seconds_left <= 0):
        return network
    patches = search_patches(problem, goal)
    if network_applies and not network_first and (patches is None or _may_be_beaten(patches, enough, goal)):
        network = search_networks(problem, goal)
    if network and patches:
        return network if _is_better(network, patches) else patches
    return network or patches


SEARCHES: dict[Kind, Callable[[Problem, Goal], Solution | None]] = {
    Kind.RELEASED: _search_both_families,
    Kind.PLANE: search_patches,
    Kind.INTERVAL: search_slabs,
    Kind.EVOLUTION: search_evolution,
}


def _may_be_beaten(patches: Solution, enough: float, goal: Goal) -> bool:
    """Rounding adds up over many patches, so on a plain shape one network with corner modes can go further."""
    problem = patches.problem
    is_plain = problem.equation.pure and len(problem.layout.borders) <= 4 and not problem.point_loads
    return is_plain and enough < patches.estimate < 1e4 * enough and goal.seconds_left > _NETWORK_SECONDS


def _is_better(network: Solution, patches: Solution) -> bool:
    """One network can miss what patches see, so it must also agree with them as closely as they promise."""
    gap = relative(network.values - patches.values, patches.values)
    if is_about_resonance(patches.limit):
        return False
    return network.estimate < patches.estimate and gap <= 3 * patches.estimate
