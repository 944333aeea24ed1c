"""A run at the solver's own moments, so that what is reported does not depend on its outputs.

The variable `track_x`, on `track_time`, is the twin of `x` on `time`. Straight lines between its
moments follow every step closely.
"""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._base.checks import Floats
from .._inputs.quantities import as_timedelta

PREFIX, TIME = "track_", "track_time"
# On the track's time: the first output, before which the track may begin.
FIRST_OUTPUT = "first_output"
_SERIES = ("time",), ("time", "grain")


def derived(held: Mapping[Any, Any]) -> dict[str, Floats]:
    """Return the series that have no twin, as a result's variables give them at its outputs."""

    def rows(name: str) -> Floats:
        return np.atleast_2d(np.asarray(held[name].data))

    found = {}
    for name in ("volume_escaped", "tracer_escaped", "erupted_escaped"):
        if name in held:
            found["escaped"] = rows(name)[0]
    if "east" in held and "radius" in held:
        inside = rows("radius") > 0
        last = (inside * np.arange(inside.shape[1])).argmax(axis=1)
        for name in ("east", "north"):
            found[f"end_{name}"] = rows(name)[np.arange(last.size), last]
    if "melt_rate" in held:
        found["fastest_melt_rate"] = rows("melt_rate").max(axis=1)
        found["fastest_melt_height"] = rows("z")[0, rows("melt_rate").argmax(axis=1)]
    if "collapsed" in held and "temperature" in held:
        found["least_temperature"] = rows("temperature").min(axis=1)
    return found


def has_track(result: xr.Dataset) -> bool:
    """Say whether a result has a track that covers its times, as a sweep's member does not."""
    if not (result.sizes.get(TIME) and result.sizes.get("time")):
        return False
    moments, times = (result.variables[name].to_numpy() for name in (TIME, "time"))
    return times.dtype.kind in "fiu" and moments[0] <= times.min() and times.max() <= moments[-1]


def stepwise(result: xr.Dataset, only: Container[str] | None = None) -> xr.Dataset:
    """Return a result whose `time` is its track's, over the span to which it has been cut.

    It has the track under the names of its twins, and no other profiles in time. The other series
    are interpolated. A result that has no track keeps its outputs, and gains what is `derived`.
    Variables that are not among `only` may be left out.
    """
    if not has_track(result):
        result = result.drop_dims(TIME, errors="ignore")
        on_time = "time" in result.dims
        series = derived(result.variables).items()
        return result.assign({n: ("time", v) if on_time else v[0] for n, v in series})
    held, coordinates = result.variables, {*result.coords}
    moments, outputs = held[TIME].to_numpy(), held["time"].to_numpy()
    first = moments[0] if outputs[0] == held[TIME].attrs.get(FIRST_OUTPUT) else outputs[0]
    times = np.r_[first, moments[(moments > first) & (moments < outputs[-1])], outputs[-1]]
    times = np.unique(times)
    places = {"time": place_among(outputs, times), TIME: place_among(moments, times)}
    found: dict[Any, Any] = {}
    coords: dict[Any, Any] = {"time": times}
    for key, variable in held.items():
        name, dims = str(key).removeprefix(PREFIX), variable.dims
        if key in coordinates:
            if not places.keys() & dims:
                coords[key] = variable
        elif (only is not None and name not in only) or name == "peak_top_height":
            continue
        elif not places.keys() & dims:
            found[key] = variable
        elif dims[0] == TIME or (dims in _SERIES and PREFIX + name not in held):
            values = between(variable.to_numpy(), places[str(dims[0])])
            found[name] = ("time", *dims[1:]), values, variable.attrs
    if "date" in coordinates:
        since = as_timedelta(times - outputs[0])
        coords["date"] = ("time", held["date"].to_numpy()[0] + since)
    return xr.Dataset(found, coords, result.attrs)


def date_of_zero(result: xr.Dataset) -> np.datetime64 | None:
    """Return the date of a result's time 0, if it has one."""
    date = result.coords.get("date")
    # Members of a sweep that begin on different dates have none in common.
    if date is None or date.dtype.kind != "M" or not date.size or "member" in date.dims:
        return None
    zero = date.to_numpy().flat[0] - as_timedelta(result.time.to_numpy().flat[0])
    return None if np.isnat(zero) else zero.astype("M8[us]")


def place_among(known: Floats, times: Floats) -> Floats:
    """Return each time's row among those `known`, with a fraction if it lies between two."""
    return np.interp(times, known, np.arange(known.size))


def between(values: Any, place: Floats) -> Any:
    """Interpolate along the first axis. A flag, or a value beside a NaN, is the nearer one."""
    found = values[np.rint(place).astype(int)]
    if values.dtype.kind == "f" and (rows := np.flatnonzero(place % 1)).size:
        before = place[rows].astype(int)
        low, high = values[before], values[before + 1]
        line = low + (high - low) * (place[rows] % 1).reshape(-1, *[1] * (values.ndim - 1))
        found[rows] = np.where(np.isnan(line), found[rows], line)
    return found
