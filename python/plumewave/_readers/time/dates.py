"""Dates and times of day from text. Every date that is read as text is parsed here."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..labelled.cells import MISSING, Where
from ..labelled.table import fold, spread
from .zones import LOCAL, ZONE, Dates

CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?(?: ?([AP])M)?", re.IGNORECASE)
COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_ZONE = re.compile(f"{ZONE.pattern}|{LOCAL.pattern}")
_MIDNIGHT = re.compile(r" 24:00(?!:?0*[1-9])")
_DATE = re.compile(
    r"(\d{1,4}[-/. ](?:\d{1,2}|[^\W\d]{3,9}\.?)[-/. ]\d{1,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
    r"|\d{4}-\d{3}(?!\d))"
    r"(?:[T_ ,]+(.*))?"
)


def clock_seconds(cells: Sequence[str], unit: str | None, where: Where) -> Floats:
    """Return the seconds in times such as 13:05:20. `unit` is that of 13:05's first field."""
    spelt = fold(unit or "")
    leading = 60 if re.fullmatch(r"m+s+|min\w*", spelt) else 3600 if spelt[:1] == "h" else 0

    def seconds(cell: str) -> float:
        if MISSING.fullmatch(cell):
            return np.nan
        problem = "is not a time such as 13:05:20"
        if match := CLOCK.fullmatch(cell):
            first, second, third, fraction, half = match.groups("")
            scale = 3600 if third or half else leading or 60 * bool(fraction)
            problem = "may be hours:minutes or minutes:seconds. Give time_units='h' or 'min'"
            if fraction and scale == 3600 and not third:
                problem = "has lost its hours. Add them"
            elif scale:
                whole = int(first) % 12 + 12 * (half in "Pp") if half else int(first)
                return (whole + int(second) / 60) * scale + float(f"0{third}.{fraction[1:]}")
        raise InputError(f"{where(cells.index(cell))}: {cell[:40]!r} {problem}.")

    rows, distinct = pd.factorize(np.array(cells, dtype=object))
    return np.array([seconds(cell) for cell in distinct], dtype=np.float64).round(9)[rows]


def parse_dates(cells: list[str], order: str | None, where: Where) -> tuple[Dates, list[str]]:
    """Return the dates in `cells`, and the zones that they state: none, one, or one for each."""
    zones: list[str] = []
    if any(_ZONE.fullmatch(cell.rpartition(" ")[2]) for cell in spread(cells)):
        split = [cell.rpartition(" ") for cell in cells]
        if all(_ZONE.fullmatch(word) or MISSING.fullmatch(a + word) for a, _, word in split):
            cells, zones = [stamp for stamp, _, _ in split], [word for _, _, word in split]
    stamps = cells
    dates = _from_iso(cells) if re.match(r"\d{4}", next(filter(None, cells), "")) else None
    if dates is None or _unread(cells, dates):
        stamps = _as_iso(cells, order, where)
        dates = _from_iso(stamps)
        ends = [i for i in _unread(cells, dates) if _MIDNIGHT.match(stamps[i], 10)]
        dates[ends] = _from_iso([stamps[row].replace(" 24:", " 00:") for row in ends])
        dates[ends] += np.timedelta64(1, "D")
    for row in _unread(cells, dates)[:1]:
        raise InputError(
            f"{where(row)}: {cells[row][:40]!r} is not a date that can be read. Write it like "
            "2024-01-31 13:05:20, with any time zone as an offset such as +01:00."
        )
    # Past the date itself, with its two hyphens, only a time zone has one of these signs.
    known, joined = np.flatnonzero(~np.isnat(dates)), "".join(stamps)
    if "Z" not in joined and "+" not in joined and joined.count("-") == 2 * known.size:
        return dates, zones
    zoned = np.array([bool(re.search("[-+Z]", stamp[11:])) for stamp in stamps], dtype=bool)[known]
    if zoned.any() and not zoned.all():
        raise InputError(
            f"{where(known[np.argmax(zoned != zoned[0])])}: some dates state a time zone and "
            "some do not. Write them all alike."
        )
    return dates, ["Z"] if zoned.any() else zones


