PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
FUZZ_SECONDS ?= 300

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run demo install test test-quick lint format bench fuzz check-install

run: install
	@exec $(BIN)/quantifier serve --host $(HOST) --port $(PORT)

demo: install
	@exec $(BIN)/quantifier serve --demo --host $(HOST) --port $(PORT)

install: .venv/installed
	@scripts/system-package pango
	@scripts/system-package fonts || true # without them the site still runs, and says what is missing

test: install .venv/installed-dev
	@for need in chromium fonts pgbouncer; do scripts/system-package $$need || exit; done
	@$(BIN)/python -m compileall -q quantifier factors projects # once, even where Python is told to keep no bytecode
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --maxschedchunk 2 $(ARGS)

# The methods, the readers and the ledger's rules. It needs no browser.
test-quick: install .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 tests/methods tests/spreadsheets tests/verification \
		tests/test_formats.py tests/ledger/test_checks.py tests/ledger/test_money_free_to_issue.py $(ARGS)

lint: install .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/djlint templates --lint
	$(BIN)/lint-imports
	@scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
		DATABASE_URL= QUANTIFIER_DATA_DIR="$$scratch" $(BIN)/quantifier makemigrations --check --dry-run

bench: install .venv/installed-dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

fuzz: install .venv/installed-dev
	@$(PIP) atheris
	for target in files workbooks forms; do $(BIN)/python -m tests.fuzz $$target $(FUZZ_SECONDS) || exit; done

check-install: install .venv/installed-dev
	$(BIN)/python -m tests.hosting.check_install

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Quantifier needs Python 3.11 or later. Name one like this: make run PYTHON=python3.12"; exit 1; }
	@PYTHON=$(PYTHON) scripts/system-package venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Quantifier into .venv…"
	@$(PIP) --editable .
	@touch $@

.venv/installed-dev: .venv/installed
	@echo "Installing the test and lint tools…"
	@$(PIP) --editable '.[dev]'
	@touch $@
