"""The response in time, beside three-dimensional simulations, the laboratory and one explosion."""

import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from scipy.optimize import least_squares

import plumewave as pw

from .classical import DEFAULT, Floats, markdown

ENSEMBLES = Path(__file__).with_name("simulations")
UNIFORM = ("steps", "pulses", "thermal")
RELEASES = ("release0.1", "release1", "release4")  # by their duration times N
ENTRAINMENT, ORIGIN = 0.11, 20.0  # of the simulations' steady plume
LOWEST, HIGHEST = 30, 170  # between these, neither the source nor the lid is felt
SABANCAYA_VENT = 5900.0  # m above sea level
SABANCAYA_TIMES = [30, 60, 120, 240]  # s


@functools.cache
def ensemble(name: str) -> xr.Dataset:
    return xr.load_dataset(ENSEMBLES / f"{name}.nc")


@functools.cache
def imitation(name: str, **settings: Any) -> xr.Dataset:
    """Run an ensemble's source, as the vent of a pure plume whose origin is below the floor."""
    case = ensemble(name)
    times = np.r_[0, case.until.data.repeat(2)[:-1]]
    buoyancy = case.source.data.repeat(2)
    strength = 0.9 * ENTRAINMENT * buoyancy / (math.pi * DEFAULT.shape_factor * ORIGIN)
    source = pw.Source(
        radius=1.2 * ENTRAINMENT * ORIGIN,
        velocity=(times, np.cbrt(strength) / (1.2 * ENTRAINMENT)),
        buoyancy_flux=(times, buoyancy),
    )
    ambient = pw.Ambient.linear(case.N) if case.N else pw.Ambient.uniform()
    fixed = {"model": pw.Model(entrainment=ENTRAINMENT), "start": "rest", "height": 330}
    return pw.simulate(source, ambient, times=case.time.data, **fixed | settings)


def flux_of(name: str, **settings: Any) -> xr.DataArray:
    """Return our buoyancy flux at the ensemble's heights."""
    flux = imitation(name, **settings).buoyancy_flux
    return flux.interp(z=ensemble(name).z, kwargs={"fill_value": 0})


def flux_error(name: str, **settings: Any) -> float:
    """Return the relative L1 error of the buoyancy flux, over height and time."""
    case = ensemble(name)
    weight = np.outer(np.gradient(case.time), case.dz * (case.z > LOWEST) * (case.z < HIGHEST))
    error = abs(flux_of(name, **settings).data - case.flux.data)
    return float((error * weight).sum() / (abs(case.flux.data) * weight).sum())


def peak(flux: xr.DataArray) -> float:
    """Return the greatest flux after the source has stepped up to 1."""
    return float(flux.sel(time=slice(2601, 3399), z=slice(0, HIGHEST)).max())


def top_ratio(name: str, **settings: Any) -> float:
    """Return our rising top over the ensemble's, as that passes the highest level that is used."""
    top = ensemble(name).top
    first = int(np.argmax(top.data > HIGHEST))
    return float(imitation(name, **settings).top_height[first] / top[first])


def rise_ratios(name: str, **settings: Any) -> tuple[float, float]:
    """Return our highest top, and the median level at which fluid settles, over the ensemble's."""
    case, run = ensemble(name), imitation(name, **settings)
    left = run.intruded_source[-1].cumsum().data
    level = np.interp(left[-1] / 2, left, run.z_bounds.data[:, 1])
    return float(run.top_height.max() / case.top.max()), float(level / case.settled_level)


def scores(**settings: Any) -> dict[str, float]:
    found = {f"Error of the flux: {name}": flux_error(name, **settings) for name in UNIFORM}
    found["Peak flux after the step up"] = peak(flux_of("steps", **settings))
    found["Rising top: a starting plume"] = top_ratio("steps", **settings)
    found["Rising top: a thermal"] = top_ratio("thermal", **settings)
    ratios = {name.removeprefix("release"): rise_ratios(name, **settings) for name in RELEASES}
    for k, height in enumerate(("Top", "Settled level")):
        found |= {f"{height}, release of {span}/N": pair[k] for span, pair in ratios.items()}
    return found


def head_speed() -> float:
    """Return the speed of a starting plume's top, over the steady top-hat velocity S W there."""
    source = pw.Source(buoyancy_flux=1.0)
    top = pw.simulate(source, start="rest", height=40, times=np.arange(15, 41)).top_height
    plume = pw.steady(source, height=40).isel(z=-1)
    # W z^(1/3) is constant, so a top that moves at c W has z^(4/3) = (4/3) c W z^(1/3) t.
    slope = np.polyfit(top.time, top ** (4 / 3), 1)[0]
    return float(0.75 * slope / (DEFAULT.shape_factor * plume.velocity * plume.z ** (1 / 3)))


