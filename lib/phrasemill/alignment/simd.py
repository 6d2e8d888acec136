"""A SIMD vector of sixteen float32 numbers, as a type for numba kernels.

A sentence is a few dozen words long. On loops that short, LLVM's automatic vectoriser spends its
time in remainder loops, or needs `fastmath`, whose sums depend on the processor. With this type the
kernels fix the order of every operation, so they give the same bits on any instruction set. `+`,
`-` and `*` work lane by lane. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from phrasemill.kernels.compiled import inlined

LANES = 16
_MACHINE_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_LANE_NUMBERS = ir.VectorType(ir.IntType(32), LANES)
_FLOATS = types.float32[::1]
# Callers leave out an intrinsic's first argument, which numba's own annotations do not say.
typed_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _MACHINE_VECTOR)


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    @type_callable(symbol)
    def result_type(context: Any) -> Any:
        return lambda left, right: _VECTOR if left == right == _VECTOR else None

    @lower_builtin(symbol, _VectorType, _VectorType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _address(context: Any, builder: Any, array: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(_FLOATS)(context, builder, array).data, [start])
    return builder.bitcast(first, _MACHINE_VECTOR.as_pointer())


@typed_intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Load the vector `array[start : start + LANES]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=4)

    return _VECTOR(_FLOATS, types.int64), generate


@typed_intrinsic
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """Store a vector in `array[start : start + LANES]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=4)

    return types.none(_FLOATS, types.int64, _VECTOR), generate


@typed_intrinsic
def splat(typing: Any, number: Any) -> Any:
    """Return a vector with one number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_MACHINE_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _LANE_NUMBERS(None))

    return _VECTOR(types.float32), generate


@typed_intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    """Return the maximum of two vectors, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _VECTOR(_VECTOR, _VECTOR), generate


@typed_intrinsic
def lane_sum(typing: Any, vector: Any) -> Any:
    """Sum the lanes in a fixed order, by adding the two halves until one number is left."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, half = arguments[0], LANES // 2
        while half:
            partners = _LANE_NUMBERS([lane ^ half for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
            half //= 2
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(_VECTOR), generate


@inlined
def padded(length: int) -> int:
    """Round up to a multiple of `LANES`."""
    return (length + LANES - 1) // LANES * LANES
