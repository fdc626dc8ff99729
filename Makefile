PYTHON ?= python3
WORKERS ?= 5
BIN := .venv/bin
PACKAGES := lang midi session themes tui cli examples
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary --editable

.PHONY: run test lint types wheels bench screenshot

run: .venv/.installed-sheet
	$(BIN)/mutui

# Much of a test's time is waiting, so workers outnumber cores. Each may start a JACK server, and
# JACK has room for eight. Without stored bytecode, each child process would compile mutui again.
test: .venv/.installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n $(WORKERS) --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy knows packages by their folders' names, so it looks at them through links.
types: .venv/.installed-dev
	mkdir -p build/typecheck/mutui
	for name in $(PACKAGES); do ln -sfn ../../../$$name build/typecheck/mutui/$$name; done
	ln -sfn ../../../docs/notations build/typecheck/mutui/reference
	ln -sfn ../../../launcher/__main__.py build/typecheck/mutui/__main__.py
	$(BIN)/mypy --strict -p mutui

wheels: .venv/.installed-wheels
	$(BIN)/python .ci/wheels.py

bench: .venv/.installed-dev .venv/.installed-bench
	$(BIN)/python bench/run.py $(ONLY)

screenshot: .venv/.installed-dev
	PYTHONPATH=tests $(BIN)/python docs/screenshot.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Compiling is what pip does for a wheel but not for a checkout.
.venv/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

# Where the engraver has no wheel, mutui runs without it, and says so when sheet music is asked for.
.venv/.installed-sheet: .venv/.installed
	-$(INSTALL) '.[sheet]' --only-binary verovio,typst,brotli
	touch $@

.venv/.installed-%: .venv/.installed
	$(INSTALL) '.[$*]'
	touch $@
