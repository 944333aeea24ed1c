"""Turning whatever a user gives as a source quantity into a `Quantity`."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .._base.checks import Floats, finite, finite_array, floats, increasing, plain
from .._base.errors import InputError
from .quantities import Constant, Function, Quantity, Record, WithUnits, as_timedelta, open_jumps

_MOST_NOISE = 0.05  # the sum of a record's negative samples over that of the others
_STRONG = 0.25  # of a record's peak

QuantityLike = (
    float
    | Quantity
    | Callable[[float], float]
    | tuple[ArrayLike, ArrayLike]
    | pd.Series
    | xr.DataArray
)


@dataclass(frozen=True)
class _Converted:
    """A user's function of time, whose values may carry units."""

    name: str
    function: Callable[[float], Any]
    units: str

    @property
    def __name__(self) -> str:
        return getattr(self.function, "__name__", "given")

    def __call__(self, time: float) -> Any:
        value = self.function(time)
        return value if isinstance(value, float) else plain(self.name, value, self.units)


def as_quantity(name: str, given: object, units: str) -> Quantity:
    """Return the quantity `name`, which is in `units` unless it carries others."""
    if isinstance(given, WithUnits):
        return given.in_units(name, units)
    if isinstance(given, Quantity):
        return given
    if isinstance(given, xr.DataArray):
        return _from_data_array(name, given, units)
    if isinstance(given, pd.Series):
        return _record(name, given.index, given, units)
    if isinstance(given, pd.DataFrame):
        raise InputError(f"{name} is a whole DataFrame. Pick its column, as in frame['flow'].")
    if callable(given):
        return Function(name, _Converted(name, given, units))
    if isinstance(given, tuple | list) and len(given) == 2 and all(map(np.iterable, given)):
        if isinstance(given, list) and all(isinstance(g, tuple) and len(g) == 2 for g in given):
            raise InputError(
                f"{name} may be two rows of (time, value), or the times {given[0]} and the values "
                f"{given[1]}. Write a tuple of two lists: ([times], [values])."
            )
        return _record(name, given[0], given[1], units)
    given = plain(name, given, units)
    if np.iterable(given) and not isinstance(given, str):
        raise InputError(f"{name} has values but no times. Give a pair (times, values).")
    return Constant(finite(name, given))


def non_negative(name: str, quantity: Quantity, reason: str) -> Quantity:
    """Clip a record's noise about zero, and refuse any other negative that can be foreseen."""
    if isinstance(quantity, Record) and quantity.values.min() < 0 and _is_noise(quantity.values):
        return replace(quantity, values=np.maximum(quantity.values, 0))
    may_be_negative = quantity.floor < 0 and not isinstance(quantity, Function)
    if may_be_negative and (lowest := quantity.extremes().min()) < 0:
        raise InputError(f"{name} must not be negative, but reaches {lowest:g}. {reason}")
    return quantity


def _is_noise(values: Floats) -> bool:
    """Say whether the negative samples are slight, and none interrupts a strong flow."""
    is_slight = -values[values < 0].sum() <= _MOST_NOISE * values[values > 0].sum()
    flow = np.pad(values[values >= 0], 1)
    place = np.cumsum(values >= 0)[values < 0]
    beside = np.minimum(flow[place], flow[place + 1])
    return bool(is_slight and beside.max() <= _STRONG * values.max())


def record_with_gaps(name: str, given: object, units: str) -> Record:
    """Return a record of measurements, which has NaN wherever nothing was measured."""
    record: Quantity | None = None
    if isinstance(given, xr.DataArray):
        record = _from_data_array(name, given, units, gaps=True)
        if isinstance(record, Record) and "bridged" in given.coords:
            record = replace(record, values=np.where(given["bridged"], np.nan, record.values))
    elif isinstance(given, pd.Series):
        record = _record(name, given.index, given, units, gaps=True)
    elif isinstance(given, tuple | list) and len(given) == 2 and all(map(np.iterable, given)):
        record = _record(name, given[0], given[1], units, gaps=True)
    if not isinstance(record, Record):
        raise InputError(
            f"{name} must be one number or a record: a pair (times, values), a pandas Series, or "
            f"a DataArray such as read_series gives. It is a {type(given).__name__}."
        )
    return record


def _from_data_array(name: str, array: xr.DataArray, units: str, gaps: bool = False) -> Quantity:
    if array.ndim == 0:
        return Constant(finite(name, plain(name, array, units)))
    if array.ndim != 1 or array.dims[0] not in array.coords:
        raise InputError(
            f"{name} must have one dimension, with a coordinate of times, not {array.dims}. "
            "Select one series, or assign its times."
        )
    if name == "radius" and re.search(r"(?i)diam|(?<![a-z])dia(?![a-z])", str(array.name)):
        raise InputError(
            f"radius is given the record {array.name!r}, which sounds like a diameter. Halve it "
            "and rename it 'radius'; in a case file, add scale = 0.5."
        )
    record = _record(name, array[array.dims[0]], array, units, gaps)
    dates = array.coords.get("date")
    if record.date is None and dates is not None and dates.dtype.kind == "M" and dates.ndim == 1:
        return replace(record, date=dates.values[0] - as_timedelta(record.times[0]))
    return record


def _record(name: str, times: Any, values: Any, units: str, gaps: bool = False) -> Record:
    what = f"The time of {name}"
    if getattr(getattr(times, "dtype", None), "kind", "") not in ("m", "M"):
        times = plain(what, times, "s")
    seconds, date = _seconds(name, times.values if isinstance(times, xr.DataArray) else times)
    seconds = finite_array(what, seconds)
    if np.any((np.diff(seconds)[1:] == 0) & (np.diff(seconds)[:-1] == 0)):
        raise InputError(
            f"{what} must increase, but is the same three times running. A time given twice is "
            "a jump."
        )
    seconds = increasing(what, open_jumps(seconds))
    values = plain(name, values, units)
    if isinstance(values, pd.Series) and values.hasnans:
        values = values.to_numpy(na_value=np.nan)
    samples = floats(name, values) if gaps else finite_array(name, values)
    if samples.shape != seconds.shape or (seconds.size < 2 and not gaps):
        raise InputError(
            f"{name} needs one value for each of at least two times, but has {samples.size} "
            f"values for {seconds.size} times."
        )
    return Record(seconds, samples, date)


def _seconds(name: str, times: Any) -> tuple[Floats, np.datetime64 | None]:
    """Return times in seconds and, if they are dates, the first, in UTC."""
    nested = isinstance(times, list | tuple) and any(isinstance(t, list | tuple) for t in times)
    if nested or np.ndim(times) != 1 or len(times) == 0:
        raise InputError(f"The times of {name} must be a non-empty 1-D sequence.")
    is_numeric = np.ma.is_masked(times) or (
        isinstance(times, list | tuple) and type(times[0]) is int
    )
    index = pd.Index(floats(f"The time of {name}", times) if is_numeric else times)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.to_datetime(index, utc=True)
    if isinstance(index, pd.TimedeltaIndex):
        return (index / pd.Timedelta(seconds=1)).to_numpy(), None
    if isinstance(index, pd.DatetimeIndex):
        dates = index if index.tz is None else index.tz_convert(None)
        return ((dates - dates[0]) / pd.Timedelta(seconds=1)).to_numpy(), dates[0].to_datetime64()
    return index.to_numpy(), None
