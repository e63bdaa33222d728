"""The fitted function over time: û(x, y, t) = level + Σⱼ cⱼ(t) φⱼ(x, y), with all φⱼ on one set of patches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import whole
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array, Operator, apply
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.times import checked_time
from rnn_core.solver.evolution.instants import body_of
from rnn_core.solver.evolution.motion import Motion
from rnn_core.solver.evolution.timeline import Weights
from rnn_core.solver.norms import rms
from rnn_core.solver.patches.fit import LocalFit, PatchFit, apply_together
from rnn_core.solver.patches.stored import in_groups
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.stored import Record, array_of, storable

MOST_IN_TIME = 2  # derivatives
EARLIEST = 0.01  # of until: the time from which the tolerance and the estimate hold
_BATCH = 128  # frames whose coefficients are held at once


@storable("frame")
@dataclass(frozen=True, eq=False)
class Frame(PatchFit):
    """û at one `time` of the fit `whole`, or its derivative of order `dt` in time.

    At t = 0 it is the initial data as it was given, which the patches need not be able to hold.
    """

    whole: "EvolutionFit" = field(kw_only=True)
    time: float = field(kw_only=True)
    dt: int = field(kw_only=True)
    reel: "_Reel" = field(kw_only=True)

    @property
    def is_given(self) -> bool:
        return self.time == 0 and self.dt < self.whole.stated.time_order

    def apply(self, operator: Operator, points: Points) -> Array:
        if not self.is_given:
            return self.reel.apply(self, operator, points)
        derivatives = self.whole.stated.initial[self.dt].derivatives(points.x, points.y, operator)
        with np.errstate(all="ignore"):
            return points.flat(apply(operator, derivatives)).copy()

    def inertia(self, mass: Array, points: Points) -> Array:
        """The equation's terms with derivatives in time, where the mass has these values."""
        stated = self.whole.stated
        terms = mass * self.whole.at_time(self.time, stated.time_order).apply(IDENTITY, points)
        if stated.damping is not None:
            terms += self.whole.at_time(self.time, 1).apply({(0, 0): stated.damping(points.x, points.y)}, points)
        return terms

    def stored(self) -> Record:
        return self.whole.stored() | {"time": self.time}

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "Frame":
        """`problem` is the one over time."""
        return EvolutionFit.restored(record, problem, settings).at_time(float(record["time"]))


class _Reel:
    """Frames that were made together. What two of them are asked is worked out for all, at little further cost."""

    def __init__(self) -> None:
        self.fits: dict[float, PatchFit] = {}  # by time
        self._asked: set[int] = set()
        self._answers: dict[int, dict[float, Array]] = {}

    def apply(self, frame: Frame, operator: Operator, points: Points) -> Array:
        if len(self.fits) > 2:
            arrays = (points.x, points.y, *operator.values())
            question = hash((points.shape, *operator, *(np.asarray(each).tobytes() for each in arrays)))
            if question in self._asked and question not in self._answers:
                values = apply_together(list(self.fits.values()), operator, points)
                self._answers[question] = dict(zip(self.fits, values, strict=True))
            self._asked.add(question)
            if question in self._answers:
                return self._answers[question][frame.time].copy()
        return apply_together([frame], operator, points)[0]


