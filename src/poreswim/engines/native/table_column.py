"""One agent's column of the table, as a numba type that is indexed by row.

It is a bare pointer with a constant stride. numba's own indexing would multiply three strides and test for
negative indices at every access, which costs more than the work in the per-agent loops.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from poreswim.engines.native.lanes import WIDTH

Column = Any  # in annotations


class ColumnType(types.Type):
    """numba's type for a column whose numbers are of `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Column({dtype})")


@register_model(ColumnType)
class _ColumnModel(models.PrimitiveModel):
    def __init__(self, manager: Any, column: ColumnType) -> None:
        super().__init__(manager, column, manager.lookup(column.dtype).get_data_type().as_pointer())


@intrinsic
def column_at(_: Any, table: Any, index: Any) -> Any:
    """The column of table[block, row, lane] whose index is block × WIDTH + lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        position = context.cast(builder, arguments[1], index, types.intp)
        lane = builder.and_(position, ir.IntType(64)(WIDTH - 1))
        block_start = builder.mul(builder.sub(position, lane), builder.extract_value(array.shape, 1))
        return builder.gep(array.data, [builder.add(block_start, lane)])

    return ColumnType(table.dtype)(table, index), generate


@intrinsic
def column_from(_: Any, table: Any, start: Any) -> Any:
    """The column whose first number is table.flat[start]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        return builder.gep(array.data, [context.cast(builder, arguments[1], start, types.intp)])

    return ColumnType(table.dtype)(table, start), generate


@intrinsic
def as_words(_: Any, column: Any) -> Any:
    """The same column, read as uint32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))

    return ColumnType(types.uint32)(column), generate


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(arguments[0], [builder.mul(row, row.type(WIDTH))])


@type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda column, row: column.dtype if isinstance(column, ColumnType) else None


@type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    return lambda column, row, value: types.none if isinstance(column, ColumnType) else None


@lower_builtin(operator.getitem, ColumnType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_element(context, builder, signature, arguments))


@lower_builtin(operator.setitem, ColumnType, types.Integer, types.Number)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], signature.args[0].dtype)
    builder.store(value, _element(context, builder, signature, arguments))
    return context.get_dummy_value()
