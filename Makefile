PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
# Many tests start a Python, and each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: example test checks quick-tests test-long test-versions bench

example: .venv/has-base
	$(BIN)/meanwise example
	$(BIN)/meanwise compare glass.csv --group type --groups WinF,WinNF,Veh --parts Na..Ca --seed 1 --report glass-report.html

# The tests keep every core busy, so BLAS's own threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

test: .venv/has-dev
	@$(MAKE) --no-print-directory -j 2 checks quick-tests

checks: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

quick-tests: .venv/has-dev
	$(PYTEST) -m "not long"

test-long: .venv/has-dev
	$(PYTEST) -m long

test-versions: .venv/has-dev
	$(BIN)/python tests/versions.py $(ONLY)

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
