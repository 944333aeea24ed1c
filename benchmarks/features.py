"""What the release lacks, each over a floor; and how a run's time grows. All data are made up."""

import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import plumewave as pw

from .release_cases import DAY, HOUR, Call, hours, noisy, simulate, swinging, weather
from .report import Figure, Section, duration
from .timing import Effort, interleaved

Pairs = dict[str, tuple[Call, Call]]


def _over(pairs: Pairs, effort: Effort, at_most: float | None = None) -> list[Figure]:
    """Return the time of the first call of each pair over that of the second."""
    figures = []
    with warnings.catch_warnings(action="ignore", category=pw.PlumeWarning):
        for name, calls in pairs.items():
            seconds = interleaved(dict(enumerate(calls)), effort.rounds, effort.shortest_sample)
            note = f"{duration(seconds[0])} against {duration(seconds[1])}"
            figures.append(Figure(name, seconds[0] / seconds[1], at_most=at_most, note=note))
    return figures


def _pairs(span: float, scratch: Path) -> Pairs:
    """A new physics is set beside the plainest run like it, and a product beside its run."""
    run = partial(simulate, duration=span)
    air, weather_aloft = hours()["A fire in wind"][1], hours()["A moist eruption in wind"][1]
    heat, mass, flow = (noisy(mean, span, 600) for mean in (1e7, 1e6, 0.6))
    eruption = partial(run, pw.Eruption(mass_flux=mass), weather_aloft)
    ash = pw.Eruption(mass_flux=mass, grains=([1e-2, 1e-3, 1e-4], [20, 30, 50]))
    sea = pw.Ambient.linear(0.02, temperature=12, salinity=34, surface=50, wind=0.05)
    port: dict[str, Any] = {"diameter": 0.1, "temperature": 18, "salinity": 0}
    row = pw.Source(ports=40, spacing=3, angle=0, volume_flux=flow, **port)
    one_port = pw.Source(volume_flux=(flow[0], flow[1] / 40), **port)
    diffuser = partial(run, row, sea, model=pw.Model.outfall())
    hall = partial(pw.Room, height=8, area=400, exhaust=[(8, 10)], openings=[((0, 2), 10)])
    fitted = hall(
        lining=[(0.013, 0.2, 800, 1000)],
        detectors=[pw.Detector(distance=3, temperature=57, rti=50)],
    )
    indoors = partial(run, pw.Fire(heat_release=noisy(1e6, span, 600), diameter=1))
    erupted, mixed = eruption(), diffuser()
    place: dict[str, Any] = {"latitude": 63.6, "longitude": -19.6, "start": "2030-04-14T09:00Z"}
    pairs: Pairs = {
        "A `Fire`, over a point source of heat": (
            partial(run, pw.Fire(heat_release=heat, diameter=5), air),
            partial(run, pw.Source(heat_release=heat), air),
        ),
        "Three sizes of grain, over none": (partial(run, ash, weather_aloft), eruption),
        "A diffuser, over one upright port": (diffuser, partial(run, one_port, sea)),
        "A lined room with a detector, over a bare one": (
            partial(indoors, fitted),
            partial(indoors, hall()),
        ),
        "`mixing_zone`, over its run": (
            partial(pw.mixing_zone, mixed, distance=[30, 200], concentration=25, standard=0.1),
            diffuser,
        ),
        "Spread `layers`, over their run": (partial(pw.layers, erupted, spread=True), eruption),
        "Histories as CSV, over their run": (
            partial(pw.save, erupted, scratch / "run.csv", histories=True),
            eruption,
        ),
    }
    for name in ("hysplit", "flexpart", "ash3d", "fall3d"):
        write = partial(pw.save_emissions, erupted, scratch / name, format=name, **place)
        pairs[f"`save_emissions` for {name}, over its run"] = write, eruption
    return pairs


def _readers(rows: int, scratch: Path) -> Pairs:
    times, heat = noisy(500, rows, 1)
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(times, "s")
    table = pd.DataFrame({"date": dates, "HRR (kW)": heat.round(2)})
    text, book = scratch / "fire.csv", scratch / "fire.xlsx"
    table.to_csv(text, index=False)
    table[: rows // 10].to_excel(book, index=False)
    return {
        f"A CSV file of {rows:,} dates, over pandas": (
            partial(pw.read_series, text),
            partial(pd.read_csv, text, parse_dates=["date"]),
        ),
        f"A workbook of {rows // 10:,} dates, over pandas": (
            partial(pw.read_series, book),
            partial(pd.read_excel, book),
        ),
    }


def measure(effort: Effort, folder: Path) -> list[Section]:
    sizes = [("An hour", HOUR, 1000), ("A day", DAY, 100_000)][: 1 if effort.quick else 2]
    sections = []
    for title, span, rows in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            pairs = _pairs(span, Path(scratch)) | _readers(rows, Path(scratch))
            sections.append(Section(f"{title} of each feature: time", _over(pairs, effort)))
    return sections


def growth(effort: Effort, folder: Path) -> list[Section]:
    longer: Pairs = {}
    for name, case in hours().items():
        run = partial(simulate, *case)
        longer[name] = partial(run, duration=20 * HOUR), partial(run, duration=2 * HOUR)
    eruption = pw.Eruption(mass_flux=swinging(1e6))
    uses = {
        "`steady`": partial(pw.steady, eruption, time=HOUR),
        "Two hours of an eruption": partial(simulate, eruption, duration=2 * HOUR),
    }
    in_more: Pairs = {
        f"{name}, in {count}": (partial(use, weather(count)), partial(use, weather(4)))
        for name, use in uses.items()
        for count in (24, 744)
    }
    return [
        Section("The time for 20 hours over that for two", _over(longer, effort, 11)),
        Section("The time in many hourly profiles over that in four", _over(in_more, effort, 1.1)),
    ]
