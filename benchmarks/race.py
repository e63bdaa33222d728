"""Race RNN Lab against other solvers to an error of 1e-12: `python -m benchmarks.race [--quick] [--only PROBLEM]`.

Each solver gets the same search for its settings. The best are then timed side by side, from a defined problem to
coefficients. Errors are medians over seeds, on the same test points. Needs the `bench` extra.
"""

import argparse
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import torch

from benchmarks.peers.cases import CASES, Case
from benchmarks.peers.classics import CHEBYSHEV, FEM
from benchmarks.peers.ours import OURS
from benchmarks.peers.search import TARGET, Effort, Trial, front, run, search
from benchmarks.report import ms, table
from benchmarks.timing import median_seconds, settle

try:
    from benchmarks.peers.chart import draw
    from benchmarks.peers.fastlsq import FASTLSQ
    from benchmarks.peers.pyrfm import PYRFM
except ModuleNotFoundError as missing:
    sys.exit(f"The race needs {missing.name}. Install the peers with: pip install -e '.[bench]'")

CONTESTANTS = (OURS, FASTLSQ, PYRFM, FEM, CHEBYSHEV)
FULL, QUICK = Effort(seeds=3, slowest=0.4), Effort(seeds=1, slowest=0.02)
IMAGES = Path(__file__).parents[1] / "docs" / "images"

_FINALISTS = 2  # the search's rough times cannot tell near rivals apart

Results = Mapping[str, Sequence[Trial]]  # each contestant's front, with measured times


def race(case: Case, effort: Effort) -> Results:
    finalists, curves = [], []
    for contestant in CONTESTANTS:
        print(f"{case.title}: tuning {contestant.name}", file=sys.stderr)
        settle()
        trials = search(case, contestant, effort)
        ranked = sorted(trials, key=lambda trial: trial.rank)
        best = ranked[: _FINALISTS if ranked[0].error <= TARGET else 1]
        finalists += best
        curves += _spread(trials, best[0])
    timed = _timed(case, finalists, rounds=5) + _timed(case, curves, rounds=3)
    return {c.name: front(trial for trial in timed if trial.contestant is c) for c in CONTESTANTS}


def times_table(results: Mapping[str, Results]) -> str:
    names = [contestant.name for contestant in CONTESTANTS]
    rows = [[f"Time to {TARGET:g}", *names, "Best random-feature peer / ours", "Chebyshev / ours"]]
    for title, fronts in results.items():
        best = {name: _best(trials) for name, trials in fronts.items()}
        random = _best([best[peer.name] for peer in CONTESTANTS if peer.random and peer is not OURS])
        ratios = [_ratio(peer, best[OURS.name]) for peer in (random, best[CHEBYSHEV.name])]
        rows.append([title, *(_outcome(best[name]) for name in names), *ratios])
    return table(rows)


def settings_table(results: Mapping[str, Results]) -> str:
    """Size is the number of features, of finite element unknowns, or of interior points a direction."""
    rows = [["Problem", "Solver", "Size", "Settings", "Error"]]
    for title, fronts in results.items():
        for name, trials in fronts.items():
            best = _best(trials)
            knobs = ", ".join(f"{knob} {value}" for knob, value in best.knobs.items())
            rows.append([title, name, str(best.size), knobs, f"{best.error:.1e}"])
    return table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.race", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one seed and small sizes, to check that it runs")
    parser.add_argument("--only", choices=CASES, action="append", help="a problem to race; may be repeated")
    parser.add_argument("--images", type=Path, help="where charts go: docs/images, or with --quick nowhere")
    options = parser.parse_args()
    images = options.images or (None if options.quick else IMAGES)
    effort = QUICK if options.quick else FULL
    results = {}
    for key in dict.fromkeys(options.only or CASES):
        case = CASES[key]
        results[case.title] = race(case, effort)
        if images:
            images.mkdir(parents=True, exist_ok=True)
            draw(case.title, results[case.title], images / f"race-{key}.svg")
    conditions = (
        f"Threads: {torch.get_num_threads()}. Seeds: {effort.seeds}. "
        f"A solver's size stops growing once a solve takes over {effort.slowest:g} s, or its error stalls."
    )
    print(times_table(results), settings_table(results), conditions, sep="\n\n")


def _timed(case: Case, trials: Sequence[Trial], rounds: int) -> list[Trial]:
    calls = {trial: partial(run, case, trial.contestant, trial.size, trial.knobs) for trial in trials}
    return [replace(trial, seconds=seconds) for trial, seconds in median_seconds(calls, rounds).items()]


def _spread(trials: Sequence[Trial], best: Trial) -> list[Trial]:
    """Enough of the front for a chart: each trial kept is well apart from the one before, in time or in error."""
    kept = [best]
    for trial in reversed(front(trials)):
        apart = trial.seconds < kept[-1].seconds / 2 or trial.error > 100 * kept[-1].error
        if apart and trial.error > best.rank[0]:
            kept.append(trial)
    return kept[1:]


def _best(trials: Sequence[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.rank)


def _outcome(trial: Trial) -> str:
    time = ms(trial.seconds)
    return time if trial.error <= TARGET else f"not reached ({trial.error:.0e} in {time})"


def _ratio(peer: Trial, ours: Trial) -> str:
    if max(peer.error, ours.error) <= TARGET:
        return f"{peer.seconds / ours.seconds:.2f}"
    if ours.error <= TARGET:
        return "only ours reaches it"
    return "only the peer reaches it" if peer.error <= TARGET else "neither reaches it"


if __name__ == "__main__":
    main()
