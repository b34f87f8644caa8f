"""The model file's JSON Schema, checked by the jsonschema package."""

import json
import tomllib

import jsonschema
import pytest

import femrel
from tests.api.test_repairs import tied_beam
from tests.builders import CASES, CHIMICO, ROOT, command, tie

SCHEMA = json.loads(command("schema").stdout)
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def test_it_is_a_schema_that_explains_units():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert "MPa" in SCHEMA["definitions"]["Material"]["properties"]["f_m"]["description"]
    assert "title" in SCHEMA["properties"]


def test_every_valid_model_passes():
    files = [*(ROOT / "models").glob("*.toml"), *CASES.glob("*/*.toml")]
    # A case that some command must refuse as bad input need not fit the schema.
    refused = {
        json.loads(case.read_text())["model"]
        for case in CASES.glob("*/*.expected.json")
        if any(check.get("exit") == 2 for check in json.loads(case.read_text())["checks"])
    }
    documents = [tomllib.loads(file.read_text("utf-8")) for file in files if file.name not in refused]
    documents += [femrel.template(kind).to_dict() for kind in ("howe", "column")]
    springs = tie().support("B", {"x": "5 kN/mm", "y": True}).analysis(second_order=True, imperfections=True)
    assert len(documents) > 50
    for document in [*documents, tied_beam().to_dict(), springs.decay(rate=0.1, time=5, faces="sides").to_dict()]:
        assert [error.message for error in VALIDATOR.iter_errors(document)] == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("format = 1", "format = 2"), ("hinges =", "hinge ="), ("A = [0, 0]", "A = [0]"), ("[decay]", "[decays]")],
)
def test_slips_are_marked(right, wrong):
    assert not VALIDATOR.is_valid(tomllib.loads(CHIMICO.read_text("utf-8").replace(right, wrong)))
