"""`tune` with its defaults: its time, estimate included, and how honest the estimate is."""

import time

from benchmarks.report import table
from rnn_core import Polygon, Problem, example, tune
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.gallery import GALLERY
from rnn_core.solver.singular.forced import singularities
from rnn_core.solver.singular.modes import modes

_L_SHAPE = Polygon(((0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)))
_HARD = {
    "Narrow peak": ("poisson", "exp(-1000((x - 0.43)^2 + (y - 0.57)^2))", None),
    "Steep front": ("poisson", "tanh(20(x + y - 1))", None),
    "sin 20πx sin 20πy": ("poisson", "sin(20 pi x) sin(20 pi y)", None),
    "sin 30πx sin 30πy, biharmonic": ("biharmonic", "sin(30 pi x) sin(30 pi y)", None),
    "Singular L-shape": ("poisson", "(x^2 + y^2)^(1/3) sin(2 mod(atan2(y, x), 2pi)/3)", _L_SHAPE),
    "L-shape with r^0.4, which is no mode": ("poisson", "(x^2 + y^2)^0.2 cos(0.4 mod(atan2(y, x), 2pi))", _L_SHAPE),
}
_SMOOTH = {"1.1", "1.3", "2.1", "2.2", "2.3", "2.4"}  # on the unit square


def main() -> None:
    cases: list[tuple[str, Problem, dict[tuple[float, float], float], float]]
    cases = [(f"Example {name}", example(name), {}, 0.5 if name in _SMOOTH else 5) for name in EXAMPLES]
    cases += [(entry.title, entry.problem, entry.references, 5) for entry in GALLERY if entry.references]
    cases += [(title, Problem.from_solution(*given), {}, 5) for title, given in _HARD.items()]
    tune(Problem.from_solution("biharmonic", "sin(5x + y)")).assessment  # noqa: B018 - warms the process
    rows = [["Problem", "Error", "Estimate", "M", "Time", "Target", "Met"]]
    for title, problem, references, limit in cases:
        singularities.cache_clear()
        modes.cache_clear()
        start = time.perf_counter()
        solution = tune(problem)
        estimate, seconds = solution.estimate, time.perf_counter() - start
        error = max((abs(solution(*at) / value - 1) for at, value in references.items()), default=solution.error)
        figures = [f"{error:.0e}", f"{estimate:.0e}", str(solution.settings.m), f"{seconds:.2f} s", f"{limit:g} s"]
        rows.append([title, *figures, "yes" if seconds <= limit else "**no**"])
    print(table(rows))


if __name__ == "__main__":
    main()
