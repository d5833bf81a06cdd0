"""Comparing 64 numbers at once, which numba cannot spell. LLVM fits it to the processor. It checks no bounds."""

from typing import Any

import numba
from llvmlite import ir
from numba import extending

intrinsic: Any = extending.intrinsic  # its own annotations keep the first argument, which callers leave out


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, 64)(0), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(0))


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
