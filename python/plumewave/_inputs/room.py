"""A room or a tank, which its plume fills."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats
from .._base.errors import InputError
from .conversion import QuantityLike
from .detector import Detector, Detectors
from .fluid import ROOM_TEMPERATURE, ZERO_CELSIUS, check_densities
from .keywords import InHeight, Number, Rows, Varying, changed, check_keywords, declared, described
from .quantities import Constant, Quantity

Profile = float | tuple[ArrayLike, ArrayLike]

_FAN_SIGN = "Give air that is blown in as supply, and air that is drawn off as exhaust."
_AREA_SIGN = "An opening that is shut has an area of zero."
_LENGTHS = 1e-6, 1e9  # m
_AIR_CELSIUS = -100, 200
_HEAD_HEIGHT = 2.0  # m
_DUCT_SPEED = 5.0  # m/s
_OF_AIR = ("lining", "outside_temperature", "altitude", "detectors")
# What a room's summary tells in words of its own, or leaves to the result.
_TOLD = ("height", "area", "temperature", "density", "source_height", "head_height")


class _Span(Number):
    """A height, or ``(sill, head)``."""

    def checked(self, name: str, given: Any) -> Any:
        ends = given if isinstance(given, tuple | list) else [given]
        levels = tuple(Number.checked(self, name, end) for end in ends)
        if len(levels) != 1 and not (len(levels) == 2 and levels[0] < levels[1]):
            raise InputError(f"A tall opening goes from its sill up to its head, not {levels}.")
        return levels if len(levels) == 2 else levels[0]


class _Area(Varying):
    """A number, or a quantity that changes."""

    def checked(self, name: str, given: Any) -> Any:
        area = super().checked(name, given)
        return area.value if isinstance(area, Constant) else area


def _of_solid(units: str, meaning: str, low: float, high: float, example: float) -> Number:
    remedy = f"No lining is so: it is in {units}, and plasterboard's is {example:g}."
    return Number(units, meaning, low, high, positive=True, remedy=remedy)


# From a vacuum panel to diamond, an aerogel to osmium, and uranium to more than water.
_LAYER = {
    "thickness": _of_solid("m", "thickness", 0, 5, 0.013),
    "conductivity": _of_solid("W m-1 K-1", "thermal conductivity", 0.002, 2500, 0.2),
    "density": _of_solid("kg m-3", "density", 1, 23000, 800),
    "heat_capacity": _of_solid("J kg-1 K-1", "specific heat capacity", 100, 20000, 1000),
}
_FAN = {"height": Number("m", "height"), "flow": Varying("m3 s-1", "flow", sign=_FAN_SIGN)}
_OPENING = {"height": _Span("m", "height"), "area": _Area("m2", "effective area", sign=_AREA_SIGN)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Room:
    """One room or tank, taken as the ambient. The plume entrains its fluid and fills it.

    Heights are above the floor, in m. A profile is a number or ``(heights, values)``. It is linear
    between its heights and constant beyond them, and a height given twice is a step.

    Parameters
    ----------
    height
        Of the ceiling, or of a tank's surface.
    area
        The profile of the horizontal section, in m².
    temperature
        The profile of the air's temperature at first, in °C; 20 by default.
    outside_temperature
        Of the air that comes in, in °C. By default that has the room's first profile.
    altitude
        Of the room above sea level, in m, which sets its pressure.
    density
        In place of `temperature`, the profile of a tank's density, in kg/m³. A tank's fluid does
        not expand.
    source_height
        Where the source is.
    perimeter
        The profile of the walls' length, in m. The default is a square's.
    lining
        The layers of the walls and the ceiling from the inside, each ``(thickness, conductivity,
        density, heat_capacity)`` in m, W/(m K), kg/m³ and J/(kg K). None loses no heat.
    exhaust, supply
        Fans that draw off and blow in, each ``(height, m³/s)``. The flow may be anything that a
        quantity of a `Source` may, such as ``step(0, 40, at=60)``.
    supply_speed
        Of the air from each supply, in m/s. By default that is 5 from one over 2 m up. A lower one,
        or one in a tank, then makes no jet.
    openings
        Each ``(height, effective area)``: the area in m² times its discharge coefficient. A tall
        one, such as a door, is ``((sill, head), effective area)``. The area may change as a flow
        may. With none open, the room leaks at the floor, or at the top if the plume sinks.
    diffusivity
        With which the layers mix, in m²/s. A gas's own matters in a small box: helium's in air is
        7e-5.
    head_height
        The result's `head_time` is when smoke comes to it. The default is 2 m, or half the height
        of a tank or of a room no taller than that.
    detectors
        Each `Detector` under the ceiling.
    fan_delay
        If given, the exhaust is off until this many seconds after the first detector acts.
    temperature_limit, visibility_limit, dose_limit
        A `Fire`'s `untenable_time` is when the first of these is passed at head height. They are in
        °C, m, and parts of the dose of carbon monoxide that incapacitates.
    """

    height: Annotated[float, Number("m", "height of the room", positive=True)]
    area: Annotated[Profile, InHeight("m2", "horizontal section")]
    temperature: Annotated[Profile | None, InHeight("degC", "temperature at first")] = None
    density: Annotated[Profile | None, InHeight("kg m-3", "density at first")] = None
    source_height: Annotated[float, Number("m", "height of the source above the floor")] = 0.0
    perimeter: Annotated[Profile | None, InHeight("m", "length of the walls")] = None
    lining: Annotated[Sequence[Sequence[float]] | None, Rows("lining", _LAYER)] = None
    exhaust: Annotated[Sequence[tuple[float, QuantityLike]], Rows("exhaust fans", _FAN)] = ()
    supply: Annotated[Sequence[tuple[float, QuantityLike]], Rows("supply fans", _FAN)] = ()
    openings: Annotated[
        Sequence[tuple[float | tuple[float, float], QuantityLike]], Rows("openings", _OPENING)
    ] = ()
    diffusivity: Annotated[float, Number("m2 s-1", "diffusivity between the layers", 0)] = 0.0
    head_height: Annotated[
        float | None, Number("m", "height at which the layer's passing is timed")
    ] = None
    outside_temperature: Annotated[
        float | None, Number("degC", "temperature of the air outside", -100, 100)
    ] = None
    altitude: Annotated[float, Number("m", "height of the room above sea level", -500, 9000)] = 0.0
    detectors: Annotated[Sequence[Detector], Detectors()] = ()
    supply_speed: Annotated[float | None, Number("m s-1", "speed from a supply", 0, 100)] = None
    fan_delay: Annotated[float | None, Number("s", "time from detection to exhaust", 0)] = None
    temperature_limit: Annotated[float, Number("degC", "greatest tenable heat", 0, 250)] = 60.0
    visibility_limit: Annotated[
        float, Number("m", "least tenable visibility", 0, 100, positive=True)
    ] = 10.0
    dose_limit: Annotated[
        float, Number("1", "greatest tenable dose of carbon monoxide", 0, 10, positive=True)
    ] = 0.3

    def __post_init__(self) -> None:
        check_keywords(self)
        vars(self)["lining"] = self.lining or None
        if self.density is None and self.temperature is None:
            vars(self)["temperature"] = ROOM_TEMPERATURE
        _check_heights(self)
        _check_shape(self)
        _check_fluid(self)
        _check_detectors(self)

    def __repr__(self) -> str:
        kind, fluid = (
            ("Room", f"air at {_span(self.temperature)} degC")
            if self.density is None
            else ("Tank", f"{_span(self.density)} kg/m3")
        )
        lines = [
            f"{kind}: {self.height:g} m high, {_span(self.area)} m2, {fluid}",
            f"source {self.source_height:g} m above the floor",
        ]
        if self.lining:
            layers = ", ".join(f"{1e3 * d:g} mm of {k:g} W/(m K)" for d, k, *_ in self.lining)
            lines.append(f"lined with {layers}")
        for name in ("exhaust", "supply"):
            lines += [f"{name} at {h:g} m [m3/s]: {flow!r}" for h, flow in getattr(self, name)]
        for height, area in self.openings:
            where = " to ".join(f"{end:g}" for end in np.atleast_1d(height))
            size = f"{area:g}" if isinstance(area, float) else repr(area)
            lines.append(f"opening of {size} m2 at {where} m")
        lines += [
            f"detector {d.distance:g} m from the axis, at {d.temperature:g} degC, RTI {d.rti:g}"
            for d in self.detectors
        ]
        others = (name for name in changed(self) if name not in _TOLD)
        lines += [described(self, n) for n in others if not isinstance(declared(Room)[n], Rows)]
        return "\n  ".join(lines)


def nodes_of(profile: Profile | None) -> Floats:
    """Return the heights between which a profile is linear."""
    return np.array(profile[0] if isinstance(profile, tuple) else [], dtype=np.float64)


def values_of(profile: Profile | None) -> Floats:
    return np.array(profile[1] if isinstance(profile, tuple) else [profile], dtype=np.float64)


def profile_at(profile: Profile | None, heights: ArrayLike) -> Floats:
    """Return a profile's values; at a step, the upper one."""
    nodes = nodes_of(profile)
    return np.interp(np.asarray(heights, float), nodes if nodes.size else [0], values_of(profile))


