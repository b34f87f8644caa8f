"""The warning that a forecast keeps the decay which a patch has from a station, though a reading would replace it."""

from collections.abc import Iterator

import numpy as np

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.frame.condition.segments import lengths_held
from femrel.margins.margin_function import MarginFunction
from femrel.model.implied_variables import PATCH_DEPTHS
from femrel.model.inspection.depth_fit import depth_in_fit
from femrel.model.inspection.patches import ROUNDING, Extent, Patch
from femrel.model.inspection.profiles import Station
from femrel.reliability.variables.distributions import quantile
from femrel.results.unseen import UnseenTimber

# In mm. A patch is named if the decay that it takes from a station is deeper than the expected depth by this much.
# A span gets more leeway, since it often takes its decay from the station at a foot, whose joint then governs anyway.
_DEEPER_BY = {"at_supports": 5.0, "in_spans": 10.0}


def _inherited_depth(patch: Patch, stations: list[Station], extent: Extent, reach: float) -> float:
    """Return the greatest depth of decay that a patch takes from the stations of its member."""
    steps, holding = lengths_held(stations, extent, reach)
    first, last = np.searchsorted(steps, [patch.start + ROUNDING / 2, patch.end - ROUNDING / 2])
    return max((depth_in_fit(each.profile, patch.at_support) for each in holding[first : last + 1]), default=0.0)


def inherited_decay_warning(model: MarginFunction, unseen: UnseenTimber) -> Iterator[CodedWarning]:
    """Yield a warning of the patches that stay far more decayed than expected in every forecast."""
    assert model.structure is not None
    extents = model.structure.timber_extents()
    depths = {}
    # A joint makes the decay at a support count most, so a list that is cut short names those patches first.
    for patch in sorted(unseen.patches, key=lambda each: not each.at_support):
        stations = model.structure.stations.get(patch.member, [])
        depth = _inherited_depth(patch, stations, extents[patch.member], unseen.reach)
        if depth >= quantile(model.marginals[PATCH_DEPTHS[patch.key]], 0.5) + _DEEPER_BY[patch.key]:
            depths[patch] = depth
    if depths:
        places = listing((f"{patch} ({depth:.0f} mm deep)" for patch, depth in depths.items()), 6, "; ")
        text = (
            "These patches keep the decay of their nearest station in every forecast, though less is expected there: "
            f"{places}. A reading would replace it. If that decay is local, opening them may gain far more than is "
            "forecast, whether or not they are listed as spots."
        )
        members = subjects("members", (patch.member for patch in depths))
        yield CodedWarning("forecast_keeps_decay_of_station", members, text, severity="remark")