def _unread(cells: Sequence[str], dates: Dates) -> list[int]:
    rows = np.flatnonzero(np.isnat(dates)).tolist()
    return [row for row in rows if not MISSING.fullmatch(cells[row])]


def _from_iso(stamps: list[str]) -> Dates:
    dates = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce", cache=False)
    return dates.tz_localize(None).to_numpy("datetime64[us]", copy=True)


def _as_iso(cells: Sequence[str], order: str | None, where: Where) -> list[str]:
    """Rewrite dates in ISO 8601, settling the order of day and month from all of them."""
    # Two lists of text, as a million pairs would keep the garbage collector busy.
    written, times = [], []
    for cell in cells:
        match = _DATE.fullmatch(cell)
        written.append(match[1] if match else "")
        times.append(match[2] or "" if match else cell)
    distinct = [day for day in dict.fromkeys(written) if day]
    orders = [order] if order else _orders(distinct)
    readings = {each: {day: iso_day(day, each) for day in distinct} for each in orders}
    possible = {each: days for each, days in readings.items() if all(days.values())}
    chosen = max(readings.values(), key=lambda days: sum(map(bool, days.values())))
    for day in distinct:
        if any(days[day] != chosen[day] for days in possible.values()):
            choices = " or ".join(f"{each!r} ({days[day]})" for each, days in possible.items())
            raise InputError(
                f"{where(written.index(day))}: the date {day!r} is ambiguous. "
                f"Give date_order={choices}."
            )
    clocks = {clock: _iso_clock(clock) for clock in set(times)}
    return [
        f"{chosen[day] or '?'} {clocks[clock]}".rstrip() if day else clock * clock[:4].isdigit()
        for day, clock in zip(written, times, strict=True)
    ]


def _orders(days: Sequence[str]) -> list[str]:
    """Return the orders of day, month and year in which people write dates like these."""
    orders = ["dmy"] if all("." in day for day in days) else ["dmy", "mdy"]
    short = [match for day in days if (match := re.fullmatch(r"(\d\d)(\W)\d\d\2(\d\d)", day))]
    # A year of two digits may come first if there are hyphens, or if the last field changes more.
    firsts, marks, lasts = ({match[i] for match in short} for i in (1, 2, 3))
    return orders + ["ymd"] * ("-" in marks or len(lasts) > len(firsts))


def iso_day(day: str, order: str) -> str:
    """Return a day in ISO 8601, or blank if there is no such day in this `order`."""
    fields, form = re.findall(r"\d+|(?<![^\W\d])[^\W\d]{3}", day), "%Y %j"
    if len(fields) == 3:
        if len(fields[0]) == 4 or not fields[0].isdigit():
            order = "ymd" if fields[0].isdigit() else "mdy"
        elif not fields[1].isdigit() and order == "mdy":
            order = "dmy"
        year, month = (fields[order.index(part)] for part in "ym")
        codes = {"y": "%Y" if len(year) == 4 else "%y", "m": "%m" if month.isdigit() else "%b"}
        form = " ".join(codes.get(part, "%d") for part in order)
    try:
        return datetime.strptime(" ".join(fields), form).date().isoformat()
    except ValueError:
        return ""


def _iso_clock(text: str) -> str:
    text = re.sub(r" ?(UTC|GMT)$", "Z", text).replace(",", ".")
    if match := re.fullmatch(r"(\d\d?)(:[\d:.]+) ?([AP])M(.*)", text, re.IGNORECASE):
        return f"{int(match[1]) % 12 + 12 * (match[3] in 'Pp'):02}{match[2]}{match[4]}"
    return "0" + text if text[1:2] == ":" else text
