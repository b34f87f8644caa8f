"""The command on the models in tests/cases. Each .expected.json names the origin of its values."""

import json

import pytest

from tests.builders import CASES, command, needs_gmsh


def all_checks():
    for file in sorted(CASES.rglob("*.expected.json")):
        case = json.loads(file.read_text())
        for number, check in enumerate(case["checks"]):
            name = f"{file.parent.name}-{file.name.split('.')[0]}-{number}"
            model = file.parent / case["model"]
            yield pytest.param(model, check, id=name, marks=[needs_gmsh] if b".geo" in model.read_bytes() else [])


def holds(text, words):
    return all(any(either in text.lower() for either in word.lower().split("|")) for word in words)


def no_constants(name):
    raise AssertionError(f"{name} is not strict JSON")


@pytest.mark.parametrize(("model", "check"), list(all_checks()))
def test_case(model, check, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    verb, *rest = check["args"]
    done = command(verb, model, *rest, "--json")
    assert done.exit_code == check.get("exit", 0), done.stderr
    if "exit" in check:
        assert done.stdout == ""
        assert holds(done.stderr.replace(str(model), ""), check["words"]), done.stderr
        return
    result = json.loads(done.stdout, parse_constant=no_constants)
    if "warns" in check:
        assert any(holds(warning, check["warns"]) for warning in result["warnings"]), result["warnings"]
    for path, expected in check.get("expect", {}).items():
        found = result
        for key in path.split("/"):
            found = found[int(key)] if isinstance(found, list) else found[key]
        if isinstance(expected, dict):
            assert holds(json.dumps(found, ensure_ascii=False), expected["words"]), path
        else:
            wanted = pytest.approx(expected[0], abs=expected[1]) if isinstance(expected, list) else expected
            assert found == wanted, path
