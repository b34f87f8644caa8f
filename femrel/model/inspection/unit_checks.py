"""Checks that the numbers of an inspection table are in the units that they are read in."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.model.expressions.units import BARE_UNIT, Quantity, parse_quantity
from femrel.model.inspection.columns import FACES_OF, HOLLOW, OUTER, SOUND
from femrel.model.inspection.profiles import NominalMember, Station, mean_profile

# A measured size this many times off the member's section is taken to be in another unit.
_UNIT_SLIP = 5.0
# A member's mean size that is off by this factor gets a warning.
_UNLIKE = 1.3
# An x without a unit that is above 0 but below this many mm was probably meant in metres.
LEAST_BARE_X = 20.0
# No drill resolves less decay than this, in mm, so such depths are in metres.
_LEAST_DEPTH = 0.5
_DEPTHS = (*FACES_OF, *HOLLOW)
_UNIT_REMEDY = 'Bare numbers are in mm. Put the unit in the heading, as in "{} [cm]".'


def check_size_unit(column: str, size: float, nominal: float) -> None:
    """Refuse an outer size, in mm, that is too far from the nominal one to be in the same unit."""
    if size <= nominal / _UNIT_SLIP or size >= nominal * _UNIT_SLIP:
        cause = f"{column} is {size:g} mm, but the member's section has {nominal:g} mm"
        raise InputError(cause, remedy=_UNIT_REMEDY.format(column))


def check_x_unit(x: float, cell: object) -> None:
    """Refuse a position, in mm, whose cell has no unit and seems to be in metres."""
    if 0 < x < LEAST_BARE_X and not getattr(parse_quantity(cell), "unit", BARE_UNIT).text:
        remedy = 'Bare numbers are in mm, without separators between thousands. For metres, head it "x [m]".'
        raise InputError(f"x is only {x:g} mm", remedy=remedy)


def section_warnings(stations: dict[str, list[Station]], members: Mapping[str, NominalMember]) -> list[str]:
    """Return a warning if members' mean measured sizes are far from those of [sections], or have b and h swapped."""
    unlike = []
    for name, own in stations.items():
        mean = mean_profile(own)
        b = members[name].b or math.nan
        h = members[name].h or math.nan
        log_b_ratio = math.log(mean.b / b)
        log_h_ratio = math.log(mean.h / h)
        swapped = (mean.h - mean.b) * (h - b) < 0 and abs(log_b_ratio - log_h_ratio) > 0.1
        if swapped or max(abs(log_b_ratio), abs(log_h_ratio)) > math.log(_UNLIKE):
            unlike.append(f"{name} is {mean.b:.0f} × {mean.h:.0f} mm, not {b:.0f} × {h:.0f}")
    if not unlike:
        return []
    advice = "The inspection's sizes count. Check their unit, and that b and h are not swapped."
    text = f"The inspection differs from [sections]: {listing(unlike, 4)}. {advice}"
    return [CodedWarning("inspection_differs_from_sections", "inspection", text)]


def _given(rows: list[dict[str, Any]], *columns: str) -> list[Quantity]:
    """Return every quantity that the rows have in these columns."""
    return list(filter(None, (parse_quantity(row[column]) for row in rows for column in columns if column in row)))


def _bare(rows: list[dict[str, Any]], *columns: str) -> list[float]:
    """Return the numbers in these columns that have no unit."""
    return [quantity.value for quantity in _given(rows, *columns) if not quantity.unit.text]


def _other_unit(rows: list[dict[str, Any]]) -> str | None:
    """Return the first unit other than mm that a size or a depth has, or None."""
    return next((size.unit.text for size in _given(rows, *OUTER, *SOUND, *_DEPTHS) if size.unit.scale != 1), None)


def size_unit_faults(
    rows: list[dict[str, Any]],
    stations: dict[str, list[Station]],
    members: Mapping[str, NominalMember],
    warnings: list[str],
) -> Iterator[InputError]:
    """Yield the errors for positions and sound sizes whose wrong unit shows only in the table as a whole."""
    every = [station for own in stations.values() for station in own]
    file = every[0].place[0]
    other_unit = _other_unit(rows)
    positions = [(name, each.x) for name, own in stations.items() for each in own if not each.throughout]
    farthest = max((x / members[name].length for name, x in positions), default=0.0)
    if len(positions) > len(dict(positions)) and 0 < farthest <= 0.1:
        if other_unit and _bare(rows, "x"):
            cause = f"every station lies in the first tenth of its member, and other columns are in {other_unit}"
            yield InputError(cause, "column x", _UNIT_REMEDY.format("x"), file)
        text = "Every station lies in the first tenth of its member. Check the unit of x."
        warnings.append(CodedWarning("stations_near_start", "inspection", text))
    # A profile holds a diameter as its b.
    for column, size in zip(SOUND, "bhb", strict=True):
        shares = (getattr(s.profile, f"{size}_sound") / getattr(s.profile, size) for s in every)
        if _bare(rows, column) and 0 < max(shares) <= 0.1:
            cause = "every sound size is under a tenth of its outer size"
            yield InputError(cause, f"column {column}", _UNIT_REMEDY.format(column), file)


def decay_unit_faults(rows: list[dict[str, Any]], file: str) -> Iterator[InputError]:
    """Yield the errors for depths of decay and losses whose wrong unit shows only in the table as a whole."""
    other_unit = _other_unit(rows)
    for column in _DEPTHS:
        if any(_bare(rows, column)) and (other_unit or max(_bare(rows, *_DEPTHS)) < _LEAST_DEPTH):
            cause = f"it has no unit, and other sizes are in {other_unit}" if other_unit else "no depth reaches 0.5 mm"
            remedy = f'Put its unit in the heading, as in "{column} [mm]".'
            yield InputError(cause, f"column {column}", remedy, file)
    if 0 < max(_bare(rows, "loss"), default=0) <= 1:
        remedy = 'Give percent: 30 for 30 %. If they are percent already, write the heading as "loss [%]".'
        yield InputError("no loss is above 1, so they may be fractions", "column loss", remedy, file)
