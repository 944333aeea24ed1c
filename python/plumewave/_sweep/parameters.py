"""The scalars that tell one member from another."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._inputs.ambient import Ambient
from .._inputs.catalog import SOURCE_KEYWORDS, UNITS
from .._inputs.fluid import Air
from .._inputs.keywords import Number, Varying, declared
from .._inputs.model import Model
from .._inputs.quantities import SHAPING_UNITS, Constant, Harmonic, Quantity, Ramp, Step
from .._inputs.room import Room, head_height, profile_at
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._inputs.turbulence import Turbulence
from .members import Arguments, Report

Scalars = dict[str, float | str]

_PARTS = {
    Constant: {"value": "value"},
    Step: {"before": "before", "after": "after", "at": "time"},
    Harmonic: {"mean": "mean", "amplitude": "amplitude", "period": "period"},
    Ramp: {"peak": "peak", "at": "time", "exponent": "exponent"},
}
_FLUID = ("density", "temperature", "salinity")
_FANS = ("exhaust", "supply")
_WORDS = ("start", "scheme", "backend")
_NUMBERS = ("duration", "height", "cells", "leap_tolerance")

# Named as the attributes of a run are.
_OF_ROOM = {
    name: name if name.endswith(("_height", "_limit")) else f"room_{name}"
    for name, keyword in declared(Room).items()
    if isinstance(keyword, Number)
}
_KEYWORDS = {
    **declared(Model),
    **{f"source_{name}": keyword for name, keyword in SOURCE_KEYWORDS.items()},
    **{column: declared(Room)[name] for name, column in _OF_ROOM.items()},
    **declared(Turbulence),
    **{f"room_{fan}": Varying("m3 s-1", f"flow of the room's first {fan}") for fan in _FANS},
}

# Name: (units, description). Words have no units.
_MEANINGS: dict[str, tuple[str | None, str]] = {
    **{name: (keyword.units, keyword.meaning) for name, keyword in _KEYWORDS.items()},
    **{
        f"{name}_{part}": (
            SHAPING_UNITS.get(part, keyword.units),
            f"{keyword.meaning}: {'time of the step or the peak' if part == 'at' else part}",
        )
        for name, keyword in _KEYWORDS.items()
        if isinstance(keyword, Varying)
        for parts in _PARTS.values()
        for part in parts
    },
    "source_altitude": ("m", "height of the source above sea level"),
    "source_depth": ("m", "depth of the source below the surface"),
    "ambient_wind": ("m s-1", "greatest speed of the wind or current"),
    "ambient_humidity": ("1", "specific humidity of the air at the source"),
    "buoyancy_frequency": ("s-1", "ambient buoyancy frequency"),
    **{f"ambient_{name}": (UNITS[name], f"ambient {name} at the source") for name in _FLUID},
    "ambient_top": ("m", "height at which the ambient ends"),
    "room_floor_area": ("m2", "area of the room's floor"),
    "room_opening_area": ("m2", "effective area of the room's openings that are always open"),
    "duration": ("s", "duration asked for"),
    "cells": ("1", "number of cells in height"),
    "leap_tolerance": ("1", "tolerance of quasi-steady leaps"),
    "start": (None, "how the run started"),
    "scheme": (None, "numerical scheme"),
    "backend": (None, "back end"),
    "height": ("m", "height of the domain"),
    "steps": ("1", "number of time steps"),
    "cell_updates": ("1", "cells advanced, summed over steps"),
    "leaps": ("1", "number of quasi-steady leaps"),
}
_OUTPUTS = ("height", "steps", "cell_updates", "leaps")


def tabulate(
    members: Sequence[Arguments], reports: Sequence[Report]
) -> tuple[dict[str, xr.Variable], dict[str, xr.Variable], dict[str, Any]]:
    """Return the variables on `member`, the parameters that vary, and those that do not."""
    columns: dict[str, list[Any]] = {name: [None] * len(members) for name in _OUTPUTS}
    described: dict[tuple[str, int], Scalars] = {}  # members share most of their arguments
    for index, (arguments, report) in enumerate(zip(members, reports, strict=True)):
        scalars: Scalars = {}
        for key, describe in _DESCRIBERS.items():
            given = arguments[key]
            if (key, id(given)) not in described:
                described[key, id(given)] = dict(describe(given))
            scalars |= described[key, id(given)]
        for name, value in (scalars | _settings(arguments) | report.settings).items():
            if name not in columns:
                columns[name] = [None] * len(members)
            columns[name][index] = value

    failed = np.array([bool(report.error) for report in reports])
    variables = {
        "failed": xr.Variable("member", failed, {"long_name": "whether the run failed"}),
        "error": words([report.error for report in reports], "why the run failed"),
        "warning": words([report.warning for report in reports], "warnings from the run"),
        **{name: _column(name, columns.pop(name)) for name in _OUTPUTS},
    }
    varying, shared = {}, {}
    for name, column in columns.items():
        # What only a run can tell is unknown, not different, for a member that failed.
        known = {v for v, lost in zip(column, failed, strict=True) if not (lost and v is None)}
        if len(known) == 1:
            shared[name] = known.pop()
        else:
            varying[name] = _column(name, column)
    return variables, varying, shared


def _column(name: str, values: list[Any]) -> xr.Variable:
    units, long_name = _MEANINGS[name]
    if units is None:
        return words([value or "" for value in values], long_name)
    attrs = {"units": units, "long_name": long_name}
    return xr.Variable("member", np.array(values, dtype=np.float64), attrs)


def words(values: list[str], long_name: str) -> xr.Variable:
    variable = xr.Variable("member", np.empty(len(values), object), {"long_name": long_name})
    variable.values[:] = values  # given at once, pandas would choose a type of its own
    return variable


def _settings(arguments: Arguments) -> Scalars:
    found: Scalars = {name: arguments[name] for name in _WORDS if isinstance(arguments[name], str)}
    for name in _NUMBERS:
        value = arguments[name]
        if isinstance(value, numbers.Real) and math.isfinite(value):
            found[name] = float(value)
    return found


def _of_model(model: object) -> Iterator[tuple[str, float | str]]:
    """A run reports the model that it used, so this matters only for one that failed."""
    if isinstance(model, Model):
        yield from model.constants.items()


def _of_source(source: object) -> Iterator[tuple[str, float | str]]:
    if isinstance(source, Source):
        for name, quantity in source.quantities.items():
            yield from _of_quantity(f"source_{name}", quantity)
        yield from ((f"source_{name}", value) for name, value in source.properties.items())


def _of_surroundings(ambient: object) -> Iterator[tuple[str, float]]:
    if ambient is None or isinstance(ambient, Ambient):
        yield from _of_ambient(ambient or Ambient.uniform())
    elif isinstance(ambient, Room):
        yield from _of_room(ambient)


# Each must take an argument that `simulate` refuses.
_DESCRIBERS: dict[str, Callable[[object], Iterable[tuple[str, float | str]]]] = {
    "model": _of_model,
    "source": _of_source,
    "ambient": _of_surroundings,
}


def _of_quantity(name: str, quantity: Quantity) -> Iterator[tuple[str, float]]:
    for part, attribute in _PARTS.get(type(quantity), {}).items():
        yield f"{name}_{part}", getattr(quantity, attribute)


def _of_room(room: Room) -> Iterator[tuple[str, float]]:
    for name, column in _OF_ROOM.items():
        if (value := getattr(room, name)) is not None:
            yield column, value
    yield "room_floor_area", float(profile_at(room.area, 0))
    yield "room_opening_area", math.fsum(a for _, a in room.openings if isinstance(a, float))
    yield "head_height", head_height(room)
    name = "temperature" if room.density is None else "density"
    yield f"ambient_{name}", float(profile_at(getattr(room, name), room.source_height))
    for fan in _FANS:
        for _, flow in getattr(room, fan)[:1]:
            yield from _of_quantity(f"room_{fan}", flow)


def _of_ambient(ambient: Ambient) -> Iterator[tuple[str, float]]:
    around = Surroundings(ambient)
    if (n2 := around.layers.n2).size == 1 and n2.item() >= 0:
        yield "buoyancy_frequency", math.sqrt(n2.item())
    for name in _FLUID:
        if (value := getattr(around.fluid, name, None)) is not None:
            yield f"ambient_{name}", float(value)
    if math.isfinite(ambient.top):
        yield "ambient_top", ambient.top
    for name, level in (("altitude", around.altitude), ("depth", around.depth)):
        if level is not None:
            yield f"source_{name}", float(level)
    wind, is_air = around.wind, isinstance(around.fluid, Air)
    speeds = 0 if wind is None else np.hypot(*wind.values.swapaxes(0, 1))
    yield "ambient_wind", float(np.max(speeds))
    if is_air and wind is not None:
        yield from ((n, v) for n, v in vars(ambient.turbulence).items() if v is not None)
    if is_air and around.state is not None:
        yield "ambient_humidity", float(around.state.at(np.zeros(1))[0, 2, 0])
