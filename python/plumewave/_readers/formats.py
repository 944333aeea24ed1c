"""The text formats of casts and soundings, each recognised from its content."""

import contextlib
import functools
import html
import re
from collections.abc import Callable, Sequence

import numpy as np

from .._checks import Floats
from .._errors import InputError, warn
from .._inputs.units import is_unit
from .layout import parse_table
from .numbers import SEA_BIRD_FILL, tidy
from .profile import Choice, Measured, Profile, gather, is_identifier, split_profiles
from .quantities import Hints, recognise
from .table import Column, Table, fold
from .text import check_rows

_IGRA_HEADER = re.compile(r"^#(\w{11}) (\d{4}) (\d\d) (\d\d) (\d\d) (\d{4}) +(\d+) .*", re.M)
# Columns (from 0, end excluded), the unit and its size, by the IGRA 2 format description.
_IGRA_FIELDS = {
    "pressure": ("PRESS", 9, 15, "Pa", 1.0),
    "height": ("GPH", 16, 21, "m", 1.0),
    "temperature": ("TEMP", 22, 27, "degC", 0.1),
    "relative_humidity": ("RH", 28, 33, "%", 0.1),
    "dew_point_depression": ("DPDP", 34, 39, "K", 0.1),
}
_IGRA_MISSING = (-9999, -8888)
_WYOMING_HEADER = re.compile(r"^[ \t]*PRES[ \t]+HGHT[ \t]+TEMP\b", re.M)
_SEA_BIRD_NAME = re.compile(r"^# *name +\d+ *= *([^:\n]+?) *:(.*)", re.M)
_SEA_BIRD_WIDTH = 11
_NOT_CNV = re.compile(r"\*END\*|\(avg\)")  # .hex and .btl files, which have no "# name" lines
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


def text_profiles(text: str, origin: str, hints: Hints) -> list[Choice]:
    """Return the profiles in the text of a file."""
    start = text[:200_000]
    if _IGRA_HEADER.search(start):
        return _igra(text, origin)
    if _SEA_BIRD_NAME.search(start):
        return _sea_bird(text, origin, hints)
    if re.match(r"\s*\* Sea-Bird .* Data File", start) and _NOT_CNV.search(start):
        raise InputError(
            f"{origin} is raw Sea-Bird data or a bottle summary. Convert the cast to an ASCII "
            ".cnv file."
        )
    if re.match(r"\s*(CTD|BOTTLE) *,\d{8}", start) or re.search("^NUMBER_HEADERS *=", start, re.M):
        return _exchange(text, origin, hints)
    is_page = bool(re.search(r"<(html|pre|!doctype)\b", start[:5000], re.I))
    if is_page:
        text = html.unescape(re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text))
    if _WYOMING_HEADER.search(plain := text.replace("\xa0", " ")):
        return _wyoming(plain, origin, hints)
    if is_page:
        raise InputError(
            f"{origin} is a web page with no sounding in it. Save the University of Wyoming's "
            "text list or CSV, for a time when the station has data."
        )
    table = parse_table(text, origin, hints.decimal)
    if re.search(r"^% *(Cast time|Cast data|Sample type)", start, re.M):
        return _castaway(table, hints)
    return _from_table(table, hints, "profile", None)


def _castaway(table: Table, hints: Hints) -> list[Choice]:
    header = "\n".join(table.preamble)
    if other := re.search(r'Sample type"?[,;\t][ "]*(?!cast)(\w[\w ]*)', header, re.I):
        warn(f"The instrument classed {table.origin} as {other[1]!r}, not as a cast. Check it.")
    return _from_table(table, hints, "CastAway cast", "water")


def _from_table(table: Table, hints: Hints, kind: str, medium: str | None) -> list[Choice]:
    profile = _profile_of(table, hints, kind, medium)
    return split_profiles(
        profile,
        [table.cells(column) for column in table.columns if is_identifier(column)],
        [
            table.cells(column)
            for column in table.columns
            if table.is_dated(column) or fold(column.name) in ("time", "date")
        ],
    )


