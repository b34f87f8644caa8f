"""The columns grade, crack_depth, moisture and photo, as they are read. The expected values are those in the cells."""

import openpyxl
import pandas
import pytest

import femrel
from tests.builders import command, refusal, tie, warned
from tests.io.tables.sheets import inspected

START = "member;x;b;h;decay"
ROW = "beam;300;100;200;0"


def only_traits(model):
    result = femrel.survey(model)
    (traits,) = result.drawing.traits
    return traits, result


def test_all_four_reach_the_drawing_also_after_saving(tmp_path):
    lines = [f"{START};Grade;Crack depth [cm];Moisture (%);Photo", f"{ROW};2;4,5;17,5;Foot 1.JPG"]
    model = inspected(tmp_path, lines)
    model.save(tmp_path / "saved.toml")
    row = {"member": "beam", "x": 300, "b": 100, "h": 200, "decay": 0}
    inline = row | {"grade": 2, "crack_depth": 45, "moisture": 17.5, "photo": "Foot 1.JPG"}
    written = femrel.Model.from_dict(tie().to_dict() | {"inspection": {"rows": [inline]}})
    for each in (model, femrel.load(tmp_path / "saved.toml"), written):
        own, _ = only_traits(each)
        assert (own.member, own.x, own.grade, own.crack_depth) == ("beam", 300, "2", 45)
        assert (own.moisture, own.is_wet, own.photo) == (17.5, False, "Foot 1.JPG")


def test_own_headings(tmp_path):
    columns = {"grade": "Classe", "crack_depth": "Fenda", "moisture": "Humidade", "photo": "Foto"}
    lines = [f"{START};Classe;Fenda (cm);Humidade;Foto", f"{ROW};I;3;25;7"]
    own, _ = only_traits(inspected(tmp_path, lines, columns=columns))
    assert (own.grade, own.crack_depth, own.moisture, own.photo) == ("I", 30, 25, "7")


@pytest.mark.parametrize(
    ("cell", "percent", "is_wet"),
    [
        *[("20", 20, False), ("21 %", 21, True), ("20,5%", 20.5, True), ("<20", 20, False), ("<25", 25, True)],
        *[(">30", 30, True), ("> 20 %", 20, True), ("30+", 30, True), ("18-24", 24, True), ("ca. 22", 22, True)],
    ],
)
def test_moisture(tmp_path, cell, percent, is_wet):
    own, result = only_traits(inspected(tmp_path, [f"{START};moisture", f"{ROW};{cell}"]))
    assert (own.moisture, own.is_wet, warned(result, "inspection_cell_not_read")) == (percent, is_wet, 0)


