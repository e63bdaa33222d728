"""Telling why a march cannot go on: u blows up, a shock forms, or Newton's method fails."""

import copy
from typing import NamedTuple

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.newton import NoSolutionError
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.slab import Frame, Slab

_STEEPENING = 12.0  # a shock is taken as certain once the time to its forming has fallen this many times
_IMMINENT = 0.06  # and is this share of the time so far
_GROWN = 4.0
_EXPLOSIVE = 1e8  # |u| blows up once it grows e-fold this many times faster than time has passed


class _Record(NamedTuple):
    """The end of one slab. `crossing` is the time in which the characteristics would first meet, at `crossing_x`."""

    time: float
    duration: float
    largest: float
    largest_x: float
    rate: float
    crossing: float
    crossing_x: float
    speed: float


class Watch:
    """Follows the slabs of a march. A linear equation's solution never breaks down, unless it overflows."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        problem = outline.problem
        self._is_hyperbolic = problem.order == problem.time_order and not problem.equation.is_linear
        self._records: list[_Record] = []

    def may_shock(self, slab: Slab) -> bool:
        """Whether waves move at a speed that depends on u, with no higher derivative to smooth them."""
        if not self._is_hyperbolic:
            return False
        x, derivatives = self._at_end(slab)
        shifted = {order: 1.1 * values + 0.1 for order, values in derivatives.items()}
        return not np.allclose(self._speeds(slab, x, derivatives), self._speeds(slab, x, shifted), 1e-9, 0, True)

    def refuse_initial_jumps(self) -> None:
        """For an equation that `may_shock`: without viscosity, nothing says whether a jump runs on or fans out."""
        outline = self._outline
        frame = Frame(outline.first_cuts)
        values = outline.initial(frame, np.linspace(-1, 1, 9))[0]
        jumps = abs(values[:, -1] - np.roll(values[:, 0], -1))[: None if outline.is_periodic else -1]
        if jumps.size and jumps.max() > 1e-2 * np.ptp(values) + 1e-12 * abs(values).max():
            raise self._shock(0.0, frame.cuts[jumps.argmax() + 1])

    def branch(self) -> "Watch":
        """A watch that goes on from here by itself."""
        other = copy.copy(self)
        other._records = list(self._records)
        return other

    @property
    def rate(self) -> float:
        """The relative growth of the largest |u| in a unit of time, over the last slab."""
        return self._records[-1].rate

    def suspects_blow_up(self) -> bool:
        """Whether |u| grows at a relative rate that is itself rising fast."""
        rates = [record.rate for record in self._records[-4:]]
        if self._outline.problem.is_linear or len(rates) < 4:
            return False
        return min(rates) > 0 and rates[-1] > 2 * rates[0] and rates[-1] * self._records[-1].time > 2

    def follow(self, slab: Slab, elapsed: float) -> None:
        """Take note of a slab that starts so long after an epoch. Raise NoSolutionError if u is breaking down."""
        frame = slab.frame
        ends = abs(slab.coefficients @ slab.element.on_end((0, 0)).T).ravel() + 1e-300
        peak = ends.argmax()
        crossing = self._crossing(slab) if self._is_hyperbolic else (np.inf, 0.0, 0.0)
        place = frame.x(slab.element.start_s).ravel()[peak]
        rate = (np.log(ends[peak]) - np.log(self._records[-1].largest)) / frame.duration if self._records else 0.0
        self._records.append(_Record(frame.start + frame.duration, frame.duration, ends[peak], place, rate, *crossing))
        if rate * elapsed > _EXPLOSIVE and self.is_blowing_up():
            raise self._blow_up()
        if ends[peak] > 1e140:
            raise NoSolutionError(
                f"The solution grows beyond 1e140 by t = {self._records[-1].time:.4g}, and would overflow. "
                "Lower until, or check the signs in the equation."
            )
        self._check_for_shock()

    def _check_for_shock(self) -> None:
        """Before a shock the time to the crossing falls linearly to 0, which gives the time at which it forms."""
        records = self._records
        last = records[-1]
        if len(records) < 3 or not last.crossing < records[-2].crossing < records[-3].crossing:
            return
        earlier = [record for record in records if 1.5 * last.crossing < record.crossing < np.inf]
        if not earlier:
            return
        before = earlier[-1]
        left = last.crossing * (last.time - before.time) / (before.crossing - last.crossing)
        longest = max(earlier[0].crossing + earlier[0].time, *(record.crossing for record in earlier))
        is_certain = longest > _STEEPENING * last.crossing and left < _IMMINENT * last.time
        if is_certain and last.time + left <= 1.0001 * self._outline.epochs[-1]:
            # Under second order, waves run both ways at this speed. The front's own path tells which way.
            speed = last.speed
            if self._outline.problem.order == 2:
                speed = np.copysign(speed, last.crossing_x - records[-2].crossing_x)
            raise self._shock(last.time + left, last.crossing_x + speed * left)

    def _shock(self, time: float, place: float) -> NoSolutionError:
        outline = self._outline
        if outline.is_periodic and not outline.left <= place <= outline.right:
            place = outline.left + (place - outline.left) % outline.length
        return NoSolutionError(
            f"A shock forms at about t = {time:.3g}, near x = {self._rounded(place)}: u jumps there, and the equation "
            "has no viscosity to say how it goes on. Add a term such as nu u_xx"
            + (", or end before that time." if time else ", or smooth the initial and edge data.")
        )

    def failure(self, last_try: Slab, place: float, time: float) -> NoSolutionError:
        """The error for a slab that no patches resolve, however small. `place` is where it is worst."""
        if self._records and self.is_blowing_up():
            return self._blow_up()
        if self.may_shock(last_try):
            return self._shock(time, place)
        return NoSolutionError(
            f"No solution was found beyond t = {time:.6g}: near x = {self._rounded(place)} Newton's method does not "
            "converge, however short the step. A derivative of u may become infinite there, a term may have no value "
            "for this u, or the equation may be ill posed."
        )

    def _blow_up(self) -> NoSolutionError:
        last = self._records[-1]
        return NoSolutionError(
            f"The solution blows up at t = {last.time:.4g}, near x = {self._rounded(last.largest_x)}: |u| has reached "
            f"{last.largest:.1e} and grows without bound. Give an until below that time."
        )

    def is_blowing_up(self) -> bool:
        """Whether |u| has gone on growing by much, while the slabs shrank ten thousandfold."""
        last = self._records[-1]
        earlier = [record for record in self._records if record.duration > 1e4 * last.duration]
        if not earlier:
            return False
        has_grown = last.largest > _GROWN * min(record.largest for record in self._records)
        return has_grown and last.largest > 1.2 * earlier[-1].largest

    def _rounded(self, place: float) -> str:
        """To about a thousandth of the interval."""
        return f"{round(place, 3 - int(np.floor(np.log10(2 * self._outline.length)))) + 0.0:g}"

    def _at_end(self, slab: Slab) -> tuple[Array, dict]:
        orders = {order for interior in self._outline.interiors for order in interior.orders}
        derivatives = {}
        for order in orders:
            derivatives[order] = (slab.coefficients @ slab.element.on_end(order).T / slab.frame.units(order)).ravel()
        return slab.frame.x(slab.element.start_s).ravel(), derivatives

    @np.errstate(all="ignore")
    def _speeds(self, slab: Slab, x: Array, derivatives: dict) -> Array:
        """c in u_t + c u_x, or in u_tt − c² u_xx, from the equation linearised about these derivatives."""
        order = self._outline.problem.order
        time = np.array(slab.frame.start + slab.frame.duration)
        materials = self._outline.materials(slab.frame, slab.element.start_s, np.ones(len(slab.element.start_s)))
        materials = np.broadcast_to(materials, (len(slab.frame), len(slab.element.start_s))).ravel()
        ratios = np.zeros(len(x))
        for index in np.unique(materials):
            operator, _ = self._outline.interiors[index].linearised(x, time, derivatives)
            ratio = np.divide(operator.get((order, 0), 0.0), operator.get((0, order), 0.0))
            ratios = np.where(materials == index, ratio, ratios)
        return ratios if order == 1 else np.sqrt(abs(ratios))

    def _crossing(self, slab: Slab) -> tuple[float, float, float]:
        """1 / max(−∂c/∂x), with its place and c there. Only the change of c that comes from u counts."""
        x, derivatives = self._at_end(slab)
        own = self._speeds(slab, x, derivatives)
        of_next = self._speeds(slab, x, {order: np.roll(values, -1) for order, values in derivatives.items()})
        rates = ((own - of_next)[:-1] / np.diff(x)).copy()
        rates[len(slab.element.start_s) - 1 :: len(slab.element.start_s)] = 0.0  # across the cuts
        rates = np.nan_to_num(rates if self._outline.problem.order == 1 else abs(rates), nan=0.0, posinf=0.0)
        worst = int(rates.argmax())
        crossing = 1 / rates[worst] if rates[worst] > 0 else np.inf
        return crossing, float(x[worst : worst + 2].mean()), float((own + of_next)[worst] / 2)
