"""The templates against statics."""

import math
import re
import tomllib

import pytest

import femrel
from femrel.api.document import with_readers
from femrel.margins.random_variables import distributions
from femrel.model.description import describe
from femrel.model.templates.truss import TRUSSES
from femrel.reliability.variables.distributions import quantile
from tests.builders import ROOT, TIMBER, command, near, response, value


@pytest.mark.parametrize("kind", TRUSSES)
def test_supports_carry_the_roof(kind):
    model = femrel.template(kind, span="10 m", rise="2.5 m", spacing="2 m", timber={"density": 0})
    combinations = femrel.solve(model).combinations
    slope = 10 if kind == "warren" else 2 * math.hypot(5, 2.5)

    def total(name, axis):
        return sum(reaction[axis] for reaction in combinations[name].reactions.values()) / 1000

    assert total("permanent", 1) == pytest.approx(1.0 * 2 * slope)
    assert total("snow", 1) - total("permanent", 1) == pytest.approx(0.5 * 2 * 10, rel=1e-3)
    for name in (name for name in combinations if name.startswith("wind")):
        loaded = 10 if kind == "warren" else 5
        assert total(name, 1) - total("permanent", 1) == pytest.approx(0.3 * 2 * loaded, rel=1e-3)


@pytest.mark.parametrize(("kind", "sign"), [("howe", -1), ("pratt", 1)])
def test_diagonals_push_in_howe_and_pull_in_pratt(kind, sign):
    forces = response(femrel.template(kind, panels=8), combination="permanent").member_forces
    diagonals = [force.axial[0] for name, force in forces.items() if name.startswith("diagonal")]
    assert len(diagonals) == 6
    assert all(sign * force > 0 for force in diagonals)


def test_options():
    model = femrel.template("king-post", sections={"post": "15 cm"}, snow_load=None).to_dict()
    assert model["sections"]["post"] == {"shape": "circle", "d": "15 cm", "material": "timber"}
    assert "snow" not in model["combinations"]
    for kind, options in (("kingpost", {}), ("fink", {"spam": 1}), ("fink", {"panels": 4}), ("howe", {"panels": 5})):
        with pytest.raises(femrel.InputError):
            femrel.template(kind, **options)


def test_column_needs_known_ends_and_a_head_that_can_turn():
    for options in ({"ends": "clamped"}, {"ends": "fixed-fixed", "eccentricity": 20}):
        with pytest.raises(femrel.InputError):
            femrel.template("column", **options)


@pytest.mark.parametrize("eccentricity", [30, -30])
@pytest.mark.parametrize("q", [2, -2])
@pytest.mark.parametrize("axial", [40_000, -40_000])
@pytest.mark.parametrize(
    ("ends", "s", "of_q", "of_head"),
    [
        ("pinned", 0.5, 1 / 8, 0.5),
        ("fixed-free", 0, 1 / 2, 1),
        ("fixed-pinned", 0, 1 / 8, 0.5),
        ("fixed-pinned", 5 / 8, 9 / 128, 7 / 16),
    ],
)
def test_eccentricity_and_lateral_load_add(ends, s, of_q, of_head, axial, q, eccentricity):
    """The beam tables' moments for a uniform load and for a moment at one end."""
    model = femrel.template("column", ends=ends, axial_load=axial, eccentricity=eccentricity, lateral_load=q)
    found = value(model, f"abs(moment(column, {s}))", combination="service")
    assert found == pytest.approx(of_q * 2 * 3000**2 + of_head * 40_000 * 30)


def test_permanent_load_alone_has_its_own_k_mod():
    """A stub of fixed strength fails when its normal permanent load passes 0.6 f_c0 A."""
    model = femrel.template("column", length=400, timber=TIMBER, axial_load="230 kN", load_ratio=100)
    mean = 230_000 * 100 / 101
    assert near(femrel.run(model.analysis(model_uncertainty=0)), (0.6 * 21 * 150**2 - mean) / (0.1 * mean))


@pytest.mark.parametrize("load_ratio", [0, 3])
def test_column_keeps_its_outputs_and_takes_a_load_without_a_case(load_ratio):
    model = femrel.template("column", load_ratio=load_ratio).load(node="head", fy="-5 kN")
    (row,) = femrel.sweep(model, {"axial_load": [80]}, beta=False, outputs=True).rows
    assert row.outputs["reaction"] == pytest.approx(85_000)
    solution = femrel.solve(model)
    permanent = solution.combinations["permanent"].outputs["reaction"]
    assert permanent == pytest.approx(100_000 * load_ratio / (load_ratio + 1) + 5000)
    assert femrel.run(model).beta > 0


