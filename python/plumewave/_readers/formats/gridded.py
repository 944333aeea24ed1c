"""NetCDF, GRIB and a user's own Dataset. Nothing is loaded but the coordinates."""

import re
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from ..._base.errors import InputError
from ..._base.netcdf import open_netcdf
from ..labelled.cells import as_text
from ..labelled.table import About
from ..time.zones import zone_in
from .packing import damage_named

_ZONE_ATTRIBUTE = re.compile(r"(?i)time_?zone|tz|utc_offset")
_ARGO = re.compile(
    r"(PRES|TEMP|PSAL)(_ADJUSTED)?(_QC)?|LATITUDE|LONGITUDE|JULD|DATA_MODE|VERTICAL_SAMPLING_SCHEME"
)
# The fields of a GRIB file that are read, by ecCodes' names for them and for their levels.
_GRIB_FIELDS = {
    "isobaricInhPa": ["t", "gh", "z", "q", "r", "dpt", "u", "v"],
    "surface": ["sp", "orog", "z"],
}


def netcdf(file: Path, about: About, files: ExitStack) -> xr.Dataset:
    """Open a NetCDF file, which stays open as long as `files`."""
    import netCDF4

    # Each variable is read once, so a cache of its chunks would only hold memory.
    files.callback(netCDF4.set_chunk_cache, *netCDF4.get_chunk_cache())
    netCDF4.set_chunk_cache(1 << 20)
    with damage_named(about.origin):
        dataset = files.enter_context(open_netcdf(file, decode_times=False, decode_timedelta=False))
        return from_dataset(dataset, replace(about, storage="NetCDF"))


def grib(file: Path, about: About, files: ExitStack) -> list[xr.Dataset]:
    """Open a GRIB file: a Dataset for each field, as each may have its own levels and times."""
    try:
        import cfgrib
        import eccodes
    except (ImportError, RuntimeError):
        raise InputError(
            f"{about.origin} is GRIB, which needs an extra: pip install 'plumewave[grib]'."
        ) from None
    # cfgrib would otherwise leave its index beside the user's file.
    index = Path(files.enter_context(tempfile.TemporaryDirectory())) / "{short_hash}.idx"
    found = []
    for levels, name in ((k, name) for k, names in _GRIB_FIELDS.items() for name in names):
        keys = {"typeOfLevel": levels, "shortName": name}
        settings = {"indexpath": str(index), "filter_by_keys": keys, "errors": "raise"}
        try:
            field = cfgrib.open_dataset(file.resolve(), decode_timedelta=False, **settings)
        except (eccodes.CodesInternalError, EOFError, KeyError, ValueError) as error:
            raise InputError(f"Cannot read {about.origin} ({error}). Fetch it again.") from None
        found += [field] if field.data_vars else []
    if not found:
        raise InputError(
            f"{about.origin} is GRIB with no weather on pressure levels. For other levels, open it "
            "with cfgrib and pass the Dataset, with a variable of pressure or height."
        )
    return [from_dataset(dataset, replace(about, storage="GRIB")) for dataset in found]


def from_dataset(dataset: xr.Dataset, about: About) -> xr.Dataset:
    """Return a Dataset with its values and dates decoded, and what its attributes state."""
    attrs, dataset = dataset.attrs, dataset.copy()
    if not about.storage:  # the user's own
        for variable in dataset.variables.values():
            # Asking a variable in a file for its data would load it.
            if "source" not in variable.encoding and hasattr(held := variable.data, "magnitude"):
                variable.data, variable.attrs["units"] = held.magnitude, held.units  # Pint's
        dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False).copy()
    for name, variable in list(dataset.variables.items()):
        units = str(variable.attrs.get("units", variable.encoding.get("units")))
        if " since " in units:
            # xarray would drop a zone's name, and take the sign of "UTC-5" the other way.
            zone = zone_in(units.partition(" since ")[2]) or ""
            is_utc = re.search(r":\d\d?(\.\d*)? ?([-+]\d|Z|(UTC|GMT)$)", units)
            coded = variable.to_base_variable().copy(deep=False)
            if zone and not is_utc and "units" in coded.attrs:
                coded.attrs["units"] = units.replace(zone, "").strip()
            with suppress(ValueError, OverflowError, TypeError):  # one profile needs no date
                dates = xr.decode_cf(xr.Dataset({"t": coded}), decode_timedelta=False).variables[
                    "t"
                ]
                own = {"zones_of_dates": ["Z"] if is_utc else [zone] * bool(zone)}
                dataset[name] = dates.dims, dates.values, dates.attrs | own
    sets = [v.attrs for v in dataset.variables.values() if v.dtype.kind in "MO"] + [attrs]
    zones = (str(v) for each in sets for k, v in each.items() if _ZONE_ATTRIBUTE.fullmatch(str(k)))
    about = replace(about, zone=next(zones, None), date=as_text(attrs.get("time_coverage_start")))
    if "plumewave_format" in attrs:
        about = replace(about, kind="result")
    elif "PRES" in dataset and "N_LEVELS" in dataset.dims and "PRES_ADJUSTED" in dataset:
        number = "".join(map(as_text, np.ravel(dataset.get("PLATFORM_NUMBER", []))[:1]))
        dataset, about = _argo(dataset), replace(about, kind=f"Argo float {number}", medium="water")
    dataset.attrs = {**attrs, "about": about}
    return dataset


def _argo(dataset: xr.Dataset) -> xr.Dataset:
    """Keep the core of an Argo file, with each parameter's data mode as its tables give it."""
    if "N_PROF" not in dataset.dims:
        dataset = dataset.drop_vars("N_PROF", errors="ignore").expand_dims("N_PROF")
    core = dataset[[name for name in dataset.variables if _ARGO.fullmatch(str(name))]]
    if {"PARAMETER_DATA_MODE", "STATION_PARAMETERS"} <= set(dataset):
        # A synthetic profile has a letter, or a blank, for each parameter. xarray may join them.
        names, modes = dataset.STATION_PARAMETERS.values, dataset.PARAMETER_DATA_MODE.values
        if modes.ndim == 1:
            modes = modes.astype(f"S{names.shape[1]}").view("S1").reshape(names.shape)
        for name in ("PRES", "TEMP", "PSAL"):
            own = np.where(np.vectorize(as_text)(names) == name, np.vectorize(as_text)(modes), "")
            core[f"{name}_DATA_MODE"] = "N_PROF", list(map("".join, own))
    return core
