"""The tables of classes that declare their keywords, and the forms of a quantity in them."""

import datetime
from collections.abc import Callable
from typing import Any, TypeVar

import pandas as pd
import xarray as xr

from .._base.checks import finite, floats, plain
from .._base.conversion import carried_units
from .._base.errors import InputError
from .._inputs.fire import Fire
from .._inputs.grains import GrainSizes
from .._inputs.keywords import InHeight, Keyword, Rows, Varying, declared
from .._inputs.quantities import harmonic, ramp, step
from .._inputs.source import Source
from .._readers import read_series
from .._units import datum
from .case_grains import grains_in_file
from .case_text import (
    Files,
    Table,
    call,
    check_keys,
    in_order,
    keywords,
    numbers_only,
    require_keys,
    within,
)

_T = TypeVar("_T")

MELTWATER_KEYS = ["meltwater", *keywords(Source.meltwater)]
MELTWATER = "For meltwater, give [source] meltwater = true, a discharge, and perhaps a length."
_POWER, _RATIO = "radiative_power", "convective_ratio"
_SATELLITE_KEYS = [_POWER, *keywords(Fire.from_radiative_power, "power")]
FIRE_KEYS = list(dict.fromkeys([*declared(Fire), *_SATELLITE_KEYS]))

_FUNCTIONS = {"step": step, "harmonic": harmonic, "ramp": ramp}
_FORMS = {
    "file": [*keywords(read_series), "scale"],
    "inline": ["times", "values", "units", "time_units"],
    **{name: keywords(function) for name, function in _FUNCTIONS.items()},
}
_ADVICE = (
    "Write a number, { file, column }, { times, values }, { before, after, at }, "
    "{ peak, at, exponent } or { mean, amplitude, period }."
)


def instance(kind: Callable[..., _T], given: Table, files: Files) -> _T:
    """Return the instance of a class that a table describes."""
    keys = declared(kind)
    arguments = {key: _argument(key, keys[key], value, files) for key, value in given.items()}
    return call(kind, arguments, "This table")


def _argument(name: str, keyword: Keyword, given: Any, files: Files) -> Any:
    """Where Python has a pair or a row, TOML has an array or a table in braces."""
    if isinstance(keyword, Varying):
        return quantity(name, given, files)
    if isinstance(keyword, Rows):
        rows = given if isinstance(given, list) else [given]
        return [_row(name, keyword, row, files) for row in rows]
    if isinstance(keyword, GrainSizes) and isinstance(given, dict) and "file" in given:
        return grains_in_file(given, files)
    if isinstance(keyword, InHeight) and isinstance(given, dict):
        given = in_order(name, given, ("heights", "values"))
    if keyword.units:
        numbers_only(name, given)
    return given


def _row(name: str, keyword: Rows, given: Any, files: Files) -> list[Any]:
    columns = keyword.columns
    cells = in_order(name, given, columns) if isinstance(given, dict) else given
    if not isinstance(cells, list) or len(cells) != len(columns):
        example = ", ".join(f"{column} = ..." for column in columns)
        raise InputError(f"Write {name} = [{{ {example} }}], with braces for each one.")
    return [_argument(name, *pair, files) for pair in zip(columns.values(), cells, strict=True)]


def source(given: Table, files: Files) -> Source:
    arguments = {key: value for key, value in given.items() if key != "meltwater"}
    if not isinstance(is_meltwater := given.get("meltwater", False), bool):
        raise InputError(f"meltwater must be true or false. {MELTWATER}")
    if not is_meltwater:
        if "discharge" in given:
            raise InputError(f"The discharge of a vent is its volume_flux. {MELTWATER}")
        return instance(Source, arguments, files)
    for key in arguments:
        if key not in MELTWATER_KEYS:
            raise InputError(f"{key} does not go with meltwater. {MELTWATER}")
    require_keys(given, ("discharge",), "Meltwater")
    discharge = quantity("discharge", given["discharge"], files)
    return Source.meltwater(**arguments | {"discharge": discharge})


def fire(given: Table, files: Files) -> Fire:
    """It has either a heat release or a satellite's radiative power."""
    if not given.keys() & {_POWER, _RATIO}:
        return instance(Fire, given, files)
    require_keys(given, (_POWER, "area"), "A fire that is known by its radiation")
    if others := [key for key in given if key not in _SATELLITE_KEYS]:
        raise InputError(
            f"{others[0]} does not go with {_POWER}, which takes {', '.join(_SATELLITE_KEYS[1:])}."
        )
    arguments = {k: v if k == _RATIO else quantity(k, v, files) for k, v in given.items()}
    return Fire.from_radiative_power(arguments.pop(_POWER), **arguments)


def quantity(name: str, given: Any, files: Files) -> Any:
    """Return what a number or a table in braces stands for."""
    if isinstance(given, list):
        raise InputError(f"{name} cannot be a bare array. {_ADVICE}")
    if not isinstance(given, dict):
        return given if carried_units(given) else finite(name, given)
    with within(name):
        shared = {form: len(given.keys() & keys) for form, keys in _FORMS.items()}
        form = max(shared, key=shared.__getitem__)
        if not shared[form]:
            raise InputError(f"This table is none of the known forms. {_ADVICE}")
        check_keys(given, _FORMS[form])
        if form == "file":
            return _record_in_file(given, files)
        if form == "inline":
            return _inline_record(given)
        return call(_FUNCTIONS[form], given, f"A {form}")


def _record_in_file(given: Table, files: Files) -> xr.DataArray:
    require_keys(given, ("file",), "A record")
    options = {key: value for key, value in given.items() if key not in ("file", "scale")}
    scale = finite("scale", given.get("scale", 1))
    record = read_series(files.find(given["file"]), **options)
    # Once scaled, it is no longer what the file calls it.
    return record if scale == 1 else record.copy(data=scale * record.to_numpy()).rename(None)


def _inline_record(given: Table) -> Any:
    require_keys(given, ("times", "values"), "A record")
    times, values = given["times"], given["values"]
    if not isinstance(times, list) or not isinstance(values, list):
        raise InputError("times and values must be arrays, such as [0, 60, 120].")
    numbers_only("values", values)
    numbers_only("times", times, dates=True)
    dated = {isinstance(time, datetime.date) for time in times}
    if len(dated) > 1 or list in map(type, times):
        raise InputError("times must be a flat array, all of seconds or all of dates.")
    values = _tagged("values", values, given.get("units"))
    if any(dated):
        times = pd.to_datetime(times, utc=True).tz_convert(None)
    else:
        times = plain("times", _tagged("times", times, given.get("time_units")), "s")
    if (level := datum(carried_units(values) or "")) and len(times) == len(values):
        metres = plain("values", values, "m")
        return xr.DataArray(metres, {"time": times}, attrs={"units": "m", "above": level})
    return times, values


def _tagged(name: str, numbers: list[Any], units: object) -> Any:
    if units is None:
        return numbers
    if carried_units(numbers):
        raise InputError(f"The unit of {name} is given twice. Leave it off the numbers.")
    return xr.DataArray(floats(name, numbers), attrs={"units": units})
