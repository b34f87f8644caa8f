"""Joins one truss's entry of [trusses] to the model's tables, as plain data, before any of them is validated.

All that follows then sees one ordinary structure. It needs the other trusses only for their names: a combination, a
repair, a zone of decay or a reading may name something that only some of the trusses have.
"""

import re
from collections.abc import Mapping
from typing import Any

from femrel.errors import InputError
from femrel.model.schema.trusses import TRUSS_TABLES
from femrel.model.trusses.choice import ChosenTruss


def entries_in_roof(document: Mapping[str, Any], table: str) -> dict[str, Any]:
    """Return the entries that any truss has in one of the TRUSS_TABLES. The document need not have been checked."""
    trusses = document.get("trusses")
    found: dict[str, Any] = {}
    for tables in (document, *(trusses.values() if isinstance(trusses, Mapping) else ())):
        if isinstance(tables, Mapping) and isinstance(tables.get(table), Mapping):
            found |= tables[table]
    return found


def _decay_without(decay: dict[str, Any], absent: set[str]) -> dict[str, Any]:
    """Return [decay] or one of its zones without the `absent` members, and without the zones of those alone."""
    kept = dict(decay)
    if isinstance(members := decay.get("members"), list):
        kept["members"] = [name for name in members if str(name) not in absent] or members
    if isinstance(zones := decay.get("zones"), list) and all(isinstance(each, dict) for each in zones):
        own = (_decay_without(each, absent) for each in zones)
        kept["zones"] = [each for each in own if not _names_only(each.get("members"), absent)]
    return kept


def _names_only(members: object, names: set[str]) -> bool:
    return isinstance(members, list) and bool(members) and names.issuperset(map(str, members))


def document_of_truss(document: dict[str, Any], truss: ChosenTruss) -> dict[str, Any]:
    """Return the model with the truss's entries in its tables. Its [trusses] keeps that truss alone."""
    if not truss.entries:
        return document
    entry = truss.entry
    joined = document | {"trusses": {} if truss.key is None else {truss.key: entry}}
    # A table of the model that has the wrong shape is left for the schema to refuse.
    for table in (table for table in TRUSS_TABLES if table in entry and isinstance(document.get(table, {}), dict)):
        joined[table] = document.get(table, {}) | entry[table]
    if "loads" in entry and isinstance(document.get("loads", []), list):
        joined["loads"] = document.get("loads", []) + entry["loads"]
    if isinstance(document.get("decay"), dict):
        absent = entries_in_roof(document, "members").keys() - entries_in_roof(joined, "members").keys()
        joined["decay"] = _decay_without(document["decay"], absent)
    return joined


def is_own_material(document: Mapping[str, Any], truss: ChosenTruss, member: str, material: str) -> bool:
    """Return whether a member has this material through its truss's entry, and not as the model describes it."""
    entry = truss.entry
    section = document.get("members", {}).get(member, {}).get("section")
    shared = document.get("sections", {}).get(section, {}).get("material")
    own_section = entry.get("members", {}).get(member, {}).get("section", section)
    is_restated = own_section != section or own_section in entry.get("sections", {})
    return material in entry.get("materials", {}) or (is_restated and shared not in (None, material))


def cases_in_trusses(truss: ChosenTruss) -> list[str]:
    """Return the load cases of the loads that any entry of [trusses] adds."""
    loads = [load for entry in truss.entries.values() for load in entry.get("loads", ()) if isinstance(load, Mapping)]
    return [load["case"] for load in loads if isinstance(load.get("case"), str)]


def _texts(value: object) -> list[str]:
    """Return the texts among the values of a table, at any depth."""
    if isinstance(value, Mapping | list):
        return [text for item in (value.values() if isinstance(value, Mapping) else value) for text in _texts(item)]
    return [value] if isinstance(value, str) else []


def words_elsewhere(document: Mapping[str, Any], truss: ChosenTruss) -> set[str]:
    """Return the words in all that only other trusses have. A parameter or a variable among them is in use there.

    That is their entries, the model's entries that this truss replaces, and some of the evidence and the decay.
    """
    if not truss.entries:
        return set()
    own = truss.entry
    others = [entry for entry in truss.entries.values() if entry is not own]
    replaced = [document.get(table, {}).get(name) for table in TRUSS_TABLES for name in own.get(table, ())]
    texts = _texts([others, replaced, document.get("evidence"), document.get("decay")])
    return set(re.findall(r"\w+", " ".join(texts)))


def in_its_entry(error: InputError, document: Mapping[str, Any], truss: ChosenTruss) -> InputError:
    """Return the error so that it names the key in [trusses], if that is where the entry at fault comes from."""
    entry = truss.entry
    keys = {f"{table}.{name}": f"{table}.{name}" for table in TRUSS_TABLES for name in entry.get(table, ())}
    shared = len(document["loads"]) if isinstance(document.get("loads"), list) else 0
    keys |= {f"loads[{shared + n}]": f"loads[{n}]" for n in range(1, len(entry.get("loads", ())) + 1)}
    for key, own in keys.items():
        if error.place == key or error.place.startswith((f"{key}.", f"{key}[")):
            place = f"trusses.{truss.key}.{own}{error.place.removeprefix(key)}"
            return InputError(error.cause, place, error.remedy, error.file)
    return error


def of_the_truss(error: InputError, label: str) -> InputError:
    """Return an error that arose in one truss of a roof, so that it says in which."""
    if error.place.startswith("trusses.") or error.cause.startswith("in the truss "):
        return error
    return InputError(f"in the truss '{label}', {error.cause}", error.place, error.remedy, error.file)
