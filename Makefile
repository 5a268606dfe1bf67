PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run up test-image test test-all test-package lint lint-console install

# The server compiles the solver while it runs. `make run PORT=8080` chooses the port.
run: .venv/.run
	$(BIN)/airward serve $(if $(filter command line,$(origin PORT)),--port $(PORT))

# Compiling comes last and every time: it is quick when the cache is up to date.
install: .venv/.run
	$(BIN)/airward warm-up

up:
	@tools/up.sh

test-image:
	tools/check_image.sh

test: CHOSEN := not slow

# Tests start Python a hundred times, which is slow where it may not keep its bytecode.
test test-all: export PYTHONDONTWRITEBYTECODE :=

# Many tests mostly wait, so three processes keep two cores busy.
test test-all: .venv/.dev
	$(BIN)/airward warm-up
	$(BIN)/pytest -n 3 --dist loadgroup --no-loadscope-reorder --ignore tests/package -m '$(CHOSEN)'

test-package: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadgroup tests/package

lint: .venv/.dev lint-console
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-console: node_modules/.installed
	node_modules/.bin/biome check --error-on-warnings --no-errors-on-unmatched
	$(PYTHON) tools/check_console_types.py

# package.json pins exact versions. A lock file would add the registry's address.
node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "make lint needs Node.js and npm." >&2; exit 1; }
	npm install --no-package-lock --ignore-scripts --no-audit --no-fund --include=dev
	touch $@

$(BIN)/pip:
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Airward into .venv."
	@$(PIP) -e . || { echo "If pip found no wheel, see docs/reference/service.md#python-versions-and-systems" >&2; exit 1; }
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) -e '.[dev]'
	touch $@ .venv/.run
