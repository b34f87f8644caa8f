"""Warnings that a frame does not change with time, or with a parameter, as its model seems to say."""

import numpy as np

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.evaluator import Evaluator
from femrel.margins.frame.at_means.old_timber import OldTimber
from femrel.margins.frame.geometry.layout import width_and_depth
from femrel.margins.frame.structure import FrameStructure
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.lifetime import likely_times

# A depth of decay that falls by less than this share of its greatest value does so by the error of its integral.
_ROUNDING = 2e-3


def regrowth_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of decay that gets shallower with time."""
    clock = structure.condition.clock
    spec = structure.spec
    places = []
    depths: list[tuple[str, Formula | float]] = [("[decay]", zone.depth) for zone in structure.condition.decay_zones]
    depths.append(("inspection.decayed_for", structure.condition.growth))
    for place, depth in depths:
        if isinstance(depth, Formula) and clock.changes(depth):
            values = clock.history(depth)
            if (np.maximum.accumulate(values) - values > _ROUNDING * np.abs(values).max()).any():
                places.append(place)
    if not places:
        return []
    keys = "the rate" if spec.decay else "a rate in [decay]"
    text = (
        f"By {listing(dict.fromkeys(places))}, decayed wood grows back as time passes. That is right only for new "
        f"timber. To slow decay down, let {keys} depend on time, and no other key."
    )
    return [CodedWarning("decay_grows_back", "decay" if structure.spec.decay else "inspection.decayed_for", text)]


def unnamed_time_warning(description: Description, structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of a rate of decay that is not integrated, since the parameter that it follows is not time."""
    decay = structure.spec.decay
    if decay is None or structure.condition.clock.changes(decay.time):
        return []
    scope = description.scope
    rates = [rate for zone in (decay, *decay.zones) for rate in (zone.rate, zone.k_wood, zone.k_climate) if rate]
    for name in likely_times(scope):
        if scope.depends_on(decay.time, name) and any(scope.depends_on(rate, name) for rate in rates):
            text = (
                f"The rate of decay depends on '{name}', which is not named as time. So its present value is taken "
                f'for all the years before. To follow it through them, write time = "{name}" in [analysis].'
            )
            return [CodedWarning("rate_follows_unnamed_time", "decay", text)]
    return []


def ignored_sizes_warning(description: Description, structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of parameters that were changed, or seem to be time, but cannot change a measured size."""
    scope = description.scope
    suspects = [*description.overrides, *(likely_times(scope) if description.time is None else ())]
    suspects = [name for name in dict.fromkeys(suspects) if name != description.time]
    members: dict[str, None] = {}
    ignored: dict[str, None] = {}
    for member in OldTimber(structure).inspected:
        sizes = width_and_depth(structure.spec.sections[structure.spec.members[member].section])
        if any(map(structure.condition.clock.changes, sizes)):
            continue
        for name in suspects:
            if any(scope.reaches(name, size) for size in sizes):
                members[member] = ignored[name] = None
    if not members:
        return []
    text = (
        f"The inspection's sizes take the place of those in [sections], so {listing(ignored)} does not change the "
        f"size of {listing(members)}. Only a change with time counts there, if [analysis] names its parameter as time."
    )
    return [CodedWarning("parameter_does_not_reach_inspected_size", subjects("members", members), text)]


def ignored_scatter_warning(description: Description, structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of random sizes in [sections] that have no effect, since measured sizes take their place."""
    spec = structure.spec
    if spec.inspection is None or spec.inspection.geometry == "probabilistic":
        return []
    means = structure.inputs.variable_means
    members: dict[str, None] = {}
    ignored: dict[str, None] = {}
    for member in OldTimber(structure).inspected:
        for size in width_and_depth(spec.sections[spec.members[member].section]):
            # A random rate of corrosion has no effect on the size at the inspection, and does count afterwards.
            measured = structure.condition.clock.at_origin(size)
            for name in sorted(description.scope.variables_in(size) - {description.time}):
                raised = Evaluator.at(description.scope, {**means, name: means[name] + 1})
                if raised(measured) != structure.inputs.mean(measured):
                    members[member] = ignored[name] = None
    if not members:
        return []
    text = (
        f"The inspection's sizes take the place of those in [sections], so the scatter of {listing(ignored)} is left "
        f"out of the size of {listing(members)}. If the measured sizes are not that sure, set geometry = "
        '"probabilistic" in [inspection]. Otherwise give those members a section of fixed size.'
    )
    return [CodedWarning("scatter_does_not_reach_inspected_size", subjects("members", members), text)]


def inspection_time_warning(description: Description, structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning where a change of size before now may count twice.

    Without [decay], nothing says when the sizes were measured. They count as those of time 0, and the change since then
    is added to them.
    """
    clock = structure.condition.clock
    if structure.spec.decay or description.time is None or clock.is_dated:
        return []
    spec = structure.spec
    mean = structure.inputs.mean
    now = Formula.of(description.now_in_file)
    changed = [
        member
        for member in OldTimber(structure).inspected
        for size in width_and_depth(spec.sections[spec.members[member].section])
        if clock.changes(size) and not np.isclose(mean(clock.at(size, now)), mean(clock.at_origin(size)))
    ]
    if not changed:
        return []
    text = (
        f"The inspection counts as made at {description.time} = 0, and now is {description.now_in_file:g}. So the "
        f"change of [sections] in between is added to the measured sizes of {listing(dict.fromkeys(changed))}. If it "
        f"was made now, that change counts twice: let {description.time} count from the inspection."
    )
    return [CodedWarning("size_change_may_count_twice", subjects("members", changed), text)]
