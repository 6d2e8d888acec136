"""Formats columns of probabilities as text, with exactly the digits of C's printf."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.jit import njit

_DIGITS = 6
_MAX_WIDTH = len("1.23457e-99")
_ZERO, _POINT, _E, _MINUS = b"0.e-"


def format_general(values: np.ndarray) -> pa.Array:
    """Format as `%g`: six significant digits, without trailing zeros."""
    values = values.astype(np.float64)
    fast = (values > 1e-99) & (values <= 1)
    safe = np.where(fast, values, 1.0)
    exponents = np.floor(np.log10(safe)).astype(np.int64)
    scaled = safe * (10.0 ** np.arange(_DIGITS - 1, _DIGITS + 100))[-exponents]
    digits = np.rint(scaled).astype(np.int64)
    fast &= _rounds_safely(scaled) & (digits >= 10 ** (_DIGITS - 1)) & (digits < 10**_DIGITS)
    data = np.empty(len(values) * _MAX_WIDTH, np.uint8)
    offsets = np.zeros(len(values) + 1, np.int32)
    _write_general(digits, exponents, fast, data, offsets)
    text = pa.StringArray.from_buffers(len(values), pa.py_buffer(offsets), pa.py_buffer(data))
    return _format_rare(text, values, ~fast, "g")


def format_fixed(values: np.ndarray, places: int) -> pa.Array:
    """Format as `%.{places}f`, for one to nine places."""
    fast = (values > 0) & (values <= 1)
    scaled = np.where(fast, values, 0.0) * 10**places
    digits = pa.array(np.rint(scaled).astype(np.int64)).cast(pa.string())
    text = pc.binary_replace_slice(pc.ascii_lpad(digits, places + 1, "0"), 1, 1, ".")
    return _format_rare(text, values, ~(fast & _rounds_safely(scaled)), f".{places}f")


def _rounds_safely(scaled: np.ndarray) -> np.ndarray:
    """Whether a scaled value is far enough from a tie that floating-point error cannot matter."""
    return np.asarray(np.abs(scaled - np.rint(scaled)) < 0.5 - 1e-6)


def _format_rare(text: pa.Array, values: np.ndarray, rare: np.ndarray, style: str) -> pa.Array:
    """Format the `rare` values with Python, which rounds exactly, and put them into `text`."""
    if not rare.any():
        return text
    formatted = pa.array([format(value, style) for value in values[rare].tolist()])
    return pc.replace_with_mask(text, pa.array(rare), formatted)


@njit(cache=True, nogil=True)
def _write_general(
    digits: np.ndarray,
    exponents: np.ndarray,
    selected: np.ndarray,
    data: np.ndarray,
    offsets: np.ndarray,
) -> None:
    end = 0
    for row in range(len(digits)):
        if selected[row]:
            number, places = digits[row], -exponents[row]
            scientific = places > 4
            # Write one digit, a point and `decimals` more, from the right.
            decimals = _DIGITS - 1 + (0 if scientific else places)
            while decimals > 0 and number % 10 == 0:
                number //= 10
                decimals -= 1
            for index in range(decimals + 1, 1, -1):
                data[end + index] = _ZERO + number % 10
                number //= 10
            data[end] = _ZERO + number
            end += 1
            if decimals > 0:
                data[end] = _POINT
                end += decimals + 1
            if scientific:
                data[end], data[end + 1] = _E, _MINUS
                data[end + 2], data[end + 3] = _ZERO + places // 10, _ZERO + places % 10
                end += 4
        offsets[row + 1] = end
