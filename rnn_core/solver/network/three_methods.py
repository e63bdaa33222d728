"""RNN, RNN-Scaling and RNN-BP. The numbers are those of the equations in Zhou and Sheng, arXiv:2407.18457.

To solve L u = f in Ω with C u = g on its boundary, take M neurons φⱼ whose weights are random and fixed. The ansatz
û is linear in the coefficients wⱼ, so asking it to meet the equations at collocation points is a least-squares problem.

RNN, (2)
    û = Σ wⱼ φⱼ, with the rows    Σ wⱼ Lφⱼ(xᵢ) = f(xᵢ)    at the interior points,
                                  Σ wⱼ Cφⱼ(xᵢ) = g(xᵢ)    at the boundary points.

RNN-Scaling, (3) and (9)
    The same rows, each times hᵏ if it holds derivatives of order k. On the unit square the mesh size h is 1/N. Every
    row then has the units of u, and the interior rows no longer outweigh those of the boundary.

RNN-BP, (4) and (5), or (10) and (11) for a plate
    û = B Σ wⱼ φⱼ + g_D. The *bubble* B vanishes on the boundary, and the *lifting* g_D has the boundary data, so û
    meets the conditions for every w. Only the interior rows remain:    Σ wⱼ L(Bφⱼ)(xᵢ) = f(xᵢ) − L g_D(xᵢ).

We add two things to û, for singular solutions: terms S that are known beforehand, which move to the right side, and
modes ψₖ with coefficients of their own. The paper's examples need neither. docs/numpy.md has it all in plain NumPy.

Functions here take several problems that differ in data alone. They share the matrix, and each has its own right side.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.checks import finite
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.blocks import Block, Boundary, finite_source
from rnn_core.solver.network.sizes import boundary_n
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.settings import Settings


@dataclass(frozen=True)
class Equations:
    """The collocation equations before any weights: operators at points on the left, and numbers on the right.

    trial: the first problem's ansatz. The others have the same bubble and modes.
    blocks: the interior rows, and then the boundary rows if there are any.
    sides: (problems, rows), the right sides.
    given: (problems, rows), the size of the data, to which the residual is relative. The right side will not do for
        that, since a lifting may leave nothing of it but rounding.
    """

    trial: TrialFunction
    blocks: tuple[Block, ...]
    sides: Array
    given: Array


def rows_of(settings: Settings) -> str:
    """Which of the three systems a run builds: "rnn", "scaling" or "bp". A user's features may take any of them."""
    rows = method_of(settings.method).rows
    assert rows is not None
    return rows


def with_boundary_rows(trials: Sequence[TrialFunction], interior: Block, settings: Settings) -> Equations:
    """RNN and RNN-Scaling, (2): L Σ wⱼ φⱼ = f − L S inside, and C Σ wⱼ φⱼ = g − C S on the boundary."""
    problem = trials[0].problem
    boundary = Boundary(problem, settings.points, boundary_n(problem, settings), settings.seed)
    sources, inside = _sources(trials, interior)
    on_edges = np.array([boundary.data_left(trial.known) for trial in trials])
    return Equations(
        trials[0],
        blocks=(interior, boundary.block),
        sides=np.hstack([inside, on_edges]),
        given=np.hstack([sources, on_edges]),
    )


def with_boundary_processing(trials: Sequence[TrialFunction], interior: Block) -> Equations:
    """RNN-BP, (5) and (11): L (B Σ wⱼ φⱼ) = f − L S − L g_D inside."""
    points = interior.points
    problem = trials[0].problem
    sources, sides = _sources(trials, interior)
    given = abs(sources)
    as_a_source = plain_equation(problem).stiffness(points.x, points.y) / problem.domain.width**problem.order
    for index, trial in enumerate(trials):
        source_of_lifting, lifting = trial.on_lifting([interior.operator, IDENTITY], points)
        sides[index] -= finite(source_of_lifting, points, "The boundary data's derivative, which RNN-BP needs,")
        given[index] += points.flat(abs(lifting) * as_a_source)
    return Equations(trials[0], (interior,), sides, given)


def row_weights(equations: Equations, rows: str, settings: Settings) -> Array:
    """(rows,): 1 for RNN and RNN-BP, and hᵏ for RNN-Scaling, (3) and (9). A block's own weight is 1 in the paper."""
    if rows == "scaling":
        h = equations.trial.problem.domain.mesh_size(settings.n)
        weights = np.concatenate([block.scaled(h) for block in equations.blocks])
    else:
        weights = np.concatenate([block.weight for block in equations.blocks])
    interior_rows = equations.blocks[0].points.size
    weights[interior_rows:] *= settings.boundary_weight
    return weights


def _sources(trials: Sequence[TrialFunction], interior: Block) -> tuple[Array, Array]:
    """f and f − L S, each (problems, interior points)."""
    points = interior.points
    sources = np.array([finite_source(trial.problem, points) for trial in trials])
    return sources, sources - [points.flat(trial.known.source(interior.operator, points)) for trial in trials]
