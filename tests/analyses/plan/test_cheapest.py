"""The mixed-integer program against a plain enumeration of every plan."""

from itertools import product

import numpy as np
import pytest

from femrel.analyses.plan.candidates import Candidates, of_roof
from femrel.analyses.plan.cheapest import cheapest_plan
from femrel.analyses.plan.proposals import Proposals
from femrel.model.schema.repairs import Repair

NAMES = "abcde"
VALUES = (None, 0.0, 10.0, 25.0)


def random_candidates(generator):
    """Return five candidates with a chain of needs and an exclusion, beside one repair that is decided for time 10."""
    a, b, c, d, e = generator.permutation(list(NAMES))
    links = {a: {"needs": (b,)}, b: {"needs": (c,)}, d: {"excludes": (c,)}, e: {"needs": ("decided",)}}
    repairs = {name: Repair.model_construct(**links.get(name, {})) for name in (*NAMES, "decided")}
    costs = {name: float(generator.integers(0, 5000)) for name in NAMES}
    return Candidates(repairs, {"decided": 10.0}, costs, 0.0, VALUES[1:], 0.03, 700.0, 0.0)


@pytest.mark.parametrize("seed", range(6))
def test_plans_come_in_the_order_of_their_costs_and_skip_those_ruled_out(seed):
    generator = np.random.default_rng(seed)
    candidates = random_candidates(generator)
    choices = (dict(zip(NAMES, times, strict=True)) for times in product(VALUES, repeat=len(NAMES)))
    plans = (candidates.plan_of({name: time for name, time in each.items() if time is not None}) for each in choices)
    left = list(filter(candidates.allows, plans))
    exclusions = []
    while left:
        found = cheapest_plan(candidates, exclusions)
        assert found in left
        assert candidates.cost_of(found) == pytest.approx(min(map(candidates.cost_of, left)), abs=0.01)
        fixed = generator.choice(list(NAMES), 3, replace=False)
        exclusion = {name: frozenset({dict(found).get(name), VALUES[generator.integers(4)]}) for name in fixed}
        exclusions.append(exclusion)
        left = [plan for plan in left if not all(dict(plan).get(name) in exclusion[name] for name in fixed)]
    assert cheapest_plan(candidates, exclusions) is None


def truss_of(label, generator):
    """Return two candidates of a truss and two of the whole roof, with a need and an exclusion between the kinds."""
    own = [f"a[{label}]", f"b[{label}]"]
    links = {"v": {"needs": (own[0],)}, own[1]: {"excludes": ("w",)}} if label == "T1" else {own[1]: {"needs": ("w",)}}
    costs = {"v": 900.0, "w": 400.0} | {name: float(generator.integers(1, 900)) for name in own}
    repairs = {name: Repair.model_construct(**links.get(name, {})) for name in costs}
    return Candidates(repairs, {}, costs, 0.0, VALUES[1:3], 0.03, 300.0, 0.0, frozenset("vw"))


@pytest.mark.parametrize("seed", range(3))
def test_a_roof_divided_among_its_trusses_gives_the_plans_in_the_order_of_their_costs(seed):
    generator = np.random.default_rng(seed)
    trusses = [truss_of(label, generator) for label in ("T1", "T2")]
    roof = of_roof(trusses, "vwab")
    choices = (zip(roof.costs, times, strict=True) for times in product(VALUES[:3], repeat=len(roof.costs)))
    plans = (roof.plan_of({name: time for name, time in each if time is not None}) for each in choices)
    left = [plan for plan in plans if all(truss.allows(truss.plan_of(dict(plan))) for truss in trusses)]
    proposals = Proposals(roof, trusses)
    exclusions = [[], []]
    while left:
        found = proposals.cheapest(exclusions)
        assert found in left
        assert roof.cost_of(found) == pytest.approx(min(map(roof.cost_of, left)), abs=0.01)
        number = generator.integers(2)
        fixed = generator.choice(list(trusses[number].costs), 3, replace=False)
        exclusions[number].append({name: frozenset({dict(found).get(name)}) for name in fixed})
        left = [plan for plan in left if any(dict(plan).get(name) != dict(found).get(name) for name in fixed)]
    assert proposals.cheapest(exclusions) is None