def thermal_front() -> float:
    """Return z²/(t √F) of a thermal from a point, long after its release."""
    source = pw.Source(buoyancy_flux=pw.step(1.0, 0, at=1))
    top = pw.simulate(source, start="rest", height=70, times=np.linspace(50, 150, 21)).top_height
    return float(np.polyfit(top.time, top**2, 1)[0])


class Explosion(NamedTuple):
    mass: float  # kg
    duration: float  # s

    def front(self, times: Floats) -> pd.Series:
        """In calm, dry standard air."""
        rate = pw.step(self.mass / self.duration, 0, at=self.duration)
        air = pw.Ambient.standard_atmosphere(SABANCAYA_VENT)
        return pw.simulate(
            pw.Eruption(mass_flux=rate), air, start="rest", times=times
        ).top_height.to_series()


def sabancaya(data: Path) -> pd.Series:
    """Return the filmed front's height above the vent, by seconds."""
    path = data / "eruptions" / "sabancaya_20180731_wind_corrected.csv"
    return pd.read_csv(path, header=None, index_col=0)[1] - SABANCAYA_VENT


@functools.cache
def fitted_explosion(data: Path) -> Explosion:
    """Fit by least squares. A source that outlasts the film cannot be told from one that ends."""
    filmed = sabancaya(data)
    times = filmed.index.to_numpy(dtype=float)
    fit = least_squares(
        lambda logs: Explosion(*np.exp(logs)).front(times).to_numpy() - filmed.to_numpy(),
        np.log([2e5, 60]),
        bounds=np.log([[1e3, 1], [1e8, times[-1]]]),
        diff_step=1e-2,
    )
    return Explosion(*np.exp(fit.x))


def fronts(data: Path) -> dict[str, pd.Series]:
    filmed, fit = sabancaya(data), fitted_explosion(data)
    return {"Filmed": filmed, "Fitted": fit.front(filmed.index.to_numpy(dtype=float))}


def exponent(front: pd.Series) -> float:
    """Return the power of time that best fits a front, from the first of the tabulated times."""
    later = front.loc[SABANCAYA_TIMES[0] :]
    return float(np.polyfit(np.log(later.index), np.log(later), 1)[0])


def score_table() -> str:
    grids = {"Default grid": {}, "128 cells": {"cells": 128}, "256 cells": {"cells": 256}}
    columns = [scores(**settings) for settings in grids.values()]
    rows = [[name, *(f"{column[name]:.2f}" for column in columns)] for name in columns[0]]
    return markdown(["Score", *grids], rows)


def laboratory_table() -> str:
    rows = [
        ["A starting plume's head, over the steady speed", f"{head_speed():.2f}", "0.6"],
        ["A thermal's front, z²/(t √F)", f"{thermal_front():.1f}", "5.8"],
    ]
    return markdown(["Quantity", "Ours", "Measured"], rows)


def front_table(data: Path) -> str:
    rows = [
        [name, *(f"{km:.2f}" for km in front.loc[SABANCAYA_TIMES] / 1e3), f"{exponent(front):.2f}"]
        for name, front in fronts(data).items()
    ]
    return markdown(["Front (km)", *(f"{t} s" for t in SABANCAYA_TIMES), "Power of time"], rows)


def tables(data: Path | None) -> Iterator[str]:
    yield score_table()
    yield laboratory_table()
    if data:
        yield front_table(data)


def picture(data: Path) -> Figure:
    layout = [["steps"] * 3, ["pulses"] * 3, ["thermal", "releases", "film"]]
    figure, axes = plt.subplot_mosaic(layout, figsize=(10, 8), layout="constrained")
    for name in UNIFORM:
        axes[name].plot(ensemble(name).time, ensemble(name).flux.interp(z=100), "k", lw=1)
        axes[name].plot(ensemble(name).time, flux_of(name).interp(z=100))
        axes[name].set(title=f"{name.title()}, at z = 100", xlabel="time", ylabel="buoyancy flux")
    axes["steps"].legend(["simulated", "plumewave"], frameon=False)
    for name, colour in zip(RELEASES, ("C0", "C1", "C2"), strict=True):
        time, label = ensemble(name).time, f"{name.removeprefix('release')}/N"
        axes["releases"].plot(time, ensemble(name).top, ":", color=colour)
        axes["releases"].plot(time, imitation(name).top_height, color=colour, label=label)
    axes["releases"].set(title="Releases; simulated dotted", xlabel="time", ylabel="top")
    for (name, front), colour in zip(fronts(data).items(), ("k", "C0"), strict=True):
        axes["film"].plot(front, color=colour, label=name.lower())
    axes["film"].set(title="Sabancaya", xlabel="time (s)", ylabel="front (m above the vent)")
    axes["releases"].set_xlim(0, 950)
    for name in ("releases", "film"):
        axes[name].legend(frameon=False, loc="lower center")
    return figure
