PYTHON ?= python3
BIN := .venv/bin
UV := $(shell command -v uv)
# uv installs in seconds. Bytecode that is not compiled now would be at the first start.
INSTALL := $(if $(UV),$(UV) pip install --python $(BIN)/python --compile-bytecode,$(BIN)/python -m pip install)
INSTALL_TESTS := tests/browser/test_installed.py
QUICK_TESTS := $(addprefix tests/engine/,core readers storms review workspace) \
	$(addprefix tests/dashboard/,frame server) tests/test_imports.py

.PHONY: demo test test-quick test-install test-lowest test-newest lint docs bench screenshots

demo: .venv/installed
	$(BIN)/seavet demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --ignore $(INSTALL_TESTS) $(ARGS)

# Under a minute: reading, review, the workspace and the server, with no browser and no real files.
test-quick: .venv/installed-dev
	$(BIN)/pytest -n 2 -m 'not real_data' -k 'not TestGrowingRecord' $(QUICK_TESTS) $(ARGS)

# Apart from the rest, because they download every dependency again.
test-install: .venv/installed-dev
	$(BIN)/pytest -n 2 $(INSTALL_TESTS) $(ARGS)

# The tests but the browser's, on the lowest version of each library that pyproject.toml allows.
test-lowest: .venv/installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip compile --quiet --python build/lowest --resolution lowest-direct pyproject.toml > build/lowest.txt
	$(BIN)/uv pip install --quiet --python build/lowest --constraint build/lowest.txt --editable '.[test]'
	build/lowest/bin/pytest -n 2 --ignore tests/browser $(ARGS)

# The same on the newest Python. uv fetches it, unless NEWEST is the path of one.
NEWEST ?= 3.15
test-newest: .venv/installed-dev
	$(BIN)/uv venv --quiet --clear --python $(NEWEST) build/newest
	$(BIN)/uv pip install --quiet --python build/newest --editable '.[test]'
	build/newest/bin/pytest -n 2 --ignore tests/browser $(ARGS)

docs: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

screenshots: .venv/installed-dev
	$(BIN)/python benchmarks/screenshots.py $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seavet needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(if $(UV),$(UV) venv --quiet --seed --python $(PYTHON) .venv,$(PYTHON) -m venv .venv)

.venv/installed: pyproject.toml | $(BIN)/python
	@echo 'Installing seavet and its libraries, once.$(if $(UV),, This takes a few minutes.)'
	$(INSTALL) --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	@echo 'Installing seavet and its $* tools, once.$(if $(UV),, This takes a few minutes.)'
	$(INSTALL) --quiet --editable '.[$*]'
	touch $@ .venv/installed
