"""What a probe asks of a problem on an interval, and the estimated error of its answer.

As in the plane, that error is three times the change to the second solve's fit, plus the solution's own estimate in
proportion to the quantity, plus rounding.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import constant
from rnn_core.geometry.edges import Pair
from rnn_core.geometry.shapes import Interval
from rnn_core.operators import IDENTITY
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import read_domain
from rnn_core.solver.answers import interval
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.answers.interval import Quantity
from rnn_core.solver.answers.places import MARGIN
from rnn_core.solver.norms import rms
from rnn_core.solver.space import ROUNDING, Assessment, Fit

_SAFETY = 3.0
_SURE = 1e-2  # of the quantity's typical size: a number with a smaller error may be shown as 0
_LOSS = 10.0  # without a second fit: how much worse than the mean error a value is taken to be, and each derivative
_STEPS = np.array([-1.0, -0.4, 0.0, 0.4, 1.0])  # about a place, since two fits may cross there by chance
_REACH = 0.05  # of the local panel: the longest of those steps
_OVER_A_SPAN = ("integral", "mean", "max", "min")

Values = Mapping[str, float]


@dataclass(frozen=True)
class Question:
    """`answer` gives a fit's number, the error of its quadrature, and the places at which that rests on the quantity.

    gain: by how much the number changes if the quantity changes by 1 everywhere.
    """

    problem: Problem
    time: float
    what: Quantity
    answer: Callable[[Fit], tuple[float, float, Sequence[float]]]
    gain: float = 1.0

    def estimated(self, fit: Fit, assessment: Assessment) -> Estimated:
        value, error, places = self.answer(fit)
        points, _ = self.problem.domain.gauss_points(24)
        size = rms(fit.apply(IDENTITY, points)) or 1.0
        share = assessment.estimate * (size if assessment.size is None else assessment.size) / size
        typical = max(self.gain * rms(np.nan_to_num(self.what(fit, points))), abs(value))
        second = assessment.second
        if second is None:
            error += (_LOSS ** (1 + self.what.order) * share + ROUNDING) * typical
        else:
            changes = [abs(self.answer(second)[0] - value), *(self._change_about(x, fit, second) for x in places)]
            error += _SAFETY * max(changes) + (share + ROUNDING) * typical
        return Estimated(value, error, error <= _SURE * typical)

    def _change_about(self, place: float, fit: Fit, second: Fit) -> float:
        span = self.problem.domain.box[0]
        cuts = interval.breakpoints(self.problem, fit, span, self.time, panels=1)
        panel = int(np.clip(np.searchsorted(cuts, place), 1, len(cuts) - 1))
        x = np.clip(place + _REACH * (cuts[panel] - cuts[panel - 1]) * _STEPS, *span)
        own, other = (interval.along_x(self.problem, each, self.what, x, self.time) for each in (fit, second))
        return float(np.nanmax(abs(own - other)))


def question(problem: Problem, name: str, arguments: Sequence[str], time: float, values: Values) -> Question:
    """That of the probe name(arguments), less its time. `values` are those of the parameters."""
    if name in _OVER_A_SPAN:
        return _over_a_span(problem, name, arguments, time, values)
    if name == "flux" and (not arguments or (arguments[0].isalpha() and arguments[0] not in values)):
        where = arguments[0].lower() if arguments else None
        ends = list(interval.ends_of(problem, where))
        density = interval.quantity(problem, "flux_x")
        return Question(problem, time, density, lambda fit: (interval.flux(problem, fit, where, time), 0.0, ends))
    if len(arguments) != 1:
        example = f"{name}(0.5)" if problem.until is None else f"{name}(0.5, t=1)"
        raise InputError(f"On an interval a point has one coordinate, as in {example}.")
    what = interval.quantity(problem, name)
    x = constant(arguments[0], "The probe's point", values)
    _check_within(problem, x, f"The point x = {x:g}")

    def at_the_point(fit: Fit) -> tuple[float, float, Sequence[float]]:
        return float(interval.along_x(problem, fit, what, np.array(x), time)), 0.0, [x]

    return Question(problem, time, what, at_the_point)


def _over_a_span(problem: Problem, name: str, arguments: Sequence[str], time: float, values: Values) -> Question:
    """The arguments are a quantity, by default u, and an interval, by default the whole."""
    parts = [argument for argument in arguments if not argument.lower().startswith("interval")]
    spans = [read_domain(argument, values) for argument in arguments if argument not in parts]
    if len(parts) > 1 or len(spans) > 1 or not all(isinstance(span, Interval) for span in spans):
        raise InputError(f"Write it as {name}(u^2, interval(0, 0.5), t=1), with any of these three left out.")
    span: Pair = (spans[0] if spans else problem.domain).box[0]
    for end in span:
        _check_within(problem, end, f"The end x = {end:g} of the probe's interval")
    what = interval.quantity(problem, parts[0] if parts else "u", values)
    length = span[1] - span[0] if name == "mean" else 1.0

    def total(fit: Fit) -> tuple[float, float, Sequence[float]]:
        value, error = interval.integral(problem, fit, what, span, time)
        return value / length, error / length, []

    def extreme(fit: Fit) -> tuple[float, float, Sequence[float]]:
        value, place = interval.highest(problem, fit, -what if name == "min" else what, span, time)
        return -value if name == "min" else value, 0.0, [place]

    if name in ("max", "min"):
        return Question(problem, time, what, extreme)
    return Question(problem, time, what, total, gain=(span[1] - span[0]) / length)


def _check_within(problem: Problem, x: float, what: str) -> None:
    low, high = problem.domain.box[0]
    margin = MARGIN * problem.domain.half[0]
    if not low - margin <= x <= high + margin:
        raise InputError(f"{what} lies outside the interval, from {low:g} to {high:g}.")
