"""The conical steady plume above a point source, which every closure shares."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._checks import finite_array, positive
from .._errors import InputError


def conical_plume(
    z: ArrayLike,
    buoyancy_flux: float,
    *,
    spreading_rate: float,
    richardson: float,
    shape_factor: float,
    buoyancy_shape_factor: float = 1.0,
) -> xr.Dataset:
    """Return the plume with b = `spreading_rate` z and bG′/W² = `richardson` at every height."""
    flux = positive("buoyancy_flux", buoyancy_flux)
    heights = np.atleast_1d(finite_array("z", z))
    if heights.ndim != 1 or (heights <= 0).any():
        raise InputError(
            "z must be a height in metres or a 1-D sequence of them, all above zero: "
            "the velocity is infinite at a point source."
        )
    b = spreading_rate * heights
    w = np.cbrt(flux / (np.pi * buoyancy_shape_factor * richardson * b))
    area = np.pi * b**2
    fields = {
        "radius": (b, "m"),
        "velocity": (w, "m s-1"),
        "reduced_gravity": (richardson * w**2 / b, "m s-2"),
        "volume_flux": (area * w, "m3 s-1"),
        "momentum_flux": (shape_factor * area * w**2, "m4 s-2"),
        "buoyancy_flux": (np.full_like(b, flux), "m4 s-3"),
    }
    return xr.Dataset(
        {
            name: ("z", values, {"units": units, "long_name": name.replace("_", " ")})
            for name, (values, units) in fields.items()
        },
        coords={"z": ("z", heights, {"units": "m", "long_name": "height above the source"})},
        attrs={"spreading_rate": spreading_rate, "richardson_number": richardson},
    )
