"""A mode as a fit. No source gives it, so a second solve could not estimate its error later. It carries its own."""

from dataclasses import dataclass, field, fields

from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import unforced
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Assessment
from rnn_core.solver.stored import Record, storable


@storable("mode")
@dataclass(frozen=True, eq=False)
class ModeFit(PatchFit):
    """û with L û = eigenvalue · mass · û. Its `problem` is the one that was `stated`, with all data zero.

    value_estimate, shape_estimate: the relative errors of the eigenvalue and of û.
    second: the same mode on other patches. It is not stored.
    """

    stated: Problem = field(kw_only=True)
    eigenvalue: float = field(kw_only=True)
    value_estimate: float = field(kw_only=True)
    shape_estimate: float = field(kw_only=True)
    second: PatchFit | None = field(default=None, kw_only=True)

    @property
    def assessment(self) -> Assessment:
        return Assessment(self.shape_estimate, self.shape_estimate, 0.0, 0.0, 0.0, second=self.second)

    @property
    def estimated_value(self) -> Estimated:
        return Estimated(self.eigenvalue, abs(self.eigenvalue) * self.value_estimate)

    def stored(self) -> Record:
        return super().stored() | {name: getattr(self, name) for name in _NUMBERS}

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "ModeFit":
        """`problem` is the stated one."""
        fit = PatchFit.restored(record, unforced(problem), settings)
        parts = {part.name: getattr(fit, part.name) for part in fields(PatchFit)}
        parts |= {name: float(record[name]) for name in _NUMBERS}
        return cls(**parts, stated=problem)


_NUMBERS = ("eigenvalue", "value_estimate", "shape_estimate")
