"""Eight floats as one SIMD value inside kernels. Numba's vectoriser leaves loops this short scalar."""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8
Lanes = Any  # exists in compiled code only

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
_intrinsic: Any = intrinsic  # its annotations describe the definition, not the call
register_model(_LanesType)(partial(models.PrimitiveModel, be_type=_VECTOR))


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(table.data, _VECTOR.as_pointer()), [arguments[1]])


def _load(_: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LANES(table, types.intp), emit


def _store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.none(table, types.intp, _LANES), emit


def _spread(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), arguments[0], _INDEX(0))
        return _shuffle(builder, first, [0] * LANES)

    return _LANES(types.float32), emit


def _largest(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for stride in 4, 2, 1:
            vector = _pick(builder, ">", vector, _shuffle(builder, vector, [lane ^ stride for lane in range(LANES)]))
        return builder.extract_element(vector, _INDEX(0))

    return types.float32(_LANES), emit


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def define(_: Any, a: Any, b: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda context, builder, signature, arguments: operation(builder, *arguments)

    return intrinsic(define)


load: Callable[[Any, int], Lanes] = _intrinsic(_load)  # a row of a float32 table that has LANES columns
store: Callable[[Any, int, Lanes], None] = _intrinsic(_store)
spread: Callable[[float], Lanes] = _intrinsic(_spread)  # one value in every lane
largest: Callable[[Lanes], float] = _intrinsic(_largest)
plus: Callable[[Lanes, Lanes], Lanes] = _lane_by_lane(lambda builder, a, b: builder.fadd(a, b))
times: Callable[[Lanes, Lanes], Lanes] = _lane_by_lane(lambda builder, a, b: builder.fmul(a, b))
least: Callable[[Lanes, Lanes], Lanes] = _lane_by_lane(lambda builder, a, b: _pick(builder, "<", a, b))
