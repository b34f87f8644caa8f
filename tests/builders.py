"""Small models and helpers that many tests share."""

import csv
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.testing import CliRunner

import femrel
from femrel.cli.app import app
from tests.warning_codes import codes

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
CHIMICO = ROOT / "models" / "chimico.toml"
TIMBER = {"E": 10000, "f_m": 24, "f_t0": 14, "f_c0": 21, "f_v": 4}
STEP = {"strut": "left", "chord": "tie", "depth": 45, "heel": 250}


def _gmsh_starts():
    return (
        bool(shutil.which("gmsh"))
        or not subprocess.run([sys.executable, "-c", "import gmsh"], capture_output=True).returncode
    )


needs_gmsh = pytest.mark.skipif(not _gmsh_starts(), reason="gmsh cannot start")


def command(*arguments):
    """Run `femrel` with these arguments in this process."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def beam(length=4000, b=100, h=200, **timber):
    """A simply supported timber member from A to B along x, without loads."""
    model = femrel.Model().material("wood", "timber", **(TIMBER | timber))
    model.section("s", "rectangle", b=b, h=h, material="wood").node("A", 0, 0).node("B", length, 0)
    return model.member("beam", ["A", "B"], "s").support("A", "pinned").support("B", "roller")


def tie(force=100_000, **keys):
    """The member of `beam`, under an axial tension in N."""
    return beam(**keys).load(node="B", fx=force)


def couple(load=-24_000, **timber):
    """A couple roof: two rafters at 3 in 4 carry 20 kN each, and their tie 16 kN. One foot is a step joint."""
    model = femrel.Model().material("wood", "timber", **(TIMBER | {"f_c90": 2.5} | timber))
    model.section("s", "rectangle", b=140, h=200, material="wood").node("A", 0, 0).node("B", 8000, 0).node(
        "C", 4000, 3000
    )
    for name, nodes in {"left": "AC", "right": "BC", "tie": "AB"}.items():
        model.member(name, list(nodes), "s", hinges="both")
    return (
        model.support("A", "pinned").support("B", "roller").load(node="C", fy=load).joint("foot", "step", "A", **STEP)
    )


def plain(margin, **variables):
    """A problem without a structure. A variable is (dist, mean, std)."""
    model = femrel.Model()
    for name, (dist, mean, std) in variables.items():
        model.variable(name, dist, mean=mean, std=std)
    return model.limit_state("g", margin)


def response(model, **options):
    """Return the response at the means, of a model with one combination."""
    (only,) = femrel.solve(model, **options).combinations.values()
    return only


def value(model, expression, **options):
    """Return the value of an expression at the means."""
    return response(model.copy().output("wanted", expression), **options).outputs["wanted"]


def checks(model, member="beam", **options):
    """Return a member's utilisations at the means, by check."""
    return response(model, **options).utilisations[member].checks


def warned(result, code, *words):
    """Return how many of a result's warnings have this code, and hold all these words in their text.

    A code that the package never gives fails the test, since `not warned(...)` would otherwise always pass.
    """
    assert code in codes(), f"no warning has the code {code}"
    return sum(each.code == code and all(word in each.text for word in words) for each in result.warning_details)


def refusal(model, *words, verb=femrel.solve, **options):
    """Assert that `verb(model)` raises an input error that holds the words and offers a remedy."""
    with pytest.raises(femrel.InputError) as caught:
        verb(model, **options)
    for word in words:
        assert word in str(caught.value), caught.value
    assert caught.value.remedy
    return caught.value


def table(name):
    """Return the rows of a CSV file of published values in tests/validation."""
    with (ROOT / "tests" / "validation" / name).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def near(result, exact):
    """Whether a sampled β lies within four of its own standard errors of the exact one, and that error is small."""
    return abs(result.beta - exact) <= 4 * result.beta_error <= 0.13


def agrees_in_every_year(life, exact):
    """Assert the lifetime and annual indices to 4.5 standard errors, which allows for the many years."""
    for row, beta, annual in zip(life.rows, exact.beta, exact.annual_beta, strict=True):
        assert abs(row.beta - beta) <= 4.5 * row.beta_error <= 0.25, row.year
        assert abs(row.annual_beta - annual) <= 4.5 * row.annual_beta_error <= 0.75, row.year


def with_repairs(model, **repairs):
    """Return a copy of the model with these entries added to its [repairs]."""
    document = model.to_dict()
    return femrel.Model.from_dict(document | {"repairs": document.get("repairs", {}) | repairs})
