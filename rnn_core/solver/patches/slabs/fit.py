"""The fitted function of RNN-Patches on an interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.local.basis import Neurons
from rnn_core.solver.patches.slabs.slab import Slab
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings
from rnn_core.solver.stored import Record, array_of, storable, within

_CHUNK = 1024  # points whose rows are held at once


@storable("slabs")
@dataclass(frozen=True, eq=False)
class SlabFit:
    """û = the neurons on the patch that holds the point, times that patch's row of `table`.

    At a time between two slabs û is that of the earlier, and so at t = 0 it is the initial data, jumps and all.

    times: (slabs, 2), the start and the duration of each. A steady problem has one slab, of duration 0.
    counts: the patches in each slab.
    spans: (patches, 2), the left and the right end of each, slab by slab.
    tolerance: the one that was met, which a limit may have raised above that of the settings.
    magnification: how many times a steady problem near resonance magnifies the rounding of its coefficients.
    """

    problem: Problem
    neurons: Neurons
    times: Array
    counts: Any
    spans: Array
    table: Array
    points_a_side: int
    tolerance: float
    jump: float
    magnification: float = 0.0

    @classmethod
    def of(
        cls, problem: Problem, slabs: Sequence[Slab], tolerance: float, jump: float = 0.0, magnification: float = 0.0
    ) -> "SlabFit":
        frames = [slab.frame for slab in slabs]
        return cls(
            problem=problem,
            neurons=slabs[0].element.neurons,
            times=np.array([(frame.start, frame.duration) for frame in frames]),
            counts=np.array([len(frame) for frame in frames], dtype=np.int64),
            spans=np.vstack([np.column_stack([frame.cuts[:-1], frame.cuts[1:]]) for frame in frames]),
            table=np.vstack([slab.coefficients for slab in slabs]),
            points_a_side=len(slabs[0].element.along_s[0]),
            tolerance=tolerance,
            jump=jump,
            magnification=magnification,
        )

    def stored(self) -> Record:
        return {
            "weights": self.neurons.weights,
            "biases": self.neurons.biases,
            "times": self.times,
            "counts": self.counts,
            "spans": self.spans,
            "coefficients": self.table,
            "points_a_side": self.points_a_side,
            "tolerance": self.tolerance,
            "jump": self.jump,
            "magnification": self.magnification,
        }

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "SlabFit":
        biases = array_of(record["biases"], float, None)
        neurons = Neurons(array_of(record["weights"], float, 2, len(biases)), biases)
        counts = within(array_of(record["counts"], np.int64, None), 1, np.inf)
        patches = within(int(counts.sum()), 1, np.inf)
        return cls(
            problem=problem,
            neurons=neurons,
            times=array_of(record["times"], float, len(counts), 2),
            counts=counts,
            spans=array_of(record["spans"], float, patches, 2),
            table=array_of(record["coefficients"], float, patches, neurons.size),
            points_a_side=within(int(record["points_a_side"]), 1, 1000),
            tolerance=float(record["tolerance"]),
            jump=float(record["jump"]),
            magnification=float(record["magnification"]),
        )

    @property
    def coefficients(self) -> Array:
        return self.table.reshape(-1)

    @property
    def unknowns(self) -> int:
        return self.table.size

    @property
    def boxes(self) -> Array:
        """A steady problem's patches reach across the whole strip."""
        bounds = np.append(self.times[:, 0], self.problem.domain.box[1][1])
        return np.column_stack([self.spans, np.repeat(bounds[:-1], self.counts), np.repeat(bounds[1:], self.counts)])

    def jumps(self) -> float:
        return self.jump

    def gauss_points(self, count: int) -> tuple[Points, Array]:
        """`count` Gauss points a direction in each patch, and the area that each stands for. If steady, on a line."""
        in_x, x_weights = gauss_rule(count)
        in_t, t_weights = gauss_rule(1 if self.problem.until is None else count)
        x0, x1, t0, t1 = self.boxes.T[:, :, None, None]
        x, t = np.broadcast_arrays(x0 + (x1 - x0) * in_x[:, None], t0 + (t1 - t0) * in_t)
        areas = (x1 - x0) * (t1 - t0) * np.outer(x_weights, t_weights)
        return self.problem.domain.from_xy(x.ravel(), t.ravel()), areas.ravel()

    def fitted_points(self) -> list[Points]:
        """Those of the equation, and points of about their density on the ends and at t = 0."""
        domain = self.problem.domain
        inside, _ = self.gauss_points(self.points_a_side)
        times = np.unique(inside.y)
        x = [np.full(len(times), end) for end in domain.box[0]]
        t = [times, times]
        if self.problem.until is not None:
            x.append(np.unique(inside.x[inside.y == times[0]]))
            t.append(np.zeros(len(x[-1])))
        return [inside, domain.from_xy(np.concatenate(x), np.concatenate(t))]

    def apply(self, operator: Operator, points: Points) -> Array:
        x, t = points.flat(points.x), points.flat(points.y)
        is_steady = self.problem.until is None
        flat = {order: points.flat(c) for order, c in operator.items() if not (is_steady and order[1])}
        if not flat:
            return np.zeros(len(x))
        if is_steady and points.x.size < points.size and not any(map(np.ndim, operator.values())):
            line = points.x.ravel()  # a grid repeats one line
            values = self.apply(operator, self.problem.domain.from_xy(line, np.zeros(len(line))))
            return points.flat(values.reshape(points.x.shape))
        result = np.empty(len(x))
        for first in range(0, len(x), _CHUNK):
            pause()
            part = slice(first, first + _CHUNK)
            result[part] = self._applied({order: c[part] for order, c in flat.items()}, x[part], t[part])
        if max(j for _, j in flat) < self.problem.time_order and (at_start := t <= 0).any():
            given = self._initially({order: c[at_start] for order, c in flat.items()}, x[at_start])
            result[at_start] = np.where(np.isfinite(given), given, result[at_start])
        return result

    def _applied(self, operator: Operator, x: Array, t: Array) -> Array:
        slabs = np.clip(np.searchsorted(self.times[:, 0], t) - 1, 0, len(self.times) - 1)
        patches = self._patches_at(slabs, x, t)
        lefts, rights = self.spans[patches].T
        starts, durations = self.times[slabs].T
        half_x = (rights - lefts) / 2
        half_t = np.where(durations > 0, durations / 2, np.inf)
        r = np.where(durations > 0, np.clip((t - starts) / half_t - 1, -1, 1), 0.0)
        rows = np.empty((1, len(x), self.neurons.size))
        in_frame = {(i, j): c / (half_x**i * half_t**j) for (i, j), c in operator.items()}
        self.neurons.fill(rows, np.column_stack([(x - lefts) / half_x - 1, r]), [in_frame])
        return np.einsum("pf,pf->p", rows[0], self.table[patches])

    def _patches_at(self, slabs: Any, x: Array, t: Array) -> Any:
        """By bisection in each point's own slab. A point between two materials gets the one that the layout gives."""
        low = self._firsts[slabs]
        last = high = low + self.counts[slabs] - 1
        while (low < high).any():
            middle = (low + high) // 2
            is_beyond = (x > self.spans[middle, 1]) & (low < high)
            low, high = np.where(is_beyond, middle + 1, low), np.where(is_beyond, high, middle)
        layout, domain = self.problem.layout, self.problem.domain
        if layout.interfaces and (on_cut := (x == self.spans[low, 1]) & (low < last)).any():
            own = layout.material_at(domain.from_xy(x[on_cut], t[on_cut]))
            on_left = layout.material_at(domain.from_xy(self.spans[low[on_cut]].mean(axis=1), t[on_cut]))
            low[on_cut] += own != on_left
        return low

    @cached
    def _firsts(self) -> Any:
        return np.cumsum(self.counts) - self.counts

    @np.errstate(all="ignore")
    def _initially(self, operator: Operator, x: Array) -> Array:
        total = np.zeros(len(x))
        for (i, j), c in operator.items():
            total += c * self.problem.initial[j].derivatives(x, np.zeros(1), [(i, 0)])[i, 0]
        return total
