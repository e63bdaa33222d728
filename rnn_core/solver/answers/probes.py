"""Probes: one number to read from a solution, spelt as text in which the problem's parameters may stand."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from numbers import Real
from typing import Protocol

import numpy as np

from rnn_core.errors import InputError, real, shown, unknown, whole
from rnn_core.formula import constant
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.geometry.quadrature import Integral
from rnn_core.problem.kinds import Kind
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import read_key, read_point
from rnn_core.problem.vibration import MOST_MODES, modes_refusal
from rnn_core.solver.answers.boundary_flux import flux_or_infinity, selected
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.answers.estimates import Estimator
from rnn_core.solver.answers.extents import is_extent, read_extent
from rnn_core.solver.answers.fields import value_at
from rnn_core.solver.answers.forces import Forces, held_borders, support_at
from rnn_core.solver.answers.integrals import integral
from rnn_core.solver.answers.integrands import integrand
from rnn_core.solver.answers.interval_probes import Question, question
from rnn_core.solver.answers.largest import Sense, largest
from rnn_core.solver.answers.over_extents import ExtentEstimator, Reading
from rnn_core.solver.answers.places import MARGIN
from rnn_core.solver.answers.quantities import LISTED, QUANTITIES, quantity_named, require
from rnn_core.solver.answers.times import assessment_at, checked_time, snapshot
from rnn_core.solver.space import Assessment, Fit

PROBE_HELP = (
    "Such as u(1, 0.5), u_x(0, 0), mx(0, 0), flux(left), flux(disk(0, 0, r)), integral, mean, max, max(moment), "
    "mean(left), max(u, disk(0, 0, 1)), integral(u_x^2 + u_y^2), reaction(0, 0), eigenvalue(1) or frequency(1)."
)

_LONGEST = 2000  # characters
_CALL = re.compile(r"([A-Za-z_]+) ?(?:\((.*)\))?")
_ABSOLUTE = re.compile(r"abs ?\( ?(\w+) ?\)|\| ?(\w+) ?\|")
_TIME = re.compile(r"^t ?= ?")
_TOTALS = ("integral", "mean")
_EXTREMES = ("max", "min")
_OF_MODES = ("eigenvalue", "frequency")

Values = Mapping[str, float]


class Solved(Protocol):
    """What a probe needs of a `Solution`."""

    @property
    def problem(self) -> Problem: ...

    @property
    def fit(self) -> Fit: ...


@dataclass(frozen=True)
class Probe:
    """`name(argument)`. `parameters` add to the problem's own, and take their place where both have a name."""

    name: str
    argument: str
    parameters: tuple[tuple[str, float], ...] = ()

    @property
    def text(self) -> str:
        return f"{self.name}({self.argument})" if self.argument else self.name

    def check(self, problem: Problem) -> None:
        """Refuse what no solution of this problem could answer."""

    def measure(self, solution: Solved) -> float:
        """The number alone, which needs no second solve. It is ±inf where the true value is infinite."""
        raise NotImplementedError

    def estimated(self, solution: Solved, assessment: Assessment) -> Estimated:
        """The number with its own estimated error, from the solution's assessment."""
        return self._read(Estimator(solution.problem, solution.fit, assessment), solution.problem)

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        raise NotImplementedError

    def _values(self, problem: Problem) -> Values:
        return {**problem.parameters, **dict(self.parameters)}


class _AtPoint(Probe):
    def check(self, problem: Problem) -> None:
        quantity_named(self.name, problem)
        self._place(problem)

    def measure(self, solution: Solved) -> float:
        return float(value_at(solution.problem, solution.fit, self.name, *self._place(solution.problem)))

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        return estimator.at_point(self.name, self._place(problem))

    def _place(self, problem: Problem) -> Pair:
        place = read_point(self.argument, "The probe's point", self._values(problem))
        with np.errstate(all="ignore"):
            point = problem.domain.from_xy(*np.array(place)[:, None])
            is_inside = problem.domain.covers(point.s, point.t, MARGIN).all()
        if not is_inside:
            raise InputError(f"The point {place_text(place)} lies outside the domain.")
        return place


class _Flux(Probe):
    def check(self, problem: Problem) -> None:
        self._borders(problem)

    def measure(self, solution: Solved) -> float:
        return flux_or_infinity(solution.problem, solution.fit, self._borders(solution.problem)).value

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        return estimator.flux(self._borders(problem))

    def _borders(self, problem: Problem) -> tuple[Border, ...]:
        require("flux", problem)
        return selected(problem, read_key(self.argument, self._values(problem)) if self.argument else None)


