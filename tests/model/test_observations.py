"""The kinds of evidence, and the address of an observation."""

from dataclasses import replace
from typing import get_args

import pytest

from femrel.margins.evidence.observations import observations_of as functions_of
from femrel.margins.margin_function import MarginFunction
from femrel.model.address import Address
from femrel.model.description import Description, describe
from femrel.model.evidence import KINDS, observations_of
from femrel.model.schema.evidence import Evidence
from femrel.model.source import Source
from tests.builders import beam, plain


def described(model) -> Description:
    return describe(Source(model.to_dict()), {})


def with_a_margin() -> Description:
    return described(plain("R - 60", R=("normal", 100, 20)).evidence("holds", margin="R - 70"))


def test_every_kind_of_the_schema_is_known():
    assert set(KINDS) == set(get_args(Evidence.model_fields["kind"].annotation))


def test_each_kind_has_its_own_sentence():
    model = beam(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2, per_member=True)
    model.load(node="B", fx=1000, case="dead").combination("service", factors={"dead": 1}, k_mod=0.6)
    model.evidence("measured", of="f", member="beam", truss="T2", value=15, error=2)
    model.evidence("holds", margin="9 - ux(B)", factors={"dead": 1})
    model.evidence("proof_load", factors={"dead": 2}, truss="T2", time=-3)
    model.evidence("survived", years=10, except_=["shear"])
    assert [str(seen) for seen in described(model).evidence] == [
        "f in beam of truss T2 was measured as 15 ± 2",
        "9 - ux(B) under 1 × dead was above 0",
        "Truss T2 carried 2 × dead at time -3",
        "It stood for the 10 years up to time 0, leaving out shear",
    ]


def test_an_unknown_kind_is_not_taken_for_a_proof_load():
    description = with_a_margin()
    # model_copy does not validate, so this is an entry of a kind that only the schema knows.
    entry = description.spec.evidence[0].model_copy(update={"kind": "drilled", "margin": None})
    with pytest.raises(KeyError, match="drilled"):
        observations_of(
            description.spec.model_copy(update={"evidence": (entry,)}), description.scope, description.scope
        )


def test_an_unknown_kind_gets_no_function(monkeypatch):
    description = with_a_margin()
    entry = description.evidence[0].entry.model_copy(update={"kind": "drilled", "margin": None})
    unknown = replace(description, evidence=(replace(description.evidence[0], entry=entry),))
    monkeypatch.setattr(Description, "whole", lambda self: unknown)
    monkeypatch.setattr(Description, "varied", lambda self, **changes: unknown)
    with pytest.raises(AssertionError, match="drilled"):
        functions_of(MarginFunction(unknown))


def test_an_observation_has_the_address_of_its_row_or_else_of_its_entry():
    model = beam(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2, per_member=True).load(node="B", fx=1000)
    model.variable("k", "normal", mean=1, std=0.1)
    model.evidence("measured", of="f", member="beam", error=2, rows=[{"value": 15}, {"value": 16, "truss": "T2"}])
    model.evidence("survived", years=10, truss="T2").evidence("holds", margin="k - 0.9")
    assert [seen.address for seen in described(model).evidence] == [
        Address(member="beam"),
        Address(truss="T2", member="beam"),
        Address(truss="T2"),
        Address(),
    ]
