"""Fits from the pickles of the first release, which hold only a problem, its settings and the coefficients."""

from collections import Counter

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.features import Network
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.least_squares import empty_system, least_squares
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.charts import wedges
from rnn_core.solver.singular.modes import Mode, corner_modes, most_singular

_APART = 1e-5  # the release took exponents this close for one, and this close to a whole number for whole


def first_release_fit(problem: Problem, settings: Settings, coefficients: Array) -> NetworkFit:
    """The coefficients of the neurons are taken as they are, and those of the modes are fitted again.

    The sign or phase of a mode was whatever an SVD gave on the machine that wrote the pickle. But the stored
    coefficients were the best ones for the stored neurons, so fitting them again gives the same function.
    """
    known = KnownTerms.of(problem)
    if len(coefficients) == settings.m:
        return NetworkFit(TrialFunction(known, has_lifting=settings.method == "bp"), settings, coefficients)
    trial = TrialFunction(known, has_lifting=False, modes=_released_modes(problem))
    of_neurons = coefficients[-settings.m :]
    return NetworkFit(trial, settings, np.concatenate([_of_modes(trial, settings, of_neurons), of_neurons]))


def _of_modes(trial: TrialFunction, settings: Settings, of_neurons: Array) -> Array:
    count = len(trial.modes)
    if not count:
        return np.empty(0)
    network = Network(settings, trial.problem.domain.half)
    whole = assemble({settings.method: [trial]}, network, settings)[settings.method]
    columns = whole.columns.numpy()[:, : whole.rows]
    left_to_modes = columns[-1] - of_neurons @ columns[count:-1]
    system = empty_system(count, left_to_modes[None], whole.norms)
    system.columns.numpy()[:count, : whole.rows] = columns[:count]
    coefficients, _ = least_squares(system, "qr", [count])
    return coefficients[0, 0]


def _released_modes(problem: Problem) -> tuple[Mode, ...]:
    """The release found simple exponents only."""
    found = []
    for corner in wedges(problem):
        of_corner = corner_modes(problem, corner)
        counts = Counter(mode.exponent for mode in of_corner)
        for mode in of_corner:
            mu = mode.exponent
            is_simple = counts[mu] == (2 if mu.imag else 1)
            if is_simple and abs(mu - round(mu.real)) > _APART:
                found.append(mode)
    return most_singular(found)
