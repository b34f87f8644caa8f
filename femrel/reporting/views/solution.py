"""The result of `solve`, as tables."""

from collections.abc import Mapping

from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.reporting.terms import measure_in_words
from femrel.reporting.views.repairs import extremes_text, repairs_view
from femrel.reporting.views.unseen import unseen_view
from femrel.reporting.wording import fixed, number, utilisation_text, with_unit
from femrel.results.inputs import ModelResult
from femrel.results.solution import Response, Solution


def _nodes(page: Page, response: Response) -> None:
    """Add a table of a frame's displacements and reactions."""
    rows = []
    for node, moves in response.displacements.items():
        reaction = response.reactions.get(node)
        forces = [fixed(v, unit) for v, unit in zip(reaction, (1e3, 1e3, 1e6), strict=True)] if reaction else [""] * 3
        rows.append((node, *(fixed(v, unit, 3) for v, unit in zip(moves, (1, 1, 1e-3), strict=True)), *forces))
    page.table(("node", "ux [mm]", "uy [mm]", "rotation [mrad]", "Rx [kN]", "Ry [kN]", "M [kNm]"), rows)


def _plane_response(page: Page, response: Response) -> None:
    """Add tables of a plane body's largest displacements, its reactions, and the extremes of its stresses."""
    moving = sorted(response.displacements.items(), key=lambda item: -sum((v or 0.0) ** 2 for v in item[1]))
    page.table(
        ("node", "ux [mm]", "uy [mm]"), ((name, *map(number, moves)) for name, moves in moving[: page.most_rows])
    )
    if left_out := page.cut(len(moving)):
        page.say(f"and {left_out} that move less, which --json lists")
    page.table(
        ("support", "Rx [kN]", "Ry [kN]"), ((n, *(fixed(v, 1e3, 3) for v in r)) for n, r in response.reactions.items())
    )
    rows = (
        (
            region,
            with_unit(measure_in_words(name) if page.in_words else name, "" if name == "tsai_hill" else "MPa"),
            *(number(round(end, 9)) for end in ends),
        )
        for region, measures in response.regions.items()
        for name, ends in measures.items()
    )
    page.table(("region", "measure", "least", "greatest"), rows, (0, 1))


def _quantities(
    page: Page, headings: tuple[str, str], values: Mapping[str, float | None], units: Mapping[str, str]
) -> None:
    """Add a table of named values with their units, such as the outputs or the margins."""
    shown = {name: page.unit(units[name], [value]) for name, value in values.items()}
    rows = ((name, number(unit.of(values[name]), 4 if page.in_words else 6), unit.text) for name, unit in shown.items())
    page.table((*headings, "unit"), rows, (0, 2))


def response_tables(page: Page, solution: Solution, response: Response, with_utilisations: bool = True) -> None:
    """Add the tables of one combination: outputs, margins, displacements, forces and utilisations."""
    _quantities(page, ("output", "value"), response.outputs, solution.output_units)
    _quantities(page, ("limit state", "margin"), response.limit_states, solution.margin_units)
    if response.regions:
        _plane_response(page, response)
    else:
        _nodes(page, response)
    page.table(
        ("member", "N [kN]", "V [kN]", "M [kNm]"),
        (
            (n, extremes_text(f.axial, 1e3), extremes_text(f.shear, 1e3), extremes_text(f.moment, 1e6))
            for n, f in response.member_forces.items()
        ),
    )
    utilisations = (
        (page.part(name, each.piece), utilisation_text(each.value, 3), page.check(each.check))
        for name, each in response.utilisations.items()
        if with_utilisations
    )
    jointed = solution.drawing and solution.drawing.joints
    page.table(("member or joint" if jointed else "member", "utilisation", "governing check"), utilisations, (0, 2))
    if response.buckling_factor is not None:
        page.say(f"\nBuckling factor in the plane: {number(response.buckling_factor)}")


def lengths_and_decay(page: Page, result: ModelResult) -> None:
    """Add a table of the members' buckling lengths, and a sentence for each zone of decay."""
    lengths = (
        (
            name,
            ", ".join(dict.fromkeys(fixed(length, digits=0) for length in each.in_plane)),
            f"{each.out_of_plane:.0f}",
            f"{each.lateral:.0f}",
        )
        for name, each in result.buckling_lengths.items()
    )
    page.table(("buckling length [mm]", "in plane", "out of plane", "lateral-torsional"), lengths)
    is_repaired = any(each.acts and each.kind in ("replace", "dry") for each in result.repairs)
    for zone in result.decay:
        page.say(
            f"\nDecay over time, at the means: {number(zone.rate)} mm/year after a lag of {zone.lag:.1f} years, "
            f"so far {zone.depth:.1f} mm on the faces {', '.join(zone.faces)} of {listing(zone.members, 3)}"
            f"{', where no repair has renewed or dried them' if is_repaired else ''}."
        )


def solution_view(page: Page, solution: Solution) -> None:
    """Add the tables of every combination, and then the buckling lengths, the decay and the unseen timber."""
    repairs_view(page, solution)
    for name, response in solution.combinations.items():
        only = "\nAt the means" if solution.repairs or solution.candidates else "At the means"
        page.say(f"\nCombination {name}, at the means" if name != "default" else only, "strong")
        response_tables(page, solution, response)
    lengths_and_decay(page, solution)
    unseen_view(page, solution, at_means=True)
