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

The same three systems serve on an interval over time, which is a rectangle with data on three sides, and for each step
of Gauss–Newton, in which L and C are linearised at the last û.

Functions here take several problems that differ in data alone. They share the matrix, and each has its own right side.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.checks import finite
from rnn_core.problem.kinds import Kind
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.blocks import Block, Boundary, finite_source, interior_block
from rnn_core.solver.network.rows import Linearisation, block_of, collocation_rows, fixing_the_level
from rnn_core.solver.network.sizes import boundary_n
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.newton import first_guess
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


def equations_of(
    trials: Mapping[str, Sequence[TrialFunction]], settings: Settings, about: Linearisation | None = None
) -> dict[str, Equations]:
    """The equations of each method. RNN and RNN-Scaling have the same ones, and differ in their weights alone."""
    by_lifting = {functions[0].has_lifting: functions for functions in trials.values()}
    problem = next(iter(trials.values()))[0].problem
    found = {}
    if problem.kind is Kind.RELEASED:
        interior = interior_block(problem, settings.points, settings.n, settings.seed)
        if True in by_lifting:
            found[True] = with_boundary_processing(by_lifting[True], interior)
        if False in by_lifting:
            found[False] = with_boundary_rows(by_lifting[False], interior, settings)
    else:
        for has_lifting, functions in by_lifting.items():
            found[has_lifting] = linearised_at(about or Linearisation(first_guess(problem)), functions, settings)
    return {rows: found[functions[0].has_lifting] for rows, functions in trials.items()}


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
        source_of_lifting, lifting = _on_lifting(trial, interior)
        sides[index] -= source_of_lifting
        given[index] += abs(lifting) * points.flat(as_a_source)
    return Equations(trials[0], (interior,), sides, given)


def linearised_at(about: Linearisation, trials: Sequence[TrialFunction], settings: Settings) -> Equations:
    """Any of the three on a problem beyond the paper's: J (B Σ wⱼ φⱼ) = J û − F(û) − J g_D, for each constraint F = 0.

    J is the derivative of F at the iterate û. For a linear constraint that is just L (B Σ wⱼ φⱼ) = f − L g_D.
    """
    sides, given = [], []
    for trial in trials:
        problem = trial.problem
        all_rows = collocation_rows(problem, settings.points, settings.n, settings.seed, trial.has_lifting)
        blocks, own_sides, own_given = [], [], []
        for rows in all_rows + fixing_the_level(problem):
            block, data = block_of(problem, rows, about)
            on_lifting, lifting = _on_lifting(trial, block)
            blocks.append(block)
            own_sides.append(data - on_lifting)
            own_given.append(abs(data) + abs(lifting) / block.scaled(problem.domain.width).max())
        sides.append(np.concatenate(own_sides))
        given.append(np.concatenate(own_given))
    return Equations(trials[0], tuple(blocks), np.array(sides), np.array(given))


def _on_lifting(trial: TrialFunction, block: Block) -> tuple[Array, Array]:
    """The block's rows applied to g_D, and g_D itself, each (points,)."""
    applied, lifting = trial.on_lifting([block.operator, IDENTITY], block.points)
    applied = finite(applied, block.points, "The boundary data's derivative, which RNN-BP needs,")
    if block.opposite:
        applied -= _on_lifting(trial, block.opposite)[0]
    return applied, block.points.flat(lifting)


def row_weights(equations: Equations, rows: str, settings: Settings) -> Array:
    """(rows,): 1 for RNN and RNN-BP, and hᵏ for RNN-Scaling, (3) and (9). A block's own weight is 1 in the paper.

    RNN-BP cannot build in periodic edges. Where it has their rows, it weights all as RNN-Scaling does.
    """
    if rows == "scaling" or (rows == "bp" and len(equations.blocks) > 1):
        h = equations.trial.problem.domain.mesh_size(settings.n)
        weights = np.concatenate([block.scaled(h) for block in equations.blocks])
    else:
        weights = np.concatenate([block.weight for block in equations.blocks])
    if rows != "bp":
        weights[equations.blocks[0].points.size :] *= settings.boundary_weight
    return weights


def _sources(trials: Sequence[TrialFunction], interior: Block) -> tuple[Array, Array]:
    """f and f − L S, each (problems, interior points)."""
    points = interior.points
    sources = np.array([finite_source(trial.problem, points) for trial in trials])
    return sources, sources - [points.flat(trial.known.source(interior.operator, points)) for trial in trials]
