"""The forces in the parts of repairs. Expected values are from the statics of beams, and the transformed section."""

import pytest

from femrel.analyses.repairs.design_forces import design_forces
from femrel.model.description import describe
from tests.analyses.repairs.beams import NEW_END, wet_beam

L = 5000
DESIGN = {"factors": {"dead": [1.35, 1.0], "snow": 1.5}}
PLATES = {"kind": "laminate", "member": "beam", "between": [1000, 3000], "material": "steel", "thickness": 6, "time": 0}


def sound_beam(repairs, **tables):
    """The beam without decay, and with a fixed snow load of 1 N/mm."""
    variables = {"f_m": {"dist": "lognormal", "mean": 30, "cov": 0.25}}
    parameters = {"t": "0 years", "dead": 2.0, "S": 1.0}
    fixed = {"inspection": None, "decay": None, "variables": variables, "parameters": parameters}
    return wet_beam(repairs, **(fixed | tables))


def forces_of(model, years=20):
    found = design_forces(describe(model._source), years)
    return found, {(each.part, each.place): each for each in found.forces}


def moment(q, x):
    return q * x * (L - x) / 2


def test_a_splice_has_the_extremes_over_the_partial_factors():
    found, forces = forces_of(sound_beam({"end": NEW_END | {"time": 5}}, design=DESIGN))
    assert found.is_factored
    loads = (1.0 * 2 + 1.5, 1.35 * 2 + 1.5)
    splice = forces["splice", "beam at 900 mm"]
    assert splice.moment == pytest.approx([moment(q, 900) for q in loads])
    assert splice.shear == pytest.approx([q * (L / 2 - 900) for q in loads])
    assert forces["splice", "within 2 h of beam at 900 mm"].moment[1] == pytest.approx(moment(loads[1], 900 + 2 * 240))


def test_without_partial_factors_the_forces_are_said_to_be_no_design_forces():
    found, forces = forces_of(sound_beam({"end": NEW_END | {"time": 0}}))
    assert not found.is_factored
    assert "NOT design forces" in found.basis
    assert forces["splice", "beam at 900 mm"].moment == pytest.approx([moment(3, 900)] * 2)


@pytest.mark.parametrize(("pull", "is_said"), [(-5000, True), (5000, False)])
def test_a_splice_in_compression_is_said_to_lack_the_bending_from_buckling(pull, is_said):
    found, _ = forces_of(sound_beam({"end": NEW_END | {"time": 0}}).load(case="dead", node="B", fx=pull))
    assert ("the bending that buckling adds" in found.basis) == is_said


def test_forces_cover_the_states_from_a_repairs_date_on_and_no_earlier_one():
    """A rigid prop at midspan takes 5/8 of the load."""
    repairs = {
        "lighter": {"kind": "alter", "set": {"dead": 1}, "time": 2},
        "prop": {"kind": "prop", "node": "M", "capacity": 50_000, "time": 4},
        "lightest": {"kind": "alter", "set": {"dead": 0.5}, "time": 6},
    }
    _, forces = forces_of(sound_beam(repairs))
    assert forces["prop", "under M"].axial == pytest.approx([-5 / 8 * q * L for q in (2, 1.5)], rel=1e-3)


@pytest.mark.parametrize("nodes", [["A", "M", "B"], ["B", "M", "A"]])
def test_a_bottom_plate_takes_its_share_of_the_moment_as_tension(nodes):
    members = {"beam": {"nodes": nodes, "section": "s", "buckling_length": {"out_of_plane": 0}}}
    _, forces = forces_of(sound_beam({"plate": PLATES | {"faces": ["bottom"]}}, members=members))
    plate_area = 21 * 160 * 6
    timber_area = 160 * 240
    below_centroid = 123 * timber_area / (timber_area + plate_area)
    inertia = 160 * 240**3 / 12 + timber_area * (123 - below_centroid) ** 2 + plate_area * (below_centroid**2 + 3)
    for place, x in (("its end at 1000 mm", 1000), ("its end at 3000 mm", 3000), ("anywhere along it", 2500)):
        tension = forces["plate", f"the bottom plate on beam, {place}"].axial[1]
        assert tension == pytest.approx(moment(3, x) * plate_area * below_centroid / inertia, rel=1e-3)


def test_side_plates_share_the_moment_by_their_stiffness():
    _, forces = forces_of(sound_beam({"plates": PLATES | {"faces": ["sides"]}}))
    share = 21 * 6 / (160 + 2 * 21 * 6)
    at_end = forces["plate", "each side plate on beam, its end at 1000 mm"]
    assert at_end.moment[1] == pytest.approx(share * moment(3, 1000))
    assert at_end.axial == pytest.approx((0, 0), abs=1e-6)


def test_an_added_rod_and_its_connection_share_a_pull_by_stiffness():
    rod = {
        "kind": "alter",
        "time": 0,
        "sections": {"rod": {"shape": "rectangle", "b": 10, "h": 50, "material": "steel"}},
        "members": {"rod": {"nodes": ["A", "B"], "section": "rod", "tension_only": True}},
        "joints": {"anchor": {"type": "rated", "node": "B", "member": "rod", "tension": 50_000}},
    }
    loads = [{"case": "dead", "node": "B", "fx": 10_000}, {"case": "snow", "node": "B", "fx": "0 * S"}]
    _, forces = forces_of(sound_beam({"rod": rod}, loads=loads))
    tension = 10_000 * 21 * 500 / (21 * 500 + 160 * 240)
    assert forces["member", "rod"].axial == pytest.approx([tension] * 2)
    assert forces["connection", "anchor, in rod at B"].axial == pytest.approx([tension] * 2)


def test_a_state_without_a_solution_is_named_as_missing():
    found, _ = forces_of(wet_beam({"end": NEW_END | {"time": 0}}, decay={"time": "t", "rate": 5}))
    assert "time 20" in found.basis
    assert "MISSING" in found.basis


def test_drying_has_no_forces():
    model = wet_beam({"dry": {"kind": "dry", "rate": 0.02, "time": 0}})
    assert design_forces(describe(model._source), 20) is None
