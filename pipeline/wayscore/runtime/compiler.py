"""Make numba optimise a kernel and all that it calls in one go.

Left to itself, numba gives every helper two wrappers and machine code of its own, for each constant
that it is called with, and then optimises it again inside each caller. Here a function is at first
only translated to LLVM's language. The rest is done for the kernels that Python calls.

This rests on private parts of numba, so pyproject.toml allows only the releases that were tested.
"""

import gc
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from numba.core import registry, types
from numba.core.compiler import Flags
from numba.core.environment import Environment
from numba.core.types.misc import unliteral

from wayscore.runtime.borrowing import BorrowingCompiler
from wayscore.runtime.code_libraries import Executable, Translation

_SCALAR = types.Number, types.Boolean
_DEFAULT_FLAGS = Flags().values()

_signatures: dict[Any, Any] = {}


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    """A function as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        named = {name: unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(unliteral, args)), named)


class Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    """A function as Python sees it. The arguments are those of numba's own class."""

    def __init__(self, py_func: Any, local_types: Any, options: dict[str, Any]) -> None:
        super().__init__(py_func, local_types, options)
        no_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        self._callee = _Callee(py_func, local_types, options | no_wrappers, BorrowingCompiler)
        self._compiler.compile = self._make_executable

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def _make_executable(self, args: Any, _return_type: Any) -> Any:
        """numba holds its compiler's lock, so nobody else meets what is replaced here."""
        resolve = _remembering(self.typingctx.resolve_function_type)
        with (
            _no_garbage_collection(),
            _replaced(self.targetctx.codegen(), "_library_class", Translation),
            _replaced(self.typingctx, "resolve_function_type", resolve),
            _replaced(Flags, "values", _flag_values),
        ):
            self._callee.compile(args)
            return _link(self._callee.overloads[tuple(args)])


def _link(translated: Any) -> Any:
    context, function = translated.target_context, copy(translated.fndesc)
    # The wrapper keeps Python objects in its environment. A caller that is already on disk holds
    # the function's own without them, and whichever of one name is loaded first serves for all.
    function.env_name += ".wrapper"
    environment = Environment.from_fndesc(function)
    library = Executable(context.codegen(), function.llvm_cpython_wrapper_name)
    library.enable_object_caching()
    library.add_linking_library(translated.library)
    with context.push_code_library(library):
        context.create_cpython_wrapper(
            library, function, environment, translated.call_helper, release_gil=True
        )
    return translated._replace(
        library=library,
        fndesc=function,
        environment=environment,
        entry_point=context.get_executable(library, function, environment),
        metadata={"timers": {}},
    )


def _flag_values(flags: Any) -> dict[str, Any]:
    """What `Flags.values` returns, without a call for each. numba compares flags all the time."""
    return {**_DEFAULT_FLAGS, **flags._values}


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """For each `a + b`, numba tries every meaning that `+` has, and does so several times."""

    def resolve_once(function: Any, args: Any, kws: Any) -> Any:
        if kws or not _is_plain(getattr(function, "typing_key", None), args):
            return resolve(function, args, kws)
        if (key := (function, *args)) not in _signatures:
            _signatures[key] = resolve(function, args, kws)
        return _signatures[key]

    return resolve_once


def _is_plain(operation: Any, args: Any) -> bool:
    """Tell whether a call means the same in every kernel, whether that counts references or not."""
    if any(operation is one for one in (operator.getitem, operator.setitem, len)):
        return isinstance(args[0], types.Array) and all(isinstance(a, _SCALAR) for a in args[1:])
    is_builtin = getattr(operation, "__module__", None) in ("_operator", "builtins")
    return is_builtin and all(isinstance(arg, _SCALAR) for arg in args)


@contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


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
