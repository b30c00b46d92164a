PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# With dev,oracles the tests that need Dask, Jupyter, Perfetto and the like run too.
EXTRAS ?= dev

.PHONY: demo test lint benchmarks clean

demo: $(VENV)/.base
	$(BIN)/droidsim run app-switching
	@echo
	$(BIN)/droidsim compare app-switching --profiles g1,lowend-64mb

test: $(VENV)/.with-$(EXTRAS)
	$(BIN)/pytest -n auto --dist worksteal $(PYTEST_FLAGS)

lint: $(VENV)/.with-dev,oracles
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict sim
	$(BIN)/lint-imports

benchmarks: $(VENV)/.with-dev,oracles
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) dist

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "droidsim needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	$(BIN)/python -m compileall -q sim
	@touch $@

$(VENV)/.with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	$(BIN)/python -m compileall -q sim
	@touch $@ $(VENV)/.base
