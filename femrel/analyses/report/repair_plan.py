"""The plan of repairs as a part of a report."""

from typing import NamedTuple

from femrel.analyses.parametric.study import Study
from femrel.analyses.plan.build import plan
from femrel.analyses.report.roof import for_life
from femrel.coded_warning import CodedWarning
from femrel.errors import FemrelError
from femrel.parallel.workers import concerns_cluster
from femrel.results.plan import RepairPlan


class PlannedRepairs(NamedTuple):
    """The plan of repairs with its warnings, or the reason why it failed."""

    plan: RepairPlan | None
    warnings: list[str]
    error: str | None = None


def planned_repairs(study: Study) -> PlannedRepairs:
    """Return the plan that `femrel plan` gives with its defaults. Only a failure of the cluster is raised."""
    try:
        found = plan(for_life(study, study.describe({})))
    except FemrelError as error:
        if concerns_cluster(error):
            raise
        warning = CodedWarning("no_repair_plan", "repairs", f"There is no result: {error}", severity="remark")
        return PlannedRepairs(None, [warning], str(error))
    return PlannedRepairs(found, list(found.warnings))