@pytest.mark.parametrize("share", [0.5, 0])
def test_uneven_snow_and_snow_with_wind(share):
    """Moments about B, with 5 kN of snow on a slope, and wind of 3 kN down and 1.5 kN along at its middle."""
    model = femrel.template("king_post", span="10 m", rise="2.5 m", spacing="2 m", snow_share=share)
    found = {name: each.reactions["A"][1] / 1000 for name, each in femrel.solve(model).combinations.items()}
    for slope, own in (("left_rafter", 0.75), ("right_rafter", 0.25)):
        snow = {"even": 5, "uneven": 5 * (own + share * (1 - own))}
        wind = 3 * own + math.copysign(1.5 * 1.25 / 10, 0.5 - own)
        assert found[f"snow_on_{slope}"] - found["permanent"] == pytest.approx(snow["uneven"], rel=1e-3)
        for pattern, force in snow.items():
            added = [found[f"leading_{load}_{pattern}_{slope}"] - found["permanent"] for load in ("snow", "wind")]
            assert added == pytest.approx([force + 0.6 * wind, 0.5 * force + wind], rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "options", "count"),
    [
        ("fink", {"snow_load": None}, 3),
        ("fink", {"wind_load": None}, 4),
        ("fink", {"snow_load": None, "wind_load": None, "dead_load": None}, 1),
        ("fink", {"snow_share": None}, 8),
        ("warren", {}, 5),
    ],
)
def test_combinations_follow_the_loads(kind, options, count):
    assert len(femrel.solve(femrel.template(kind, **options)).combinations) == count


def test_factor_that_cannot_act_is_refused():
    for kind, options in (("warren", {"snow_share": 0}), ("fink", {"wind_load": None, "psi_snow": 0.7})):
        with pytest.raises(femrel.InputError, match="no effect"):
            femrel.template(kind, **options)


def test_ready_king_post_follows_the_template():
    ready = femrel.load(ROOT / "models" / "king_post.toml").to_dict()
    made = femrel.template("king_post").to_dict()
    assert all(ready[table] == made[table] for table in ("variables", "loads", "combinations"))


@pytest.mark.parametrize(("name", "force"), [("laminated_columns", 36_000 * 20 / 21), ("angala_column", 65_000 * 20)])
def test_ready_columns_carry_their_permanent_load_alone(name, force):
    model = femrel.load(ROOT / "models" / f"{name}.toml").set(load_ratio=20)
    assert response(model, combination="permanent").reactions["foot"][1] == pytest.approx(force)
    assert femrel.run(model, precision=0.05).governing.combination == "permanent"


def test_a_template_has_joints_and_purlins_only_when_asked():
    plain_roof = femrel.template("king_post").to_dict()
    assert "joints" not in plain_roof and "slenderness" not in plain_roof["analysis"]
    held = femrel.solve(femrel.template("king_post", purlin_spacing="1.5 m", joints=True))
    assert held.buckling_lengths["left_rafter"].out_of_plane == 1500
    assert {"left_foot", "right_bearing"} <= held.combinations["snow"].utilisations.keys()


@pytest.mark.parametrize("kind", ["king_post", "fink", "howe", "pratt"])
def test_an_iron_tie_takes_the_thrust_of_statics(kind):
    """Under 10 kN at the apex, the thrust is P l / 4 h. The continuous rafters take a little of it in bending."""
    roof = femrel.template(kind, iron_tie="24 mm", joints=True).load(node="C", fy=-10_000, case="apex")
    found = femrel.solve(roof.combination("apex", {"apex": 1}, k_mod=1), combination="apex").combinations["apex"]
    assert found.member_forces["tie_1"].axial[0] == pytest.approx(7500, rel=0.04)
    assert found.utilisations["tie_1"].check == "yield"


def test_a_truss_that_needs_its_tie_beam_refuses_an_iron_one():
    for kind in ("queen_post", "chimico"):
        with pytest.raises(femrel.InputError, match="iron_tie"):
            femrel.template(kind, iron_tie=20)


