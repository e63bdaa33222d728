"""The paper's three methods on five equations over time, against closed forms: errors, estimates and seconds."""

from benchmarks.report import Targets, ms, table
from rnn_core import Interval, Problem, Settings, solve
from rnn_core.solver.settings import METHODS, PAPER_METHODS

CASES = {  # the equation, its solution on the unit square of x and t, and the error to reach
    "Heat": ("u_t = u_xx", "exp(-pi^2 t) sin(pi x)", 3e-8),
    "Wave": ("u_tt = u_xx", "sin(pi x) cos(pi t)", 1e-13),
    "Burgers, ν = 0.1": ("u_t + u u_x = 0.1 u_xx", "(1 - tanh(2.5 (x - t/2 - 0.25)))/2", 7e-8),
    "Klein–Gordon": ("u_tt - u_xx + u^3 = 0", "x cos(3t) + (x t)^3", 1e-11),
    "Fisher": ("u_t = u_xx + 6u(1 - u)", "(1 + exp(x - 5t))^(-2)", 5e-8),
}


def main() -> None:
    targets = Targets()
    rows = [["Error (estimate), time", *(METHODS[method] for method in PAPER_METHODS)]]
    for name, (equation, exact, goal) in CASES.items():
        problem = Problem.from_solution(equation, exact, Interval(0, 1), until=1)
        cells = []
        for method in PAPER_METHODS:
            solution = solve(problem, Settings(method, n=32, m=400, rm=6, hidden=()))
            assert solution.error is not None
            cells.append(f"{solution.error:.0e} ({solution.estimate:.0e}), {ms(solution.seconds)}")
            targets.at_most(f"{name} by {METHODS[method]}", solution.error, goal)
            targets.at_most(f"{name} by {METHODS[method]}, over its estimate", solution.error / solution.estimate, 1)
        rows.append([name, *cells])
    print(table(rows), "One sine layer with M = 400, N = 32 and Rₘ = 6.", targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
