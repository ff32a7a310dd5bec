PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= $(VENV)/lowest
PYTEST_FLAGS ?= -q --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo test test-thorough test-lowest lint docs bench

demo: $(VENV)/.has-core
	$(BIN)/curvecast bulletin example:made_up_city --out out

test: $(VENV)/.has-test
	$(BIN)/pytest $(PYTEST_FLAGS)

test-thorough: $(VENV)/.has-test
	$(BIN)/pytest $(PYTEST_FLAGS) -m thorough

# What users install is held to the lowest versions that we allow, and the tests' own tools are then fitted to those.
# PYTHON must be the oldest that we support, since old versions have no wheels for newer ones.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct pyproject.toml \
		--extra app --extra cluster --extra formats --output-file $(LOWEST)/versions.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --constraints $(LOWEST)/versions.txt --editable ".[test]"
	$(LOWEST)/bin/pytest $(PYTEST_FLAGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.has-docs
	$(BIN)/python -m sphinx --conf-dir docs --fresh-env --fail-on-warning --quiet --doctree-dir site/.doctrees . site

bench: export STATSFORECAST_PYTHON := $(VENV)/statsforecast/bin/python
bench: $(VENV)/.has-bench $(VENV)/.has-statsforecast
	failed=0; for script in benchmarks/*.py; do echo "== $$script"; $(BIN)/python $$script || failed=1; done; exit $$failed

# It needs an older pandas, so it gets an environment of its own.
$(VENV)/.has-statsforecast: | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/statsforecast
	$(VENV)/statsforecast/bin/python -m pip install --quiet statsforecast
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Installs the package with one extra, again whenever its dependencies change.
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
