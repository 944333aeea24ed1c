"""The dilution and the concentration at the edge of a mixing zone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._base.checks import Floats, finite, finite_array, plain
from .._base.errors import InputError
from .._findings.view import View
from .._inputs.quantities import as_timedelta
from .._results.member import as_own_run
from .._results.track import stepwise
from .._results.variables import NEAR_FIELD
from .far_field import AGES, Current, Wastefield
from .jet_path import JetPath

_MOST_DISTANCES, _FARTHEST = 2000, 1e6  # the second in m
_NEEDED = {*NEAR_FIELD, "top_height", "dilution", "radius"}
_LOW_SHARE = 0.1  # of the time

_VARIABLES = {
    "dilution": ("1", "dilution"),
    "concentration": ("", "concentration, in the unit of the effluent's"),
    "width": ("m", "width of the wastefield"),
    "travel_time": ("s", "time taken from the end of the near field"),
    "east": ("m", "eastward offset of the wastefield's centre"),
    "north": ("m", "northward offset of the wastefield's centre"),
    "least_dilution": ("1", "least dilution at any time"),
    "dilution_10th_percentile": ("1", "dilution that is exceeded for 90 % of the time"),
    "worst_concentration": ("", "concentration at the worst moment"),
    "worst_time": ("s", "time of release of the effluent that arrives strongest"),
    "compliance_distance": ("m", "distance beyond which the standard is always met"),
}


def mixing_zone(
    run: xr.Dataset,
    *,
    distance: ArrayLike,
    concentration: float = 1,
    background: float = 0,
    decay: float = 0,
    dispersion: float = 3e-4,
    standard: float | None = None,
) -> xr.Dataset:
    """Follow an outfall's effluent beyond its near field, to the edge of a mixing zone.

    Parameters
    ----------
    run
        A result of `simulate` or `steady`, for a discharge into water.
    distance
        From the diffuser, in m: one, or a list.
    concentration, background
        Of a substance in the effluent and in the ambient, in any one unit.
    decay
        Of the effluent's substance, in 1/s. It is ln 10 over T90.
    dispersion
        α in Brooks's eddy diffusivity α w^(4/3), in m^(2/3)/s.
    standard
        A concentration that must not be exceeded, for `compliance_distance`.

    Returns
    -------
    xarray.Dataset
        `dilution`, `concentration`, `width` and `travel_time` on (`time`, `distance`), where `time`
        is when the effluent leaves the near field. `least_dilution`, `dilution_10th_percentile`,
        `worst_concentration` and `worst_time` are over every step of the run.
    """
    zone = Zone.checked(distance, concentration, background, decay, dispersion, standard)
    run = one_discharge(run)
    outputs, steps = View(run), View(stepwise(run))
    if not steps.is_discharging.any():
        raise InputError("Nothing is discharged in this result, so it has no mixing zone.")
    current, shown = Current.of(steps), outputs.is_discharging
    found: dict[str, Any] = {}
    for name, values in _Parcels(zone, outputs, outputs, current).arrivals.items():
        table = np.full((shown.size, zone.distance.size), np.nan)
        table[shown] = values
        if name == "concentration":
            table[~shown] = zone.background
        found[name] = ("distance", table[0]) if outputs.is_steady else (("time", "distance"), table)
    found |= _Parcels(zone, steps, outputs, current).summary()
    coords: dict[str, Any] = {n: run[n].variable for n in ("time", "date") if n in run.coords}
    meaning = {"units": "m", "long_name": "distance from the diffuser"}
    result = xr.Dataset(found, coords | {"distance": ("distance", zone.distance, meaning)})
    for name in found:
        told = zip(("units", "long_name"), _VARIABLES[name], strict=True)
        result[name].attrs = {key: text for key, text in told if text}
    if "worst_time" in result and "date" in run.coords:
        since = as_timedelta(result.worst_time.to_numpy() - float(run.time[0]))
        dates = run.date.to_numpy()[0] + since
        result["worst_date"] = "distance", dates, {"long_name": "date of the worst moment"}
    return result.assign_attrs(title=run.attrs.get("title", "Mixing zone"), **zone.settings)


def one_discharge(run: xr.Dataset) -> xr.Dataset:
    """Return a result that has a near field, or a sweep's member as if it were one."""
    if isinstance(run, xr.Dataset) and "member" in run.dims:
        raise InputError("Give one member of the sweep at a time, as in sweep.isel(member=0).")
    run = as_own_run(run)
    if not (isinstance(run, xr.Dataset) and {*run.variables} >= _NEEDED and "z" in run.dims):
        raise InputError(
            "A mixing zone needs a whole result of simulate or steady for a discharge into open "
            "water: a source with a flow, and no wall. Run a result from before 0.3 again."
        )
    return run


