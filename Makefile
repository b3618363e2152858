PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: figures test test-slow test-espresso test-slurm lint benchmark

figures: $(READY)
	$(BIN)/snakemake --cores all

test: $(READY)
	$(BIN)/pytest -n auto --dist loadgroup

# Whole studies, kills and wheels: too long for every change.
test-slow: $(READY)
	$(BIN)/pytest -n auto -m slow --slow

test-espresso: $(READY)
	$(BIN)/pytest -m espresso --espresso

test-slurm: $(READY)
	$(BIN)/pytest -m slurm --slurm

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules workflow/Snakefile
	$(BIN)/snakemake --lint

benchmark: $(READY)
	$(BIN)/pip install --quiet -r envs/benchmark.txt
	$(BIN)/python -m benchmarks.compare

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("poreswim needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps -e .
	$(BIN)/python -m compileall -q src
	touch $@
