"""The numbers of the lesson on Newton's method: its plain steps on Bratu's problem, −u″ = λ eᵘ."""

from dataclasses import dataclass

import numpy as np

from rnn_core.geometry.shapes import Interval
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.conditions import Dirichlet
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.fit import NetworkFit, features_of
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.least_squares import least_squares
from rnn_core.solver.network.rows import Linearisation
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.newton import Function, first_guess
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings

SETTINGS = Settings("bp", n=64, m=60, rm=16.0, hidden=())
STEPS = 10
X = np.linspace(0.0, 1.0, 101)

_DIVERGED = 50.0  # beyond this size of û, eᵘ is out of all proportion


@dataclass(frozen=True)
class Iteration:
    """iterates: (steps + 1, points), û at `X`, with the guess first. residuals: the root mean square of û″ + λ e^û."""

    iterates: Array
    residuals: list[float]


def bratu(strength: float, guess: float) -> Problem:
    """`strength` is λ. The first guess is a sine arch of this height."""
    return Problem.from_data(
        "-u_xx = λ*exp(u)",
        boundary=Dirichlet(),
        domain=Interval(0, 1),
        parameters={"λ": strength},
        initial=f"{guess:g}*sin(pi*x)",
    )


def plain_steps(problem: Problem) -> Iteration:
    """Gauss–Newton without the damping and the stopping rule of `solve`, so that its failures show too."""
    points = problem.domain.from_xy(X, np.zeros_like(X))
    trial = TrialFunction(KnownTerms(problem), has_lifting=True)
    features = features_of(SETTINGS, problem.domain)
    iterates: list[Function] = [first_guess(problem)]
    while len(iterates) <= STEPS and abs(iterates[-1].apply(IDENTITY, points)).max() < _DIVERGED:
        system = assemble({"bp": [trial]}, features, SETTINGS, Linearisation(iterates[-1]))["bp"]
        coefficients, _ = least_squares(system, SETTINGS.solver, [SETTINGS.m])
        iterates.append(NetworkFit(trial, SETTINGS, coefficients[0, 0], kept=features))

    values = np.array([iterate.apply(IDENTITY, points) for iterate in iterates])
    curvatures = np.array([iterate.apply({(2, 0): 1.0}, points) for iterate in iterates])
    residuals = curvatures + problem.parameters["λ"] * np.exp(np.minimum(values, _DIVERGED))
    return Iteration(values, [rms(residual) for residual in residuals])
