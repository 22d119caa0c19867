"""Make numba optimise a kernel and all that it calls in one go.

Left to itself, numba gives every helper two wrappers and machine code of its own, for each constant
that it is called with, and then optimises it again inside each caller. Here a function is at first
only translated to LLVM's language. The rest is done for the kernels that Python calls.

This rests on private parts of numba, so pyproject.toml allows only the releases that were tested.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from numba.core import codegen, compiler, registry, types
from numba.core.environment import Environment

_MANGLED = "_ZN"  # begins the name of every function that numba has translated


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Leave it to the passes over the whole, which include these."""
        module.data_layout = self._codegen._data_layout


class _Translation(_Library):
    """The code of one function, not yet optimised or linked to what it calls."""

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module

    def parts(self) -> list[Any]:
        """Return it and all that it needs. numba's own come last: only what is used is linked."""
        parts = [self]
        for part in parts:  # It grows on the way.
            if isinstance(part, _Translation):
                parts += [new for new in dict.fromkeys(part._linking_libraries) if new not in parts]
        return sorted(parts, key=lambda part: not isinstance(part, _Translation))


class _Executable(_Library):
    """The wrapper that Python calls, whose name it has, and a private copy of all behind it."""

    def add_ir_module(self, module: Any) -> None:
        # The wrapper is often the longest function, and does little but call Python's C interface.
        wrapper = module.get_global(self.name)
        wrapper.attributes.add("noinline")
        wrapper.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            is_translated = function.name.startswith(_MANGLED) and not function.is_declaration
            if is_translated and function.name != self.name:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Translator(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state, flags = self.state, self.state.flags
        state.library = _Translation(state.targetctx.codegen(), state.func_id.func_qualname)
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        return super().define_pipelines()


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    """A function as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        named = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), named)

    def add_overload(self, result: Any) -> None:
        # Callers look a function up by its entry point, for which any unique object will do.
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.fndesc)
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])


class Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    """A function as Python sees it. The arguments are those of numba's own class."""

    def __init__(self, py_func: Any, local_types: Any, options: dict[str, Any]) -> None:
        super().__init__(py_func, local_types, options)
        self._callee = _Callee(py_func, local_types, options, _Translator)
        self._compiler.compile = self._make_executable

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def _make_executable(self, args: Any, _return_type: Any) -> Any:
        with _no_garbage_collection():
            self._callee.compile(args)
            return _link(self._callee.overloads[tuple(args)])


def _link(translated: Any) -> Any:
    context, function = translated.target_context, copy(translated.fndesc)
    # The wrapper keeps Python objects in its environment. A caller that is already on disk holds
    # the function's own without them, and whichever of one name is loaded first serves for all.
    function.env_name += ".wrapper"
    environment = Environment.from_fndesc(function)
    library = _Executable(context.codegen(), function.llvm_cpython_wrapper_name)
    library.enable_object_caching()
    for part in translated.library.parts():
        library.add_linking_library(part)
    with context.push_code_library(library):
        context.create_cpython_wrapper(
            library, function, environment, translated.call_helper, release_gil=True
        )
    linked = translated._replace(
        library=library,
        fndesc=function,
        environment=environment,
        entry_point=context.get_executable(library, function, environment),
        metadata={"timers": {}},
    )
    for used in linked._find_referenced_environments():
        library.codegen.set_env(used.env_name, used)
    return linked


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
