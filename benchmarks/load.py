"""A classroom against a real server on loopback: each client gives Compare a new seed about every 10 s."""

import argparse
import asyncio
import itertools
import random
import sys
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress

import numpy as np
import psutil

from benchmarks.client import Finished, client
from benchmarks.report import table
from benchmarks.serving import Server, served
from pages.parts.views import scientific
from rnn_core import Settings, example, solve
from rnn_core.solver.settings import PAPER_METHODS

_PATIENCE = 60  # seconds for one page

_NESTED = "erf(x y + " * 18 + "x" + ")" * 18
_FORMULAS = [
    "9**9**9",
    "9.0**9.0**9.0**9.0",
    "((9**99)**99)**9999",
    "(2*x)**(9**12)",
    "1e9999999",
    "sin(sin(3+exp(exp(exp(3)))))",
    "tanh(tanh(tanh(tanh(tanh(x*y)))))",
    "(" * 3000,
    _NESTED,
]
_SIZES = [
    {"example": "2.2", "n": "128", "m": "1100"},
    {"example": "2.2", "n": "85", "m": "2000"},
    {"example": "2.6", "n": "64", "m": "1000", "solver": "svd", "hidden": "100x100x100x100x100x100"},
    {"example": "1.1", "n": "10000", "m": "20000"},
    {"example": "1.4", "n": "128", "m": "2000"},
]


async def nobody(url: str) -> int:
    return 0


async def large_study(url: str) -> int:
    values = {"n_values": "24 to 96 step 8", "m_values": "100 to 800 step 100", "seed_values": "0..60"}
    link = {"example": "2.2", "sweep": "n,m,seed", "run": "on"} | values
    async with client(url, "study") as student:
        await student.open(link)
    raise RuntimeError("The study ended before the benchmark did.")


async def worst_client(url: str) -> int:
    """Asks again as soon as it has an answer, or has waited 8 s. Returns only if a page crashes."""
    formulas = [{"equation": "biharmonic", "solution": formula} for formula in _FORMULAS]
    links = [link for pair in zip(itertools.cycle(_SIZES), formulas, strict=False) for link in pair]
    for seed, link in zip(range(500), itertools.cycle(links), strict=False):
        with suppress(TimeoutError):
            async with client(url) as vandal, asyncio.timeout(8):
                if (await vandal.open(link | {"seed": str(seed)})).crashes:
                    return 1
    return 0


async def student(url: str, number: int, seconds: float) -> dict[int, Finished]:
    clock = random.Random(number)
    pages: dict[int, Finished] = {}
    async with client(url) as browser:
        if (await asyncio.wait_for(browser.open({}), _PATIENCE)).crashes:
            raise RuntimeError("A student's first page crashed.")
        end, due = time.monotonic() + seconds, time.monotonic() + clock.uniform(0, 10)
        while due < end:
            await asyncio.sleep(due - time.monotonic())
            seed = 1000 * (number + 1) + len(pages)
            try:
                pages[seed] = await asyncio.wait_for(browser.type("Seed", str(seed)), _PATIENCE)
            except TimeoutError:  # counts as an error, and this student leaves
                return pages | {seed: Finished(_PATIENCE)}
            due += clock.uniform(7, 13)
    return pages


async def lecture(
    server: Server, beside: Callable[[str], Coroutine[None, None, int]], clients: int, seconds: float
) -> tuple[dict[int, Finished], list[float], int]:
    """The students' pages, the server's memory each second, and the other client's crashes."""
    async with client(server.url) as teacher:
        await asyncio.wait_for(teacher.open({}), _PATIENCE)
    other = asyncio.create_task(beside(server.url))
    room, memory = asyncio.gather(*(student(server.url, number, seconds) for number in range(clients))), []
    while not room.done():
        memory.append(psutil.Process(server.pid).memory_info().rss / 1e6)
        await asyncio.wait([room], timeout=1)
    crashes = other.result() if other.done() else 0
    other.cancel()
    return {seed: page for pages in room.result() for seed, page in pages.items()}, memory, crashes


def main() -> None:
    scenes = {"alone": nobody, "study": large_study, "worst": worst_client}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--clients", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--seconds", type=int, default=120, choices=range(10, 601), metavar="10..600")
    parser.add_argument("--only", choices=scenes, action="append")
    options = parser.parse_args()
    header = "Scene, Pages, Median, 95th percentile, Errors, Unlike a solve alone, Peak MB by quarter, Stolen time"
    rows = [header.split(", ")]
    problem = example("1.1")
    alone: dict[int, list[str]] = {}
    for name in options.only or scenes:
        with served() as server:
            psutil.cpu_times_percent()
            pages, memory, crashes = asyncio.run(lecture(server, scenes[name], options.clients, options.seconds))
            stolen = getattr(psutil.cpu_times_percent(), "steal", 0)  # by the host of a virtual machine
        for seed in pages.keys() - alone.keys():
            alone[seed] = [
                scientific(solve(problem, Settings(method, seed=seed)).error or 0) for method in PAPER_METHODS
            ]
        times = np.percentile([page.seconds for page in pages.values()], [50, 95])
        errors = crashes + sum(bool(page.crashes or page.refusals or page.charts != 4) for page in pages.values())
        unlike = sum(page.errors != alone[seed] for seed, page in pages.items())
        quarters = ", ".join(f"{part.max():.0f}" for part in np.array_split(memory, 4))
        counts = [str(errors), str(unlike)]
        rows.append([name, str(len(pages)), *(f"{t:.2f} s" for t in times), *counts, quarters, f"{stolen:.0f}%"])
        print(*rows[-1], sep=" | ", file=sys.stderr)  # each scene takes minutes
    print(table(rows))


if __name__ == "__main__":
    main()
