"""What a researcher's own idea costs: sine features written as a `Method`, and typed activations.

With --cpu it compares processor time, which a busy machine disturbs less.
"""

import argparse
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor

from benchmarks.report import Targets, ms, table
from benchmarks.timing import median_seconds
from rnn_core import Method, Settings, example, solve

Timer = Callable[[Mapping[str, Callable[[], object]]], dict[str, float]]

PROBLEMS = {"Poisson": "1.1", "Plate": "2.2"}  # both on the unit square
MOST_FOR_FEATURES = {"Poisson": 5.0, "Plate": 30.0}  # times the built-in method's time
MOST_FOR_ACTIVATIONS = 2.0  # times the time of tanh
NETWORKS = {"two layers": Settings(), "one layer": Settings(hidden=(), rm=6.0)}
ACTIVATIONS = ("exp(-z^2)", "1/(1 + exp(-z))", "z/(1 + exp(-z))", "ln(1 + exp(z))", "atan(z)", "sin(z) exp(-z^2/8)")


def sines(points: Tensor, settings: Settings) -> Tensor:
    """The library's network on the unit square as a user would write it, with the same random numbers."""
    values = 2 * points - 1
    for depth, (inputs, neurons) in enumerate(pairwise((2, *settings.hidden, settings.m))):
        random = np.random.default_rng([depth, settings.seed])
        drawn = torch.from_numpy(random.uniform(-settings.rm, settings.rm, (neurons, inputs + 1)))
        values = torch.sin(values @ drawn[:, :-1].T + drawn[:, -1])
    return values


def feature_rows(timer: Timer, targets: Targets) -> list[list[str]]:
    rows = [["Sine features as a Method", "Error", "Built-in error", "Time", "Built-in time", "Ratio"]]
    for kind, name in PROBLEMS.items():
        for network, settings in NETWORKS.items():
            for method in ("scaling", "bp"):
                own = replace(settings, method=Method("Sines", features=sines, rows=method))
                runs = {"own": own, "built-in": replace(settings, method=method)}
                calls = {key: partial(solve, example(name), run) for key, run in runs.items()}
                errors = [call().error or 0.0 for call in calls.values()]
                seconds = timer(calls)
                ratio = seconds["own"] / seconds["built-in"]
                what = f"{kind}, {network}, rows of {method}"
                targets.at_most(f"{what}, time", ratio, MOST_FOR_FEATURES[kind])
                targets.at_most(f"{what}, error", errors[0], 2 * errors[1] + 1e-14)  # they differ by rounding alone
                rows.append([what, *(f"{error:.1e}" for error in errors), *map(ms, seconds.values()), f"{ratio:.2g}×"])
    return rows


def activation_rows(timer: Timer, targets: Targets) -> list[list[str]]:
    ratios: dict[str, list[str]] = {activation: [] for activation in ACTIVATIONS}
    header = ["Time of a solve, over that with tanh"]
    for kind, name in PROBLEMS.items():
        for network, settings in NETWORKS.items():
            header.append(f"{kind}, {network}")
            runs = {activation: replace(settings, activation=activation) for activation in ("tanh", *ACTIVATIONS)}
            seconds = timer({activation: partial(solve, example(name), run) for activation, run in runs.items()})
            for activation in ACTIVATIONS:
                ratio = seconds[activation] / seconds["tanh"]
                targets.at_most(f"{activation}: {header[-1]}", ratio, MOST_FOR_ACTIVATIONS)
                ratios[activation].append(f"{ratio:.2g}×")
    return [header, *([f"`{activation}`", *cells] for activation, cells in ratios.items())]


def least_cpu_seconds(calls: Mapping[str, Callable[[], object]], rounds: int = 3) -> dict[str, float]:
    seconds = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for key, call in calls.items():
            start = time.process_time()
            call()
            seconds[key] = min(seconds[key], time.process_time() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true", help="compare processor time")
    timer: Timer = least_cpu_seconds if parser.parse_args().cpu else median_seconds
    targets = Targets()
    print(table(feature_rows(timer, targets)), table(activation_rows(timer, targets)), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
