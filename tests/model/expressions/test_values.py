"""Quantities, expressions and their dimensions. Conversion factors are the SI definitions."""

import math

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import femrel
from femrel.model.description import describe
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.units import parse_quantity, parse_unit
from femrel.model.source import Source
from tests.builders import refusal, tie, value, warned


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[(f"1.5 kN/{area}", 0.0015) for area in ("m2", "m²", "m^2", "m**2")],
        *[(f"8 {unit}", 8e6) for unit in ("kNm", "kN·m", "kN*m", "kN m", "kN.m", "kN-m")],
        ("14.2m", 14200),
        ("20 cm2", 2000),
        ("3 N/mm^2", 3),
        ("2 ft", 609.6),
        ("1 ksi", 6.894757),
        ("5 Nm", 5000),
        ("0.075 mm/year", 0.075),
        ("420 kg/m3", 420),
        ("12 %", 0.12),
        ("90°", math.pi / 2),
        ("−3 kN", -3000),
        ("1e3 cm⁴", 1e7),
        ("2 N mm-2", 2),
        ("1e3", 1000),
    ],
)
def test_quantities(text, expected):
    assert parse_quantity(text).value == pytest.approx(expected)


@pytest.mark.parametrize("text", ["2 mPa", "2 kn", "2 x", "2 m * x", "3 ms", "1 kN/m m", "4 m/2"])
def test_doubtful_units_are_refused(text):
    refusal(femrel.Model().output("o", text), "outputs.o", "not a known unit")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lambda * α", 6),
        ("α^2", 9),
        ("α²", 9),
        ("-α**2", -9),
        ("2^3^2", 512),
        ("2 * α ^ -1", 2 / 3),
        ("8 / 4 / 2", 1),
        ("0.5 * s", 2),
        ("1 < α < 2", 0),
        ("where(α >= 3, 5, 7)", 5),
        ("min(4, α, 9) + max(1)", 4),
        ("cos(pi)", -1),
        ("log(exp(2)) + sqrt(abs(-s))", 4),
        ("7 − 2 × α", 1),
        ("min * 2", 10),
        (" + ".join(["α"] * 3000), 9000),
    ],
)
def test_expressions(text, expected):
    model = femrel.Model().parameter("lambda", 2).parameter("α", 3).parameter("s", 4).parameter("min", 5)
    assert value(model, text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("__import__('os')", "unknown function"),
        ("(1).real", "unexpected"),
        ("[1][0]", "unexpected"),
        ("1,5", "point"),
        ("1 if 2 else 3", "unit"),
        ("(1) if 2 else 3", "where("),
        ("ln(2)", "log"),
        ("sqrt(1, 2)", "arguments"),
        ("(1", "too early"),
        ("'a'", "quotes"),
        ("9^9^9^9", "not a number"),
        ("1 / 0", "not a number"),
        ("(" * 99 + "1" + ")" * 99, "deeper"),
        ("uy(A)", "needs a structure"),
    ],
)
def test_bad_expressions(text, word):
    refusal(femrel.Model().output("o", text), "outputs.o", word)


TOKENS = [
    *[
        "1",
        "2.5",
        "1e400",
        "0",
        "x",
        "L",
        "w",
        "(",
        ")",
        "(",
        ")",
        "+",
        "-",
        "*",
        "/",
        "**",
        "^",
        ",",
        "<",
        "==",
        "=",
        "'",
        "'A'",
        "m",
        "kN",
        ".",
        "²",
        "%",
    ],
    "min(",
    "where(",
    "uy(",
    "sqrt(",
    " ",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=9).map("".join) | st.text(max_size=12))
def test_any_text_is_a_number_or_an_input_error(text):
    model = femrel.Model().parameter("L", "2 m").parameter("w", "word").variable("x", "normal", mean=1, std=1)
    try:
        found = value(model, text)
    except femrel.InputError as error:
        assert "outputs.wanted" in str(error)
    else:
        assert math.isfinite(found)


def sized(expression):
    model = tie(b=expression).parameter("P", "150 kN").parameter("L", "3 m").parameter("n", 30).parameter("q", "1 kN/m")
    return model.variable("X", "normal", mean="P", cov=0.1).definition("twice", "2 * X")


@pytest.mark.parametrize(
    "expression", ["150 kN", "P", "X", "twice", "P / 2", "L + P", "min(L, P)", "L * L", "P / 1000"]
)
def test_wrong_dimension_also_through_names(expression):
    refusal(sized(expression), "sections.s.b", "length")


@pytest.mark.parametrize("expression", ["L / 30", "L / n", "n * 3", "L / 20 - 50", "sqrt(L * L) / 30", "P / q / 1500"])
def test_right_dimension(expression):
    assert femrel.solve(sized(expression)).warnings == ()


def test_bare_factor_may_stand_for_a_quantity_with_a_warning():
    model = tie("q * 3500").parameter("q", "2 kN/m")
    assert value(model, "axial(beam)") == pytest.approx(7000)
    assert warned(femrel.solve(model), "bare_number_as_quantity", "stand for mm")


def test_warning_names_the_parameter_that_lacks_its_unit():
    (warning,) = femrel.solve(tie("q * spacing").parameter("q", "2 kN/m").parameter("spacing", 3.4)).warnings
    assert "[parameters] gives none for spacing" in warning


def test_warnings_of_likely_slips():
    assert warned(femrel.solve(tie(E="10 kPa")), "unusual_material_value")
    assert warned(
        femrel.solve(femrel.Model().parameter("pitch", 30).output("o", "tan(pitch)")), "angle_taken_as_radians"
    )
    assert warned(femrel.solve(tie("x").variable("x", "lognormal", mean=1, cov=25)), "implausible_cov", "2500 %")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *((name, name) for name in ("cm", "dm", "km", "um", "inch", "ft", "daN", "MN", "kgf", "lbf", "kip", "Pa")),
        *((name, name) for name in ("GPa", "psi", "ksi", "month", "day", "g", "kg", "deg")),
        *(("tf", "force_metric_ton"), ("psf", "lbf/ft**2"), ("klf", "kip/ft"), ("kNcm", "kN*cm"), ("MNm", "MN*m")),
        *(("kN/m²", "kN/m**2"), ("kg/m3", "kg/m**3"), ("mm per year", "mm/year"), ("cm4", "cm**4")),
    ],
)
def test_units_agree_with_pint(ours, theirs):
    registry = pint.get_application_registry()
    unit = parse_unit(ours)
    base = "*".join(f"{name}**{power}" for name, power in zip(("N", "mm", "year", "ug"), unit.dimension, strict=True))
    assert unit.scale == pytest.approx(registry.Quantity(1, theirs).to(base).magnitude, rel=1e-12)


def test_a_name_counts_as_used_even_if_its_formula_was_looked_at_before():
    scope = describe(Source(tie().parameter("spare", 2).to_dict())).scope
    formula = Formula.of("3 * spare")
    scope.variables_in(formula)
    assert "spare" not in scope.used
    scope.needs(formula)
    assert "spare" in scope.used
