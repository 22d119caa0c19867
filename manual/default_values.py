"""A griffe extension, by which a signature shows `overhead=20.0` and not a constant's name."""

import inspect
from typing import Any

import griffe

import wayscore


class DefaultValues(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        for name in wayscore.__all__:
            thing = getattr(wayscore, name)
            if inspect.isfunction(thing):
                _fill_in(pkg[name], thing)
            elif inspect.isclass(thing):
                for method_name, method in inspect.getmembers(thing, inspect.isfunction):
                    if not method_name.startswith("_"):
                        _fill_in(pkg[name][method_name], method)


def _fill_in(described: griffe.Function, function: Any) -> None:
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is not parameter.empty:
            described.parameters[name].default = repr(parameter.default)
