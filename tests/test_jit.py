"""The kernels' cache. A tiny kernel runs in a process of its own, as in a new installation."""

import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import femrel
from femrel import jit
from femrel.margins.frame.kernels import first_order as kernel
from femrel.margins.frame.kernels import stability as stability_kernel
from tests.builders import CASES, CHIMICO, ROOT, beam, tie

SCRIPT = """
from femrel.jit import cache_folder, kernel

@kernel("the test's solver")
def double(x):
    return 2 * x

print(double(21), cache_folder())
"""


def run_with_its_own_cache(script):
    places = os.environ | {"NUMBA_CACHE_DIR": str(script.parent / "cache")}
    return subprocess.run([sys.executable, script], env=places, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="the cache's place is chosen through XDG_CACHE_HOME")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_first_run_says_so_and_caches_outside_the_installation(tmp_path, home_is_writable):
    for folder in ("installation", "temporary"):
        (tmp_path / folder).mkdir()
    (tmp_path / "installation" / "solver.py").write_text(SCRIPT)
    # Not even root can make a folder where a file stands.
    (tmp_path / "installation" / "__pycache__").touch()
    if not home_is_writable:
        (tmp_path / "home").touch()
    places = {"XDG_CACHE_HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temporary"), "NUMBA_CACHE_DIR": ""}
    words = [sys.executable, tmp_path / "installation" / "solver.py"]
    first, second = (subprocess.run(words, env=os.environ | places, capture_output=True, text=True) for _ in range(2))
    assert "Compiling the test's solver" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")
    assert first.stdout.startswith(f"42 {tmp_path / ('home' if home_is_writable else 'temporary')}")


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda data: b""), ("nbc", lambda data: data[:99]), ("nbc", lambda data: data.replace(b"ELF", b"elf"))],
)
def test_a_damaged_cache_heals_itself(tmp_path, suffix, damage):
    script = tmp_path / "solver.py"
    script.write_text(SCRIPT)
    run_with_its_own_cache(script)
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()) + b".")
    healed = run_with_its_own_cache(script)
    assert (healed.stdout[:2], "is damaged" in healed.stderr) == ("42", True)
    assert run_with_its_own_cache(script).stderr == ""


def test_every_compiled_function_lies_in_a_hashed_file():
    """Otherwise Numba would run a stale formula after that file changed."""
    files = {Path(inspect.getfile(function)) for function in jit.COMPILED}
    assert {"eurocode5.py", "element.py", "first_order.py", "stability.py"} <= {file.name for file in files}
    assert files - set(jit.hashed_sources()) == set()


def test_one_compilation_serves_every_model():
    strut = beam().load(node="B", fx=-1e4)
    for model in (CHIMICO, ROOT / "models" / "eps_beam.toml", ROOT / "models" / "laminated_columns.toml"):
        femrel.solve(model)
        femrel.run(model, method="monte-carlo", samples=70)
    for model in (tie(), strut.copy().analysis(buckling=True), strut.analysis(second_order=True, imperfections=True)):
        femrel.solve(model)
    assert (len(kernel.evaluate.dispatcher.signatures), len(stability_kernel.evaluate.dispatcher.signatures)) == (1, 1)


def without_compiler(*arguments):
    words = [sys.executable, "-m", "femrel", *map(str, arguments)]
    return subprocess.run(words, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [["solve", CHIMICO], ["sweep", CHIMICO, "t=0,10"]])
def test_frame_without_the_compiler_is_refused_in_one_line(arguments):
    done = without_compiler(*arguments)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert "NUMBA_DISABLE_JIT" in line


def test_model_without_a_frame_needs_no_compiler():
    """R − S of two normal variables, with β = √2."""
    done = without_compiler("run", CASES / "reliability" / "r_minus_s.toml", "--method", "form", "--json")
    assert json.loads(done.stdout)["beta"] == pytest.approx(2**0.5)


ROUNDING_SCRIPT = """
from femrel.jit import kernel

@kernel("the test's solver")
def sums(x, y):
    return x * 10 - 1, y / 10

print(sums(0.1, 3.0))
"""


def test_a_kernel_rounds_each_operation_as_python_does(tmp_path):
    """A fused multiply-add would give 5.6e-17 here, and multiplying by a reciprocal 0.30000000000000004."""
    (tmp_path / "solver.py").write_text(ROUNDING_SCRIPT)
    done = run_with_its_own_cache(tmp_path / "solver.py")
    assert done.stdout.strip() == "(0.0, 0.3)"


@pytest.mark.parametrize("state", ["enable", "disable"])
def test_compiling_leaves_the_garbage_collector_as_it_was(tmp_path, state):
    (tmp_path / "solver.py").write_text(f"import gc\ngc.{state}()\n{SCRIPT}print(gc.isenabled())")
    assert run_with_its_own_cache(tmp_path / "solver.py").stdout.split()[-1] == str(state == "enable")