class _Total(Probe):
    def measure(self, solution: Solved) -> float:
        total = integral(solution.problem, solution.fit)
        return total / solution.problem.volume if self.name == "mean" else total

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        return estimator.mean() if self.name == "mean" else estimator.integral()


class _Extreme(Probe):
    def check(self, problem: Problem) -> None:
        quantity_named(_bare(self.argument), problem)

    def measure(self, solution: Solved) -> float:
        value = largest(solution.problem, solution.fit, _bare(self.argument), self._sense).value
        return abs(value) if self._sense == "abs" else value

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        found, _ = estimator.extreme(_bare(self.argument), self._sense)
        return replace(found, value=abs(found.value)) if self._sense == "abs" else found

    @property
    def _sense(self) -> Sense:
        if _ABSOLUTE.fullmatch(self.argument):
            return "abs"
        return "max" if self.name == "max" else "min"


class _OverExtent(Probe):
    """integral, mean, max or min of any quantity, over a region or along edges."""

    def check(self, problem: Problem) -> None:
        self._reading(problem)

    def measure(self, solution: Solved) -> float:
        reading = self._reading(solution.problem)
        if self.name in _TOTALS:
            return reading.total(solution.fit, self.name == "mean").value
        value = reading.extreme(solution.fit, self._sense).value
        return abs(value) if self._sense == "abs" else value

    def estimated(self, solution: Solved, assessment: Assessment) -> Estimated:
        estimator = ExtentEstimator(solution.problem, solution.fit, assessment)
        reading = self._reading(solution.problem)
        if self.name in _TOTALS:
            return estimator.total(reading, self.name == "mean")
        found = estimator.extreme_over(reading, self._sense)
        return replace(found, value=abs(found.value)) if self._sense == "abs" else found

    def _reading(self, problem: Problem) -> Reading:
        what, where = what_and_where(self.name, self.argument)
        if _bare(what) in QUANTITIES and (self._sense == "abs" or not _ABSOLUTE.fullmatch(what)):
            what = _bare(what)
        if not where and what.isalpha() and len(what) > 2 and what not in (*QUANTITIES, *self._values(problem)):
            raise unknown("quantity or edge", what, [*LISTED, *dict.fromkeys(edge.name for edge in problem.edges)])
        extent = read_extent(where, problem, self._values(problem))
        edges = () if extent.is_region else extent.edges
        return Reading(integrand(what, problem, self._values(problem), edges), extent)

    @property
    def _sense(self) -> Sense:
        what, _ = what_and_where(self.name, self.argument)
        if self.name == "max" and _ABSOLUTE.fullmatch(what) and _bare(what) in QUANTITIES:
            return "abs"
        return "max" if self.name == "max" else "min"


class _Reaction(Probe):
    """The force of the support at a point, or on the held edges that a key selects, or that of all together."""

    def check(self, problem: Problem) -> None:
        self._reader(problem)

    def measure(self, solution: Solved) -> float:
        return self._reader(solution.problem)(Forces(solution.problem, solution.fit)).value

    def _read(self, estimator: Estimator, problem: Problem) -> Estimated:
        return estimator.force(self._reader(problem))

    def _reader(self, problem: Problem) -> Callable[[Forces], Integral]:
        if len(_arguments(self.argument)) > 1:
            place = support_at(problem, read_point(self.argument, "The probe's point", self._values(problem)))
            return lambda forces: forces.of_support(place)
        where = read_key(self.argument, self._values(problem)) if self.argument else None
        held_borders(problem, where)
        return lambda forces: forces.of_edges(where)


class ModeProbe(Probe):
    """eigenvalue(k) or frequency(k), with k from 1. It is read from the problem's modes, and not from a solution."""

    def check(self, problem: Problem) -> None:
        self.number(problem)
        if sentence := modes_refusal(problem):
            raise InputError(sentence)

    def number(self, problem: Problem) -> int:
        what = f"The number k in {self.name}(k)"
        return whole(what, constant(self.argument, what, self._values(problem)), 1, MOST_MODES)


