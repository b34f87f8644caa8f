"""What an alteration may not take away, and the warnings of the checks that it ends. Forces are by statics."""

import math

import pytest

import femrel
from tests.builders import STEP, beam, checks, couple, refusal, tie, value, warned, with_repairs


def altered(model, **tables):
    return with_repairs(model, work={"kind": "alter", "time": 0, **tables})


def loaded(**keys):
    model = beam().node("M", 2000, 0).load(member="beam", q=-8)
    return model.member("beam", ["A", "M", "B"], "s", **keys)


def restated(nodes="AMB", **keys):
    return {"beam": {"nodes": list(nodes), "section": "s", **keys}}


def with_iron_tie():
    model = couple().material("iron", "metal", E=200_000, f_y=200).material("any", "elastic", E=200_000)
    model.section("bar", "circle", d=20, material="iron").member("bar", ["A", "B"], "bar", hinges="both")
    return model


def test_a_node_can_be_inserted_for_a_prop():
    """Two spans of 1 m and 3 m have a moment of q (1 + 27) / (8 × 4) m² over their middle support."""
    model = altered(loaded(), nodes={"P": [1000, 0]}, members=restated("APMB"))
    model = with_repairs(model, shore={"kind": "prop", "node": "P", "capacity": 1e5, "time": 0})
    assert value(model, "moment(beam, 0.25)") == pytest.approx(-7e6)
    assert not warned(femrel.solve(model), "alteration_changes_member_checks")


def test_existing_timber_keeps_its_nodes_and_its_shape():
    refusal(altered(loaded(), members=restated("AB")), "repairs.work.members.beam.nodes", "must keep its nodes")
    refusal(altered(loaded(), nodes={"P": [1000, 50]}, members=restated("APMB")), "repairs.work", "'P' lies 50 mm off")
    refusal(altered(loaded(), nodes={"P": [1000, 0]}, members=restated("AMPB")), "repairs.work", "length")
    refusal(altered(loaded(), nodes={"M": [2000, 80]}), "repairs.work", "'M' lies 80 mm off")
    cambered = loaded().parameter("camber", 0).node("M", 2000, "camber")
    refusal(altered(cambered, set={"camber": 80}), "repairs.work", "'M' lies 80 mm off")


def test_metal_keeps_its_checks_and_its_place():
    elastic = {"bar": {"shape": "circle", "d": 20, "material": "any"}}
    refusal(altered(with_iron_tie(), sections=elastic), "repairs.work", "checks of metal")
    moved = {"bar": {"nodes": ["A", "C"], "section": "bar", "hinges": "both"}}
    refusal(altered(with_iron_tie(), members=moved), "repairs.work.members.bar.nodes")
    thicker = {"bar": {"shape": "circle", "d": 30, "material": "iron"}}
    assert checks(altered(with_iron_tie(), sections=thicker), "bar")["yield"] > 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ({"hinges": "both"}, {}, '"both" to "none"'),
        ({"slip": {"end": 5000}}, {}, "loses slip.end"),
        ({"buckling_length": {"in_plane": 8000}}, {}, "in_plane falls back"),
        ({}, {"buckling_length": {"out_of_plane": 0}}, "out_of_plane becomes 0"),
    ],
)
def test_a_restated_member_that_is_checked_on_other_terms_is_warned_of(old, new, words):
    result = femrel.solve(altered(loaded(**old), members=restated(**new)))
    assert warned(result, "alteration_changes_member_checks", "repairs.work", words)


def test_so_is_a_parameter_that_ends_a_buckling_check_and_a_strut_that_becomes_a_rod():
    model = loaded(buckling_length={"out_of_plane": "purlins"}).parameter("purlins", "4 m")
    assert not warned(femrel.solve(altered(model, set={"purlins": "1 m"})), "alteration_changes_member_checks")
    assert warned(femrel.solve(altered(model, set={"purlins": "0 m"})), "alteration_changes_member_checks")
    rod = {"bar": {"nodes": ["A", "B"], "section": "bar", "tension_only": True}}
    assert warned(femrel.solve(altered(with_iron_tie(), members=rod)), "alteration_changes_member_checks", "a rod")


def test_a_shoe_in_the_place_of_a_step_must_cover_both_members():
    on_rafter = {"type": "rated", "node": "A", "member": "left", "compression": 40_000}
    on_tie = {"type": "rated", "node": "A", "member": "tie", "tension": 40_000, "shear": 9000}
    result = femrel.solve(altered(couple(), joints={"foot": on_rafter}))
    assert warned(result, "replaced_joint_leaves_gap", "the end of tie", "the shear in left")
    whole = altered(couple(), joints={"foot": on_rafter | {"shear": 9000}, "bolts": on_tie})
    assert checks(whole, "foot") == {"connection": pytest.approx(0.5)}
    assert value(whole, "utilisation(foot, heel)") == 0
    assert not warned(femrel.solve(whole), "replaced_joint_leaves_gap")
    assert warned(femrel.solve(whole), "joint_checks_replaced", "net_section", "notch stays")


