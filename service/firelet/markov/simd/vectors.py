"""Two numba types that hold `WIDTH` real or complex numbers, so that a kernel reads like its formula and runs as SIMD.

numba's loop vectoriser gives up on complex `exp` and `log`, and spends more on remainders than on the short rows of a
lattice. Lanes mix with Python numbers under `+`, `-` and `*`, and real ones under `/` too. `<` and `>` give 1 in each
lane where they hold, and 0 elsewhere. In memory, complex lanes fill one *slot* of a flat array of doubles: the real
parts, then the imaginary parts. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from firelet.markov.simd.llvm import VECTOR, WIDTH, Complex, Real

Lanes: TypeAlias = Any  # These values exist only inside compiled code.
SLOT = 2 * WIDTH
_PAIR = ir.LiteralStructType([VECTOR, VECTOR])


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_REAL = _LanesType("real_lanes")
_COMPLEX = _LanesType("complex_lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR if kind == _REAL else _PAIR)


def _unpack(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _REAL:
        return Real(builder, value)
    if kind == _COMPLEX:
        return Complex(*(Real(builder, builder.extract_value(value, part)) for part in (0, 1)))
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(VECTOR, ir.Undefined), number, ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), [0] * WIDTH)
    return Real(builder, builder.shuffle_vector(first, first, zeros))


def _pack(builder: Any, result: Any) -> Any:
    if isinstance(result, Complex):
        half = builder.insert_value(ir.Constant(_PAIR, ir.Undefined), result.re.value, 0)
        return builder.insert_value(half, result.im.value, 1)
    return result.value if isinstance(result, Real) else result


def _lowering(formula: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [_unpack(context, builder, *pair) for pair in zip(signature.args, values, strict=True)]
        return _pack(builder, formula(*operands))

    return lower


def _define(name: Callable[..., Any], formula: Callable[..., Any], result: Any = None) -> None:
    """Make `name` callable in kernels. Without a `result` type, it is complex if any operand is."""

    def typer(first: Any, second: Any = None, third: Any = None) -> Any:
        kinds = [kind for kind in (first, second, third) if kind is not None]
        if any(isinstance(kind, _LanesType) for kind in kinds):
            return result or (_COMPLEX if _COMPLEX in kinds else _REAL)
        return None

    type_callable(name)(lambda context: typer)
    count = formula.__code__.co_argcount
    lower_builtin(name, _LanesType, *[types.Any] * (count - 1))(_lowering(formula))
    if count == 2:
        lower_builtin(name, types.Number, _LanesType)(_lowering(formula))


def _function(formula: Callable[..., Any], result: Any = None) -> Callable[..., Lanes]:
    def name(*operands: Lanes) -> Lanes:
        raise TypeError("Lanes exist only inside kernels.")

    _define(name, formula, result)
    return name


def _add(left: Any, right: Any) -> Any:
    return right + left if isinstance(right, Complex) else left + right


def _multiply(left: Any, right: Any) -> Any:
    return right * left if isinstance(right, Complex) else left * right


def _fold(lanes: Real, combine: Callable[[Any, Any], Any]) -> Any:
    return reduce(combine, (lanes.builder.extract_element(lanes.value, ir.IntType(32)(i)) for i in range(WIDTH)))


def _whole(lanes: Real) -> Any:
    return lanes.builder.fptosi(lanes.value, ir.VectorType(ir.IntType(32), WIDTH))


def _largest(lanes: Real) -> Any:
    builder = lanes.builder
    return _fold(lanes, lambda a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))


_define(operator.add, _add)
_define(operator.sub, lambda left, right: _add(left, -right))
_define(operator.mul, _multiply)
_define(operator.neg, lambda z: -z)
_define(operator.truediv, lambda left, right: left / right)
_define(operator.lt, lambda left, right: left.lift(0.0).unless(left < right, 1.0))
_define(operator.gt, lambda left, right: left.lift(0.0).unless(right < left, 1.0))

join = _function(lambda re, im: Complex(re, im), _COMPLEX)
real = _function(lambda z: z.re, _REAL)
imag = _function(lambda z: z.im, _REAL)
size = _function(lambda z: z.size(), _REAL)
reciprocal = _function(lambda z: z.reciprocal())
sqrt = _function(lambda z: z.sqrt())
# Called on one argument, these two share their work once LLVM has merged the common terms.
exp = _function(lambda z: z.exp()[0])
expm1 = _function(lambda z: z.exp()[1])
log = _function(lambda z, excess: z.log(excess))
where_negative = _function(lambda test, then, otherwise: otherwise.unless(test < 0.0, then))
where = _function(lambda test, then, otherwise: otherwise.unless(test.lift(0.0) < test, then))
maximum = _function(lambda x, y: x.at_least(y))
minimum = _function(lambda x, y: x.unless(y < x, y))
ln = _function(lambda x: x.ln())
log1p = _function(lambda x: x.log1p())
normal_tail = _function(lambda x: x.normal_tail())
floor = _function(lambda x: Real(x.builder, x.builder.sitofp(_whole(x), VECTOR)))  # of numbers from 0 to 2**31
largest: Callable[[Lanes], float] = _function(_largest, types.float64)
total = _function(lambda x: _fold(x, x.builder.fadd), types.float64)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), VECTOR.as_pointer())


def _slot(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> tuple[Any, Any]:
    first = _address(context, builder, kind, array, builder.mul(index, index.type(SLOT)))
    return first, builder.gep(first, [index.type(1)])


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Lanes]:
    function: Callable[..., Lanes] = intrinsic(definition)
    return function


@_intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Real lanes that all hold one number."""
    return _REAL(types.float64), _lowering(lambda x: x)


@_intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """Real lanes from `array[offset : offset + WIDTH]`, the array taken as flat."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _REAL(array, types.intp), lower


@_intrinsic
def gather(typing: Any, array: Any, places: Any) -> Any:
    """Real lanes from the places of an array that lanes give, the array taken as flat and in C's order."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        indices, lanes = _whole(Real(builder, values[1])), ir.Constant(VECTOR, ir.Undefined)
        for lane in map(ir.IntType(32), range(WIDTH)):
            number = builder.load(builder.gep(data, [builder.extract_element(indices, lane)]))
            lanes = builder.insert_element(lanes, context.cast(builder, number, array.dtype, types.float64), lane)
        return lanes

    return (_REAL(array, _REAL), lower) if array.layout == "C" else None


@_intrinsic
def store(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write real lanes into an array, from an offset on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _REAL), lower


@_intrinsic
def get(typing: Any, array: Any, index: Any) -> Any:
    """Complex lanes from a slot."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halves = _slot(context, builder, array, *values)
        return _pack(builder, Complex(*(Real(builder, builder.load(half, align=8)) for half in halves)))

    return _COMPLEX(array, types.intp), lower


@_intrinsic
def put(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write complex lanes into a slot of an array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part, half in enumerate(_slot(context, builder, array, *values[:2])):
            builder.store(builder.extract_value(values[2], part), half, align=8)

    return types.void(array, types.intp, _COMPLEX), lower
