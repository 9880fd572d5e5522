"""Arithmetic on sixteen numbers at once, for kernels only.

A vector is a value like a number. `+`, `-`, `*`, `<`, `<=` and `>=` work lane by lane on floats, `==` on integers, and
`&` on those and on truth values. A plain number is converted to the type of the lanes, and counts for each of them.
LLVM uses whatever vector instructions the processor has, or plain ones. Nothing checks bounds, so an array must reach
`LANES` entries beyond any start.

Only generic LLVM instructions are used, so any little-endian processor will do, ARM as well as x86. The operators are
typed through `numba.core.typing.templates`, which Numba does not document; the rest is its low-level extension API.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, models, register_model

LANES = 16

_INDEX, _LONG = ir.IntType(32), ir.IntType(64)
_LANE_NUMBERS = ir.VectorType(_INDEX, LANES)


class _VectorType(types.Type):
    def __init__(self, lane: Any) -> None:
        self.lane = lane
        super().__init__(f"vector of {lane}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.lane).get_value_type(), LANES))


_TRUTHS = _VectorType(types.boolean)


def _common_type(*operands: Any) -> _VectorType:
    """That of the widest vector. A plain number adapts to it."""
    vectors = [one for one in operands if isinstance(one, _VectorType)]
    return max(vectors, key=lambda vector: getattr(vector.lane, "bitwidth", 1))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: _VectorType) -> Any:
    vector = context.get_value_type(wanted)
    if given == wanted:
        return value
    if isinstance(given, _VectorType):
        return (builder.fpext if wanted.lane.bitwidth > given.lane.bitwidth else builder.fptrunc)(value, vector)
    first = builder.insert_element(vector(ir.Undefined), context.cast(builder, value, given, wanted.lane), _INDEX(0))
    return builder.shuffle_vector(first, first, _LANE_NUMBERS(None))


def _define(symbol: Any, instruction: Callable[[Any, Any, Any], Any], compares: bool = False) -> None:
    """Give an operator its meaning where either side is a vector."""

    @templates.infer_global(symbol)
    class Typing(templates.AbstractTemplate):
        def generic(self, operands: Any, _keywords: Any) -> Any:
            if not any(isinstance(operand, _VectorType) for operand in operands):
                return None
            return (_TRUTHS if compares else _common_type(*operands))(*operands)

    @lower_builtin(symbol, _VectorType, types.Any)
    @lower_builtin(symbol, types.Number, _VectorType)
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common_type(*signature.args)
        operands = zip(values, signature.args, strict=True)
        return instruction(builder, *(_as_vector(context, builder, *operand, common) for operand in operands))


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.eq, lambda builder, left, right: builder.icmp_unsigned("==", left, right), compares=True)
_define(operator.lt, lambda builder, left, right: builder.fcmp_ordered("<", left, right), compares=True)
_define(operator.le, lambda builder, left, right: builder.fcmp_ordered("<=", left, right), compares=True)
_define(operator.ge, lambda builder, left, right: builder.fcmp_ordered(">=", left, right), compares=True)


def _entry(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """A pointer into a contiguous array."""
    assert array_type.layout == "C"
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index], inbounds=True)


@intrinsic
def load(_context: Any, array: Any, _start: Any) -> Any:
    """`array[start : start + LANES]`."""
    result = _VectorType(array.dtype)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        pointer = builder.bitcast(_entry(context, builder, array, *values), context.get_value_type(result).as_pointer())
        return builder.load(pointer, align=array.dtype.bitwidth // 8)

    return result(array, types.int64), generate


@intrinsic
def store(_context: Any, array: Any, _start: Any, vector: Any) -> Any:
    """`array[start : start + LANES] = vector`."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes = _as_vector(context, builder, values[2], vector, _VectorType(array.dtype))
        pointer = builder.bitcast(_entry(context, builder, array, *values[:2]), lanes.type.as_pointer())
        builder.store(lanes, pointer, align=array.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.none(array, types.int64, vector), generate


@intrinsic
def look_up(_context: Any, table: Any, indices: Any, _start: Any) -> Any:
    """`table[indices[start : start + LANES]]`, for unsigned indices. Plain loads beat the instruction that gathers."""
    result = _VectorType(table.dtype)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        first = _entry(context, builder, indices, *values[1:])
        found = context.get_value_type(result)(ir.Undefined)
        for lane in range(LANES):
            index = builder.zext(builder.load(builder.gep(first, [_LONG(lane)])), _LONG)
            entry = builder.load(_entry(context, builder, table, values[0], index))
            found = builder.insert_element(found, entry, _INDEX(lane))
        return found

    return result(table, indices, types.int64), generate


def _rotated(builder: Any, vector: Any, steps: int) -> Any:
    return builder.shuffle_vector(vector, vector, _LANE_NUMBERS([(lane + steps) % LANES for lane in range(LANES)]))


@intrinsic
def rotated(_context: Any, vector: Any) -> Any:
    """Each lane takes the number of the next one, and the last that of the first."""
    return vector(vector), lambda _context, builder, _signature, values: _rotated(builder, values[0], 1)


@intrinsic
def single(_context: Any, vector: Any) -> Any:
    """Rounded to single precision, in which the lanes fill half as many registers."""
    result = _VectorType(types.float32)
    return result(vector), lambda context, builder, _, values: _as_vector(context, builder, values[0], vector, result)


@intrinsic
def where(_context: Any, truths: Any, if_true: Any, if_false: Any) -> Any:
    """As NumPy's. Between two plain numbers it gives doubles."""
    are_plain = not isinstance(if_true, _VectorType) and not isinstance(if_false, _VectorType)
    result = _VectorType(types.float64) if are_plain else _common_type(if_true, if_false)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_as_vector(context, builder, *choice, result) for choice in choices))

    return result(truths, if_true, if_false), generate


@intrinsic
def least(_context: Any, vector: Any) -> Any:
    """The smallest of the floats, none of which may be NaN."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes = values[0]
        steps = LANES // 2
        while steps:
            other = _rotated(builder, lanes, steps)
            lanes = builder.select(builder.fcmp_ordered("<", lanes, other), lanes, other)
            steps = steps // 2
        return builder.extract_element(lanes, _INDEX(0))

    return vector.lane(vector), generate


@intrinsic
def first_lanes(_context: Any, _count: Any) -> Any:
    """True in so many lanes."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        count = _as_vector(context, builder, values[0], types.int32, _VectorType(types.int32))
        return builder.icmp_signed("<", _LANE_NUMBERS(list(range(LANES))), count)

    return _TRUTHS(types.int32), generate


def _bits(builder: Any, truths: Any) -> Any:
    """Lane 0 becomes the lowest bit only on a little-endian processor."""
    return builder.bitcast(truths, ir.IntType(LANES))


@intrinsic
def first_true(_context: Any, truths: Any) -> Any:
    """The number of that lane, or `LANES` if there is none."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.zext(builder.cttz(_bits(builder, values[0]), cgutils.false_bit), _LONG)

    return types.int64(truths), generate


@intrinsic
def bits_of(_context: Any, truths: Any) -> Any:
    """An integer with bit k set if lane k is true."""
    return types.int64(truths), lambda _context, builder, _, values: builder.zext(_bits(builder, values[0]), _LONG)
