"""What a command loads. Every process pays for its imports, and so does each of its workers."""

import subprocess
import sys

import pytest

import femrel
from tests.builders import ROOT

KING_POST = ROOT / "models" / "king_post.toml"
SCRIPT = """
import sys
from femrel.cli.app import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""
# Numba's implementations of NumPy's functions stand for its compiler, which a cached kernel does not need.
NEVER_NEEDED = {"numba.np.arraymath", "scipy.stats", "openpyxl", "meshio", "gmsh", "distributed"}
ONLY_FOR_PAGES = {"matplotlib", "jinja2"}


def loaded_by(*arguments):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.splitlines()[-1].split())


@pytest.mark.parametrize(
    "arguments",
    [("run", "--method", "form"), ("life", "--years", 2, "--precision", 0.2), ("sweep", "t=0,9", "--method", "form")],
    ids=lambda arguments: arguments[0],
)
def test_a_verb_on_a_frame_loads_only_what_it_needs(arguments):
    femrel.solve(KING_POST)  # this compiles the solver, if the cache lacks it
    verb, *options = arguments
    modules = loaded_by(verb, KING_POST, *options, "--combination", "permanent", "--workers", 1)
    assert "femrel.margins.frame.backend" in modules
    assert modules & (NEVER_NEEDED | ONLY_FOR_PAGES) == set()
