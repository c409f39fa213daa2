PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow lint benchmark

run: .venv/.run  ## run the main study
	$(BIN)/hexopt run triple-tube

test: .venv/.test
	$(BIN)/python -m compileall -q hexopt models objectives  # once, for the many processes that tests start
	$(BIN)/pytest -q -n auto -m "not slow and not install"

test-slow: .venv/.test
	$(BIN)/pytest -q -n auto -m slow

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: .venv/.benchmark
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