def test_a_rated_joint_stands_for_a_bearing_only_on_a_lone_member():
    def gaps(model, member, **capacities):
        shoe = {"type": "rated", "node": "A", "member": member, "tension": 1e5, **capacities}
        model = model.joint("wall", "bearing", "A", member=member, length=200)
        return warned(femrel.solve(altered(model, joints={"wall": shoe})), "replaced_joint_leaves_gap", "reaction")

    assert gaps(couple(), "tie", shear=1e5)
    assert gaps(loaded().update("materials", "wood", f_c90=2.5), "beam")
    assert not gaps(loaded().update("materials", "wood", f_c90=2.5), "beam", shear=1e5)


def test_a_step_may_gain_a_strap_but_no_wood():
    def found(**keys):
        return femrel.solve(altered(couple(), joints={"foot": {"type": "step", "node": "A"} | STEP | keys}))

    assert not [each for each in found(strap=5000).warning_details if each.subject == "repairs.work"]
    assert warned(found(heel=400, depth=30), "joint_regains_wood", "shallower", "longer")
    assert warned(found(eccentric=False), "joint_regains_wood", "bend the strut")


def test_a_rod_that_is_added_beside_a_tie_passes_its_nodes_without_a_warning():
    model = loaded().material("iron", "metal", E=200_000, f_y=200).load(node="B", fx=30_000)
    sections = {"rod": {"shape": "general", "A": 500, "material": "iron"}}
    model = altered(
        model, sections=sections, members={"rod": {"nodes": ["A", "B"], "section": "rod", "tension_only": True}}
    )
    # The rod has half the axial stiffness of the beam.
    assert value(model, "axial(rod, 0.5)") == pytest.approx(10_000)
    assert not warned(femrel.solve(model), "node_not_joined")


def test_the_response_of_a_member_that_is_not_there_yet_names_its_repair():
    second = {"twin": {"nodes": ["A", "M", "B"], "section": "s"}}
    model = with_repairs(loaded().output("N", "axial(twin, 0)"), work={"kind": "alter", "members": second})
    refusal(model, "outputs.N", "until the repair 'work' adds it")


def test_added_timber_gets_the_design_values_of_its_own_material():
    """GL24h has an E_0,05 of 9,600 MPa in EN 14080, and glulam a γ_M of 1.25 in EN 1995-1-1."""
    model = beam().load(member="beam", q=-2, case="dead").material("new", "timber", strength_class="GL24h")
    sections = {"twin": {"shape": "rectangle", "b": 100, "h": 200, "material": "new"}}
    model = altered(model, sections=sections, members={"twin": {"nodes": ["A", "B"], "section": "twin"}})
    basis = femrel.check(model.design(factors={"dead": 1.35})).design
    assert basis.gamma_M["new"] == 1.25
    assert basis.E_05["new"] == pytest.approx(9600)


def test_a_life_keeps_the_variables_of_a_joint_that_is_replaced():
    """Only the step needs f_c90. The shoe's capacity is normal, and 2 standard deviations above the rafter's 20 kN."""
    model = couple().material("wood", "timber", strength_class="C50").variable("R", "normal", mean=24_000, std=2000)
    shoe = {"type": "rated", "node": "A", "member": "left", "compression": "R"}
    model = altered(model.parameter("t", "0 years").analysis(time="t"), joints={"foot": shoe}, time=1)
    assert femrel.life(model, years=2, precision=0.05).rows[-1].beta == pytest.approx(2, abs=0.1)
    assert femrel.run(model, parameters={"t": "1 year"}, precision=0.05).beta == pytest.approx(2, abs=0.1)


def test_a_member_that_relieves_a_checked_joint_needs_its_own():
    twin = {"twin": {"nodes": ["A", "C"], "section": "s", "hinges": "both"}}
    assert warned(femrel.solve(altered(couple(), members=twin)), "added_member_without_joint", "twin at A.")
    bolts = {"bolts": {"type": "rated", "node": "A", "member": "twin", "compression": 40_000}}
    assert not warned(femrel.solve(altered(couple(), members=twin, joints=bolts)), "added_member_without_joint")


def test_an_error_elsewhere_names_the_repair_without_which_it_does_not_arise():
    model = loaded(buckling_length={"out_of_plane": "purlins"}).parameter("purlins", "4 m")
    harmless = {"kind": "alter", "time": 0, "loads": [{"node": "M", "fy": -1}]}
    wrong = with_repairs(altered(model, set={"purlins": "-1 m"}), later=harmless)
    assert "later" not in str(refusal(wrong, "members.beam.buckling_length", "with repairs.work in place"))
    assert "repairs" not in str(refusal(with_repairs(model.parameter("purlins", "-1 m"), later=harmless)))
    named = {"foot": {"nodes": ["A", "C"], "section": "s", "hinges": "both"}}
    refusal(altered(couple(), members=named), "joints.foot", "with repairs.work in place")


def test_a_remade_joint_has_a_fresh_model_factor():
    """Each shoe fails if its factor exceeds its median, and they are independent. So a quarter of all lives last."""
    shoe = {"type": "rated", "node": "A", "member": "beam", "tension": 10_000 / math.sqrt(1.01)}
    model = tie(10_000).joint("shoe", **shoe).parameter("t", "0 years").analysis(time="t", model_uncertainty=0.1)
    life = femrel.life(altered(model, joints={"shoe": shoe}, time=1), years=2, precision=0.05)
    assert [row.pf for row in life.rows] == pytest.approx([0.5, 0.75], abs=0.04)
