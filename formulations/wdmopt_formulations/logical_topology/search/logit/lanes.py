"""Vectors of 32 single-precision numbers, as values inside kernels.

numba vectorizes a short loop poorly, or not at all. These become the machine's widest vector
instructions. They take ``+``, ``-``, ``*`` and ``/``, with each other and with plain numbers.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from wdmopt_formulations.shared.kernels import Array

WIDTH = 32
Lanes = Any

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)
_MANTISSA_BITS = 23
_ONE_BITS = 127 << _MANTISSA_BITS
_ROUNDER = 1.5 * 2**_MANTISSA_BITS
"""Adding this leaves the nearest integer in the lowest bits."""
_EXP2 = (1.0, 0.6931472, 0.2402265, 0.0558, 0.00967)
"""The coefficients of 2 ** x for |x| <= 1/2."""
_LOG1P = (0.0, 0.98627, -0.40151, 0.10839)
"""The coefficients of log(1 + x) for 0 <= x <= 1."""


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("lanes")
extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def aligned_zeros(rows: int) -> Array:
    """A flat array of that many vectors, none of which straddles a cache line needlessly."""
    padded = np.zeros((rows + 1) * WIDTH, dtype=np.float32)
    start = -padded.ctypes.data % 64 // padded.itemsize
    return padded[start : start + rows * WIDTH]


def _elementwise(build: Callable[..., Any], kinds: Sequence[Any], reduces: bool = False) -> Any:
    """The signature and code of an operation. Plain numbers are repeated to match any vector."""
    wide = _LANES in kinds

    def generate(context: Any, builder: Any, _: Any, values: Sequence[Any]) -> Any:
        def operand(value: Any, kind: Any) -> Any:
            if kind == _LANES:
                return value
            value = context.cast(builder, value, kind, types.float32)
            if not wide:
                return value
            first = builder.insert_element(_VECTOR(None), value, _INT(0))
            return builder.shuffle_vector(first, first, ir.VectorType(_INT, WIDTH)(None))

        return build(builder, *map(operand, values, kinds))

    return (_LANES if wide and not reduces else types.float32)(*kinds), generate


def _define(operation: Any, instruction: str) -> None:
    def build(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, instruction)(a, b, flags=["contract"])

    @extending.type_callable(operation)  # type: ignore[untyped-decorator]
    def _(context: Any) -> Any:
        return lambda a, b=None: _LANES if _LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        return _elementwise(build, signature.args)[1](context, builder, signature, values)

    for kinds in (_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES):
        extending.lower_builtin(operation, *kinds)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _intrinsic(typer: Callable[..., Any]) -> Callable[..., Lanes]:
    return extending.intrinsic(typer)  # type: ignore[no-any-return]


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row], inbounds=True)


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """The vector at position ``row`` of a flat array."""

    def generate(context: Any, builder: Any, _: Any, values: Sequence[Any]) -> Any:
        return builder.load(_row(context, builder, array, *values), align=4)

    return _LANES(array, types.int64), generate


@_intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Sequence[Any]) -> None:
        builder.store(values[2], _row(context, builder, array, *values[:2]), align=4)

    return types.void(array, types.int64, _LANES), generate


@_intrinsic
def zeros(_: Any) -> Any:
    return _LANES(), lambda *_: _VECTOR(None)


@_intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """The smaller of the two, or ``b`` if ``a`` is not a number."""
    return _elementwise(lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b), (a, b))


@_intrinsic
def most(_: Any, a: Any, b: Any) -> Any:
    """The larger of the two, or ``b`` if ``a`` is not a number."""
    return _elementwise(lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b), (a, b))


@_intrinsic
def total(_: Any, vector: Any) -> Any:
    def build(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_FLOAT, [_FLOAT, _VECTOR])
        name = f"llvm.vector.reduce.fadd.v{WIDTH}f32"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [_FLOAT(-0.0), vector], fastmath=["reassoc"])

    return _elementwise(build, (vector,), reduces=True)


def _bits(builder: Any, x: Any) -> Any:
    return builder.bitcast(x, ir.VectorType(_INT, WIDTH) if x.type == _VECTOR else _INT)


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    value = x.type(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        product = builder.fmul(value, x, flags=["contract"])
        value = builder.fadd(product, x.type(coefficient), flags=["contract"])
    return value


@_intrinsic
def exp(_: Any, x: Any) -> Any:
    """Within 0.01%, for |x| < 80. It takes a plain number too."""

    def build(builder: Any, x: Any) -> Any:
        x = builder.fmul(x, x.type(1 / math.log(2)))
        rounded = builder.fadd(x, x.type(_ROUNDER))
        fraction = builder.fsub(x, builder.fsub(rounded, x.type(_ROUNDER)))
        whole = _bits(builder, rounded)
        exponent = builder.shl(whole, whole.type(_MANTISSA_BITS))
        mantissa = _bits(builder, _polynomial(builder, _EXP2, fraction))
        return builder.bitcast(builder.add(mantissa, exponent), x.type)

    return _elementwise(build, (x,))


@_intrinsic
def log(_: Any, x: Any) -> Any:
    """Within 0.001, for x > 0. It takes a plain number too."""

    def build(builder: Any, x: Any) -> Any:
        bits = _bits(builder, x)
        one = bits.type(_ONE_BITS)
        exponent = builder.ashr(builder.sub(bits, one), bits.type(_MANTISSA_BITS))
        mantissa = builder.or_(builder.and_(bits, bits.type(2**_MANTISSA_BITS - 1)), one)
        fraction = builder.fsub(builder.bitcast(mantissa, x.type), x.type(1.0))
        whole = builder.fmul(builder.sitofp(exponent, x.type), x.type(math.log(2)))
        return builder.fadd(whole, _polynomial(builder, _LOG1P, fraction), flags=["contract"])

    return _elementwise(build, (x,))


@_intrinsic
def rough_log_ratio(_: Any, a: Any, b: Any) -> Any:
    """log(a / b) within 0.06, in units of ``ROUGH_LOG_UNIT``: the difference of their bits."""

    def build(builder: Any, a: Any, b: Any) -> Any:
        return builder.sitofp(builder.sub(_bits(builder, a), _bits(builder, b)), a.type)

    return _elementwise(build, (a, b))


ROUGH_LOG_UNIT = math.log(2) / 2**_MANTISSA_BITS