@dataclass(frozen=True)
class _OfAnyKind(Probe):
    """A probe that may have a time, as in u(0.5, t=1). The kind of the problem decides what it asks for."""

    def check(self, problem: Problem) -> None:
        time = self._time(problem)
        if problem.kind is Kind.INTERVAL:
            self._question(problem)
        else:
            self._in_plane(problem).check(problem if time is None else problem.at_time(time))

    def measure(self, solution: Solved) -> float:
        problem = solution.problem
        if problem.kind is Kind.INTERVAL:
            return self._question(problem).answer(solution.fit)[0]
        time = self._time(problem)
        return self._in_plane(problem).measure(solution if time is None else snapshot(problem, solution.fit, time))

    def estimated(self, solution: Solved, assessment: Assessment) -> Estimated:
        problem = solution.problem
        if problem.kind is Kind.INTERVAL:
            return self._question(problem).estimated(solution.fit, assessment)
        if (time := self._time(problem)) is None:
            return self._in_plane(problem).estimated(solution, assessment)
        then = snapshot(problem, solution.fit, time)
        return self._in_plane(problem).estimated(then, assessment_at(assessment, time))

    def _time(self, problem: Problem) -> float | None:
        """`until` if it names no time, and None for a steady problem."""
        _, text = _without_time(self.argument)
        time = checked_time(problem, constant(text, "The probe's time", self._values(problem)) if text else None)
        return None if problem.until is None else time

    def _in_plane(self, problem: Problem) -> Probe:
        """The steady probe, to which t is one more parameter."""
        time = self._time(problem)
        values = {**self._values(problem), **({} if time is None else {"t": time})}
        return _plane_probe(self.name, _without_time(self.argument)[0], tuple(values.items()))

    def _question(self, problem: Problem) -> Question:
        arguments = [part.strip("'\" ") for part in _arguments(_without_time(self.argument)[0]) if part]
        return question(problem, self.name, arguments, self._time(problem) or 0.0, self._values(problem))


def read_probe(given: object, parameters: Values | None = None) -> Probe:
    """From a point (x, y), or from a spelling. Names in it are looked up when the probe meets a problem."""
    if isinstance(given, Probe):
        parameters = dict(given.parameters) | dict(parameters or {})
        given = given.text
    name, argument = _name_and_argument(given if isinstance(given, str) else _pair_text(given))
    values = tuple(sorted((parameters or {}).items()))
    if name in _OF_MODES:
        return _plane_probe(name, argument, values)
    argument, time = _without_time(argument)
    try:
        argument = _plane_probe(name, argument, values).argument
    except InputError:
        if not _may_be_on_interval(name, argument):
            raise
    return _OfAnyKind(name, ", ".join(filter(None, [argument, time and f"t={time}"])), values)


def _without_time(argument: str) -> tuple[str, str]:
    """The arguments other than t=…, and the text of that time."""
    parts = _arguments(argument)
    times = [part for part in parts if _TIME.match(part)]
    if not times:
        return argument, ""
    if len(times) > 1 or not (time := _TIME.sub("", times[0])):
        raise InputError(f"A probe takes one time, as in u(0.5, t=1), not {shown(argument)}.")
    return ", ".join(part for part in parts if part not in times), time


def _may_be_on_interval(name: str, argument: str) -> bool:
    if name in (*_TOTALS, *_EXTREMES):
        return bool(re.search(r"\bu_[xt]*t|interval|abs ?\( ?u", argument))
    is_quantity = name in QUANTITIES or bool(re.fullmatch("u_[xt]+", name))
    return is_quantity and bool(argument) and len(_arguments(argument)) == 1


def _plane_probe(name: str, argument: str, values: tuple[tuple[str, float], ...]) -> Probe:
    coordinates = _arguments(argument)
    if _is_over_extent(name, argument):
        return _OverExtent(name, ", ".join(part.strip("'\" ") for part in coordinates), values)
    if name in _TOTALS:
        return _Total(name, "")
    if name in _EXTREMES:
        return _Extreme(name, _extreme_argument(name, argument))
    if name in _OF_MODES:
        if len(coordinates) != 1 or not argument:
            raise InputError(f"{name} needs the number of a mode, as in {name}(1) for the lowest.")
        return ModeProbe(name, argument, values)
    if name == "reaction":
        return _Reaction(name, ", ".join(coordinates).strip("'\" "), values)
    if name == "flux" and len(coordinates) == 1:
        return _Flux(name, argument.strip("'\" "), values)
    if name not in QUANTITIES:
        raise unknown("probe", name, [*LISTED, *_TOTALS, *_EXTREMES, *_OF_MODES, "reaction"])
    if len(coordinates) != 2 or not all(coordinates):
        raise InputError(f"{name} needs a point, as in {name}(0.5, 0.25), or write max({name}) for its largest value.")
    return _AtPoint(name, ", ".join(coordinates), values)


