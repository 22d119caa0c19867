"""Read a config file, and turn whatever is wrong with it into one plain message."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from wayscore.config.city import FORMAT_VERSION, City
from wayscore.config.spelling import respell
from wayscore.decoding import LimitError, decode_text
from wayscore.errors import WayscoreError, about, check_format_version, describe, suggest

MAX_BYTES = 256 * 1024  # also with every alias written out
MAX_NESTING = 32

_TOO_LARGE = f"it is larger than {MAX_BYTES // 1024} KiB"
# Where text that was copied from a web page has no-break spaces in place of YAML's own.
_LAYOUT_SPACES = re.compile(r"(?m)^[ \xa0-]+|\xa0*[:,]\xa0*")
_HINTS = {
    "'\\t'": "; indent with spaces, not tabs",
    "'`'": "; remove the ``` lines around it",
    "escape": "; write a Windows path with / or in single quotes",
}


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which plain YAML silently keeps the last, and endless aliases."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._extents: dict[yaml.Node, tuple[int, int]] = {}  # characters and levels, written out

    def compose_node(self, parent: Any, index: Any) -> yaml.Node | None:
        is_alias = self.check_event(yaml.AliasEvent)
        self._depth += 1
        node = super().compose_node(parent, index) if self._depth <= MAX_NESTING else None
        self._depth -= 1
        if node and not is_alias:
            self._extents[node] = self._measure(node)
        # An alias inside its own anchor has no extent yet.
        if node not in self._extents or self._depth + self._extents[node][1] > MAX_NESTING:
            raise LimitError(f"it is nested more than {MAX_NESTING} levels deep")
        return node

    def _measure(self, node: yaml.Node) -> tuple[int, int]:
        if isinstance(node, yaml.ScalarNode):
            return len(node.value) + 1, 1
        is_mapping = isinstance(node, yaml.MappingNode)
        children = [child for pair in node.value for child in pair] if is_mapping else node.value
        extents = [self._extents[child] for child in children]
        if (size := 1 + sum(size for size, _ in extents)) > MAX_BYTES:
            raise LimitError(f"{_TOO_LARGE} with its aliases written out")
        return size, 1 + max((levels for _, levels in extents), default=0)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"{key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


# Each setting knows its own type. YAML's guesses make 8 of the code 010, and false of NO.
for _type in ("bool", "int", "float", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_type}", lambda _, node: node.value)


def load_config(path: str | os.PathLike[str]) -> City:
    """Read and check a city config. Paths in it are relative to the file."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise WayscoreError(f"cannot read the config {path}: {describe(error)}") from error
    if len(content) > MAX_BYTES:
        raise LimitError(f"{path} is no config: {_TOO_LARGE}")
    return check_config(decode_text(content, str(path), is_source=False), Path(path))


def check_config(text: str, path: Path) -> City:
    """Check the text of a config that is, or will be, stored at `path`."""
    settings = _parse_yaml(text, path)
    with about(str(path)):
        settings = respell(settings, City)
    if re.fullmatch("[0-9]{1,9}", version := str(settings.get("format_version"))):
        check_format_version(int(version), FORMAT_VERSION, str(path))
    with about(str(path)):
        return check_settings(settings, path.resolve().parent)


def check_settings(settings: dict[str, Any], folder: Path | None = None) -> City:
    """Paths are relative to the config's `folder`, or without one to the working directory."""
    try:
        return City.model_validate(settings, context=folder and {"base": folder})
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        raise WayscoreError(f"{_name_field(first['loc'], settings)}{_explain(first)}") from None


def _parse_yaml(text: str, path: Path) -> dict[str, Any]:
    text = _LAYOUT_SPACES.sub(lambda match: match[0].replace("\xa0", " "), text)
    try:
        with about(str(path)):
            settings = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        # The full text of the error quotes the line, which may hold a key.
        line = error.problem_mark.line if error.problem_mark else 0
        hint = next((hint for sign, hint in _HINTS.items() if sign in str(error.problem)), "")
        if "flow" in (error.context or "") and "${" in text:
            hint = "; inside {...} or [...], put quotes around a value with ${...}"
        raise WayscoreError(
            f"{path}, line {line + 1}: not valid YAML: {error.problem}{hint}"
        ) from None
    except (yaml.YAMLError, ValueError):
        raise WayscoreError(f"{path} is not a YAML file") from None
    if not isinstance(settings, dict):
        raise WayscoreError(f"{path} holds no settings; `wayscore init` writes a config")
    return settings


def _name_field(location: tuple[int | str, ...], settings: dict[str, Any]) -> str:
    parts = [str(part) for part in location if part != "[key]"]
    if location[:1] in (("sources",), ("outputs",)) and len(location) > 1:
        # pydantic gives the position, and an output's kind. Users know each by its name.
        listed = list(settings[parts[0]])[int(location[1])]
        name = listed.get("name") if isinstance(listed, dict) else None
        parts[1 : 3 if parts[0] == "outputs" else 2] = [str(name or f"#{int(location[1]) + 1}")]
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
        case "float_parsing" | "int_parsing":
            form = "1200.5" if error["type"] == "float_parsing" else "1200"
            return f"should be a valid number, written like {form}"
    message = str(error["msg"]).removeprefix("Value error, ")
    return message.replace("Input should", "should")
