"""The resolvent on an interval: a row of patches, each a layer of sines in x, joined at their ends.

A patch is a piece of the strip that stands for the interval, so its functions are evaluated and stored like any other.
On each, u = particular + free · y. Here y holds the values at its two ends, and on a beam the slopes too.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.cutting import Piece, split
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, Array, Operator
from rnn_core.problem.vibration import ShiftedProblem
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.coupling.fronts import System
from rnn_core.solver.patches.local.basis import Basis, Neurons
from rnn_core.solver.patches.local.patch import magnitude
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import Functions, Resolvent, Response, mass_at
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

_BAND = 7.0  # the highest frequency of a neuron, on the patch's own [−1, 1]
_FLANKS = 6.0  # widths of a narrow feature, within which a patch sees it
_ROUNDING = 2e-15
_NEAR_ENDS = np.array([-1.0, 1.0]) * (1 - 1e-8)
_VANISHING = 1e-7  # of the diffusion in a patch's middle: with less near an end, it falls about linearly to 0


class _Segment(NamedTuple):
    """One patch, with the singular value decomposition of its equation's rows over the rows that give y.

    size: how large L makes a wave of size 1 that the patch just resolves.
    scales: of the equation at each point, which make its residual a root mean square in the units of u.
    """

    basis: Basis
    places: Array
    lengths: Array
    size: float
    scales: Array
    equation: Array  # (points, functions)
    values: Array  # (points, functions)
    factors: tuple[Array, Array]
    free: Array  # (functions, entries of y)

    def particular(self, sources: Array) -> Array:
        """The coefficients that solve the equation with y = 0, for weighted `sources` (points, sources)."""
        left, right = self.factors
        return right @ (left[:, : len(sources)] @ sources)


class LineResolvents:
    """As `PlaneResolvents`. A patch has 24 + M/25 neurons, since in one variable rounding tells no more apart."""

    frequency = 5.0
    origin = 0j

    def __init__(self, problem: ShiftedProblem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        count = 24 + settings.m // 25
        in_band, phases = np.random.default_rng(settings.seed % 2**64).random((2, count))
        along_x = _BAND * np.sin(math.pi / 2 * (np.arange(count) + in_band) / count)
        self._neurons = Neurons(np.array([along_x, 0 * along_x]), math.tau * phases)
        self._points = count + 16

    def changed(self, problem: ShiftedProblem, settings: Settings) -> "LineResolvents":
        return LineResolvents(problem, settings)

    def reweighted(self, typical: Functions, size: float) -> None:
        """The joins can all be met exactly, so their weights do not matter."""

    def first_cells(self) -> list[Cell]:
        """Two for each material, split until no narrow feature of a coefficient can hide between its points."""
        layout = self.problem.layout
        narrow = []
        for material in layout.materials:
            for coefficient in material.equation.coefficients.values():
                if getattr(coefficient, "constant", 0) is None:
                    narrow += coefficient.narrow_places(self.problem.domain.box)
        waiting = [half for piece in layout.faces() for half in self.children(_cell(piece))]
        cells = []
        while waiting:
            cell = waiting.pop()
            half = cell.half.real
            hides = any(
                0 < _FLANKS * width < half > abs(x - cell.center.real) - _FLANKS * width for x, _, width in narrow
            )
            if hides and len(parts := self.children(cell)) > 1:
                waiting += parts
            else:
                cells.append(cell)
        return cells

    def children(self, cell: Cell) -> list[Cell]:
        if cell.half.real < 1e-11 * abs(np.array(self.problem.domain.box)).max():
            return [cell]
        return [_cell(piece) for half in split(cell.piece, 0, cell.center.real) for piece in half]

    def on(self, cells: Sequence[Cell]) -> Resolvent:
        cells = sorted(cells, key=lambda cell: cell.center.real)
        return LineResolvent(self.problem, cells, [self._segment(cell) for cell in cells])

    def _segment(self, cell: Cell) -> _Segment:
        pause()
        half = cell.half.real
        nodes, weights = gauss_rule(self._points)
        offsets = (2 * nodes - 1) * half + 0j
        places = cell.center + offsets
        basis = Basis(self._neurons, cell.half)
        material = self.problem.layout.materials[cell.piece.material]
        operator = material.equation.operator_at(places.real, places.imag)
        size = float(np.max(magnitude(operator, cell.half)))
        scales = np.sqrt(weights) / size
        equation, values = basis.rows(offsets, [operator, IDENTITY])
        equation *= scales[:, None]
        slopes = [{(times, 0): (half / _BAND) ** times} for times in range(self.problem.order // 2)]
        # Where the diffusion vanishes at an end, as in Bessel's equation, the equation itself decides u there.
        stiffness = np.broadcast_to(material.equation.stiffness(cell.center.real + _NEAR_ENDS * half, 0.0), 2)
        ends = np.sign(_NEAR_ENDS[stiffness > _VANISHING * material.equation.stiffness(cell.center.real, 0.0)])
        at_ends = np.vstack(basis.rows((ends if len(ends) else np.ones(1)) * half + 0j, slopes))
        left, strengths, right = np.linalg.svd(np.vstack([equation, at_ends]), full_matrices=False)
        kept = strengths > 1e-15 * strengths[0]
        factors = left.T[kept], right[kept].T / strengths[kept]
        free = factors[1] @ factors[0][:, len(equation) :]
        return _Segment(basis, places, 2 * half * weights, size, scales, equation, values, factors, free)


def _cell(piece: Piece) -> Cell:
    half = (piece.high - piece.low) / 2
    return Cell(piece, piece.low + half, half, half.real / half.imag, True)


class LineResolvent:
    """A `Resolvent` on an interval."""

    origin = 0j

    def __init__(self, problem: ShiftedProblem, cells: Sequence[Cell], segments: Sequence[_Segment]) -> None:
        self.cells = cells
        self._problem = problem
        self._segments = segments
        self.places = np.concatenate([segment.places for segment in segments])
        self.materials = np.repeat([cell.piece.material for cell in cells], len(segments[0].places))
        self._mass = mass_at(problem, self.places, self.materials)
        self.weights = self._mass * np.concatenate([segment.lengths for segment in segments])

        last = len(cells) - 1
        self._ties = [self._join(number, number + 1) for number in range(last)]
        self._ties += [self._join(last, 0)] if problem.periodic else [self._end(0, "left"), self._end(last, "right")]
        self._ties += [{number: segment.equation} for number, segment in enumerate(segments)]
        groups = [Rows(list(tie), [rows @ segments[n].free for n, rows in tie.items()]) for tie in self._ties]
        self._system = System(groups, [segment.free.shape[1] for segment in segments], needs_qr=True)
        self._system.solve([np.zeros(len(group.parts[0])) for group in groups])

    def rounding(self, modes: Array) -> Array:
        """How far rounding may move the eigenvalue of each of these normalised modes (places, modes).

        It leaves the same residual on all equal patches, in proportion to the size of L there.
        """
        return _ROUNDING * np.concatenate([segment.size * segment.lengths for segment in self._segments]) @ modes**2

    def _join(self, before: int, after: int) -> dict[int, Array]:
        """The jumps between the right end of one patch and the left end of the next."""
        operators = []
        for number, side in ((before, 1), (after, -1)):
            cell = self.cells[number]
            equation = self._problem.layout.materials[cell.piece.material].equation
            place = np.array([cell.center + side * cell.half.real])
            operators.append(equation.transmitted((1.0, 0.0), 0.0, place.real, place.imag))
        (left, left_sizes), (right, right_sizes) = map(self._traces, (before, after), (1, -1), operators)
        sizes = np.maximum(left_sizes, right_sizes)
        return {before: left / sizes, after: -right / sizes}

    def _end(self, number: int, name: str) -> dict[int, Array]:
        layout = self._problem.layout
        (border,) = [border for border in layout.boundary if border.edge.name == name]
        x, y = border.edge.place(np.array([0.5]))
        operators = [constraint.operator_at(x, y) for constraint in layout.constraints(border, 0.5)]
        if not operators:
            return {number: np.zeros((1, self._segments[number].basis.size))}
        rows, sizes = self._traces(number, -1 if name == "left" else 1, operators)
        if self._problem.order == 2 and (1, 0) in operators[0]:  # a diffusion that vanishes there asks nothing of u′
            cell = self.cells[number]
            stiffness = layout.materials[cell.piece.material].equation.stiffness(cell.center.real, cell.center.imag)
            sizes = np.maximum(sizes, magnitude({(1, 0): stiffness}, cell.half))
        return {number: rows / sizes}

    def _traces(self, number: int, side: int, operators: Sequence[Operator]) -> tuple[Array, Array]:
        """The operators at one end of a patch (operators, functions), and the size of each as a column."""
        half = self.cells[number].half
        rows = np.vstack(self._segments[number].basis.rows(np.array([side * half.real + 0j]), operators))
        return rows, np.array([[max(float(np.max(magnitude(operator, half))), 1e-300)] for operator in operators])

    def respond(self, values: Array, accuracy: float = 0.0) -> Response:
        pause()
        segments = self._segments
        parts = np.split(self._mass[:, None] * values, len(segments))
        sources = [segment.scales[:, None] * part for segment, part in zip(segments, parts, strict=True)]
        particulars = [segment.particular(source) for segment, source in zip(segments, sources, strict=True)]
        given = [0.0] * (len(self._ties) - len(segments)) + sources
        targets: list[Any] = []
        for tie, target in zip(self._ties, given, strict=True):
            targets.append(target - sum(rows @ particulars[number] for number, rows in tie.items()))
        y = self._system.solve_many(targets, accuracy)

        coefficients = []
        for segment, particular, span in zip(segments, particulars, self._system.spans, strict=True):
            coefficients.append(particular + segment.free @ y[span])
        squares = np.zeros((len(segments), values.shape[1]))
        for tie, misfit in zip(self._ties, self._system.residuals(y, targets), strict=True):
            squares[list(tie)] += (misfit**2).sum(axis=0) / len(tie)
        results = np.vstack([segment.values @ own for segment, own in zip(segments, coefficients, strict=True)])
        functions = Functions(self.cells, [segment.basis for segment in segments], coefficients)
        return Response(functions, results, np.sqrt(squares))
