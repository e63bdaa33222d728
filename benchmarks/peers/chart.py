"""Error against time for one problem. It is drawn with Matplotlib, which FastLSQ brings."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context  # type: ignore[import-not-found, unused-ignore]
from matplotlib.figure import Figure  # type: ignore[import-not-found, unused-ignore]

from benchmarks.peers.search import TARGET, Trial
from rnn_core.figures.style import FLOOR, NEUTRAL, look_of

# Ours first, in RNN-BP's colour. The others avoid the colours that mean RNN and RNN-Scaling elsewhere.
_LOOKS = ((look_of("bp").colour, "D"), ("#E69F00", "o"), ("#CC79A7", "s"), ("#56B4E9", "^"), ("#000000", "v"))


def draw(title: str, fronts: Mapping[str, Sequence[Trial]], path: Path) -> None:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.axhline(TARGET, color=NEUTRAL, linestyle=":", linewidth=1)
    for (name, trials), (colour, marker) in zip(fronts.items(), _LOOKS, strict=True):
        times = [1e3 * trial.seconds for trial in trials]
        errors = [max(trial.error, FLOOR) for trial in trials]
        axes.loglog(times, errors, color=colour, marker=marker, markersize=5, label=name)
    axes.set(title=title, xlabel="Time to coefficients (ms)", ylabel="Relative L² error")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=len(fronts), frameon=False, columnspacing=1)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "race"}):  # small files that differ only in their data
        figure.savefig(path, metadata={"Date": None})
