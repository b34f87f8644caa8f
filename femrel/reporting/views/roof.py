"""The ranking of a roof's trusses, as a table."""

from femrel.analyses.result_header import years_text
from femrel.reporting.page import Page
from femrel.reporting.wording import VERDICT_CELLS, beta_text, percent, share_text
from femrel.results.report import RankedTruss, Report


def _cells(page: Page, report: Report, truss: RankedTruss) -> dict[str, str]:
    """Return one truss's cells, by the heading of their column."""
    life = report.life
    target = report.reliability.target if report.reliability else None
    index = "β"
    if life:
        index = "annual β" if life.annual else f"β over {years_text(life.breakdown_year)}"
    cells = {
        "truss": truss.name.replace(" ", "\N{NO-BREAK SPACE}") if page.in_words else truss.name,
        index: beta_text(truss),
    }
    if target:
        cells["target"] = VERDICT_CELLS[truss.meets_target]
    if target and life:
        years = f"over {len(life.rows)}" if truss.remaining_life is None else str(truss.remaining_life)
        cells["remaining life [years]"] = "–" if truss.error else years
    if any(each.seen_share is not None for each in report.trusses):
        seen = "–" if truss.seen_share is None else share_text(truss.seen_share)
        cells["seen"] = seen if truss.reached else "not reached"
    # The decay in a patch is an assumption, which must not read as a finding.
    losses = truss.drawing.greatest_losses(with_patches=False) if truss.drawing and truss.reached else {}
    heading = "greatest decay seen" if any(each.unseen for each in report.trusses) else "greatest decay"
    cells[heading] = percent(max(losses.values(), default=None))
    return cells | {"governing": "no result" if truss.error else page.mode(truss.governing)}


def ranking_table(page: Page, report: Report) -> None:
    """Add a table of the assessed trusses, the weakest first, followed by those without a reading."""
    if rows := [_cells(page, report, truss) for truss in report.trusses]:
        unassessed = report.roof.unassessed if report.roof else ()
        gaps = [[label, *["–"] * (len(rows[0]) - 2), "not assessed"] for label in unassessed]
        page.table(list(rows[0]), [*(list(row.values()) for row in rows), *gaps], (0, -1))
