"""What a sweep saves by sharing work, and how it grows."""

import time
import tracemalloc
from functools import partial

from benchmarks.report import against, ms, table
from benchmarks.timing import median_seconds
from rnn_core import Settings, example, solve, sweep
from rnn_core.reports.paper import tables
from rnn_core.study.runs import run_batch


def main() -> None:
    rows = [["What", "Shared, or larger", "Against", "Ratio", "Target", "Met"]]
    for name in ("1.1", "2.2"):
        problem = example(name)
        calls = {
            "curve": lambda p=problem: sweep(p, m=range(25, 301, 25)),
            "largest": lambda p=problem: solve(p, Settings(m=300)).error,
        }
        curve, largest = median_seconds(calls, rounds=15).values()
        what = f"A 12-point curve over its largest solve: Example {name}"
        rows.append([what, ms(curve), ms(largest), *against(curve / largest, 2)])

    plan, shared, alone = tables.plan(seeds=[0]), 0.0, 0.0
    for problem, batch in plan:  # in turns
        start = time.perf_counter()
        run_batch(problem, batch)
        middle = time.perf_counter()
        [solve(problem, run).error for run in batch]
        shared, alone = shared + middle - start, alone + time.perf_counter() - middle
    what = f"The paper's {sum(len(batch) for _, batch in plan)} cells over solving them one by one"
    rows.append([what, f"{shared:.1f} s", f"{alone:.1f} s", *against(shared / alone, 0.2)])

    study = partial(sweep, example("1.1"), Settings(n=12), method=["rnn", "bp"], m=range(10, 101, 10))
    small, large = median_seconds({n: partial(study, seed=range(n)) for n in (20, 200)}, rounds=3).values()
    rows.append(["4,000 runs over 400: time", ms(large), ms(small), *against(large / small, 12)])
    peaks, sizes = [], []
    for seeds in (20, 200):
        tracemalloc.start()
        sizes.append(study(seed=range(seeds)).memory_usage(deep=True).sum())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    more, added = peaks[1] - peaks[0], sizes[1] - sizes[0]
    what = "4,000 runs over 400: added peak memory over the added table"
    rows.append([what, f"{more / 1e6:.2f} MB", f"{added / 1e6:.2f} MB", *against(more / added, 1)])
    print(table(rows))


if __name__ == "__main__":
    main()
