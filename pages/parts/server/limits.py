"""The server's limits, which environment variables set. docs/serving.md lists them."""

import os

from rnn_core import InputError, Problem, Settings
from rnn_core.errors import shown
from rnn_core.solver.methods import method_of
from rnn_core.solver.spaces import check_size, space_of


def _setting(name: str, default: int, least: int = 1) -> int:
    text = os.environ.get(f"RNN_LAB_{name}", "").strip() or str(default)
    if not (text.isascii() and text.isdecimal() and len(text) < 15 and int(text) >= least):
        raise InputError(f"RNN_LAB_{name} must be a whole number of at least {least}, not {shown(text)}.")
    return int(text)


# The least values let every page open at its defaults.
MAX_N = _setting("MAX_N", 128, least=32)
MAX_M = _setting("MAX_M", 2000, least=300)
MAX_ENTRIES = _setting("MAX_ENTRIES", 20_000_000, least=1_000_000)
MAX_HIDDEN = _setting("MAX_HIDDEN", 600, least=100)
MAX_PATCHES = _setting("MAX_PATCHES", 400, least=100)
MAX_SECONDS = _setting("MAX_SECONDS", 30)
MAX_TRAINING_SECONDS = _setting("MAX_TRAINING_SECONDS", 180)
MAX_RUNS = _setting("MAX_RUNS", 20_000)
CACHE_MB = _setting("CACHE_MB", 64, least=0)
KEPT_MB = _setting("KEPT_MB", 128, least=0)
KEPT_HOURS = _setting("KEPT_HOURS", 24)
WORKERS = _setting("WORKERS", 1)
QUEUE = _setting("QUEUE", 200)

MAX_LAYERS = 6
MAX_SVD_M = max(MAX_M // 2, 300)  # an SVD cannot give way to others, and takes seconds at twice this


def check(problem: Problem, settings: Settings) -> None:
    """Refuse a run that is too large for this server, before anything is allocated."""
    for name, value, limit in (
        ("N", settings.n, MAX_N),
        ("M", settings.m, MAX_M),
        ("M with the SVD solver", settings.m if settings.solver == "svd" else 0, MAX_SVD_M),
        ("The most patches", settings.max_patches if method_of(settings.method).refines else 0, MAX_PATCHES),
        ("The number of hidden layers", len(settings.hidden), MAX_LAYERS),
        ("The sum of the hidden layers' widths", sum(settings.hidden), MAX_HIDDEN),
    ):
        if value > limit:
            raise InputError(f"{name} is {value}, and this server's limit is {limit}. Lower it, or use the library.")
    check_size(problem, settings, MAX_ENTRIES)
    if trains(settings.method):
        _check_training(problem, settings)


def trains(name: str) -> bool:
    """Whether the method's time grows with its steps. What a user's own solver makes of them is not known."""
    method = method_of(name)
    return "steps" in method.reads and not method.is_own


def _check_training(problem: Problem, settings: Settings) -> None:
    seconds = space_of(settings, problem).solving_seconds(problem, [settings])
    if seconds > MAX_TRAINING_SECONDS:
        most = int(settings.steps * MAX_TRAINING_SECONDS / seconds)
        fewer_steps = f"Lower Training steps to {most} or fewer, or lower" if most else "Lower"
        raise InputError(
            f"This training would take about {seconds:,.0f} s, and this server's limit is {MAX_TRAINING_SECONDS} s. "
            f"{fewer_steps} N or M."
        )


def allows(problem: Problem, settings: Settings) -> bool:
    try:
        check(problem, settings)
    except InputError:
        return False
    return True
