"""The names, units and attributes of a result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr

from .._checks import Floats
from .._fields import FIELDS
from .._inputs.fluid import Air
from .._inputs.source import UNITS
from .._solver.history import Values
from .._version import FORMAT, __version__
from .grid import Grid
from .setting import Setting

_COORDINATES = ("time", "date", "z")
_BUOYANCY = "m4 s-2"
VARIABLES = {
    **FIELDS,
    "top_height": ("m", "height of the top of the plume"),
    "neutral_height": ("m", "height at which the plume is neutrally buoyant"),
    "intrusion_height": ("m", "height at which fluid leaving the top is neutrally buoyant"),
    "n_squared": ("s-2", "square of the ambient buoyancy frequency"),
    "detrained_volume": ("m3", "volume that has left the plume in each cell"),
    "detrained_buoyancy": (_BUOYANCY, "buoyancy that has left the plume in each cell"),
    "volume_stored": ("m3", "volume in the plume"),
    "volume_released": ("m3", "volume released by the source"),
    "volume_entrained": ("m3", "volume entrained from the ambient"),
    "volume_detrained": ("m3", "volume that has left the plume inside the domain"),
    "volume_escaped": ("m3", "volume that has left through the top of the domain"),
    "buoyancy_stored": (_BUOYANCY, "buoyancy in the plume"),
    "buoyancy_released": (_BUOYANCY, "buoyancy released by the source"),
    "buoyancy_from_ambient": (_BUOYANCY, "buoyancy gained from stratification and its changes"),
    "buoyancy_detrained": (_BUOYANCY, "buoyancy that has left the plume inside the domain"),
    "buoyancy_escaped": (_BUOYANCY, "buoyancy that has left through the top of the domain"),
    "time_leapt": ("s", "time covered by quasi-steady leaps"),
    **{f"source_{name}": (u, f"source {name.replace('_', ' ')}") for name, u in UNITS.items()},
}


class Variable(NamedTuple):
    """What xarray takes for a variable."""

    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Result:
    """The makings of a Dataset. A sweep takes them as they are: xarray holds the GIL for long."""

    variables: dict[str, Variable]
    attrs: dict[str, Any]

    def after_first_time(self) -> Self:
        timed = {name: v for name, v in self.variables.items() if "time" in v.dims}
        later = {name: v._replace(data=v.data[1:]) for name, v in timed.items()}
        return type(self)(self.variables | later, self.attrs)

    def dataset(self) -> xr.Dataset:
        contents = {name: v for name, v in self.variables.items() if name not in _COORDINATES}
        coords = {name: v for name, v in self.variables.items() if name in _COORDINATES}
        return xr.Dataset(contents, coords, self.attrs)


def variable(name: str, dims: tuple[str, ...], values: Any) -> Variable:
    units, long_name = VARIABLES[name]
    return Variable(dims, values, {"units": units, "long_name": long_name})


def variables(dims: tuple[str, ...], arrays: Mapping[str, Any]) -> dict[str, Variable]:
    return {name: variable(name, dims, values) for name, values in arrays.items()}


def source_history(setting: Setting, values: Values, times: Floats) -> Values:
    """Return the source as it was given, and its fluxes."""
    return {f"source_{n}": v for n, v in (values | setting.real_source(values, times)).items()}


def make_result(
    contents: Mapping[str, Variable],
    setting: Setting,
    grid: Grid,
    attrs: Mapping[str, Any],
) -> Result:
    height = {"units": "m", "long_name": "height above the source"}
    bounds = Variable(("z", "bounds"), np.c_[grid.faces[:-1], grid.faces[1:]], height)
    z = Variable(
        ("z",), grid.centres, height | {"axis": "Z", "positive": "up", "bounds": "z_bounds"}
    )
    quantities, fluid = setting.history.quantities, setting.ambient._fluid
    air = {"ambient_air_temperature": fluid.temperature} if isinstance(fluid, Air) else {}
    return Result(
        {**contents, "z_bounds": bounds, "z": z},
        {
            "plumewave_format": FORMAT,
            "source": f"plumewave {__version__}",
            "plume_source": "; ".join(f"{name}: {q!r}" for name, q in quantities.items()),
            "ambient": repr(setting.ambient).removeprefix("Ambient: "),
            **air,  # in °C, at the source
            **asdict(setting.model),
            "height": grid.height,
            "cells": grid.centres.size,
            **attrs,
        },
    )
