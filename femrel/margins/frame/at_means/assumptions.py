"""What the analysis of a frame takes for granted, in sentences for a report."""

from collections.abc import Iterator

from femrel.errors import listing
from femrel.margins.frame.at_means.old_timber import OldTimber
from femrel.margins.frame.at_means.traits import trait_assumptions
from femrel.margins.frame.structure import FrameStructure
from femrel.model.implied_variables import READING_ERROR
from femrel.model.unseen import counts_unseen

_GEOMETRY = {
    "inspected": "Each inspection station holds up to the midpoints to its neighbours.",
    "mean": "Each inspected member has its mean section throughout. This hides a weak station.",
    "minimum": "Each inspected member has the section of its weakest station throughout.",
    "probabilistic": "Each inspected member has its mean section, times random factors on its width and its depth.",
    "original": "The members have their original outer sizes, all sound. The decay that was inspected is left out.",
}


def _of_stations(frame: FrameStructure, geometry: str) -> Iterator[str]:
    """Yield the sentences that say where each reading holds, and how exact it is."""
    looked_over = [name for name, own in frame.stations.items() if any(each.throughout for each in own)]
    if geometry != "inspected" or not looked_over or len(looked_over) < len(frame.stations):
        yield _GEOMETRY[geometry]
    if looked_over and geometry == "inspected":
        yield (
            f"These members were looked over, and one row holds throughout each: {listing(looked_over)}. That row has "
            "not seen the timber within 0.5 m of a support. A station there holds in that zone alone. Any other "
            f"holds within {frame.condition.coverage.reach / 1000:g} m, and makes no face sounder than the row says."
        )
    if READING_ERROR in frame.spec.variables:
        yield (
            "Each station has one normal error, which is added to the depth of decay on all its faces. The errors of "
            "different stations are independent, and no depth falls below 0."
        )


def _of_unseen_timber(frame: FrameStructure) -> Iterator[str]:
    """Yield the sentences that say what the timber which an inspection did not see is taken to be like."""
    coverage = frame.condition.coverage
    old = OldTimber(frame)
    uninspected = listing(old.uninspected)
    if not counts_unseen(frame.spec):
        if uninspected:
            yield f"These members were not inspected, and are taken as sound at time 0: {uninspected}."
        if any(patch.member in frame.stations for patch in old.patches):
            yield "Timber that nobody saw in an inspected member is taken to be no worse than what was seen of it."
        return
    yield (
        "The timber within 0.5 m of a support counts as seen only if a station lies in it, and other timber if a "
        f"station of its member lies within {coverage.reach / 1000:g} m. The rest is cut into patches."
    )
    if not old.patches:
        return
    yield (
        "Each patch has its own random depth of decay on all its faces, but no face is sounder than the member's "
        "readings make it there. The solution at the means and the partial-factor check take the mean of that depth."
    )
    yield (
        "The patches are independent of each other, so one leak that rots several of them at once is not counted as "
        "such. A patch has no heart rot, unless a reading of its member gives it some."
    )
    if uninspected:
        yield f"These members have no station, so they are all patches, with the sizes in [sections]: {uninspected}."


def frame_assumptions(frame: FrameStructure) -> Iterator[str]:
    """Yield the sentences that say what the analysis of this frame takes for granted."""
    spec = frame.spec
    order = "second" if spec.analysis.second_order else "first"
    yield f"The structure is a linear elastic plane frame, in {order}-order analysis. It shares no load with others."
    if spec.joints:
        yield f"Of the joints and bearings, only {listing(spec.joints, 12)} have a strength check."
    else:
        yield "Joints and bearings have no strength check, unless a limit state gives one."
    if rated := [name for name, joint in spec.joints.items() if joint.type == "rated"]:
        yield f"The capacities of {listing(rated, 12)} are as stated, for sound timber. No moment on them is checked."
    if unchecked := [name for name in rated if spec.joints[name].shear is None]:
        yield f"Shear is not checked in {listing(unchecked, 12)}, for which no capacity in shear is stated."
    if frame.stepped_members:
        yield f"The slenderness of {listing(sorted(frame.stepped_members))} comes from the stepped Euler load."
    if frame.timber:
        yield (
            "Timber members are checked to EN 1995-1-1, with the buckling lengths that are listed. By default these "
            "take both ends of a member as laterally restrained. "
            "The duration of a load acts only through k_mod, so there is no creep and no accumulated damage."
        )
    if frame.timber and spec.analysis.age:
        yield "After 50 years under load, the k_mod of a permanent combination goes on falling along Wood's line."
    if others := [name for name in spec.members if name not in frame.checked]:
        yield f"These members are neither timber nor metal, so only the limit states check them: {listing(others)}."
    if spec.inspection:
        yield from _of_stations(frame, spec.inspection.geometry)
        yield from _of_unseen_timber(frame)
        yield from trait_assumptions(frame)
    elif frame.timber:
        yield "There is no inspection, so every member is taken as sound at time 0."
    if spec.inspection and spec.inspection.decayed_for and not spec.decays_from_new:
        yield "Each inspected face goes on decaying at the rate that it has shown, or at the model's if that is faster."
        if frame.condition.patches:
            yield "A patch goes on decaying in the same way, at the rate that its random depth implies."
    if spec.decay:
        origin = "construction" if spec.decays_from_new else "the inspection"
        changing = any(zone.changing for zone in frame.condition.decay_zones)
        rate = "a rate that changes with time" if changing else "a constant rate"
        yield f"Decay advances at {rate}. Time counts from {origin}."
    if any(piece.section.laminate for piece in frame.condition.pieces):
        yield "A laminate is perfectly bonded, and carries its share of the whole load. It adds nothing in shear."
