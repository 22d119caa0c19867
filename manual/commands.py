"""The page of commands, from the help that typer prints."""

import re
from collections.abc import Iterator
from typing import Any

import typer

from manual.entries import entry, required_text
from manual.type_names import limits, literal
from wayscore.cli import app

_STATED_DEFAULT = re.compile(r"\s*\[default: (.+)\]$")
_CODE = re.compile(r"`([^`]+)`|((?<![\w-])--[a-z][a-z-]*)")


def page() -> Iterator[str]:
    commands = dict(_walk("wayscore", typer.main.get_command(app)))
    rows = (
        f"| [`{name.partition(' ')[2]}`](#{name.replace(' ', '-')}) | {_first_sentence(command)} |"
        for name, command in list(commands.items())[1:]
    )
    yield "\n".join(["| Command | Purpose |", "|---|---|", *rows])
    for name, command in commands.items():
        yield f"## {name}"
        yield _as_markdown(required_text(command.help, f"`{name}` has no help."))
        yield f"```text\n{_usage(name, command)}\n```"
        yield from (_entry(name, parameter) for parameter in _shown(command))


def _walk(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from _walk(f"{name} {word}", inner)


def _shown(command: Any) -> list[Any]:
    return [parameter for parameter in command.params if not parameter.hidden]


def _first_sentence(command: Any) -> str:
    return _as_markdown(re.split(r"(?<=\.)\s", command.help or "")[0].replace("\n", " "))


def _usage(name: str, command: Any) -> str:
    words = [name]
    for parameter in _shown(command):
        if parameter.required:
            words.append(_term(parameter))
        elif _is_argument(parameter):
            term = _term(parameter)
            words.append(term if term.startswith("[") else f"[{term}]")
    if not all(parameter.required or _is_argument(parameter) for parameter in _shown(command)):
        words.append("[OPTIONS]")
    return " ".join(words + ["COMMAND"] * hasattr(command, "commands"))


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _term(parameter: Any) -> str:
    value: str = parameter.metavar or parameter.name.upper()
    if _is_argument(parameter):
        return value
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {value}"


def _entry(command_name: str, parameter: Any) -> str:
    text, default = parameter.help or "", parameter.default
    facts = [limits({"minimum": parameter.min, "maximum": parameter.max}).removeprefix("of ")]
    if parameter.required:
        facts.append("required")
    elif stated := _STATED_DEFAULT.search(text):
        text = text[: stated.start()]
        facts.append(f"default: {_as_markdown(stated[1])}")
    elif not (default is None or default == "" or isinstance(default, bool)):
        facts.append(f"default: {literal(default if isinstance(default, float) else str(default))}")
    if parameter.envvar:
        facts.append(f"also read from `{parameter.envvar}`")
    text = required_text(text, f"`{command_name} {_term(parameter)}` has no help.")
    return entry(_term(parameter), facts, _as_markdown(text))


def _as_markdown(help_text: str) -> str:
    """Help is plain text, apart from its backticks. The names of options become code too."""
    escaped = re.sub(r"`[^`]+`|([*_\[{])", lambda m: rf"\{m[1]}" if m[1] else m[0], help_text)
    escaped = re.sub(r"`[^`]+`|(<)", lambda m: "&lt;" if m[1] else m[0], escaped)
    return _CODE.sub(lambda code: f"`{code[1] or code[2]}`", escaped)
