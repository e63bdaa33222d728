"""Every public name has an example in its docstring, and every example in the library gives what it shows."""

import doctest
import importlib
from pathlib import Path

import pytest

import rnn_core

ROOT = Path(rnn_core.__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "rnn_core").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", rnn_core.__all__)
def test_a_public_name_has_an_example(name):
    examples = doctest.DocTestParser().get_examples(getattr(rnn_core, name).__doc__)
    assert any(example.want for example in examples)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testmod(importlib.import_module(module), verbose=False)
    assert results.attempted
    assert not results.failed
