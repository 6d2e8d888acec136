"""Decorators for the look-up and search kernels.

These kernels allocate nothing: their callers pass in every buffer. They can therefore run without
numba's reference counting, which would touch each array of a named tuple on every call and cost
more than the search itself.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

from phrasemill.kernels.jit import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may not create arrays."""
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))


def inlined(function: Function) -> Function:
    """Compile a function into the kernels that call it. It may not create arrays."""
    decorate = register_jitable(error_model="numpy", forceinline=True, _nrt=False)
    return cast(Function, decorate(function))
