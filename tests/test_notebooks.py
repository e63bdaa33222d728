"""The notebooks run from top to bottom, and what they show has a form that Jupyter displays."""

import ast
import json
from pathlib import Path

import matplotlib

from rnn_core import Dirichlet, Method, Problem, Settings, solve

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def run(name):
    """The notebook's variables. A cell's last expression is rendered, as it is in Jupyter."""
    variables = {}
    for cell in json.loads((NOTEBOOKS / name).read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] != "code":
            continue
        assert not cell["outputs"], "Clear the outputs before committing a notebook."
        code = ast.parse("".join(cell["source"]))
        last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
        exec(compile(code, name, "exec"), variables)
        shown = last and eval(compile(ast.Expression(last.value), name, "eval"), variables)
        if shown is not None:
            render = getattr(shown, "_repr_latex_" if isinstance(shown, Problem) else "_repr_html_")
            assert render()
    return variables


def test_your_own_method_ends_in_a_figure_and_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    variables = run("own_method.ipynb")
    assert set(variables["race"].status) == {"ok"}
    assert variables["medians"]["RBF (ours)"][200] < 1e-6
    assert (tmp_path / "race.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "race.tex").read_text().count(r"\times 10^") == 12


def test_the_exercise_runs_and_shows_what_it_asks_about():
    variables = run("exercise.ipynb")
    errors = variables["table"].groupby("boundary_weight").error.median()
    assert errors.is_monotonic_decreasing


def test_a_solution_displays_without_a_second_solve():
    problem = Problem.from_data("poisson", "x < 0.5", Dirichlet())
    solution = solve(problem, Settings(Method("Flat", solve=lambda *_: lambda points: 0 * points[:, 0])))
    shown = solution._repr_html_()
    assert "x &lt; 0.5" in shown
    assert "Flat" in shown
    assert "not computed yet" in shown
    assert solution.estimate > 1
    assert "Warning" in solution._repr_html_()
    assert repr(problem).startswith("Problem(equation='poisson'")
