PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint benchmark accuracy tables notebooks

demo: $(VENV)/.core
	$(BIN)/besseldist quantiles --simulate 100000
	$(BIN)/besseldist moments --simulate 100000
	$(BIN)/besseldist plot --delta 0,-2,2 --simulate 20000 --out demo/u1.png
	$(BIN)/besseldist report --out demo

# One BLAS thread for each worker, since the workers already fill the cores.
test: $(VENV)/.extra-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/.extra-benchmark
	$(BIN)/python benchmarks/run.py

accuracy: $(VENV)/.core
	$(BIN)/python benchmarks/accuracy.py

tables: $(VENV)/.core
	$(BIN)/besseldist tables

notebooks: $(VENV)/.extra-test
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(VENV)/.core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.extra-%: $(VENV)/.core
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
