"""Taking from a result what a picture needs.

Velocity and buoyancy are unbounded at a point source, and the radius is at the top, so scales
are fitted to the body of the plume and let those ends run off.
"""

import numpy as np
import xarray as xr

from .._checks import Floats, one_of
from .._errors import InputError
from .._inputs.fluid import GRAVITY, ZERO_CELSIUS

BUOYANCIES = ("reduced_gravity", "temperature_excess")
_ENDS = 0.04  # the fraction of the plume's height, at each end, that does not set a scale


def single(result: object) -> xr.Dataset:
    """Return one result, checked. A member of a sweep gets its own times and heights back."""
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"A plot takes a whole Dataset, not a {type(result).__name__}. Give the result "
            "itself, or read its file with plumewave.load."
        )
    if "member" in result.dims or ("failed" in result and result.failed.ndim):
        raise InputError("This is a sweep. Choose one member with isel, or use percentile_bands.")
    if "failed" in result and result.failed.any():
        raise InputError("This member of the sweep failed, so there is nothing to draw.")
    for name in ("time", "z"):
        if name in result.coords and result[name].ndim == 1 and name not in result.dims:
            counter = result[name].dims[0]
            known = result[name].notnull().to_numpy()
            result = result.isel({counter: known}).swap_dims({counter: name})
    if result.sizes.get("z", result.sizes.get("x", 0)) < 2:
        raise InputError(
            "This Dataset has no heights. Give a result of simulate, steady or scaled."
        )
    # A sweep pads with NaN the source quantities that only other members have.
    given = [name for name in result.data_vars if str(name).startswith("source_")]
    return _with_temperature(result.drop_vars([n for n in given if result[n].isnull().all()]))


def vertical(result: xr.Dataset) -> xr.DataArray:
    return result["z" if "z" in result.dims else "x"]


def _with_temperature(result: xr.Dataset) -> xr.Dataset:
    """Add `temperature_excess`, G′T/g with T the ambient's at the source, if heated air rises."""
    celsius = result.attrs.get("ambient_air_temperature")
    heated = "source_heat_release" in result or "source_temperature" in result
    if celsius is None or not heated or "reduced_gravity" not in result:
        return result
    excess = result.reduced_gravity * ((celsius + ZERO_CELSIUS) / GRAVITY)
    excess = excess.drop_attrs(deep=False).assign_attrs(units="K")
    return result.assign(temperature_excess=result.get("temperature_excess", excess))


def is_unsteady(result: xr.Dataset) -> bool:
    return result.sizes.get("time", 0) > 1


def require(result: xr.Dataset, *names: str) -> None:
    if missing := [name for name in names if name not in result]:
        raise InputError(
            f"This picture needs {', '.join(missing)}, which the Dataset lacks. Give a whole "
            "result of simulate or steady; height_time and profiles draw any other."
        )


def field(result: xr.Dataset, name: str) -> Floats:
    """Return a variable on (time, height), with one row if steady, and NaN outside the plume."""
    along = vertical(result).dims[0]
    dims = [dim for dim in ("time", along) if dim in result.dims]
    choices = [str(key) for key, v in result.data_vars.items() if along in v.dims]
    one_of("variable", name, [key for key in choices if set(result[key].dims) <= set(dims)])
    sizes = {dim: result.sizes[dim] for dim in dims}
    values = np.atleast_2d(result[name].variable.set_dims(sizes).to_numpy()).astype(float)
    if name == "n_squared" or "detrained" in name or "radius" not in result:
        return values
    return np.where(result.radius.variable.set_dims(sizes).to_numpy() > 0, values, np.nan)


def body(values: Floats, heights: Floats, *, keep_top: bool = True) -> Floats:
    """Return the finite values of a `field` at evenly spaced heights, away from its ends."""
    occupied = np.flatnonzero(np.isfinite(values).any(axis=0))
    if not occupied.size:
        return np.empty(0)
    fractions = np.linspace(_ENDS, 1 if keep_top else 1 - _ENDS, 200)
    levels = heights[0] + fractions * (heights[occupied[-1]] - heights[0])
    sample = values[:, np.searchsorted(heights, levels).clip(max=heights.size - 1)]
    return sample[np.isfinite(sample)]


def has_own_cells(result: xr.Dataset) -> bool:
    """Say whether the cells still adjoin, which thinning or interpolating in height undoes."""
    if "z_bounds" not in result:
        return False
    bounds = result.z_bounds.to_numpy()
    return np.array_equal(bounds[1:, 0], bounds[:-1, 1])


def faces(result: xr.Dataset) -> Floats:
    """Return the edges of the cells in height."""
    if has_own_cells(result):
        bounds = result.z_bounds.to_numpy()
        return np.append(bounds[:, 0], bounds[-1, 1])
    return edges(vertical(result).to_numpy())


def edges(centres: Floats) -> Floats:
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def height_limits(result: xr.Dataset) -> tuple[float, float]:
    """Return the range of heights worth showing: to a little above the highest top."""
    low, high = faces(result)[[0, -1]]
    top = float(result.top_height.max()) if "top_height" in result else 0.0
    return low, min(high, 1.2 * top) if top > low else high
