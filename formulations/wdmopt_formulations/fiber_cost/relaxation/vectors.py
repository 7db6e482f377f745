"""Vectors of 16 single-precision numbers, for kernels.

A loop over a network's nodes is too short for LLVM to vectorize well. It maps these vectors to
whatever registers the machine has. In arithmetic with a vector, a number applies to every entry.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray

WIDTH = 16
_INDEX = ir.IntType(32)
_MACHINE_TYPE = ir.VectorType(ir.FloatType(), WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_VECTOR = _VectorType("Vector")


@extending.register_model(_VectorType)
class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _MACHINE_TYPE)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _VECTOR:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_MACHINE_TYPE(None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    return [_as_vector(context, builder, *x) for x in zip(arguments, signature.args, strict=True)]


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [offset]), _MACHINE_TYPE.as_pointer())


def _load(_: Any, array: Any, offset: Any) -> Any:
    """The vector at a flat offset of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_VECTOR(array, offset), generate) if array.dtype == types.float32 else None


def _store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    """Write a vector at a flat offset of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _as_vector(context, builder, arguments[2], value)
        builder.store(vector, _address(context, builder, signature, arguments), align=4)

    return (types.none(array, offset, value), generate) if array.dtype == types.float32 else None


def _total(_: Any, vector: Any) -> Any:
    """The sum of a vector's entries."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, shift = arguments[0], WIDTH
        while shift := shift // 2:
            order = ir.VectorType(_INDEX, WIDTH)([entry ^ shift for entry in range(WIDTH)])
            value = builder.fadd(value, builder.shuffle_vector(value, value, order))
        return builder.extract_element(value, _INDEX(0))

    return types.float32(vector), generate


def _choice(comparison: str) -> Any:
    """The entries that win a comparison between two vectors."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = _operands(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

    return extending.intrinsic(lambda _, left, right: (_VECTOR(left, right), generate))


def _define(operation: Any, instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = _operands(context, builder, signature, arguments)
        return getattr(builder, instruction)(a, b, flags=["contract"])

    extending.type_callable(operation)(
        lambda _: lambda left, right: _VECTOR if _VECTOR in (left, right) else None
    )
    for kinds in ((_VectorType,) * 2, (_VectorType, types.Number), (types.Number, _VectorType)):
        extending.lower_builtin(operation, *kinds)(generate)


def aligned_zeros(*shape: int) -> NDArray[np.float32]:
    """An array whose vectors each lie in one cache line."""
    size = math.prod(shape)
    room = np.zeros(size + WIDTH, dtype=np.float32)
    first = -room.ctypes.data % (WIDTH * room.itemsize) // room.itemsize
    return room[first : first + size].reshape(shape)


def padded(count: int) -> int:
    """The entries of the fewest vectors that hold ``count`` numbers."""
    return -(-count // WIDTH) * WIDTH


load, store, total = map(extending.intrinsic, (_load, _store, _total))
maximum, minimum = _choice(">"), _choice("<")
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
