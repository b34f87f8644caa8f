"""The warnings, assumptions and worked checks of a frame with patches, or with a row for a whole member.

All surveys are synthetic, and each expected loss is that of a rectangle, worked out by hand.
"""

import pytest

import femrel
from tests.builders import beam, couple, tie, warned

# A worked check is at the means, so the report's indices may be rough.
QUICK = {"precision": 0.2, "workers": 1}


def row(member, x, b=140, **decay):
    return {"member": member, "x": x, "b": b, "h": 200} | (decay or {"decay": 0})


def faces(top):
    return {"decay_top": top, "decay_bottom": 0, "decay_sides": 0}


def unseen(model, in_spans=1, at_supports=1, cov=0.5, **keys):
    return model.unseen(in_spans={"mean": in_spans, "cov": cov}, at_supports={"mean": at_supports, "cov": cov}, **keys)


def steps(model, number=0):
    return {step.symbol: step for step in femrel.report(model, **QUICK).worked[number].steps}


def test_a_rotten_end_in_a_member_without_a_station_is_called_unseen():
    """15 mm off each face leaves 110 × 170 of 140 × 200 mm, which is a loss of 33 %."""
    solution = femrel.solve(unseen(couple().inspection([row("left", 2500)]), at_supports=15))
    assert warned(solution, "decayed_end_without_joint", "right at B (33 %, as assumed for unseen timber)") == 1


@pytest.mark.parametrize(("at_supports", "cov", "count"), [(2, 1, 1), (2, 0.01, 0)])
def test_a_patch_is_a_short_defect_if_it_may_be_deep(at_supports, cov, count):
    """2 mm take 6 % of 100 × 200 mm, and the 6 mm that lie two deviations higher take 17 %."""
    strut = tie(-20_000).update("members", "beam", hinges="both").inspection([row("beam", x, 100) for x in (0, 2000)])
    solution = femrel.solve(unseen(strut, at_supports=at_supports, cov=cov))
    assert warned(solution, "short_defect_governs_buckling", "unseen patch") == count


@pytest.mark.parametrize(("at_supports", "count"), [(5, 1), (20, 0)])
def test_rot_on_a_heel_is_compared_with_the_patch_at_the_joint(at_supports, count):
    model = couple().node("O", -250, 0).update("members", "tie", hinges="end")
    model.member("end", ["O", "A"], "s", buckling_length={"in_plane": 500, "out_of_plane": 500})
    solution = femrel.solve(unseen(model.inspection([row("end", 100, **faces(25))]), at_supports=at_supports))
    assert warned(solution, "decay_beside_step_joint", "end at x = 100 mm") == count


def test_the_remedy_for_timber_that_was_not_inspected():
    model = couple().inspection([row("left", 2500)])
    for code in ("member_not_inspected", "end_not_inspected"):
        assert warned(femrel.solve(model), code, "or use [unseen] to count") == 1
    model.inspection([row("left", 2500)], geometry="minimum")
    assert warned(femrel.solve(unseen(model)), "member_not_inspected", '[unseen] and geometry = "inspected"') == 1


def test_a_worked_check_says_that_it_lies_in_a_patch():
    found = steps(unseen(tie().inspection([row("beam", x, 100) for x in (200, 2000)]), at_supports=7))
    assert "beam, 3500 to 4000 mm" in found["d_unseen"].how
    assert [found[symbol].value for symbol in ("d_unseen", "x_station", "b_sound")] == pytest.approx([7, 2000, 86])


def test_a_joint_says_that_it_lies_in_a_patch():
    model = unseen(couple().inspection([row("left", 100)]), at_supports=20)
    check = femrel.report(model, **QUICK).worked[0]
    (step,) = (each for each in check.steps if each.symbol == "d_unseen")
    assert (check.mode.joint, step.value) == ("foot", 20)
    assert "tie, 0 to 500 mm" in step.how


def test_a_row_for_the_whole_member_is_no_station_at_its_middle():
    model = tie().inspection([row("beam", "all", 100, decay=3), row("beam", 200, 100)])
    found = steps(model)
    assert ("x_station" in found, found["l_all"].value, found["b_sound"].value) == (False, 4000, 94)
    assumptions = " ".join(femrel.report(model).assumptions)
    assert "looked over, and one row holds throughout each: beam" in assumptions
    assert "midpoints" not in assumptions


def test_a_worked_check_names_the_nearest_of_stations_that_are_alike():
    model = beam().load(member="beam", at=3000, fy=-5000)
    found = steps(model.inspection([row("beam", x, 100, decay=2) for x in (200, 2000, 3100)]))
    assert (found["x"].value, found["x_station"].value) == pytest.approx((3000, 3100), abs=1)
