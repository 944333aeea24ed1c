"""A result as the findings and the pictures read it.

It is all taken from the variables where it can be, since a member of a sweep, a part of a result
and a file from an earlier version lack some attributes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._base.checks import Floats

Flags = NDArray[np.bool_]

DAY = 86400.0
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"


class Datum(NamedTuple):
    """The scale on which users read heights: `source` + `sign` × z."""

    name: str  # "altitude", "depth", or "height" above the source
    source: float = 0.0
    sign: int = 1

    def of(self, z: Any) -> Any:
        return self.source + self.sign * z

    def z(self, level: Any) -> Any:
        return self.sign * (level - self.source)


@dataclass(frozen=True)
class View:
    """Series have one item for each time, and so a single one for a steady plume.

    Give it a `stepwise` result for findings that do not depend on the outputs.
    """

    result: xr.Dataset

    def series(self, name: str) -> Floats:
        """Return a variable on time, which is NaN throughout if the result has none."""
        if name not in self.result:
            return np.full(self.result.sizes.get("time", 1), np.nan)
        return np.atleast_1d(self.result.variables[name].values).astype(float)

    def has(self, name: str) -> bool:
        """Say whether a variable has values: a sweep pads those of other members with NaN."""
        return bool(np.isfinite(self.series(name)).any())

    def number(self, name: str) -> float:
        """Return a scalar variable or an attribute. NaN is unknown."""
        # A Dataset's own `get` spends milliseconds on a suggestion for a name that it lacks.
        return float(self.result.variables.get(name, self.result.attrs.get(name, np.nan)))

    @property
    def is_steady(self) -> bool:
        return "time" not in self.result.dims

    @cached_property
    def faces(self) -> Floats:
        """The edges of the cells, from the source outward."""
        if self.has_own_cells:
            bounds = self.result.z_bounds.to_numpy()
            return np.append(bounds[:, 0], bounds[-1, 1])
        return edges(self.result["z" if "z" in self.result.dims else "x"].to_numpy())

    @property
    def has_own_cells(self) -> bool:
        """Whether the cells still adjoin, which thinning or interpolating in height undoes."""
        if "z_bounds" not in self.result:
            return False
        bounds = self.result.z_bounds.to_numpy()
        return np.array_equal(bounds[1:, 0], bounds[:-1, 1])

    @cached_property
    def up(self) -> int:
        """1, or −1 for a plume that sinks."""
        return -1 if "z" in self.result.dims and self.faces[-1] < 0 else 1

    @cached_property
    def datum(self) -> Datum:
        for name, sign in (("depth", -1), ("altitude", 1)):
            if name in self.result.variables and "z" in self.result.dims:
                levels = self.result[name].to_numpy() - sign * self.result.z.to_numpy()
                known = levels[np.isfinite(levels)]
                if known.size:
                    return Datum(name, round(float(known[0]), 9) + 0.0, sign)
        return Datum("height")

    @property
    def surface(self) -> float | None:
        """The height of the water's surface above the source."""
        return self.datum.source if self.datum.name == "depth" else None

    @property
    def lid(self) -> str | None:
        """What ends the domain, if it is real: "surface", "ceiling" or "bed"."""
        if self.up < 0 and math.isclose(-self.faces[-1], self.number("source_elevation")):
            return "bed"
        if self.surface is not None:
            return "surface" if math.isclose(self.faces[-1], self.surface, rel_tol=1e-6) else None
        if self.up > 0 and "room_z" in self.result.dims:
            return "ceiling"
        attrs = self.result.attrs
        return "ceiling" if attrs.get("has_lid") and self.faces[-1] >= attrs["height"] else None

    @cached_property
    def peaks(self) -> Floats:
        """The farthest that the top has been from the source since the previous output."""
        return np.fmax(abs(self.series("peak_top_height")), abs(self.series("top_height")))

    @property
    def peak_row(self) -> int:
        """The first output by which the top has all but reached its peak."""
        return int(np.argmax(self.peaks >= (1 - 1e-4) * self.peaks.max()))

    @property
    def at_end(self) -> Flags:
        """Whether the plume has reached the end of the domain since the previous output."""
        return self.peaks >= (1 - 1e-9) * abs(self.faces[-1])

    @property
    def is_fed(self) -> Flags:
        return (self.series("fed_top_height") != 0) & (self.series("top_height") != 0)

    @property
    def is_settled(self) -> Flags:
        """Whether the source feeds a plume that has found its level or a lid."""
        has_level = np.isfinite(self.series("neutral_height"))
        return self.is_fed & (has_level | (self.at_end & (self.lid is not None)))

    @cached_property
    def falls(self) -> Flags:
        """Whether the near field ends with a fall from the top, to the port's level or below."""
        is_on = self.series("initial_dilution") > 0
        return is_on & (self.series("initial_height") < 1e-9) & (self.up > 0)

    @cached_property
    def is_discharging(self) -> Flags:
        """Whether a near field has formed, or if none ever does, whether one is forming."""
        height, top = abs(self.series("initial_height")), abs(self.series("top_height"))
        is_on = self.series("initial_dilution") > 0
        has_ended = is_on & (self.is_settled | self.falls | (height < 0.99 * top))
        has_ended |= is_on & (self.up * self.series("source_buoyancy_flux") < 0)
        return has_ended if has_ended.any() else is_on

    @property
    def collapsed(self) -> Flags:
        return self.series("collapsed") > 0

    @property
    def is_fountain(self) -> bool:
        """Whether a jet is ever aimed against its buoyancy, by more than a record's noise."""
        lift = self.up * np.nan_to_num(self.series("source_buoyancy_flux"))
        # A jet that can collapse always starts heavy, and `collapsed` says whether it stays so.
        is_opposed = not self.has("collapsed") and -lift.min() > 0.1 * max(lift.max(), 0)
        return bool(is_opposed or self.falls.any())

    @property
    def is_bent(self) -> bool:
        offsets = ("east", "north", "end_east", "end_north")
        return any(self.result[name].any() for name in offsets if name in self.result)

    @property
    def wall(self) -> str | None:
        melts = self.has("total_melt") or "melt_rate" in self.result
        return "ice" if melts else self.result.attrs.get("source_wall")

    @property
    def spread_name(self) -> str | None:
        """The variable that best says where the fluid has ended up, if any has."""
        if not self.has_own_cells or self.is_steady:
            return None
        names = ("intruded_source", "intruded_volume", "detrained_volume")
        return next((n for n in names if n in self.result and self.series(n)[-1].max() > 0), None)

    def spread_below(self, name: str, z: Floats, row: int = -1) -> Floats:
        """Return how much of a variable that is counted by cell lies below the heights `z`."""
        amounts = self.result[name].variable[row].to_numpy()[:: self.up]
        return np.interp(z, self.faces[:: self.up], np.append(0, amounts.cumsum()))

    @property
    def fallen(self) -> float:
        """The part of the fluid that has left which fell back, and is counted in the first cell."""
        if not (self.spread_name and (self.is_fountain or self.collapsed.any())):
            return 0.0
        amounts = self.result[self.spread_name].variable[-1].to_numpy()
        return amounts[0] / amounts.sum()

    def spreading(self, fractions: Sequence[float]) -> Floats | None:
        """Return the heights below which these parts of the fluid that has left now float."""
        if (name := self.spread_name) in (None, "detrained_volume") or self.fallen > 0.999:
            return None
        faces = np.sort(self.faces[1:] if self.fallen else self.faces)
        below = self.spread_below(str(name), faces)
        return np.interp(below[0] + np.multiply(fractions, np.ptp(below)), below, faces)


def edges(centres: Floats) -> Floats:
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def stretches(flags: Flags) -> list[tuple[int, int]]:
    """Return the first and last index of each run of true flags."""
    changes = np.flatnonzero(np.diff(np.r_[False, flags, False])).tolist()
    return [(first, end - 1) for first, end in zip(changes[::2], changes[1::2], strict=True)]


def compass(east: float, north: float) -> str:
    """Name the direction of a vector, as in "ENE"."""
    return _COMPASS.split()[round(math.degrees(math.atan2(east, north)) / 22.5) % 16]