def _profile_of(
    table: Table, hints: Hints, kind: str, medium: str | None, bad_flag: float = SEA_BIRD_FILL
) -> Profile:
    profile = Profile(table.origin, kind, {}, medium, notes=list(table.notes))
    header = "\n".join(table.preamble)
    profile.latitude = _angle(header, r"lat(?:itude)?", "NS")
    profile.longitude = _angle(header, r"lon(?:g|gitude)?", "EW")
    columns = [Column(c.index, c.label, c.name, table.unit(c)) for c in table.columns]
    found = recognise(columns, hints, table.origin, profile.notes)
    gather(found, columns, table.numbers, profile)
    for measured in profile.data.values():
        measured.values[measured.values == bad_flag] = np.nan
    # Sea-Bird's column of flags keeps its meaning when a cast is exported as a plain table.
    for column in columns:
        if fold(column.label) == "flag":
            with contextlib.suppress(InputError):  # another maker's flags may be words
                profile.rejected = table.numbers(column) == bad_flag
    return profile


def _angle(header: str, name: str, hemispheres: str) -> float | None:
    """Return a latitude or a longitude from a header, in degrees or in degrees and minutes."""
    pattern = (
        rf"(?<!default )\b{name}\b[ .:=,;\t\"]*(-?\d+(?:[.,]\d+)?)(?:[ °]+(\d+(?:[.,]\d+)?))?"
        rf"[ °']*([{hemispheres}]\b)?"
    )
    for match in re.finditer(pattern, header, re.I):
        degrees, minutes, side = (part.replace(",", ".") for part in match.groups(""))
        # Degrees and minutes with no hemisphere could lie on either side of Greenwich.
        if minutes and not side and hemispheres == "EW":
            continue
        size = abs(float(degrees)) + float(minutes or 0) / 60
        if size <= (90 if hemispheres == "NS" else 360):
            return -size if degrees[0] == "-" or side.upper() == hemispheres[1] else size
    return None


def _exchange(text: str, origin: str, hints: Hints) -> list[Choice]:
    """Read WHP-exchange: a stamp, comments, NAME = value lines, names, units, rows, END_DATA."""
    text, end, _ = text.partition("\nEND_DATA")
    # The file's comments go, as they may give the position of anything. The stamp and the
    # NAME = value lines become comments, which keeps the line numbers.
    text = re.sub(r"(?m)^#.*", "", text)
    text = re.sub(r"(?m)^(?=(CTD|BOTTLE) *(,\d|$)|[A-Z_ ]+=)", "#", text)
    table = parse_table(text, origin, ".")
    if not end:
        table.notes.append("the file has no END_DATA line, so it may have been cut short")
    # In this format DEPTH is that of the sea floor.
    table.columns = [column for column in table.columns if column.label != "DEPTH"]
    return _from_table(table, hints, "WHP-exchange cast", "water")


def _sea_bird(text: str, origin: str, hints: Hints) -> list[Choice]:
    """Read a .cnv file: "# name" lines, *END*, and then fields 11 characters wide."""
    header, end, body = text.partition("*END*")
    if not end or re.search(r"file_type *= *binary", header):
        raise InputError(
            f"{origin} is a Sea-Bird file with no ASCII data after *END*. Export it as ASCII."
        )
    check_rows(body.count("\n") - 1, origin)
    columns = [
        Column(i, name, name, _sea_bird_unit(description))
        for i, (name, description) in enumerate(_SEA_BIRD_NAME.findall(header))
    ]
    lines = list(enumerate(body.split("\n"), header.count("\n") + 1))
    scans = {n: _sea_bird_row(line, len(columns)) for n, line in lines if line.strip()}
    rows = {number: row for number, row in scans.items() if row is not None}
    if not rows or 2 * len(rows) < len(scans):
        raise InputError(
            f"{origin} has too few rows with the {len(columns)} fields that it names. Use the "
            "whole .cnv file, with its spacing intact."
        )
    table = Table(origin, columns, list(rows.values()), list(rows), "\t", ".", header.split("\n"))
    declared = re.search(r"bad_flag *= *(-?\d+\.?\d*(?:[eE][-+]?\d+)?)", header)
    bad_flag = float(declared[1]) if declared else SEA_BIRD_FILL
    profile = _profile_of(table, hints, "Sea-Bird cast", "water", bad_flag)
    profile.dropped(len(scans) - len(rows), "with the wrong number of fields")
    promised = re.search(r"nvalues *= *(\d+)", header)
    if promised and int(promised[1]) > len(scans):
        profile.note(f"the file holds {len(scans):,} of the {int(promised[1]):,} scans it declares")
    return [Choice("", lambda: profile)]


def _sea_bird_unit(description: str) -> str | None:
    """Return the unit in a description such as "Depth [salt water, m], lat = 51"."""
    bracket = re.search(r"\[([^\]]*)\]", description)
    unit = bracket[1].rpartition(",")[2].strip() if bracket else ""
    return unit if is_unit(unit) else None


