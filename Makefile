# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint daw-plugin train benchmark

demo: .venv/has-product
	$(BIN)/voxscore demo

# Much of the time goes in waiting for real-time audio, so two files run at once.
test: .venv/has-test
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The LV2, VST3 and CLAP plugins, in build/daw. Needs a C++ compiler and DPF (Debian: dpf-source).
daw-plugin:
	$(MAKE) -C plugin/daw -j2

# make train CORPUS=path/to/corpus
train: .venv/has-train
	$(BIN)/python -m training $(CORPUS)

# make benchmark CORPUS=path/to/corpus
benchmark: .venv/has-benchmark
	$(BIN)/pip install --quiet --no-deps basic-pitch
	$(BIN)/python -m benchmarks $(CORPUS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
