PYTHON ?= python3
BIN := .venv/bin
# The tests run side by side, so idle threads of linear algebra would only take their time.
test test-quick: export OPENBLAS_NUM_THREADS = 1
# Version 0.1 was installed as "sstcore", which owns the same commands.
FORGET_OLD_NAME := $(BIN)/python -m pip uninstall -qq --yes sstcore

.PHONY: run test test-all test-quick test-floors lint docs bench bench-against samples screenshots contact-sheet settings-page

run: .venv/.run
	$(BIN)/sst-dashboard $(ARGS)

test: .venv/.dev
	$(BIN)/python -c "import sstcore; sstcore.warm_up()"
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "not thorough" $(ARGS)

test-all: .venv/.dev
	$(MAKE) test ARGS="-m '' $(ARGS)"

test-quick: .venv/.dev
	$(BIN)/python -m pytest -n 2 -q -m "not slow" --ignore tests/browser $(ARGS)

test-floors:
	$(PYTHON) -m venv .venv-floors
	$(PYTHON) tests/floors.py > .venv-floors/floors.txt
	.venv-floors/bin/python -m pip install --quiet -r .venv-floors/floors.txt --editable . pytest hypothesis ipykernel nbclient
	NUMBA_CACHE_DIR=.venv-floors/numba .venv-floors/bin/python -m pytest --ignore tests/browser $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.dev
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet docs build/docs

bench: .venv/.dev
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	$(BIN)/python -m tests.benchmarks $(ARGS)

# An earlier commit, in its own environment. Today's benchmarks then time both pages in turn.
bench-against: .venv/.dev
	rm -rf .baseline && mkdir .baseline && git archive $(BASE) | tar -x -C .baseline
	SSTCORE_SHARED=$${SSTCORE_SHARED:-$(abspath ../shared)} $(MAKE) -C .baseline bench ARGS="$(or $(ARGS),fit reading batch)"
	SST_BASELINE=$(abspath .baseline)/.venv/bin/sst-dashboard $(BIN)/python -m tests.benchmarks browser crowd

samples: .venv/.run
	$(BIN)/python data-samples/regenerate.py

screenshots: .venv/.dev
	$(BIN)/python -m tests.browser.screenshots

contact-sheet: .venv/.dev
	$(BIN)/python -m tests.browser.contact_sheet $(ARGS)

settings-page: .venv/.dev
	$(BIN)/python -m tests.settings_page

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(FORGET_OLD_NAME)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(FORGET_OLD_NAME)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip install --quiet --no-deps clouddrift  # It would hold zarr at version 2.
	touch $@ .venv/.run
