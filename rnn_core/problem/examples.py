"""The ten examples of Zhou and Sheng, arXiv:2407.18457."""

from dataclasses import dataclass, field, replace

from rnn_core.errors import InputError, unknown, whole
from rnn_core.geometry.shapes import Disk, Domain, Rectangle
from rnn_core.problem.problem import Problem

MAX_K = 20


@dataclass(frozen=True)
class Example:
    equation: str
    title: str
    solution: str
    domain: Domain = field(default_factory=Rectangle)
    k: int | None = None  # the default, where the solution has a k


_WAVES = "-(2 cos(1.5 pi x + 2 pi/5) + 1.5 cos(3 pi x - pi/5)) * (2 cos(1.5 pi y + 2 pi/5) + 1.5 cos(3 pi y - pi/5))"
_POWERS = "x^10 + y^10 + x^{k} * sin(y) + y^{k} * cos(x)"

EXAMPLES = {
    "1.1": Example("poisson", "sin 2πx sin 2πy", "sin(2 pi x) sin(2 pi y)"),
    "1.2": Example("poisson", "mixed waves on (0, 2)²", _WAVES, Rectangle((0, 2), (0, 2))),
    "1.3": Example("poisson", "powers of degree k", _POWERS, k=1),
    "1.4": Example("poisson", "x⁴ + y⁴ on the disk", "x^4 + y^4", Disk()),
    "2.1": Example("biharmonic", "sin πx sin πy", "sin(pi x) sin(pi y)"),
    "2.2": Example("biharmonic", "sin 2πx sin 2πy", "sin(2 pi x) sin(2 pi y)"),
    "2.3": Example("biharmonic", "exp(x² + y² + xy)", "exp(x^2 + y^2 + x*y)"),
    "2.4": Example("biharmonic", "powers of degree k", _POWERS, k=3),
    "2.5": Example("biharmonic", "mixed waves on (0, 2)²", _WAVES, Rectangle((0, 2), (0, 2))),
    "2.6": Example("biharmonic", "x⁴ + y⁴ on the disk", "x^4 + y^4", Disk()),
}


def example(name: str, k: int | None = None) -> Problem:
    """The paper's example "1.1" to "2.6". Examples 1.3 and 2.4 take a degree k, by default 1 and 3.

    >>> from rnn_core import example
    >>> example("2.3").exact
    Formula('exp(x^2 + y^2 + x*y)')
    """
    key = str(name).strip()
    if key not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    entry = EXAMPLES[key]
    if entry.k is None and k is not None:
        with_k = " and ".join(other for other, e in EXAMPLES.items() if e.k is not None)
        raise InputError(f"Example {key} has no k. Only Examples {with_k} do.")
    k = entry.k if k is None else whole("k", k, 0, MAX_K)
    return replace(Problem.from_solution(entry.equation, entry.solution.format(k=k), entry.domain), example=(key, k))
