"""Converts the argument types of a kernel to and from JSON, whatever the version of numba."""

import importlib
from typing import Any

import numpy as np
from numba import types
from numba.np import numpy_support


def to_json(kind: Any) -> Any:
    """A scalar is its name, and an array is like `"int32 2 C"`. Other types give None."""
    if isinstance(kind, types.Array):
        shape = f"{kind.ndim} {kind.layout}{'' if kind.mutable else ' readonly'}"
        if isinstance(kind.dtype, types.Record):
            dtype = numpy_support.as_dtype(kind.dtype)
            fields = [(name, dtype[name].base.str, dtype[name].shape) for name in dtype.names]
            return {"record": fields, "aligned": kind.dtype.aligned, "shape": shape}
        return f"{kind.dtype} {shape}"
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        name = named and f"{named.__module__}:{named.__qualname__}"
        return {"tuple": name, "of": list(map(to_json, kind))}
    if isinstance(kind, types.Number | types.Boolean | types.NoneType):
        return None if isinstance(kind, types.Literal) else str(kind)
    return None


def from_json(value: Any) -> Any:
    if isinstance(value, str):
        name, _, shape = value.partition(" ")
        scalar = types.boolean if name == "bool" else getattr(types, name)
        return _array(scalar, shape) if shape else scalar
    if "record" in value:
        fields = [(name, kind, tuple(shape)) for name, kind, shape in value["record"]]
        dtype = np.dtype(fields, align=value["aligned"])
        return _array(numpy_support.from_dtype(dtype), value["shape"])
    named = value["tuple"] and find(value["tuple"])
    return types.BaseTuple.from_types(list(map(from_json, value["of"])), named)


def find(name: str) -> Any:
    """Import `module:name`."""
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def _array(element: Any, shape: str) -> Any:
    dimensions, layout, *readonly = shape.split(" ")
    return types.Array(element, int(dimensions), layout, readonly=bool(readonly))
