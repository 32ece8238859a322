PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test docs bench

demo: .venv/installed
	$(BIN)/ridedown replay aliceville --out out/aliceville

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2

# Rewrites the generated tables and figures of README.md and docs/.
docs: .venv/installed
	$(BIN)/python -m docs.generate $(FRA)

bench: .venv/installed
	$(BIN)/python -m benchmarks $(FRA) $(if $(AGAINST),--against $(AGAINST))

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
