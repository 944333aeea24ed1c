"""What a plume has delivered to each level by each time, and its sums over layers and intervals."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr

from .._base.checks import Floats, positive
from .._base.errors import InputError, warn
from .._findings.fields import field_of
from .._findings.view import DAY, Datum, View
from .._inputs.quantities import as_timedelta
from .._results.member import as_own_run
from .._results.track import between, date_of_zero, has_track, place_among, stepwise

_ROUND_INTERVALS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_NEGLIGIBLE = 1e-12  # of a total: what rounding leaves in a layer that gets nothing
_BLOCK = 500_000  # numbers worked on at once


class Carried(NamedTuple):
    """Something that a run adds up by cell, and that a table of layers then holds."""

    total: str  # the run's variable, on (time, z) or on (time, a dimension of classes, z)
    units: str
    meaning: str
    steady_rate: str  # the variable of a steady plume that says how fast it leaves the top
    is_released: bool = True  # and so lies in the cloud, not beside the column
    unless: str = ""  # another column, beside which this one means little


# By the name of the table's column.
CARRIED = {
    "mass": Carried("intruded_source", "kg", "erupted mass released", "source_mass_flux"),
    "source_volume": Carried(
        "intruded_source", "m3", "source fluid released", "source_volume_flux", unless="mass"
    ),
    "emitted_mass": Carried("intruded_emission", "kg", "emission released", "source_emission"),
    "grain_mass": Carried("intruded_grains", "kg", "grains released", "intruded_grain_flux"),
    "delivered_volume": Carried(
        "intruded_volume", "m3", "plume fluid released", "volume_flux", unless="mass"
    ),
    "entrained_volume": Carried(
        "entrained_volume", "m3", "ambient fluid taken in", "volume_flux", False, unless="mass"
    ),
    "melted_volume": Carried("melted_volume", "m3", "ice melted", "", False),
    "delivered_melt": Carried("intruded_melt", "m3", "melted ice released", ""),
    "delivered_heat": Carried("intruded_heat", "J", "heat above 0 degC released", ""),
    "entrained_heat": Carried("entrained_heat", "J", "heat above 0 degC taken in", "", False),
    "delivered_salt": Carried("intruded_salt", "kg", "salt released", ""),
    "entrained_salt": Carried("entrained_salt", "kg", "salt taken in", "", False),
}
# All that is read of a run.
_NEEDED = {
    *(carried.total for carried in CARRIED.values()),
    *("z_bounds", "escaped", "edge_height", "top_height", "collapsed", "source_buoyancy_flux"),
}


@dataclass(frozen=True)
class Delivery:
    """Lengths are distances from the source, the way that the plume goes."""

    times: Floats
    faces: Floats
    cloud_top: Floats  # on `times`
    totals: dict[str, xr.DataArray]  # by the names of `CARRIED`
    datum: Datum
    up: int
    lid: float = math.inf
    date_of_zero: np.datetime64 | None = None
    finest: float = 0.0  # the shortest interval of which anything is known

    @classmethod
    def of(cls, result: Any, duration: float = 1.0) -> Self:
        """Take a run, or a steady plume as it goes on for `duration`."""
        result = as_own_run(result)
        if isinstance(result, xr.Dataset) and View(result).has_own_cells:
            if is_steady(result):
                return cls._of_steady(View(result), duration)
            if "intruded_volume" in result and result.intruded_volume.dims == ("time", "z"):
                run = stepwise(result, _NEEDED)
                if run.sizes["time"] > 1:
                    finest = 0.0 if has_track(result) else float(np.diff(result.time).max())
                    return cls._of_run(View(run), finest)
        raise InputError(
            "Give a result of steady, or one of simulate with two times or more, and with all its "
            "heights, or one member of a sweep. Version 0.1 does not say when fluid arrives."
        )

    @classmethod
    def _of_run(cls, run: View, finest: float) -> Self:
        result, times = run.result, run.result.time.to_numpy()
        own = field_of(result).amount_units  # which a sweep of vents and eruptions does not give
        units = {name: held.attrs.get("units", own) for name, held in result.variables.items()}
        totals = {
            name: result[carried.total].transpose("time", ..., "z")
            for name, carried in CARRIED.items()
            if units.get(carried.total) == carried.units
        }
        fluid = result.get("intruded_source", result.intruded_volume).to_numpy()
        escapes = np.ptp(run.series("escaped")) > 0.005 * (fluid[-1] - fluid[0]).sum()
        _check_omissions(run, run.fallen, escapes)
        faces, top, zero = run.up * run.faces, _cloud_top(run), date_of_zero(result)
        return cls(times, faces, top, _wanted(totals), run.datum, run.up, _lid(run), zero, finest)

    @classmethod
    def _of_steady(cls, plume: View, duration: float) -> Self:
        """Everything floats in one thin cell, which is put among the plume's own."""
        result, faces = plume.result, plume.up * plume.faces
        top, level = (plume.up * plume.series(f"{n}_height")[0] for n in ("top", "intrusion"))
        if plume.at_end[0] and not level > 0:
            level = top
        falls = bool(plume.collapsed[0] or not level > 0)
        _check_omissions(plume, float(falls and top > 0), bool(plume.at_end[0]))
        thin = faces[:2] if falls else min(level, faces[-1]) * np.array([1 - 1e-5, 1])
        faces = np.union1d(faces, thin)
        floats = (faces[:-1] >= thin[0]) & (faces[1:] <= thin[1])

        # The volume flux is known at the cells' centres, and grows steadily up to the top.
        centres, flux = abs(result.z.to_numpy()), result.volume_flux.to_numpy()
        known = np.r_[0, centres[flux > 0]]
        flux = np.r_[np.nan_to_num(plume.series("source_volume_flux")), flux[flux > 0]]
        slope = (flux[-1] - flux[-2]) / (known[-1] - known[-2]) if known.size > 1 else 0.0
        flux = np.interp(faces, known, flux) + slope * (faces.clip(None, top) - known[-1]).clip(0)

        clock, totals = xr.DataArray([0.0, duration], dims="time"), {}
        for name, carried in CARRIED.items():
            if carried.steady_rate == "volume_flux":
                by_cell = flux[-1] * floats if carried.is_released else np.diff(flux)
                if carried.is_released or "dilution" in result:  # as in a run
                    totals[name] = clock * xr.DataArray(by_cell, dims="z")
            elif carried.steady_rate in result:
                totals[name] = clock * result[carried.steady_rate] * xr.DataArray(floats, dims="z")
        times, tops = clock.to_numpy(), _cloud_top(plume).repeat(2)
        return cls(times, faces, tops, _wanted(totals), plume.datum, plume.up, _lid(plume))

    @property
    def diameters(self) -> Floats | None:
        """Those of its grains, if it has any."""
        grains = self.totals.get("grain_mass")
        return None if grains is None else grains.grain.to_numpy()

    def dates(self, seconds: Floats) -> Any:
        assert self.date_of_zero is not None
        return self.date_of_zero + as_timedelta(seconds)

    def reach(self, *, spread: bool) -> float:
        """Return how far from the source anything happens."""
        farthest = self.faces[1]
        for name, total in self.totals.items():
            step, cell = np.nonzero(_gains(_by_class(total)).any(axis=1))
            ends = self.faces[cell + 1]
            if spread and CARRIED[name].is_released:
                ends = np.fmax(ends, _top_of_each_step(self.cloud_top)[step] * (cell > 0))
            farthest = ends.max(initial=farthest)
        return float(farthest)

    def moments(self, interval: float, most: int) -> Floats:
        """Return the ends of the intervals. The run may cut short the first and the last."""
        zero, times = self.date_of_zero, self.times
        late = 0.0 if zero is None else (zero - zero.astype("M8[D]")) / np.timedelta64(1, "s")
        moments = multiples("interval", interval, times[0] + late, times[-1] + late, most) - late
        if interval < (1 - 1e-9) * self.finest:
            raise InputError(
                f"This result knows only its outputs, which are up to {self.finest:g} s apart. "
                "Give an interval at least that long, or run the case again."
            )
        return np.r_[times[0], moments[1:-1], times[-1]]

    def summed(self, name: str, moments: Floats, edges: Floats, *, spread: bool) -> Floats:
        """Return the amounts on (interval, class, layer), between `edges` in either order."""
        # What adds up is interpolated as a sum, in time and from the source, so none is lost.
        totals = _by_class(self.totals[name])
        if spread and CARRIED[name].is_released:
            amounts = self._spread(totals, moments, edges)
        else:
            nearer = _evenly(edges, self.faces[:-1, None], self.faces[1:, None])
            amounts = _gains(between(totals, place_among(self.times, moments))) @ abs(
                np.diff(nearer)
            )
        amounts[abs(amounts) <= _NEGLIGIBLE * abs(totals[-1]).sum(axis=1, keepdims=True)] = 0
        return amounts

    def _spread(self, totals: Floats, moments: Floats, edges: Floats) -> Floats:
        """A cloud's depth changes within an interval, so it is followed through the run's steps."""
        times = np.union1d(moments, self.times)
        gains = _gains(between(totals, place_among(self.times, times)))
        tops = _top_of_each_step(np.interp(times, self.times, self.cloud_top))
        interval = np.searchsorted(moments, times[:-1], "right") - 1
        steps, cells = np.nonzero(gains.any(axis=1))
        amounts = np.zeros((moments.size - 1, totals.shape[1], edges.size - 1))
        block = max(_BLOCK // amounts[0].size, 1)
        for first in range(0, steps.size, block):
            step, cell = steps[first : first + block], cells[first : first + block]
            near, far, top = self.faces[cell, None], self.faces[cell + 1, None], tops[step, None]
            cloud = _parabola(edges, (near + far) / 2, np.fmax(top, far) - (near + far) / 2)
            # What falls back lies in the first cell, and is no part of the cloud.
            nearer = np.where((near > 0) & (top > far), cloud, _evenly(edges, near, far))
            shares = abs(np.diff(nearer))[:, None]
            np.add.at(amounts, interval[step], gains[step, :, cell][..., None] * shares)
        return amounts


def is_steady(result: xr.Dataset) -> bool:
    """Say whether this is one result of `steady`, which one moment of a run is not."""
    is_one = "top_height" in result and not result.top_height.dims
    return is_one and "time" not in result.coords and "volume_flux" in result


def _wanted(totals: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    if (grains := totals.get("grain_mass")) is not None:  # the ash is what has not fallen out
        grains = grains if "grain" in grains.dims else grains.expand_dims("grain", 1)
        totals = totals | {"mass": grains.sum("grain", skipna=False), "grain_mass": grains}
    return {name: total for name, total in totals.items() if CARRIED[name].unless not in totals}


def _lid(outcome: View) -> float:
    return abs(outcome.faces[-1]) if outcome.lid else math.inf


def _cloud_top(outcome: View) -> Floats:
    edge, top = (outcome.up * outcome.series(f"{name}_height") for name in ("edge", "top"))
    return np.minimum(np.where(np.isnan(edge), top, edge), _lid(outcome))


def _top_of_each_step(tops: Floats) -> Floats:
    return np.maximum(tops[:-1], tops[1:])


def _by_class(total: xr.DataArray) -> Floats:
    return total.to_numpy().reshape(total.shape[0], -1, total.shape[-1])


def _gains(totals: Floats) -> Floats:
    return np.diff(totals, axis=0)


def _evenly(edges: Floats, near: Floats, far: Floats) -> Floats:
    """Return the share of a cell that is nearer than each edge."""
    return ((edges - near) / (far - near)).clip(0, 1)


def _parabola(edges: Floats, centre: Floats, half_depth: Floats) -> Floats:
    """Return the share of a parabolic cloud that is nearer than each edge.

    What would lie behind the source is folded back, as by an image of the cloud.
    """
    ahead, behind = (((way * edges.clip(0) - centre) / half_depth).clip(-1, 1) for way in (1, -1))
    return np.asarray((ahead * (3 - ahead**2) - behind * (3 - behind**2)) / 4)


def _check_omissions(outcome: View, fallen: float, escapes: bool) -> None:
    if escapes and not outcome.lid:
        remedy = (
            "See room_smoke_fraction for where it goes"
            if "room_z" in outcome.result.dims
            else "Run it with a greater height, in an ambient that stops the plume"
        )
        raise InputError(
            f"Fluid leaves through the end of the domain, and would be in no layer. {remedy}."
        )
    if fallen >= 0.005:
        warn(
            f"{100 * fallen:.0f} % of the fluid falls back, and is in the layer at the source. "
            "Where it goes from there is not modelled."
        )


def round_size(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)


def round_interval(least: float) -> float:
    rounds = (seconds for seconds in _ROUND_INTERVALS if seconds >= least)
    return round_size(least) if least < 1 else next(rounds, DAY * math.ceil(least / DAY))


def multiples(name: str, step: float, low: float, high: float, most: int) -> Floats:
    """Return the multiples of `step` that enclose a range."""
    if (high - low) / positive(name, step) > most:
        raise InputError(f"With {name} = {step:g} the table is too long. Give a larger {name}.")
    first = math.floor(low / step + 1e-9)
    return np.round(step * np.arange(first, max(math.ceil(high / step - 1e-9), first + 1) + 1), 9)
