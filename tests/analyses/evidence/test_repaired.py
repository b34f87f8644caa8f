"""What evidence each kind of repair inherits, against closed forms.

The structure is a tie of 100 × 200 mm, whose lognormal strength is the only thing that decides. So a proof load or a
survived year cuts the strength's distribution off from below, and a reading of its logarithm is a normal update.
"""

import math

import numpy as np
import pytest
from scipy.stats import norm

import femrel
from femrel.margins.over_time import MarginsOverTime
from femrel.model.description import describe
from tests.builders import beam, near, refusal, warned, with_repairs

AREA = 20_000
LOG_STD = math.sqrt(math.log1p(0.25**2))
LOG_MEAN = math.log(20) - LOG_STD**2 / 2
NEW_TIE = {"kind": "replace", "member": "beam"}
QUICK = {"precision": 0.03, "workers": 1}


def tie(per_member=True, k_mod=1, stress=12):
    """The tie, under a stress in service and with a load test of 1 MPa."""
    model = beam(f_t0="f").variable("f", "lognormal", mean=20, cov=0.25, per_member=per_member)
    model.parameter("t", "0 years").parameter("stress", stress).analysis(time="t", reference_period=1)
    return model.load(node="B", fx=f"stress * {AREA}", case="dead").combination("service", {"dead": 1}, k_mod=k_mod)


def proved(model, stress, **keys):
    model.load(node="B", fx=AREA, case="test")
    return model.evidence("proof_load", factors={"test": stress}, k_mod=1, **keys)


def below(stress, log_mean=LOG_MEAN, log_std=LOG_STD):
    return norm.cdf(math.log(stress), log_mean, log_std)


def index(stress, proof=1e-9):
    """Return β under a stress, given that the strength is above that of a proof."""
    return -norm.ppf((below(stress) - below(proof)) / (1 - below(proof)))


def index_after_reading(stress, value, error):
    weight = LOG_STD**2 / (LOG_STD**2 + error**2)
    return -norm.ppf(below(stress, LOG_MEAN + weight * (value - LOG_MEAN), LOG_STD * math.sqrt(1 - weight)))


def agrees(row, exact):
    return abs(row.beta - exact) <= 4 * row.beta_error <= 0.2


@pytest.mark.parametrize("per_member", [True, False])
@pytest.mark.parametrize("kind", ["proof_load", "holds", "measured", "survived"])
def test_evidence_at_the_time_of_a_repair_says_nothing_of_the_new_timber(kind, per_member):
    model = tie(per_member)
    if kind == "proof_load":
        proved(model, 11.5)
    else:
        keys = {
            "holds": {"margin": "f - 11.5", "member": "beam"},
            "measured": {"of": "f", "value": 25, "error": 2, "member": "beam"},
            "survived": {"years": 20},
        }
        model.evidence(kind, **keys[kind])
    assert near(femrel.run(with_repairs(model, new=NEW_TIE | {"time": 0}), **QUICK), index(12))


def test_a_proof_load_speaks_of_the_old_timber_until_that_is_replaced():
    model = with_repairs(proved(tie(), 11.5), new=NEW_TIE | {"time": 2})
    rows = femrel.life(model, years=3, **QUICK).rows
    assert agrees(rows[1], index(12, 11.5))
    assert agrees(rows[2], norm.ppf(norm.cdf(index(12, 11.5)) * norm.cdf(index(12))))


def test_a_proof_load_still_speaks_of_the_old_timber_beside_a_new_end():
    model = with_repairs(proved(tie(), 11.5), end=NEW_TIE | {"time": 0, "between": [0, 1000], "efficiency": 1})
    assert near(femrel.run(model, **QUICK), norm.ppf(norm.cdf(index(12, 11.5)) * norm.cdf(index(12))))


def test_a_proof_load_after_a_past_repair_speaks_of_the_new_timber():
    model = with_repairs(proved(tie(), 11.5), new=NEW_TIE | {"time": -5})
    assert near(femrel.run(model, **QUICK), index(12, 11.5))


HEAVIER = {
    "a parameter": {"kind": "alter", "set": {"stress": 13}},
    "a load": {"kind": "alter", "loads": [{"node": "B", "fx": AREA, "case": "dead"}]},
}


@pytest.mark.parametrize("way", HEAVIER)
def test_survival_does_not_prove_a_heavier_covering(way):
    model = with_repairs(tie().evidence("survived", years=20), heavier=HEAVIER[way] | {"time": 0})
    assert near(femrel.run(model, **QUICK), index(13, 12))
    assert agrees(femrel.life(model, years=2, **QUICK).rows[1], index(13, 12))


