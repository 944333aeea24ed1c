"""A result as a table with a row for each time and height, written a block of rows at a time."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd
import xarray as xr

from .._base.errors import InputError

Sizes = Mapping[Hashable, int]

_KINDS_OF_HEIGHT = ({"z", "cell"}, {"room_z", "room_level"})
_CLASSES = ("grain", "grain_class", "detector")
_BLOCK = 2048  # rows


def write_csv(result: xr.Dataset, file: Path) -> None:
    tabular = _tabular(result).compute()
    for dim in [dim for dim in _CLASSES if dim in tabular.dims]:
        tabular = _by_class(tabular, dim)
    leading = [dim for dim in ("member", "time") if dim in tabular.dims]
    sizes: Sizes = {dim: tabular.sizes[dim] for dim in (*leading, *tabular.dims)}
    columns = [tabular[name] for name in dict.fromkeys([*sizes, *tabular.coords, *tabular])]
    # A plume's heights and its room's each get rows of their own, in which the other is blank.
    apart = [found for dims in _KINDS_OF_HEIGHT if (found := dims & sizes.keys())]
    with file.open("wb") as stream:
        stream.write(b",".join(_text(_heading(column)) for column in columns) + b"\r\n")
        for other in apart[::-1] if len(apart) > 1 else [set()]:
            own = {dim: size for dim, size in sizes.items() if dim not in other}
            cells = [xr.Variable((), np.nan) if other & {*c.dims} else c.variable for c in columns]
            stream.writelines(_blocks([_prepared(column, own) for column in cells], own))


def _tabular(result: xr.Dataset) -> xr.Dataset:
    """Leave out what is on neither the outputs nor the cells, unless it is all that was given."""
    restart = [name for name in result.data_vars if str(name).startswith("restart_")]
    tabular = result.drop_vars(restart).drop_dims("bounds", errors="ignore")
    if any("track_time" not in variable.dims for variable in tabular.values()):
        tabular = tabular.drop_dims("track_time", errors="ignore")
    if not tabular.data_vars:
        raise InputError("This result has no variables that fit in a table. Save it as .nc.")
    return tabular[list(tabular.data_vars)]


def _by_class(tabular: xr.Dataset, dim: str) -> xr.Dataset:
    """Give each class a column: in rows of their own, all else would be counted once for each."""
    columns: dict[str, xr.Variable] = {}
    marks = [f"{size:g} m" if dim == "grain" else size for size in tabular[dim].to_numpy()]
    for name, held in tabular.variables.items():
        if dim in held.dims and name != dim:
            columns |= {f"{name}[{mark}]": held.isel({dim: k}) for k, mark in enumerate(marks)}
    return tabular.drop_dims(dim).assign(columns) if columns else tabular


def _prepared(column: xr.Variable, sizes: Sizes) -> np.ndarray:
    """Return floats, or else text, with an axis for each of `sizes`: of length 1 if it has none."""
    values = column.set_dims(list(sizes)).to_numpy()
    if values.dtype == np.float64 and not np.isinf(values).any():
        return values
    cell = str.encode if values.dtype.kind in "biuf" else _text
    texts = pd.Series(values.ravel()).astype(str)
    pairs = zip(texts, pd.isna(values).flat, strict=True)
    cells = [b"" if absent else cell(text) for text, absent in pairs]
    return np.array(cells, object).reshape(values.shape)


def _blocks(columns: list[np.ndarray], sizes: Sizes) -> Iterator[bytes]:
    """Neighbours of one shape are formatted together, and once however many rows repeat them."""
    groups = [list(same) for _, same in itertools.groupby(columns, lambda c: (c.shape, c.dtype))]
    for block in _slices(tuple(sizes.values())):
        parts = np.broadcast_arrays(*(_joined(group, block) for group in groups))
        rows = map(b",".join, zip(*(part.ravel().tolist() for part in parts), strict=True))
        yield b"\r\n".join([*rows, b""])


def _slices(shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Cut an array of rows into blocks, in order. The last axis stays whole if it is not alone."""
    if not shape:
        yield ()
    elif (inner := math.prod(shape[1:])) > _BLOCK and len(shape) > 2:
        for first, rest in itertools.product(range(shape[0]), _slices(shape[1:])):
            yield slice(first, first + 1), *rest
    elif inner:
        step = max(_BLOCK // inner, 1)
        yield from ((slice(first, first + step),) for first in range(0, shape[0], step))


def _joined(group: list[Any], block: tuple[slice, ...]) -> np.ndarray:
    """Return the cells of columns of one shape, joined by commas."""
    lengths = zip(block, group[0].shape, strict=False)
    within = [part if length > 1 else slice(None) for part, length in lengths]
    table = np.stack([column[*within, ...] for column in group], axis=-1)
    rows = np.ascontiguousarray(table.reshape(-1, len(group)))
    if rows.dtype == object:
        texts = [b",".join(row) for row in rows]
    else:
        # orjson writes the shortest digits that read back exactly, ten times as fast as repr.
        nested = orjson.dumps(rows, option=orjson.OPT_SERIALIZE_NUMPY)
        texts = nested[2:-2].replace(b"null", b"").split(b"],[")
    return np.array(texts, object).reshape(table.shape[:-1])


def _heading(column: xr.DataArray) -> str:
    units = column.attrs.get("units")
    return f"{column.name} ({units})" if units else str(column.name)


def _text(cell: str) -> bytes:
    """Quote as RFC 4180 says, and keep a spreadsheet from taking text for a formula."""
    if cell.lstrip().startswith(("=", "+", "-", "@")):
        cell = f"'{cell}"
    if {*cell} & {*',"\r\n'}:
        cell = '"' + cell.replace('"', '""') + '"'
    return cell.encode()