@storable("evolution")
@dataclass(frozen=True, eq=False)
class EvolutionFit(PatchFit):
    """As a `PatchFit` it is û at t = until. Its `problem` is the body that `body_of` makes of the `stated` one.

    functions: for each patch, the coefficients (basis functions, functions) of the φⱼ.
    motion: gives the cⱼ(t).
    times, breaks: those of the data's `Timeline`.
    change: how much û changed, relative to its size, with the last functions that were added.
    """

    stated: Problem = field(kw_only=True)
    settings: Settings = field(kw_only=True)
    functions: Sequence[Array] = field(kw_only=True)
    motion: Motion = field(kw_only=True)
    times: Array = field(kw_only=True)
    breaks: Array = field(kw_only=True)
    change: float = field(kw_only=True)

    @property
    def until(self) -> float:
        return float(self.motion.weights.ends[-1])

    def at_time(self, time: float, dt: int = 0) -> Frame:
        return self.at_times([time], dt)[0]

    def at_times(self, times: Any, dt: int = 0) -> list[Frame]:
        """Frames that share the work of evaluation."""
        dt = whole("dt, in the plane,", dt, 0, MOST_IN_TIME)
        times = np.array([checked_time(self.stated, time) for time in times])
        amplitudes = self.motion.amplitudes(times, dt)
        by_patch = [amplitudes.T @ own.T for own in self.functions]
        parts = {part.name: getattr(self, part.name) for part in fields(PatchFit)}
        if dt:
            parts |= {"offset": 0.0, "size": self.size / self.until**dt}
        frames = []
        reel = _Reel()
        for index, time in enumerate(times.tolist()):
            own = zip(self.locals, by_patch, strict=True)
            parts["locals"] = tuple(LocalFit(each.cell, each.basis, rows[index], each.residual) for each, rows in own)
            frames.append(Frame(**parts, whole=self, time=time, dt=dt, reel=reel))
            reel.fits[time] = PatchFit(**parts)  # not the frame itself, so that no cycle keeps the answers alive
            vars(frames[-1])["locator"] = vars(reel.fits[time])["locator"] = self.locator
        return frames

    def frames(self, times: Any, points: Points, operator: Operator = IDENTITY, dt: int = 0) -> Array:
        """(times, points): the operator applied to û at each time. The patches' functions are evaluated only once."""
        values = np.empty((len(times), points.size))
        with one_blas_thread():
            for start in range(0, len(times), _BATCH):
                frames = self.at_times(times[start : start + _BATCH], dt)
                values[start : start + _BATCH] = apply_together(frames, operator, points)
                for index, frame in enumerate(frames, start):
                    if frame.is_given:
                        values[index] = frame.apply(operator, points)
        return values

    @cached
    def error(self) -> float | None:
        """The largest root mean square error at the `judged_times`, over the largest root mean square of u."""
        if self.stated.exact is None:
            return None
        points = self.stated.domain.test_points()
        times = judged_times(self.until, self.breaks)
        exact = [points.flat(self.stated.at_time(time).source.formula(points.x, points.y)) for time in times.tolist()]
        return max(map(rms, self.frames(times, points) - exact)) / (max(map(rms, exact)) or 1.0)

    def once(self, name: str, compute: Callable[[], Any]) -> Any:
        """A result that is kept with the fit, such as its second solve, which all its times share."""
        if name not in vars(self):
            vars(self)[name] = compute()
        return vars(self)[name]

    def stored(self) -> Record:
        motion = self.motion
        return super().stored() | {
            "functions": np.vstack(self.functions),
            "times": self.times,
            "breaks": self.breaks,
            "change": self.change,
            "panels": motion.weights.ends,
            "weights": motion.weights.series,
            **{name: getattr(motion, name) for name in ("rates", "start", "drive", "lift", "mixing")},
        }

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "EvolutionFit":
        """`problem` is the stated one."""
        times = array_of(record["times"], float, None)
        last = PatchFit.restored(record, body_of(problem, times.tolist()), settings)
        functions = array_of(record["functions"], float, None, None)
        rates = array_of(record["rates"], complex, None)
        series = array_of(record["weights"], float, None, None, len(times))
        motion = Motion(
            Weights(array_of(record["panels"], float, len(series) + 1), series),
            rates,
            array_of(record["start"], complex, len(rates)),
            array_of(record["drive"], complex, len(rates), len(times)),
            array_of(record["lift"], complex, len(rates), len(times)),
            array_of(record["mixing"], complex, functions.shape[1] - len(times), len(rates)),
        )
        return cls(
            **{part.name: getattr(last, part.name) for part in fields(PatchFit)},
            stated=problem,
            settings=settings,
            functions=in_groups(functions, [local.basis.size for local in last.locals]),
            motion=motion,
            times=times,
            breaks=array_of(record["breaks"], float, None),
            change=float(record["change"]),
        ).ending_at_until()

    def ending_at_until(self) -> "EvolutionFit":
        """With the coefficients that its motion gives at t = until."""
        return replace(self, locals=self.at_time(self.until).locals)


def is_early(time: float, until: float, breaks: Array) -> bool:
    """Whether the time follows so closely on the start, or on a jump in the data, that the estimate leaves it out."""
    since = time - np.append(breaks, 0.0)
    return bool(((since > 0) & (since < 0.999 * EARLIEST * until)).any())


def judged_times(until: float, breaks: Array) -> Array:
    """The times at which an error is measured. They are uneven, so that no period of the data hides between them."""
    spread = (np.arange(1, 17) * (np.sqrt(5) - 1) / 2) % 1
    times = until * np.concatenate([np.geomspace(EARLIEST, 1, 7), spread])
    times = np.concatenate([times, breaks[:12], breaks[:12] + EARLIEST * until])
    kept = [time for time in np.unique(times) if time <= until and not is_early(time, until, breaks)]
    return np.array(kept or [until])
