PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
READY_TO_TEST := .venv/installed-dev

.PHONY: install install-dev test test-quick test-bundled-ffmpeg check bench demo lock

install: $(READY)

install-dev: $(READY_TO_TEST)

$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.lock --editable .
	touch $@

$(READY_TO_TEST): $(READY)
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[dev,learn]"
	touch $@

demo: $(READY)
	$(BIN)/shotcycle demo --out demo.mp4 --force

test: $(READY_TO_TEST)
	$(BIN)/pytest --numprocesses 2 $(PYTEST_OPTIONS)

# The unit tests. tests/selection.py says which those are.
test-quick: $(READY_TO_TEST)
	$(BIN)/pytest --numprocesses 2 -m "not slow" $(PYTEST_OPTIONS)

# The tests that depend on ffmpeg, as on a machine that has none on its PATH.
test-bundled-ffmpeg: $(READY_TO_TEST)
	PATH="$(CURDIR)/$(BIN)" $(BIN)/pytest --numprocesses 2 -m media $(PYTEST_OPTIONS)

check: $(READY_TO_TEST)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY_TO_TEST)
	@missed=0; for name in $(or $(ONLY),$(basename $(notdir $(wildcard tests/bench/*.py)))); do \
		$(BIN)/python -m tests.bench.$$name || missed=1; done; exit $$missed

# Pins the newest versions that pyproject.toml allows.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable ".[dev,learn]"
	$(BIN)/pip freeze --exclude-editable | sed 's/+cpu$$//' > requirements.lock
