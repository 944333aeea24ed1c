"""From a labelled Dataset to blocks of profiles: one for each set of levels and times in it."""

from collections.abc import Hashable, Set
from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..labelled.table import Table, columns_of
from ..options import Options
from .block import Profiles
from .gather import gather
from .levels import with_levels
from .quantities import GROUND, LEVELS, POSITION, SALINITIES, STATES, Found, recognise

_EARTH_RADIUS = 6371.0  # km
_NEAR = 100.0  # km


def kilometres(lat: ArrayLike, lon: ArrayLike, lats: ArrayLike, lons: ArrayLike) -> Floats:
    """Return the distance along a great circle between places given in degrees."""
    a, b, turn = np.radians(lat), np.radians(lats), np.radians(np.subtract(lons, lon))
    haversine = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(turn / 2) ** 2
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def blocks_in(dataset: xr.Dataset, options: Options) -> list[Profiles]:
    """Return the profiles at the user's place."""
    if (about := dataset.attrs["about"]).kind == "result":
        raise InputError(f"{about.origin} is a result. Open it with plumewave.load.")
    dataset = with_levels(_at_place(dataset, options), options)
    if dataset.sizes.keys() == {"row"}:
        table = Table(dataset, options)
        return [gather(table, recognise(table.columns, options), None)]
    found = recognise(columns_of(dataset), options)
    shapes = [(q, frozenset(c.dims)) for q in found if q not in POSITION for _, c in found[q]]
    # A variable joins any that has all its dimensions, but a temperature keeps its own.
    widest = [s for q, s in shapes if (s and q in STATES) or not any(s < t for _, t in shapes)]
    kept = dict.fromkeys(widest or [frozenset(dataset.dims)])
    return [_block(dataset, options, dims, found) for dims in kept]


def _block(dataset: xr.Dataset, options: Options, dims: Set[Hashable], every: Found) -> Profiles:
    """Return the profiles of the variables that lie along `dims`."""
    within = {q: [match for match in every[q] if {*match[1].dims} <= dims] for q in every}
    vertical, found = _vertical(dataset, within), {}
    for quantity, matches in within.items():
        upright = [match for match in matches if vertical in (None, *match[1].dims)]
        if quantity in STATES:
            upright = [match for match in upright if {*match[1].dims} == dims]
        if quantity == "altitude" and (level := [m for m in matches if m not in upright]):
            found["surface_altitude"] = level
        # A wind at 10 m is no profile of wind.
        if upright or (matches and quantity in (*GROUND, *POSITION, *SALINITIES)):
            found[quantity] = upright or matches
    order = sorted((dim for dim in dataset.dims if dim in dims), key=lambda dim: dim == vertical)
    table = Table(dataset, options, order)
    levels = 1 if vertical is None else None if len(order) == 1 else dataset.sizes[vertical]
    block = gather(table, found, levels)
    # Such levels as 1000, 975 and 950 hPa are a model's, and not a balloon's.
    if "pressure" in found and ("latitude" in found or table.about.latitude is not None):
        lowest = np.unique(block.data["pressure"].values)[-3:]
        block.is_model = found["pressure"][0][1].dims == (vertical,) and not np.any(lowest % 5)
    return block


def _vertical(dataset: xr.Dataset, found: Found) -> Hashable | None:
    """Return the dimension along which the levels change most, if they change but across a map."""
    names = sorted(LEVELS, key=lambda quantity: "pressure" not in quantity)
    columns = [column for name in names for _, column in found.get(name, [])]
    across = {d for q in POSITION for _, c in found.get(q, []) for d in c.dims}
    for column in sorted(columns, key=lambda column: not column.is_axis):
        variable, spans = dataset.variables[column.key], {}
        for dim in (dim for dim in variable.dims if len(across) < 2 or dim not in across):
            line = variable.isel({d: slice(10_000) if d == dim else 0 for d in variable.dims})
            if line.size > 1 and line.dtype.kind in "fiu":
                spans[dim] = np.fmax.reduce(line.values) - np.fmin.reduce(line.values)
            elif line.size > 1:
                spans[dim] = 1
        if spans := {dim: span for dim, span in spans.items() if span > 0}:
            return max(spans, key=spans.__getitem__)
    return None