@pytest.mark.parametrize(("years", "k_mod"), [(3, 0.8), (15, 0.6)])
def test_a_past_load_proves_a_long_duration_only_if_it_stayed_long(years, k_mod):
    """A covering of 7 MPa came off 20 years ago. The 4 MPa before and since prove less than it does."""
    model = with_repairs(
        tie(k_mod=0.6, stress=4).evidence("survived", years=50),
        put_on={"kind": "alter", "set": {"stress": 7}, "time": -20 - years},
        taken_off={"kind": "alter", "set": {"stress": 4}, "time": -20},
        storage={"kind": "alter", "set": {"stress": 7.2}, "time": 0},
    )
    assert near(femrel.run(model, **QUICK), index(7.2 / 0.6, 7 / k_mod))


@pytest.mark.parametrize(("time", "k_mod"), [(-4, 0.8), (-15, 0.6)])
def test_years_that_span_a_repair_prove_the_new_timber_only_from_its_date(time, k_mod):
    model = with_repairs(
        tie(k_mod=0.6, stress=7).evidence("survived", years=50),
        new=NEW_TIE | {"time": time},
        heavier={"kind": "alter", "set": {"stress": 7.2}, "time": 0},
    )
    assert near(femrel.run(model, **QUICK), index(7.2 / 0.6, 7 / k_mod))


@pytest.mark.parametrize("per_member", [True, False])
@pytest.mark.parametrize("length", [{}, {"between": [0, "4 m"]}])
def test_a_reading_of_a_replaced_member_reaches_the_new_timber(per_member, length):
    model = tie(per_member).evidence("measured", of="log(f)", member="beam", value=2.7, error=0.2)
    result = femrel.run(with_repairs(model, new=NEW_TIE | length | {"time": -5}), **QUICK)
    assert near(result, index_after_reading(12, 2.7, 0.2))
    assert result.evidence == ("log(f) in beam/new was measured as 2.7 ± 0.2",)
    assert result.warnings == ()


def test_a_reading_reaches_the_new_timber_through_a_correlation():
    """log(f) and the normal v have the correlation ρ₀ = ρ CoV / σ_ln. An all but exact v leaves the rest of log(f)."""
    model = tie().variable("v", "normal", mean=0, std=1, per_member=True).correlation("f", "v", 0.7)
    model.evidence("measured", of="v", member="beam", value=-1, error=0.01)
    rho = 0.7 * 0.25 / LOG_STD
    exact = -norm.ppf(below(12, LOG_MEAN - rho * LOG_STD, LOG_STD * math.sqrt(1 - rho**2)))
    assert near(femrel.run(with_repairs(model, new=NEW_TIE | {"time": -5}), **QUICK), exact)


def test_a_reading_of_the_rate_of_decay_stays_with_the_member():
    model = tie().variable("r", "lognormal", mean=0.1, cov=0.5, per_member=True).decay(rate="r", time="t")
    model.evidence("measured", of="r", member="beam", value=0.2, error=0.01, time=10)
    (seen,) = describe(with_repairs(model, new=NEW_TIE | {"time": 5})._source).evidence
    assert seen.address.piece is None


@pytest.mark.parametrize(
    ("per_member", "keys", "repair"),
    [(True, {"member": "beam"}, {"between": [0, 1000], "efficiency": 1}), (False, {}, {})],
)
def test_a_reading_that_may_be_of_new_timber_is_warned_of(per_member, keys, repair):
    model = tie(per_member).evidence("measured", of="f", value=15, error=2, **keys)
    for time, count in ((-5, 1), (0, 0)):
        result = femrel.solve(with_repairs(model, new=NEW_TIE | repair | {"time": time}))
        assert warned(result, "evidence_passes_over_new_timber", "repairs.new", "older timber") == count


def test_a_reading_without_a_time_is_warned_of_if_a_repair_has_been_done_since():
    model = tie().set(t=80).evidence("measured", of="f", member="beam", value=15, error=2)
    assert warned(femrel.run(with_repairs(model, new=NEW_TIE | {"time": 60}), **QUICK), "evidence_without_time")


def rod(time):
    """Return an alteration that doubles the tie with a second one."""
    return {"kind": "alter", "time": time, "members": {"second": {"nodes": ["A", "B"], "section": "s"}}}


def test_survival_says_nothing_of_an_added_member_that_shares_the_old_timbers_variable():
    added = rod(0) | {"set": {"stress": 24}}
    model = with_repairs(tie(per_member=False).evidence("survived", years=20), added=added)
    assert near(femrel.run(model, **QUICK), index(12))


def test_except_names_the_parts_that_the_structure_then_had():
    model = proved(tie(stress=24), 23, except_=["second"])
    exact = norm.ppf(norm.cdf(index(12, 11.5)) * norm.cdf(index(12)))
    assert near(femrel.run(with_repairs(model, added=rod(-5)), **QUICK), exact)
    assert near(femrel.run(with_repairs(model, added=rod(-5)), parameters={"t": -10}, **QUICK), index(24, 11.5))
    refusal(with_repairs(model, added=rod(0)), "evidence[1].except", "as it then was", verb=femrel.run)


