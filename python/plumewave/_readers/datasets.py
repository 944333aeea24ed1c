"""Profiles in NetCDF files, Argo's among them, and in Datasets and DataFrames."""

import functools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import Floats
from .._errors import InputError
from .._inputs.units import measures
from .profile import Choice, Profile, gather, is_identifier, split_profiles
from .quantities import Hints, recognise
from .table import Column, fold, make_column
from .text import check_rows

_MAX_PROFILES = 100_000

_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ARGO_PARAMETERS = ("PRES", "TEMP", "PSAL")


def is_netcdf(file: Path) -> bool:
    """Say whether `file` starts as NetCDF does. If it is unreadable, the text reader says why."""
    try:
        if not file.is_file():
            return False
        with file.open("rb") as stream:
            return stream.read(4) in _NETCDF_MARKS
    except OSError:
        return False


@contextmanager
def open_netcdf(file: Path) -> Iterator[xr.Dataset]:
    """Open a NetCDF file, from which only the chosen profile will be loaded."""
    try:
        try:
            dataset = xr.open_dataset(file.resolve(), engine="netcdf4", decode_timedelta=False)
        except ValueError:  # times serve only as labels, so odd ones are no obstacle
            dataset = xr.open_dataset(file.resolve(), engine="netcdf4", decode_times=False)
        with dataset:
            yield dataset
    except (OSError, RuntimeError) as error:
        raise InputError(f"{file} is a damaged NetCDF file ({error}). Fetch it again.") from None


def frame_profiles(frame: pd.DataFrame, origin: str, hints: Hints) -> list[Choice]:
    """Return the profiles in a DataFrame, whose index may be the vertical coordinate."""
    check_rows(len(frame), origin)
    # Some readers of soundings attach a mapping of units to their frames.
    units = frame.attrs.get("units", vars(frame).get("units"))
    units = units if isinstance(units, dict) else {}
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [
        make_column(i, *map(str, name[:2]))
        if isinstance(name, tuple)
        else make_column(i, str(name), str(units.get(name) or ""))
        for i, name in enumerate(frame.columns)
    ]
    arrays = [frame.iloc[:, i].to_numpy() for i in range(len(columns))]
    profile = Profile(origin, "profile", {})
    found = recognise(columns, hints, origin, profile.notes)
    return _from_arrays(found, columns, arrays, profile)


def dataset_profiles(dataset: xr.Dataset, origin: str, hints: Hints) -> list[Choice]:
    """Return the profiles in a Dataset, one for each point of its other dimensions."""
    dataset = _without_pint(dataset)
    # This leaves a Dataset that is already decoded as it is.
    dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
    has_modes = "DATA_MODE" in dataset or "PARAMETER_DATA_MODE" in dataset
    if "N_LEVELS" in dataset.sizes and "PRES" in dataset and has_modes:
        if "N_PROF" not in dataset.sizes:
            dataset = dataset.drop_vars("N_PROF", errors="ignore").expand_dims("N_PROF")
        return _argo(dataset, origin, hints)
    columns = _columns(dataset)
    notes: list[str] = []
    found = recognise(columns, hints, origin, notes)
    variables = {quantity: dataset[column.label] for quantity, column in found.items()}
    vertical = _vertical_dimension(variables, origin)
    check_rows(dataset.sizes[vertical], origin)
    used = {dim for v in variables.values() if vertical in v.dims for dim in v.dims}
    others = [str(dim) for dim in dataset.sizes if dim in used and dim != vertical]
    shape = [dataset.sizes[dim] for dim in others]
    if not 0 < math.prod(shape) <= _MAX_PROFILES:
        raise InputError(
            f"{origin} holds {math.prod(shape):,} profiles over {', '.join(others)}, where 1 to "
            f"{_MAX_PROFILES:,} can be listed. Select one with xarray and pass that Dataset."
        )

    def split(index: tuple[int, ...]) -> list[Choice]:
        point = dataset.isel(dict(zip(others, index, strict=True)))
        kept = [c for c in columns if set(point[c.label].dims) <= {vertical}]
        arrays = {
            c.index: np.broadcast_to(point[c.label].to_numpy(), dataset.sizes[vertical])
            for c in kept
        }
        along = {q: c for q, c in found.items() if c.index in arrays}
        return _from_arrays(along, kept, arrays, Profile(origin, "profile", {}, notes=list(notes)))

    if math.prod(shape) == 1:
        return split((0,) * len(shape))
    ticks = [[_text(value) for value in dataset[dim].to_numpy()] for dim in others]
    return [
        Choice(
            " ".join(tick[i] for tick, i in zip(ticks, index, strict=True) if len(tick) > 1),
            functools.partial(lambda at: split(at)[0].load(), index),
        )
        for index in np.ndindex(*shape)
    ]


def _without_pint(dataset: xr.Dataset) -> xr.Dataset:
    """Move the unit of each variable that holds a Pint quantity to its attributes."""
    for name, variable in dataset.variables.items():
        # Asking a variable in a file for its data would load it.
        if "source" not in variable.encoding and hasattr(data := variable.data, "magnitude"):
            attrs = variable.attrs | {"units": str(data.units)}
            dataset = dataset.assign({name: (variable.dims, data.magnitude, attrs)})
    return dataset


