"""An outfall from its ports to the edge of its mixing zone."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure

from .._base.errors import InputError
from .._base.text import printable
from .._findings import summarise
from .._findings.view import View
from .._spreading.far_field import diffuser
from .._spreading.jet_path import JetPath
from .._spreading.mixing_zone import mixing_zone as zone_of
from .._spreading.mixing_zone import one_discharge
from .._spreading.zone_findings import zone_findings
from ._heights import length_ticks
from ._labels import BLUE, GREEN, GREY, PALE_BLUE, PALE_RED, RED, TimeAxis
from ._page import Band, Caption, page

_SETTINGS = ("concentration", "background", "decay", "dispersion")
_SAND = "#D9C9A3"
_SMALL: dict[str, Any] = {"textcoords": "offset points", "size": 8, "color": "0.25"}
_LINE = 120  # characters
_MOST_CURVES = 4  # of dilution against time

Moments = list[tuple[int, str, str]]  # each output that is drawn, with its colour and its name


def mixing_zone(zone: xr.Dataset, run: xr.Dataset | None = None) -> Figure:
    """Draw the dilution against distance and time, with side and plan views to scale.

    Parameters
    ----------
    zone
        A result of `plumewave.mixing_zone`.
    run
        The result that it came from. Without it there are no views, and only its own distances.
    """
    if not isinstance(zone, xr.Dataset) or not {"travel_time", "dilution"} <= {*zone.data_vars}:
        raise InputError("Give a result of plumewave.mixing_zone, and then the run it came from.")
    if "distance" not in zone.dims:
        zone = zone.expand_dims("distance", axis=-1)
    zone = fine = zone.sortby("distance")
    if run is not None:
        run = one_discharge(run)
        farthest = 1.15 * max(float(zone.distance.max()), 1)
        distance = farthest * np.linspace(0, 1, 100) ** 2
        fine = zone_of(run, distance=distance, **{name: zone.attrs[name] for name in _SETTINGS})
        if fine.sizes.get("time") != zone.sizes.get("time"):
            raise InputError("This mixing zone and this run have different times. Cut both alike.")
    has_times, moments = zone.sizes.get("time", 0) > 1, _moments(zone)
    counts = [2] * (run is not None) + [1 + has_times]
    figure, grid = page(
        counts,
        [Band(0.9, 5.0), Band(1.0, 4.3)][: max(counts)],
        [Band(0.4, 3.2), Band(0.85, 2.6)][: len(counts)],
        right=0.3,
        below=0.65,
        caption=(caption := _caption(zone, run)),
    )
    if run is not None:
        _side_view(grid[0][0], View(run), moments)
        _plan_view(grid[0][1], View(run), zone, fine, moments)
    _against_distance(grid[-1][0], zone, fine, moments)
    if has_times:
        _against_time(grid[-1][1], zone)
    caption.write(figure)
    return figure


def _caption(zone: xr.Dataset, run: xr.Dataset | None) -> Caption:
    found, notes = list(zone_findings(zone)), []
    if run is not None:
        summary = summarise(run)
        found, notes = [*summary.headline[:1], *found], [note.text for note in summary.notes]
    lines = [printable(" ".join(str(zone.attrs.get("title", "")).split()))]
    lines += [f"{name.capitalize()}: {text}." for name, text, _ in found]
    heading = [part for line in lines for part in textwrap.wrap(line, _LINE)]
    return Caption(heading, textwrap.wrap(" ".join(notes), _LINE))


def _rows(zone: xr.Dataset, name: str) -> Any:
    return np.atleast_2d(zone[name].transpose(..., "distance").to_numpy())


def _moments(zone: xr.Dataset) -> Moments:
    """Return the outputs at which the dilution at the farthest edge is least and greatest."""
    dilution = _rows(zone, "dilution")[:, -1]
    if np.isnan(dilution).all():
        raise InputError("Nothing is discharged at this run's outputs. Run it with more times.")
    least, most = int(np.nanargmin(dilution)), int(np.nanargmax(dilution))
    if dilution[most] < 1.01 * dilution[least]:
        return [(most, BLUE, "")]
    clock = TimeAxis.of(zone)
    return [
        (most, BLUE, f"most dilute, {clock.name(most)}"),
        (least, RED, f"least dilute, {clock.name(least)}"),
    ]


def _side_view(ax: Axes, view: View, moments: Moments) -> None:
    """Each plume is unrolled along its own course, as the union of discs about its axis."""
    discs = []
    for row, colour, _ in moments:
        path = JetPath.of(view, row)
        x = np.r_[0, np.hypot(np.diff(path.east), np.diff(path.north)).cumsum()]
        along = np.r_[0, np.hypot(np.diff(x), np.diff(path.z)).cumsum()]
        places = np.linspace(0, along[-1], 300)
        discs.append([np.interp(places, along, values) for values in (x, path.z, path.radius)])
        ax.plot(x, path.z, color=colour, lw=1.2, ls="-.")
        ax.plot(x[-1], path.z[-1], "o", color=colour, ms=5)
        tint = PALE_RED if colour == RED else PALE_BLUE
        sizes, centres = 2 * discs[-1][2], np.column_stack(discs[-1][:2])
        ax.add_collection(
            EllipseCollection(
                sizes, sizes, 0, units="xy", offsets=centres, offset_transform=ax.transData,
                facecolor=tint, lw=0, zorder=0.5, rasterized=True,
            ),
            autolim=False,
        )  # fmt: skip
    x, z, radius = np.hstack(discs)
    bed: float | None = -np.nan_to_num(view.number("source_elevation"))
    if not bed and z.min() < -1e-6:
        bed = None  # a plume that sinks from a port with no elevation meets none
    low, high = (z - radius).min() if bed is None else bed, (z + radius).max()
    if view.surface is not None and view.surface < high + 2 * (high - low):
        high = view.surface
    left, right = (x - radius).min(), (x + radius).max()
    shape = ax.bbox.height / ax.bbox.width
    wide = max(1.05 * (right - left), 1.2 * (high - low) / shape)
    middle, level = (left + right) / 2, (low + high) / 2
    bottom, top = level - shape * wide / 2, level + shape * wide / 2
    if bed is not None:
        ax.axhspan(bottom, bed, facecolor=_SAND, edgecolor="0.4", lw=0.8, zorder=0.8)
        ax.annotate("bed", (middle + wide / 2, bed), (-4, -9), ha="right", **_SMALL)
    if view.surface is not None and view.surface < top:
        ax.axhspan(view.surface, top, facecolor="white", lw=0, zorder=0.8)
        ax.axhline(view.surface, color=BLUE, lw=1.2)
        ax.annotate("▽ surface", (middle + wide / 2, view.surface), (-4, 3), ha="right", **_SMALL)
    unit = length_ticks(ax.yaxis, top - bottom, view.datum)
    ax.set(xlim=(middle - wide / 2, middle + wide / 2), ylim=(bottom, top))
    ax.set(xlabel="Distance along the plume (m)", ylabel=f"{view.datum.name.capitalize()} ({unit})")
    ax.set_title("Near field from the side, to scale", fontsize="medium")


def _plan_view(ax: Axes, view: View, zone: xr.Dataset, fine: xr.Dataset, moments: Moments) -> None:
    _, length, along = diffuser(view)
    ends = along * length / 2 * np.array([-1, 1])
    around = np.exp(1j * np.pi * np.linspace(-0.5, 0.5, 60))
    for distance in zone.distance.to_numpy()[-_MOST_CURVES:]:
        half = ends[1] + along * distance * around
        edge = np.r_[half, -half, half[0]]
        ax.plot(edge.real, edge.imag, color=GREY, lw=0.8, ls="--")
    for row, colour, _ in moments:
        centre = _rows(fine, "east")[row] + 1j * _rows(fine, "north")[row]
        width = _rows(fine, "width")[row]
        if abs(centre[-1]) < 0.01 * width[-1]:  # it spreads where it is
            half = ends[1] + along * float(fine.distance[-1]) * around
            edge = np.r_[half, -half]
        else:
            side = 0.5j * width * centre[-1] / abs(centre[-1])
            edge = np.r_[centre + side, (centre - side)[::-1]]
        ax.fill(edge.real, edge.imag, color=colour, alpha=0.25, lw=0)
        ax.plot(centre.real, centre.imag, color=colour, lw=1.2, ls="-.")
    ax.plot(ends.real, ends.imag, color="black", lw=2.5, marker="" if length else "o", ms=4)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel="East (m)", ylabel="North (m)")
    ax.set_title("From above, to scale, with the zone's edge", fontsize="medium")


def _against_distance(ax: Axes, zone: xr.Dataset, fine: xr.Dataset, moments: Moments) -> None:
    dilution, distance = _rows(fine, "dilution"), fine.distance.to_numpy()
    marker = "o" if fine is zone else ""
    for row, colour, name in moments:
        ax.plot(distance, dilution[row], color=colour, marker=marker, label=name)
    if len(moments) > 1:
        most = np.nanmax(dilution, axis=0)
        ax.fill_between(distance, fine.least_dilution, most, color="0.9", label="all times")
        low = fine.dilution_10th_percentile
        ax.plot(distance, low, color="black", lw=1, ls=":", marker=marker, label="10th percentile")
    for edge in zone.distance.to_numpy()[-_MOST_CURVES:]:
        ax.axvline(edge, color=GREY, lw=0.8, ls="--")
    told = zone.attrs
    if "standard" in told and not told["decay"] and told["concentration"] > told["standard"]:
        needed = (told["concentration"] - told["background"]) / (
            told["standard"] - told["background"]
        )
        ax.axhline(needed, color=GREEN, lw=1.2, label="needed for the standard")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="x-small")
    ax.set(xlim=(0, None), ylim=(0, None), xlabel="Distance from the diffuser (m)")
    ax.set_ylabel("Dilution")
    ax.set_title("Dilution against distance", fontsize="medium")


def _against_time(ax: Axes, zone: xr.Dataset) -> None:
    clock, shown = TimeAxis.of(zone), zone.isel(distance=slice(-_MOST_CURVES, None))
    curves = zip(shown.distance.to_numpy(), _rows(shown, "dilution").T, strict=True)
    for style, (distance, dilution) in zip(("-", "--", "-.", ":"), curves, strict=False):
        ax.plot(clock.positions, dilution, color="0.2", ls=style, label=f"at {distance:.4g} m")
    clock.apply(ax)
    ax.legend(fontsize="x-small")
    ax.set(ylim=(0, 1.1 * float(shown.dilution.max())), ylabel="Dilution")
    ax.set_title("Dilution at the edge, by time of release", fontsize="medium")
    ax.grid(color="0.92")
