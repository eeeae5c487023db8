"""Scratch memory for kernels, with no reference counts or index checks in the hot loops.

Python allocates a `Grid` and keeps it alive during the call; the kernel sees a bare pointer.
``grid[i, j]`` is a `Lanes` value, ``grid[i]`` is the i-th of them row by row, and
``grid[i, j, lane]`` is one float.
"""

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
    unbox,
)

from meanwise.kernels.lanes import LANES, VECTOR, WIDTH, widen

_LINE = 64


class GridType(types.Type):
    """Numba's name for a pointer to rows of cells, each a vector or a scalar."""

    def __init__(self, vectors: bool) -> None:
        self.vectors = vectors
        super().__init__("lane_grid" if vectors else "scalar_grid")


class Grid:
    """An uninitialised matrix of `Lanes`, aligned to a cache line."""

    __slots__ = ("_memory", "_start", "address", "columns", "rows")
    _numba_type_ = GridType(vectors=True)

    def __init__(
        self, rows: int, columns: int = 1, place: tuple[Any, int, int] | None = None
    ) -> None:
        self.rows, self.columns = rows, columns
        self._memory, self._start, self.address = place or _aligned(rows * columns)

    @property
    def array(self) -> Any:
        """The same memory as (rows, columns, lanes)."""
        stop = self._start + self.rows * self.columns * WIDTH
        return self._memory[self._start : stop].reshape(self.rows, self.columns, WIDTH)


