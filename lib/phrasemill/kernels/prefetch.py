"""Software prefetching, for kernels that know which entry of a large array they will read next."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

PREFETCH_DISTANCE = 8
"""How many loop iterations to prefetch ahead. They take about as long as one memory read."""

_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic
_READ, _ALL_CACHES, _DATA = (ir.IntType(32)(number) for number in (0, 3, 1))


@_intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading an entry of a contiguous array. An index out of bounds is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(first, [arguments[1]]), ir.IntType(8).as_pointer())
        operands = [address, _READ, _ALL_CACHES, _DATA]
        function_type = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type)
        builder.call(hint, operands)

    return types.none(array, types.int64), generate
