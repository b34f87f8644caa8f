PYTHON ?= python3
BIN := .venv/bin
GMSH_LIBRARIES := libglu1-mesa libgl1 libgomp1 libxcursor1 libxft2 libxinerama1 libxrender1

.PHONY: demo test package lint peers gmsh chromium

demo: .venv/.installed
	$(BIN)/femrel report models/king_post.toml --out out/king_post.html

test: .venv/.dev gmsh chromium
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# Installs a wheel and the last commit in clean environments, and reports on every example.
package: gmsh
	$(BIN)/python scripts/check_package.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# gmsh's wheel needs system libraries. Without them, the tests that mesh a .geo file are skipped.
gmsh: .venv/.installed
	@$(BIN)/python -c "import gmsh" 2>/dev/null \
		|| { apt-get update -qq && apt-get install -y -qq $(GMSH_LIBRARIES); } \
		|| echo "To test gmsh too, install: $(GMSH_LIBRARIES)"

# Without it, the tests that show and print a report are skipped.
chromium:
	@{ command -v chromium || command -v chromium-browser || command -v google-chrome; } >/dev/null \
		|| { apt-get update -qq && apt-get install -y -qq chromium; } \
		|| echo "To test the report in a browser too, install chromium"

# The programs that the benchmarks compare with.
peers: .venv/.peers

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.peers: .venv/.%: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
