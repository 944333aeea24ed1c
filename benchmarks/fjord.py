"""A season of meltwater in a fjord, with leaps and without. All data are made up."""

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import plumewave as pw

from .problems import Floats
from .report import Figure, Section, digits, duration
from .timing import Effort, sample

HOUR, DAY, DAYS = 3600.0, 86400.0, 200
DEPTH, RADIUS, MELTWATER = 250.0, 5.0, 1001.0  # m, m and kg/m³
LEAST, MOST = 0.1, 500.0  # m³/s

_BURST_START = 35.5 * DAY


def ambient() -> pw.Ambient:
    """Return a fresh surface layer and a pycnocline over weakly stratified deep water."""
    depth = np.linspace(0, DEPTH, 126)
    density = 1027.4 - 6 * np.exp(-depth / 15) - 1.6 * np.exp(-depth / 90)
    return pw.Ambient.from_density(DEPTH - depth, density, surface=DEPTH)


def record() -> tuple[Floats, Floats]:
    """Return daily discharges: a seasonal hump, with a scatter of a quarter from day to day."""
    days = np.linspace(0, DAYS, DAYS + 1)
    season = np.log(MOST / LEAST) * np.sin(np.pi * days / DAYS) ** 2
    logarithm = season + 0.25 * np.random.default_rng(0).standard_normal(days.size)
    return days * DAY, LEAST * (MOST / LEAST) ** ((logarithm - logarithm.min()) / np.ptp(logarithm))


def with_burst(times: Floats, discharge: Floats) -> tuple[Floats, Floats]:
    """Add a lake's drainage: five times the flow for a quarter of an hour, reached in a minute."""
    corners = _BURST_START + np.array([0, 60, 960, 1020])
    merged = np.union1d(times, corners)
    factor = np.interp(merged, corners, [1, 5, 5, 1])
    return merged, np.interp(merged, times, discharge) * factor


def _season(discharge: tuple[Floats, Floats]) -> Callable[..., xr.Dataset]:
    source = pw.Source(radius=RADIUS, volume_flux=discharge, density=MELTWATER)
    fjord = ambient()

    def run(**settings: Any) -> xr.Dataset:
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "The plume reaches the water surface", pw.PlumeWarning
            )
            return pw.simulate(source, fjord, progress=False, **settings)

    return run


def _stretch(season: Callable[..., xr.Dataset], times: Floats, lead: float) -> dict[str, Any]:
    """Step plainly through `times`, and compare with a run that leaps from day 0.

    The plain run takes over from a leaping one, on the same grid, `lead` seconds beforehand.
    """
    start = season(times=[times[0] - lead], height=DEPTH)
    start = season(start=start, times=times[:1], leap_tolerance=0)
    seconds, plain = sample(lambda: season(start=start, times=times[1:], leap_tolerance=0))
    leaping = season(times=times[1:], height=DEPTH)
    return {
        "times": times[1:],
        "seconds": seconds,
        "plain": plain.top_height.data,
        "leaping": leaping.top_height.data,
        "difference": float(np.abs(leaping.top_height.data / plain.top_height.data - 1).max()),
    }


def measure(effort: Effort, folder: Path) -> list[Section]:
    season = _season(record())
    count, span, lead = (2, HOUR, HOUR / 2) if effort.quick else (8, DAY, HOUR)
    # The middles of equal parts of the season. The whole run is timed again after each.
    days = np.floor((np.arange(count) + 0.5) * DAYS / count)
    stretches, timings = [], []
    for day in days:
        stretches.append(_stretch(season, day * DAY + np.linspace(0, span, 25), lead))
        seconds, run = sample(functools.partial(season, height=DEPTH))
        timings.append(seconds)
    plain = float(np.mean([stretch["seconds"] for stretch in stretches])) * DAYS * DAY / span
    leaping = float(np.mean(timings))
    through = _BURST_START + np.arange(-600, 2 * span / 24 + 1200, 10)
    burst = _stretch(_season(with_burst(*record())), through, lead)

    tops = np.concatenate([stretch["plain"] for stretch in stretches])
    figures = [
        Figure(
            "Speed over plain stepping",
            plain / leaping,
            at_least=50,
            note=f"{duration(plain)}, estimated from {count} samples of {span / HOUR:g} h, against "
            f"{duration(leaping)}, with {run.leaps:,} leaps and {run.steps:,} steps",
        ),
        Figure(
            "Greatest difference in top height, in those samples",
            100 * max(stretch["difference"] for stretch in stretches),
            "%",
            at_most=1,
            note=f"tops from {digits(tops.min())} to {digits(tops.max())} m",
        ),
        Figure(
            "Greatest difference in top height, through a burst",
            100 * burst["difference"],
            "%",
            at_most=1,
            note=f"tops from {digits(burst['plain'].min())} to {digits(burst['plain'].max())} m",
        ),
    ]
    data = {"samples": stretches, "burst": burst, "seconds with leaps": timings}
    return [Section(f"A {DAYS}-day record in a fjord", figures, data=data)]
