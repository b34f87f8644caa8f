"""Which lengths of timber an inspection leaves unseen. The expected values are worked by hand from the definitions."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import femrel
from femrel.model.inspection.patches import Extent, patches_of
from femrel.model.inspection.profiles import Profile, Station
from tests.builders import tie
from tests.margins.frame.samples import ASSUMED, station

SOUND = Profile(100, 200, 100, 200)


def patches(marks, supports, stations=(), reach=1500):
    extent = Extent.of(marks, [mark in supports for mark in marks])
    return patches_of("tie", extent, [Station(x, SOUND) for x in sorted(stations)], reach)


@pytest.mark.parametrize(
    ("marks", "supports", "stations", "in_spans", "at_supports"),
    [
        pytest.param([0, 4000], [0, 4000], [2000], [], [(0, 500), (3500, 4000)], id="reach stops at a zone"),
        pytest.param([0, 4000], [0, 4000], [500, 3499.4], [], [], id="stations on the edges, one rounded"),
        pytest.param([0, 4000], [0], [510], [(2010, 4000)], [(0, 500)], id="a station just outside the zone"),
        pytest.param([0, 4000], [0], [100], [(1600, 4000)], [], id="a station in a zone reaches beyond it"),
        pytest.param([0, 3000, 6000], [3000], [], [(0, 2500), (3500, 6000)], [(2500, 3500)], id="an inner support"),
        pytest.param([0, 3000, 6000], [3000], [3400], [(0, 1900), (4900, 6000)], [], id="one side of a support"),
        pytest.param([0, 300, 3000], [300], [], [(800, 3000)], [(0, 800)], id="an overhang"),
        pytest.param([0, 800], [0, 800], [], [], [(0, 400), (400, 800)], id="two zones meet halfway"),
        pytest.param([0, 800], [0, 800], [100], [], [(400, 800)], id="one of two zones that meet"),
        pytest.param([0, 300], [0], [], [], [(0, 300)], id="a member shorter than its zone"),
        pytest.param([0, 1000, 2500], [], [], [(0, 2500)], [], id="a node without a support cuts nothing"),
        pytest.param([0, 6000], [], [], [(0, 3000), (3000, 6000)], [], id="exactly two patches"),
        pytest.param([0, 6000 + 1e-9], [], [], [(0, 3000), (3000, 6000)], [], id="two patches but for rounding"),
        pytest.param([0, 6003], [], [], [(0, 2001), (2001, 4002), (4002, 6003)], [], id="just over two patches"),
        pytest.param([0, 6000], [], [1500, 4500], [], [], id="stations twice the reach apart"),
    ],
)
def test_the_patches_of_a_member(marks, supports, stations, in_spans, at_supports):
    found = [(round(each.start, 6), round(each.end, 6), each.at_support) for each in patches(marks, supports, stations)]
    assert found == sorted([*((*ends, False) for ends in in_spans), *((*ends, True) for ends in at_supports)])


@given(
    spans=st.lists(st.integers(200, 7000), min_size=1, max_size=4),
    supported=st.lists(st.booleans(), min_size=5, max_size=5),
    shares=st.lists(st.floats(0, 1), max_size=4),
    reach=st.integers(300, 2500),
)
def test_patches_never_overlap_and_a_station_in_the_middle_of_each_leaves_none(spans, supported, shares, reach):
    marks = [sum(spans[:count]) for count in range(len(spans) + 1)]
    supports = [mark for mark, has_support in zip(marks, supported, strict=False) if has_support]
    stations = [share * marks[-1] for share in shares]
    found = patches(marks, supports, stations, reach)
    assert all(first.end <= second.start for first, second in pairwise(found))
    assert all(0 <= each.start < each.end <= marks[-1] for each in found)
    assert all(each.end - each.start <= 2 * reach + 1e-5 for each in found if not each.at_support)

    middles = [(each.start + each.end) / 2 for each in found]
    for patch, middle in zip(found, middles, strict=True):
        rest = patches(marks, supports, [*stations, middle], reach)
        assert all(min(each.end, patch.end) - max(each.start, patch.start) < 1e-6 for each in rest)
    assert patches(marks, supports, [*stations, *middles], reach) == []


def test_a_result_lists_the_patches_of_timber_alone_in_the_order_of_the_members():
    model = tie().material("iron", "metal", E=200_000, f_y=220).section("rod", "circle", d=30, material="iron")
    model.node("C", 6000, 0).node("D", 7000, 0).support("D", "roller")
    model.member("strap", ["B", "C"], "rod").member("another", ["D", "C"], "s")
    unseen = femrel.solve(model.inspection([station(300)]).unseen(reach="2 m", **ASSUMED)).unseen
    found = [(each.member, each.start, each.end) for each in unseen.patches]
    assert found == [("beam", 2300, 3500), ("beam", 3500, 4000), ("another", 0, 500), ("another", 500, 1000)]
    assert unseen.share == pytest.approx(2700 / 5000)
