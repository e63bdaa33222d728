"""Imports run one way, the public interface is what it was, and the README's example runs."""

import ast
import graphlib
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import rnn_core
from rnn_core.geometry.edges import Edge

ROOT = Path(__file__).parents[1]
ABOVE_THE_SOLVER = ("study", "reports", "exports", "lessons", "paper", "figures", "commands", "cli")
FORBIDDEN = {
    "formula": ("geometry", "problem", "solver", *ABOVE_THE_SOLVER),
    "geometry": ("problem", "solver", *ABOVE_THE_SOLVER),
    "problem": ("solver", *ABOVE_THE_SOLVER),
    "solver": ABOVE_THE_SOLVER,
    "study": ABOVE_THE_SOLVER[1:],
} | dict.fromkeys(("reports", "exports", "lessons", "paper", "figures"), ("commands", "cli"))
SOURCES = sorted([*(ROOT / "rnn_core").rglob("*.py"), *(ROOT / "pages").rglob("*.py")])


def imports(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*(package[: len(package) - node.level + 1] if node.level else ()), *filter(None, [node.module])]
            yield from (".".join([*base, alias.name]) for alias in node.names)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "rnn_core").rglob("*.py")), ids=lambda path: str(path.relative_to(ROOT))
)
def test_library_imports(path):
    layer = path.relative_to(ROOT).parts[1]
    banned = ["streamlit", "pages", *(f"rnn_core.{other}" for other in FORBIDDEN.get(layer, ()))]
    banned += [] if layer == "figures" else ["plotly"]
    assert not [name for name in imports(path) if any(f"{name}.".startswith(f"{ban}.") for ban in banned)]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_imports_have_no_cycle():
    """Those inside functions and under TYPE_CHECKING count too."""
    modules = {module_name(path): path for path in SOURCES}
    graph = {}
    for module, path in modules.items():
        graph[module] = {name if name in modules else name.rpartition(".")[0] for name in imports(path)} - {module}
    assert "rnn_core.solver.space" in graph["rnn_core.solver.solution"]
    graphlib.TopologicalSorter(graph).prepare()


def test_the_two_families_of_solvers_do_not_know_each_other():
    for own, other in (("patches", "network"), ("network", "patches")):
        for path in (ROOT / "rnn_core" / "solver" / own).rglob("*.py"):
            assert not [name for name in imports(path) if name.startswith(f"rnn_core.solver.{other}")]


def test_answers_and_singular_functions_know_no_family_of_solvers():
    families = ("rnn_core.solver.patches", "rnn_core.solver.network")
    for package in ("answers", "singular"):
        for path in (ROOT / "rnn_core" / "solver" / package).rglob("*.py"):
            assert not [name for name in imports(path) if name.startswith(families)]


def test_only_domains_ask_which_shape_they_have():
    """The one exception chooses RNN-BP's lifting."""
    asking = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_question = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance"
            if is_question and re.search(r"\b(Rectangle|Disk|Polygon)\b", ast.unparse(node.args[1])):
                asking.add(module_name(path))
    assert {name for name in asking if ".geometry.shapes" not in name} <= {"rnn_core.solver.network.lifting"}


def test_only_edges_ask_which_kind_of_edge_they_have():
    """Other code may make an arc or a segment, but neither tests for one nor reads what only one kind has."""
    kinds = Edge.__subclasses__()
    own_fields = {field.name for kind in kinds for field in fields(kind)} - {field.name for field in fields(Edge)}
    asking = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance":
                asks = any(kind.__name__ in re.findall(r"\w+", ast.unparse(node.args[1])) for kind in kinds)
            elif isinstance(node, ast.MatchClass):
                asks = any(kind.__name__ == ast.unparse(node.cls) for kind in kinds)
            else:
                is_own = isinstance(node, ast.Attribute) and node.attr in own_fields
                asks = is_own and ast.unparse(node.value).endswith(("edge", "track"))
            if asks:
                asking.add(module_name(path))
    assert asking == {
        "rnn_core.geometry.edges.arc",
        "rnn_core.geometry.edges.segment",
        "rnn_core.geometry.edges.spline",
    }


def test_nothing_tests_for_rnn_patches_by_its_name():
    """A method says whether it refines, and which settings it reads."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare):
                values = [getattr(part, "value", None) for part in (node.left, *node.comparators)]
                assert "patches" not in values, f"{module_name(path)}, line {node.lineno}"


def test_pages_leave_mathematics_and_drawing_to_the_library():
    found = {name.split(".")[0] for path in (ROOT / "pages").rglob("*.py") for name in imports(path)}
    assert not found & {"torch", "sympy", "shapely", "plotly"}


def test_no_page_is_the_first_to_import_what_plotly_looks_for():
    """Plotly would use the half-imported module while it draws another user's page, and crash."""
    code = "import sys, pages.parts.frame; assert {'numpy', 'pandas', 'PIL.Image'} <= sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_public_interface():
    released = "Clamped Dirichlet Disk InputError Neumann Polygon Problem Rectangle Robin Settings SimplySupported"
    released += " example solve sweep tune"
    later = "Curve Ellipse Elliptic Free Interval Method Periodic Plate Symmetry eigenmodes export load plot save"
    assert set(rnn_core.__all__) == {*released.split(), *later.split()}


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/library.md",
        "docs/equations.md",
        "docs/modes.md",
        "docs/storage.md",
        "docs/numpy.md",
        "docs/own-methods.md",
    ],
)
def test_the_examples_in_the_docs_run(name):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), re.DOTALL)
    assert any("assert" in block for block in blocks)
    exec("\n".join(blocks), {})
