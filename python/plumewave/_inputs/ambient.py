"""The fluid that a plume rises through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, finite, finite_array, positive
from .._base.errors import InputError
from . import atmosphere
from .ambient_checks import WindLike, check_within, checked_profile, checked_wind
from .fluid import (
    AIR_GAS_CONSTANT,
    GRAVITY,
    ZERO_CELSIUS,
    Air,
    Medium,
    describe_fluid,
)
from .levels import Layers, Levels, interval
from .turbulence import Turbulence

# The summary must print wherever output is ASCII or a Windows code page.
_PLAIN_UNITS = str.maketrans({"°": "deg", "²": "2", "³": "3", "⁻": "-"})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Ambient:
    """The fluid around a plume: its stratification and wind, and what it is at the source.

    Make one with `Ambient.uniform`, `Ambient.linear`, `Ambient.from_density`,
    `Ambient.standard_atmosphere` or `read_ambient`. It cannot be changed afterwards.
    """

    # N² is constant between the nodes `z`, which start at 0, and linear between the `times`.
    z: Floats
    n2: Floats  # (times, layers); one row if steady
    fluid: Medium
    description: str
    times: Floats | None = None
    # −g (ρ − ρ₀)/ρ₀ at z = 0 at each time, ρ₀ being the density there at the first.
    source_buoyancy: Floats = field(default_factory=lambda: np.zeros(1))
    ends_at_surface: bool = False
    notes: tuple[str, ...] = ()  # what was dropped or assumed in making it
    below: Layers | None = None  # on distances down from the source
    altitude: float | None = None  # of the source, above sea level
    altitude_is_assumed: bool = False
    depth: float | None = None  # of the source, below the water's surface
    # Air has its temperature in K, pressure in Pa and specific humidity; water its Conservative
    # Temperature and Absolute Salinity.
    state: Levels | None = None
    wind: Levels | None = None  # the fluid's eastward and northward velocity
    date: np.datetime64 | None = None  # in UTC, at time 0
    turbulence: Turbulence = field(default_factory=Turbulence)

    def __post_init__(self) -> None:
        for array in (self.z, self.n2, self.times, self.source_buoyancy):
            if array is not None:
                array.flags.writeable = False
        if self.turbulence.is_given and not isinstance(self.fluid, Air):
            raise InputError(
                "roughness, friction_velocity and surface_heat_flux are for air, but this ambient "
                "is water, whose turbulence is not modelled. Leave them out."
            )

    @classmethod
    def uniform(
        cls,
        *,
        density: float | None = None,
        temperature: float | None = None,
        salinity: float | None = None,
        surface: float | None = None,
        wind: WindLike | None = None,
        roughness: float = 0.1,
        friction_velocity: float | None = None,
        surface_heat_flux: float = 0,
    ) -> Self:
        """Return an unstratified fluid.

        The keywords are needed only to turn a source's heat, temperature or density into
        buoyancy. The fluid is water if it has a salinity, a surface or the density of a liquid.
        Otherwise it is air, at 20 °C and 101325 Pa unless stated.

        Parameters
        ----------
        density
            The ambient's density at the source, in kg/m³.
        temperature
            Its temperature there, in °C.
        salinity
            Its practical salinity there; 0 for fresh water.
        surface
            The height of a water surface above the source, in m.
        wind
            The wind or current in m/s: an eastward speed, or ``(z, eastward, northward)`` with
            z above the source.
        roughness
            The ground's roughness length, in m: 0.001 for sea, 0.1 for farmland, 1 for forest or
            town. With the wind it sets the air's turbulence, which ends a rise in neutral air.
        friction_velocity
            In m/s, if it is known, in place of what the wind and `roughness` give. 0 is none.
        surface_heat_flux
            The sensible heat that the ground gives to the air, in W/m², which adds to it by day.
        """
        return cls.linear(
            0.0,
            density=density,
            temperature=temperature,
            salinity=salinity,
            surface=surface,
            wind=wind,
            roughness=roughness,
            friction_velocity=friction_velocity,
            surface_heat_flux=surface_heat_flux,
        )

    @classmethod
    def linear(
        cls,
        buoyancy_frequency: float,
        *,
        density: float | None = None,
        temperature: float | None = None,
        salinity: float | None = None,
        surface: float | None = None,
        wind: WindLike | None = None,
        roughness: float = 0.1,
        friction_velocity: float | None = None,
        surface_heat_flux: float = 0,
    ) -> Self:
        """Return a fluid whose potential density falls linearly with height.

        Parameters
        ----------
        buoyancy_frequency
            N, in rad/s: about 0.01 in the troposphere and 0.001 in the deep sea.
        density, temperature, salinity, surface, wind
            As for `Ambient.uniform`, as are the keywords of the air's turbulence.
        """
        n = finite("buoyancy_frequency", buoyancy_frequency)
        if n < 0 or math.isinf(n * n):
            raise InputError(
                f"buoyancy_frequency must be zero or more, with a finite square, not {n:g}. "
                "Describe an unstable fluid with Ambient.from_density."
            )
        if surface is not None:
            surface = positive("surface", surface)
        fluid, notes = describe_fluid(density, temperature, salinity, surface)
        return cls(
            z=np.array([0.0, surface or math.inf]),
            n2=np.array([[n * n]]),
            fluid=fluid,
            description=f"linear stratification, N = {n:g} rad/s" if n else "uniform fluid",
            ends_at_surface=surface is not None,
            notes=notes,
            below=Layers(np.array([0.0, math.inf]), np.array([[n * n]])),
            depth=surface,
            wind=checked_wind(wind),
            turbulence=Turbulence(roughness, friction_velocity, surface_heat_flux),
        )

    @classmethod
    def from_density(
        cls,
        z: ArrayLike,
        density: ArrayLike,
        time: ArrayLike | None = None,
        *,
        temperature: float | None = None,
        salinity: float | None = None,
        surface: float | None = None,
        wind: WindLike | None = None,
        roughness: float = 0.1,
        friction_velocity: float | None = None,
        surface_heat_flux: float = 0,
    ) -> "Ambient":
        """Return a fluid with a given profile of density, linear between its levels.

        Parameters
        ----------
        z
            Heights above the source, in m, ascending or descending. They must cover 0. A height
            given twice is a sharp interface.
        density
            Potential density, in kg/m³, of shape (z,) or (time, z). A source's `density` is
            compared with its value at z = 0.
        time
            The seconds at which the rows of `density` hold. It is linear between them.
        temperature, salinity, surface, wind
            As for `Ambient.uniform`, as are the keywords of the air's turbulence.
        """
        heights, rho, times = checked_profile(z, density, time)
        if surface is not None:
            surface = positive("surface", surface)
        gradient = np.diff(rho, axis=1) / np.diff(heights)
        base = np.searchsorted(heights, 0.0, side="right") - 1
        at_source = rho[:, base] - gradient[:, base] * heights[base]
        fluid, notes = describe_fluid(float(at_source[0]), temperature, salinity, surface, True)
        n2 = -GRAVITY / at_source[0] * gradient + 0.0
        return measured_ambient(
            heights,
            n2,
            fluid,
            "density profile" + ("" if times is None else " changing in time"),
            surface=surface,
            notes=notes,
            times=times,
            source_buoyancy=GRAVITY * (1 - at_source / at_source[0]),
            wind=checked_wind(wind),
            turbulence=Turbulence(roughness, friction_velocity, surface_heat_flux),
        )

    @classmethod
    def standard_atmosphere(
        cls,
        source_altitude: float | None = None,
        wind: WindLike | None = None,
        relative_humidity: float = 0,
        *,
        roughness: float = 0.1,
        friction_velocity: float | None = None,
        surface_heat_flux: float = 0,
    ) -> "Ambient":
        """Return the International Standard Atmosphere, up to 84 km.

        Parameters
        ----------
        source_altitude
            The source's height above sea level, in m. Without it the source is at sea level, and
            `invert` takes no heights above that.
        wind, roughness, friction_velocity, surface_heat_flux
            As for `Ambient.uniform`.
        relative_humidity
            A fraction from 0 to 1, over water. It holds in the troposphere; the air above is dry.
        """
        base = 0.0 if source_altitude is None else finite("source_altitude", source_altitude)
        nodes = atmosphere.STANDARD_ALTITUDES
        if not nodes[0] <= base <= nodes[4]:
            raise InputError(
                f"source_altitude must be from {nodes[0]:g} to {nodes[4]:g} m, not {base:g}."
            )
        if not 0 <= (humidity := finite("relative_humidity", relative_humidity)) <= 1:
            raise InputError(
                f"relative_humidity is a fraction from 0 to 1, not {humidity:g}. Divide a "
                "percentage by 100."
            )
        levels = np.arange(nodes[0], nodes[-1], 250.0)
        altitude = np.union1d(levels[abs(levels - base) > 1], base)
        state = atmosphere.standard_air(altitude, humidity)
        virtual = atmosphere.virtual_temperature(state[0], state[2])
        n2 = np.diff(atmosphere.buoyancy(altitude, state)) / np.diff(altitude)
        kelvin, pressure, dry = (float(x[altitude == base][0]) for x in (*state[:2], virtual))
        return measured_ambient(
            altitude - base,
            n2,
            Air(pressure / (AIR_GAS_CONSTANT * dry), kelvin - ZERO_CELSIUS, pressure),
            f"standard atmosphere, source at an altitude of {base:.6g} m"
            + (f", relative humidity {humidity:g}" if humidity else ""),
            altitude=base,
            state=Levels(altitude - base, state[None]),
            wind=checked_wind(wind),
            turbulence=Turbulence(roughness, friction_velocity, surface_heat_flux),
            altitude_is_assumed=source_altitude is None,
        )

    def amended(self, **changes: Any) -> Self:
        """Return a copy with other values of some fields."""
        return replace(self, **changes)

    @property
    def top(self) -> float:
        """The height above the source, in m, at which the ambient ends; it may be infinite."""
        return float(self.z[-1])

    @cached_property
    def layers(self) -> Layers:
        return Layers(self.z, self.n2, self.ends_at_surface)

    @property
    def scale_height(self) -> float | None:
        return self.fluid.scale_height if isinstance(self.fluid, Air) else None

    def n_squared(self, z: ArrayLike, time: ArrayLike | None = None) -> Floats:
        """Return the square of the buoyancy frequency, in s⁻².

        Parameters
        ----------
        z
            Heights above the source, from 0 to `top`. Where two layers meet, the upper counts.
        time
            Seconds, broadcast against `z`. The default is the ambient's first time.
        """
        heights = finite_array("z", z)
        check_within("z", heights, self.z, "m above the source")
        layer = interval(self.z, heights)
        if time is None:
            return self.n2[0, layer]
        seconds = finite_array("time", time)
        try:
            layer, seconds = np.broadcast_arrays(layer, seconds)
        except ValueError:
            raise InputError(
                f"z of shape {heights.shape} and time of shape {seconds.shape} do not "
                "broadcast. For every pair, pass time[:, None]."
            ) from None
        if self.times is None:
            return self.n2[0, layer]
        check_within("time", seconds, self.times, "s")
        row = interval(self.times, seconds)
        weight = (seconds - self.times[row]) / np.diff(self.times)[row]
        return (1 - weight) * self.n2[row, layer] + weight * self.n2[row + 1, layer]

    def __repr__(self) -> str:
        return self._summary

    @cached_property
    def _summary(self) -> str:
        lines = [f"Ambient: {self.description}", f"  at the source: {self.fluid}"]
        if math.isfinite(self.top):
            end = "the water surface" if self.ends_at_surface else "the end of the profile"
            lines.append(f"  reaches {self.top:.6g} m above the source, {end}")
        if self.n2.size > 1:
            lines.append(
                f"  N² from {self.n2.min():.3g} to {self.n2.max():.3g} s⁻² "
                f"in {self.n2.shape[1]} layer{'s' * (self.n2.shape[1] > 1)}"
            )
        elif self.n2.any():
            lines.append(f"  N² = {self.n2.item():.3g} s⁻²")
        if self.wind is not None:
            speed = np.hypot(*self.wind.values.swapaxes(0, 1))
            lines.append(f"  moving at {speed.min():.3g} to {speed.max():.3g} m/s")
        if self.turbulence.is_given:
            lines.append(f"  {self.turbulence}")
        if self.times is not None:
            dated = "" if self.date is None else f" after {self.date.astype('M8[m]')} UTC"
            span = f"{self.times[0]:g} to {self.times[-1]:g} s"
            lines.append(f"  {self.times.size} times, {span}{dated}")
        lines += [f"  note: {note}" for note in self.notes]
        return "\n".join(lines).translate(_PLAIN_UNITS)


def measured_ambient(
    z: Floats,
    n2: Floats,
    fluid: Medium,
    description: str,
    *,
    surface: float | None = None,
    notes: Sequence[str] = (),
    **fields: Any,
) -> Ambient:
    """Return the ambient with N² between the nodes `z`, which lie above and below the source.

    `surface` is the water's depth at the source. The other `fields` are those of `Ambient`.
    """
    n2 = np.atleast_2d(n2)
    above = Layers.above_source(z, n2, surface)
    return Ambient(
        z=above.z,
        n2=above.n2,
        below=Layers.below_source(z, n2),
        fluid=fluid,
        description=description,
        ends_at_surface=above.ends_at_surface,
        notes=(*notes, *above.notes),
        depth=surface,
        **fields,
    )
