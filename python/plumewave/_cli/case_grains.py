"""An eruption's grain sizes, from a file that has a row for each class."""

from typing import Any

import numpy as np
import xarray as xr

from .._base.checks import Floats
from .._base.errors import InputError
from .._readers.formats.opening import opened
from .._readers.formats.packing import reading
from .._readers.labelled import table as tables
from .._readers.options import checked_options
from .case_text import Files, Table, check_keys, within

_KEYS = ("file", "column", "sheet", "decimal", "encoding")
_PHI, _DIAMETER = {"phi", "φ"}, {"d", "diameter", "size", "grainsize", "graindiameter"}


def grains_in_file(given: Table, files: Files) -> dict[str, Any]:
    """Return the table in braces that holds what the file does."""
    with within("grains"):
        check_keys(given, _KEYS)
        path = files.find(given["file"])
        options = checked_options(**{key: given[key] for key in given.keys() - {"file"}})
        with reading(path) as held:
            dataset, *others = opened(path, options, held)
            if others or not isinstance(dataset, xr.Dataset) or len(dataset.sizes) != 1:
                raise InputError(f"{path} is not one table, with a row for each class.")
            return _classes(tables.Table(dataset, options, dataset.sizes))


def _classes(table: tables.Table) -> dict[str, Any]:
    numeric = [column for column in table.columns if table.contents(column) == "number"]
    in_phi = [c for c in numeric if _PHI & {tables.fold(c.name), tables.fold(c.unit or "")}]
    lengths = [c for c in numeric if tables.fold(c.name) in _DIAMETER and c not in in_phi]
    sizes = in_phi or [column for column in lengths if column.unit]
    if len(sizes) != 1:
        raise InputError(
            f"{table.origin} needs one column of sizes, headed phi or like 'diameter (mm)'. It has "
            f"{tables.listing(column.label for column in table.columns)}."
        )
    masses = [column for column in numeric if column not in in_phi + lengths]
    if table.options.column is not None:
        masses = [tables.find_column(table.columns, table.options.column, table.origin)]
    if len(masses) != 1:
        raise InputError(
            f"{table.origin} needs one column with each class's mass, and has "
            f"{tables.listing(column.label for column in masses) or 'none'}. Name it as column."
        )
    size, mass = _whole(table, sizes[0]), _whole(table, masses[0])
    if tables.fold(masses[0].name).startswith("cum") or _is_cumulative(mass[size.argsort()]):
        raise InputError(f"{masses[0].label!r} is a running total. Give each class's own mass.")
    if in_phi:
        return {"phi": size, "mass": mass}
    return {"diameters": xr.DataArray(size, attrs={"units": sizes[0].unit}), "mass": mass}


def _whole(table: tables.Table, column: tables.Column) -> Floats:
    if (missing := np.flatnonzero(np.isnan(numbers := table.numbers(column)))).size:
        raise InputError(f"{table.where(missing[0], column)} has no number. Give it, or 0.")
    return numbers


def _is_cumulative(mass: Floats) -> bool:
    """Say whether the masses climb, from either end, to 1 or 100 with much else beside."""
    steps, most = np.diff(mass), mass.max()
    is_monotonic = (steps >= 0).all() or (steps <= 0).all()
    is_whole = np.isclose(most, [1, 100], rtol=0.005).any()
    return bool(is_monotonic and is_whole and 1.5 * most < mass.sum() < most * mass.size)
