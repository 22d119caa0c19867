"""The two forms that `compiler` keeps LLVM code in. Both extend a private class of numba."""

from typing import Any

from numba.core import codegen

_MANGLED = "_ZN"  # begins the name of every function that numba has translated
_ENVIRONMENT = "_ZN08NumbaEnv"


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Leave it to the passes over the whole, which include these."""
        module.data_layout = self._codegen._data_layout


class Translation(_Library):
    """The code of one function, not yet optimised or linked to what it calls.

    numba shares its own functions, such as `np.zeros`, with the user's code. When that asks for
    one, it is completed in the usual way.
    """

    is_complete = False

    def finalize(self) -> None:
        """Make only the variable in which numba will note the function's environment."""
        variables = self._final_module.global_variables
        text = "\n".join(str(one) for one in variables if one.name.startswith(_ENVIRONMENT))
        self._codegen._add_module(codegen.ll.parse_assembly(text))
        self._codegen._engine.finalize_object()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> Any:
        self._ensure_finalized()
        if all(function.name != name for function in self.get_defined_functions()):
            return 0
        self._complete()
        return super().get_pointer_to_function(name)

    def own_module(self) -> Any:
        return super()._get_module_for_linking()

    def _get_module_for_linking(self) -> Any:
        self._complete()
        return super()._get_module_for_linking()

    def _complete(self) -> None:
        if not self.is_complete:
            self.is_complete, self._finalized, self._shared_module = True, False, None
            super().finalize()


class Executable(_Library):
    """The wrapper that Python calls, whose name it has, and a private copy of all behind it."""

    def add_ir_module(self, module: Any) -> None:
        # The wrapper is often the longest function, and does little but call Python's C interface.
        wrapper = module.get_global(self.name)
        wrapper.attributes.add("noinline")
        wrapper.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        # Only what is already called gets linked, so each must come before its callees.
        for library in reversed(_callees_first(self, {})):
            self._reload_init.update(library._reload_init)
            is_own = isinstance(library, Translation)
            module = library.own_module() if is_own else library._get_module_for_linking()
            self._final_module.link_in(module, preserve=True)
        for function in self.get_defined_functions():
            if function.name.startswith(_MANGLED) and function.name != self.name:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
        self._final_module.verify()
        self._finalize_final_module()


def _callees_first(caller: Any, found: dict[Any, None]) -> dict[Any, None]:
    for library in caller._linking_libraries:
        if library not in found:
            _callees_first(library, found)
            found[library] = None
    return found
