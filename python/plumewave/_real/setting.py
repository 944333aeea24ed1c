"""A source in its ambient, in the kernel's terms."""

import math

import numpy as np

from .._checks import Floats
from .._errors import InputError
from .._inputs.ambient import Ambient
from .._inputs.model import Model
from .._inputs.source import Source, never_negative
from .._solver.history import Clock, History, Values
from .._solver.problem import ScaledAmbient, SourceTable
from .scaling import Scaling

# The far tail of a source such as exp(−t) counts as off: the steady equations take the fourth
# power of a flux, which would underflow.
_NEGLIGIBLE = 1e-40


def checked(source: Source, ambient: Ambient | None) -> tuple[Source, Ambient]:
    """Return the user's first two arguments, with the default ambient filled in."""
    if not isinstance(source, Source):
        raise InputError(
            f"source must be a plumewave.Source, not {type(source).__name__}. Wrap it, as in "
            "Source(buoyancy_flux=...)."
        )
    if ambient is not None and not isinstance(ambient, Ambient):
        raise InputError(
            f"ambient must be a plumewave.Ambient, not {type(ambient).__name__}. Make one with "
            "Ambient.linear, Ambient.from_density or read_ambient."
        )
    return source, Ambient.uniform() if ambient is None else ambient


def history_of(source: Source, clock: Clock) -> History:
    return History(source._quantities, clock, never_negative(source._quantities))


class Setting:
    """`offset` is that of the `Scaling`; by default the reference cone fits the vent."""

    def __init__(
        self,
        history: History,
        ambient: Ambient,
        model: Model,
        duration: float,
        offset: float | None = None,
    ) -> None:
        self.history, self.ambient, self.model = history, ambient, model
        self.is_vent = "radius" in history.quantities
        self.ambient_times = np.zeros(1) if ambient._times is None else ambient._times
        times = history.landmarks(duration)
        before, after = history.values(times, before=True), history.values(times)
        self._landmarks = {name: np.c_[before[name], after[name]].ravel() for name in after}
        self._landmark_times = np.repeat(times, 2)
        self.scaling = Scaling(model, self._vent_offset() if offset is None else offset)
        self.layer_bounds = ambient._z[:-1] + self.scaling.offset
        self.layer_n = self.scaling.layer_n(ambient._n2)

    def _vent_offset(self) -> float:
        if not self.is_vent:
            return 0.0
        radii = self._landmarks["radius"]
        if not radii.any():
            raise InputError("radius is zero throughout. Leave it out for a point source.")
        return float(radii[radii > 0][0]) * 5 / (6 * self.model.entrainment)

    def require_ambient_cover(self, start: float, end: float) -> None:
        times = self.ambient._times
        if times is not None and (start < times[0] or end > times[-1]):
            raise InputError(
                f"The ambient is given from {times[0]:g} to {times[-1]:g} s, but the run goes from "
                f"{start:g} to {end:g} s. Shorten the run or add profiles: they are never extended."
            )

    def real_source(self, values: Values, times: Floats) -> Values:
        """Return the source's buoyancy flux and, for a vent, its volume flux, in SI units."""
        fluid = self.ambient._fluid
        fluxes = {}
        if self.is_vent:
            area = math.pi * values["radius"] ** 2
            flow = values["volume_flux"] if "volume_flux" in values else values["velocity"] * area
            if np.any((area == 0) & (flow > 1e-9 * flow.max(initial=0))):
                raise InputError(
                    "The vent's radius is zero while it discharges. Shut it by its volume_flux."
                )
            fluxes["volume_flux"] = flow
        if "buoyancy_flux" in values:
            fluxes["buoyancy_flux"] = values["buoyancy_flux"]
        elif "heat_release" in values:
            fluxes["buoyancy_flux"] = fluid.buoyancy_flux_from_heat(values["heat_release"])
        else:
            gravity = self._reduced_gravity(values, times)
            fluxes["buoyancy_flux"] = self.model.buoyancy_shape_factor * flow * gravity
        return fluxes

    def _reduced_gravity(self, values: Values, times: Floats) -> Floats:
        if "reduced_gravity" in values:
            return values["reduced_gravity"]
        fluid = self.ambient._fluid
        if "density" in values:
            gravity = fluid.gravity_from_density(values["density"])
        elif times.size:
            gravity = fluid.gravity_from_temperature(values["temperature"], values.get("salinity"))
        else:
            return times
        return gravity - np.interp(times, self.ambient_times, self.ambient._source_buoyancy)

    def channels(self, values: Values, times: Floats) -> Floats:
        """Return what a `SourceTable` holds, along the first axis."""
        real = self.real_source(values, times)
        channels = [real["buoyancy_flux"] / self.scaling.buoyancy_flux]
        if self.is_vent:
            area = (values["radius"] / self.scaling.spread) ** 2
            channels += [real["volume_flux"] / self.scaling.volume_flux, area]
        return np.where(np.abs(channels) < _NEGLIGIBLE, 0.0, channels)

    def just_before(self, time: float) -> Floats:
        times = np.array([time])
        return self.channels(self.history.values(times, before=True), times)[:, 0]

    def landmarks(self) -> Floats:
        """Return the channels at times that show the source's whole range."""
        return self.channels(self._landmarks, self._landmark_times)

    def table(self, start: float, times: Floats) -> SourceTable:
        inner = self.ambient_times[self.ambient_times < times[-1]]
        return self.history.table(self.channels, start, np.append(inner, times))

    def mean_n_squared(self, faces: Floats) -> Floats:
        """Return N² as each cell's mean, which misses no layer however thin."""
        if self.ambient._n2.shape[1] == 1:
            return np.repeat(self.ambient._n2, max(faces.size - 1, 0), axis=1)
        return np.diff(self.buoyancy_above_source(faces)) / np.diff(faces)

    def buoyancy_above_source(self, z: Floats) -> Floats:
        """Return ∫ N² dz from the source, with one row for each of the ambient's times."""
        nodes, n2 = self.ambient._z, self.ambient._n2
        below = np.cumsum(n2[:, :-1] * np.diff(nodes[:-1]), axis=1)
        layer = np.searchsorted(nodes[1:-1], z, side="right")
        return np.c_[np.zeros(len(n2)), below][:, layer] + n2[:, layer] * (z - nodes[layer])

    def on_cells(self, faces: Floats, centres: Floats) -> ScaledAmbient:
        buoyancy = self.ambient._source_buoyancy[:, None] + self.buoyancy_above_source(centres)
        lightening = np.diff(buoyancy, axis=0) / np.diff(self.ambient_times)[:, None]
        return ScaledAmbient(
            times=self.ambient_times,
            gamma=self.scaling.gamma(self.mean_n_squared(faces), centres),
            beta=-lightening / self.scaling.reduced_gravity(centres),
            layer_bounds=self.layer_bounds,
            layer_n=self.layer_n,
            source_level=self.scaling.offset,
        )