def stored(model, **keys):
    """Return the model with an alteration that adds 1 MPa under a case of its own."""
    loads = [{"node": "B", "fx": AREA, "case": "storage"}]
    return with_repairs(model, loft={"kind": "alter", "loads": loads, **keys})


def test_a_combination_may_have_a_case_that_only_an_alteration_loads():
    model = tie().combination("full", {"dead": 1, "storage": 1}, k_mod=1).design(factors={"dead": 1, "storage": 1})
    assert near(femrel.run(stored(model), **QUICK), index(12))
    assert not warned(femrel.check(stored(model)), "design_factor_not_used")
    result = femrel.run(stored(model.evidence("survived", years=20), time=0), **QUICK)
    assert near(result, index(13, 12))
    assert not warned(result, "survival_proves_occasional_load")
    result = femrel.run(stored(model, time=-5), precision=0.3)
    assert warned(result, "survival_proves_occasional_load", "storage")


def test_a_load_that_an_alteration_adds_must_act_in_service():
    refusal(stored(tie()), "repairs.loft.loads[1]", "no combination uses the case 'storage'")
    only_tested = {"kind": "alter", "loads": [{"node": "B", "fx": AREA, "case": "test"}]}
    refusal(with_repairs(proved(tie(), 11), more=only_tested), "repairs.more.loads[1]", "no combination uses")


def test_evidence_can_name_an_added_load_only_after_its_date():
    model = tie().combination("full", {"dead": 1, "storage": 1}, k_mod=1)
    model.evidence("proof_load", factors={"storage": 12.5}, k_mod=1)
    assert near(femrel.run(stored(model, time=-5), **QUICK), index(13, 12.5))
    refusal(stored(model, time=0), "evidence[1].factors", "until repairs.loft adds one")


def test_a_later_load_does_not_make_an_occasional_one_count_as_survived():
    """Nobody knows that the storage was ever there, though a recurring load joins its case from now on."""
    model = tie(k_mod=0.6, stress=4).variable("Q", "normal", mean=0, std=1e-3, period=1)
    model.load(node="B", fx=8 * AREA, case="storage").combination("full", {"dead": 1, "storage": 1}, k_mod=1)
    visitors = {"kind": "alter", "time": 0, "loads": [{"node": "B", "fx": "Q", "case": "storage"}]}
    model = with_repairs(model.evidence("survived", years=20), visitors=visitors)
    assert near(femrel.run(model, **QUICK), index(12, 4 / 0.6))


def test_a_load_keeps_its_fractile_when_its_mean_is_set():
    """The load is known to lie above its mean, so its standard normal value is half-normal, before and after."""
    model = femrel.Model().parameter("mean", 10).variable("G", "normal", mean="mean", cov=0.1)
    model.limit_state("g", "6 - G").evidence("holds", margin="G - 10")
    model = with_repairs(model, lighter={"kind": "alter", "set": {"mean": 5}, "time": 0})
    assert near(femrel.run(model, **QUICK), -norm.ppf(2 * norm.cdf(-2)))


def test_a_strength_keeps_its_value_when_a_load_that_is_correlated_with_it_changes():
    model = femrel.Model().parameter("t", "0 years").parameter("scatter", 0.8).parameter("rho", 0.6).analysis(time="t")
    model.variable("G", "lognormal", mean=10, cov="scatter").variable("R", "lognormal", mean=30, cov=0.3)
    model.correlation("G", "R", "rho").limit_state("strength", "R").limit_state("g", "R - G")
    weighed = with_repairs(model, weighed={"kind": "alter", "set": {"scatter": 0.05}, "time": 1})
    margins = MarginsOverTime(describe(weighed._source), [1, 2])
    u = np.random.default_rng(0).standard_normal((5, 2))
    before, after = (margins(u, np.full(5, year)) for year in (1, 2))
    assert after[:, 0] == pytest.approx(before[:, 0], rel=1e-12)
    assert after[:, 1] != pytest.approx(before[:, 1])
    refusal(with_repairs(model, other={"kind": "alter", "set": {"rho": 0}}), "repairs.other.set", "[correlations]")


def test_a_setting_that_rewrites_the_past_points_to_an_alteration():
    model = tie().evidence("survived", years=20)
    model = with_repairs(model, back={"kind": "alter", "set": {"stress": 12}, "time": 0})
    result = femrel.run(model, parameters={"stress": 11}, **QUICK)
    assert warned(result, "parameter_changes_evidence", "stress", '"alter"')
