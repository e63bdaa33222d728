PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test integration lint bench

run: .venv/.app
	$(BIN)/rnn-lab

test: .venv/.dev
	OMP_WAIT_POLICY=PASSIVE $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# Tests against other real programs. This installs nothing: it names what is missing.
integration:
	@missing=; \
	$(BIN)/python -c "import pytest, vtkmodules" 2>/dev/null \
		|| { missing=1; echo "Needs pytest and VTK in .venv: make .venv/.integration"; }; \
	command -v soffice >/dev/null \
		|| { missing=1; echo "Needs LibreOffice's soffice on PATH: apt install libreoffice-calc-nogui"; }; \
	command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
		|| { missing=1; echo "Needs Chromium on PATH: apt install chromium"; }; \
	test -z "$$missing"
	$(BIN)/pytest -m integration

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks

.venv/.app: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -r requirements.txt -e .
	touch $@

# The extras of pyproject.toml: .venv/.dev, .venv/.integration and .venv/.bench
.venv/.%: .venv/.app
	$(BIN)/pip install -r requirements.txt -e ".[$*]"
	touch $@