def _at_place(dataset: xr.Dataset, options: Options) -> xr.Dataset:
    """Cut a grid, or a set of stations, to the place that the user gave, before it is loaded."""
    if (options.latitude, options.longitude) == (None, None) or "row" in dataset.dims:
        return dataset
    found, about = recognise(columns_of(dataset), options), dataset.attrs["about"]
    states = [found[quantity][0][1].dims for quantity in found if quantity in STATES]
    shapes = states or [variable.dims for variable in dataset.variables.values()]
    dims = {*max(shapes or [()], key=len)}
    axes = [[dataset.variables[c.key] for _, c in found.get(name, [])] for name in POSITION]
    axes = [[v for v in axis if set(v.dims) <= dims and v.dtype.kind in "fiu"] for axis in axes]
    if not all(axis and axis[0].notnull().any() for axis in axes):
        return dataset
    lats, lons, notes = axes[0][0], axes[1][0], list[str]()
    across = {*lats.dims, *lons.dims}
    if len(across) < 2 and (options.wants_one or across == dims or lats.size * lons.size == 1):
        return dataset
    point = dataset.isel(nearest(lats, lons, options, about.origin, notes))
    point = point.assign_attrs(about=replace(about, notes=notes))
    if about.storage == "GRIB":  # cfgrib holds the whole of each field asked for
        for name, field in list(point.data_vars.items()):
            values = [field.variable[at].values for at in np.ndindex(field.shape)]
            point[name] = field.copy(data=np.reshape(values, field.shape))
    return point


def nearest(
    lats: xr.Variable, lons: xr.Variable, options: Options, origin: str, notes: list[str]
) -> dict[Hashable, int]:
    """Return the indices of the point nearest the place that the user gave."""
    given = {"latitude": (options.latitude, lats), "longitude": (options.longitude, lons)}
    for name, (value, axis) in given.items():
        if value is None and axis.size > 1:
            raise InputError(f"{origin} has several places. Give {name}= too, to pick one.")
    lat, lon = (axis.values.item() if value is None else value for value, axis in given.values())
    if lats.ndim == lons.ndim == 1 and lats.dims != lons.dims:
        gaps = [abs(lats - lat), abs((lons - lon + 180) % 360 - 180)]
    else:
        gaps = [xr.apply_ufunc(kilometres, lat, lon, lats, lons)]
    index: dict[Hashable, int] = {}
    for gap in gaps:
        least = np.unravel_index(np.nanargmin(gap), gap.shape)
        index |= zip(gap.dims, map(int, least), strict=True)

    def place(at: dict[Hashable, int]) -> tuple[float, float]:
        north, east = (axis.isel(at, missing_dims="ignore").values for axis in (lats, lons))
        return float(north), float(east)

    here, sizes = place(index), {**lats.sizes, **lons.sizes}
    distance = float(kilometres(lat, lon, *here))
    neighbours = [index | {dim: k - 1 if k else 1} for dim, k in index.items() if sizes[dim] > 1]
    spacing = max([float(kilometres(*here, *place(at))) for at in neighbours] or [_NEAR])
    there = f"latitude {here[0]:.6g}, longitude {here[1]:.6g}, {distance:.3g} km away"
    if not distance <= (spacing if len(index) > 1 else max(_NEAR, min(spacing, 2 * _NEAR))):
        raise InputError(
            f"latitude {lat:g}, longitude {lon:g} is outside the grid of {origin}, whose nearest "
            f"point is at {there}. South and west are negative."
        )
    notes.append(f"took the nearest point, at {there}")
    return index
