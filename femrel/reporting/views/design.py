"""A partial-factor check as text and tables."""

from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.reporting.views.repairs import repairs_view, with_repairs_caveat
from femrel.reporting.views.solution import lengths_and_decay, response_tables
from femrel.reporting.views.unseen import unseen_view
from femrel.reporting.wording import left_out, number, utilisation_text, with_unit
from femrel.results.design import DesignBasis
from femrel.results.repairs import acting
from femrel.results.solution import Solution, greatest_utilisations


def outcome_text(solution: Solution, design: DesignBasis) -> str:
    """Return the outcome with its reasons, such as "Passes, with a greatest utilisation of 0.93"."""
    reasons = []
    if design.utilisation is not None:
        reasons.append(f"a greatest utilisation of {utilisation_text(design.utilisation)}")
    if design.exceeded:
        reasons.append(f"no margin left in {listing(design.exceeded)}")
    factors = [each.buckling_factor for each in solution.combinations.values() if each.buckling_factor]
    if factors and min(factors) <= 1:
        reasons.append(f"a buckling factor of {number(min(factors), 3)}")
    because = f", with {' and '.join(reasons)}" if reasons else ""
    return f"{'Passes' if design.passes else 'Does NOT pass'}{because}{left_out(solution.unchecked)}"


def basis_tables(page: Page, solution: Solution, design: DesignBasis) -> None:
    """Add tables of the representative values and the partial factors that the check rests on."""
    values = []
    for name, each in design.values.items():
        unit = solution.variables[name].declared
        values.append((with_unit(name, unit.text), number(each.value / unit.scale), each.rule))
    page.table(("variable", "value", "taken as its"), values, (0, 2))
    factors = ((case, " or ".join(map(number, own))) for case, own in design.factors.items())
    page.table(("load case", "partial factor"), factors)
    timbers = ((name, number(gamma), number(design.E_05.get(name), 5)) for name, gamma in design.gamma_M.items())
    page.table(("timber", "gamma_M", "E_05 [MPa]"), timbers)


def state_note(solution: Solution) -> str:
    """Return the limits of the check that apply to this model, as sentences, or ""."""
    notes = []
    if solution.decay:
        notes.append("The check is of the structure as it is at one time, and allows for no further decay.")
    if any(each.limit_states for each in solution.combinations.values()):
        notes.append("The limit states are under the factored loads too, which overstates a sag in service.")
    return " ".join(notes)


def design_view(page: Page, solution: Solution, design: DesignBasis) -> None:
    """Add the outcome, each part's greatest utilisation, the basis, and the governing combination in full."""
    outcome = f"Partial-factor check: {outcome_text(solution, design)}."
    page.say(
        with_repairs_caveat(outcome, acting(solution.repairs)) if design.passes else outcome,
        "strong" if design.passes else "alarm",
    )
    page.say(f"Governing: {design.governing}" if design.governing else "")
    repairs_view(page, solution)
    unseen_view(page, solution, at_means=True)
    rows = (
        (page.part(name, each.piece), utilisation_text(each.value, 3), each.check, combination)
        for name, (each, combination) in greatest_utilisations(solution).items()
    )
    page.table(("member or joint", "utilisation", "governing check", "combination"), rows, (0, 2, 3))
    basis_tables(page, solution, design)
    for name, response in solution.combinations.items():
        exceeds = any(margin is not None and margin <= 0 for margin in response.limit_states.values())
        if design.governing is None or exceeds or name == design.governing.combination:
            page.say(f"\nCombination {name}, at the design values" if name != "default" else "", "strong")
            response_tables(page, solution, response)
    lengths_and_decay(page, solution)
    page.say(state_note(solution))
