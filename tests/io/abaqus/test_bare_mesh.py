"""A deck without a step as the mesh of a model, against statics. The plate is 200 × 100 × 10 mm."""

import subprocess

import pytest

import femrel
from femrel.io.geometry.gmsh_runner import _programs
from tests.builders import needs_gmsh, refusal, value

PLATE = """*Node\n1, 0, 0\n2, 100, 0\n3, 200, 0\n4, 0, 100\n5, 100, 100\n6, 200, 100\n7, 900, 900
*Element, type=CPS4, elset=Body\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n*Elset, elset=Outer\n2\n*Nset, nset=Wall\n1, 4
*Surface, name=End\nOuter, S2\n"""


def held(path, region="Body", wall="Wall"):
    model = femrel.Model().material("m", "elastic", E=1e4, nu=0.3).mesh(path).region(region, "m", 10)
    return model.support(wall, "fixed")


@pytest.mark.parametrize(
    ("load", "total"),
    [({"edge": "End", "tx": 2}, 2000), ({"region": "Outer", "bx": 0.01}, 1000), ({"node": "6", "fx": 7}, 7)],
)
def test_sets_and_surfaces_are_groups(deck, load, total):
    assert value(held(deck(PLATE)).load(**load), "reaction_x(Wall)") == pytest.approx(-total)


@pytest.mark.parametrize("prefix", ["", "Plate-1."])
def test_groups_of_a_part(deck, prefix):
    assembly = "*Assembly, name=A\n*Instance, name=Plate-1, part=Plate\n*End Instance\n*End Assembly\n"
    path = deck(f"*Part, name=Plate\n{PLATE}*Solid Section, elset=Body, material=None\n*End Part\n{assembly}")
    model = held(path, f"{prefix}Body", f"{prefix}Wall").load(edge=f"{prefix}End", tx=2)
    assert value(model, f"reaction_x('{prefix}Wall')") == pytest.approx(-2000)


@needs_gmsh
@pytest.mark.parametrize("order", ["1", "2"])
def test_deck_that_gmsh_exports(deck, order):
    geometry = deck(
        """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 200, 100};
        Physical Surface("Body") = {1}; Physical Curve("Wall") = {4}; Physical Curve("End") = {2};\n""",
        "m.geo",
    )
    arguments = ["m.geo", "-2", "-order", order, "-o", "m.inp"]
    subprocess.run([*_programs()[0], *arguments], cwd=geometry.parent, check=True, capture_output=True)
    model = held(geometry.with_suffix(".inp")).load(edge="End", tx=2)
    assert value(model, "reaction_x(Wall)") == pytest.approx(-2000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLATE.replace("6, 200, 100", "6, 200, 100, 30"), "x-y plane"),
        (PLATE.replace("6, 200, 100\n", ""), "no node 6"),
        (PLATE + "*Element, type=T2D2, elset=Rod\n3, 1, 3\n*Solid Section, elset=Rod, material=M\n5\n", "[skins]"),
    ],
)
def test_faulty_mesh_is_refused(deck, text, words):
    refusal(held(deck(text)).load(edge="End", tx=2), "job.inp", words)


def test_it_is_no_model_by_itself(deck):
    refusal(deck(PLATE), "no *Step", "[mesh]")
