"""The four pages of settings, from the pydantic models of a config."""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

import yaml
from pydantic import BaseModel

from manual.entries import entry
from manual.fields import Setting, models_in, settings_of
from manual.type_names import literal
from wayscore.config.city import City
from wayscore.config.outputs import BaseOutput, Output
from wayscore.config.registry import built_in_kinds
from wayscore.config.scoring import Scoring
from wayscore.config.sources.base import Source
from wayscore.config.sources.tables import TableSource

_ON_OTHER_PAGES = ("sources", "outputs", "scoring")
_LONGEST_DEFAULT_IN_LINE = 70  # characters


def city_page() -> Iterator[str]:
    yield "## Top level"
    settings = list(settings_of(City))
    for setting in settings:
        if setting.name in _ON_OTHER_PAGES:
            facts = [f"see [the settings of `{setting.name}`]({setting.name}.md)"]
            yield entry(setting.name, facts, setting.description, anchor=setting.name)
        elif not setting.block:
            yield _entry(setting, "", "")
    yield from describe([s for s in settings if s.block and s.name not in _ON_OTHER_PAGES], "", 2)


def scoring_page() -> Iterator[str]:
    yield from describe(settings_of(Scoring), "scoring.", 2)


def sources_page() -> Iterator[str]:
    kinds = {name: kind.settings for name, kind in sorted(built_in_kinds().items())}
    yield "## Every source"
    yield from _shared("sources", Source, kinds)
    yield "## Sources that are tables"
    tables = [name for name, model in kinds.items() if issubclass(model, TableSource)]
    yield f"These settings apply to the kinds {_links(tables)}."
    yield from describe(_own(TableSource, besides=[Source]), "sources[].", 3)
    for name, model in kinds.items():
        shared = "[every source](#every-source)"
        if name in tables:
            shared += " and of [sources that are tables](#sources-that-are-tables)"
        yield from _kind("sources", name, model, [Source, TableSource], shared)


def outputs_page() -> Iterator[str]:
    kinds = {get_args(m.model_fields["kind"].annotation)[0]: m for m in models_in(Output)}
    yield "## Every output"
    yield from _shared("outputs", BaseOutput, kinds)
    for name, model in kinds.items():
        yield from _kind("outputs", name, model, [BaseOutput], "[every output](#every-output)")


def describe(settings: Iterable[Setting], path: str, level: int, scope: str = "") -> Iterator[str]:
    """List the plain settings below a YAML path, and then each block under a heading of its own.

    `scope` begins the anchors, since several kinds may have a setting of the same path.
    """
    listed = list(settings)
    yield from (_entry(setting, path, scope) for setting in listed if not setting.block)
    for setting in listed:
        if setting.block:
            yield f"{'#' * level} `{path}{setting.name}`"
            yield setting.description
            if setting.is_required:
                yield "This block is required."
            if setting.default:
                yield _default_as_block(setting)
            below = f"{path}{setting.name}{setting.path_to_block}."
            yield from describe(settings_of(setting.block), below, level + 1, scope)


def _shared(key: str, model: type[BaseModel], kinds: Mapping[str, object]) -> Iterator[str]:
    choices = (
        f"The kind decides which other settings apply. The built-in kinds are {_links(kinds)}."
    )
    yield entry(f"{key}[].kind", ["text", "required"], choices, anchor="kind")
    yield from describe(_own(model), f"{key}[].", 3)


def _kind(
    key: str, name: str, model: type[BaseModel], shared: list[type[BaseModel]], shared_links: str
) -> Iterator[str]:
    yield f"## `{name}`"
    yield inspect.cleandoc(model.__doc__ or "").partition("\n\n")[0]
    yield f"With `kind: {name}`, the settings of {shared_links} apply, and also the following."
    yield from describe(_own(model, besides=shared), f"{key}[].", 3, f"{name}.")


def _own(model: type[BaseModel], besides: Sequence[type[BaseModel]] = ()) -> list[Setting]:
    """A shared block that the model gives another default is listed without its settings."""
    shared_names = {name for other in besides for name in other.model_fields}
    return [
        replace(setting, block=None) if setting.name in shared_names else setting
        for setting in settings_of(model)
        if setting.name != "kind" and setting.declared_by not in besides
    ]


def _entry(setting: Setting, path: str, scope: str) -> str:
    facts, description = [setting.type_name], setting.description
    if setting.is_required:
        facts.append("required")
    elif len(literal(setting.default)) > _LONGEST_DEFAULT_IN_LINE:
        description += f"\n\n{_default_as_block(setting)}"
    elif setting.default not in (None, "", [], {}):
        facts.append(f"default {literal(setting.default)}")
    below_list = path.removeprefix("sources[].").removeprefix("outputs[].")
    anchor = f"{scope}{below_list}{setting.name}".replace("[]", "").replace(".<name>", "")
    return entry(path + setting.name, facts, description, anchor=anchor)


def _default_as_block(setting: Setting) -> str:
    text = yaml.safe_dump({setting.name: setting.default}, default_flow_style=None, sort_keys=False)
    return f"The default is:\n\n```yaml\n{text}```"


def _links(kinds: Iterable[str]) -> str:
    *others, last = (f"[`{name}`](#{name})" for name in kinds)
    return f"{', '.join(others)} and {last}"
