"""A leaner way to compile, for kernels that spend their time in loops of a few rounds.

Such loops lose by being unrolled, since the extra branches are mispredicted, and by the test of each index for a
negative value. So here LLVM optimises for size, and **an index that is worked out at run time must not be negative**.
"""

from typing import Any

from numba import types
from numba.core import ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

from .libraries import KernelCompiler


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) and not isinstance(index, types.Literal) else index


class _LeanLower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        calls = self.fndesc.calltypes
        for call, signature in list(calls.items()):
            is_indexing = isinstance(call, ir.SetItem) or getattr(call, "op", "") == "getitem"
            if is_indexing and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del calls[call]  # The map refuses to overwrite.
                calls[call] = signature.replace(args=(array, _unsigned(index), *value))


@register_pass(mutates_CFG=True, analysis_only=False)
class _LeanLowering(typed_passes.NativeLowering):
    _name = "fuzzyvrp_lean_lowering"
    lowering_class = _LeanLower


class LeanCompiler(KernelCompiler):
    lowering = _LeanLowering
