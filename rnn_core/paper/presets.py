"""The paper's error figures as settings for the Compare and Study pages.

Figures 1 and 4 are diagrams. Examples 1.3 and 2.4 have no figure, so their tables stand in.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

from rnn_core.solver.settings import FIELDS, PAPER_METHODS, Settings


@dataclass(frozen=True)
class Preset:
    """One figure, or those panels of it that one page shows together.

    record: the problem, as `from_record` reads it.
    values: a tuple for every setting, ready for `sweep`. On Compare only `method` has more than one value.
    chosen: the settings whose values the paper's text does not give, so that we chose them.
    """

    label: str
    caption: str
    record: Mapping[str, str]
    page: Literal["compare", "study"]
    values: Mapping[str, tuple[Any, ...]]
    chosen: tuple[str, ...]

    @property
    def note(self) -> str:
        """A sentence that says which settings are ours."""
        return f"Not stated in the paper, so chosen by us: {', '.join(FIELDS[name].label for name in self.chosen)}."

    def runs(self) -> list[Settings]:
        return [Settings(*values) for values in product(*(self.values[name] for name in FIELDS))]


def _preset(label: str, example: str, caption: str, chosen: str = "", k: int | None = None, **given: Any) -> Preset:
    """A list in `given` sweeps. The defaults of `Settings` are the paper's usual network and points."""
    defaults = {name: entry.default for name, entry in FIELDS.items()}
    settings = defaults | {"method": list(PAPER_METHODS), "solver": "svd"} | given
    values = {name: tuple(value) if isinstance(value, list) else (value,) for name, value in settings.items()}
    swept = any(len(values[name]) > 1 for name in FIELDS if name != "method")
    record = {"example": example} if k is None else {"example": example, "k": str(k)}
    return Preset(label, caption, record, "study" if swept else "compare", values, (*chosen.split(), "solver", "seed"))


def _steps(step: int, last: int) -> list[int]:
    return list(range(step, last + 1, step))


_RM = [tenths / 10 for tenths in range(1, 21)]
_INITS = {"default": "default initialization", "uniform": "uniform initialization"}
_FIELDS = "Where each method errs"
_BY_RM = "Error against Rₘ"
_BY_N = "Error against N"
_BY_M = "Error against M"
# The gain that the paper reports on the disk shows with damped QR, and not with the SVD.
_DISK: dict[str, Any] = {"method": ["rnn", "scaling"], "n": 64, "init": "default", "hidden": (100, 100), "solver": "qr"}


def _plate(first: int, example: str, chosen_by_m: str, chosen_by_rm: str) -> list[Preset]:
    """The three figures that each of Examples 2.1 to 2.3 has."""
    presets = [_preset(f"Figure {first}(a–c)", example, _FIELDS)]
    for panel, (init, name) in zip("ab", _INITS.items(), strict=True):
        label = f"Figure {first + 1}({panel})"
        presets.append(_preset(label, example, f"{_BY_N}, {name}", "n", n=_steps(4, 32), init=init))
    for panel, (init, name) in zip("cd", _INITS.items(), strict=True):
        label = f"Figure {first + 1}({panel})"
        presets.append(_preset(label, example, f"{_BY_M}, {name}", chosen_by_m, m=_steps(25, 300), init=init))
    return [*presets, _preset(f"Figure {first + 2}", example, _BY_RM, chosen_by_rm, rm=_RM)]


PRESETS = (
    _preset("Figure 2", "1.1", "RNN errs most at the boundary", "n m init rm hidden", method="rnn"),
    _preset("Figure 3", "1.1", "Weighted rows lower the error there", "n m init rm hidden", method="scaling"),
    _preset("Figure 5(a)", "1.1", f"{_BY_N}, {_INITS['default']}", "n m", n=_steps(4, 48), init="default"),
    _preset("Figure 5(b)", "1.1", f"{_BY_N}, {_INITS['uniform']}", "n m", n=_steps(4, 48)),
    _preset("Figure 5(c)", "1.1", _BY_RM, n=48, rm=_RM),
    _preset("Figure 6(a)", "1.2", _BY_RM, "rm", n=96, m=500, rm=_RM[1::2]),
    _preset("Figure 6(b)", "1.2", _BY_M, "m", n=64, m=_steps(50, 500)),
    *(_preset(f"Table 3, k = {k}", "1.3", _BY_N, k=k, n=list(range(4, 53, 8))) for k in (1, 2)),
    _preset("Figure 7(a)", "1.4", "Collocation points on the disk", "m", **_DISK | {"n": 32, "m": 200}),
    _preset("Figure 7(b)", "1.4", _BY_M, "m", m=_steps(25, 300), **_DISK),
    _preset("Figure 7(c–d)", "1.4", _FIELDS, m=200, **_DISK),
    *_plate(8, "2.1", chosen_by_m="n m", chosen_by_rm=""),
    *_plate(11, "2.2", chosen_by_m="m", chosen_by_rm="rm"),
    *_plate(14, "2.3", chosen_by_m="m", chosen_by_rm="rm"),
    *(_preset(f"Table 8, k = {k}", "2.4", _BY_N, k=k, n=_steps(4, 28)) for k in (3, 4)),
    _preset("Figure 17(a)", "2.5", _BY_N, "n", n=_steps(4, 48), m=500),
    _preset("Figure 17(b)", "2.5", _BY_M, "m", m=_steps(50, 500)),
    _preset("Figure 17(c)", "2.5", _BY_RM, "rm", m=500, rm=_RM),
    _preset("Figure 18(a–d)", "2.5", "The solution, and where each method errs", m=500),
    _preset("Figure 19(a)", "2.6", _BY_M, "m", m=_steps(25, 300), **_DISK),
    _preset("Figure 19(b–c)", "2.6", _FIELDS, m=250, **_DISK),
)
