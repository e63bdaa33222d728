"""A room against a real server on loopback: each client gives Compare a new seed about every 10 s.

A new seed is the costliest change of a control, since nothing of it is in the cache.
"""

import argparse
import asyncio
import itertools
import random
import sys
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import psutil

from benchmarks.client import Finished, client
from benchmarks.report import Targets, table
from benchmarks.serving import Server, served
from pages.parts.views import scientific
from rnn_core import Settings, example, solve
from rnn_core.solver.settings import PAPER_METHODS

_PATIENCE = 60  # seconds for one page
_INTERVAL = 10  # seconds between one client's changes, on average
_CHECKED_PAGES = 20  # of a scene: their errors are compared with those of a solve alone
_ROUNDING = 2e-4  # relative: a solve in a crowd has fewer threads, which can tip the last digit shown
_MOST_MB = 2000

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


async def large_study(url: str) -> None:
    values = {"n_values": "24 to 96 step 8", "m_values": "100 to 800 step 100", "seed_values": "0..60"}
    link = {"example": "2.2", "sweep": "n,m,seed", "run": "on"} | values
    async with client(url, "study") as researcher:
        await researcher.open(link)
    raise RuntimeError("The study ended before the benchmark did.")


async def hard_tune(url: str) -> None:
    """Solve on a steep circular front, again and again. Each is a little steeper, so none is in the cache."""
    for steepness in itertools.count(1000):
        front = f"atan({steepness}*(sqrt((x+0.05)^2+(y+0.05)^2)-0.7))"
        async with client(url, "solve") as engineer:
            page = await engineer.open({"equation": "poisson", "solution": front})
        if page.crashes or page.seconds < 1:
            raise RuntimeError("The hard problem was not tuned.")


async def worst_client(url: str) -> None:
    """Asks again as soon as it has an answer, or has waited 8 s."""
    links = []
    for size, formula in zip(itertools.cycle(_SIZES), _FORMULAS, strict=False):
        links += [size, {"equation": "biharmonic", "solution": formula}]
    for seed, link in enumerate(itertools.cycle(links)):
        with suppress(TimeoutError):
            async with client(url) as careless, asyncio.timeout(8):
                page = await careless.open(link | {"seed": str(seed)})
            if page.crashes:
                raise RuntimeError(f"This link crashed the page: {link}")


@dataclass(frozen=True)
class Scene:
    """So many students, with other clients beside them. `target` bounds the 95th percentile, in seconds."""

    students: int
    beside: tuple[Callable[[str], Coroutine[None, None, None]], ...]
    target: float


SCENES = {
    "hall": Scene(100, (), 2.0),
    "busy": Scene(30, (hard_tune, large_study), 1.0),
    "worst": Scene(30, (worst_client,), 3.0),
}


@dataclass(frozen=True)
class Lecture:
    pages: dict[int, Finished]  # by seed
    peak_mb: float
    cpu_seconds: float  # the server's, for all clients


async def student(url: str, number: int, seconds: float) -> dict[int, Finished]:
    """Comes in during the first interval, and from the next one on changes the seed for `seconds`."""
    chance = random.Random(number)
    pages: dict[int, Finished] = {}
    end = time.monotonic() + _INTERVAL + seconds
    await asyncio.sleep(chance.uniform(0, _INTERVAL))
    async with client(url) as browser:
        if (await asyncio.wait_for(browser.open({}), _PATIENCE)).crashes:
            raise RuntimeError("A student's first page crashed.")
        due = time.monotonic() + _INTERVAL
        while due < end:
            await asyncio.sleep(due - time.monotonic())
            seed = 1000 * (number + 1) + len(pages)
            try:
                pages[seed] = await asyncio.wait_for(browser.type("Seed", str(seed)), _PATIENCE)
            except TimeoutError:  # counts as an error, and this student leaves
                return pages | {seed: Finished(_PATIENCE)}
            due += _INTERVAL * chance.uniform(0.7, 1.3)
    return pages


async def lecture(server: Server, scene: Scene, students: int, seconds: float) -> Lecture:
    process = psutil.Process(server.pid)
    async with client(server.url) as teacher:
        await asyncio.wait_for(teacher.open({}), _PATIENCE)
    others = [asyncio.create_task(other(server.url)) for other in scene.beside]
    room = asyncio.gather(*(student(server.url, number, seconds) for number in range(students)))
    await asyncio.sleep(_INTERVAL)
    cpu_before = sum(process.cpu_times()[:2])
    peak_mb = 0.0
    while not room.done():
        peak_mb = max(peak_mb, process.memory_info().rss / 1e6)
        await asyncio.wait([room], timeout=0.5)
    for other in others:
        if other.done():
            other.result()  # it ends only by raising
        other.cancel()
    pages: dict[int, Finished] = {}
    for own in room.result():
        pages |= own
    return Lecture(pages, peak_mb, sum(process.cpu_times()[:2]) - cpu_before)


def faults(pages: dict[int, Finished]) -> int:
    """Pages that crashed, were refused or are incomplete, and those of a sample with errors unlike the library's."""
    faulty = set()
    for seed, page in pages.items():
        if page.crashes or page.refusals or page.curves != 1 or len(page.errors) != len(PAPER_METHODS):
            faulty.add(seed)
    for seed in random.Random(0).sample(sorted(pages), min(_CHECKED_PAGES, len(pages))):
        for method, shown in zip(PAPER_METHODS, pages[seed].errors, strict=False):
            alone = solve(example("1.1"), Settings(method, seed=seed)).error or 0
            if shown not in (scientific(alone * (1 - _ROUNDING)), scientific(alone * (1 + _ROUNDING))):
                faulty.add(seed)
    return len(faulty)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument(
        "--students", type=int, choices=range(1, 201), metavar="1..200", help="in place of each scene's"
    )
    parser.add_argument("--seconds", type=int, default=50, choices=range(10, 601), metavar="10..600", help="a scene")
    parser.add_argument("--only", choices=SCENES, action="append")
    options = parser.parse_args()
    rows = [["Scene", "Students", "Pages", "Median", "95th percentile", "Errors", "Peak memory", "CPU a page"]]
    targets = Targets()
    for name in options.only or SCENES:
        scene = SCENES[name]
        students = options.students or scene.students
        with served() as server:
            held = asyncio.run(lecture(server, scene, students, options.seconds))
        middle, slow = np.percentile([page.seconds for page in held.pages.values()], [50, 95])
        errors = faults(held.pages)
        cpu = "" if scene.beside else f"{held.cpu_seconds / len(held.pages):.3f} s"
        counts = [str(students), str(len(held.pages))]
        rows.append([name, *counts, f"{middle:.2f} s", f"{slow:.2f} s", str(errors), f"{held.peak_mb:,.0f} MB", cpu])
        print(*rows[-1], sep=" | ", file=sys.stderr)  # each scene takes a minute
        targets.at_most(f"{name}, 95th percentile in seconds", slow, scene.target)
        targets.at_most(f"{name}, errors", errors, 0)
        targets.at_most(f"{name}, peak MB", held.peak_mb, _MOST_MB)
    print(table(rows))
    size = np.median([page.size for page in held.pages.values()])
    print(f"\nA page is {size / 1000:.0f} kB.\n")
    print(targets.summary())


if __name__ == "__main__":
    main()
