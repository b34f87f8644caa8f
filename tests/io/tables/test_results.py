"""Which rows of a table of test results count. They are counted by hand, and lines come from `numpy.polyfit`."""

import numpy as np
import openpyxl
import pytest

import femrel

STRENGTHS = [41.2, 37.5, 52.0, 46.1, 33.9, 44.4, 39.8, 48.3]
DENSITIES = [430, 410, 505, 470, 385, 440, 450, 465]
AT_450 = np.polyval(np.polyfit(DENSITIES, STRENGTHS, 1), 450)


def regressed(path):
    model = femrel.Model().variable("f", "normal", regression={"file": path, "y": "MOR", "x": {"density": 450}})
    return femrel.solve(model.output("strength", "f"))


def with_merged_cells(path, rows, *ranges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def boards_with_knots(second_density=None):
    """The first board has three knots, in the rows 2 to 4."""
    rows = [["knot", "density", "MOR"], *([1, *pair] for pair in zip(DENSITIES, STRENGTHS, strict=True))]
    return [*rows[:2], [2, second_density], [3], *rows[2:]]


def test_merged_result_counts_once(tmp_path):
    path = with_merged_cells(tmp_path / "t.xlsx", boards_with_knots(), "B2:B4", "C2:C4")
    assert femrel.fit(path, "MOR").values == pytest.approx(sorted(STRENGTHS))
    solution = regressed(path)
    assert solution.variables["f"].mean == pytest.approx(AT_450)
    assert solution.warnings == ()


def test_merged_result_counts_where_its_first_row_is_not_selected(tmp_path):
    rows = [["face", "MOR"], *(row for value in STRENGTHS for row in (["top", value], ["side"]))]
    path = with_merged_cells(tmp_path / "t.xlsx", rows, *(f"B{top}:B{top + 1}" for top in range(2, 18, 2)))
    assert femrel.fit(path, "MOR", where={"face": "side"}).count == 8


def test_merged_result_beside_several_predictors_is_warned_of(tmp_path):
    solution = regressed(with_merged_cells(tmp_path / "t.xlsx", boards_with_knots(600), "C2:C4"))
    assert solution.variables["f"].mean == pytest.approx(AT_450)
    (warning,) = solution.warnings
    assert "differ in density" in warning
    assert "row 2" in warning


def test_merged_predictor_holds_for_each_result(tmp_path):
    rows = [["density", "MOR"], *map(list, zip(DENSITIES, STRENGTHS, strict=True)), [None, 30]]
    line = np.polyfit([*DENSITIES, 465], [*STRENGTHS, 30], 1)
    solution = regressed(with_merged_cells(tmp_path / "t.xlsx", rows, "A9:A10"))
    assert solution.variables["f"].mean == pytest.approx(np.polyval(line, 450))


def written(path, *lines):
    path.write_text("\n".join(lines), "utf-8")
    return path


BOARDS = [f"B{i + 1},{density},{STRENGTHS[i]}" for i, density in enumerate(DENSITIES)]


@pytest.mark.parametrize("mark", ["NA", "n/a", "N.A.", "#N/A", "-", "—", "--", "NaN", "n.d.", "?", ".", "not tested"])
def test_missing_result_is_left_out_with_a_warning(tmp_path, mark):
    fit = femrel.fit(written(tmp_path / "t.csv", "board,density,MOR", f"B0,400,{mark}", *BOARDS), "MOR")
    assert fit.values == pytest.approx(sorted(STRENGTHS))
    assert fit.warnings[0] == "Rows without a value of MOR are left out: line 2."


def test_regression_leaves_out_a_row_that_lacks_either_value(tmp_path):
    solution = regressed(written(tmp_path / "t.csv", "board,density,MOR", *BOARDS, "B9,NA,20", "B10,400,-"))
    assert solution.variables["f"].mean == pytest.approx(AT_450)
    assert solution.warnings == (
        "Rows without a value of MOR are left out: line 11.",
        "Rows without a value of density are left out: line 10.",
    )
