"""Warnings that the patches of [unseen] may be kinder to a frame than its own survey suggests."""

import math
import statistics
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from scipy.special import gammaincc

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import InputError, listing
from femrel.margins.frame.at_means.coverage import stations_near
from femrel.margins.frame.at_means.old_timber import OldTimber
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.patch_depths import depth_distribution, depths_in_roof, depths_to_fit, findings_by_truss
from femrel.model.description import Description
from femrel.model.implied_variables import PATCH_DEPTHS
from femrel.model.inspection.depth_fit import DepthDistribution
from femrel.model.inspection.patches import DEFAULT_REACH, SUPPORT_ZONE
from femrel.model.unseen import counts_unseen

# In mm. A fit that gives the supports less decay than this may rest on their dry ends alone.
_DRY_ENDS = 5.0
# The survey contradicts a mean depth if its own is this many times as great, and greater by so many mm.
_TIMES_DEEPER = 2.0
_DEEPER_BY = 3.0
# A fit misses a station of at least this depth in mm, if it expects fewer than this many so deep in the whole survey.
_DEEP = 10.0
_FEWEST_EXPECTED = 0.01
# Timber is smaller than drawn if its measured areas average under this share of those in [sections].
_UNDERSIZED = 0.9


def _dry_ends_warning(description: Description, structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning if a support zone is unseen, and the fit takes it for nearly sound."""
    if not any(patch.at_support for patch in OldTimber(structure).patches):
        return
    depth = depth_distribution(description, "at_supports")
    if depth is None or depth.stations is None or depth.mean >= _DRY_ENDS:
        return
    text = (
        f"unseen.at_supports is fitted to {depth.stations} stations, which give a mean depth of only "
        f"{depth.mean:.1f} mm. The ends that can be reached are often the dry ones, so the unseen ones may be far "
        "worse. Open one of them, or give at_supports yourself."
    )
    yield CodedWarning("fitted_supports_may_be_too_sound", "unseen.at_supports", text)


def _sounder_than_survey_warning(key: str, depth: DepthDistribution, found: list[float]) -> Iterator[CodedWarning]:
    """Yield a warning if the stations of the whole roof are far more decayed than the patches are taken to be."""
    if len(found) < 2 or (mean := statistics.fmean(found)) < max(_TIMES_DEEPER * depth.mean, depth.mean + _DEEPER_BY):
        return
    origin = "as the model assumes" if depth.stations is None else f"from this truss's own {depth.stations} stations"
    text = (
        f"unseen.{key} has a mean depth of {depth.mean:.1f} mm, {origin}, but the {len(found)} such stations of the "
        f"whole survey average {mean:.1f} mm. Unless the unseen timber is known to be sounder than they are, β may be "
        f"far too high. Give {key} a greater mean, or inspect more."
    )
    yield CodedWarning("unseen_sounder_than_survey", f"unseen.{key}", text)


def _deepest_station_warning(key: str, depth: DepthDistribution, found: list[float]) -> Iterator[CodedWarning]:
    """Yield a warning if a fit all but rules out its own deepest station, as it does after one leak in a dry roof."""
    deepest = max(found)
    shape = 1 / depth.cov**2
    expected = len(found) * gammaincc(shape, shape * deepest / depth.mean)
    if deepest >= _DEEP and expected < _FEWEST_EXPECTED:
        text = (
            f"unseen.{key} is fitted to {len(found)} stations, of which the deepest counts as {deepest:.0f} mm. The "
            f"fit, with a mean of {depth.mean:.1f} mm, makes that depth all but impossible in a patch, so β leaves out "
            f"a second leak like it. Look for one, or give {key} yourself, with a cov of up to 2."
        )
        yield CodedWarning("fit_misses_deepest_station", f"unseen.{key}", text)


def _undersized_warning(description: Description, structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning if members without a station have the sizes in [sections], and the measured ones are less."""
    unmeasured = OldTimber(structure).uninspected
    ratios = [ratio for each in findings_by_truss(description).values() for ratio in each.area_ratios]
    if unmeasured and ratios and (ratio := statistics.fmean(ratios)) < _UNDERSIZED:
        text = (
            f"These members have no station, so they have the sizes in [sections]: {listing(unmeasured)}. The timber "
            f"that was measured has on average only {100 * ratio:.0f} % of its area in [sections], so they may be "
            "taken as too large. Measure them, or correct [sections]."
        )
        yield CodedWarning("unseen_larger_than_measured", subjects("members", unmeasured), text)


def _survey_warnings(description: Description, structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield the warnings that compare the patches with the stations of all the trusses."""
    for key in PATCH_DEPTHS:
        depth = depth_distribution(description, key)
        if depth and any(patch.key == key for patch in OldTimber(structure).patches):
            yield from _sounder_than_survey_warning(key, depth, depths_in_roof(description, key))
            if depth.stations:
                yield from _deepest_station_warning(key, depth, depths_to_fit(description, key))
    yield from _undersized_warning(description, structure)


def _end_beside_support_warning(structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning of ends that lie as near to a support as a support zone does, but are in none and are unseen."""
    spec = structure.spec
    layout = structure.bracing.layout
    points = {name: layout.coordinates[number] for name, number in layout.nodes.items()}
    old = OldTimber(structure)
    ends = {}
    for member in structure.timber:
        nodes = spec.members[member].nodes
        for node in (nodes[0], nodes[-1]):
            near = [each for each in spec.supports if math.dist(points[each], points[node]) < SUPPORT_ZONE]
            is_seen = any(each.has_reading and not each.throughout for each in stations_near(structure, member, node))
            if near and not set(near) & set(nodes) and not (is_seen or old.is_new_around(member, node)):
                ends[f"{member} at {node}"] = member
    if ends:
        text = (
            f"These ends lie within 0.5 m of a support, and have no station near them: {listing(ends)}. The support "
            "is no node of their member, so they do not get the decay of unseen.at_supports, though they may sit in "
            "the same wall. Inspect them."
        )
        yield CodedWarning("end_beside_support_not_inspected", subjects("members", ends.values()), text)


def _short_patches_warning(structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning if a short reach cuts a strut into more patches, whose independent depths then average out."""
    coverage = structure.condition.coverage
    averages = structure.spec.analysis.second_order or structure.analysed
    struts = structure.buckling_lengths if averages else structure.stepped_members
    old = OldTimber(structure)
    members = [
        name
        for name, own in coverage.patches.items()
        if name in struts and not old.is_new(name) and coverage.reach < DEFAULT_REACH
        if any(a.end == b.start and not (a.at_support or b.at_support) for a, b in pairwise(own))
    ]
    if members:
        text = (
            f"A reach of {coverage.reach:g} mm cuts the unseen timber of {listing(members)} into short patches, which "
            "are independent. Their depths average out in buckling, so β may be higher than with the default of 1.5 m, "
            "though less counts as seen. Compare the two."
        )
        yield CodedWarning("short_patches_average_out", "unseen.reach", text)


def patch_warnings(description: Description, structure: FrameStructure) -> list[CodedWarning]:
    """Return the warnings that unseen timber may be worse than [unseen] takes it to be."""
    if not counts_unseen(structure.spec):
        return []
    warnings = [
        *_dry_ends_warning(description, structure),
        *_end_beside_support_warning(structure),
        *_short_patches_warning(structure),
    ]
    if structure.condition.patches:
        # With both distributions given, the other trusses need not fit this model, and then offer no comparison.
        with suppress(InputError):
            warnings += _survey_warnings(description, structure)
    return warnings
