"""The schedule of works as files. The expected sums follow from cost / (1 + rate)^years.

Workbooks are opened again as plain XML, and CSV files by Python's own reader, so that neither is read by its writer.
"""

import csv
import io
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import femrel
from femrel.analyses.repairs.works import schedule_of_plan
from femrel.reporting.csv_records import csv_bytes
from femrel.reporting.page import Page
from femrel.reporting.views.works import schedule_view
from tests.builders import command
from tests.cli.test_plan import QUICK, QUICK_OPTIONS, wearing_bar

FORMULAS = ["=SUM(A1)", "+1", "-2", "@x", " =1"]
VALUES = ["1-2", "007", "1e5", "3/4", "12:30", "9 am", "Mar 3", "SEPT2", "1. Okt", "5 %", "(5)", "$5", "true", "#N/A"]


def cells_of(path):
    """Return a workbook's rows by their headings, with each cell as text or as a float. It must have no formula."""
    with zipfile.ZipFile(path) as book:
        sheet = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
        has_table = "xl/sharedStrings.xml" in book.namelist()
        shared = ElementTree.fromstring(book.read("xl/sharedStrings.xml")) if has_table else []
    assert not sheet.findall(".//{*}f")
    texts = ["".join(each.itertext()) for each in shared]
    readers = {"s": lambda text: texts[int(text)], "inlineStr": str, "n": float}
    headings, *rows = (
        {cell.get("r")[0]: readers[cell.get("t", "n")]("".join(cell.itertext())) for cell in row}
        for row in sheet.findall(".//{*}row")
    )
    return [{headings[column]: value for column, value in row.items()} for row in rows]


def records_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def bar_with_decided_repairs():
    model = wearing_bar().parameter("paint", 0).limit_state("other", "1000 + paint - S")
    model.repair("done", "alter", set={"paint": 1}, time=-3, cost=70)
    model.repair("painting", "alter", title="=SUM(A1)", set={"paint": 2}, time=2, cost=121)
    return model.repair("varnish", "alter", title="007", set={"paint": 3}, time=0)


@pytest.fixture(scope="module")
def plan():
    return femrel.plan(bar_with_decided_repairs(), **QUICK)


def test_the_workbook_lists_the_works_by_date_with_totals_that_add_up(plan, tmp_path):
    plan.save(tmp_path / "works.xlsx")
    rows = [row for row in cells_of(tmp_path / "works.xlsx") if row["status"] != "note"]
    assert [(row["status"], row.get("years from now"), row["work"][:12], row.get("cost [EUR]")) for row in rows] == [
        ("decided", 0, "007", None),
        ("decided", 2, "=SUM(A1)", 121),
        ("planned", 5, "A stout bar", 1000),
        ("visit", 5, "The visit: s", 100),
        ("total", None, "Total of the", 1100),
        ("total", None, "Total of the", 121),
        ("total", None, "Total of bot", 1221),
    ]
    expected = [100, 1000 / 1.1**5, 100 / 1.1**5, 1100 / 1.1**5, 100, 100 + 1100 / 1.1**5]
    assert [row["present value [EUR]"] for row in rows[1:]] == pytest.approx(expected)
    assert rows[4]["present value [EUR]"] == pytest.approx(plan.plan.cost)


def test_the_csv_file_keeps_titles_as_text_and_costs_as_numbers(plan, tmp_path):
    plan.save(tmp_path / "plan.csv")
    rows = records_of(tmp_path / "plan.csv")
    assert [row["work"] for row in rows[:3]] == ["'007", "'=SUM(A1)", "A stout bar"]
    assert float(rows[1]["cost [EUR]"]) == 121
    assert rows[-1]["work"] == "The totals leave out the repairs that have no price."


@pytest.mark.parametrize("text", FORMULAS + VALUES)
def test_text_that_a_spreadsheet_would_convert_gets_a_quote(text):
    assert csv_bytes([[text, -2.5]], keeps_text=True).decode() == f"'{text},-2.5\n"


def test_ordinary_text_gets_no_quote():
    row = ["T1", "Truss 1", "A2", "E1", "2 new rafters", "March repairs", "tie from 0 m to 1.2 m"]
    assert csv_bytes([row], keeps_text=True).decode() == ",".join(row) + "\n"


def test_the_page_marks_decided_repairs_and_a_plan_that_is_not_enough(plan):
    page = Page()
    schedule_view(page, replace(schedule_of_plan(plan), plan_meets_target=False))
    table, notes = page.blocks
    assert table.rows[1] == ["in 2 years", "=SUM(A1) (decided)\npainting", "121", "100"]
    assert notes.text.startswith("Even with all this work, the structure does NOT meet its target.")


def test_the_command_writes_the_schedule_of_a_plan(tmp_path):
    wearing_bar().save(tmp_path / "bar.toml")
    command("plan", tmp_path / "bar.toml", *QUICK_OPTIONS, "--out", tmp_path / "a.xlsx", "--out", tmp_path / "a.csv")
    assert cells_of(tmp_path / "a.xlsx")[0]["repair"] == records_of(tmp_path / "a.csv")[0]["repair"] == "a_lot"


def test_a_reports_csv_file_has_its_results_unless_the_schedule_is_asked_for(tmp_path):
    model = femrel.Model().variable("R", "normal", mean=300, std=40).limit_state("yield", "R - 200")
    model.save(tmp_path / "tie.toml")
    targets = (tmp_path / "a.html", tmp_path / "a.csv", f"schedule={tmp_path / 'b.csv'}")
    command("report", tmp_path / "tie.toml", "--method", "form", *(x for each in targets for x in ("--out", each)))
    assert float(records_of(tmp_path / "a.csv")[0]["beta"]) == pytest.approx(100 / 40)
    assert records_of(tmp_path / "b.csv")[0]["work"].startswith("No work is planned or decided.")


def test_repairs_do_not_change_what_a_reports_csv_file_holds(tmp_path):
    """Templates and examples have gained candidates, and scripts that read β from their reports must keep working."""
    wearing_bar().save(tmp_path / "bar.toml")
    targets = ("--out", tmp_path / "a.html", "--out", tmp_path / "a.csv")
    done = command("report", tmp_path / "bar.toml", *QUICK_OPTIONS, *targets)
    assert "beta" in records_of(tmp_path / "a.csv")[0]
    assert "For the schedule of works, give --out schedule=works.csv" in done.stderr


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [("a.xlsx", "results", "only the schedule"), ("a.csv", "shedule", "'schedule'"), ("a.png", "schedule", "a table")],
)
def test_a_table_that_a_file_cannot_hold_is_refused(plan, tmp_path, name, kind, cause):
    with pytest.raises(femrel.InputError, match=cause):
        plan.save(tmp_path / name, kind)
