"""The page of the HTTP API, from the server's OpenAPI description."""

from collections.abc import Iterator
from typing import Any, cast

from manual.entries import entry, required_text
from manual.type_names import Schema, literal, type_name, without_null
from wayscore.web.app import create_app
from wayscore.web.loaded_version import VersionWatcher
from wayscore.web.settings import Settings

_ON_OTHER_PAGES = {
    "Caution": "python.md#wayscore.Caution",
    "Step": "python.md#wayscore.Step",
    "ServedManifest": "graph.md#manifestjson",
}


def openapi() -> dict[str, Any]:
    """Only a request reads the served version, so the description needs no graph."""
    return create_app(cast(VersionWatcher, None), Settings(rate=1)).openapi()


def page() -> Iterator[str]:
    description = openapi()
    operations = {path: methods["get"] for path, methods in description["paths"].items()}
    replies = _ReplyTypes(description["components"]["schemas"])
    first_path_with: dict[str, str] = {}
    for path, operation in operations.items():
        yield f"## `GET {path}`"
        yield required_text(operation.get("description"), f"GET {path} has no description.")
        yield _reply(operation["responses"], replies)
        parameters = sorted(operation.get("parameters", []), key=lambda one: not one["required"])
        if parameters and (first := first_path_with.setdefault(repr(parameters), path)) != path:
            yield f"The parameters are those of `GET {first}`."
        else:
            yield from (_parameter(path, parameter) for parameter in parameters)
    yield from _errors(next(iter(operations.values()))["responses"], replies)
    yield "## Objects in replies"
    yield from replies.describe()


class _ReplyTypes:
    """Links to the types of replies, and then describes those that were linked to."""

    def __init__(self, schemas: dict[str, Schema]) -> None:
        self._schemas = schemas
        self._linked: list[str] = []

    def name(self, schema: Schema) -> str:
        return type_name(schema, self._link)

    def describe(self) -> Iterator[str]:
        for name in self._linked:  # It grows while the fields link to further types.
            yield f"### {name}"
            yield self._schemas[name].get("description", "")
            for key, field in self._schemas[name]["properties"].items():
                text = required_text(field.get("description"), f"{name}.{key} has no description.")
                yield entry(key, [self.name(field)], text)

    def _link(self, name: str) -> str:
        if name not in (*self._linked, *_ON_OTHER_PAGES):
            self._linked.append(name)
        return f"[{name}]({_ON_OTHER_PAGES.get(name, f'#{name.lower()}')})"


def _parameter(path: str, parameter: dict[str, Any]) -> str:
    name, schema = parameter["name"], without_null(parameter["schema"])
    facts = [type_name(schema, str)]
    if parameter["required"]:
        facts.append("required")
    elif schema.get("default") not in (None, []):
        facts.append(f"default {literal(schema['default'])}")
    missing = f"The parameter {name} of GET {path} has no description."
    return entry(name, facts, required_text(parameter.get("description"), missing))


def _reply(responses: dict[str, Any], replies: _ReplyTypes) -> str:
    media_type, content = next(iter(responses["200"]["content"].items()))
    schema = content.get("schema", {})
    shape = f" ({replies.name(schema)})" if schema.keys() & {"$ref", "items"} else ""
    others = (
        f" Status {status}: {response['description']}"
        for status, response in responses.items()
        if "200" < status < "400"
    )
    return f"The reply is `{media_type}`{shape}.{''.join(others)}"


def _errors(responses: dict[str, Any], replies: _ReplyTypes) -> Iterator[str]:
    errors = {status: response for status, response in responses.items() if status >= "400"}
    body = replies.name(errors["422"]["content"]["application/json"]["schema"])
    yield "## Errors"
    yield f"A request that fails gets one of these statuses, with a {body} as its body."
    rows = (f"| {status} | {response['description']} |" for status, response in errors.items())
    yield "\n".join(["| Status | Meaning |", "|---|---|", *rows])
