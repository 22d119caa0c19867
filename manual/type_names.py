"""Say in a user's words which values a JSON schema allows."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

Schema = Mapping[str, Any]

NOUN = "x-noun"  # A schema may name its own type under this key, such as "path".

_NOUNS = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "`true` or `false`",
    "date": "date",
    "date-time": "date and time",
    "null": "`null`",
}
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


def type_name(schema: Schema, name_reference: Callable[[str], str]) -> str:
    """`name_reference` gives the words for a schema that is referred to by its name."""

    def name(part: Schema) -> str:
        if "$ref" in part:
            return name_reference(part["$ref"].rpartition("/")[2])
        if choices := part.get("enum") or ([part["const"]] if "const" in part else []):
            return "one of " * (len(choices) > 1) + ", ".join(map(literal, choices))
        if "anyOf" in part:
            return ", or ".join(dict.fromkeys(map(name, part["anyOf"])))
        if part.get("type") == "array":
            return _list_name(part, name)
        if part.get("type") == "object":
            return _mapping_name(part, name)
        noun = _NOUNS.get(part.get("format", "")) or _NOUNS.get(part.get("type", ""), "value")
        return f"{part.get(NOUN, noun)} {limits(part)}".strip()

    return name(schema)


def without_null(schema: Schema) -> Schema:
    """In a config or a query, a value that may be null is simply left out."""
    if "anyOf" not in schema:
        return schema
    return {**schema, "anyOf": [part for part in schema["anyOf"] if part.get("type") != "null"]}


def literal(value: object) -> str:
    """Write a value as a user would type it."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def limits(schema: Schema) -> str:
    bounds = {key: f"{schema[key]:,.10g}" for key in _BOUNDS if schema.get(key) is not None}
    if bounds.keys() == {"minimum", "maximum"}:
        return f"from {bounds['minimum']} to {bounds['maximum']}"
    if "maxLength" in schema:
        return f"of up to {schema['maxLength']} characters"
    words = " and ".join(f"{_BOUNDS[key]} {bound}" for key, bound in bounds.items())
    return f"of {words}" if words.startswith("at ") else words


def _list_name(schema: Schema, name: Callable[[Schema], str]) -> str:
    if items := schema.get("prefixItems"):
        return f"list of {len(items)} {_plural(name(items[0]))}"
    return f"{schema.get(NOUN, 'list')} of {_plural(name(schema['items']))}"


def _mapping_name(schema: Schema, name: Callable[[Schema], str]) -> str:
    values = schema.get("additionalProperties")
    if not (values and isinstance(values, Mapping)):
        return "mapping"
    keys = schema.get("propertyNames", {})
    allowed = _plural(name(keys)) if "enum" in keys else "names"
    return f"mapping from {allowed} to {_plural(name(values))}"


def _plural(words: str) -> str:
    if words.startswith("one of"):
        return words.replace("one of", "any of", 1)
    return re.sub(r"^(whole number|[a-zURL]+)", r"\1s", words)
