"""Which of a roof's repairs belong to one of its trusses."""

from collections.abc import Iterator, Mapping, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing, suggestion
from femrel.model.inspection.trusses import is_label, label_key
from femrel.model.repairs.names import name_in_truss, split_name
from femrel.model.repairs.schedule import Chosen, DatedRepair
from femrel.model.schema.repairs import Repair

_NO_TRUSSES = 'A model has trusses if [inspection] chooses one, as with where = { Truss = "truss" }.'


def may_be_done_in(repair: Repair, truss: str | None) -> bool:
    """Return whether a repair's `trusses` allow it in the truss with this label."""
    return repair.trusses is None or truss is None or any(is_label(truss, each) for each in repair.trusses)


def repairs_of_truss(repairs: Mapping[str, Repair], truss: str | None) -> dict[str, Repair]:
    """Return the repairs that may be done in a truss. Their `needs` and `excludes` name only one another."""
    kept = {name: each for name, each in repairs.items() if may_be_done_in(each, truss)}
    for name, repair in kept.items():
        ties = {key: tuple(each for each in getattr(repair, key) if each in kept) for key in ("needs", "excludes")}
        if changed := {key: names for key, names in ties.items() if names != getattr(repair, key)}:
            kept[name] = repair.model_copy(update=changed)
    return kept


def chosen_in_truss(chosen: Chosen, repairs: Mapping[str, Repair], truss: str | None) -> Chosen:
    """Return the repairs that a run applies to one truss, by their bare names.

    `repairs` are those of the whole roof. The time of NAME[T2] prevails in T2 over that of NAME.
    """
    everywhere = {}
    here = {}
    given = set()
    for text, time in chosen.items():
        name, label = split_name(text)
        place = f"repair {text}"
        if name not in repairs:
            raise InputError(f"'{name}' is not in [repairs]", place, suggestion(name, repairs))
        if label is None:
            everywhere[name] = time
            continue
        if truss is None:
            raise InputError("the model has no trusses to choose among", place, f"Give {name} alone. {_NO_TRUSSES}")
        if repairs[name].whole_roof:
            raise InputError(f"'{name}' is one repair for the whole roof", place, f"Give {name} alone.")
        if not may_be_done_in(repairs[name], label):
            remedy = f"Choose one of those, or add {label} to repairs.{name}.trusses."
            raise InputError(f"'{name}' is only for {listing(repairs[name].trusses or ())}", place, remedy)
        if (name, label_key(label)) in given:
            raise InputError(f"'{text}' is given twice", place, "A repair is done once.")
        given.add((name, label_key(label)))
        if is_label(truss, label):
            here[name] = time
    return everywhere | here


def _refuse_unknown(label: str, known: Sequence[str], place: str) -> None:
    if known and not any(is_label(each, label) for each in known):
        raise InputError(f"the roof has no truss '{label}'", place, suggestion(label, known))


def check_trusses_of_repairs(
    repairs: Mapping[str, Repair], chosen: Chosen, truss: str | None, known: Sequence[str]
) -> None:
    """Refuse a repair that names a truss which the roof lacks, or needs one that is in none of its own trusses.

    `known` are the labels of the roof's trusses. There are none while its sheet is empty, and any label then passes.
    """
    for name, repair in repairs.items():
        if truss is None and (repair.trusses or repair.whole_roof):
            key = "trusses" if repair.trusses else "whole_roof"
            raise InputError("the model has no trusses", f"repairs.{name}.{key}", f"Remove this key. {_NO_TRUSSES}")
        for label in repair.trusses or ():
            _refuse_unknown(label, known, f"repairs.{name}.trusses")
        for needed in repair.needs if repair.trusses else ():
            if not any(may_be_done_in(repairs[needed], label) for label in repair.trusses or ()):
                remedy = f"A need is met in the same truss. If '{needed}' serves them all, give it whole_roof = true."
                raise InputError(f"'{needed}' is for none of its trusses", f"repairs.{name}.needs", remedy)
    for text in chosen:
        if (named := split_name(text)[1]) is not None:
            _refuse_unknown(named, known, f"repair {text}")


def every_truss_warnings(schedule: Sequence[DatedRepair], known: Sequence[str]) -> Iterator[CodedWarning]:
    """Yield a warning of decided work on one member or node that does not say which trusses have it."""
    local = [
        each.place
        for each in schedule
        if each.repair.time is not None and each.repair.is_local and not (each.repair.trusses or each.repair.whole_roof)
    ]
    if local and len(known) > 1:
        text = (
            f"The work of {listing(local)} counts as done in each of the {len(known)} trusses, so β is too high for "
            f'any that does not have it. Say which do, as in trusses = ["{known[0]}"], or add whole_roof = true.'
        )
        yield CodedWarning("repair_in_every_truss", ", ".join(local), text)


def name_in_results(name: str, repair: Repair, chosen: Chosen, truss: str | None) -> str:
    """Return NAME[T2] for a repair that stands for each truss separately, and NAME for one that all trusses share.

    `truss` is None unless the roof has several.
    """
    has_own_time = any(split_name(text)[0] == name != text for text in chosen)
    is_shared = repair.whole_roof or (repair.time is not None and not repair.trusses and not has_own_time)
    return name if is_shared else name_in_truss(name, truss)