def head_height(room: Room) -> float:
    is_walkable = room.density is None and room.height > _HEAD_HEIGHT
    return room.head_height or (_HEAD_HEIGHT if is_walkable else room.height / 2)


def supply_speed(room: Room, height: float) -> float:
    """Ducts overhead are made to stir a room, and inlets among people to make no draught."""
    if room.supply_speed is not None:
        return room.supply_speed
    return _DUCT_SPEED if room.density is None and height > _HEAD_HEIGHT else 0.0


def schedules_of(room: Room) -> dict[str, Quantity]:
    """Return each fan's flow and each opening's area, under a name that begins with its kind."""
    kinds: dict[str, Any] = {
        "exhaust": room.exhaust,
        "supply": room.supply,
        "opening": room.openings,
    }
    return {
        f"{kind} {number}": Constant(size) if isinstance(size, float) else size
        for kind, rows in kinds.items()
        for number, (_, size) in enumerate(rows, 1)
    }


def sign_of(schedule: str) -> str:
    """Say why one of `schedules_of` cannot be negative."""
    return _AREA_SIGN if schedule.startswith("opening") else _FAN_SIGN


def _span(profile: Profile | None) -> str:
    values = values_of(profile)
    return f"{values.min():g}" + (f" to {values.max():g}" if np.ptp(values) else "")


