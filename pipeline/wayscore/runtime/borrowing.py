"""Let a kernel count no references to its arguments, which its caller keeps alive anyway.

numba counts every array of a named tuple each time that the tuple is touched. That is a third of
the code that it generates, most of which it then spends time on removing.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from numba.core import compiler, ir, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.core.types.containers import BaseNamedTuple, BaseTuple


def _borrowed_variables(function: Any, kinds: Any) -> set[str]:
    """Name the variables that only ever hold one argument, or one field of such a variable."""
    steps = [step for block in function.blocks.values() for step in block.find_insts(ir.Assign)]
    assignments = Counter(step.target.name for step in steps)
    borrowed: set[str] = set()
    for step in steps:
        if assignments[step.target.name] > 1:
            continue
        source = step.value
        is_field = isinstance(source, ir.Expr) and source.op == "getattr"
        if is_field and isinstance(kinds[source.value.name], BaseNamedTuple):
            source = source.value
        if isinstance(source, ir.Arg) or (isinstance(source, ir.Var) and source.name in borrowed):
            borrowed.add(step.target.name)
    return borrowed


class _Lower(lowering.Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        is_generator = self.func_ir.func_id.is_generator  # It outlives the call.
        kinds = self.fndesc.typemap
        self._borrowed = set() if is_generator else _borrowed_variables(self.func_ir, kinds)
        self._constant: dict[str, Any] = {}

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Del) and inst.value in self._borrowed:
            return
        is_counting = self.context.enable_nrt
        if isinstance(inst, ir.Assign) and inst.target.name in self._borrowed:
            self.context.enable_nrt = False
        super().lower_inst(inst)
        self.context.enable_nrt = is_counting

    def incref(self, kind: Any, value: Any) -> None:
        for part in self._counted(kind, value):
            super().incref(*part)

    def decref(self, kind: Any, value: Any) -> None:
        for part in self._counted(kind, value):
            super().decref(*part)

    def _counted(self, kind: Any, value: Any) -> Iterator[tuple[Any, Any]]:
        """Yield only the parts that have a count. numba would unpack every other field too."""
        if not self.context.enable_nrt:
            return
        if isinstance(kind, types.Array):
            model = self.context.data_model_manager[kind]
            yield model.get_type("meminfo"), model.get(self.builder, value, "meminfo")
        elif isinstance(kind, BaseTuple):
            for number, member in enumerate(kind):
                yield from self._counted(member, self.builder.extract_value(value, number))
        elif not isinstance(kind, types.Number | types.Boolean):
            yield kind, value

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        """What is borrowed in the first block can be used in all others without a copy."""
        if name in self._borrowed and self._cur_ir_block is self.blocks[self.firstblk]:
            self._constant[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._constant[name] if name in self._constant else super().loadvar(name)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "wayscore_lowering"
    lowering_class = _Lower


class BorrowingCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, words)
            for step, words in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
