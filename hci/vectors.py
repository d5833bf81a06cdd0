"""Work on many numbers at once, which numba cannot spell. LLVM fits each to the processor. None checks bounds."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
PADDING = 64
"""How many bytes must follow the last that matters, since whole vectors are read and written."""
_MOVED = 32
intrinsic: Any = extending.intrinsic  # its own annotations keep the first argument, which callers leave out


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, 64)(0), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(0))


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
        found = builder.icmp_unsigned("==", text, _repeated(builder, arguments[2]))
        for end in b"\n\r":
            found = builder.or_(found, builder.icmp_unsigned("==", text, vector(end)))
        return builder.bitcast(found, ir.IntType(64))

    return numba.uint64(data, numba.int64, numba.uint8), generate


@intrinsic
def above(_: Any, table: Any, row: Any, limit: Any) -> Any:
    """A bit for each of the 64 unsigned numbers in `table[row]`, set where it is above `limit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(table.dtype), 64)
        start = _address(context, builder, table, arguments[0], builder.mul(arguments[1], ir.IntType(64)(64)))
        numbers = builder.load(builder.bitcast(start, vector.as_pointer()), align=1)
        limits = _repeated(builder, builder.trunc(arguments[2], vector.element))
        return builder.bitcast(builder.icmp_unsigned(">", numbers, limits), ir.IntType(64))

    return numba.uint64(table, numba.uint64, numba.uint64), generate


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
