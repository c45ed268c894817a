PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: install test check bench demo lock

install: $(READY)

$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/shotcycle demo --out demo.mp4 --force

test: $(READY)
	$(BIN)/pytest --numprocesses 2

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	@missed=0; for name in $(or $(ONLY),$(basename $(notdir $(wildcard tests/bench/*.py)))); do \
		$(BIN)/python -m tests.bench.$$name || missed=1; done; exit $$missed

# Pins the newest versions that pyproject.toml allows.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	$(BIN)/pip freeze --exclude-editable > requirements.lock
