"""What a comparison shows, in a sentence."""

import math
from collections.abc import Mapping

from rnn_core.solver.settings import METHODS

FAILED = 1e-3  # a relative error above this: fewer than three digits

_ROUNDING = 1e-14  # errors below this are not told apart
_TIE = 2.0  # nor are errors within this factor: another seed moves them as much


def all_fail(errors: Mapping[str, float]) -> bool:
    return all(not error <= FAILED for error in errors.values())


def verdict(errors: Mapping[str, float]) -> tuple[str, str]:
    """A headline and the rest of its sentence, from each method's relative error."""
    if not errors:
        return "No chosen method applies", " to this problem."
    ranked = sorted(errors, key=errors.__getitem__)
    best = ranked[0]
    if len(ranked) == 1:
        digits = math.floor(-math.log10(max(errors[best], _ROUNDING)))
        if all_fail(errors):
            return f"{METHODS[best]} fails", ": it has fewer than three digits right."
        return f"{METHODS[best]} has {digits} digits right", "."
    if all_fail(errors):
        return "All fail", ": none has three digits right."

    factors = {}
    for method in ranked:
        factors[method] = max(errors[method], _ROUNDING) / max(errors[best], _ROUNDING)
    winners = [METHODS[method] for method in ranked if factors[method] < _TIE]
    losers = [method for method in ranked if factors[method] >= _TIE]
    del losers[1:-1]  # the nearest and the farthest fill a line
    margins = [f"{_times(factors[method])} times smaller than {_possessive(METHODS[method])}" for method in losers]
    if len(winners) == 1:
        return f"{winners[0]} wins", f": its error is {_listed(margins)}."
    if margins:
        return f"{_listed(winners)} tie", f": the smallest error is {_listed(margins)}."
    if errors[ranked[-1]] <= _TIE * _ROUNDING:
        return f"{_listed(winners)} tie", ": only rounding is left."
    return f"{_listed(winners)} tie", f": their errors are within a factor of {_TIE:g}."


def _times(factor: float) -> str:
    """To two digits, such as 2.5, 4,400 or 13 million."""
    rounded = float(f"{factor:.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{rounded / size:,g} {word}"
    return f"{rounded:,g}"


def _possessive(name: str) -> str:
    return f"{name}'" if name.endswith("s") else f"{name}'s"


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