def test_percent_cell_of_a_workbook_and_a_bare_fraction(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([*START.split(";"), "moisture [%]"])
    book.active.append(["beam", 300, 100, 200, 0, 0.21])
    for number_format, warnings in (("0%", 0), ("General", 1)):
        book.active["F2"].number_format = number_format
        book.save(tmp_path / "t.xlsx")
        own, result = only_traits(tie().inspection(tmp_path / "t.xlsx"))
        assert (own.moisture, warned(result, "moisture_taken_as_fraction")) == (21, warnings)


@pytest.mark.parametrize(("cell", "depth"), [("4", 40), ("15 mm", 15), ("2+3,5", 55), ("2-4", 40), ("<1", 10)])
def test_crack_depth_under_a_heading_in_cm(tmp_path, cell, depth):
    assert only_traits(inspected(tmp_path, [f"{START};crack_depth [cm]", f"{ROW};{cell}"]))[0].crack_depth == depth


@pytest.mark.parametrize("column", ["moisture", "crack_depth"])
@pytest.mark.parametrize("cell", ["wet", "20 x 300", "-5", "?", "3 kN", "1e999"])
def test_text_for_a_number_gets_a_warning(tmp_path, column, cell):
    result = femrel.survey(inspected(tmp_path, [f"{START};{column}", f"{ROW};{cell}"]))
    assert warned(result, "inspection_cell_not_read", column, f"'{cell}' at line 2")
    assert result.drawing.traits == ()


def test_doubtful_numbers_get_a_warning(tmp_path):
    lines = ["member;x;b [cm];h [cm];decay [cm];crack_depth;moisture", "beam;300;10;20;0;4;>15"]
    own, result = only_traits(inspected(tmp_path, lines))
    assert (own.crack_depth, own.is_wet) == (4, False)
    assert warned(result, "crack_depth_unit_in_doubt") and warned(result, "reading_is_lower_bound", ">15")


def test_of_repeated_columns_the_worst_counts(tmp_path):
    lines = [f"{START};Moisture (surface);Moisture (core);Photo;Photo", f"{ROW};14;23;a.jpg;b.jpg"]
    own, _ = only_traits(inspected(tmp_path, lines))
    assert (own.moisture, own.photo) == (23, "a.jpg; b.jpg")


@pytest.mark.parametrize(
    ("heading", "cell", "name"),
    [
        *[("Crack", "40", "crack_depth"), ("Cracks", "deep", "crack_depth"), ("MC", "24", "moisture")],
        *[("Moisture content", "24 %", "moisture"), ("Visual grade", "II", "grade"), ("Picture", "a.jpg", "photo")],
    ],
)
def test_heading_that_is_nearly_one_is_named(tmp_path, heading, cell, name):
    (warning,) = femrel.survey(inspected(tmp_path, [f"{START};{heading}", f"{ROW};{cell}"])).warnings
    assert f'columns = {{ {name} = "{heading}" }}' in warning


@pytest.mark.parametrize(("row", "x"), [("beam;3900;;;", 3900), ("beam;;;;", None), ("beam;all;;;", None)])
def test_row_without_decay_counts_and_sees_nothing(tmp_path, row, x):
    alone = femrel.survey(inspected(tmp_path, [START, ROW]))
    own, result = only_traits(inspected(tmp_path, [f"{START};moisture", f"{ROW};", f"{row};24"]))
    assert (own.x, own.moisture, result.members["beam"].stations) == (x, 24, 1)
    assert result.drawing.patches == alone.drawing.patches
    assert not warned(result, "rows_without_value_left_out")


def test_sheet_of_nothing_but_moisture(tmp_path):
    own, result = only_traits(inspected(tmp_path, ["member;x;b;h;moisture", "beam;300;100;200;24"]))
    assert (own.is_wet, result.members, result.drawing.seen_share) == (True, {}, 0)
    assert warned(result, "sizes_without_decay", "line 2")


def test_place_of_a_row_without_decay_is_checked(tmp_path):
    lines = [f"{START};moisture", f"{ROW};"]
    misplaced = femrel.survey(inspected(tmp_path, [*lines, "beam;9000;;;;24"]))
    assert warned(misplaced, "position_of_traits_in_doubt", "line 3", "off the member")
    assert misplaced.drawing.wet == {"beam"}
    refusal(inspected(tmp_path, [*lines, "baem;900;;;;24"]), "line 3", "unknown member")
    assert warned(femrel.survey(inspected(tmp_path, [*lines, "baem;;;;;24"])), "traits_of_unknown_member", "baem")


@pytest.mark.parametrize(
    "row", ["wall plate;-;;;", "wall plate;all;;;", "wall plate;;n/a;n/a;", "wall plate;;rotten;;"]
)
def test_photograph_of_what_the_model_lacks_is_not_refused(tmp_path, row):
    result = femrel.survey(inspected(tmp_path, [f"{START};photo", f"{ROW};", f"{row};a.jpg"]))
    assert warned(result, "traits_of_unknown_member", "wall plate")
    assert warned(result, "note_without_reading", "rotten") == ("rotten" in row)


def test_title_of_a_truss_may_have_a_photograph(tmp_path):
    lines = [f"{START};photo", "Truss T1", f"{ROW};", "Truss T2;;;;;b.jpg", "beam;900;100;200;10;"]
    for truss, loss in (("T1", 0), ("T2", 1 - 80 * 180 / 20_000)):
        beam = femrel.survey(inspected(tmp_path, lines, where={"Truss": truss})).members["beam"]
        assert (beam.stations, beam.greatest_loss) == (1, pytest.approx(loss))


@pytest.mark.parametrize(("row", "count"), [("T2;beam", 1), ("General;view of the roof", 0)])
def test_row_of_another_truss_or_a_footnote_leaves_a_sheet_one_of_one_truss(tmp_path, row, count):
    result = femrel.survey(inspected(tmp_path, [f"Truss;{START};moisture", f"T1;{ROW};", f"{row};;;;;24"]))
    assert not result.drawing.wet
    assert warned(result, "traits_of_another_truss", "line 3") == count


def test_row_between_two_trusses_counts_for_both(tmp_path):
    lines = [f"Truss;{START};moisture", f"T1;{ROW};", "T1;beam;900;100;200;0;", ";beam;200;;;;24", f"T2;{ROW};"]
    for truss in ("T1", "T2"):
        result = femrel.survey(inspected(tmp_path, lines, where={"Truss": truss}))
        assert result.drawing.wet == {"beam"}
        assert warned(result, "traits_without_truss", "line 4")


@pytest.mark.parametrize("name", ["blank.csv", "blank.xlsx"])
def test_blank_sheet_offers_them_and_they_change_nothing_if_left_blank(tmp_path, name):
    tie().save(tmp_path / "tie.toml")
    command("sheet", tmp_path / "tie.toml", "--record", "loss", "--out", tmp_path / name)
    table = (pandas.read_csv if name.endswith("csv") else pandas.read_excel)(tmp_path / name)
    assert {"grade", "crack_depth [mm]", "moisture [%]", "photo"} < set(table.columns)
    result = femrel.solve(tie().inspection(table.assign(**{"b [mm]": 100, "h [mm]": 200, "loss [%]": 0})))
    assert (result.drawing.traits, result.warnings) == ((), femrel.solve(tie()).warnings)
