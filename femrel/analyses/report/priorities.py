"""Ranks a frame's members, joints and patches by their part in its failures, and chooses the members to inspect next.

With [unseen], the inspection plan says where to look. Otherwise a rule of thumb does. A member that was not inspected
is then taken as sound, so any decay in it is in no share of the failures. The rule therefore also goes by utilisation:
a member that works hard would matter if it turned out to be decayed. The rule and its two thresholds are femrel's own,
and come from no design code.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Literal

from femrel.margins.random_variables import Column
from femrel.model.inspection.patches import Patch
from femrel.results.geometry import Drawing
from femrel.results.life import Life, Share
from femrel.results.reliability import Reliability, SubsystemReliability
from femrel.results.report import Priorities, RankedPart, RankedPatch
from femrel.results.solution import Solution, greatest_utilisations
from femrel.results.unseen import Spot

# A member or joint matters if it has at least this share of the failures, as a patch does with this importance,
LEAST_SHARE = 0.01
# or at least this fraction of the greatest utilisation in the frame.
LEAST_UTILISATION = 0.4


def _inspected(name: str, drawing: Drawing, patches: Sequence[Patch]) -> Literal["yes", "in part", "no", "new"]:
    """Return whether a member has a station and none of the `patches`, or a joint a station near it in each member."""
    if name in drawing.members and drawing.is_new(name):
        return "new"
    with_station = drawing.seen_at_joints.get(name, drawing.inspected)
    seen = [member in with_station for member in drawing.jointed.get(name, (name,))]
    if all(seen) and not any(patch.member == name for patch in patches):
        return "yes"
    return "in part" if any(seen) else "no"


def _ranked_patches(patches: Sequence[Patch], importance: Mapping[str, float]) -> list[RankedPatch]:
    """Return the patches whose depth of decay matters, the most important first."""
    found = []
    for patch in patches:
        if (share := importance.get(Column.of_patch(patch).importance_key, 0.0)) >= LEAST_SHARE:
            found.append(RankedPatch(**asdict(patch), importance=share))
    return sorted(found, key=lambda patch: -patch.importance)


def _inspect_next(drawing: Drawing, shares: Mapping[str, float], utilisations: Mapping[str, float]) -> list[str]:
    """Return the uninspected timber members that matter, or that meet in a joint that matters."""
    threshold = LEAST_UTILISATION * max(utilisations.values(), default=0.0)

    def matters(name: str) -> bool:
        return shares.get(name, 0.0) >= LEAST_SHARE or 0 < threshold <= utilisations.get(name, 0.0)

    through_joints = {member for joint, members in drawing.jointed.items() if matters(joint) for member in members}
    uninspected = (name for name in drawing.timber if name not in drawing.inspected and not drawing.is_new(name))
    return [name for name in uninspected if matters(name) or name in through_joints]


def _most_urgent_first(part: RankedPart) -> tuple[float, bool, float]:
    """Return the key that sorts by the share to a tenth of a percent, and then by β, with an unknown β last."""
    return -round(part.share, 3), part.beta is None, part.beta or 0.0


def priorities_of(
    today: Reliability | None, life: Life | None, solution: Solution | None, spots: Sequence[Spot] | None
) -> Priorities | None:
    """Return a frame's priorities, or None if it has neither [unseen] nor two parts to rank.

    The shares and the importance are those of the `life` if any failure was found in it, and otherwise those of
    `today`. The utilisations are those of the `solution`, if there is one. `spots` are those that the inspection plan
    has in this frame, or None without a plan.
    """
    if today is None or today.drawing is None:
        return None
    own = {**today.members, **today.joints}
    patches = today.unseen.patches if today.unseen else ()
    if len(own) < 2 and today.unseen is None:
        return None
    years = None
    importance = today.importance
    failures: Mapping[str, Share | SubsystemReliability] = own
    if life and life.governing:
        years = life.breakdown_year
        importance = life.importance
        failures = {**life.members, **life.joints}
    shares = {name: failures[name].share if name in failures else 0.0 for name in own}
    greatest = greatest_utilisations(solution) if solution else {}
    utilisations = {name: utilisation.value for name, (utilisation, _) in greatest.items()}
    seen_shares = today.drawing.seen_shares()
    parts = [
        RankedPart(
            name=name,
            beta=part.beta,
            pf=part.pf,
            beta_error=part.beta_error,
            beta_bounds=part.beta_bounds,
            share=shares[name],
            check=(failures[name].check if shares[name] else None) or part.check,
            utilisation=utilisations.get(name),
            inspected=_inspected(name, today.drawing, patches),
            seen_share=seen_shares.get(name),
        )
        for name, part in own.items()
    ]
    inspect_next = []
    if spots is not None:
        inspect_next = list(dict.fromkeys(spot.member for spot in spots))
    elif today.drawing.inspected or patches:
        inspect_next = _inspect_next(today.drawing, shares, utilisations)
    return Priorities(
        years=years,
        parts=tuple(sorted(parts, key=_most_urgent_first)),
        inspect_next=tuple(inspect_next),
        patches=tuple(_ranked_patches(patches, importance)),
    )
