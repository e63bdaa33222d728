"""The runs whose results make a curve against M, N or Rₘ through a given run."""

import math
from dataclasses import replace

from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS, Settings

_M_STEPS = 12
_M_ON_A_LINE = (2, 3, 4, 6, 8, 11, 15, 20, 30, 50, 120)  # a few dozen neurons of x alone reach rounding
_N = (4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96)
_RM = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
_UNKNOWNS = (25, 50, 100, 200, 400, 800, 1600)  # a mesh is cheap, and needs many unknowns to show its rate


def at_widest(run: Settings) -> Settings:
    """The run at the end of its curve against M."""
    return replace(run, m=max(run.m, Settings.m))


def curve_through(run: Settings, name: str, dimensions: int = 2) -> list[Settings]:
    """Runs that vary "m", "n" or "rm" around this one, in rising order, on a domain with this many axes."""
    if name == "m":
        return _through_sizes(run, dimensions)
    if name == "n":
        return [replace(run, n=n) for n in _N if n <= max(48, run.n)]
    least_doublings = 0 if run.hidden else 3  # one layer needs larger weights than two
    scale = 2.0 ** max(least_doublings, math.ceil(math.log2(run.rm / 1.5)))
    largest = FIELDS["rm"].bounds[1]
    return [replace(run, rm=rm * scale) for rm in _RM if rm * scale <= largest]


def short_curve_through(run: Settings, name: str) -> list[Settings]:
    """For a slow method: two runs at a quarter and at half of this one's value, which cost no more than it does."""
    value = getattr(run, name)
    if name == "rm":
        return [replace(run, rm=value / 4), replace(run, rm=value / 2)]
    least = FIELDS[name].bounds[0]
    return [replace(run, **{name: max(value // divisor, least)}) for divisor in (4, 2)]


def halvings(run: Settings) -> list[Settings]:
    """Five runs whose M doubles up to that of `at_widest`."""
    return [replace(run, m=at_widest(run).m // divisor) for divisor in (16, 8, 4, 2, 1)]


def _through_sizes(run: Settings, dimensions: int) -> list[Settings]:
    method = method_of(run.method)
    if method.rows and dimensions == 1:
        return [*(replace(run, m=m) for m in _M_ON_A_LINE), at_widest(run)]
    if method.rows:
        return [replace(run, m=at_widest(run).m * step // _M_STEPS) for step in range(1, _M_STEPS + 1)]
    if "steps" in method.reads:  # it may train, so it is asked for nothing larger
        return halvings(run)
    return [replace(run, m=m) for m in _UNKNOWNS]
