"""Results in files: CF NetCDF, which reads back exactly, and CSV for spreadsheets."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._base.errors import InputError
from .._base.files import PathLike, as_path, replacing, uninterrupted, writable
from .._base.netcdf import open_netcdf, write_netcdf
from .._base.text import date_text
from .._version import FORMAT, __version__
from .csv import write_csv
from .migrations import format_of, migrated
from .track import date_of_zero

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")

# Lists the attributes that only the file needs, so that `load` can take them off again.
_ADDED = "plumewave_file_attributes"
# The date of time 0. `units` holds it too, but other programs rewrite those.
_ORIGIN = "plumewave_origin"
_NOMINAL_ORIGIN = "1970-01-01 00:00:00"
_SCALED_TIME = "scaled_time"
_OF_HISTORIES = {"member", "time", "output", "detector"}
_FEWEST_TO_COMPRESS = 1000  # values of a variable
_SMALL_FILE = 32e6  # bytes, up to which compressing would cost more time than the run


def save(result: xr.Dataset | xr.DataArray, path: PathLike, *, histories: bool = False) -> None:
    """Write a result to a file. If that fails, any earlier file stays whole.

    Parameters
    ----------
    result
        A result, or a part of one such as ``result[["top_height", "neutral_height"]]``.
    path
        A name ending in ``.nc`` gives CF NetCDF, which `load` reads back exactly. One ending in
        ``.csv`` gives a table with a row for each time and height, and units in its header.
    histories
        Whether to keep only what depends on time alone, such as the heights and the source. The
        table then has one row for each time.
    """
    if isinstance(result, xr.DataArray) and result.name not in (None, *result.coords):
        result = result.to_dataset()
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"save takes a result and then a path, but the first is a {type(result).__name__}. "
            "Give an xarray Dataset, or a DataArray with a name of its own."
        )
    if histories:
        result = result.drop_dims({*result.dims} - _OF_HISTORIES)
        if not result.data_vars:
            raise InputError("Nothing here depends on time alone. Leave out histories=True.")
    is_table = checked_destination(path).suffix.lower() == ".csv"
    with replacing(path) as scratch:
        if is_table:
            write_csv(result, scratch)
        else:
            uninterrupted(_write_netcdf, result, scratch)


def load(path: PathLike) -> xr.Dataset:
    """Read a NetCDF file that `save` wrote, or the `store` of a sweep, from any release.

    A file is read whole and closed, and the Dataset is identical to the one saved: `time` is in
    seconds, and a result of `simulate` can be given as its `start`. A store is read lazily.
    """
    if as_path(path).is_dir():
        from .zarr import load_sweep

        result = load_sweep(as_path(path).resolve())
        return migrated(result, format_of(result, path))
    stored = uninterrupted(_read_netcdf, path)
    return migrated(_as_in_memory(stored), format_of(stored, path))


def checked_destination(path: PathLike) -> Path:
    """Return `path` if a result can be saved there."""
    file = as_path(path)
    writable(file)
    if file.suffix.lower() not in (*NETCDF_SUFFIXES, ".csv"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .nc or .csv.")
    return file


def is_result(path: PathLike) -> bool:
    return bool(result_attributes(path))


def result_attributes(path: PathLike) -> dict[Any, Any]:
    """Return the attributes of a file that `load` would recognise, and of any other none."""
    try:
        with _open(path) as stored:
            format_of(stored, path)
            return stored.attrs
    except InputError:
        return {}


def _open(path: PathLike) -> xr.Dataset:
    file = as_path(path)
    if not file.is_file():
        raise InputError(f"There is no file {path}. Check its name and folder.")
    try:
        return open_netcdf(file, decode_cf=False)
    except PermissionError:
        raise InputError(f"Cannot read {path}: permission denied.") from None
    except (OSError, RuntimeError, ValueError):
        raise InputError(
            f"{path} is not a NetCDF file, or is damaged. Only a result saved as .nc can be "
            "loaded; a CSV table holds too little."
        ) from None


def _read_netcdf(path: PathLike) -> xr.Dataset:
    with _open(path) as stored:
        format_of(stored, path)
        try:
            return stored.load()
        except (OSError, RuntimeError) as error:
            raise InputError(f"{path} is damaged ({error}). Copy or compute it again.") from None


def _write_netcdf(result: xr.Dataset, file: Path) -> None:
    stored = _as_cf(result)
    bounds = {variable.attrs.get("bounds") for variable in stored.variables.values()}
    is_large = stored.nbytes > _SMALL_FILE
    encoding: dict[Any, dict[str, Any]] = {name: {} for name in stored.variables}
    for name, variable in stored.variables.items():
        if name in stored.dims or name in bounds:
            encoding[name]["_FillValue"] = None
        if is_large and variable.dtype.kind == "f" and variable.size >= _FEWEST_TO_COMPRESS:
            encoding[name] |= {"zlib": True, "complevel": 1, "shuffle": True}
    try:
        write_netcdf(stored, file, encoding)
    except (TypeError, ValueError, AttributeError, NotImplementedError) as error:
        raise InputError(f"NetCDF cannot hold this result: {error}") from None
    except RuntimeError as error:
        if "HDF error" not in str(error) and "NetCDF:" in str(error):
            raise InputError(
                f"NetCDF cannot hold this result ({error}). A name must begin with a letter or a "
                "digit, and hold no slash."
            ) from None
        raise OSError(f"{error}, as happens when the disk is full") from None


def _as_cf(result: xr.Dataset) -> xr.Dataset:
    """Return a shallow copy with what the CF conventions ask for."""
    stored = result.drop_encoding().copy()
    wanted = {
        "Conventions": "CF-1.11",
        "title": "A result of plumewave",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} saved by plumewave {__version__}",
        "plumewave_format": FORMAT,
    }
    added = {name: value for name, value in wanted.items() if name not in stored.attrs}
    stored.attrs |= added | {_ADDED: " ".join(added)}
    units = stored.variables["time"].attrs.get("units") if "time" in stored.variables else None
    if units == "1":
        # To CF, whatever is called time is on a calendar.
        return stored.rename(time=_SCALED_TIME)
    if units == "s":
        calendar = _calendar_attributes(stored)
        stored.variables["time"].attrs |= calendar | {_ADDED: " ".join(calendar)}
    return stored


def _calendar_attributes(result: xr.Dataset) -> dict[str, str]:
    """CF counts seconds from a date, so an undated run is given a nominal one."""
    date = date_of_zero(result)
    origin = _NOMINAL_ORIGIN if date is None else date_text(date, "us").removesuffix(".000000")
    attrs = {
        "standard_name": "time",
        "calendar": "proleptic_gregorian",
        "units": f"seconds since {origin}",
        _ORIGIN: origin,
    }
    comment = "Seconds since the start of the run. The date of the origin is nominal."
    return attrs | {"comment": comment} if date is None else attrs


def _as_in_memory(stored: xr.Dataset) -> xr.Dataset:
    """Undo `_as_cf`, and the changes that NetCDF makes to attributes."""
    if "time" in stored.variables and _ADDED in stored.variables["time"].attrs:
        stored = stored.assign_coords(time=_in_seconds(stored.variables["time"]))
    result = xr.decode_cf(stored, decode_timedelta=False).load().drop_encoding()
    if _SCALED_TIME in result.variables:
        result = result.rename({_SCALED_TIME: "time"})
    result.attrs = _original(result.attrs)
    for variable in result.variables.values():
        variable.attrs = _original(variable.attrs)
    for variable in result.variables.values():
        # CF has bounds inherit these from their coordinate.
        if (bounds := variable.attrs.get("bounds")) in result.variables:
            shared = {k: v for k, v in variable.attrs.items() if k in ("units", "long_name")}
            result.variables[bounds].attrs = shared | result.variables[bounds].attrs
    return result


def _in_seconds(time: xr.Variable) -> xr.Variable:
    """Return the time since time 0, even if xarray or another program has changed its units."""
    values, origin = time.to_numpy(), time.attrs.get(_ORIGIN)
    if origin and time.attrs.get("units") != f"seconds since {origin}":
        dates = xr.decode_cf(xr.Dataset({"dates": time})).dates.to_numpy()
        if dates.dtype.kind != "M":
            raise InputError(
                "Another program has changed the units or the calendar of this file's time. "
                "Read it with xarray, or load the file that plumewave wrote."
            )
        values = (dates - np.datetime64(origin)) / np.timedelta64(1, "s")
    return xr.Variable(time.dims, values, _original(time.attrs) | {"units": "s"})


def _original(attrs: dict[Any, Any]) -> dict[Any, Any]:
    added = {_ADDED, *attrs.get(_ADDED, "").split()}
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in attrs.items()
        if name not in added
    }
