"""An ambient as a plume meets it: along the way that the plume goes, and on the run's clock."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._core import merged
from .ambient import Ambient
from .fluid import Medium
from .levels import Layers, Levels, interval

FAR = 1e9  # m: a plume that gets this far is unbounded
ALWAYS = (-math.inf, math.inf)
# So few profiles cost a run little, and with them all a run in parts has an unbroken one's grid.
_FEW_PROFILES = 4


@dataclass(frozen=True)
class Surroundings:
    """Here z is the distance from the source, which is downward if `up` is −1.

    Arrays have one row for each of `times`, between which the ambient is linear. Of a long
    ambient these are only the ones that cover `span`.
    """

    ambient: Ambient
    up: float = 1.0
    date: np.datetime64 | None = None  # at the run's time zero
    seconds: float = 0.0  # what undated records read at the run's time zero
    span: tuple[float, float] = ALWAYS

    @cached_property
    def layers(self) -> Layers:
        layers = self.ambient.layers if self.up > 0 else self.ambient.below
        if layers is None:
            raise InputError(
                "This plume sinks, but the ambient's profile does not go below the source. Give "
                "one that does."
            )
        return layers.during(self._rows) if len(layers.n2) > _FEW_PROFILES else layers

    @cached_property
    def times(self) -> Floats:
        return self._used(self.all_times)

    def _used(self, rows: Floats) -> Floats:
        return rows[self._rows] if len(rows) > _FEW_PROFILES else rows

    @cached_property
    def _rows(self) -> slice:
        first, last = interval(self.all_times, np.array(self.span))
        return slice(first, last + 2)

    @cached_property
    def all_times(self) -> Floats:
        times, own = self.ambient.times, self.ambient.date
        if times is None:
            return np.zeros(1)
        if own is None:
            return times - self.seconds
        if self.date is None:
            return times
        return times + (own - self.date) / np.timedelta64(1, "s")

    @property
    def varies(self) -> bool:
        return self.times.size > 1

    @property
    def changes(self) -> bool:
        """Whether its profiles differ, and are not merely given at several times."""
        ambient = self.ambient
        tables = [
            ambient.source_buoyancy,
            ambient.n2,
            *([ambient.below.n2] if ambient.below else []),
        ]
        tables += [levels.values for levels in (ambient.state, ambient.wind) if levels]
        return any((rows != rows[0]).any() for rows in tables)

    @property
    def end(self) -> float:
        """How far the ambient goes; it may be infinite."""
        return float(self.layers.z[-1])

    @property
    def is_stratified(self) -> bool:
        return bool(np.count_nonzero(self.layers.n2))

    @property
    def fluid(self) -> Medium:
        return self.ambient.fluid

    @property
    def depth(self) -> float | None:
        return self.ambient.depth

    @property
    def altitude(self) -> float | None:
        return self.ambient.altitude

    @property
    def scale_height(self) -> float | None:
        return self.ambient.scale_height

    @cached_property
    def state(self) -> Levels | None:
        return self._along(self.ambient.state)

    @cached_property
    def wind(self) -> Levels | None:
        return self._along(self.ambient.wind)

    def _along(self, levels: Levels | None) -> Levels | None:
        if levels is None:
            return None
        used = levels.during(self._rows) if len(levels.values) > _FEW_PROFILES else levels
        return used if self.up > 0 else Levels(-used.z[::-1], used.values[..., ::-1])

    def nodes(self, *profiles: Levels | None) -> Floats:
        """Return the distances between which the buoyancy and all of `profiles` are linear."""
        parts = [self.layers.z, *(p.z for p in profiles if p is not None)]
        return merged(parts, 0, min(self.end, FAR))

    def buoyancy(self, z: Floats) -> Floats:
        """Return −g (ρ − ρ₀)/ρ₀, where ρ₀ is the potential density at the source at first."""
        at_source = self._used(self.ambient.source_buoyancy)
        return at_source[:, None] + self.up * self.layers.buoyancy(z)

    def n_squared(self, faces: Floats) -> Floats:
        """Return N² as each cell's mean, which misses no layer however thin."""
        return self.layers.mean_between(faces)

    def at(self, rows: Floats, times: Floats) -> Floats:
        """Interpolate `rows` to `times`, whose shape takes the place of the first axis."""
        if len(rows) == 1:
            return np.broadcast_to(rows[0], times.shape + rows.shape[1:])
        row = np.searchsorted(self.times[1:-1], times, side="right")
        part = np.clip((times - self.times[row]) / np.diff(self.times)[row], 0, 1)
        part = part.reshape(part.shape + (1,) * (rows.ndim - 1))
        return rows[row] + part * (rows[row + 1] - rows[row])

    def columns_at(self, rows: Floats, times: Floats) -> Floats:
        """Return each column of `rows` at `times`, or as one value that broadcasts with them."""
        if len(rows) == 1:
            return rows.reshape(-1, *(1,) * times.ndim)
        return np.moveaxis(self.at(rows, times), -1, 0)

    def require_cover(self, start: float, end: float) -> None:
        first, last = self.all_times[[0, -1]] if self.varies else ALWAYS
        if start < first or end > last:
            dated = "" if self.date is None else f" after {self.date.astype('M8[s]')}"
            raise InputError(
                f"The ambient is given from {first:g} to {last:g} s{dated}, but the run goes from "
                f"{start:g} to {end:g} s. Shorten the run or add profiles: they are never extended."
            )


def first_date(ambient: Ambient) -> np.datetime64 | None:
    """Return the date at which an ambient that changes begins, if it has one."""
    return None if ambient.times is None else ambient.date
