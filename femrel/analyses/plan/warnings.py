"""The warnings of a plan, beside those of its life."""

from collections.abc import Iterator, Mapping, Sequence

from femrel.analyses.life.estimation import year_ranges
from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.lives import Followed, Requirement
from femrel.analyses.plan.search import Search
from femrel.coded_warning import CodedWarning, coded, subjects
from femrel.errors import listing
from femrel.reliability.estimate import BetaEstimate
from femrel.results.life import Life

# A year before the last repair is warned of if it has this many times the target's average yearly probability.
_EARLY_RISK = 5


def early_risk_warning(life: Life, plan: Plan, candidates: Candidates, requirement: Requirement) -> Iterator[str]:
    """Yield a warning of the years before the last repair in which the structure is far less safe than on average."""
    criterion = requirement.criterion
    average = (BetaEstimate(criterion.beta).pf or 0.0) / (criterion.period or 1)
    first_years = {name: candidates.first_year_of(time) for name, time in [*candidates.decided.items(), *plan]}
    acting = {name: year for name, year in first_years.items() if year <= requirement.years}
    risky = {row.year: row.annual_pf or 0.0 for row in life.rows[: max(acting.values(), default=1) - 1]}
    if risky := {year: pf for year, pf in risky.items() if pf > _EARLY_RISK * average}:
        later = [name for name, year in acting.items() if year > min(risky)]
        remedy = "give an earlier time"
        if not candidates.decided.keys() >= set(later):
            remedy = "leave the later times out of [plan]"
        yield CodedWarning(
            "risk_spent_early",
            "plan.times",
            f"Putting work off spends the risk early. In year {year_ranges(list(risky))}, before the last repair, the "
            f"probability of failure is up to {max(risky.values()) / average:.0f} times the target's average for a "
            f"year. Consider doing {listing(later)} sooner. For that, {remedy}.",
        )


def search_warnings(search: Search, meets_target: bool | None) -> Iterator[str]:
    """Yield the warnings of a search that was cut short, of candidates in conflict, and of a start that is not now."""
    if not search.is_complete:
        other = "a cheaper plan may meet the target too" if meets_target else "another plan may yet meet the target"
        yield CodedWarning(
            "plan_search_incomplete",
            "budget",
            f"The search has spent its budget of {search.budget} lives, so {other}. Allow a greater budget, or offer "
            "fewer candidates or times.",
            severity="remark",
        )
    for names, error in search.conflicts.items():
        yield CodedWarning(
            "candidates_in_conflict",
            subjects("repairs", names),
            f"Plans with {listing(names, separator=' and ')} were left out where these cannot be done together: "
            f"{error.place}: {error.cause}. If that is meant, say so with excludes.",
            severity="remark",
        )
    candidates = search.candidates
    if candidates.start != candidates.now:
        yield CodedWarning(
            "plan_starts_at_another_time",
            "plan.times",
            f"The years that are judged start at time {candidates.start:g}, but the times of the work and its costs "
            f"count from time {candidates.now:g}, which is now in the file. To plan from then, change it there.",
        )


def option_warnings(options: Mapping[str, Followed], known: Sequence[str]) -> Iterator[str]:
    """Yield the options' warnings on safety whose cause is not among the `known` ones, of the plan or of doing nothing.

    They bear on no number of the chosen plan, so they become remarks.
    """

    def cause_of(warning: CodedWarning) -> tuple[str, str]:
        return warning.code, warning.subject if warning.subject.startswith("repairs") else ""

    causes = {cause_of(coded(warning)) for warning in known}
    names_of: dict[CodedWarning, list[str]] = {}
    for name, life in options.items():
        for warning in dict.fromkeys(life.warnings):
            if warning.severity == "safety" and cause_of(warning) not in causes:
                names_of.setdefault(warning, []).append(name)
    for warning, names in names_of.items():
        text = f"In the option {listing(names)}: {warning}"
        yield CodedWarning(warning.code, warning.subject, text, severity="remark")
