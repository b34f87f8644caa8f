"""Files and programs from every release keep working. Each folder was recorded with its release: never edit one."""

import csv
import inspect
import json
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest

import femrel
from tests.builders import needs_gmsh
from tests.releases import surface

HERE = Path(__file__).parent
INTERFACES = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))}
each_release = pytest.mark.parametrize("release", INTERFACES)


def stored(pattern):
    return [
        pytest.param(
            path, id=path.relative_to(HERE).as_posix(), marks=[needs_gmsh] if b".geo" in path.read_bytes() else []
        )
        for path in sorted(HERE.glob(pattern))
    ]


def without_files(document):
    """A loaded model holds its table's rows under femrel's own headings, and whole paths."""
    if not isinstance(document, dict):
        return document
    return {key: without_files(item) for key, item in document.items() if key not in ("file", "rows", "columns")}


@pytest.mark.parametrize("path", stored("*/*/*.toml"))
def test_stored_model_opens_whole(path):
    """Against what Python's own TOML and CSV readers find in the files."""
    document, model = tomllib.loads(path.read_text("utf-8")), femrel.load(path)
    assert without_files(model.to_dict()) == without_files(document)
    solution = femrel.solve(model)
    assert list(solution.combinations) == list(document.get("combinations", ["default"]))
    for response in solution.combinations.values():
        assert list(response.outputs) == list(document.get("outputs", {}))
        assert list(response.member_forces) == list(document.get("members", {}))
    if inspection := document.get("inspection"):
        lines = (path.parent / inspection["file"]).read_text("utf-8").splitlines() if "file" in inspection else []
        rows = inspection.get("rows") or list(csv.DictReader(line for line in lines if not line.startswith("#")))
        for heading, parameter in inspection.get("where", {}).items():
            rows = [row for row in rows if row[heading] == document["parameters"][parameter]]
        assert sum(member.stations for member in femrel.survey(model).members.values()) == len(rows)
    if evidence := document.get("evidence"):
        assert len(femrel.run(model, precision=0.1).evidence) == len(evidence)
    elif solution.variables:
        assert femrel.run(model, method="monte-carlo", samples=200).evaluations == 200


@pytest.mark.parametrize("path", stored("*/sheets/*"))
def test_stored_sheet_can_be_filled_in(path, tmp_path):
    """Each way to record it gives a 120 × 120 section a core of 100 × 100."""
    readings = {"sound": [100, 100], "faces": [10] * 4, "loss": [100 * (1 - 100**2 / 120**2)]}[path.stem]
    filled = tmp_path / path.name
    if path.suffix == ".csv":
        headings, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        for row in rows:
            row[2 : 4 + len(readings)] = [120, 120, *readings]
        with filled.open("w", newline="") as stream:
            csv.writer(stream).writerows([headings, *rows])
    else:
        workbook = openpyxl.load_workbook(path)
        rows = list(workbook.active.iter_rows(min_row=2))
        for row in rows:
            for cell, value in zip(row[2:], [120, 120, *readings], strict=False):
                cell.value = value
        workbook.save(filled)
    members = femrel.survey(femrel.load(path.parent.parent / "new" / "king_post.toml").inspection(filled)).members
    assert sum(member.stations for member in members.values()) == len(rows)
    assert [member.dimensions["h_sound"].mean for member in members.values()] == pytest.approx([100] * 6)


@each_release
def test_public_names_and_attributes_stay(release):
    assert set(INTERFACES[release]["names"]) <= set(femrel.__all__)
    for name, attributes in INTERFACES[release]["attributes"].items():
        assert set(attributes) <= set(surface.attributes()[name]), name


@each_release
def test_every_call_still_binds(release):
    functions = surface.functions()
    for name, old in INTERFACES[release]["functions"].items():
        new = {each["name"]: each for each in surface.arguments(functions[name])}
        named = [each for each in old if not each["kind"].startswith("VAR_")]
        positional = [each["name"] for each in named if each["kind"] == "POSITIONAL_OR_KEYWORD"]
        assert [key for key in new if new[key]["kind"] == "POSITIONAL_OR_KEYWORD"][: len(positional)] == positional
        for each in named:
            assert new[each["name"]].get("default") == each.get("default") or "default" not in each, (name, each)
        inspect.signature(functions[name]).bind(**{each["name"]: None for each in named if "default" not in each})
        if any(each["kind"] == "VAR_KEYWORD" for each in old):
            assert any(each["kind"] == "VAR_KEYWORD" for each in new.values()), name


@each_release
def test_commands_keep_their_arguments_and_flags(release):
    commands = surface.flags()
    for name, old in INTERFACES[release]["commands"].items():
        assert len(commands[name]["arguments"]) >= len(old["arguments"]), name
        assert len(commands[name]["required"]) <= len(old["required"]), name
        assert old["flags"].items() <= commands[name]["flags"].items(), name


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in INTERFACES for name in INTERFACES[r]["json"]])
def test_json_keeps_its_keys(release, name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / release, tmp_path / release))
    old = INTERFACES[release]["json"][name]
    assert set(old["keys"]) - set(surface.json_keys(old["words"])) == set()
