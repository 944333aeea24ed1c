"""The text formats of soundings: Wyoming's list, IGRA 2, SPC and NOAA READY."""

import html
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._base.errors import InputError
from ..labelled.cells import tidy
from ..labelled.table import About, check_rows
from ..time.dates import iso_day
from .frames import heading, labelled
from .layout import find_table

_MOST_SOUNDINGS = 500_000
_GROUND = "station altitude (m)"
# Columns (from 0, end excluded) and the size of a step, by the IGRA 2 format description.
_IGRA_FIELDS = {
    "PRESS (Pa)": (9, 15, 1),
    "GPH (m)": (16, 21, 1),
    "TEMP (degC)": (22, 27, 0.1),
    "RH (%)": (28, 33, 0.1),
    "DPDP (K)": (34, 39, 0.1),
    "WDIR (deg)": (40, 45, 1),
    "WSPD (m/s)": (46, 51, 0.1),
}
# SPC and READY list these, and then the speed.
_FIVE_FIELDS = ("pressure (hPa)", "height (m)", "temperature (degC)", "dew point (degC)", "wdir")

Lines = list[tuple[int, str]]  # each with its number
Rows = tuple[dict[int, list[Any]], list[str]]  # the cells on each numbered line, and their labels


@dataclass(frozen=True)
class Archive:
    """The soundings in a file, of which only those that are chosen are parsed."""

    about: About
    labels: list[str]
    has_levels: list[bool]
    load: Callable[[Sequence[int]], xr.Dataset]


def soundings_in(text: str, about: About) -> Archive | None:
    """Return the soundings in `text`, or None if it is in no format of theirs."""
    if is_page := bool(re.search(r"<(html|pre|!doctype)\b", text[:5000], re.I)):
        text = html.unescape(re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text))
    text = text.replace("\xa0", " ")
    for kind, (word, header, _, _) in _FORMATS.items():
        if text.find(word, 0, 200_000) >= 0 and re.search(header, text[:200_000], re.M):
            return _archive(text, replace(about, kind=kind, medium="air", zone="UTC"))
    if is_page:
        raise InputError(
            f"{about.origin} is a web page with no sounding in it. Save the University of "
            "Wyoming's text list or CSV, for a time when the station has data."
        )
    return None


def _archive(text: str, about: About) -> Archive:
    _, header, time, read = _FORMATS[about.kind]
    found = itertools.islice(re.finditer(header, text, re.M), _MOST_SOUNDINGS + 1)
    starts = [match.start() for match in found]
    if len(starts) > _MOST_SOUNDINGS:
        raise InputError(f"{about.origin} holds over {_MOST_SOUNDINGS:,} soundings, the limit.")
    spans = list(itertools.pairwise([*starts, len(text)]))
    ends = (start + len(text[start : start + 100].partition("\n")[0]) for start in starts)
    labels = [_label(time, text[max(a, b - 10_000) : b]) for a, b in itertools.pairwise([0, *ends])]
    lengths = [text.count("\n", *span) for span in spans]
    firsts = np.cumsum([text.count("\n", 0, starts[0]) + 1, *lengths]).tolist()

    def load(chosen: Sequence[int]) -> xr.Dataset:
        check_rows(sum(lengths[i] for i in chosen), about.origin)
        frames = []
        for i in chosen:
            lines = list(enumerate(text[slice(*spans[i])].split("\n"), firsts[i]))
            rows, names = read(lines, about.origin)
            if not rows:
                raise InputError(f"Sounding {i} of {about.origin} has no levels. Choose another.")
            cells = [[*row, labels[i] or str(i)] for row in rows.values()]
            frame = pd.DataFrame(cells, list(rows), [*names, "sounding"])
            frames.append(frame.loc[:, ~frame.columns.duplicated()])
        frame = pd.concat(frames)
        return labelled(frame, list(map(heading, frame)), replace(about, lines=frame.index))

    return Archive(about, labels, [b - a > 120 for a, b in spans], load)


def _label(pattern: str, title: str) -> str:
    """Return the last time in a sounding's `title`, in ISO 8601."""
    if not (times := [match.groupdict("") for match in re.finditer(pattern, title)]):
        return ""
    year, month, day, hour, minute = (times[-1].get(part, "") for part in "ymdHM")
    year = year if len(year) > 2 else str(1940 + (int(year) - 40) % 100)  # when archives begin
    date = f"{year}-{month:0>2}-{day:0>2}"
    date = date if month.isdigit() else iso_day(date, "ymd")
    return f"{date} {hour:0>2}:{minute:0>2}" if date and hour else date


