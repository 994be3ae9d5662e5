# Each target makes its own virtual environment; only Python 3.11 or later is needed.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo docs test lint generate benchmarks coverage replicate

demo: $(VENV)/.package
	@echo "Simulated data: a savings account offered to half of each of eight villages."
	$(BIN)/finestrat late bridge/finestrat_bridge/examples/trial.csv \
		--outcome savings --treatment took_up --assignment offered --strata village

docs: $(VENV)/.docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html."

test: $(VENV)/.test
	$(BIN)/pytest -n auto --dist loadfile

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

generate: $(VENV)/.package
	$(BIN)/python -m finestrat_bridge.generators

benchmarks: $(VENV)/.benchmark
	$(BIN)/python -m benchmarks

coverage: $(VENV)/.package
	$(BIN)/python -m evidence.coverage

replicate: $(VENV)/.package
	$(BIN)/python -m evidence

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@

# rpy2 builds against R, so it is installed only where R is.
$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	if command -v R >/dev/null; then $(BIN)/python -m pip install --quiet --editable '.[test-r]' \
		|| echo "rpy2 did not build, so its tests will skip."; fi
	touch $@

$(VENV)/.lint $(VENV)/.benchmark: $(VENV)/.%: $(VENV)/.test
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
