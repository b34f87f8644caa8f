"""The model file's JSON Schema, for editors. It covers keys and types, but not units or references to names."""

import json
from typing import Any

from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import FACE_GROUPS, FREEDOMS, SUPPORTS

_TEXT = {"type": "string"}


def _words(words: Any) -> dict[str, Any]:
    """Return the schema of a field for which an editor suggests `words`. Other text may name a parameter."""
    return {"anyOf": [{"enum": list(words)}, _TEXT]}


def _for_toml(node: Any, is_mapping: bool = False) -> Any:
    """Return a part of Pydantic's schema in the form that TOML editors read.

    TOML has no null, and its editors read draft 7, which lists a tuple's items under `items`. `is_mapping` says that
    the keys of `node` are names of fields or tables, which must not be treated as keywords of JSON Schema.
    """
    if isinstance(node, list):
        return [_for_toml(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    if is_mapping:
        return {key: _for_toml(item) for key, item in node.items()}
    kept: dict[Any, Any] = {
        {"prefixItems": "items", "$defs": "definitions"}.get(key, key): _for_toml(item, key in ("properties", "$defs"))
        for key, item in node.items()
        if key != "title" and (key, item) != ("default", None)
    }
    if len(kept.get("anyOf", ())) == 1:
        kept = kept.pop("anyOf")[0] | kept
    if kept.get("type") == "string" and "enum" in kept:
        del kept["type"]
        kept |= _words(kept.pop("enum"))
    return kept


def _allow(field: dict[str, Any], *forms: dict[str, Any]) -> dict[str, Any]:
    """Return a field's schema, widened to accept the short `forms` that its validator expands."""
    return {"anyOf": [field, *forms]}


def json_schema_text() -> str:
    """Return the JSON Schema of the model file as text."""
    schema = _for_toml(ModelFile.model_json_schema(ref_template="#/definitions/{model}"))
    tables = schema["definitions"]

    def widen(table: str, keys: Any, *forms: dict[str, Any]) -> None:
        for key in keys:
            tables[table]["properties"][key] = _allow(tables[table]["properties"][key], *forms)

    held = {"type": "array", "items": {"enum": list(FREEDOMS)}}
    for supports in (each["properties"]["supports"] for each in (schema, tables["TrussTables"])):
        supports["additionalProperties"] = _allow(supports["additionalProperties"], _words(SUPPORTS), held)
    widen("Restraints", FREEDOMS, {"const": True})
    widen("Analysis", ["imperfections"], {"type": "boolean"})
    widen("Member", ["nodes"], {"type": "array", "items": {"type": ["string", "integer"]}})
    widen("Load", ["node", "member"], {"type": "integer"})
    for table in ("Laminate", "Decay", "DecayZone", "Repair"):
        widen(table, ["faces"], _words(FACE_GROUPS))
    del tables["Material"]["required"]  # a short form implies the type
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "femrel model file"}
    return json.dumps(head | schema, indent=1) + "\n"