@pytest.mark.parametrize(
    "kind", ["king_post", "queen_post", "collar_tie", "chimico", "howe", "pratt", "fink", "warren"]
)
def test_a_starter_file_has_joints_and_asks_for_the_purlins(kind, tmp_path):
    assert command("new", kind, "--set", "span=8", "--out", tmp_path / "roof.toml").exit_code == 0
    roof = femrel.load(tmp_path / "roof.toml")
    document = roof.to_dict()
    solution = femrel.solve(roof)
    assert list(document["parameters"]).index("purlin_spacing") == 3
    assert document["joints"] and document["analysis"]["slenderness"] == "stepped"
    whole = 8000 if kind == "warren" else 5000
    assert max(each.out_of_plane for each in solution.buckling_lengths.values()) >= whole
    assert document["parameters"]["purlin_spacing"] == f"{whole / 1000:g} m"


@pytest.mark.parametrize("years", [1, 15, 50])
def test_snow_and_wind_keep_their_means_over_the_load_period(years):
    variables = femrel.solve(femrel.template("fink", snow_load="0.8 kN/m2").analysis(reference_period=years)).variables
    assert (variables["snow"].mean, variables["wind"].mean) == pytest.approx((0.8e-3, 0.3e-3), rel=1e-3)


@pytest.mark.parametrize("name", [*TRUSSES, "column", *(path.name for path in sorted(ROOT.glob("models/*.toml")))])
def test_templates_and_examples_state_model_uncertainty_and_have_no_negative_yearly_load(name):
    model = femrel.load(ROOT / "models" / name) if name.endswith(".toml") else femrel.template(name)
    with with_readers(model._source) as source:
        yearly = describe(source).varied(yearly=True)
        marginals = distributions(yearly)
    assert yearly.spec.analysis.model_uncertainty is not None or yearly.target is None
    assert all(quantile(marginals[load], 1e-6) >= 0 for load in yearly.periods)


def test_the_collar_tie_says_what_it_asks_of_its_walls():
    """With an apex load P, the collar carries nothing, and the thrust is P l / 4 h."""
    roof = (
        femrel.template("collar_tie").load(node="C", fy=-10_000, case="apex").combination("apex", {"apex": 1}, k_mod=1)
    )
    document = {table: keys for table, keys in roof.to_dict().items() if table not in ("design", "studies")}
    report = femrel.report(femrel.Model.from_dict(document), combination="apex", precision=0.3)
    outputs = report.solution.combinations["apex"].outputs
    assert outputs == pytest.approx({"left_thrust": 7500, "right_thrust": 7500}, rel=0.01)
    assert re.search(r"rigid.*thrust of up to 7.5 kN", report.decisive_assumptions["Supports"])
    assert any("walls are rigid" in each for each in report.assumptions)


def test_snow_is_shown_in_the_unit_of_its_parameter():
    assert "snow [kN/m2]" in command("check", ROOT / "models" / "king_post.toml").stdout


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, {"purlin_spacing": "3 m"}) for kind in TRUSSES),
        ("howe", {"panels": 8, "iron_tie": 24, "dead_load": None}),
        ("king_post", {"span": "1 m", "rise": "4 m"}),
    ],
)
def test_candidates_fit_their_template_and_change_nothing_until_they_are_applied(kind, options):
    plain_roof = femrel.template(kind, joints=True, **options)
    roof = femrel.template(kind, joints=True, repairs=True, **options)
    document = roof.to_dict()
    before = response(roof, combination="snow")
    assert "repairs" not in plain_roof.to_dict()
    assert before.utilisations == response(plain_roof, combination="snow").utilisations
    assert any(each.startswith("ASSUMED: the price") for each in document["assumptions"])

    for repair in document["repairs"].values():
        repair["time"] = 50
    repaired = femrel.Model.from_dict(document)
    decayed = response(roof, combination="snow", parameters={"t": 50})
    renewed = response(repaired, combination="snow", parameters={"t": 50})
    if options.get("span") is None:  # an eighth of a short span is too little to hold a joint
        for bearing in ("left_bearing", "right_bearing"):
            assert renewed.utilisations[bearing].value < decayed.utilisations[bearing].value


def test_a_starter_file_has_its_candidates_as_tables_of_their_own():
    text = command("new", "fink", "--set", "iron_tie=24").stdout
    assert "[repairs.new_left_foot]\n" in text
    repairs = tomllib.loads(text + '[repairs]\nown = { kind = "dry", rate = 0 }\n')["repairs"]
    assert repairs["new_left_foot"]["member"] == "left_rafter"
    assert list(repairs)[2:] == ["dry_roof", "light_covering", "close_purlins", "own"]
