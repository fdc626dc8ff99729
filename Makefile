PYTHON ?= python3
BIN := .venv/bin
PACKAGES := lang midi session themes tui cli

.PHONY: run test lint types bench screenshot

run: .venv/.installed
	$(BIN)/mutui

test: .venv/.installed-dev
	$(BIN)/pytest -q

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy knows packages by their folders' names, so it looks at them through links.
types: .venv/.installed-dev
	mkdir -p build/typecheck/mutui
	for folder in $(PACKAGES) examples; do ln -sfn ../../../$$folder build/typecheck/mutui/$$folder; done
	ln -sfn ../../../docs/notations build/typecheck/mutui/reference
	$(BIN)/mypy --strict -p mutui

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed
