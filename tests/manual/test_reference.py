"""The generated reference leaves nothing out, and says types in a user's words."""

import logging
import re
from pathlib import Path
from typing import Annotated, Literal

import pytest
import yaml
from pydantic import Field

import wayscore
from manual import hook, settings
from manual.fields import models_in, settings_of
from wayscore import plugins
from wayscore.config.base import LocalPath, OneOrMany, Section
from wayscore.config.city import City
from wayscore.config.registry import built_in_kinds

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "docs/reference"
PROMISED = (ROOT / "tests/promises/interface.txt").read_text().splitlines()


def expanded(page):
    return hook.on_page_markdown((REFERENCE / page).read_text())


def sections(page):
    parts = re.split(r"^## `?(.+?)`?$", expanded(page), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def paths_below(model, path=""):
    for name, field in model.model_fields.items():
        yield path + name
        for inner in models_in(field.annotation):
            yield from paths_below(inner, f"{path}{name}.")


def paths_in(text):
    plain = text.replace("[]", "").replace(".<name>", "")
    return set(re.findall(r"^(?:#+ )?`([\w.]+)`", plain, re.MULTILINE))


def test_everything_is_described(caplog):
    with caplog.at_level(logging.WARNING, "mkdocs"):
        for generate in hook.GENERATORS.values():
            assert list(generate())
    assert caplog.messages == []


def test_every_setting_stands_under_its_path():
    pages = "\n".join(expanded(page) for page in (REFERENCE / "settings").glob("*.md"))
    assert set(paths_below(City)) - paths_in(pages) == set()


def test_a_kind_lists_its_own_settings_and_shares_the_rest():
    by_heading = sections("settings/sources.md")
    shared = paths_in(by_heading["Every source"] + by_heading["Sources that are tables"])
    for name, kind in built_in_kinds().items():
        own = paths_in(by_heading[name])
        assert set(paths_below(kind.settings, "sources.")) - shared - own == set(), name
        assert "sources.path" not in own


def test_a_kind_shows_its_own_default_for_a_shared_block():
    lamps = sections("settings/sources.md")["lamps"]
    assert 'default `{"updates": false}`' in lamps
    assert "sources.expect.updates" not in paths_in(lamps)


def test_every_command_and_flag_is_listed():
    by_heading = sections("commands.md")
    commands = [line for line in PROMISED if re.match(r"wayscore( |$)", line)]
    missing = []
    for line in commands:
        name, flag = re.fullmatch(r"(.+?)(?: (-\S+).*| argument \d)?", line).groups()
        terms = " ".join(re.findall(r"^`(.+?)`", by_heading[name], re.MULTILINE))
        if flag and flag not in re.split("[, ]", terms):
            missing.append(line)
    # These two always print JSON. They accept the flag, but hide it from their help too.
    assert missing == ["wayscore locate --json", "wayscore scenes --json"]


def test_every_request_and_parameter_is_listed():
    by_heading = sections("http.md")
    by_heading["GET /route.gpx"] += by_heading["GET /route"]
    for _, path, *parameter in (line.split() for line in PROMISED if line.startswith("GET ")):
        assert set(parameter[:1]) <= paths_in(by_heading[f"GET {path}"])


def directives(page):
    found = re.findall(r"^::: (\S+)\n((?: +.+\n)*)", (REFERENCE / page).read_text(), re.MULTILINE)
    return {name: (yaml.safe_load(block) or {}).get("options", {}) for name, block in found}


def test_the_python_pages_have_exactly_the_public_names():
    assert set(directives("python.md")) == {f"wayscore.{name}" for name in wayscore.__all__}
    in_prose = {"LocalPath"}
    names = {f"wayscore.plugins.{name}" for name in set(plugins.__all__) - in_prose}
    assert set(directives("python-plugins.md")) == names


def test_the_page_for_plug_ins_has_exactly_the_promised_members():
    page, by_name = (REFERENCE / "python-plugins.md").read_text(), directives("python-plugins.md")
    promised = {line for line in PROMISED if re.fullmatch(r"wayscore\.plugins\.\w+\.\w+", line)}
    listed = {
        f"{name}.{member}"
        for name, options in by_name.items()
        for member in options.get("members") or ()
    }
    assert listed <= promised
    for name, _, member in (line.rpartition(".") for line in promised - listed):
        docstring = getattr(plugins, name.rpartition(".")[2]).__doc__
        has_all_members = "members" not in by_name[name]
        assert has_all_members or f"  {member}: " in docstring or f"`{member}`" in page, member


class Lamp(Section):
    height_m: float = Field(default=6, gt=0, le=30)
    """How high it stands."""


class Street(Section):
    survey: LocalPath
    """Where the survey is.

    It may be a folder.
    """
    sides: Annotated[tuple[Literal["left", "right"], ...], OneOrMany] = ("left",)
    """The sides that are lit."""
    lamps: tuple[Lamp, ...] = ()
    """The street's lamps."""


class Undocumented(Section):
    width_m: int | None = None


@pytest.mark.parametrize(
    "expected",
    [
        '`street.survey`{ #street.survey } <span class="facts">path · required</span>\n'
        ":   Where the survey is.\n\n    It may be a folder.",
        'one value or a list of any of `left`, `right` · default `["left"]`',
        "## `street.lamps`\nThe street's lamps.\n`street.lamps[].height_m`",
        "number above 0 and at most 30 · default `6`</span>\n:   How high it stands.",
    ],
)
def test_a_setting_has_its_type_its_limits_its_default_and_its_docstring(expected):
    assert expected in "\n".join(settings.describe(settings_of(Street), "street.", 2))


def test_a_field_without_a_docstring_gives_a_warning_that_mkdocs_counts(caplog):
    list(settings.describe(settings_of(Undocumented), "", 2))
    (record,) = caplog.records
    assert (record.name.split(".")[0], record.levelname) == ("mkdocs", "WARNING")
    assert record.message == "The setting Undocumented.width_m has no docstring."
