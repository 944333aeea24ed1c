"""Recognising a file's format from its content."""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePath
from typing import TypeAlias

import pandas as pd
import xarray as xr

from ..._base.errors import InputError
from ..._base.files import PathLike, as_path
from ..labelled.table import About
from ..options import Options
from .casts import cast_in
from .frames import from_frame
from .gridded import from_dataset, grib, netcdf
from .layout import find_table
from .packing import first_bytes, read_text, reading, unpacked
from .soundings import Archive, soundings_in
from .workbook import is_workbook, sheet_text, sheets_with_tables

Readable: TypeAlias = PathLike | xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series

_NETCDF = re.compile(rb"CDF[\x01\x02\x05]|\x89HDF")
_GRIB = re.compile(rb"(?s).*GRIB...[\x01\x02]")  # a bulletin's heading may come first
_ASIDE = re.compile(
    r"(?i)\.|(read.?me|licen[cs]e|manifest|citation|disclaimer)\b|.*\.(pdf|png|jpg)$"
)


def origin_of(path: object) -> str:
    """Return what messages call `path`."""
    if isinstance(path, pd.DataFrame | pd.Series):
        return "the DataFrame"
    return "the Dataset" if isinstance(path, xr.Dataset | xr.DataArray) else str(as_path(path))


def opened(path: object, options: Options, files: ExitStack) -> list[xr.Dataset | Archive]:
    """Return the labelled Datasets in `path`. They can be loaded while `files` is open."""
    about = About(origin_of(path))
    if isinstance(path, pd.DataFrame | pd.Series):
        return [from_frame(path if isinstance(path, pd.DataFrame) else path.to_frame(), about)]
    if isinstance(path, xr.DataArray):
        path = path.to_dataset(name=path.name or "unnamed")
    if isinstance(path, xr.Dataset):
        return [from_dataset(path, about)]
    members = unpacked(as_path(path), files)
    # A download may come with a licence or a manifest.
    members = [m for m in members if not _ASIDE.match(PurePath(m[0]).name)] or members
    binary = [m for m in members if any(f.match(first_bytes(m[1])) for f in (_NETCDF, _GRIB))]
    return [part for m in binary or members for part in _parts(m[1], About(m[0]), options, files)]


def _parts(
    file: Path, about: About, options: Options, files: ExitStack
) -> list[xr.Dataset | Archive]:
    start = first_bytes(file)
    if is_workbook(start):
        text, name = sheet_text(file, about.origin, options.sheet)
        about = replace(about, storage=f"Excel workbook, sheet {name!r}")
    elif options.sheet is not None:
        raise InputError(
            f"{about.origin} is not a workbook, so it has no sheets. Leave out sheet=."
        )
    elif _NETCDF.match(start):
        return [netcdf(file, about, files)]
    elif _GRIB.match(start):
        return [*grib(file, about, files)]
    else:
        text = read_text(file, options.encoding, about.origin)
    if (cast := cast_in(text, about, options.decimal)) is not None:
        return [cast]
    return [soundings_in(text, about) or find_table(text, about, options.decimal)]


def sheet_names(file: Path) -> list[str]:
    """Return the names of the sheets that hold tables, if `file` is a workbook."""
    with reading(file) as files:
        (origin, place), *others = unpacked(file, files)
        is_one_book = not others and is_workbook(first_bytes(place))
        return sheets_with_tables(place, origin) if is_one_book else []
