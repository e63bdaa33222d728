"""Seeded problems on an interval for the benchmark of the estimate: steady and over time, with closed forms."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from scipy.special import erfc

import rnn_core as lab
from benchmarks.problems.known import POINTS, Known, Reference
from benchmarks.problems.random_shapes import between, log_between
from benchmarks.problems.shapes import Array
from benchmarks.problems.truth import Function, Sampled
from benchmarks.problems.typed import as_function

_ROUNDING = 1e-14


class _OnInterval(Sampled):
    def error(self, solution: Function) -> float:
        return super().error(as_function(solution))


@dataclass(frozen=True)
class IntervalCase:
    """The arguments of `Problem.from_data` on the interval from 0 to `length`, and u as a function of x and t."""

    equation: str
    boundary: Any
    length: float
    over_time: Mapping[str, Any]
    exact: Callable[[Array, Array], Array]

    def problem(self) -> lab.Problem:
        domain = lab.Interval(0, self.length)
        return lab.Problem.from_data(self.equation, boundary=self.boundary, domain=domain, **self.over_time)

    def reference(self) -> Reference:
        shares = np.random.default_rng(0).random((2, POINTS))
        x, t = self.length * shares[0], self.over_time.get("until", 0.0) * shares[1]
        values = self.exact(x, t)
        probe = f"u({x[0]}, t={t[0]})" if self.over_time else f"u({x[0]})"
        known = Known(float(values[0]), _ROUNDING * float(abs(values).max()))
        return Reference(_OnInterval(x, t, values), _ROUNDING, {probe: known})


def _heated_end(random: Random) -> IntervalCase:
    """A thick wall in kelvin, whose face is suddenly warmer."""
    length, diffusivity, rise = (
        log_between(random, 1e-3, 1),
        log_between(random, 1e-7, 1e-4),
        log_between(random, 1e-2, 500),
    )
    ends = {"left": lab.Dirichlet(f"293.15 + {rise}"), "right": lab.Neumann()}
    over_time = {"initial": "293.15", "until": length**2 / diffusivity / 150}

    def exact(x: Array, t: Array) -> Array:
        return 293.15 + rise * erfc(x / np.sqrt(4 * diffusivity * t))

    return IntervalCase(f"u_t = {diffusivity} u_xx", ends, length, over_time, exact)


def _ring(random: Random) -> IntervalCase:
    """A wave that runs round many times."""
    length, speed, turns = log_between(random, 1e-2, 100), log_between(random, 1, 5000), between(random, 1, 8)
    k = 2 * math.pi / length
    over_time = {"initial": (f"exp(sin({k} x))", "0"), "until": turns * length / speed}

    def exact(x: Array, t: Array) -> Array:
        return (np.exp(np.sin(k * (x - speed * t))) + np.exp(np.sin(k * (x + speed * t)))) / 2

    return IntervalCase(f"u_tt = {speed}^2 u_xx", lab.Periodic(), length, over_time, exact)


def _unstable_front(random: Random) -> IntervalCase:
    """Fisher's wave runs into a state that amplifies every error."""
    length = between(random, 3, 12)
    ends = lab.Dirichlet("(1 + exp(x - 5t))^(-2)")
    over_time = {"initial": "(1 + exp(x))^(-2)", "until": length / 5}
    return IntervalCase("u_t = u_xx + 6u(1 - u)", ends, length, over_time, lambda x, t: (1 + np.exp(x - 5 * t)) ** -2)


def _layer(random: Random) -> IntervalCase:
    width = log_between(random, 1e-8, 1e-1)

    def exact(x: Array, _: Array) -> Array:
        return x - np.exp((x - 1) / width) * np.expm1(-x / width) / np.expm1(-1 / width)

    return IntervalCase(f"-{width} u'' + u' = 1", lab.Dirichlet(), 1.0, {}, exact)


MAKERS = [_heated_end, _ring, _unstable_front, _layer]
