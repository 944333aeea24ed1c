"""From a result to a dispersion model's file."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base.checks import Floats, between, finite, one_of, plain, positive
from .._base.errors import InputError
from .._base.files import PathLike, as_path, replacing, writable
from .._inputs.quantities import as_timedelta
from .._results.member import as_own_run
from .._spreading.delivery import Delivery, is_steady, round_interval, round_size
from .._spreading.layers import round_levels
from .ash3d import ASH3D
from .fall3d import FALL3D
from .flexpart import FLEXPART
from .hysplit import HYSPLIT
from .inverted import ESTIMATES, delivery_of, is_inversion
from .source_term import Format, GrainClasses, SourceTerm, Written

FORMATS = {"hysplit": HYSPLIT, "flexpart": FLEXPART, "ash3d": ASH3D, "fall3d": FALL3D}

_MINUTE = 60
_MOST_LAYERS, _MOST_INTERVALS, _LONGEST_INTERVAL = 20, 24, 3600  # by default
_MOST_NUMBERS = 2_000_000
# What is not worth a record: a layer over its interval's fullest, and an interval over the whole.
_FAINT_LAYER, _FAINT_INTERVAL = 1e-3, 1e-7


def save_emissions(
    run: xr.Dataset,
    path: PathLike,
    *,
    format: str,
    latitude: float,
    longitude: float,
    start: str | date | np.datetime64 | None = None,
    fine_fraction: float = 0.05,
    duration: float | None = None,
    estimate: str = "best",
    thickness: float | None = None,
    interval: float | None = None,
    ground: float | None = None,
) -> Written:
    """Write the source term of a dispersion model. If that fails, any earlier file stays whole.

    Parameters
    ----------
    run
        A result of `simulate`, `steady` or `invert`, for an eruption or a source with an emission.
    path
        FALL3D's ``.grn`` file goes beside it.
    format
        "hysplit", "flexpart", "ash3d" or "fall3d".
    latitude, longitude
        In degrees north and east.
    start
        The date of time 0, if the run has no dates. It is in UTC unless it says otherwise.
    fine_fraction
        The share of an eruption's mass that is given to HYSPLIT or FLEXPART, which follow only
        distal ash. It does not scale an emission.
    duration
        In s: how long a steady plume, or that of a single observed height, goes on.
    estimate
        Of an inversion: "best", or the "lower" or "upper" end of its 90 % range.
    thickness, interval
        Of the layers in m, and of the intervals in s, which are whole minutes.
    ground
        For HYSPLIT, the altitude of the ground in its weather data. The default is the source's.

    Returns
    -------
    Written
        The `paths` and the `mass` written. Printed, it says how to set up the model.
    """
    return Request.of(
        path=path,
        format=format,
        latitude=latitude,
        longitude=longitude,
        start=start,
        fine_fraction=fine_fraction,
        duration=duration,
        estimate=estimate,
        thickness=thickness,
        interval=interval,
        ground=ground,
    ).write(run)


@dataclass(frozen=True)
class Request:
    """The arguments of `save_emissions`, checked, as they can be before there is a run."""

    paths: tuple[Path, ...]
    format: Format
    latitude: float
    longitude: float
    start: np.datetime64 | None
    fine_fraction: float
    duration: float | None
    estimate: str
    thickness: float | None
    interval: float | None
    ground: float | None

    @classmethod
    def of(cls, **given: Any) -> "Request":
        def size(name: str, units: str, check: Any = positive) -> float | None:
            return None if given[name] is None else check(name, plain(name, given[name], units))

        chosen = FORMATS[one_of("format", str(given["format"]).lower(), FORMATS)]
        path = as_path(given["path"])
        writable(path)
        if path.suffix.lower() in chosen.companions:
            raise InputError(f"{path} is the name of the second file. End the name in .src.")
        if (interval := size("interval", "s")) and interval % _MINUTE:
            raise InputError(f"interval must be whole minutes, given in s, not {interval:g}.")
        fraction = positive("fine_fraction", plain("fine_fraction", given["fine_fraction"], "1"))
        longitude = between("longitude", given["longitude"], -180, 360)
        return cls(
            paths=(path, *map(path.with_suffix, chosen.companions)),
            format=chosen,
            latitude=between("latitude", given["latitude"], -90, 90),
            longitude=longitude - 360 * (longitude >= 180),
            start=None if given["start"] is None else _in_utc(given["start"]),
            fine_fraction=between("fine_fraction", fraction, 0, 1),
            duration=size("duration", "s"),
            estimate=one_of("estimate", given["estimate"], ESTIMATES),
            thickness=size("thickness", "m"),
            interval=interval,
            ground=size("ground", "m", finite),
        )

    def write(self, run: xr.Dataset) -> Written:
        run = as_own_run(run)
        delivery = self._dated(self._delivery(run))
        column, share, what = self._what(delivery)
        term = self._source_term(run, delivery, column, share)
        contents = self.format.write(term)
        with ExitStack() as files:  # no file is replaced until all are written
            for path, text in zip(self.paths, contents.texts, strict=True):
                files.enter_context(replacing(path)).write_text(text, "ascii", newline="\n")
        pulses, mass = list(term.pulses()), float(term.masses.sum())
        start, end = term.date(pulses[0].start), term.date(pulses[-1].start + pulses[-1].seconds)
        low, high = min(p.edges[0] for p in pulses), max(p.edges[-1] for p in pulses)
        datum = "the source" if term.altitude is None else "sea level"
        which = f", by the {self.estimate} estimate" * is_inversion(run)
        rows = {
            "mass": f"{mass:.4g} kg: {what}{which}",
            "times": f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC, "
            f"by {term.interval // _MINUTE} min",
            "heights": f"{low:g} to {high:g} m above {datum}, by {term.thickness:g} m",
        }
        stored, erupted = (run.get(f"erupted_{term}") for term in ("stored", "released"))
        if stored is not None and erupted is not None:
            rising, whole = float(stored[-1] - stored[0]), float(erupted[-1] - erupted[0])
            if rising > 0.005 * whole > 0:
                rows["left out"] = f"{100 * rising / whole:.2g} %, still rising as the run ends"
        rows[self.format.name] = contents.advice
        return Written(self.paths, mass, tuple(rows.items()))

    def _delivery(self, run: xr.Dataset) -> Delivery:
        if not isinstance(run, xr.Dataset):
            raise InputError(f"Give a result and then a path, not a {type(run).__name__} first.")
        inverted = is_inversion(run)
        is_timeless = "time" not in run.dims if inverted else is_steady(run)
        if is_timeless and self.duration is None:
            raise InputError("A steady plume, or one height, has no end. Give a duration, in s.")
        if self.duration and not is_timeless:
            raise InputError("duration is for a steady plume. This result has its own times.")
        if inverted:
            return delivery_of(run, self.estimate, self.duration or 0.0)
        if self.estimate != "best":
            raise InputError(f"Only an inversion has an estimate {self.estimate!r}. Leave it out.")
        return Delivery.of(run, self.duration or 0.0)

    def _dated(self, delivery: Delivery) -> Delivery:
        own = delivery.date_of_zero
        if own is None and self.start is None:
            raise InputError(
                "This run has no dates, and the file needs them. Give start, the date of its time "
                '0, such as "2010-04-14T09:00Z".'
            )
        if own is not None and self.start is not None and abs(own - self.start) > as_timedelta(0.5):
            raise InputError(
                f"This run has dates, and began at {own.astype('M8[s]')} UTC, which start "
                "contradicts. Leave start out."
            )
        return replace(delivery, date_of_zero=self.start if own is None else own)

    def _what(self, delivery: Delivery) -> tuple[str, float, str]:
        """Return the total that is written, its share, and the words for that."""
        totals, name = delivery.totals, self.format.name
        if delivery.datum.name == "depth" or delivery.up < 0:
            raise InputError(f"{name} takes a plume that rises in air. For this one, use layers.")
        if not self.format.has_fallout:
            if "emitted_mass" in totals:
                return "emitted_mass", 1.0, "all of the emission"
            if "mass" in totals:
                share = self.fine_fraction
                whole = "erupted" if delivery.diameters is None else "reached the cloud"
                return "mass", share, f"the fine ash, taken as {100 * share:g} % of what {whole}"
            raise InputError(
                "This plume carries no mass to write. Give its source an emission, in kg/s."
            )
        if "mass" not in totals:
            raise InputError(f"{name} takes an eruption. Use hysplit or flexpart for an emission.")
        if delivery.datum.name != "altitude":
            raise InputError(f"{name} needs altitudes. Give the ambient a source_altitude.")
        if delivery.diameters is not None:
            return "grain_mass", 1.0, "the grains that reach the cloud, without those that fall out"
        return "mass", 1.0, "all that erupted"

    def _source_term(
        self, run: xr.Dataset, delivery: Delivery, column: str, share: float
    ) -> SourceTerm:
        datum, diameters = delivery.datum, delivery.diameters if column == "grain_mass" else None
        altitude = datum.source if datum.name == "altitude" else None
        if self.ground is not None and (altitude is None or self.ground > altitude):
            raise InputError(
                "ground is an altitude no higher than the source's, which the ambient must give."
            )
        reach = delivery.reach(spread=True)
        least = max(reach / (_MOST_LAYERS - 1), self.format.least_thickness(datum.of(reach)))
        thickness = self.thickness or round_size(least)
        edges = round_levels(delivery, datum, thickness, _MOST_LAYERS, spread=True)
        usual = max(np.ptp(delivery.times) / _MOST_INTERVALS, self.format.least_interval)
        interval = self.interval or round_interval(
            max(min(usual, _LONGEST_INTERVAL), delivery.finest)
        )
        classes = 1 if diameters is None else diameters.size
        moments = delivery.moments(interval, _MOST_NUMBERS // (edges.size * classes))
        masses = share * delivery.summed(column, moments, datum.z(edges), spread=True).clip(0)
        if not masses.any():
            raise InputError("Nothing has left the plume yet. Run it for a longer duration.")
        masses = _without_crumbs(masses)

        # The first and the last interval grow to whole minutes, and keep their masses.
        dates = delivery.dates(moments)
        midnight = dates[0].astype("M8[D]")
        minutes = (dates - midnight) / np.timedelta64(1, "m")
        minutes = np.r_[np.floor(minutes[0]), minutes[1:-1].round(), np.ceil(minutes[-1])]
        grains = None
        if diameters is not None:
            density = run.attrs.get("source_solid_density", 2500.0)
            grains = GrainClasses(diameters, density, run.attrs.get("source_sphericity", 0.9))
        return SourceTerm(
            midnight=midnight.astype("M8[s]").item(),
            moments=_MINUTE * minutes.astype(np.int64),
            interval=int(interval),
            edges=edges,
            thickness=thickness,
            masses=masses,
            grains=grains,
            latitude=self.latitude,
            longitude=self.longitude,
            altitude=altitude,
            ground=datum.source if self.ground is None else self.ground,
        )


def _without_crumbs(masses: Floats) -> Floats:
    """Give the mass of the faintest layers to the others of their interval and class."""
    whole = masses.sum(axis=2, keepdims=True)
    kept = np.where(masses >= _FAINT_LAYER * masses.max(axis=2, keepdims=True), masses, 0)
    is_kept = whole > _FAINT_INTERVAL * whole.sum(axis=0)
    return np.asarray(kept * is_kept * whole / np.where(is_kept, kept.sum(axis=2)[..., None], 1))


def _in_utc(start: object) -> np.datetime64:
    if isinstance(start, str):
        with suppress(ValueError):
            start = datetime.fromisoformat(start.strip().removesuffix("UTC").strip())
    if isinstance(start, datetime) and start.tzinfo:
        start = start.astimezone(UTC).replace(tzinfo=None)
    if isinstance(start, date | np.datetime64) and not pd.isna(start):
        return np.datetime64(str(start)).astype("M8[us]")
    raise InputError(f'start must be a date, year first, as "2010-04-14T09:00Z", not {start!r}.')
