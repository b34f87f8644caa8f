"""The inspection plan as a report shows it.

The plan makes its own estimate of the index as things stand. A reader should meet one figure and one verdict for each
truss, so the report's take the place of the plan's.
"""

import math
from dataclasses import replace
from typing import TypeVar

from femrel.model.targets import all_meet
from femrel.reporting.page import Page
from femrel.reporting.views.inspection_plan import (
    distributions_view,
    index_if_all_seen,
    period_text,
    spots_in_brief,
    spots_view,
    truss_names,
)
from femrel.results.reliability import Safety
from femrel.results.report import RankedTruss, Report
from femrel.results.unseen import InspectionPlan, Spot, TrussForecast

AnyForecast = TypeVar("AnyForecast", InspectionPlan, TrussForecast)


def spots_in(report: Report, truss: RankedTruss | None = None) -> list[Spot]:
    """Return the plan's spots in one truss, or else in the structure that the report is for."""
    spots = report.inspection_plan.spots if report.inspection_plan else ()
    if not report.trusses:
        return list(spots)
    return [spot for spot in spots if spot.truss == (truss or report.trusses[0]).label]


def _with_index_if_all_seen(forecast: AnyForecast, index: Safety, meets_target: bool | None) -> AnyForecast:
    return replace(
        forecast,
        beta_if_all_seen=index.beta,
        beta_if_all_seen_error=index.beta_error,
        beta_if_all_seen_bounds=index.beta_bounds,
        meets_target_if_all_seen=meets_target,
    )


def _beta_or_bound(index: Safety) -> float:
    return next((each for each in (index.beta, *index.beta_bounds) if each is not None), math.inf)


def _with_index(forecast: TrussForecast, index: Safety, meets_target: bool | None) -> TrussForecast:
    """Return the forecast with this index as things stand. Without a patch, that is its index if all is seen too."""
    shown = replace(
        forecast, beta=index.beta, beta_error=index.beta_error, beta_bounds=index.beta_bounds, meets_target=meets_target
    )
    return shown if forecast.unseen.patches else _with_index_if_all_seen(shown, index, meets_target)


def _as_reported(report: Report, plan: InspectionPlan, forecast: TrussForecast) -> TrussForecast:
    """Return a truss's forecast with the report's estimate of the same index, if the report shows one."""
    life = report.life
    today = report.reliability
    ranked = next((each for each in report.trusses if each.label == forecast.truss), None)
    if ranked and not ranked.error and plan.years == (life.breakdown_year if life else None):
        return _with_index(forecast, ranked, ranked.meets_target)
    if ranked and ranked is not report.trusses[0]:
        return forecast
    if plan.years is None and today:
        return _with_index(forecast, today, today.meets_target)
    if plan.years and life and plan.years <= len(life.rows):
        return _with_index(forecast, life.rows[plan.years - 1].index(life.annual), life.meets_target)
    return forecast


def reported_inspection_view(page: Page, report: Report) -> None:
    """Add whether more looking can help, and the spots to open, if the report has a plan."""
    if (plan := report.inspection_plan) is None:
        return
    order = [each.label for each in report.trusses]
    own = sorted(plan.trusses, key=lambda each: order.index(each.truss) if order else 0)
    shown = [_as_reported(report, plan, each) for each in own]
    meets_target = all_meet(each.meets_target for each in shown)
    least = min(map(index_if_all_seen, shown), key=_beta_or_bound)
    plan = _with_index_if_all_seen(plan, least, all_meet(each.meets_target_if_all_seen for each in shown))
    page.say(f"\nWhat more looking could do for β {period_text(plan)}:", "aside")
    plan = replace(plan, trusses=tuple(shown), meets_target=meets_target)
    if page.in_words:
        spots_in_brief(page, plan)
    else:
        spots_view(page, plan)
    if close := [new for old, new in zip(own, shown, strict=True) if bool(old.meets_target) != bool(new.meets_target)]:
        where = f" in {truss_names(*close)}" if report.trusses else ""
        page.say(
            f"β is so near the target{where} that the plan's own estimate judged it otherwise, so it may list too few "
            "spots or too many.",
            "strong",
        )
    if not page.in_words:
        distributions_of_trusses(page, report)


def distributions_of_trusses(page: Page, report: Report) -> None:
    """Add each truss's distributions of unseen decay, if they differ. The verdict's box has those of the weakest."""
    plan = report.inspection_plan
    if plan and len({each.unseen.in_spans for each in plan.trusses}) > 1:
        distributions_view(page, plan)
