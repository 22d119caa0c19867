"""interface.txt lists what programs may rely on. After a release, lines are only ever added."""

import dataclasses
import inspect
import tempfile
from pathlib import Path

import typer

import wayscore
from tests.support.serving import serving
from tests.support.towns import Town
from wayscore import plugins
from wayscore.cli import app

PROMISED = Path(__file__).with_name("interface.txt")
PLUGIN_MEMBERS = {
    "Archive": "keep commit entries read",
    "Client": "ask",
    "Gathered": "located accounts notes",
    "Gathering": "as_of offline archive reject_far_from_streets streets lines plane",
    "Layout": "required optional usual notes",
    "Reader": "refresh gather",
    "RecordReader": "fetch read locate",
    "Refreshing": "archive watermark offline",
    "ScoringInputs": "mode as_of zone streets length_m footfall lighting evidence_of evidence_near "
    "sum_near cite plane lines road near age_days years_covered features_of tell once",
    "Source": "name kind path url timezone factor_settings",
    "TableReader": "layout interpret choose_layout reach_m",
    "TableSource": "columns api since page_size options",
}


def parameters(name, function):
    yield f"{name}()"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}() keywords {parameter.name}"
        elif parameter.name != "self":
            how = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {position}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}() {how} {parameter.name}{default}"


def plugin_names():
    """Of a class, only the members that the manual's pages on plug-ins name are promised."""
    for name in plugins.__all__:
        thing, own = getattr(plugins, name), f"wayscore.plugins.{name}"
        is_called = inspect.isfunction(thing) or name in (
            "Adjustment",
            "ConfidenceHint",
            "Connector",
            "Factor",
            "Kind",
            "Override",
        )
        yield from parameters(own, thing) if is_called else [own]
        for member in PLUGIN_MEMBERS.get(name, "").split():
            fields = getattr(thing, "__dataclass_fields__", getattr(thing, "model_fields", {}))
            if member in fields or hasattr(thing, member):
                yield f"{own}.{member}"


def python_names():
    yield from plugin_names()
    for name in wayscore.__all__:
        thing = getattr(wayscore, name)
        if inspect.isfunction(thing):
            yield from parameters(f"wayscore.{name}", thing)
            continue
        yield f"wayscore.{name}"
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = {field.name: None for field in fields}
        for member, value in (
            members | dict(vars(thing)) if inspect.isclass(thing) else {}
        ).items():
            if not member.startswith("_"):
                own = f"wayscore.{name}.{member}"
                yield from parameters(own, value) if inspect.isfunction(value) else [own]


def flags(name, command):
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    yield from (f"{name} argument {number}" for number in range(len(arguments)))
    for option in (one for one in command.params if one not in arguments):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"{name} {flag}" + " (required)" * option.required
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def routes(openapi):
    for path, methods in openapi["paths"].items():
        yield f"GET {path}"
        for parameter in methods["get"].get("parameters", ()):
            if parameter["in"] == "query":
                yield f"GET {path} {parameter['name']}" + " (required)" * parameter["required"]


def found_in(town):
    town.run()
    with serving(town.store) as server:
        openapi = server.get("/openapi.json").json()
    return {*python_names(), *flags("wayscore", typer.main.get_command(app)), *routes(openapi)}


def promised():
    return set(PROMISED.read_text().splitlines())


def test_the_public_interface_is_the_one_that_is_promised(town):
    found = found_in(town)
    assert not promised() - found, "programs rely on these"
    assert not found - promised(), "if they are public: python -m tests.promises.test_interface"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        added = found_in(Town(Path(temporary))) - promised()
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised() | added)))
    print(*sorted(added), f"{len(added)} lines added", sep="\n")
