"""Taking from a result what a picture needs.

Velocity and buoyancy are unbounded at a point source, and the radius is at the top, so scales
are fitted to the body of the plume and let those ends run off.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._base.checks import Floats, one_of
from .._base.errors import InputError
from .._findings.fields import field_of
from .._findings.view import DAY, View
from .._inputs.fluid import GRAVITY, ZERO_CELSIUS
from .._results.member import as_own_run

BUOYANCIES = ("reduced_gravity", "temperature_excess")
_NOT_THE_PLUMES = ("n_squared", "wind", "trained", "intruded", "injected", "room_")
_ENDS = 0.04  # the fraction of the plume's height, at each end, that does not set a scale
_MOST_ROWS = 1200  # of a field, which is more than a picture has pixels for


def single(result: object) -> xr.Dataset:
    """Return one result, checked."""
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"A plot takes a whole Dataset, not a {type(result).__name__}. Give the result "
            "itself, or read its file with plumewave.load."
        )
    if "member" in result.dims or ("failed" in result and result.failed.ndim):
        raise InputError("This is a sweep. Choose one member with isel, or use percentile_bands.")
    if "failed" in result and result.failed.any():
        raise InputError("This member of the sweep failed, so there is nothing to draw.")
    result = as_own_run(result)
    if result.sizes.get("z", result.sizes.get("x", 0)) < 2:
        raise InputError(
            "This Dataset has no heights. Give a result of simulate, steady or scaled."
        )
    if "z" in result.dims and abs(result.z[0]) > abs(result.z[-1]):
        result = result.isel(z=slice(None, None, -1))
    return _with_temperature(result)


def is_of_room(result: xr.Dataset, name: object) -> bool:
    return isinstance(name, str) and name in result.data_vars and "room_z" in result[name].dims


def vertical(result: xr.Dataset) -> xr.DataArray:
    return result["z" if "z" in result.dims else "x"]


def _with_temperature(result: xr.Dataset) -> xr.Dataset:
    """Add `temperature_excess`, G′T/g with T the ambient's at the source, if heated air rises."""
    heated = "source_heat_release" in result or "source_temperature" in result
    is_known = "ambient_air_temperature" in result.attrs and field_of(result).buoyancy_is_heat
    if not (is_known and heated) or "reduced_gravity" not in result:
        return result
    excess = result.reduced_gravity * ((result.ambient_air_temperature + ZERO_CELSIUS) / GRAVITY)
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


def evenly(size: int, most: int = _MOST_ROWS) -> list[int]:
    """Return at most so many of `size` rows, with the first and the last."""
    return [round(row) for row in np.linspace(0, size - 1, min(size, most))]


def profiles_of(result: xr.Dataset, name: str, rows: Sequence[int]) -> Floats:
    """Return some rows of a variable on (time, height), with NaN outside the plume."""
    along = vertical(result).dims[0]
    if is_of_room(result, name):
        levels = result.z + View(result).number("source_height")
        beside = result[name].interp(room_z=levels).drop_vars("room_z")
        result = result.assign({name: beside})
    dims = [dim for dim in ("time", along) if dim in result.dims]
    shapes = {str(key): set(result.variables[key].dims) for key in result.data_vars}
    one_of("variable", name, [key for key, own in shapes.items() if {along} <= own <= set(dims)])

    def chosen(key: str) -> Floats:
        variable = result.variables[key].set_dims({dim: result.sizes[dim] for dim in dims})
        return np.atleast_2d(variable.to_numpy())[list(rows)].astype(float, copy=False)

    values = chosen(name) * DAY if name == "melt_rate" else chosen(name)
    if any(word in name for word in _NOT_THE_PLUMES) or "radius" not in result:
        return values
    # The faint forerunner that goes ahead of a rising top is no part of the plume.
    view = View(result)
    is_ahead = abs(view.faces[:-1]) >= abs(view.series("top_height"))[list(rows), None]
    return np.where((chosen("radius") > 0) & ~is_ahead, values, np.nan)


def body(values: Floats, heights: Floats, *, keep_top: bool = True) -> Floats:
    """Return the finite values of a variable at evenly spaced heights, away from its ends."""
    heights = heights if heights[-1] > heights[0] else -heights
    occupied = np.flatnonzero(np.isfinite(values).any(axis=0))
    if not occupied.size:
        return np.empty(0)
    fractions = np.linspace(_ENDS, 1 if keep_top else 1 - _ENDS, 200)
    levels = heights[0] + fractions * (heights[occupied[-1]] - heights[0])
    sample = values[:, np.searchsorted(heights, levels).clip(max=heights.size - 1)]
    return sample[np.isfinite(sample)]
