"""Imports run one way, the public interface is what it was, and the README's example runs."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rnn_core

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "problem": ("solver", "study", "figures", "commands", "cli"),
    "solver": ("study", "figures", "commands", "cli"),
    "study": ("figures", "commands", "cli"),
    "figures": ("study", "commands", "cli"),
}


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


def test_pages_leave_mathematics_and_drawing_to_the_library():
    found = {name.split(".")[0] for path in (ROOT / "pages").rglob("*.py") for name in imports(path)}
    assert not found & {"torch", "sympy", "shapely", "plotly"}


def test_no_page_is_the_first_to_import_what_plotly_looks_for():
    """Plotly would use the half-imported module while it draws another user's page, and crash."""
    code = "import sys, pages.parts.frame; assert {'numpy', 'pandas', 'PIL.Image'} <= sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_public_interface():
    kinds = "Clamped Dirichlet Disk InputError Neumann Polygon Problem Rectangle Robin Settings SimplySupported"
    assert rnn_core.__all__ == [*kinds.split(), "example", "solve", "sweep", "tune"]


@pytest.mark.parametrize("name", ["README.md", "docs/library.md"])
def test_the_examples_in_the_docs_run(name):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), re.DOTALL)
    assert any("assert" in block for block in blocks)
    exec("\n".join(blocks), {})
