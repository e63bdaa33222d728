"""One fitted network: û = B Σ wⱼ φⱼ + g + S + Σ cₖ ψₖ with its coefficients, and operators applied to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import IDENTITY, Array, Operator, order_of
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.features import Features, Network
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.rows import Linearisation, collocation_rows, points_of
from rnn_core.solver.network.sizes import boundary_n
from rnn_core.solver.network.three_methods import rows_of
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.own.features import OwnFeatures
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular import stored as singular
from rnn_core.solver.singular.modes import apply_to_modes
from rnn_core.solver.stored import Record, array_of, storable


@storable("network")
@dataclass(frozen=True, eq=False)
class NetworkFit:
    """û = the trial function with these coefficients, plus a constant `level`."""

    trial: TrialFunction
    settings: Settings
    coefficients: Array  # of the modes, if any, and then of the M neurons
    level: float = 0.0  # gives a floating problem's solution its mean
    kept: Features | None = None  # a user's features, or a loaded network. Otherwise the seed gives the network again

    @cached
    def network(self) -> Features:
        return self.kept or features_of(self.settings, self.trial.problem.domain)

    def system(self) -> tuple[Array, Array]:
        """The weighted rows A and the target b, assembled again. The coefficients minimise ‖Ac − b‖.

        The rows of a nonlinear problem are linearised at û itself.
        """
        rows = rows_of(self.settings)
        return assemble({rows: [self.trial]}, self.network, self.settings, Linearisation(self))[rows].arrays()

    def stored(self) -> Record:
        """RNN-BP's lifting is left out, since it follows in closed form from the data and the known terms."""
        return {
            "layers": self.network.tables() if isinstance(self.network, Network) else None,
            "coefficients": self.coefficients,
            "level": self.level,
            "has_lifting": self.trial.has_lifting,
            "corners": [singular.corner_record(corner) for corner in self.trial.known.corners],
            "loads": [singular.load_record(load) for load in self.trial.known.loads],
            "modes": [singular.mode_record(mode) for mode in self.trial.modes],
        }

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "NetworkFit":
        corners = tuple(map(singular.corner_from, record["corners"]))
        loads = tuple(map(singular.load_from, record["loads"]))
        modes = tuple(map(singular.mode_from, record["modes"]))
        trial = TrialFunction(KnownTerms(problem, corners, loads), bool(record["has_lifting"]), modes)
        coefficients = array_of(record["coefficients"], float, len(modes) + settings.m)
        network = None
        if record["layers"] is not None:
            layers = []
            widths = pairwise((2, *settings.hidden, settings.m))
            for table, (inputs, neurons) in zip(record["layers"], widths, strict=True):
                layers.append(array_of(table, float, neurons, inputs + 1))
            network = Network(settings, problem.domain.half, layers)
        return cls(trial, settings, coefficients, float(record["level"]), network)

    @property
    def unknowns(self) -> int:
        return len(self.coefficients)

    @property
    def boxes(self) -> Array:
        return np.empty((0, 4))

    def apply(self, operator: Operator, points: Points) -> Array:
        return apply_together([self], operator, points)[0]

    def fitted_points(self) -> list[Points]:
        problem = self.trial.problem
        settings = self.settings
        if problem.kind is not Kind.RELEASED:
            rows = collocation_rows(problem, settings.points, settings.n, settings.seed, self.trial.has_lifting)
            return points_of(rows)
        inside, _ = problem.domain.interior_points(settings.points, settings.n, settings.seed)
        if self.trial.has_lifting:
            return [inside]
        edges = problem.domain.edge_points(problem.edges, settings.points, boundary_n(problem, settings), settings.seed)
        return [inside, *(on_edge.points for on_edge in edges)]

    def jumps(self) -> float:
        return 0.0


def features_of(settings: Settings, domain: Domain) -> Features:
    """The random network, or the features that the user's method brings in its place."""
    if method_of(settings.method).features is None:
        return Network(settings, domain.half, dimensions=len(domain.axes))
    return OwnFeatures(settings, domain)


def apply_together(fits: Sequence[NetworkFit], operator: Operator, points: Points, apart: int = 1) -> Array:
    """(fits, points): the operator applied to each û, from one pass through the network that they share.

    The first `apart` get exactly the digits that they get alone, if they have the largest M. An operator with
    derivatives needs fits that all have a lifting, or none of which has.
    """
    if not points.size:
        return np.empty((len(fits), 0))
    result = _on_neurons(fits, operator, points, apart)
    on_known = {}
    on_modes = {}
    for fit, values in zip(fits, result, strict=True):
        trial = fit.trial
        if trial.has_lifting or trial.known:
            if trial not in on_known:
                (on_lifting,) = trial.on_lifting([operator], points)
                on_known[trial] = points.flat(on_lifting + trial.known.apply(operator, points))
            values += on_known[trial]
        if trial.modes:
            shared = id(trial.modes)  # fits from one solve hold one tuple, which is slow to hash
            if shared not in on_modes:
                on_modes[shared] = apply_to_modes(trial.modes, operator, points)
            values += fit.coefficients[: len(trial.modes)] @ on_modes[shared]
        if fit.level and (0, 0) in operator:
            values += fit.level * points.flat(operator[0, 0])
    return result


def _on_neurons(fits: Sequence[NetworkFit], operator: Operator, points: Points, apart: int) -> Array:
    """(fits, points): the operator applied to B Σ wⱼ φⱼ. A smaller M has zeros for the neurons that it lacks."""
    widest = max(fits, key=lambda fit: fit.settings.m)
    coefficients = np.zeros((len(fits), widest.settings.m))
    for fit, padded in zip(fits, coefficients, strict=True):
        padded[: fit.settings.m] = fit.coefficients[-fit.settings.m :]
    if order_of(operator) > 0:
        return widest.network.combine(points, widest.trial.on_network(operator, points), coefficients, apart)

    result = widest.network.combine(points, IDENTITY, coefficients, apart)
    factors = {}
    for fit, values in zip(fits, result, strict=True):
        has_lifting = fit.trial.has_lifting
        if has_lifting not in factors:
            factors[has_lifting] = points.flat(fit.trial.on_network(operator, points)[0, 0])
        values *= factors[has_lifting]
    return result
