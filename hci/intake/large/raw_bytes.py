"""Work on many bytes at once, which numba cannot spell. Each reads or writes up to `PADDING` bytes, unchecked."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
PADDING = 64
"""How many bytes must follow the last that matters."""
_MOVED = 32
intrinsic: Any = extending.intrinsic  # its own annotations keep the first argument, which callers leave out


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


@intrinsic
def word(_: Any, data: Any, at: Any) -> Any:
    """The eight bytes from `at`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _address(context, builder, data, *arguments)
        return builder.load(builder.bitcast(start, ir.IntType(64).as_pointer()), align=1)

    return numba.uint64(data, numba.int64), generate


@intrinsic
def stops(_: Any, data: Any, at: Any, mark: Any) -> Any:
    """A bit for each of the 64 bytes from `at`, set where it is `mark` or ends a line."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), 64)
        start = _address(context, builder, data, *arguments[:2])
        text = builder.load(builder.bitcast(start, vector.as_pointer()), align=1)
        first = builder.insert_element(vector(0), arguments[2], ir.IntType(32)(0))
        marks = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(0))
        found = builder.icmp_unsigned("==", text, marks)
        for end in b"\n\r":
            found = builder.or_(found, builder.icmp_unsigned("==", text, vector(end)))
        return builder.bitcast(found, ir.IntType(64))

    return numba.uint64(data, numba.int64, numba.uint8), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


@intrinsic
def _move(_: Any, target: Any, to: Any, source: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        ends = _address(context, builder, target, *arguments[:2]), _address(context, builder, source, *arguments[2:])
        cgutils.raw_memcpy(builder, *ends, context.get_constant(numba.intp, _MOVED), 1)

    return numba.void(target, numba.int64, source, numba.int64), generate


@numba.njit(cache=True, inline="always")
def copy(target: Bytes, to: int, source: Bytes, at: int, length: int) -> None:
    """Copy `length` bytes and a few more, which is quicker than stopping exactly."""
    _move(target, to, source, at)
    if length > _MOVED:
        for done in range(_MOVED, length, _MOVED):
            _move(target, to + done, source, at + done)
