"""Several problems side by side, as one number.

A `Lanes` value is an LLVM vector of float64 with the usual operators, so a kernel is written as
the scalar formula and is vectorised by construction. Its width suits the processor. No
operation mixes lanes, so neither the width nor another problem can change a result.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from meanwise.kernels.processor import lane_count

WIDTH = lane_count()

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class LanesType(types.Type):
    """Numba's name for a vector of float64."""


class MaskType(types.Type):
    """Numba's name for a vector of booleans."""


LANES = LanesType("lanes")
MASK = MaskType("lane_mask")

register_model(LanesType)(lambda dmm, kind: models.PrimitiveModel(dmm, kind, VECTOR))
register_model(MaskType)(lambda dmm, kind: models.PrimitiveModel(dmm, kind, _FLAGS))


def widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Emit code that repeats a scalar in every lane; a vector passes through."""
    if kind == LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _widened(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    pairs = zip(args, signature.args, strict=True)
    return [arg if kind == MASK else widen(context, builder, arg, kind) for arg, kind in pairs]


def _operator(op: Any, result: Any, emit: Callable[..., Any], operand: Any = LANES) -> None:
    def typer(a: Any, b: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, types.Number) for kind in (a, b))
        return result if fits and operand in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature, args))

    type_callable(op)(lambda context: typer)
    own = type(operand)
    for pair in (own, own), (own, types.Number), (types.Number, own):
        lower_builtin(op, *pair)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    # "contract" allows a fused multiply-add and nothing else: infinities and NaN keep their rules.
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _op, _name in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _operator(getattr(operator, _op), LANES, _arithmetic(_name))
    _operator(getattr(operator, "i" + _op), LANES, _arithmetic(_name))
for _op, _name in ("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="):
    _operator(getattr(operator, _op), MASK, _comparison(_name))
_operator(operator.and_, MASK, lambda builder, a, b: builder.and_(a, b), MASK)
_operator(operator.or_, MASK, lambda builder, a, b: builder.or_(a, b), MASK)


def _emitting(signature: Any, emit: Callable[..., Any]) -> Any:
    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature, args))

    return signature, codegen


def _llvm(builder: Any, name: str, x: Any) -> Any:
    kind = ir.FunctionType(VECTOR, [VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, [x])


def _pick(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _all(value: float) -> Any:
    return (_BITS if isinstance(value, int) else VECTOR)([value] * WIDTH)


@intrinsic
def splat(typer: Any, x: Any) -> Any:
    """A scalar in every lane."""
    return _emitting(LANES(x), lambda builder, x: x)


@intrinsic
def where(typer: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes where `mask` holds, `b` in the others."""
    return _emitting(LANES(mask, a, b), lambda builder, *args: builder.select(*args))


@intrinsic
def larger(typer: Any, a: Any, b: Any) -> Any:
    """The larger in each lane; `b` where either is NaN."""
    return _emitting(LANES(a, b), _pick(">"))


@intrinsic
def smaller(typer: Any, a: Any, b: Any) -> Any:
    """The smaller in each lane; `b` where either is NaN."""
    return _emitting(LANES(a, b), _pick("<"))


@intrinsic
def magnitude(typer: Any, x: Any) -> Any:
    """The absolute value."""
    return _emitting(LANES(x), lambda builder, x: _llvm(builder, "fabs", x))


@intrinsic
def sqrt(typer: Any, x: Any) -> Any:
    """The square root."""
    return _emitting(LANES(x), lambda builder, x: _llvm(builder, "sqrt", x))


@intrinsic
def negate(typer: Any, mask: Any) -> Any:
    """The lanes where `mask` does not hold."""
    return _emitting(MASK(mask), lambda builder, mask: builder.xor(mask, _FLAGS([1] * WIDTH)))


@intrinsic
def bits(typer: Any, mask: Any) -> Any:
    """A mask as an integer, lane 0 in the lowest bit: zero just when no lane holds."""

    def emit(builder: Any, mask: Any) -> Any:
        return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))

    return _emitting(types.int64(mask), emit)


@intrinsic
def low_bits_as_exponent(typer: Any, x: Any) -> Any:
    """The float whose exponent field is the lowest bits of `x`, with no fraction."""

    def emit(builder: Any, x: Any) -> Any:
        return builder.bitcast(builder.shl(builder.bitcast(x, _BITS), _all(52)), VECTOR)

    return _emitting(LANES(x), emit)


@intrinsic
def exponent(typer: Any, x: Any) -> Any:
    """The e of a positive, normal x = m 2^e, where 1 <= m < 2."""

    def emit(builder: Any, x: Any) -> Any:
        field = builder.lshr(builder.bitcast(x, _BITS), _all(52))
        shifted = builder.bitcast(builder.or_(field, _all(0x433 << 52)), VECTOR)  # 2^52 + field
        return builder.fsub(shifted, _all(2.0**52 + 1023))

    return _emitting(LANES(x), emit)


@intrinsic
def mantissa(typer: Any, x: Any) -> Any:
    """The m of a positive, normal x = m 2^e, where 1 <= m < 2."""

    def emit(builder: Any, x: Any) -> Any:
        fraction = builder.and_(builder.bitcast(x, _BITS), _all((1 << 52) - 1))
        return builder.bitcast(builder.or_(fraction, _all(1023 << 52)), VECTOR)

    return _emitting(LANES(x), emit)


@intrinsic
def polynomial(typer: Any, x: Any, coefficients: Any) -> Any:
    """Of a tuple of coefficients from the constant term up, by Horner's rule.

    The even and the odd powers from the second up are summed apart, which halves the wait.
    """

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def horner(terms: list[Any], x: Any) -> Any:
            total = terms[-1]
            for term in terms[-2::-1]:
                total = _arithmetic("fadd")(builder, _arithmetic("fmul")(builder, total, x), term)
            return total

        numbers = cgutils.unpack_tuple(builder, args[1])
        terms = [widen(context, builder, number, types.float64) for number in numbers]
        square = _arithmetic("fmul")(builder, args[0], args[0])
        return horner(
            [*terms[:2], horner(terms[2::2], square), horner(terms[3::2], square)], args[0]
        )

    return LANES(x, coefficients), codegen
