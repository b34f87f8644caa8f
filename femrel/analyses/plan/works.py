"""The work of the chosen plan: what is done in each truss, how that truss then looks, and the forces to design for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from femrel.analyses.plan.candidates import Plan
from femrel.analyses.plan.trusses import Truss
from femrel.analyses.repairs.design_forces import design_forces
from femrel.analyses.result_header import input_summary
from femrel.margins.margin_function import MarginFunction
from femrel.model.repairs.names import name_in_truss, split_name
from femrel.model.unseen import counts_unseen
from femrel.results.geometry import Drawing
from femrel.results.life import Life
from femrel.results.plan import Work
from femrel.results.repairs import DesignForces


def drawing_after(truss: Truss, part: Plan, years: int) -> Drawing | None:
    """Return the frame just after the last repair that acts within the years followed."""
    candidates = truss.candidates
    times = [*dict(part).values(), *candidates.decided.values()]
    acting = [time for time in times if candidates.first_year_of(time) <= years]
    description = truss.under(part).describe({})
    state = description.at_time(max([candidates.start, *acting])).varied(yearly=True, repair_count=len(acting))
    drawing: Drawing | None = input_summary(MarginFunction(state)).get("drawing")
    return drawing


def forces_under(truss: Truss, part: Plan, years: int) -> DesignForces | None:
    """Return the forces for which a truss's repairs, and the decided ones, must be designed."""
    return design_forces(truss.under(part).describe({}), years)


def joined_forces(by_label: Mapping[str | None, DesignForces | None]) -> DesignForces | None:
    """Return the forces of all the trusses in one table, in which each repair is named with its truss."""
    found = {label: each for label, each in by_label.items() if each}
    if not found:
        return None
    labels_of: dict[str, list[str]] = {}
    for label, each in found.items():
        labels_of.setdefault(each.basis, []).append(str(label))
    bases = [f"In {', '.join(labels)}: {basis}" if len(labels_of) > 1 else basis for basis, labels in labels_of.items()]
    return DesignForces(
        is_factored=all(each.is_factored for each in found.values()),
        basis=" ".join(bases),
        forces=tuple(
            replace(force, repair=name_in_truss(split_name(force.repair)[0], label))
            for label, each in found.items()
            for force in each.forces
        ),
    )


def _is_on_unseen_timber(truss: Truss, name: str, before: Drawing | None, after: Drawing | None) -> bool:
    """Return whether a repair mends timber whose decay is only assumed, since nobody has seen any of it."""
    if name in truss.candidates.shared or not counts_unseen(truss.description.spec):
        return False
    if not all(each.is_reached for each in truss.description.truss_choices):
        return True
    if before is None or after is None or truss.candidates.repairs[name].kind not in ("replace", "laminate"):
        return False
    drawn = (each for each in after.repairs if split_name(each.name)[0] == split_name(name)[0])
    lengths = [length for each in drawn for length in each.lengths]
    return bool(lengths) and not any(length.outside(before.unseen_lengths()) for length in lengths)


def works_in(truss: Truss, part: Plan, before: Life, after: Life, drawing: Drawing | None) -> list[Work]:
    """Return the repairs of a truss's part of the plan. It has these lives without them and with them."""
    candidates = truss.candidates
    does = {split_name(each.name)[0]: each.does for each in after.repairs}
    return [
        Work(
            name=name,
            repair=split_name(name)[0],
            truss=None if name in candidates.shared else truss.label,
            title=candidates.repairs[name].title,
            kind=candidates.repairs[name].kind,
            does=does[split_name(name)[0]],
            time=time,
            cost=candidates.costs[name],
            present_value=candidates.costs[name] * candidates.discount(time),
            look_first=_is_on_unseen_timber(truss, name, before.drawing, drawing),
        )
        for name, time in part
    ]


def in_order(works: Iterable[Work], plan: Plan) -> list[Work]:
    """Return the trusses' works in the order of the roof's plan, with one for each repair of the whole roof."""
    by_name: dict[str, Work] = {}
    for work in works:
        by_name.setdefault(work.name, work)
    return [by_name[name] for name, _ in plan]
