"""Tests of the claims that the paper's tables can settle. Each takes cells from `compare`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rnn_core.paper.finding import Finding, holds
from rnn_core.paper.tables import FACTOR, MISPRINT, agreement

ROUNDING = 1e-13  # a relative error below this is rounding

_LARGE_N = 24
_LARGE_M = 200
_LARGE = f"N ≥ {_LARGE_N} and M ≥ {_LARGE_M}"
# The paper counts whole orders of magnitude, and its random weights are not ours.
_ENOUGH = 0.7  # of the orders claimed


def reproduced(cells: pd.DataFrame) -> Finding:
    shares = agreement(cells)
    return holds(
        shares.no_worse >= 0.95,
        f"Of {shares.cells} cells, {shares.within:.1%} are within a factor of {FACTOR} of the published error, "
        f"and {shares.better:.1%} are smaller still.",
    )


def order(cells: pd.DataFrame) -> Finding:
    errors = _large(_by_method(cells, "ours"))
    first = errors["bp"] < errors[["rnn", "scaling"]].min(axis=1)
    second = errors["scaling"] < errors["rnn"]
    return holds(
        min(first.mean(), second.mean()) >= 0.8,
        f"Of the {len(errors)} settings with {_LARGE}, RNN-BP is best in {first.sum()}, "
        f"and RNN-Scaling beats RNN in {second.sum()}.",
    )


def always_smallest(cells: pd.DataFrame) -> Finding:
    ours = _by_method(cells, "ours")
    found = _bp_beaten(ours)
    printed = _bp_beaten(_by_method(cells[~cells["misprint"]], "published"))
    return holds(
        found.empty,
        f"Another method beats RNN-BP in {len(found)} of our {len(ours)} settings, and in {len(printed)} of the "
        f"paper's own, all of which have N ≤ {printed['n'].max()}.",
    )


def bp_gain(cells: pd.DataFrame) -> Finding:
    return _gain(cells, "bp", {"1.1": 4, "2.1": 6.5, "2.2": 6.5})


def scaling_gain(cells: pd.DataFrame) -> Finding:
    return _gain(cells, "scaling", {"1.1": 2, "1.3": 2, "2.1": 4.5, "2.2": 4.5, "2.4": 4.5})


def scaling_gain_by_default(cells: pd.DataFrame) -> Finding:
    finding = _gain(cells, "scaling", {"2.1": 4.5, "2.2": 4.5})
    return Finding(finding.verdict, f"{finding.evidence} These runs use the default initialization.")


def exact(cells: pd.DataFrame) -> Finding:
    lifted = cells[cells["method"] == "bp"]
    covered = lifted["k"] == lifted["example"].map({"1.3": 1, "2.4": 3})
    worst = lifted.loc[covered, "ours"].max()
    beyond = lifted.loc[~covered, "ours"].max()
    return holds(
        worst < ROUNDING,
        f"In Examples 1.3 (k = 1) and 2.4 (k = 3) the error is at most {worst:.1e}, even at N = {lifted['n'].min()}. "
        f"One degree higher it reaches {beyond:.1e}.",
    )


def misprint(cells: pd.DataFrame) -> Finding:
    rows = cells[(cells["method"] == "rnn") & (cells["n"] <= 16)].pivot(index="m", columns="n", values="ours")
    spread = (rows.max(axis=1) / rows.min(axis=1)).max()
    return holds(spread <= FACTOR, f"Our three rows differ by up to {spread:,.0f} times. {MISPRINT}")


def _gain(cells: pd.DataFrame, method: str, claimed: Mapping[str, float]) -> Finding:
    """Compares the mean of log10(RNN's error / the method's) in each example with the orders claimed for it."""
    theirs = _orders_gained(cells, "published", method)
    ours = _orders_gained(cells, "ours", method)
    listed = ", ".join(f"{ours[name]:.1f} in Example {name} ({theirs[name]:.1f})" for name in claimed)
    return holds(
        all(ours[name] >= _ENOUGH * orders for name, orders in claimed.items()),
        f"Mean orders gained for {_LARGE}, with those of the paper's tables in brackets: {listed}.",
    )


def _orders_gained(cells: pd.DataFrame, column: str, method: str) -> "pd.Series[float]":
    errors = _large(_by_method(cells, column))
    orders = (errors["rnn"] / errors[method]).apply(np.log10)
    return orders.groupby(errors["example"]).mean()


def _bp_beaten(errors: pd.DataFrame) -> pd.DataFrame:
    return errors[errors["bp"] > errors[["rnn", "scaling"]].min(axis=1)]


def _by_method(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row a setting, with this column's value for each method."""
    return cells.pivot(index=["table", "example", "k", "n", "m"], columns="method", values=column).reset_index()


def _large(errors: pd.DataFrame) -> pd.DataFrame:
    return errors[(errors["n"] >= _LARGE_N) & (errors["m"] >= _LARGE_M)]
