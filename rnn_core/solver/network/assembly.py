"""The least-squares system of each method. A method is a choice of blocks and of their weights.

method    blocks                weight of a row with derivatives of order k
rnn       interior, boundary    1
scaling   interior, boundary    hᵏ, for the mesh size h
bp        interior              1
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from rnn_core.problem.checks import finite
from rnn_core.problem.errors import InputError
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import IDENTITY, Array, Operator, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.features import Network
from rnn_core.solver.network import points as collocation
from rnn_core.solver.network.trial import Trial
from rnn_core.solver.settings import Settings

MAX_ENTRIES = 250_000_000  # 2 GB


@dataclass(frozen=True)
class Block:
    """The equations operator(network) = target at some points. Arrays hold a value a point."""

    points: Points
    operator: Operator
    target: Array
    given: Array  # the size of the data, which stays when û's known parts leave only rounding as the target
    weight: Array  # of the point set: its mean square is 1
    order: Any
    alpha: Any = 0.0

    def scaled(self, h: float) -> Array:
        """Weights that give every row the units of u, for a length h."""
        return self.weight / (h**-self.order + self.alpha)


@dataclass(frozen=True)
class System:
    """`columns[j, :rows]` is column j of the weighted matrix, and the last is the right-hand side.

    Corner modes come first, so that the leading columns are the system of each smaller M.
    This is LAPACK's layout, with room after each column for the damping rows, so it is factored where it lies.
    """

    columns: torch.Tensor
    rows: int
    size: float  # the norm that a residual is relative to


def entries(problem: Problem, settings: Settings) -> int:
    """About how many numbers the matrix holds, found without allocating anything."""
    boundary = collocation.boundary_count(problem.domain, settings.n) * problem.order // 2
    return (collocation.interior_count(problem.domain, settings.n) + boundary + settings.m) * (settings.m + 1)


def check_size(problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
    # Each point also holds its coordinates and the operator's coefficients.
    needed = max(entries(problem, settings), 100 * collocation.interior_count(problem.domain, settings.n))
    if needed > limit:
        raise InputError(
            f"N = {settings.n} with M = {settings.m} needs {needed / 1e6:,.1f} million matrix entries on this domain. "
            f"The limit is {limit / 1e6:,.1f} million: lower N or M."
        )


def interior_points(problem: Problem, kind: str, n: int, seed: int) -> tuple[Points, Array]:
    """The interior points and their rows' weights."""
    points, share = collocation.interior(problem.domain, kind, n, seed)
    return points, _weight(points.flat(share * influence(problem, points) if kind == "gauss" else share))


def influence(problem: Problem, points: Points) -> Array:
    """A residual near the boundary moves the solution little. Near a corner it is large, and would rule the fit."""
    return collocation.depth(problem.domain, points) ** (problem.order // 2 + 1)


def interior_blocks(trials: Sequence[Trial], points: Points, weight: Array) -> list[Block]:
    """The equation's block for each trial form."""
    problem = trials[0].problem
    operator = problem.interior.operator
    source = finite(problem.interior.values(points.x, points.y)[0], points, "The source f")
    blocks = []
    for trial in trials:
        lifted, lifting = trial.lifted([operator, IDENTITY], points)
        target = source - finite(lifted, points, "The boundary data's derivative, which RNN-BP needs,")
        given = abs(source) + points.flat(abs(lifting)) / problem.domain.width**problem.order
        blocks.append(Block(points, trial.on_network(operator, points), target, given, weight, problem.order))
    return blocks


def boundary_block(trial: Trial, kind: str, n: int, seed: int) -> Block:
    """The rows of all edges as one block. The operator's coefficients tell the rows apart."""
    problem = trial.problem
    pieces = []
    for index, edge in enumerate(collocation.boundary(problem.domain, kind, n, seed)):
        points, what = edge.points, f"The boundary data ({problem.domain.edges[index].name})"
        rows = problem.conditions[index].rows(edge.normal)
        for row, (data,) in zip(rows, trial.edge_data(index, points, edge.normal, [IDENTITY]), strict=True):
            operator = row.operator_at(points.x, points.y)
            alpha = 0.0 if row.alpha is None else abs(finite(operator[0, 0], points, what))
            data = finite(data, points, what)
            target = data - trial.lifted([operator], points)[0]
            columns = (points.x, points.y, points.s, points.t, target, data, edge.share, order_of(operator), alpha)
            pieces.append((points, trial.on_network(operator, points), [points.flat(v) for v in columns]))
    x, y, s, t, target, given, share, order, alpha = np.hstack([columns for _, _, columns in pieces])
    orders = sorted({order for _, operator, _ in pieces for order in operator})
    operator = {o: np.concatenate([points.flat(part.get(o, 0.0)) for points, part, _ in pieces]) for o in orders}
    return Block(Points(x, y, s, t), operator, target, given, _weight(share), order, alpha)


def assemble(trials: dict[str, Trial], network: Network, settings: Settings) -> dict[str, System]:
    """The system of each method in `trials`. Methods that share a trial form share its rows; all share the features."""
    forms = list(dict.fromkeys(trials.values()))
    problem, where = forms[0].problem, (settings.points, settings.n, settings.seed)
    interior = dict(zip(forms, interior_blocks(forms, *interior_points(problem, *where)), strict=True))
    boundary = {form: boundary_block(form, *where) for form in forms if form.lifting is None}
    h = collocation.spacing(problem.domain, settings.n)
    systems, weights = {}, {}
    for method, form in trials.items():
        blocks = [group[form] for group in (interior, boundary) if form in group]
        weight = np.concatenate([block.scaled(h) if method == "scaling" else block.weight for block in blocks])
        systems[method], weights[method] = _without_neurons(form, blocks, weight, settings.m), torch.from_numpy(weight)
    start = 0
    for group in (interior, boundary):
        if group:
            points = next(iter(group.values())).points
            for part, rows in network.rows(points, [block.operator for block in group.values()]):
                place, by_form = slice(start + part.start, start + part.stop), dict(zip(group, rows, strict=True))
                for method, form in trials.items():
                    if form in by_form:
                        neurons = systems[method].columns[len(form.modes) : -1, place]
                        torch.mul(by_form[form], weights[method][place], out=neurons)
            start += points.size
    return systems


def _without_neurons(trial: Trial, blocks: Sequence[Block], weight: Array, m: int) -> System:
    """A system with its right-hand side and corner modes in place, and room for M neurons."""
    rows, modes = len(weight), len(trial.modes)
    columns = _aligned(modes + m + 1, rows + modes + m)
    columns[-1, :rows] = target = np.concatenate([block.target for block in blocks]) * weight
    if modes:  # they solve the equation, so only their boundary rows are not zero
        inner, edges = blocks[0].points.size, blocks[1]
        columns[:modes, :inner] = 0
        columns[:modes, inner:rows] = trial.on_modes(edges.operator, edges.points) * weight[inner:]
    given = np.concatenate([block.given for block in blocks]) * weight
    return System(torch.from_numpy(columns), rows, max(math.sqrt(v @ v) for v in (target, given)))


def _aligned(rows: int, columns: int) -> Array:
    """An empty array that starts on a cache line, since LAPACK's rounding may depend on where it starts.

    NumPy allocates it because, unlike torch, it asks for huge pages, which are much faster to fill.
    """
    room = np.empty(rows * columns + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + rows * columns].reshape(rows, columns)


def _weight(share: Array) -> Array:
    return np.sqrt(share * (len(share) / share.sum()))