@dataclass(frozen=True)
class Zone:
    """The keywords of `mixing_zone`."""

    distance: Floats
    concentration: float
    background: float
    decay: float
    dispersion: float
    standard: float | None

    @classmethod
    def checked(
        cls,
        distance: ArrayLike,
        concentration: float,
        background: float,
        decay: float,
        dispersion: float,
        standard: float | None,
    ) -> Self:
        metres = np.atleast_1d(finite_array("distance", plain("distance", distance, "m")))
        if metres.ndim != 1 or not 0 < metres.size <= _MOST_DISTANCES:
            raise InputError(f"distance must be a number, or a list of up to {_MOST_DISTANCES:,}.")
        if not 0 <= metres.min() <= metres.max() <= _FARTHEST:
            raise InputError(f"distance must be from 0 to {_FARTHEST:,.0f} m.")
        zone = cls(
            metres,
            finite("concentration", concentration),
            finite("background", background),
            finite("decay", plain("decay", decay, "s-1")),
            finite("dispersion", dispersion),
            None if standard is None else finite("standard", standard),
        )
        for name in ("decay", "dispersion"):
            if not 0 <= (value := getattr(zone, name)) <= 1:
                raise InputError(f"{name} must be from 0 to 1 in SI units, not {value:g}.")
        if zone.standard is not None and zone.standard <= zone.background:
            raise InputError(
                f"The standard, {zone.standard:g}, is not above the background, "
                f"{zone.background:g}, so no dilution can meet it. Give both in one unit."
            )
        return zone

    @property
    def settings(self) -> dict[str, float]:
        return {
            n: value for n, value in vars(self).items() if n != "distance" and value is not None
        }

    def mixed(self, dilution: Floats, ages: Any) -> Floats:
        own = self.concentration * np.exp(-self.decay * ages)
        return self.background + (own - self.background) / dilution


