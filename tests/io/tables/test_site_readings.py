"""Faces that were not reached, notes, sums and faults. Losses are by hand, on 100 × 200 mm."""

import re

import pytest

import femrel
from tests.builders import ROOT, refusal, tie
from tests.io.tables.sheets import HEADINGS, LOSS_1, T1, found, inspected


@pytest.mark.parametrize("mark", ["", "n/a", "N.A.", "#N/A", "?", "-", "—", "no access"])
@pytest.mark.parametrize(("elsewhere", "top"), [(14, 14), (3, 10)])
def test_face_that_was_not_reached(tmp_path, mark, elsewhere, top):
    lines = [HEADINGS, f"beam,300,100,200,{mark},10,5", f"beam,2000,100,200,{elsewhere},0,0"]
    loss, _, (warning,) = found(inspected(tmp_path, lines))
    assert loss == pytest.approx(1 - 90 * (190 - top) / 20000)
    assert f"beam at x = 300 mm, top {top} mm" in warning


def test_face_against_a_wall_and_a_station_with_no_depth(tmp_path):
    headings = "member,x,b,h,decay_top,decay_bottom,decay_front,decay_back"
    loss, _, (warning,) = found(inspected(tmp_path, [headings, "beam,300,100,200,8,2,4,", "beam,900,100,200,0,0,0,"]))
    assert (loss, "back 8 mm" in warning) == (pytest.approx(1 - 88 * 190 / 20000), True)
    survey = femrel.survey(inspected(tmp_path, [HEADINGS, T1[0], "beam,2000,100,200,?,?,?"]))
    assert survey.members["beam"].mean_loss == pytest.approx(LOSS_1)
    refusal(inspected(tmp_path, [HEADINGS, "beam,2000,100,200,?,?,?"]), "line 2", "how much is sound")
    refusal(inspected(tmp_path, [headings.removesuffix(",decay_back"), T1[0]]), "decay_back is missing")


@pytest.mark.parametrize(("unit", "cell"), [("mm", "<5"), ("cm", "< 5 mm"), ("cm", "<0,5"), ("mm", "≤5")])
def test_less_than(tmp_path, unit, cell):
    lines = [f"member;x;b;h;decay [{unit}]", f"beam;300;100;200;{cell}"]
    assert found(inspected(tmp_path, lines)) == (pytest.approx(1 - 90 * 190 / 20000), 1, [])


@pytest.mark.parametrize("cells", [">5,200,90,180", "100,200,<90,180", "100,200,n/a,180"])
def test_limit_on_the_unsafe_side_is_refused(tmp_path, cells):
    refusal(inspected(tmp_path, ["member,x,b,h,b_sound,h_sound", f"beam,300,{cells}"]), "line 2")


@pytest.mark.parametrize(("mark", "warnings"), [("-", 0), ("none", 0), ("?", 1)])
def test_heart_rot_that_is_absent_or_unknown(tmp_path, mark, warnings):
    lines = ["member,x,b,h,loss,Heart rot", "beam,300,100,200,0,60", f"beam,2000,100,200,0,{mark}"]
    loss, _, given = found(inspected(tmp_path, lines))
    assert (loss, len(given)) == (0.18, warnings)


@pytest.mark.parametrize(
    "row", ["Total,,,,20,10,5", "Mean,1150,100,200,10,5,2.5", "beam,Average,100,200,10,5,2", ",Média:,,,1,1,1"]
)
def test_summary_is_left_out(tmp_path, row):
    loss, stations, (warning,) = found(inspected(tmp_path, [HEADINGS, *T1, row]))
    assert (loss, stations, "line 4" in warning) == (pytest.approx(LOSS_1), 2, True)
    assert list(femrel.survey(tmp_path / "t.csv").members) == ["beam"]


def test_member_may_be_called_like_a_summary(tmp_path):
    model = inspected(tmp_path, [HEADINGS, "media,300,100,200,40,0,0"], model=tie().member("media", ["A", "B"], "s"))
    assert femrel.survey(model).members["media"].greatest_loss == pytest.approx(0.2)


def test_warnings_come_once_and_stay_with_a_saved_model(tmp_path):
    rows = [
        f"{T1[0]},30,",
        "beam,900,100,200,?,0,0,10,dry",
        "beam,1500,100,200,0,?,0,,",
        "beam,3900,,,,,,,end rotted away",
    ]
    inspected(tmp_path, [f"{HEADINGS},soft rot,notes", *rows]).save(tmp_path / "m.toml")
    for verb in (femrel.solve, femrel.survey):
        warnings = "\n".join(verb(tmp_path / "m.toml").warnings)
        assert [warnings.count(words) for words in ("soft rot", "end rotted away", "not reached", "dry")] == [
            1,
            1,
            1,
            0,
        ]


def test_printed_notes_of_a_blank_sheet_are_not_quoted():
    rows = femrel.sheet(tie(), record="faces")
    rows[1] |= {heading: 0 for heading in rows[1] if "decay" in heading} | {"b [mm]": 100, "h [mm]": 200}
    assert ["hold no measurement" in warning for warning in found(tie().inspection(rows))[2]] == [True]


@pytest.mark.parametrize("name", ["king_post", "chimico"])
def test_examples_give_no_warning(name):
    assert not femrel.survey(ROOT / "models" / f"{name}.toml").warnings


def test_all_faults_are_reported_at_once(tmp_path):
    rows = [
        "baem,300,100,200,soft,0,0",
        "beam,9000,100,200,0,0,-1",
        "beam,9000,100,200,0,300,0",
        "baem,5,100,200,0,0,0",
    ]
    words = ["line 2: unknown member", "'soft'", "line 3: decay_sides is negative", "off the member", "above", "line 5"]
    assert refusal(inspected(tmp_path, [HEADINGS, *rows]), *words, "5 more faults").place == "line 2"
    lines = ["member;x;b;h;loss", "beam;1.200;100;200;5", "beam;300;100;200;5;7", "beam;2.400;100;200;5"]
    refusal(lines, "line 2", "line 3", "line 4", verb=lambda lines: inspected(tmp_path, lines))


GRADED = [f"{HEADINGS},Class,Cracks,Remarks", f"{T1[0]},III,,wet", f"{T1[1]},reject,long split,broken at a knot"]


def test_text_columns_get_one_warning_also_after_saving(tmp_path):
    model = inspected(tmp_path, GRADED)
    (warning,) = found(model)[2]
    assert "'Class' (III, reject), 'Cracks' (long split)" in warning
    model.save(tmp_path / "saved.toml")
    assert found(femrel.load(tmp_path / "saved.toml"))[2] == [warning]
    assert found(tie().inspection(model.to_dict()["inspection"]["rows"]))[2] == [warning]


@pytest.mark.parametrize("heading", ["Notes", "REMARKS", "Comments / notes", "Observações", "Bemerkung", ""])
def test_remarks_get_no_warning(tmp_path, heading):
    assert found(inspected(tmp_path, [f"{HEADINGS},{heading}", f"{T1[0]},wet", f"{T1[1]},"]))[2] == []


def test_the_report_quotes_the_text_beside_its_station(tmp_path):
    femrel.report(inspected(tmp_path, GRADED)).save(tmp_path / "report.html")
    rows = re.findall("<tr>.*?</tr>", (tmp_path / "report.html").read_text("utf-8"), re.DOTALL)
    (row,) = [row for row in rows if "Class: reject; Cracks: long split; broken at a knot" in row]
    assert "2000" in row
