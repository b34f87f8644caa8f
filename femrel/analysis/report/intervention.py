"""The time at which decay takes β below its target."""

import math
from collections.abc import Iterable
from dataclasses import replace

from femrel.analysis.find import NoCrossing, find
from femrel.analysis.report.records import Intervention
from femrel.analysis.results import Reliability
from femrel.analysis.study import Study
from femrel.errors import AnalysisError
from femrel.model.description import Description
from femrel.model.syntax import Name

# In years from the time of the assessment.
HORIZON = 200.0


def intervention_of(
    description: Description, today: Reliability, study: Study, warnings: list[str]
) -> Intervention | None:
    """None if nothing decays. `warnings` gets those that only the search met."""
    spec = description.spec
    if spec.decay is None:
        return None
    unknown = Intervention(status="unknown", origin="construction" if spec.decays_from_new else "the inspection")
    if today.target is None:
        return replace(unknown, reason="the model has no target")
    if today.meets_target is None:
        return replace(unknown, reason="it is not settled whether β meets the target at present")
    if not today.meets_target:
        return replace(unknown, status="due", governing=today.governing)
    time = spec.decay.time.tree
    if not isinstance(time, Name) or time.name not in study.declared:
        return replace(unknown, reason="the time in [decay] is not a parameter")
    now = description.scope.number(spec.decay.time)
    known = replace(unknown, now=now, horizon=now + HORIZON)
    study = study.varying([time.name])

    def pass_on(met: Iterable[str]) -> None:
        warnings.extend(f"In the search for the year of intervention: {w}" for w in met if w not in today.warnings)

    try:
        crossing = find(study, time.name, (f"{now!r} years", f"{now + HORIZON!r} years"))
    except AnalysisError as error:
        if isinstance(error, NoCrossing) and error.above:
            pass_on(error.warnings)
            return replace(known, status="beyond")
        return replace(known, reason=str(error).rstrip("."))
    pass_on(crossing.warnings)
    per_year = float(study.value(time.name, "1 years"))
    low, high = (end / per_year for end in crossing.interval)
    inspected = None if spec.decays_from_new or spec.inspection is None else spec.inspection.year
    return replace(
        known,
        status="ahead",
        time=crossing.value / per_year,
        interval=(low, high),
        year=None if inspected is None else inspected + math.floor(low),
        governing=crossing.governing,
    )
