PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

ENGINE = setup.py $(wildcard translator/*.py besseldist/numerics/engine/native/*) $(shell grep -rlx '. compiled' besseldist --include='*.py')
# One thread for each worker, since the workers already fill the cores.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

.PHONY: demo test test-slow test-lanes test-uncompiled test-lowest lint benchmark accuracy mutants tables notebooks pictures docs

demo: $(VENV)/.core
	$(BIN)/besseldist --version
	$(BIN)/besseldist quantiles --simulate 100000
	$(BIN)/besseldist moments --simulate 100000
	$(BIN)/besseldist plot --delta 0,-2,2 --simulate 20000 --out demo/u1.png
	$(BIN)/besseldist report --out demo

test: $(VENV)/.extra-test
	$(PYTEST) -m "not study and not slow"

test-slow: $(VENV)/.extra-test
	$(PYTEST) -m "slow and not study"

# `make test` runs at the widest.
test-lanes: $(VENV)/.extra-test
	for lanes in $$($(BIN)/python -c "from besseldist.numerics.engine import loading; print(*loading.usable_lanes(loading.engines.double)[1:])"); do \
		BESSELDIST_LANES=$$lanes $(BIN)/besseldist --version | grep $$lanes && \
		BESSELDIST_LANES=$$lanes $(PYTEST) tests/test_reference.py tests/laws/test_conformance.py -k "(float64 or conformance) and not nobs and not QuadraticRatio" || exit 1; \
	done

test-uncompiled: $(VENV)/.extra-test
	BESSELDIST_UNCOMPILED=1 $(PYTEST) tests/numerics/test_engine.py tests/test_reference.py -k "engine or (float64 and not detrended and not finite)"

# In an environment of its own, on a copy, so that the checkout keeps its engine.
test-lowest:
	rm -rf build/lowest && mkdir -p build/lowest
	git ls-files --cached --others --exclude-standard | tar -cT - | tar -xC build/lowest
	cd build/lowest && $(PYTHON) -m venv .venv && .venv/bin/python .ci/lowest.py > lowest.txt
	cd build/lowest && .venv/bin/pip install --quiet --requirement lowest.txt
	cd build/lowest && BESSELDIST_REQUIRE_COMPILED=1 .venv/bin/pip install --quiet --no-build-isolation --editable .
	cd build/lowest && PATH="$$PWD/.venv/bin:$$PATH" $(subst $(BIN)/,,$(PYTEST))

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m translator

benchmark: $(VENV)/.extra-benchmark
	$(BIN)/python benchmarks/run.py

accuracy: $(VENV)/.extra-test
	$(PYTEST) -m study
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/sizes.py
	$(BIN)/python benchmarks/verdicts.py
	$(BIN)/python benchmarks/tabulated.py

# Every module takes hours. For a few: make mutants MODULES="inference/chart laws/kpss"
mutants: $(VENV)/.extra-test $(VENV)/.extra-mutants
	$(BIN)/python benchmarks/mutants.py $(MODULES)

tables: $(VENV)/.core
	$(BIN)/besseldist tables

notebooks: $(VENV)/.extra-test
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

pictures: $(VENV)/.core
	cd docs/pictures && MPLBACKEND=Agg $(abspath $(BIN))/python -m doctest ../getting-started.md

docs: $(VENV)/.extra-docs
	$(BIN)/sphinx-build -q -W docs site

# An edit to the engine rebuilds it.
$(VENV)/.core: pyproject.toml $(ENGINE)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# Installing the extras alone spares the engine a second build.
$(VENV)/.extra-%: $(VENV)/.core
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@
