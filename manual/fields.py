"""Read the fields of a config model: their types, their defaults and their docstrings."""

import ast
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from textwrap import dedent
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema, to_jsonable_python

from manual.entries import required_text
from manual.type_names import NOUN, type_name, without_null
from wayscore.config import base

# A schema calls each of these "string" or "array". Its validator tells which it is.
_NOUNS_BY_VALIDATOR = {
    get_args(base.LocalPath)[-1].func: "path",
    get_args(base.Location)[-1].func: "path or URL",
    get_args(base.Url)[-1].func: "URL",
    get_args(base.Name)[-1].func: "name",
    base.OneOrMany.func: "one value or a list",
}


@dataclass(frozen=True)
class Setting:
    name: str
    declared_by: type[BaseModel]
    type_name: str
    is_required: bool
    default: Any  # as plain JSON
    block: type[BaseModel] | None  # the model of the settings that are written below it
    path_to_block: str  # "" for one block, "[]" for a list of them, ".<name>" for a mapping

    @property
    def description(self) -> str:
        missing = f"The setting {self.declared_by.__name__}.{self.name} has no docstring."
        return required_text(_docstrings(self.declared_by).get(self.name), missing)


def settings_of(model: type[BaseModel]) -> Iterator[Setting]:
    schema = model.model_json_schema(schema_generator=_SchemaWithNouns)

    def name_reference(name: str) -> str:
        target = schema["$defs"][name]
        return "block of settings" if "properties" in target else type_name(target, name_reference)

    for name, field in model.model_fields.items():
        own = without_null(schema["properties"][name])
        block = next(models_in(field.annotation), None)
        yield Setting(
            name=name,
            declared_by=next(c for c in model.__mro__ if name in inspect.get_annotations(c)),
            type_name=type_name(own, name_reference),
            is_required=field.is_required(),
            default=None if field.is_required() else _as_json(field.default),
            block=block,
            path_to_block={"array": "[]", "object": ".<name>"}.get(own.get("type", ""), ""),
        )


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)


def _as_json(default: Any) -> Any:
    """Of a block, only what differs from the defaults of its own settings is kept."""
    if isinstance(default, BaseModel):
        return default.model_dump(mode="json", exclude_defaults=True)
    return to_jsonable_python(default)


@cache
def _docstrings(model: type[BaseModel]) -> dict[str, str]:
    """Pydantic can read these too, but would do so at every start of the program."""
    (definition,) = ast.parse(dedent(inspect.getsource(model))).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for pair in pairwise(definition.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found


class _SchemaWithNouns(GenerateJsonSchema):
    def function_after_schema(
        self, schema: core_schema.AfterValidatorFunctionSchema
    ) -> JsonSchemaValue:
        return super().function_after_schema(schema) | _noun(schema["function"]["function"])

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        return super().function_before_schema(schema) | _noun(schema["function"]["function"])


def _noun(validator: Any) -> dict[str, str]:
    return {NOUN: noun} if (noun := _NOUNS_BY_VALIDATOR.get(validator)) else {}
