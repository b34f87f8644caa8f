"""The row x = "all", on a synthetic tie. Its extension is the closed form Σ N L / (E A) over its uniform lengths."""

import json
import statistics

import openpyxl
import pandas as pd
import pytest

import femrel
from tests.builders import TIMBER, command, refusal, tie, value, warned
from tests.io.tables.sheets import found, inspected
from tests.margins.frame.samples import ASSUMED

FORCE = 100_000
LENGTH = 8000
HEADINGS = ["member", "x", "b", "h", "decay"]


def area(depth):
    return (100 - 2 * depth) * (200 - 2 * depth)


def loss(depth):
    return round(1 - area(depth) / area(0), 9)


def extension(*lengths_and_depths):
    return sum(FORCE * length / (TIMBER["E"] * area(depth)) for length, depth in lengths_and_depths)


def surveyed(depths, unseen=None, **keys):
    """The tie with inline rows, which `depths` gives as the depth of decay all round at each x."""
    rows = [dict(zip(HEADINGS, ["beam", x, 100, 200, depth], strict=True)) for x, depth in depths.items()]
    document = tie(FORCE, length=LENGTH, remaining_capacity=0).to_dict() | {"inspection": {"rows": rows, **keys}}
    return femrel.Model.from_dict(document | ({} if unseen is None else {"unseen": unseen}))


@pytest.mark.parametrize(
    "lines",
    [
        ["member,x,b,h,decay", "beam,all,100,200,5", "beam,2000,100,200,2"],
        ["member;x [m];b [cm];h [cm];decay [cm]", "beam; ALL ;10;20;0,5", "beam;0,25;10;20;0,2"],
        ["member,x,b,h,decay", ",m,,,", "beam,0.2,100,200,2", "beam,All,100,200,5"],
    ],
)
def test_word_is_read_in_any_case_and_under_any_unit(tmp_path, lines):
    model = inspected(tmp_path, lines)
    model.save(tmp_path / "m.toml")
    assert found(model) == found(tmp_path / "m.toml") == found(tmp_path / "t.csv") == (loss(5), 2, [])


def test_word_is_read_in_a_workbook_a_data_frame_and_blocks(tmp_path):
    rows = [["beam", "all", 100, 200, 5], ["beam", 300, 100, 200, 2]]
    book = openpyxl.Workbook()
    for row in (HEADINGS, *rows):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    for table in (tmp_path / "t.xlsx", pd.DataFrame(rows, columns=HEADINGS)):
        assert found(tie().inspection(table)) == (loss(5), 2, [])
    lines = [",".join(HEADINGS), "Truss T1", "beam,all,100,200,5", "Truss T2", "beam,all,100,200,9"]
    assert found(inspected(tmp_path, lines, where={"Truss": "T2"})) == (loss(9), 1, [])


def test_row_of_means_is_left_out_unless_a_member_has_that_name(tmp_path):
    lines = [",".join(HEADINGS), "beam,all,100,200,5", "media,all,100,200,9"]
    assert warned(femrel.survey(inspected(tmp_path, lines)), "summary_rows_left_out")
    model = inspected(tmp_path, lines, model=tie().member("media", ["A", "B"], "s"))
    assert femrel.survey(model).members["media"].greatest_loss == pytest.approx(loss(9))


def test_second_row_and_another_word_are_refused():
    refusal(surveyed({"all": 2, "ALL": 3}), "inspection row 2", "already has a row with x = all (inspection row 1)")
    refusal(surveyed({"whole": 2}), "x is 'whole'", '"all"')


def test_row_without_a_reading_sees_nothing():
    refusal(surveyed({"all": "n/a", 200: 3}), "inspection row 1", "does not say how much is sound")
    model = tie(length=LENGTH).inspection([HEADINGS, ["beam", "all", "", "", ""], ["beam", 200, 100, 200, 3]])
    model.unseen(**ASSUMED)
    assert femrel.solve(model).unseen.share == pytest.approx(1 - 1700 / LENGTH)


def test_survey_and_warnings_quote_the_word(tmp_path):
    lines = ["member,x,b,h,loss,decay_top,decay_bottom,decay_sides", "beam,all,100,200,30,,,"]
    inspected(tmp_path, lines).save(tmp_path / "m.toml")
    for source in (tmp_path / "m.toml", tmp_path / "t.csv"):
        assert json.loads(command("survey", source, "--json").stdout)["members"]["beam"]["greatest_loss_at"] is None
        assert any(line.split()[-1:] == ["all"] for line in command("survey", source).stdout.splitlines())
        assert warned(femrel.survey(source), "loss_taken_as_even", "beam throughout (30 %)")
    survey = femrel.survey(inspected(tmp_path, [lines[0], "beam,all,100,200,,4,n/a,0"]))
    assert warned(survey, "face_not_reached", "beam throughout, bottom 4 mm")


def test_row_is_no_position_in_the_check_of_the_unit_of_x():
    assert not warned(femrel.survey(surveyed({"all": 2, 200: 3})), "stations_near_start")
    assert warned(femrel.survey(surveyed({"all": 2, 200: 3, 400: 3})), "stations_near_start")


@pytest.mark.parametrize(
    ("depths", "unseen", "lengths"),
    [
        ({"all": 5}, None, [(8000, 5)]),
        ({"all": 5}, ASSUMED, [(7000, 5), (1000, 15)]),
        ({"all": 5, 200: 1}, ASSUMED, [(500, 1), (7000, 5), (500, 15)]),
        ({"all": 5, 200: 20}, None, [(500, 20), (7500, 5)]),
        ({"all": 5, 4000: 20}, ASSUMED, [(3000, 20), (4000, 5), (1000, 15)]),
        ({"all": 5, 4000: 1}, None, [(8000, 5)]),
    ],
)
def test_row_holds_wherever_no_station_and_no_patch_does(depths, unseen, lengths):
    assert value(surveyed(depths, unseen), "ux('B')") == pytest.approx(extension(*lengths))


@pytest.mark.parametrize(("geometry", "depth"), [("mean", 7), ("probabilistic", 7), ("minimum", 10), ("original", 0)])
def test_row_is_one_station_under_each_geometry(geometry, depth):
    keys = {"cov": 0.05} if geometry == "probabilistic" else {}
    model = surveyed({"all": 10, 200: 4}, geometry=geometry, **keys)
    assert value(model, "ux('B')") == pytest.approx(extension((LENGTH, depth)))


def test_row_is_one_station_in_the_fit_of_the_spans():
    depths = {"all": 2, 1000: 4, 4000: 6, 7000: 12}
    fit = femrel.solve(surveyed(depths, {"at_supports": ASSUMED["at_supports"]})).unseen.in_spans
    assert (fit.stations, fit.mean) == pytest.approx((4, 6 + statistics.stdev(depths.values()) / 2))
