"""The rows and the pictures of an `InspectionPlan`."""

from functools import partial

from femrel.reporting.csv_records import Records
from femrel.reporting.presentations.shared import Pictures
from femrel.results.records import plain
from femrel.results.unseen import InspectionPlan


def inspection_plan_rows(plan: InspectionPlan) -> Records:
    """Return a row for each spot, with its place and its expected depth in mm, and the index after it."""
    rows = []
    for spot in plan.spots:
        row = plain(spot)
        row["beta_lower"], row["beta_upper"] = row.pop("beta_bounds")
        rows.append(row)
    return rows


def inspection_plan_pictures(plan: InspectionPlan) -> Pictures:
    from femrel.reporting.plots.inspection_plan import forecast_chart, spots_map

    return {"spots": partial(spots_map, plan), "forecast": partial(forecast_chart, plan)}
