"""The direction in which a model takes the fibres of each laminate to run. The work on site must follow it."""

import re
from collections.abc import Iterator

from femrel.model.description import Description
from femrel.model.schema.plane import Region
from femrel.model.schema.structure import Section
from femrel.results.works import Schedule

ALONG_THE_MEMBER = "along the member"
ALONG_THE_EDGE = "along the edge"
_LAMINATE = re.compile("frp|laminat|fib(re|er)|carbon|glass|aramid|basalt|composite", re.IGNORECASE)


def _laminated_members(description: Description, schedule: Schedule) -> Iterator[str]:
    """Yield the members that have a laminate, or that a repair of the schedule gives one. Metal has no fibres."""
    spec = description.spec

    def has_fibres(material: str | None) -> bool:
        return material is not None and getattr(spec.materials.get(material), "type", "frp") == "frp"

    def is_laminated(section: Section | None) -> bool:
        return section is not None and section.laminate is not None and has_fibres(section.laminate.material)

    yield from (name for name, member in spec.members.items() if is_laminated(spec.sections[member.section]))
    counted = {each.name for each in description.repairs} | {each.repair for each in schedule.items}
    for repair in (each for name, each in description.roof_repairs.items() if name in counted):
        sections = spec.sections | repair.sections
        if repair.member and (has_fibres(repair.material) or is_laminated(sections.get(repair.section or ""))):
            yield repair.member
        if repair.kind == "alter":
            members = spec.members | repair.entries("members")
            yield from (name for name, member in members.items() if is_laminated(sections.get(member.section)))


def _direction_of(region: Region) -> str:
    """Return the direction of a region's first material axis. A bare number for its angle is in degrees."""
    degrees = re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*(?:deg\w*|°)?\s*", region.angle.text if region.angle else "0")
    return f"at {float(degrees[1]):g}° to the horizontal" if degrees else "at the angle that the calculation assumes"


def fibre_directions(description: Description, schedule: Schedule) -> dict[str, tuple[str, ...]]:
    """Return the members, skins and regions that may have fibres, under the direction in which those must run.

    A meshed body does not say what its materials are. So any skin counts that is not of metal or timber, and an
    orthotropic region whose name, or whose material's, is that of a laminate.
    """
    spec = description.spec
    found = {
        ALONG_THE_MEMBER: list(dict.fromkeys(_laminated_members(description, schedule))),
        ALONG_THE_EDGE: [
            name for name, skin in spec.skins.items() if spec.materials[skin.material].type not in ("metal", "timber")
        ],
    }
    for name, region in spec.regions.items():
        if spec.materials[region.material].type == "orthotropic" and _LAMINATE.search(f"{name} {region.material}"):
            found.setdefault(_direction_of(region), []).append(name)
    return {direction: tuple(places) for direction, places in found.items() if places}
