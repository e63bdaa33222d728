"""The space that does the work of each family of methods, and which runs share work."""

from collections.abc import Hashable

from rnn_core.errors import InputError
from rnn_core.problem.equations import EQUATIONS
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import static_refusal
from rnn_core.solver.baselines.chebyshev import ChebyshevSpace
from rnn_core.solver.baselines.fem.space import ElementSpace
from rnn_core.solver.baselines.pinn.space import PinnSpace
from rnn_core.solver.evolution.space import EVOLUTION, usual_settings
from rnn_core.solver.materials import is_by_region
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.space import NetworkSpace
from rnn_core.solver.own.features_space import FeaturesSpace
from rnn_core.solver.own.solver import SolverSpace
from rnn_core.solver.patches.slabs.space import SLAB_SETTINGS, SLABS
from rnn_core.solver.patches.space import PATCHES
from rnn_core.solver.refereed import Refereed
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.space import MAX_ENTRIES, Space

_LONGEST = 4.0  # ratio of a rectangle's sides. The default network loses digits quickly beyond it

GENERAL_SETTINGS = Settings(method="patches")  # these apply to every problem

NETWORK: Space = NetworkSpace(referee=PATCHES)
SPACES: dict[tuple[str, Kind], Space] = {  # by `Method.family`, and the kind of problem
    ("network", Kind.RELEASED): NETWORK,
    ("patches", Kind.RELEASED): PATCHES,
    ("patches", Kind.PLANE): PATCHES,
    ("patches", Kind.INTERVAL): SLABS,
    ("patches", Kind.EVOLUTION): EVOLUTION,
    ("fem", Kind.RELEASED): ElementSpace(referee=PATCHES),
    ("chebyshev", Kind.RELEASED): ChebyshevSpace(referee=PATCHES),
    ("pinn", Kind.RELEASED): PinnSpace(referee=PATCHES),
    ("features", Kind.RELEASED): FeaturesSpace(referee=PATCHES),
    ("solver", Kind.RELEASED): SolverSpace(referee=PATCHES),
}
for _kind in (Kind.PLANE, Kind.INTERVAL):  # the methods that work from collocation rows take any equation
    for _family in ("network", "pinn", "features", "solver"):
        SPACES[_family, _kind] = Refereed(SPACES[_family, Kind.RELEASED], SPACES["patches", _kind])

# Runs of one network that differ in one of these have different weights, and so share no work.
FEATURE_SETTINGS = tuple(name for name in FIELDS if name not in NETWORK.free_in_features)


def space_of(settings: Settings, problem: Problem | None = None) -> Space:
    """The space that solves this problem. Without one, that for the paper's kind, which says what runs share."""
    kind = Kind.RELEASED if problem is None else problem.kind
    if sentence := _absent(settings, kind) or (problem and _too_special(settings, problem)):
        raise InputError(sentence)
    return SPACES[method_of(settings.method).family, kind]


def _absent(settings: Settings, kind: Kind) -> str | None:
    """Why there is no space for these settings and this kind of problem, if there is none."""
    method = method_of(settings.method)
    if (method.family, kind) in SPACES:
        return None
    if (method.family, Kind.RELEASED) not in SPACES:
        return f"The method {settings.method} is not loaded. Give the file that defines it to --methods."
    others = [method_of(name).label for name in ("patches", "scaling") if (method_of(name).family, kind) in SPACES]
    return f"The method {method.label} does not solve {kind.value}." + (f" Use {others[0]}." if others else "")


def _too_special(settings: Settings, problem: Problem) -> str | None:
    method = method_of(settings.method)
    if method.refines or not problem.specialities:
        return None
    return f"{method.label} does not take {' or '.join(problem.specialities)}. Use RNN-Patches."


def default_settings(problem: Problem) -> Settings:
    """The paper's best method for the paper's kind of problem, and otherwise one that applies to everything."""
    if problem.kind is Kind.INTERVAL:
        return SLAB_SETTINGS
    if problem.kind is Kind.EVOLUTION:
        return usual_settings(problem)
    return Settings(method="bp") if _suits_the_paper(problem) else GENERAL_SETTINGS


def _suits_the_paper(problem: Problem) -> bool:
    """RNN-BP accepts more than this, but its default settings may then be far off without a warning."""
    is_named = problem.kind is Kind.RELEASED and problem.equation in EQUATIONS.values()
    is_thin = max(problem.domain.half) > _LONGEST * min(problem.domain.half)
    if not is_named or is_thin or is_by_region(problem) or problem.point_loads or problem.specialities:
        return False
    try:
        # Only a solve tells whether the data, and the derivatives that the lifting takes, are finite on the points.
        NETWORK.solve([problem], [Settings(m=1, hidden=())])
    except InputError:
        return False
    return True


def refusal(problem: Problem, settings: Settings) -> str | None:
    """Why the method does not apply, naming one that does, or None if it applies."""
    if sentence := static_refusal(problem):
        return sentence
    sentence = _absent(settings, problem.kind) or _too_special(settings, problem)
    return sentence or space_of(settings, problem).refusal(problem, settings)


def check_size(problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
    """Raise InputError, before anything is allocated, if the solve would hold more than `limit` numbers."""
    space_of(settings, problem).check_size(problem, settings, limit)


def system_key(settings: Settings) -> Hashable:
    """Equal for runs that are solved together."""
    space = space_of(settings)
    return _key(space, settings, space.free_in_system)


def features_key(settings: Settings) -> Hashable:
    """Equal for runs that are evaluated together, and so for all that have one `system_key`."""
    space = space_of(settings)
    return _key(space, settings, space.free_in_features)


def _key(space: Space, settings: Settings, free: tuple[str, ...]) -> Hashable:
    fixed = [getattr(settings, name) for name in FIELDS if name not in free]
    return (method_of(settings.method).family, *fixed)
