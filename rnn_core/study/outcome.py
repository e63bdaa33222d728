"""What became of a study's runs, in sentences for a caption. They claim no more than the rows show."""

from collections.abc import Collection

from rnn_core.solver.methods import LABELS
from rnn_core.study.run import OK, Row
from rnn_core.study.study import Study


def how_solved(study: Study, rows: Collection[Row]) -> list[str]:
    """Which methods solved the runs or how far they were tuned, and then how many runs are missing or failed."""
    solved = [row for row in rows if row["status"] == OK]
    sentences = _methods(study, solved) if study.task.tuning is None else _tuning(study, solved)
    if len(rows) < study.count:
        sentences.append(f"Only {len(rows):,} of the {study.count:,} runs are done.")
    if failed := len(rows) - len(solved):
        sentences.append(f"{failed:,} of the {study.count:,} runs failed, and gave no result.")
    return sentences


def _methods(study: Study, solved: Collection[Row]) -> list[str]:
    successful = {row["method"] for row in solved}
    with_result = [LABELS[method] for method in study.values["method"] if method in successful]
    without = [LABELS[method] for method in study.values["method"] if method not in successful]
    sentences = []
    if with_result:
        sentences.append(f"Solved by {', '.join(with_result)}.")
    if without:
        sentences.append(f"There is no result by {', '.join(without)}.")
    if warned := sum(bool(row["warning"]) for row in solved):
        sentences.append(f"{warned:,} of the {study.count:,} runs came with a warning about their accuracy.")
    return sentences


def _tuning(study: Study, solved: Collection[Row]) -> list[str]:
    tuning = study.task.tuning
    assert tuning is not None
    goal = f"an estimated error of {tuning.tolerance:g}"
    if tuning.time_budget is not None:
        goal += f", with {tuning.time_budget:g} s allowed for each"
    missed = [row["estimate"] for row in solved if not row["estimate"] <= tuning.tolerance]
    if len(solved) == study.count and not missed:
        sentences = [f"Each run is tuned to {goal}."]
    else:
        sentences = [f"The runs aimed at {goal}."]
    if missed:
        sentences.append(f"{len(missed):,} of the {study.count:,} runs missed it, the worst at {max(missed):.1e}.")
    if warned := sum(bool(row["warning"]) and row["estimate"] <= tuning.tolerance for row in solved):
        sentences.append(f"{warned:,} reached it, but came with a warning.")
    return sentences