def _check_heights(room: Room) -> None:
    if not _LENGTHS[0] <= room.height <= _LENGTHS[1]:
        raise InputError(f"A height of {room.height:g} m is no room's. Check its units.")
    levels: dict[str, Any] = {
        "source_height": room.source_height,
        "head_height": room.head_height or 0,
    }
    for name, keyword in declared(Room).items():
        if isinstance(keyword, InHeight):
            levels[f"A height of {name}"] = nodes_of(getattr(room, name))
        elif isinstance(keyword, Rows) and next(iter(keyword.columns)) == "height":
            heights = [row[0] for row in getattr(room, name)]
            levels[f"The height of the {name}"] = np.hstack([0, *heights])
    for name, heights in levels.items():
        for level in np.atleast_1d(heights):
            if not 0 <= level <= room.height:
                raise InputError(
                    f"{name} is {level:g} m, outside the room. Heights are above the floor, from "
                    f"0 to {room.height:g} m."
                )
    if room.head_height in (0, room.height):
        raise InputError("head_height must lie between the floor and the ceiling.")


def _check_shape(room: Room) -> None:
    for name in ("area", "perimeter"):
        if (profile := getattr(room, name)) is None:
            continue
        values, nodes = values_of(profile), nodes_of(profile)
        # A roof may come to a ridge, and a floor to a point.
        if nodes.size > 1:
            closes = np.isin(nodes, (0, room.height)) & (values == 0) & values.any()
            values = values[~closes]
        if values.min() <= 0:
            raise InputError(
                f"{name} must be above zero between the floor and the ceiling, not "
                f"{values.min():g}. A room that closes ends there: lower its height."
            )
    largest = values_of(room.area).max()
    if not _LENGTHS[0] ** 2 <= largest <= _LENGTHS[1] ** 2:
        raise InputError(f"An area of {largest:g} m2 is no room's. Check its units.")
    if room.perimeter is not None:
        heights = np.union1d(nodes_of(room.area), nodes_of(room.perimeter))
        heights = heights if heights.size else np.zeros(1)
        area, perimeter = profile_at(room.area, heights), profile_at(room.perimeter, heights)
        least = np.sqrt(4 * np.pi * area)
        if (short := perimeter < 0.99 * least).any():
            raise InputError(
                f"No wall of perimeter {perimeter[short][0]:g} m can enclose an area of "
                f"{area[short][0]:g} m2: a circle needs {least[short][0]:.4g} m."
            )


def _check_fluid(room: Room) -> None:
    if room.density is None:
        lightness = values_of(room.temperature)
        if lightness.min() < _AIR_CELSIUS[0] or lightness.max() > _AIR_CELSIUS[1]:
            raise InputError(
                f"temperature is in °C, from {_AIR_CELSIUS[0]} to {_AIR_CELSIUS[1]}, not "
                f"{_span(room.temperature)}. From kelvin, take {ZERO_CELSIUS}."
            )
    else:
        if room.temperature is not None:
            raise InputError("Give temperature for a room of air or density for a tank, not both.")
        if of_air := [name for name in changed(room) if name in _OF_AIR]:
            raise InputError(f"A tank has no temperature and no air. Leave out {of_air[0]}.")
        lightness = -values_of(room.density)
        check_densities(-lightness)
    if np.any(np.diff(lightness) < 0):
        raise InputError(
            "This room's fluid is heavier above than below, and would overturn. Its temperature "
            "must not fall with height, nor its density rise."
        )


def _check_detectors(room: Room) -> None:
    if room.fan_delay is not None and not (room.detectors and room.exhaust):
        raise InputError(
            "fan_delay is the time from detection until the exhaust starts, so it needs detectors "
            "and an exhaust. For a fan that starts at a known time, give its flow as a step."
        )
    for detector in room.detectors:
        if detector.temperature <= (air := values_of(room.temperature).max()):
            raise InputError(
                f"A detector that acts at {detector.temperature:g} degC has done so already, under "
                f"a ceiling at {air:g} degC. Give its rated temperature, not a rise."
            )
