"""Less work for LLVM than Numba gives it, since a first run has to wait for it.

Numba copies each function into all its callers, and optimises and translates it there again. Here a kernel is called
in the machine code that it already has, and only a helper is copied, which in turn is not worked on by itself.
"""

from typing import Any, NamedTuple

import llvmlite.binding as llvm
from numba.core import compiler, typed_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import LoweringPass, register_pass

_ENVIRONMENT = "_ZN08NumbaEnv"  # The variables through which Numba reaches a function's Python objects.
_loaded: set[bytes] = set()


class Linkage(NamedTuple):
    """The machine code of all the kernels that a library `calls`, callees first, and its `own` unless it is copied."""

    calls: tuple[bytes, ...] = ()
    own: tuple[bytes, ...] = ()


def linkage_of(library: Any) -> Linkage:
    return getattr(library, "linkage", Linkage())


def load_callees(linkage: Linkage, codegen: Any) -> None:
    """Before a library from the cache is loaded. It brings them along, since their names differ between compilings."""
    for code in linkage.calls:
        if code not in _loaded:
            codegen._engine._ee.add_object_file(llvm.ObjectFileRef.from_data(code))
            _loaded.add(code)
    _loaded.update(linkage.own)


class _CopiedLibrary(JITCodeLibrary):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        linkages = list(map(linkage_of, self._linking_libraries))
        self.linkage = Linkage(tuple(dict.fromkeys(code for one in linkages for code in (*one.calls, *one.own))))
        self._linking_libraries = [one for one in self._linking_libraries if not linkage_of(one).own]
        super().finalize()


class _CalledLibrary(_CopiedLibrary):
    def finalize(self) -> None:
        super().finalize()
        self.linkage = self.linkage._replace(own=(self._get_compiled_object(),))
        _loaded.update(self.linkage.own)


class _HelperLibrary(_CopiedLibrary):
    """It is optimised only as a part of each kernel."""

    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """The code is set aside for copying, and only the variables that Numba writes to are loaded."""
        self._finalized = True
        self._get_module_for_linking()
        variables = [str(one) for one in self._final_module.global_variables if one.name.startswith(_ENVIRONMENT)]
        self._final_module = llvm.parse_assembly("\n".join([str(self._codegen._create_empty_module("")), *variables]))
        super()._finalize_final_module()


@register_pass(mutates_CFG=False, analysis_only=False)
class _ChooseLibrary(LoweringPass):
    _name = "fuzzyvrp_choose_library"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        """A kernel that a helper calls inherits its wish to be inlined."""
        flags = state.flags
        kind = _HelperLibrary if flags.no_cpython_wrapper else _CopiedLibrary if flags.forceinline else _CalledLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return True


class KernelCompiler(compiler.Compiler):
    """Numba's pipeline, with our libraries."""

    lowering: type = typed_passes.NativeLowering

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        at = [step for step, _ in pipeline.passes].index(typed_passes.NativeLowering)
        pipeline.passes[at : at + 1] = [(_ChooseLibrary, "choose a library"), (self.lowering, "native lowering")]
        pipeline.finalize()
        return [pipeline]