def _aligned(cells: int) -> tuple[Any, int, int]:
    """Memory for this many `Lanes`, and the index and address at which they start."""
    memory = np.empty(cells * WIDTH + _LINE // 8)
    address = memory.__array_interface__["data"][0]
    skip = -address % _LINE // 8
    return memory, skip, address + 8 * skip


def zeroed_grids(shapes: list[tuple[int, int]]) -> Iterator[Grid]:
    """Grids of these shapes from one allocation, which costs a small test less than many."""
    memory, start, address = _aligned(sum(rows * columns for rows, columns in shapes))
    memory.fill(0.0)
    for rows, columns in shapes:
        yield Grid(rows, columns, (memory, start, address))
        start, address = start + rows * columns * WIDTH, address + 8 * rows * columns * WIDTH


@intrinsic
def load(typer: Any, source: Any, start: Any) -> Any:
    """Neighbouring floats of a grid or of a contiguous 1-D array, one to a lane."""
    is_grid = isinstance(source, GridType)

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if is_grid:
            data = builder.extract_value(args[0], 0)
        else:
            data = context.make_array(source)(context, builder, args[0]).data
        first = builder.gep(data, [args[1]], inbounds=True)
        return builder.load(builder.bitcast(first, VECTOR.as_pointer()), align=8)

    return (LANES(source, types.intp), codegen) if is_grid or source.layout == "C" else None


@register_model(GridType)
class _GridModel(models.StructModel):
    def __init__(self, dmm: Any, kind: GridType) -> None:
        members = [("data", types.CPointer(types.float64)), ("columns", types.intp)]
        super().__init__(dmm, kind, members)


def _make(context: Any, builder: Any, kind: GridType, data: Any, columns: Any) -> Any:
    grid = cgutils.create_struct_proxy(kind)(context, builder)
    grid.data, grid.columns = data, columns
    return grid._getvalue()


@unbox(GridType)
def _unbox(kind: GridType, source: Any, c: Any) -> Any:
    def integer(name: str) -> Any:
        attribute = c.pyapi.object_getattr_string(source, name)
        value = c.unbox(types.intp, attribute).value
        c.pyapi.decref(attribute)
        return value

    data = c.builder.inttoptr(integer("address"), ir.DoubleType().as_pointer())
    return NativeValue(_make(c.context, c.builder, kind, data, integer("columns")))


@intrinsic
def scalars(typer: Any, stack: Any, index: Any) -> Any:
    """``stack[index]`` of a C-ordered 3-D argument of the kernel, as a grid of scalars."""
    kind = GridType(vectors=False)

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(stack)(context, builder, args[0])
        _, rows, columns = cgutils.unpack_tuple(builder, array.shape)
        data = builder.gep(array.data, [builder.mul(args[1], builder.mul(rows, columns))])
        return _make(context, builder, kind, data, columns)

    return (kind(stack, types.intp), codegen) if stack.layout == "C" else None


@intrinsic
def corner(typer: Any, grid: Any, row: Any, column: Any) -> Any:
    """``grid[row:, column:]``."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        columns = builder.extract_value(args[0], 1)
        cell = builder.add(builder.mul(args[1], columns), args[2])
        floats = builder.mul(cell, cell.type(WIDTH if grid.vectors else 1))
        data = builder.gep(builder.extract_value(args[0], 0), [floats])
        return _make(context, builder, grid, data, columns)

    return grid(grid, types.intp, types.intp), codegen


@intrinsic
def gather(typer: Any, table: Any, rows: Any, at: Any, n: Any, out: Any) -> Any:
    """Set ``out[:n]``, in each lane, to the row of a table that ``rows.flat[at + lane]`` names."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        named = builder.gep(context.make_array(rows)(context, builder, args[1]).data, [args[2]])
        data, columns = (builder.extract_value(args[0], field) for field in range(2))
        starts = []
        for lane in range(WIDTH):
            row = builder.load(builder.gep(named, [columns.type(lane)]))
            row = context.cast(builder, row, rows.dtype, types.intp)
            starts.append(builder.gep(data, [builder.mul(row, columns)]))
        cells = builder.bitcast(builder.extract_value(args[4], 0), VECTOR.as_pointer())
        with cgutils.for_range(builder, args[3]) as loop:
            vector = VECTOR(ir.Undefined)
            for lane, start in enumerate(starts):
                value = builder.load(builder.gep(start, [loop.index]))
                vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
            builder.store(vector, builder.gep(cells, [loop.index]), align=8)
        return context.get_dummy_value()

    return types.none(table, rows, types.intp, types.intp, out), codegen


def _element(grid: GridType, index: Any) -> Any:
    one_lane = isinstance(index, types.BaseTuple) and len(index) == 3
    return LANES if grid.vectors and not one_lane else types.float64


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, index = signature.args[:2]
    if isinstance(index, types.BaseTuple):
        pairs = zip(cgutils.unpack_tuple(builder, args[1]), index, strict=True)
        row, column, *lanes = (context.cast(builder, *pair, types.intp) for pair in pairs)
        cell = builder.add(builder.mul(row, builder.extract_value(args[0], 1)), column)
    else:
        cell, lanes = context.cast(builder, args[1], index, types.intp), []
    lane = lanes[0] if lanes else cell.type(0)
    offset = builder.add(builder.mul(cell, cell.type(WIDTH if kind.vectors else 1)), lane)
    pointer = builder.gep(builder.extract_value(args[0], 0), [offset], inbounds=True)
    if _element(kind, index) == LANES:
        return builder.bitcast(pointer, VECTOR.as_pointer())
    return pointer


@type_callable(operator.getitem)
def _type_get(context: Any) -> Any:
    return lambda grid, index: _element(grid, index) if isinstance(grid, GridType) else None


@type_callable(operator.setitem)
def _type_set(context: Any) -> Any:
    return lambda grid, index, value: types.none if isinstance(grid, GridType) else None


@lower_builtin(operator.getitem, GridType, types.Any)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, args), align=8)


@lower_builtin(operator.setitem, GridType, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, index, source = signature.args
    if _element(kind, index) == LANES:
        value = widen(context, builder, args[2], source)
    else:
        value = context.cast(builder, args[2], source, types.float64)
    builder.store(value, _pointer(context, builder, signature, args), align=8)
    return context.get_dummy_value()
