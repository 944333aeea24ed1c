"""A result as the charts take it: arrays, with heights on the scale that the field reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..._base.checks import Floats
from ..._base.text import date_text
from ..._findings.fields.room import RoomView
from ..._findings.view import Datum, View
from ..._findings.words import metres, moment
from ..._results.track import date_of_zero
from ...plot._data import body, evenly, profiles_of
from ...plot._heights import DATUM_NAMES, height_limits
from ...plot._labels import TimeAxis, label
from ...plot._levels import known_levels
from ...plot._outline import Shape, leaning_plane
from ...plot._room_colours import HEIGHT, rows_of
from ...plot._sheet import Sheet

_ASPECT = 0.75  # of the side view
_PIXELS = 200, 160  # of the field, in time and in height


@dataclass(frozen=True)
class Raster:
    """A variable on even steps of (height, time), and the values at the ends of its colours."""

    title: str
    values: Floats
    low: float
    high: float


class Scene:
    def __init__(self, result: xr.Dataset) -> None:
        self.result, self.view = result, View(result)
        self.times = self.view.series("time")
        self.in_room = "room_z" in result.dims
        self.clock = TimeAxis.of(result[["time"]].drop_vars("date", errors="ignore"))
        self.time_unit = self.times[-1] / self.clock.positions[-1]  # in seconds
        self.time_title = f"Time ({self.clock.unit})"
        if (zero := date_of_zero(result)) is not None:
            since = date_text(zero, "s").removesuffix(":00")
            self.time_title = f"Time since {since} ({self.clock.unit})"
        if self.in_room:
            self.datum = Datum("height", self.view.number("source_height"))
            self.height_title, self.limits = HEIGHT, tuple(result.room_z.to_numpy()[[0, -1]])
        else:
            self.datum = self.view.datum
            self.height_title = f"{DATUM_NAMES[self.datum.name]} (m)"
            self.limits = tuple(self.datum.of(np.array(height_limits(result))))
        rows = range(self.times.size)
        self._shape = Shape(result, rows, leaning_plane(result, rows))
        self.across = self._shape.frame(np.ptp(self.limits), _ASPECT)
        if self.in_room:
            half = self._half_widths.max()
            self.across = -half, half, "from the middle"
        self.field = self._field()

    @cached_property
    def levels(self) -> dict[str, Floats]:
        """The heights against time. The first is the one that a pinned run leaves behind."""
        view = self.view
        if self.in_room:
            top = np.where(view.is_fed, self.datum.of(view.series("top_height")), np.nan)
            head = np.full(self.times.size, view.number("head_height"))
            found = {"layer_height": view.series("layer_height"), "top_height": top}
            return found | {"head_height": head}
        return {name: self.datum.of(z) for name, z in known_levels(view).items()}

    @property
    def telling_row(self) -> int:
        """The output that shows the run best."""
        if self.in_room:
            depths = RoomView(self.result).depths * self.view.is_fed
            return int(np.flatnonzero(depths >= 0.9 * depths.max())[-1])
        return Sheet(self.result).row

    def row_at(self, time: float) -> int:
        return int(abs(self.times - time).argmin())

    def moment(self, row: int) -> tuple[str, str]:
        """Return the time of an output, and its first level."""
        when = moment(self.view, row) if "date" in self.result.coords else self.clock.name(row)
        name, level = next(iter(self.levels.items()))
        is_known = np.isfinite(level[row]) and (self.in_room or self.view.peaks[row])
        word = "depth" if self.datum.name == "depth" else "at"
        text = f"{name.removesuffix('_height')} {word} {metres(level[row])}"
        return when, text if is_known else ""

    def outline(self, row: int) -> dict[str, list[Floats]]:
        edges = [edge for _, edge in self._shape.pieces(row)]
        return {"xs": [e[:, 0] for e in edges], "ys": [self.datum.of(e[:, 1]) for e in edges]}

    @cached_property
    def _half_widths(self) -> Floats:
        """Of a room whose plan is taken to be square."""
        return np.sqrt(self.result.room_area.to_numpy()) / 2

    def layers(self, row: int) -> dict[str, Any]:
        """Return a room's section, as slabs."""
        if not self.in_room:
            return {"bottom": [], "top": [], "left": [], "right": [], "value": []}
        z, values = self.result.room_z.to_numpy(), self._of_room[row]
        half, mean = ((a[1:] + a[:-1]) / 2 for a in (self._half_widths, values))
        return {"bottom": z[:-1], "top": z[1:], "left": -half, "right": half, "value": mean}

    def walls(self) -> dict[str, Any]:
        if not self.in_room:
            return {"x": [], "y": []}
        z, half = self.result.room_z.to_numpy(), self._half_widths
        return {"x": np.r_[half, -half[::-1], half[0]], "y": np.r_[z, z[::-1], z[0]]}

    @cached_property
    def _room_variable(self) -> str:
        return f"room_{RoomView(self.result).quantity}"

    @cached_property
    def _of_room(self) -> Floats:
        return rows_of(self.result, self._room_variable)

    def _field(self) -> Raster:
        """Neither the cells nor the outputs need be even, so each pixel takes the one it is in."""
        instants = np.linspace(self.times[0], self.times[-1], min(_PIXELS[0], self.times.size))
        rows = np.rint(np.interp(instants, self.times, range(self.times.size))).astype(int)
        bounds = np.linspace(min(self.limits), max(self.limits), _PIXELS[1] + 1)
        heights = (bounds[1:] + bounds[:-1]) / 2
        if self.in_room:
            name, z = self._room_variable, self.result.room_z.to_numpy()
            values = np.array([np.interp(heights, z, row) for row in self._of_room[rows]])
            low, high = self._of_room.min(), self._of_room.max()
        else:
            name, view = "velocity", self.view
            speeds = abs(profiles_of(self.result, name, rows.tolist()))
            cells = np.searchsorted(abs(view.faces), view.up * self.datum.z(heights)) - 1
            values = np.c_[speeds, np.full(rows.size, np.nan)][:, cells]
            sample = body(speeds[evenly(rows.size, 40)], self.result.z.to_numpy())
            low, high = 0.0, np.quantile(sample, 0.97) if sample.size else 1.0
        values = np.ascontiguousarray(values.T, np.float32)
        return Raster(label(self.result[name]), values, low, high if high > low else low + 1)
