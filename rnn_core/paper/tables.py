"""The 732 cells of the paper's eight tables: their runs, and our errors beside the published ones."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files

import pandas as pd

from rnn_core.errors import whole
from rnn_core.problem.examples import example
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import METHODS, Settings
from rnn_core.study.batches import batches
from rnn_core.study.run import OK, Row, Run
from rnn_core.study.task import Task

TABLES = {
    1: "Example 1.1, default initialization",
    2: "Example 1.1, uniform initialization with Rₘ = 1",
    3: "Example 1.3, M = 300, uniform initialization with Rₘ = 1",
    4: "Example 2.1, default initialization",
    5: "Example 2.1, uniform initialization with Rₘ = 1",
    6: "Example 2.2, default initialization",
    7: "Example 2.2, uniform initialization with Rₘ = 1",
    8: "Example 2.4, M = 300, uniform initialization with Rₘ = 1",
}
MISPRINT = "In Table 7 the RNN rows for N = 12 and 16 are printed as copies of the row for N = 8."
FACTOR = 10  # two errors agree if neither is more than this many times the other
SEEDS = (0, 1, 2)

_CELL = ["example", "k", "init", "method", "n", "m"]

Batch = tuple[Run, ...]


@dataclass(frozen=True)
class Agreement:
    """Shares of the cells. Misprinted cells are counted, and a cell with a failed run agrees with nothing."""

    cells: int
    within: float  # of FACTOR, either way
    no_worse: float  # than FACTOR times the published error
    better: float  # by more than FACTOR


def published(tables: Iterable[int] = TABLES) -> pd.DataFrame:
    """A row a cell: table, example, k (missing where there is none), init, method, n, m, published, misprint."""
    numbers = [whole("A table's number", table, 1, len(TABLES)) for table in tables]
    with files("rnn_core.paper").joinpath("paper_tables.csv").open(encoding="utf-8") as file:
        cells = pd.read_csv(file, comment="#", dtype={"example": "str", "k": "Int64"})
    cells = cells.rename(columns={"N": "n", "M": "m", "rel_l2": "published"})
    cells["misprint"] = (cells["table"] == 7) & (cells["method"] == "rnn") & cells["n"].isin([12, 16])
    return cells[cells["table"].isin(numbers)].reset_index(drop=True)


def plan(
    tables: Iterable[int] = TABLES, solver: str = Settings.solver, seeds: Iterable[int] = SEEDS
) -> list[tuple[Task, Batch]]:
    """The arguments of `run_batch` that compute these tables, table by table.

    A batch holds one seed of one table, so it is the same whatever else is asked for, and can be a cache key.
    """
    seeds = list(dict.fromkeys(seeds))
    work = []
    for _, cells in published(tables).groupby(["table", "k"], dropna=False):
        records = cells.to_dict("records")
        degree = None if pd.isna(records[0]["k"]) else int(records[0]["k"])
        task = Task(example(records[0]["example"], degree))
        runs = []
        for seed, cell in itertools.product(seeds, records):
            runs.append(Run(Settings(cell["method"], cell["n"], cell["m"], cell["init"], solver=solver, seed=seed)))
        work += [(task, tuple(batch)) for batch in batches(task, runs)]
    return work


def compare(results: Iterable[tuple[Task, Iterable[Row]]]) -> pd.DataFrame:
    """The cells of `published` that have runs so far, from the rows of each batch of a `plan`.

    Added columns: solver, seeds (how many), ours (their median error), ratio (ours / published) and status.
    If a run failed, its cell's status is the reason, and ours is NaN.
    """
    rows = []
    for task, batch in results:
        rows += [row | _label(task) for row in batch]
    runs = pd.DataFrame(rows, columns=[*_CELL, "solver", "error", "status"])
    cells = runs.astype({"example": str, "k": "Int64", "error": float}).groupby([*_CELL, "solver"], dropna=False)
    ours = pd.DataFrame(
        {
            "seeds": cells.size(),
            "ours": cells["error"].median().where(cells["error"].count() == cells.size()),
            "status": cells["status"].agg(_first_failure),
        }
    )
    joined = published().merge(ours.reset_index(), on=_CELL)
    joined.insert(len(joined.columns) - 1, "ratio", joined["ours"] / joined["published"])
    return joined


def agreement(cells: pd.DataFrame) -> Agreement:
    """How well the cells from `compare` agree with the paper."""
    ratio = cells["ratio"]
    return Agreement(
        cells=len(cells),
        within=float(ratio.between(1 / FACTOR, FACTOR).mean()),
        no_worse=float((ratio <= FACTOR).mean()),
        better=float((ratio < 1 / FACTOR).mean()),
    )


def layout(cells: pd.DataFrame, table: int, column: str) -> pd.DataFrame:
    """One column of `compare`, such as "ours", "published", "ratio" or "misprint", set out as the paper's table is.

    Rows are (Method, N) and columns M, or in Tables 3 and 8 rows are (k, Method) and columns N.
    Cells that are not computed yet are NaN.
    """
    whole_table = published([table])[["table", *_CELL]].merge(cells, how="left", on=["table", *_CELL])
    whole_table = whole_table.assign(Method=whole_table["method"].map(METHODS)).rename(columns={"n": "N", "m": "M"})
    by_degree = whole_table["k"].notna().all()
    rows = ["k", "Method"] if by_degree else ["Method", "N"]
    across = "N" if by_degree else "M"
    order = pd.MultiIndex.from_frame(whole_table[rows].drop_duplicates())
    return whole_table.pivot(index=rows, columns=across, values=column).reindex(order)


def _first_failure(statuses: Iterable[str]) -> str:
    return next((status for status in statuses if status != OK), OK)


def _label(task: Task) -> Row:
    assert isinstance(task.problem, Problem) and task.problem.example is not None
    name, k = task.problem.example
    return {"example": name, "k": k}
