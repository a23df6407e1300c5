PYTHON ?= python3
ifeq ($(OS),Windows_NT)
BIN := .venv/Scripts
else
BIN := .venv/bin
endif
PIP := $(BIN)/python -m pip install --quiet

.PHONY: build test lint generated

build: .venv/installed
	$(BIN)/dbt build

# Both cores have a test process, so a second BLAS thread would only spin.
test: export OPENBLAS_NUM_THREADS = 1
test: .venv/installed-dev
	$(BIN)/pytest -n 2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 models_sql tests/dbt dbt_project/queries

# The example data, the template and the two reference pages.
generated: .venv/installed
	$(BIN)/python -m tools

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --constraint constraints.txt --editable .
	touch $@

# DuckDB 1.1 stands in for a BI tool's driver. It has a folder of its own, so it conflicts with nothing.
.venv/installed-dev: .venv/installed
	$(PIP) --constraint constraints.txt --editable '.[dev]'
	$(PIP) --upgrade --no-warn-conflicts --target .venv/old-duckdb duckdb==1.1.3
	touch $@
