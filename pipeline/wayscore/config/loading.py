"""Read a config file, and turn whatever is wrong with it into one plain message."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from wayscore.config.city import FORMAT_VERSION, City
from wayscore.decoding import decode_text
from wayscore.errors import WayscoreError, check_format_version, suggest
from wayscore.storage import describe


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which plain YAML silently keeps the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"{key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def load_config(path: str | os.PathLike[str]) -> City:
    """Read and check a city config. Paths in it are relative to the file."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise WayscoreError(f"cannot read the config {path}: {describe(error)}") from error
    return check_config(decode_text(content, str(path)), Path(path))


def check_config(text: str, path: Path) -> City:
    """Check the text of a config that is, or will be, stored at `path`."""
    settings = _parse_yaml(text, path)
    if isinstance(version := settings.get("format_version"), int):
        check_format_version(version, FORMAT_VERSION, str(path))
    try:
        return City.model_validate(settings, context={"base": path.resolve().parent})
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        where = _name_field(first["loc"], settings)
        raise WayscoreError(f"{path}: {where}{_explain(first)}") from None


def _parse_yaml(text: str, path: Path) -> dict[str, Any]:
    try:
        settings = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        # The full text of the error quotes the line, which may hold a key.
        line = error.problem_mark.line if error.problem_mark else 0
        hint = ""
        if "flow" in (error.context or "") and "${" in text:
            hint = "; inside {...} or [...], put quotes around a value with ${...}"
        raise WayscoreError(
            f"{path}, line {line + 1}: not valid YAML: {error.problem}{hint}"
        ) from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise WayscoreError(f"{path} is not a YAML file") from None
    if not isinstance(settings, dict):
        raise WayscoreError(f"{path} holds no settings; `wayscore init` writes a config")
    return settings


def _name_field(location: tuple[int | str, ...], settings: dict[str, Any]) -> str:
    parts = [str(part) for part in location if part != "[key]"]
    if location[:1] == ("sources",) and len(location) > 1:
        # pydantic gives the position and the kind; users know a source by its name.
        source = list(settings["sources"])[int(location[1])]
        name = source.get("name") if isinstance(source, dict) else None
        parts[1:3] = [str(name or f"#{int(location[1]) + 1}")]
    return f"{'.'.join(parts)}: " if parts else ""


def _explain(error: Mapping[str, Any]) -> str:
    match error["type"]:
        case "missing":
            return "this setting is required"
        case "union_tag_not_found":
            return "`kind` is required"
        case "union_tag_invalid":
            kind, kinds = error["ctx"]["tag"], error["ctx"]["expected_tags"].replace("'", "")
            return f"unknown kind {kind!r}; {suggest(kind, kinds.split(', '))}"
        case "model_type" | "model_attributes_type" | "dict_type":
            return "expected settings written as `key: value`"
        case "tuple_type":
            return "expected a list"
    message = str(error["msg"]).removeprefix("Value error, ")
    return message.replace("Input should", "should")
