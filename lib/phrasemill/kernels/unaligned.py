"""Reads and writes eight bytes at any offset of a byte array, as one little-endian integer.

A loop over single bytes ends in a mispredicted branch, which costs more than the bytes do. Nothing
here checks bounds, so an array needs `PADDING` spare bytes after its content.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

PADDING = 16

_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic
_WORD = ir.IntType(64)


def padded(*parts: np.ndarray) -> np.ndarray:
    """Concatenate byte arrays, and add the padding."""
    return np.concatenate([*parts, np.zeros(PADDING, np.uint8)])


def _address(context: Any, builder: Any, array: Any, arguments: Any) -> Any:
    first = context.make_array(array)(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(first, [arguments[1]]), _WORD.as_pointer())


@_intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, arguments), align=1)

    return types.uint64(array, types.int64), generate


@_intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, arguments), align=1)

    return types.none(array, types.int64, types.uint64), generate


@_intrinsic
def load_prefix(typing: Any, array: Any, offset: Any, length: Any) -> Any:
    """Read `length` bytes, at most eight, and zeros after them. Results sort as the bytes do."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.bswap(builder.load(_address(context, builder, array, arguments), align=1))
        size = arguments[2]
        size = builder.select(builder.icmp_signed("<", size, _WORD(0)), _WORD(0), size)
        mask = builder.not_(builder.lshr(_WORD(-1), builder.mul(size, _WORD(8))))
        whole = builder.icmp_signed(">=", size, _WORD(8))
        return builder.select(whole, value, builder.and_(value, mask))

    return types.uint64(array, types.int64, types.int64), generate
