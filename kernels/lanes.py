"""Tests on sixteen numbers at once. Each gives a mask, with bit k set if the k-th number passes.

They are written as LLVM vectors, which it maps to whatever vector instructions the processor has, or to plain ones.
Only kernels can call them.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16


def _lane_test(lane: Any, test: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], int]:
    """A function of an array of `LANES` numbers of the type `lane`, and of one number that is converted to it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(lane), LANES)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        numbers = builder.load(builder.bitcast(data, vector.as_pointer()), align=lane.bitwidth // 8)
        first = builder.insert_element(vector(ir.Undefined), arguments[1], ir.IntType(32)(0))
        repeated = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        return builder.zext(builder.bitcast(test(builder, numbers, repeated), ir.IntType(LANES)), ir.IntType(64))

    def declare(_context: Any, numbers: Any, other: Any) -> Any:
        fits = isinstance(numbers, types.NestedArray) and numbers.dtype == lane and numbers.shape == (LANES,)
        return (types.int64(numbers, lane), generate) if fits else None

    return intrinsic(declare)


at_most = _lane_test(types.float32, lambda build, numbers, limit: build.fcmp_ordered("<=", numbers, limit))
at_least = _lane_test(types.float32, lambda build, numbers, limit: build.fcmp_ordered(">=", numbers, limit))
with_none_of = _lane_test(
    types.uint32, lambda build, sets, bits: build.icmp_unsigned("==", build.and_(sets, bits), bits.type(None))
)
with_all_of = _lane_test(
    types.uint32, lambda build, sets, bits: build.icmp_unsigned("==", build.and_(sets, bits), bits)
)
