"""What the commands say about a result and about the installation."""

import importlib.metadata
import os
import platform

import numpy as np
import xarray as xr

from .. import _core
from .._solver.backends import INSTRUCTION_SET_VARIABLE, instruction_set
from .._version import FORMAT
from .terminal import Rows

_LIBRARIES = ("numpy", "scipy", "xarray", "pandas", "netCDF4", "matplotlib", "gsw", "pint")
_EXTRAS = ("dask", "zarr")


def describe_result(result: xr.Dataset) -> Rows:
    rows = [("source", result.attrs["plume_source"])]
    ambient, *details = result.attrs["ambient"].splitlines()
    rows.append(("ambient", ambient))
    rows += [("", line.strip()) for line in details if line.strip().startswith("note:")]
    height = result.attrs["height"]
    domain = f"{_metres(height)} in {result.sizes['z']} cells"
    if "time" not in result.dims:
        return [*rows, ("domain", domain), *_levels(result, height, "")]
    time, top = result.time.to_numpy(), result.top_height.to_numpy()
    span = f"{time[0]:.7g} to {time[-1]:.7g} s"
    steps = result.attrs["steps"]
    rows.append(("run", f"{span}; {domain}; {steps:,} step{'s' * (steps != 1)}"))
    if not top.any():
        return [*rows, ("top", "no plume at any output time")]
    if top.max() >= height:
        highest = f"{_at_limit(height)}, first at {time[top.argmax()]:.6g} s"
    else:
        highest = f"{_metres(top.max())} above the source, at {time[top.argmax()]:.6g} s"
    return [*rows, ("highest top", highest), *_levels(result.isel(time=-1), height, "final ")]


def _levels(moment: xr.Dataset, height: float, prefix: str) -> Rows:
    top = float(moment.top_height)
    text = _at_limit(height) if top >= height else _metres(top) if top else "no plume"
    levels = {"neutral level": moment.neutral_height, "spreading level": moment.intrusion_height}
    found = [(prefix + name, _metres(float(z))) for name, z in levels.items() if np.isfinite(z)]
    return [(prefix + "top", text), *found]


def _at_limit(height: float) -> str:
    return f"reaches the top of the domain, {_metres(height)}"


def _metres(height: float) -> str:
    return f"{height:.0f} m" if height >= 1000 else f"{height:.4g} m"


def describe_installation() -> Rows:
    chosen_by = os.environ.get(INSTRUCTION_SET_VARIABLE, "").strip()
    return [
        ("instruction set", instruction_set()),
        ("available", ", ".join(_core.instruction_sets())),
        (INSTRUCTION_SET_VARIABLE, chosen_by or "not set; name an available set to choose it"),
        ("result format", str(FORMAT)),
        ("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}"),
        *((name, _version(name)) for name in _LIBRARIES + _EXTRAS),
    ]


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return "not installed"