@dataclass(frozen=True)
class _Parcels:
    """One for each moment of `view` at which effluent leaves the near field."""

    zone: Zone
    view: View
    outputs: View  # which has the profiles
    current: Current

    @cached_property
    def field(self) -> Wastefield:
        rows = np.flatnonzero(self.view.is_discharging)
        return Wastefield.of(self.view, rows, self.current, self.zone.dispersion)

    @cached_property
    def _shapes(self) -> list[tuple[Floats, Floats, Floats]]:
        """Each near field's distance, gain in dilution, and radius, as parts of those at its end.

        They are those of the output whose near field is most nearly as long.
        """
        rows = np.flatnonzero(self.outputs.is_discharging)
        if not rows.size:
            return [(np.arange(2.0),) * 3] * len(self.field.start)
        lengths = self.outputs.series("initial_distance")[rows]
        order = lengths.argsort()
        place = np.interp(abs(self.field.start[:, 0]), lengths[order], np.arange(rows.size))
        chosen, shapes = rows[order[np.rint(place).astype(int)]], {}
        for row in np.unique(chosen):
            path = JetPath.of(self.outputs, row)
            parts = path.reach, np.maximum.accumulate(path.dilution) - 1, path.radius
            x, gain, radius = (v / v[-1] if v[-1] else np.linspace(0, 1, v.size) for v in parts)
            shapes[row] = x, gain, radius
        return [shapes[row] for row in chosen]

    @cached_property
    def arrivals(self) -> dict[str, Floats]:
        """What each is like when it first gets to each distance."""
        field, distance = self.field, self.zone.distance
        ages = np.array([_first(distance, reach, AGES) for reach in field.reach])
        ages = ages.reshape(-1, distance.size)
        drift = [np.interp(age, AGES, row) for age, row in zip(ages, field.drift, strict=True)]
        place = field.start + np.reshape(drift, ages.shape)
        dilution, width = field.dilution_at(ages), field.width_at(ages)
        for row in np.flatnonzero(abs(field.start) > distance.min()):
            x, gain, radius = self._shapes[row]
            near = distance < abs(field.start[row])
            part = distance[near] / abs(field.start[row])
            dilution[row, near] = 1 + (field.dilution[row] - 1) * _first(part, x, gain)
            width[row, near] -= field.patch[row] * (1 - _first(part, x, radius))
            place[row, near] *= part
        return {
            "dilution": dilution,
            "concentration": self.zone.mixed(dilution, ages),
            "width": width,
            "travel_time": ages,
            "east": place.real,
            "north": place.imag,
        }

    def summary(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.zone.standard is not None:
            found["compliance_distance"] = (), self._compliance(self.zone.standard)
        if self.view.is_steady:
            return found
        dilution, times = self.arrivals["dilution"], self.view.series("time")
        kept = self.view.is_discharging
        lasting = np.gradient(np.r_[times[0], times, times[-1]])[1:-1][kept] + 1e-12
        order = dilution.argsort(axis=0)
        shares = (lasting[order].cumsum(axis=0) - lasting[order] / 2) / lasting.sum()
        ranked = zip(shares.T, np.take_along_axis(dilution, order, 0).T, strict=True)
        zone, strength = self.zone, self.arrivals["concentration"]
        weakening = np.log(dilution) + zone.decay * self.arrivals["travel_time"]
        # The worst is the farthest toward the effluent's, or among equals the least weakened.
        worst = np.lexsort((weakening, (zone.background - zone.concentration) * strength), 0)[0]
        by_distance = {
            "least_dilution": dilution.min(axis=0),
            "dilution_10th_percentile": [np.interp(_LOW_SHARE, *pair) for pair in ranked],
            "worst_concentration": strength[worst, np.arange(worst.size)],
            "worst_time": times[kept][worst],
        }
        return {name: ("distance", values) for name, values in by_distance.items()} | found

    def _compliance(self, standard: float) -> float:
        zone, field = self.zone, self.field
        if zone.concentration <= standard:
            return 0.0
        needed = (zone.concentration - zone.background) / (standard - zone.background)
        if needed <= field.dilution.min():
            return max(self._within(needed))
        excess = zone.mixed(field.dilution_at(AGES), AGES) - standard
        if (excess[:, -1] > 0).any():
            return np.inf
        return max(
            float(_first(0, np.maximum.accumulate(-over), reach)) if over[0] > 0 else near
            for over, reach, near in zip(excess, field.reach, self._within(needed), strict=True)
        )

    def _within(self, needed: float) -> list[float]:
        """Return the distances at which the near fields reach a dilution, or else end."""
        ends = zip(self.field.start[:, 0], self.field.dilution[:, 0], self._shapes, strict=True)
        return [
            float(abs(start) * _first((needed - 1) / max(dilution - 1, 1e-9), gain, x))
            for start, dilution, (x, gain, _) in ends
        ]


def _first(wanted: Any, known: Floats, values: Floats) -> Any:
    """Interpolate `values` to where `known`, which never falls, first gets to each of `wanted`."""
    after = np.searchsorted(known, wanted).clip(1, known.size - 1)
    gap = np.maximum(known[after] - known[after - 1], 1e-100)
    part = np.clip((wanted - known[after - 1]) / gap, 0, 1)
    return values[after - 1] + part * (values[after] - values[after - 1])
