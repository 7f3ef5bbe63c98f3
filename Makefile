PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench

run: .venv/.installed
	$(BIN)/ioflow run
	$(BIN)/ioflow show outputs/rail-line

test: .venv/.installed-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed .bench/peers/.installed
	$(BIN)/python tests/benchmarks/bench.py .bench $(BENCH)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ioflow needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ .venv/.installed

.bench/peers/.installed:
	$(PYTHON) -m venv .bench/peers
	.bench/peers/bin/python -m pip install --quiet pymrio mariopy pyarrow
	@touch $@