def _sea_bird_row(line: str, count: int) -> str | None:
    fields = line.split()
    if len(fields) != count:
        if len(line) < count * _SEA_BIRD_WIDTH or line[count * _SEA_BIRD_WIDTH :].strip():
            return None
        fields = [line[i * _SEA_BIRD_WIDTH : (i + 1) * _SEA_BIRD_WIDTH] for i in range(count)]
    return "\t".join(fields)


def _wyoming(text: str, origin: str, hints: Hints) -> list[Choice]:
    """Read the text list: for each sounding a title, a table, and the station's details."""
    starts = [match.start() for match in _WYOMING_HEADER.finditer(text)]

    def load(start: int, stop: int) -> Profile:
        lines = text[start:stop].split("\n")
        rows = [i for i, line in enumerate(lines) if re.match(r"\s*\d+\.\d\s+-?\d+\b", tidy(line))]
        if not rows:
            raise InputError(f"The sounding in {origin} has no levels. Choose another time.")
        block = "\n".join(lines[: rows[-1] + 1])
        table = parse_table(block, origin, ".", text.count("\n", 0, start) + 1)
        profile = _profile_of(table, hints, "University of Wyoming sounding", "air")
        elevation = re.search(r"Station elevation: *(-?\d+\.?\d*)", text[start:stop])
        profile.station_altitude = float(elevation[1]) if elevation else None
        return profile

    titles = [text[max(a, b - 500) : b] for a, b in zip([0, *starts], starts, strict=False)]
    return [
        Choice(_wyoming_time(title), functools.partial(load, start, stop))
        for title, start, stop in zip(titles, starts, [*starts[1:], len(text)], strict=True)
    ]


def _wyoming_time(title: str) -> str:
    match = re.search(r"at (\d\d) ?(?:Z|UTC) (\d\d) (\w{3}) (\d{4})", title)
    if not match or match[3].lower() not in _MONTHS.split():
        return ""
    month = _MONTHS.split().index(match[3].lower()) + 1
    return f"{match[4]}-{month:02}-{match[2]} {match[1]}:00"


def _igra(text: str, origin: str) -> list[Choice]:
    """Read IGRA 2 sounding data: a "#" line for each sounding, and then its levels."""
    headers = list(_IGRA_HEADER.finditer(text))
    choices = []
    for header, stop in zip(headers, [h.start() for h in headers[1:]] + [len(text)], strict=True):
        _, year, month, day, hour, release, _ = header.groups()
        hour = release[:2] if hour == "99" else hour
        label = f"{year}-{month}-{day}" + ("" if hour == "99" else f" {hour}:00")
        load: Callable[[], Profile] = functools.partial(_igra_sounding, header, stop, origin, label)
        choices.append(Choice(label, load, is_primary=stop - header.end() > 40))
    return choices


def _igra_sounding(header: re.Match[str], stop: int, origin: str, label: str) -> Profile:
    text = header.string
    lines = enumerate(text[header.end() : stop].split("\n"), text.count("\n", 0, header.end()) + 1)
    levels = [(number, line) for number, line in lines if line.strip(" \t`")]
    if not levels:
        raise InputError(f"The sounding of {label} in {origin} has no levels. Choose another.")
    data = {
        quantity: Measured(name, unit, size * _igra_field(levels, start, end, origin))
        for quantity, (name, start, end, unit, size) in _IGRA_FIELDS.items()
    }
    profile = Profile(origin, f"IGRA sounding at {header[1]}", data, "air")
    ground = data["height"].values[[line[1] == "1" for _, line in levels]]
    if ground.size and np.isfinite(ground[0]):
        profile.station_altitude = float(ground[0])
    if len(levels) < int(header[7]):
        profile.note(f"the file holds {len(levels)} of the {header[7]} levels it declares")
    return profile


def _igra_field(levels: Sequence[tuple[int, str]], start: int, end: int, origin: str) -> Floats:
    values = np.empty(len(levels))
    for row, (number, line) in enumerate(levels):
        if not re.fullmatch(r" *-?\d+", line[start:end].ljust(end - start)):
            raise InputError(
                f"{origin}, line {number}: characters {start + 1} to {end} must be a whole "
                "number in IGRA 2 sounding data. Use the '-data.txt' file with its spacing intact."
            )
        values[row] = int(line[start:end])
    return np.where(np.isin(values, _IGRA_MISSING), np.nan, values)
