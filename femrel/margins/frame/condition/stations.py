"""An inspection's stations on the members of a frame, and the timber that they leave unseen."""

from dataclasses import dataclass, replace

from femrel.errors import InputError
from femrel.margins.clock import Clock
from femrel.margins.frame.geometry.layout import Layout, width_and_depth
from femrel.margins.solver_inputs import POSITIVE, SolverInputs
from femrel.model.description import Description
from femrel.model.inspection.name_matching import matches
from femrel.model.inspection.patches import Extent, Patch, patches_of
from femrel.model.inspection.profiles import NominalMember, Station
from femrel.model.inspection.selection import Selection
from femrel.model.inspection.stations import read_stations
from femrel.model.unseen import counts_unseen, reach_of


@dataclass(frozen=True)
class Coverage:
    """What an inspection saw of one frame, and what it did not. Lengths are in mm."""

    # For each inspected member, in order along it.
    stations: dict[str, list[Station]]
    # For every member.
    extents: dict[str, Extent]
    nominal: dict[str, NominalMember]
    # For each timber member, if the model has an inspection. They are found with [unseen] or without it.
    patches: dict[str, list[Patch]]
    reach: float

    @property
    def all_patches(self) -> list[Patch]:
        """The patches in the order of the members, and then along each."""
        return [patch for own in self.patches.values() for patch in own]


def _nominal_members(
    description: Description, extents: dict[str, Extent], clock: Clock, inputs: SolverInputs
) -> dict[str, NominalMember]:
    """Return what the inspection's rows are checked against: each member's length, and its size at that time."""
    spec = description.spec
    rows = description.inspected.rows if description.inspected else []
    written = {str(row.cells.get("member")) for row in rows}
    named = {name for each in written for name in matches(each, spec.members)}
    members = {}
    for name, member in spec.members.items():
        section = spec.sections[member.section]
        b = h = None
        if name in named and not section.A:
            b, h = (inputs.mean(clock.at_origin(size), POSITIVE) for size in width_and_depth(section))
        members[name] = NominalMember(extents[name].length, b, h, section.round)
    return members


def _without_absent_members(description: Description) -> Selection | None:
    """Return the inspection's rows, less those of members that a repair adds only after the state assessed."""
    to_come = [name for each in description.repairs for name in each.repair.entries("members")]
    absent = [name for name in to_come if name not in description.spec.members]
    if description.inspected is None or not absent:
        return description.inspected
    rows = [row for row in description.inspected.rows if not matches(str(row.cells.get("member")), absent)]
    return replace(description.inspected, rows=rows)


def coverage_of(description: Description, layout: Layout, clock: Clock, inputs: SolverInputs) -> Coverage:
    """Return the stations and the patches of a frame. `layout` has the spans of the model as it is written."""
    spec = description.spec
    extents = {
        name: Extent.of(list(layout.marks(name)), [node in spec.supports for node in member.nodes])
        for name, member in spec.members.items()
    }
    nominal = _nominal_members(description, extents, clock, inputs)
    stations = read_stations(
        _without_absent_members(description), nominal, description.scope.warnings, counts_unseen(spec)
    )
    reach = reach_of(spec, description.scope)
    later = {name: each for name, each in description.added_members.items() if not clock.precedes_inspection(each.time)}
    for name in later.keys() & {*stations, *(each.member for each in description.traits)}:
        cause = f"the inspection has stations on '{name}', which this repair adds only afterwards"
        raise InputError(cause, later[name].place, "Give it a time before the inspection, or remove those rows.")
    existing = [name for name in spec.members if spec.inspection and name not in later]
    timber = [name for name in existing if spec.is_timber(name)]
    patches = {name: patches_of(name, extents[name], stations.get(name, []), reach) for name in timber}
    return Coverage(stations, extents, nominal, patches, reach)
