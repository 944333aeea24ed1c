"""The still fluid that a plume rises through."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, finite, finite_array, increasing, positive
from .._errors import InputError
from .fluid import GRAVITY, Air, Fluid, describe_fluid

# The summary must print wherever output is ASCII or a Windows code page.
_PLAIN_UNITS = str.maketrans({"°": "deg", "²": "2", "³": "3", "⁻": "-"})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Ambient:
    """The still fluid around a plume: its stratification, and what it is at the source.

    Make one with `Ambient.uniform`, `Ambient.linear`, `Ambient.from_density` or
    `read_ambient`. It cannot be changed afterwards.
    """

    # N² is constant between the nodes `_z`, which start at 0, and linear between the `_times`.
    _z: Floats
    _n2: Floats  # (times, layers); one row if steady
    _fluid: Fluid
    _description: str
    _times: Floats | None = None
    # −g (ρ − ρ₀)/ρ₀ at z = 0 at each time, ρ₀ being the density there at the first.
    _source_buoyancy: Floats = field(default_factory=lambda: np.zeros(1))
    _ends_at_surface: bool = False
    _notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self._z, self._n2, self._times, self._source_buoyancy):
            if array is not None:
                array.flags.writeable = False

    @classmethod
    def uniform(
        cls,
        *,
        density: float | None = None,
        temperature: float | None = None,
        salinity: float | None = None,
        surface: float | None = None,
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
        """
        return cls.linear(
            0.0, density=density, temperature=temperature, salinity=salinity, surface=surface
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
    ) -> Self:
        """Return a fluid whose potential density falls linearly with height.

        Parameters
        ----------
        buoyancy_frequency
            N, in rad/s: about 0.01 in the troposphere and 0.001 in the deep sea.
        density, temperature, salinity, surface
            As for `Ambient.uniform`.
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
            _z=np.array([0.0, surface or math.inf]),
            _n2=np.array([[n * n]]),
            _fluid=fluid,
            _description=f"linear stratification, N = {n:g} rad/s" if n else "uniform fluid",
            _ends_at_surface=surface is not None,
            _notes=notes,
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
    ) -> Self:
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
        temperature, salinity, surface
            As for `Ambient.uniform`.
        """
        heights, rho, times = _checked_profile(z, density, time)
        if surface is not None:
            surface = positive("surface", surface)
        gradient = np.diff(rho, axis=1) / np.diff(heights)
        base = np.searchsorted(heights, 0.0, side="right") - 1
        at_source = rho[:, base] - gradient[:, base] * heights[base]
        fluid, notes = describe_fluid(float(at_source[0]), temperature, salinity, surface)
        layers = Layers.above_source(heights, -GRAVITY / at_source[0] * gradient + 0.0, surface)
        return cls(
            _z=layers.z,
            _n2=layers.n2,
            _fluid=fluid,
            _description="density profile" + ("" if times is None else " changing in time"),
            _times=times,
            _source_buoyancy=GRAVITY * (1 - at_source / at_source[0]),
            _ends_at_surface=layers.ends_at_surface,
            _notes=notes + layers.notes,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped or assumed in making this ambient."""
        return self._notes

    @property
    def top(self) -> float:
        """The height above the source, in m, at which the ambient ends; it may be infinite."""
        return float(self._z[-1])

    @property
    def _scale_height(self) -> float | None:
        return self._fluid.scale_height if isinstance(self._fluid, Air) else None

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
        _check_within("z", heights, self._z, "m above the source")
        layer = _interval(self._z, heights)
        if time is None:
            return self._n2[0, layer]
        seconds = finite_array("time", time)
        try:
            layer, seconds = np.broadcast_arrays(layer, seconds)
        except ValueError:
            raise InputError(
                f"z of shape {heights.shape} and time of shape {seconds.shape} do not "
                "broadcast. For every pair, pass time[:, None]."
            ) from None
        if self._times is None:
            return self._n2[0, layer]
        _check_within("time", seconds, self._times, "s")
        row = _interval(self._times, seconds)
        weight = (seconds - self._times[row]) / np.diff(self._times)[row]
        return (1 - weight) * self._n2[row, layer] + weight * self._n2[row + 1, layer]

    def __repr__(self) -> str:
        lines = [f"Ambient: {self._description}", f"  at the source: {self._fluid}"]
        if math.isfinite(self.top):
            end = "the water surface" if self._ends_at_surface else "the end of the profile"
            lines.append(f"  reaches {self.top:.6g} m above the source, {end}")
        if self._n2.size > 1:
            lines.append(
                f"  N² from {self._n2.min():.3g} to {self._n2.max():.3g} s⁻² "
                f"in {self._n2.shape[1]} layer{'s' * (self._n2.shape[1] > 1)}"
            )
        elif self._n2.any():
            lines.append(f"  N² = {self._n2.item():.3g} s⁻²")
        if self._times is not None:
            lines.append(f"  {self._times.size} times, {self._times[0]:g} to {self._times[-1]:g} s")
        lines += [f"  note: {note}" for note in self._notes]
        return "\n".join(lines).translate(_PLAIN_UNITS)


@dataclass(frozen=True)
class Layers:
    """The part of a profile that a plume can reach."""

    z: Floats
    n2: Floats
    ends_at_surface: bool
    notes: tuple[str, ...]

    @classmethod
    def above_source(cls, z: Floats, n2: Floats, surface: float | None) -> Self:
        """Cut the layers between the increasing nodes `z` at 0 and at a water surface."""
        notes: tuple[str, ...] = ()
        if surface is not None and z[-1] < surface:
            gap = surface - z[-1]
            if is_near_surface(gap, surface - z[0]):
                z, n2 = np.append(z, surface), np.pad(n2, ((0, 0), (0, 1)))
                notes = (f"took the top {gap:.3g} m of water, which has no data, to be mixed",)
            else:
                notes = (f"the profile stops {gap:.4g} m below the surface",)
        top = z[-1] if surface is None else min(surface, z[-1])
        # A node within rounding of either end would leave a layer of no thickness.
        margin = 1e-12 * top
        nodes = np.concatenate([[0.0], z[(z > margin) & (z < top - margin)], [top]])
        middles = (nodes[1:] + nodes[:-1]) / 2
        return cls(nodes, n2[:, _interval(z, middles)], bool(top == surface), notes)


def is_near_surface(shallowest: float, deepest: float) -> bool:
    """Say whether a profile between two depths may be carried up to the surface."""
    return shallowest <= min(20.0, 0.25 * deepest)


def _interval(nodes: Floats, values: Floats) -> np.ndarray:
    """Return the index of the interval between `nodes` that holds each value."""
    return np.clip(np.searchsorted(nodes, values, side="right") - 1, 0, nodes.size - 2)


def _check_within(name: str, values: Floats, nodes: Floats, unit: str) -> None:
    outside = values[(values < nodes[0]) | (values > nodes[-1])]
    if outside.size:
        raise InputError(
            f"{name} = {outside[0]:g} is outside the ambient, which covers {nodes[0]:g} to "
            f"{nodes[-1]:g} {unit}."
        )


def _checked_profile(
    z: ArrayLike, density: ArrayLike, time: ArrayLike | None
) -> tuple[Floats, Floats, Floats | None]:
    """Return increasing heights, density on (time, z), and the times if there are several."""
    heights, rho = finite_array("z", z), finite_array("density", density)
    if heights.ndim != 1 or heights.size < 2:
        raise InputError(f"z must list at least two heights, not have shape {heights.shape}.")
    times = None if time is None else increasing("time", time)
    shape = heights.shape if times is None else (times.size, heights.size)
    if rho.shape != shape:
        raise InputError(
            f"density must have shape {shape}, not {rho.shape}: one value for each z, and one "
            "row for each time if time= is given."
        )
    if rho.min() <= 0:
        raise InputError(f"density must be above zero, in kg/m³, not {rho.min():g}.")
    rho = np.atleast_2d(rho)
    if heights[0] > heights[-1]:
        heights, rho = heights[::-1], rho[:, ::-1]
    if not heights.min() <= 0 < heights.max():
        raise InputError(
            f"z runs from {heights.min():g} to {heights.max():g} m, but must include the source, "
            "at z = 0, and reach above it. z is height above the source, not depth or altitude."
        )
    heights = increasing("z", _open_interfaces(heights))
    return heights, rho, times if rho.shape[0] > 1 else None


def _open_interfaces(z: Floats) -> Floats:
    """Lower the first of each pair of equal heights a little, so that N² is finite there."""
    steps = np.diff(z)
    thickness = min(1e-6 * np.ptp(z), np.abs(steps[steps != 0]).min() / 2)
    return z - thickness * np.append(steps == 0, False)
