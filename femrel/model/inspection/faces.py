"""The depths of decay that are assumed for faces which the inspector could not reach. Depths are in mm."""

from collections.abc import Collection, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.model.inspection.columns import DEPTHS, FACES_OF
from femrel.model.inspection.profiles import station_name

# A station's measured numbers, by column.
Numbers = dict[str, float]


def _measured(numbers: Numbers) -> Numbers:
    """Return the depth on each face that a station gives, with a column for several faces spread over them."""
    return {face: numbers[column] for column, faces in FACES_OF.items() if column in numbers for face in faces}


def deepest_by_face(stations: Sequence[Numbers]) -> Numbers:
    """Return the greatest depth that was measured on each face, over the stations of one member."""
    measured = list(map(_measured, stations))
    depths = {face: [own[face] for own in measured if face in own] for face in DEPTHS}
    return {face: max(own) for face, own in depths.items() if own}


def unreached_depths(numbers: Numbers, deepest: Numbers, columns: Collection[str]) -> Numbers:
    """Return an assumed depth for each face that the table has a column for, but the station's `numbers` lack.

    It is the greatest depth among the station's other faces, and that face's `deepest` along the member.
    """
    own = _measured(numbers)
    depths = {}
    for face in dict.fromkeys(face for column in FACES_OF if column in columns for face in FACES_OF[column]):
        if face not in own:
            known = [*own.values(), *([deepest[face]] if face in deepest else [])]
            if not known:
                cause = "the row does not say how much is sound, and no other station of the member does"
                raise InputError(cause, remedy="Give the depth of decay on a face. A sound face has a decay of 0.")
            depths[face] = max(known)
    return depths


def unreached_warning(assumed: Sequence[tuple[str, float | str, Numbers]]) -> list[str]:
    """Return one warning for all the assumed depths, if there are any. Each entry is a member, an x and its depths."""
    if not assumed:
        return []
    stations = []
    for member, x, depths in assumed:
        faces = ", ".join(f"{face.removeprefix('decay_')} {depth:g} mm" for face, depth in depths.items())
        stations.append(f"{station_name(member, x)}, {faces}")
    rule = "Faces that were not reached take the greatest depth at their station, or on that face of the member"
    return [CodedWarning("face_not_reached", "inspection", f"{rule}: {listing(stations, 12, '; ')}.")]
