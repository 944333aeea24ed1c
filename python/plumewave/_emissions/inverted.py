"""What an inversion says was delivered to the cloud."""

from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from .._base.checks import Floats
from .._base.errors import InputError
from .._findings.view import Datum
from .._results.track import date_of_zero
from .._spreading.delivery import Delivery

ESTIMATES = {"best": "", "lower": "_lower", "upper": "_upper"}
_CELLS = 200


@dataclass(frozen=True)
class _DeliveryByGrain(Delivery):
    """Classes of grains are made one at a time from the mass, since a record may be long."""

    shares: xr.DataArray = field(kw_only=True)  # of the mass, on (step, grain)

    @property
    def diameters(self) -> Floats:
        return self.shares.grain.to_numpy()

    def summed(self, name: str, moments: Floats, edges: Floats, *, spread: bool) -> Floats:
        if name != "grain_mass":
            return super().summed(name, moments, edges, spread=spread)
        gains = np.diff(self.totals["mass"].to_numpy(), axis=0)
        classes = (
            replace(self, totals=_totals(gains * share[:, None]))
            for share in self.shares.to_numpy().T
        )
        return np.hstack([one.summed("mass", moments, edges, spread=spread) for one in classes])


def _totals(gains: Floats) -> dict[str, xr.DataArray]:
    return {
        "mass": xr.DataArray(np.pad(gains.cumsum(axis=0), ((1, 0), (0, 0))), dims=("time", "z"))
    }


def is_inversion(result: xr.Dataset) -> bool:
    return "estimate" in result and "unknown" in result.attrs


def delivery_of(found: xr.Dataset, estimate: str, duration: float) -> Delivery:
    """The heights were seen, so every estimate has the same cloud, and only its mass differs.

    One height alone goes on for `duration`. A record's ash reaches the cloud one rise time late.
    """
    if "cloud_height" not in found:
        raise InputError(
            "Only an inversion for an eruption's mass_flux, by version 0.3 or later, says where "
            "its mass goes. Give the estimate to simulate, and write the emissions of that run."
        )
    found = found if "time" in found.dims else found.expand_dims("time")
    times, zero = found.time.to_numpy(), date_of_zero(found)
    if times.size == 1:
        found, times = found.isel(time=[0, 0]), times + np.array([0, duration])
        gains = duration * found["estimate" if estimate == "best" else estimate].to_numpy()[:1]
    else:
        times = times + found.attrs["rise_time"]
        gains = np.diff(found[f"running_total{ESTIMATES[estimate]}"].to_numpy()).clip(0)
    rate, level, top = (found[n].to_numpy() for n in ("estimate", "cloud_height", "cloud_top"))

    # Each half of a step has the cloud of its own end, and that end's share of the mass.
    ends = np.arange(times.size).repeat(2)[1:-1]
    masses = (gains / (rate[:-1] + rate[1:])).repeat(2) * rate[ends]
    faces = np.linspace(0, top.max(), _CELLS + 1)
    by_cell = np.zeros((ends.size, _CELLS))
    cells = np.minimum(level[ends] // faces[1], _CELLS - 1).astype(int)
    if (shares := found.get("cloud_share")) is not None:
        shares = shares.isel(time=ends)
        masses = masses * shares.sum("grain").to_numpy()
    by_cell[np.arange(ends.size), cells] = masses
    halves = np.arange(ends.size + 1) / 2
    altitude = found.attrs.get("source_altitude")
    delivery = Delivery(
        times=np.interp(halves, np.arange(times.size), times),
        faces=faces,
        cloud_top=np.minimum(top[np.floor(halves).astype(int)], top[np.ceil(halves).astype(int)]),
        totals=_totals(by_cell),
        datum=Datum("height") if altitude is None else Datum("altitude", float(altitude)),
        up=1,
        date_of_zero=zero,
    )
    if shares is None:
        return delivery
    return _DeliveryByGrain(**vars(delivery), shares=shares / shares.sum("grain").clip(1e-300))