def _columns(dataset: xr.Dataset) -> list[Column]:
    """Describe each variable, going by its CF standard name where it has one."""
    columns = []
    for i, (name, variable) in enumerate(dataset.variables.items()):
        if not isinstance(name, str):
            continue
        column = make_column(i, name, str(variable.attrs.get("units", "")))
        standard = str(variable.attrs.get("standard_name", ""))
        is_downward = str(variable.attrs.get("positive", "")).lower() == "down"
        if is_downward and measures(column.unit, "m") and not standard:
            standard = "depth"
        if standard and " " not in standard:
            column = replace(column, standard_name=standard)
        columns.append(column)
    return columns


def _vertical_dimension(variables: dict[str, xr.DataArray], origin: str) -> str:
    levels = [variables[q] for q in ("pressure", "depth", "height") if q in variables]
    levels = [level for level in levels if level.size > 1]
    if not levels:
        raise InputError(f"{origin} has only one level. A profile needs two at least.")
    for level in levels:
        if level.dims == (level.name,):
            return str(level.name)

    def spread(dim: str) -> float:
        others = {other: 0 for other in levels[0].dims if other != dim}
        line = levels[0].isel(others).isel({dim: slice(10_000)})
        values = _numbers(line.to_numpy(), str(line.name), origin)
        return float(np.ptp(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0

    # The levels change most along the vertical.
    return max(map(str, reversed(levels[0].dims)), key=spread)


def _from_arrays(
    found: dict[str, Column],
    columns: list[Column],
    arrays: dict[int, np.ndarray] | list[np.ndarray],
    profile: Profile,
) -> list[Choice]:
    gather(found, columns, lambda c: _numbers(arrays[c.index], c.label, profile.origin), profile)

    def labels(column: Column) -> list[str]:
        codes, distinct = pd.factorize(arrays[column.index], use_na_sentinel=False)
        return np.array([_text(value) for value in distinct])[codes].tolist()

    timed = [
        column
        for column in columns
        if arrays[column.index].dtype.kind == "M" or fold(column.name) in ("time", "date")
    ]
    return split_profiles(
        profile, [labels(c) for c in columns if is_identifier(c)], [labels(c) for c in timed]
    )


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]")).replace("T", " ")
    if isinstance(value, float | np.floating):
        return f"{value:.12g}"
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _numbers(array: np.ndarray, label: str, origin: str) -> Floats:
    if array.dtype.kind in "fiu":
        return array.astype(np.float64)
    try:
        return np.array([float(_text(value) or "nan") for value in array])
    except ValueError:
        raise InputError(f"{label!r} in {origin} must hold only real numbers.") from None


def _argo(dataset: xr.Dataset, origin: str, hints: Hints) -> list[Choice]:
    """Read an Argo profile file, which may add near-surface samples to a primary profile."""

    def texts(name: str) -> list[str]:
        count = dataset.sizes["N_PROF"]
        return [_text(v) for v in dataset[name].to_numpy()] if name in dataset else [""] * count

    def load(index: int) -> Profile:
        point = dataset.isel(N_PROF=index)
        adjusted = _adjusted_parameters(point)
        sources = {name: name for name in ("LATITUDE", "LONGITUDE")} | {
            name + qc: name + "_ADJUSTED" * (name in adjusted) + qc
            for name in _ARGO_PARAMETERS
            for qc in ("", "_QC")
        }
        chosen = xr.Dataset({name: point[s].variable for name, s in sources.items() if s in point})
        profile = dataset_profiles(chosen, origin, hints)[0].load()
        profile.kind, profile.medium = f"Argo float {texts('PLATFORM_NUMBER')[index]}", "water"
        if adjusted:
            profile.note(f"used the adjusted values of {', '.join(adjusted)}")
        else:
            profile.note("used real-time, unadjusted values")
        return profile

    schemes = [scheme.partition(":")[0].lower() for scheme in texts("VERTICAL_SAMPLING_SCHEME")]
    return [
        Choice(
            f"{time[:16]} {scheme}".strip(),
            functools.partial(load, index),
            is_primary=not scheme or scheme.startswith("primary"),
        )
        for index, (time, scheme) in enumerate(zip(texts("JULD"), schemes, strict=True))
    ]


def _adjusted_parameters(point: xr.Dataset) -> list[str]:
    """Return the parameters of one Argo profile that are in mode A (adjusted) or D (delayed)."""
    if "DATA_MODE" in point:
        modes = dict.fromkeys(_ARGO_PARAMETERS, _text(point["DATA_MODE"].item()))
    else:
        # A synthetic profile has a letter, or a blank, for each parameter. xarray may join them.
        names = map(_text, np.ravel(point.get("STATION_PARAMETERS", [])))
        stored = point["PARAMETER_DATA_MODE"].to_numpy()
        letters = map(_text, stored) if stored.ndim else str(stored.astype(str))
        modes = dict(zip(names, letters, strict=False))
    return [p for p in _ARGO_PARAMETERS if modes.get(p) in ("A", "D") and f"{p}_ADJUSTED" in point]
