PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
# Old releases without a wheel would be compiled. These three are plain Python, and may come as sources.
WHEELS := --only-binary :all: --no-binary omf,properties,vectormath
# pip leaves an editable install without bytecode, which slows every start where Python may not write its own.
PRECOMPILE := $(BIN)/python -m compileall -q interfaces framework builtin_plugins

.PHONY: demo test test-lowest lint docs pictures benchmark

demo: $(VENV)/.base
	$(BIN)/graben demo --out demo

test: $(VENV)/.dev
	$(BIN)/python -m pytest $(TESTS)

# The oldest release of each dependency that pyproject.toml allows, in an environment of its own.
test-lowest: $(VENV)/.dev
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct $(WHEELS) --editable ".[test]"
	NUMBA_CACHE_DIR=$(LOWEST)/kernels $(LOWEST)/bin/python -m pytest $(TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site: open build/site/index.html.
docs: $(VENV)/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

pictures: $(VENV)/.dev
	$(BIN)/python docs/images/draw.py $(PICTURES)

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
