"""Building, saving and loading a `Model`."""

import dataclasses
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import femrel
from tests.builders import CASES, CHIMICO, plain, tie


# The cases named bad_* are faulty on purpose, and are there to be refused.
@pytest.mark.parametrize(
    "path",
    [CHIMICO, *(p for p in sorted(CASES.glob("*/*.toml")) if not p.name.startswith("bad_"))],
    ids=lambda p: p.stem,
)
def test_saved_model_loads_back_equal(tmp_path, path):
    femrel.load(path).save(tmp_path / "copy.toml")
    assert femrel.load(tmp_path / "copy.toml") == femrel.load(path)


def test_scripted_model_with_awkward_names_loads_back_equal(tmp_path):
    model = tie("α", length=np.float64(4000)).parameter("α", np.int64(5)).output('a "b".c', "ux('B')")
    model.inspection([("beam", 0, 100, 200, 90, 180.25)], geometry="mean").save(tmp_path / "m.toml")
    assert femrel.load(tmp_path / "m.toml") == model != tie()


def test_empty_unseen_table_and_the_keys_of_a_reading_load_back(tmp_path):
    model = tie().inspection([("beam", 0, 100, 200, 90, 180)], error="2 mm", interval="5 years").unseen()
    model.save(tmp_path / "m.toml")
    document = femrel.load(tmp_path / "m.toml").to_dict()
    assert document["unseen"] == {}
    assert document["inspection"].items() >= {"error": "2 mm", "interval": "5 years"}.items()


def test_inspection_from_lists_dictionaries_and_a_dataframe():
    headings = ["member", "x", "b", "h", "b_sound", "h_sound"]
    cells = ["beam", 0, 100, 200, 90, 180]
    frame = pd.DataFrame([[*cells, np.nan, "dry"]], columns=[*headings, "loss", "notes"])
    forms = [[cells], [headings, cells], [dict(zip(headings, cells, strict=True))], frame, frame.set_index("member")]
    expected = [{"member": "beam", "x": 0, "b": 100, "h": 200, "b_sound": 90, "h_sound": 180}]
    noted = [expected[0] | {"text": {"notes": "dry"}}]
    assert [tie().inspection(form).to_dict()["inspection"]["rows"] for form in forms] == [expected] * 3 + [noted] * 2


def test_what_a_file_cannot_hold_is_refused(tmp_path):
    for model in (plain(lambda x: x, x=("normal", 0, 1)), femrel.Model().variable("x", stats.t(5))):
        with pytest.raises(femrel.InputError, match="cannot hold"):
            model.save(tmp_path / "m.toml")
    assert not list(tmp_path.iterdir())


def test_inputs_are_never_replaced(tmp_path):
    for file in CHIMICO.parent.glob("chimico*"):
        shutil.copy(file, tmp_path)
    model = femrel.load(tmp_path / "chimico.toml")
    table = tmp_path / "chimico_inspection.csv"
    for write in (lambda: model.save(tmp_path / "chimico.toml"), lambda: femrel.solve(model).save(table)):
        with pytest.raises(femrel.InputError, match="input"):
            write()
    assert table.read_bytes() == CHIMICO.with_name(table.name).read_bytes()


def test_results_are_frozen_and_can_be_pickled():
    result = femrel.run(plain("2 - x", x=("normal", 0, 1)))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.beta = 9
    with pytest.raises(TypeError):
        result.importance["x"] = 0
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", ["Crossing", "Fit", "Life", "Reliability", "Report", "Solution", "Survey", "Sweep"])
def test_stored_pickles_find_their_class(name):
    """The bytes are a pickle's reference to a class, with the module that stored pickles name."""
    assert pickle.loads(f"cfemrel.api.results\n{name}\n.".encode()) is getattr(femrel, name)


def test_scripts_hear_of_warnings():
    with pytest.warns(femrel.FemrelWarning, match="sway"):
        femrel.solve(CHIMICO)


def test_public_names_exist():
    assert all(hasattr(femrel, name) for name in femrel.__all__)
