"""One solve against a plain implementation, against a bare QR, and against the size of its matrix."""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import psutil
import torch
from torch import Tensor

from benchmarks.report import Targets, ms, table
from benchmarks.timing import median_seconds
from rnn_core import Problem, Settings, example, solve
from rnn_core.operators import Operator
from rnn_core.solver.features import Network
from rnn_core.solver.network.blocks import Boundary
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.solution import Solution

Function = Callable[[Tensor, Tensor], Tensor]


def by_nested_jvp(problem: Problem, settings: Settings) -> Solution:
    """RNN on the unit square as one would first write it: forward-mode autograd, then an SVD solve."""
    layers = Network(settings, problem.domain.half).layers

    def neurons(x: Tensor, y: Tensor) -> Tensor:
        h = torch.stack([2 * x - 1, 2 * y - 1], dim=1)
        for weight, bias in layers:
            h = torch.sin(h @ weight.T + bias.T)
        return h

    def derivative(f: Function, along_x: bool) -> Function:
        if along_x:
            return lambda x, y: torch.func.jvp(lambda x: f(x, y), (x,), (torch.ones_like(x),))[1]
        return lambda x, y: torch.func.jvp(lambda y: f(x, y), (y,), (torch.ones_like(y),))[1]

    def rows(operator: Operator, x: np.ndarray, y: np.ndarray) -> Tensor:
        total = torch.zeros(len(x), settings.m, dtype=torch.float64)
        for (i, j), c in operator.items():
            f: Function = neurons
            for along_x in [True] * i + [False] * j:
                f = derivative(f, along_x)
            total += torch.tensor(c, dtype=torch.float64).reshape(-1, 1) * f(torch.from_numpy(x), torch.from_numpy(y))
        return total

    line = np.linspace(0, 1, settings.n)
    x = np.repeat(line, settings.n)
    y = np.tile(line, settings.n)
    known = KnownTerms(problem)
    boundary = Boundary(problem, "uniform", settings.n, 0)
    edges = boundary.block
    matrix = torch.cat([rows(problem.interior.operator, x, y), rows(edges.operator, edges.points.x, edges.points.y)])
    side = torch.from_numpy(np.concatenate([problem.interior.values(x, y)[0], boundary.data_left(known)]))
    found = torch.linalg.lstsq(matrix, side[:, None], driver="gelsd").solution
    fit = NetworkFit(TrialFunction(known, has_lifting=False), settings, found[:, 0].numpy())
    return Solution(problem, settings, fit, residual=0.0, seconds=0.0)


def peak_bytes(name: str, n: int, m: int) -> float:
    """The most memory that a solve takes beyond the idle process. Call it in a new process."""
    problem = example(name)
    solve(problem, Settings(n=8, m=20))
    idle = psutil.Process().memory_info().rss
    solve(problem, Settings(n=n, m=m))
    return float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) - idle)


def memory_rows(targets: Targets) -> list[list[str]]:
    rows = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, n in (("1.1", 96), ("2.2", 96), ("2.2", 304)):
            peak = pool.submit(peak_bytes, name, n, 1000).result()
            matrix = 8 * n * n * 1000
            what = f"Peak memory over the matrix: Example {name}, N = {n}, M = 1000"
            targets.at_most(what, peak / matrix, 3)
            rows.append([what, f"{peak / 1e6:.0f} MB", f"{matrix / 1e6:.0f} MB", f"{peak / matrix:.3g}×"])
    return rows


def speed_up_rows(targets: Targets) -> list[list[str]]:
    rows = []
    for name, n, m, least in (("1.1", 48, 500, 3), ("2.2", 32, 300, 12)):
        problem = example(name)
        settings = Settings("rnn", n, m)
        if not solve(problem, settings).error <= 3 * by_nested_jvp(problem, settings).error < 1e-2:  # type: ignore[operator]
            raise RuntimeError("The two implementations do not solve the same problem equally well.")
        calls = {solver: partial(solver, problem, settings) for solver in (solve, by_nested_jvp)}
        ours, plain = median_seconds(calls, rounds=9).values()
        what = f"Speed-up over nested jvp and an SVD: Example {name}, N = {n}, M = {m}"
        targets.at_least(what, plain / ours, least)
        rows.append([what, ms(ours), ms(plain), f"{plain / ours:.3g}×"])
    return rows


def overhead_rows(targets: Targets) -> list[list[str]]:
    limits = {"1.1": 1.7, "2.2": 2.5}
    matrix = torch.rand(1000, 96 * 96, dtype=torch.float64, generator=torch.Generator().manual_seed(0)).T
    calls: dict[str, Callable[[], object]] = {"qr": partial(torch.geqrf, matrix)}
    for name in limits:
        calls[name] = partial(solve, example(name), Settings(n=96, m=1000))
    seconds = median_seconds(calls, rounds=7)
    rows = []
    for name, limit in limits.items():
        what = f"RNN-BP over one bare QR: Example {name}, N = 96, M = 1000"
        ratio = seconds[name] / seconds["qr"]
        targets.at_most(what, ratio, limit)
        rows.append([what, ms(seconds[name]), ms(seconds["qr"]), f"{ratio:.3g}×"])
    return rows


def main() -> None:
    targets = Targets()
    rows = [["What", "Ours", "Against", "Ratio"]]
    rows += memory_rows(targets)  # first, while this process is small: a child starts with its parent's peak
    rows += speed_up_rows(targets)
    rows += overhead_rows(targets)
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
