PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip leaves an editable install without bytecode, which slows every start where Python may not write its own.
PRECOMPILE := $(BIN)/python -m compileall -q interfaces framework builtin_plugins

.PHONY: demo test lint benchmark

demo: $(VENV)/.base
	$(BIN)/graben demo --out demo

test: $(VENV)/.dev
	$(BIN)/python -m pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --editable ".[benchmark]"
	$(BIN)/python tests/benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(PRECOMPILE)
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(PRECOMPILE)
	touch $@ $(VENV)/.base
