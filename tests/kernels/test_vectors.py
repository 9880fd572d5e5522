"""The vector operations, and lean compiling, against NumPy."""

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

from fuzzyvrp.kernels.lean import LeanCompiler
from fuzzyvrp.kernels.vectors import (
    LANES,
    bits_of,
    first_lanes,
    first_true,
    least,
    load,
    look_up,
    rotated,
    single,
    store,
    where,
)


@numba.njit(pipeline_class=LeanCompiler, _nrt=False)
def everything(table, indices, doubles, start, count, result):
    found = look_up(table, indices, start)
    mixed = 2 * rotated(found) + load(doubles, start) - 0.5
    passes = first_lanes(count) & (found <= single(mixed)) & (mixed >= 0) & (found < 0.9)
    store(result, 1, where(passes, mixed, -1))
    return least(found), first_true(passes), bits_of(load(indices, start) & 3 == 1), doubles[start], doubles[-1]


@pytest.mark.parametrize("seed", range(20))
def test_they_equal_numpy(seed):
    rng, result = np.random.default_rng(seed), np.zeros(LANES + 2)
    table, indices, doubles = rng.random(9, np.float32), rng.integers(9, size=40, dtype=np.uint32), rng.normal(size=40)
    start, count = seed, seed % (LANES + 1)
    numbers = everything(table, indices, doubles, start, count, result)

    lanes = slice(start, start + LANES)
    found = table[indices[lanes]]
    mixed = 2 * np.roll(found, -1) + doubles[lanes] - 0.5
    passes = (np.arange(LANES) < count) & (found <= mixed.astype(np.float32)) & (mixed >= 0) & (found < 0.9)
    bits = sum(1 << lane for lane, index in enumerate(indices[lanes]) if index % 4 == 1)
    assert result.tolist() == [0, *np.where(passes, mixed, -1), 0]
    assert numbers == (found.min(), [*passes, True].index(True), bits, doubles[start], doubles[-1])


def test_a_lean_kernel_is_optimised_for_size():
    test_they_equal_numpy(0)
    assert "optsize" in everything.inspect_llvm(everything.signatures[0])


@pytest.mark.parametrize("triple", ["aarch64-unknown-linux-gnu", "arm64-apple-darwin"])
def test_they_translate_to_arm(triple):
    test_they_equal_numpy(0)
    source = everything.inspect_llvm(everything.signatures[0])
    assert "llvm.x86" not in source
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine()
    module = llvm.parse_assembly(source)
    module.triple = triple
    module.data_layout = str(machine.target_data)
    assert "fcm" in machine.emit_assembly(module)  # NEON's comparison of floats, lane by lane.
