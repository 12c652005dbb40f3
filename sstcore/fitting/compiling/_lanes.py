"""A SIMD number for Numba: 16 float64 values that add, multiply and compare as one.

The kernel gives each lane one estimate, so it reads as scalar code and is vectorised whatever P and
N are, from a single compile. LLVM maps the 16 lanes onto the registers that the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
# Row length of a matrix: the largest model's 16, plus one so that rows share no cache set.
_STRIDE = 17
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)

# Annotations for compiled code, whose types exist only inside Numba.
Lanes = Any
Block = Any


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


class _BlockType(types.Type):
    """Lanes on the stack, indexed as `block[i]` or `block[row, column]`, with no bounds check."""

    def __init__(self) -> None:
        super().__init__("Block")


_lanes = _LanesType()
_block = _BlockType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_BlockType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR.as_pointer())
)


def _spread(context: Any, builder: ir.IRBuilder, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _call(builder: ir.IRBuilder, name: str, *values: Any) -> Any:
    """Emit a call to one of LLVM's vector functions."""
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, values)


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> Any:
    """Give the signature and code of an operation on lanes, spreading any scalar operand."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return _lanes(*kinds), generate


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """Put the same number in every lane."""
    return _lanewise(lambda builder, value: value, value)


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    """Take the square root of each lane."""
    return _lanewise(lambda builder, value: _call(builder, "sqrt", value), value)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """Take the absolute value of each lane."""
    return _lanewise(lambda builder, value: _call(builder, "fabs", value), value)


@intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Give `then if left < right else otherwise`, lane by lane. A NaN compares as false."""

    def emit(builder: ir.IRBuilder, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)

    return _lanewise(emit, left, right, then, otherwise)


@intrinsic
def lane(_: Any, value: Any, index: Any) -> Any:
    """Give the number in one lane."""
    return types.float64(value, index), lambda c, builder, s, args: builder.extract_element(*args)


@intrinsic
def set_lane(_: Any, block: Any, row: Any, index: Any, value: Any) -> Any:
    """Set one lane of `block[row]`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        numbers = builder.bitcast(builder.gep(args[0], [args[1]]), ir.DoubleType().as_pointer())
        builder.store(args[3], builder.gep(numbers, [args[2]]))

    return types.void(block, types.intp, types.intp, types.float64), generate


@intrinsic
def get_lane(_: Any, block: Any, row: Any, index: Any) -> Any:
    """Give one lane of `block[row]`. In a loop over the lanes, this is faster than `lane`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        numbers = builder.bitcast(builder.gep(args[0], [args[1]]), ir.DoubleType().as_pointer())
        return builder.load(builder.gep(numbers, [args[2]]))

    return types.float64(block, types.intp, types.intp), generate


@intrinsic
def sum_lanes(_: Any, value: Any) -> Any:
    """Add up the lanes, by halves so that the order is the same on every processor."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        vector = args[0]
        width = LANES
        while width := width // 2:
            halves = (
                ir.VectorType(_INDEX, width)(list(range(first, first + width)))
                for first in (0, width)
            )
            vector = builder.fadd(*(builder.shuffle_vector(vector, vector, h) for h in halves))
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(value), generate


_TABLE = types.Array(types.float64, 2, "C")


def _row_address(context: Any, builder: ir.IRBuilder, table: Any, row: Any) -> Any:
    data = context.make_array(_TABLE)(context, builder, table).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def load_row(_: Any, table: Any, row: Any) -> Any:
    """Load a row of a C-ordered array that has `LANES` columns."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return builder.load(_row_address(context, builder, *args), align=8)

    return _lanes(_TABLE, types.intp), generate


@intrinsic
def store_row(_: Any, table: Any, row: Any, value: Any) -> Any:
    """Store a row of a C-ordered array that has `LANES` columns."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        builder.store(args[2], _row_address(context, builder, args[0], args[1]), align=8)

    return types.void(_TABLE, types.intp, _lanes), generate


@intrinsic(prefer_literal=True)
def stack_block(_: Any, rows: Any) -> Any:
    """Reserve uninitialised room for `rows` × 17 numbers, until the calling function returns."""
    if not isinstance(rows, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return cgutils.alloca_once(builder, _VECTOR, size=rows.literal_value * _STRIDE)

    return _block(rows), generate


def _address(context: Any, builder: ir.IRBuilder, kind: Any, block: Any, index: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, row.type(_STRIDE)), column)
    return builder.gep(block, [index])


@intrinsic
def _load(_: Any, block: Any, index: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, index, *args))

    return _lanes(block, index), generate


@intrinsic
def _store(_: Any, block: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        address = _address(context, builder, index, args[0], args[1])
        builder.store(_spread(context, builder, value, args[2]), address)

    return types.void(block, index, value), generate


@overload(operator.getitem)
def _getitem(block, index):  # type: ignore[no-untyped-def]  # Numba compares the signatures
    return (lambda block, index: _load(block, index)) if block == _block else None


@overload(operator.setitem)
def _setitem(block, index, value):  # type: ignore[no-untyped-def]
    return (lambda block, index, value: _store(block, index, value)) if block == _block else None


def _define_arithmetic(instruction: str, *operators: Any) -> None:
    """Make Python's operators on lanes emit an LLVM instruction."""

    def emit(builder: ir.IRBuilder, left: Any, right: Any) -> Any:
        # "contract" fuses multiply and add. Unlike fastmath, it keeps NaN and the order of sums.
        return getattr(builder, instruction)(left, right, flags=("contract",))

    apply = intrinsic(lambda _, left, right: _lanewise(emit, left, right))

    def choose(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None

    for symbol in operators:
        overload(symbol)(choose)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)