def _spc(lines: Lines, origin: str) -> Rows:
    """Read the Storm Prediction Center's list, as SHARPpy writes it too: %RAW% to %END%."""
    rows: dict[int, list[str]] = {}
    for number, line in itertools.takewhile(lambda pair: "%END%" not in pair[1], lines[1:]):
        if 0 < len(fields := line.replace(",", " ").split()) < 6:
            raise InputError(
                f"{origin}, line {number} has {len(fields)} fields, where an SPC sounding has 6. "
                "Write -9999 for a missing value."
            )
        rows |= {number: fields[:6]} if fields else {}
    return rows, [*_FIVE_FIELDS, "wind speed (knot)"]


def _ready(lines: Lines, origin: str) -> Rows:
    """Read NOAA READY's list, in which an E follows an estimated height."""
    rows: dict[int, list[object]] = {}
    ground = ""
    for number, line in lines:
        fields = re.sub(r"(?<=\d\.) ?E", " ", line).split()
        if re.match(r"\s*\d+\.\d*\s+-?\d+\.", line):
            # The first line is the model's ground, if it has no temperature.
            ground = fields[1] if not rows and len(fields) == 2 else ground
            # A level that lacks some fields, but not the last, would be read into the wrong ones.
            known = fields if len(fields) == 6 else fields[: 3 if len(fields) < 4 else 2]
            rows[number] = [*known, *[""] * (6 - len(known)), ground]
        elif rows and fields:
            break
    unit = re.search(r"\bDEG\s+(\S+)", " ".join(line for _, line in lines[1:3]))
    return rows, [*_FIVE_FIELDS, f"wind speed ({unit[1] if unit else 'm/s'})", _GROUND]


def _wyoming(lines: Lines, origin: str) -> Rows:
    """Read the text list: for each sounding a title, a table, and the station's details."""
    texts = [line for _, line in lines]
    levels = [i for i, line in enumerate(texts) if re.match(r"\s*\d+\.\d\s+-?\d+\b", tidy(line))]
    if not levels:
        return {}, []
    table = "\n".join(texts[: levels[-1] + 1])
    found = find_table(table, About(origin), ".", lines[0][0])
    names = [
        "{column_label} ({units})".format(**v.attrs).replace(" ()", "") for v in found.values()
    ]
    details = re.findall(r"Station (elevation|l\w+itude): *(-?\d+\.?\d*)", "\n".join(texts))
    cells = ([*row, *(value for _, value in details)] for row in found.to_pandas().to_numpy())
    names += [_GROUND if name == "elevation" else name for name, _ in details]
    return dict(zip(found.about.lines, cells, strict=True)), names


def _igra(lines: Lines, origin: str) -> Rows:
    """Read IGRA 2 sounding data: a "#" line for each sounding, and then its levels."""
    levels = {number: line.ljust(51) for number, line in lines[1:] if line.strip(" \t`")}
    rows: dict[int, list[float]] = {}
    for number, line in levels.items():
        try:
            fields = [(int(line[a:b]), step) for a, b, step in _IGRA_FIELDS.values()]
            if " " in [line[end - 1] for _, end, _ in _IGRA_FIELDS.values()]:
                raise ValueError
        except ValueError:
            raise InputError(
                f"{origin}, line {number}: each field of IGRA 2 sounding data is a whole number. "
                "Use the '-data.txt' file with its spacing intact."
            ) from None
        rows[number] = [np.nan if n in (-9999, -8888) else n * step for n, step in fields]
    ground = next((rows[number][1] for number, line in levels.items() if line[1] == "1"), np.nan)
    return {number: [*row, ground] for number, row in rows.items()}, [*_IGRA_FIELDS, _GROUND]


# For each format: a word that it must have, the line that begins a sounding, the time on or above
# that line, and its reader. IGRA gives the hour of release after the nominal one, and 99 for none.
_FORMATS = {
    "IGRA sounding": (
        "#",
        r"^#\w{11} \d{4} \d\d \d\d \d\d \d{4} +\d+ ",
        r"#\w{11} (?P<y>\d{4}) (?P<m>\d\d) (?P<d>\d\d) (99 )?(?P<H>(?!99)\d\d)?",
        _igra,
    ),
    "University of Wyoming sounding": (
        "HGHT",
        r"^[ \t]*PRES[ \t]+HGHT[ \t]+TEMP\b",
        r"at (?P<H>\d\d) ?(Z|UTC) (?P<d>\d\d) (?P<m>[A-Za-z]{3}) (?P<y>\d{4})",
        _wyoming,
    ),
    "SPC sounding": (
        "%RAW%",
        r"^[ \t]*%RAW%",
        r"\b(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d)/(?P<H>\d\d)(?P<M>\d\d)\b",
        _spc,
    ),
    "NOAA READY sounding": (
        "PRESS",
        r"^[ \t]*PRESS[ \t]+HGT[ _]?\(MSL\)[ \t]+TEMP[ \t]+DEW[ _\t]?PT",
        r"YR: *(?P<y>\d{2,4})\s+MON: *(?P<m>\d\d?)\s+DAY: *(?P<d>\d\d?)\s+HOUR: *(?P<H>\d\d?)",
        _ready,
    ),
}
