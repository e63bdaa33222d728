"""One solver's run on one problem, set against the reference: the errors of u and of probes, and their estimates."""

import math
import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace

from benchmarks.elements.references import reference
from benchmarks.problems.catalogue import case_of, kind_named
from benchmarks.problems.intervals import IntervalCase
from benchmarks.problems.known import Reference, from_formula, rms
from benchmarks.solvers import Solver, size_of
from rnn_core import InputError
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.solution import Solution

ACCURATE = 1e-6
MOST_RATIO = 10  # of an error to its estimate
TELLING = 2  # the reference can tell an error that is this many times its own
_USELESS = 1e-2  # a reference with a larger error of its own judges nothing


@dataclass(frozen=True)
class Check:
    """The error of u or of one probe, its estimate, and the reference's own accuracy, all in one unit."""

    what: str
    error: float
    estimate: float
    accuracy: float

    @property
    def ratio(self) -> float | None:
        """The error over its estimate, if the reference can tell the error."""
        if self.error <= TELLING * self.accuracy:
            return None
        ratio = self.error / self.estimate if self.estimate else math.inf
        return math.inf if math.isnan(ratio) else ratio

    @property
    def underestimated(self) -> bool:
        return self.ratio is not None and self.ratio > MOST_RATIO

    def text(self) -> str:
        return f"error {self.error:.0e} estimate {self.estimate:.0e} reference {self.accuracy:.0e}"


@dataclass(frozen=True)
class Verdict:
    """Without a solution there is no check `of_u`, and `note` says why. `seconds` are the processor's."""

    name: str
    solver: str
    of_u: Check | None = None
    of_probes: tuple[Check, ...] = ()
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    note: str = ""
    crashed: bool = False

    @property
    def kind(self) -> str:
        return kind_named(self.name)

    @property
    def underestimated(self) -> list[Check]:
        return [check for check in (self.of_u, *self.of_probes) if check and check.underestimated]

    @property
    def silently_wrong(self) -> bool:
        """Whether some error is above ten times its estimate, and no warning was given."""
        return bool(self.underestimated) and not self.warnings

    @property
    def accurate(self) -> bool:
        return self.of_u is not None and self.of_u.error <= max(ACCURATE, TELLING * self.of_u.accuracy)

    def text(self) -> str:
        start = f"{self.name:>4} {self.kind if self.name.isdigit() else '':13} {self.solver:7}"
        if self.of_u is None:
            return f"{start} {'CRASHED' if self.crashed else 'refused'}: {self.note}"
        mark = "SILENTLY WRONG" if self.silently_wrong else "" if self.accurate else "short"
        lines = [f"{start} {self.of_u.text()} {self.seconds:5.1f} s  {self.note}  {mark}".rstrip()]
        lines += [f"    {check.what}: {check.text()}" for check in self.underestimated]
        lines += [f"    warned: {warning}" for warning in self.warnings]
        return "\n".join(lines)


def reference_for(name: str) -> Reference:
    case = case_of(name)
    if isinstance(case, IntervalCase):
        return case.reference()
    if case.formula is not None:
        return from_formula(case.description, case.formula, case.probes, case.magnification)
    return reference(case.base or case.description).raised(case.level, case.scale)


def judge(name: str, solvers: Sequence[Solver]) -> list[Verdict]:
    """A verdict for each solver. With no solvers, it only computes the reference."""
    try:
        known = reference_for(name)
    except Exception as fault:  # one crash must not cost the other problems' verdicts
        return [Verdict(name, "reference", note=_described(fault), crashed=True)]
    if not known.accuracy < _USELESS:
        return [Verdict(name, "reference", note=f"its own error is {known.accuracy:.0e}", crashed=True)]
    verdicts = []
    for solver in solvers:
        start = time.process_time()
        try:
            solution, warnings = solver.with_warnings(case_of(name).problem())
            of_probes = _check_probes(solution, known)
            verdict = Verdict(name, solver.name, _check_u(solution, known), of_probes, warnings, note=size_of(solution))
        except InputError as refusal:
            verdict = Verdict(name, solver.name, note=str(refusal))
        except Exception as fault:
            verdict = Verdict(name, solver.name, note=_described(fault), crashed=True)
        verdicts.append(replace(verdict, seconds=time.process_time() - start))
    return verdicts


def _check_u(solution: Solution, known: Reference) -> Check:
    """Relative L² errors. Where the estimate is relative to less than ‖u‖, such as its variation, so is the error."""
    true_size = rms(known.truth.values)
    variation = rms(known.truth.values - known.truth.values.mean())
    stricter = true_size / min(true_size, max(solution.assessment.size or true_size, variation))
    return Check("u", stricter * known.truth.error(solution), solution.estimate, stricter * known.accuracy)


def _check_probes(solution: Solution, known: Reference) -> tuple[Check, ...]:
    """Absolute errors."""
    checks = []
    for text, (value, accuracy) in known.probes.items():
        number = read_probe(text).estimated(solution, solution.assessment)
        checks.append(Check(text, abs(number.value - value), number.error, accuracy))
    return tuple(checks)


def _described(fault: Exception) -> str:
    place = traceback.extract_tb(fault.__traceback__)[-1]
    return f"{fault!r} at {place.filename}:{place.lineno}"
