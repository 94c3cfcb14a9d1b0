# Every target sets up what it needs. `make test BPY=5.2` chooses the Blender version, and
# ARGS= is passed on: `make test ARGS="-k nodes"`.

ifndef BPY
BPY := $(shell tools/setup.sh default)
endif
RUN := .venv/$(BPY)/bin/python
WHEEL_TESTS := $(RUN) -m pytest --ignore=tests/gui --ignore=tests/godot \
	-n auto --maxprocesses 4 --dist worksteal

.PHONY: help demo zip test test-all test-gui test-godot lint bench accuracy pictures setup clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

demo: zip ## Install the zip into a scratch profile and draw the demos into build/demo
	$(RUN) -m tools.demo $(ARGS)

zip: setup ## Build and validate the extension in dist
	$(RUN) -m tools.package

test: setup ## Run the quick tests on the bpy wheel
	$(WHEEL_TESTS) -m "not slow" $(ARGS)

test-all: setup ## Run those and the slow ones: sweeps, installs and long comparisons
	$(WHEEL_TESTS) $(ARGS)

test-gui: setup ## Drive the real application under Xvfb; BLENDER= names one
	@tools/setup_sid.sh
	$(RUN) -m pytest tests/gui $(ARGS)

test-godot: setup ## Draw exported materials in Godot under Xvfb; GODOT= names one
	@tools/setup_sid.sh godot
	$(RUN) -m pytest tests/godot $(ARGS)

lint: ## Run ruff and mypy
	@tools/setup.sh lint
	.venv/lint/bin/ruff check .
	.venv/lint/bin/ruff format --check .
	cd .venv/path && ../lint/bin/mypy --config-file ../../pyproject.toml -p thick_surfaces

bench: setup ## Measure speed beside the baselines
	$(RUN) -m tools.bench $(ARGS)

accuracy: setup ## Measure errors against the reference tracers
	set -e; for tool in $(basename $(notdir $(wildcard tools/accuracy_*.py))); do \
		$(RUN) -m tools.$$tool $(ARGS); done

pictures: setup ## Regenerate the pictures in docs/images
	$(RUN) -m tools.pictures $(ARGS)

setup: ## Make the virtual environment and install missing system libraries
	@tools/setup.sh $(BPY)

clean: ## Remove what was built, and the virtual environments
	rm -rf build dist .venv
