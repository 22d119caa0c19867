PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALLED := .venv/.installed
DEMO_INSTALLED := .venv/.demo-installed

WORKERS ?= 2

# Packages are compiled as they are first imported. Unless that is kept, every start is slow.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup demo test docs lint format lock routers cluster .env

setup: $(INSTALLED)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wayscore needs Python 3.11; pass PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv .venv

$(INSTALLED): requirements.lock pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --no-compile --requirement requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@ $(DEMO_INSTALLED)

# Only what builds a graph from tables and serves it: no torch, no Airflow and no development tools.
$(DEMO_INSTALLED): requirements.lock pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --no-compile --constraint requirements.lock --editable ".[demo]"
	touch $@

demo: $(DEMO_INSTALLED)
	$(BIN)/wayscore demo

# Reordered, the files with a few long tests would come last, and leave one process idle.
test: setup
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --durations 15

# The theme would advise against mkdocs 2, which pyproject.toml rules out.
docs: setup
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: setup
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

# Always run: a .env of your own settings may still lack the secrets.
.env:
	$(PYTHON) cluster/make_env.py $@

cluster: .env
	docker compose build migrate
	docker compose up --detach --no-build --scale worker=$(WORKERS)

# OSRM and Valhalla, for the tests of the exports. Their packages need Python 3.12 or later.
ROUTERS_PYTHON ?= $(shell for python in python3.14 python3.13 python3.12 \
	"$${PYENV_ROOT:-$$HOME/.pyenv}"/versions/3.1[2-9]*/bin/python; do \
	$$python -c '' 2>/dev/null && echo $$python && break; done)

routers: setup
	@test -n "$(ROUTERS_PYTHON)" || { echo "Pass ROUTERS_PYTHON=/path/to/python3.12"; exit 1; }
	test -x .venv/routers/bin/pip || $(ROUTERS_PYTHON) -m venv .venv/routers
	.venv/routers/bin/pip install --only-binary :all: osrm-bindings==26.10.0 pyvalhalla==3.9.1

# Needs uv. Keeps the pins that still fit. torch's own requirements differ by platform and build,
# so its CUDA libraries are left for pip to resolve.
lock:
	uv pip compile pyproject.toml --extra dev --python-version 3.11 --no-header --no-annotate \
		--quiet --output-file requirements.lock
	sed -i.old -E '/^(nvidia-|cuda-|triton)/d; s/\+cpu$$//' requirements.lock
	rm requirements.lock.old