def what_and_where(name: str, argument: str) -> tuple[str, str]:
    """The arguments of integral, mean, max or min: a quantity, by default u, and a place, by default "" for all."""
    parts = [part.strip("'\" ") for part in _arguments(_without_time(argument)[0])]
    if len(parts) == 1:
        return ("u", parts[0]) if is_extent(parts[0]) else (parts[0] or "u", "")
    if len(parts) > 2 or not all(parts) or is_extent(parts[0]):
        raise InputError(f"{name} takes a quantity and then where, as in {name}(u^2, left), not {shown(argument)}.")
    return parts[0], parts[1]


def _is_over_extent(name: str, argument: str) -> bool:
    """Whether it asks for more than the integral or the mean of u, or a named quantity's extreme, over the domain."""
    if name not in (*_TOTALS, *_EXTREMES):
        return False
    what, where = what_and_where(name, argument)
    if name in _TOTALS:
        return bool(where) or what != "u"
    is_word = re.fullmatch(r"\w+", _bare(what)) and _bare(what) not in ("x", "y")
    return bool(where) or not is_word


def is_over_extent(given: object) -> bool:
    """Whether a probe names an edge, a region or a formula. Study files before format 3 hold no such probe."""
    probe = read_probe(given)
    return _is_over_extent(probe.name, probe.argument)


def _pair_text(given: object) -> str:
    """A number alone is a point on an interval."""
    if isinstance(given, Real) and not isinstance(given, bool):
        return f"u({number_text(real('A probe', given))})"
    if not isinstance(given, Sequence | np.ndarray) or np.ndim(np.asarray(given, dtype=object)) != 1 or len(given) != 2:
        raise InputError(f"A probe is a point (x, y) or text, not {shown(given)}. {PROBE_HELP}")
    x, y = (part if isinstance(part, str) else number_text(real("A probe's coordinate", part)) for part in given)
    return f"u({x}, {y})"


def _name_and_argument(text: str) -> tuple[str, str]:
    """A bare point, with or without brackets, stands for u there."""
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        raise InputError(f"A probe may have {_LONGEST} characters, not {len(text)}.")
    if len(_arguments(text)) > 1:
        return "u", text
    if text[:1] + text[-1:] in ("()", "[]") and _is_balanced(text[1:-1]):
        return "u", text[1:-1].strip()
    call = _CALL.fullmatch(text)
    if not call or not _is_balanced(call[2] or ""):
        raise InputError(f"The probe {shown(text)} cannot be read. {PROBE_HELP}")
    return _usual_name(call[1]), (call[2] or "").strip()


def _usual_name(name: str) -> str:
    """Mx is mx, and uyx and u_yx are u_xy."""
    name = name.lower()
    derivative = re.fullmatch(r"u_?([xy]+)", name)
    return "u_" + "".join(sorted(derivative[1])) if derivative else name


def _extreme_argument(name: str, argument: str) -> str:
    quantity = _bare(argument)
    if quantity not in QUANTITIES:
        raise unknown("quantity", quantity, LISTED)
    if not _ABSOLUTE.fullmatch(argument):
        return "" if quantity == "u" else quantity
    if name == "min":
        raise InputError(f"Only max takes abs. Write max(abs({quantity})), or min({quantity}) for the lowest value.")
    return f"abs({quantity})"


def _bare(argument: str) -> str:
    """The quantity in the argument of max or min."""
    absolute = _ABSOLUTE.fullmatch(argument)
    return _usual_name((absolute[1] or absolute[2]) if absolute else argument or "u")


def _depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    return list(accumulate((character in "([{") - (character in ")]}") for character in text))


def _is_balanced(text: str) -> bool:
    depths = [0, *_depths(text)]
    return min(depths) == 0 == depths[-1]


def _arguments(text: str) -> list[str]:
    """The parts between the commas that no bracket holds."""
    commas = [index for index, depth in enumerate(_depths(text)) if depth == 0 and text[index] == ","]
    return [text[start + 1 : end].strip() for start, end in pairwise([-1, *commas, len(text)])]
