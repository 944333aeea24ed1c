"""The time of each row of a table: elapsed, by the clock, or dated."""

import datetime
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats, one_of
from .._errors import InputError, warn
from .._inputs.quantities import as_timedelta
from .._inputs.units import convert, is_unit, measures, warn_if_overruled
from .numbers import MISSING, tidy_all
from .table import Column, Table, find_column, fold, listing

Dates = NDArray[np.datetime64]
Where = Callable[[int], str]

_DAY = 86400.0
_TIME_NAME = re.compile(
    r"t|(elapsed|test|run|rel|relative|sim|simulation|experiment)?time(stamp|elapsed|utc)?"
    r"|elapsed|date(time)?|epoch|zeit|temps|tiempo"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?(?: ?([AP])M)?", re.IGNORECASE)
_DATE = re.compile(
    r"(\d{1,4}[-/. ](?:\d{1,2}|[^\W\d]{3,9}\.?)[-/. ]\d{1,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4})"
    r"(?:[T_ ,]+(.*))?"
)
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_MONTHS = "january february march april may june july august september october november december"


@dataclass(frozen=True)
class Times:
    """Seconds for each row (NaN where missing), and any dates."""

    seconds: Floats
    dates: Dates | None = None


def time_columns(table: Table, wanted: object, value: Column | None) -> list[Column]:
    """Return the column of time, or the several that make up a date."""
    others = [column for column in table.columns if column != value and table.sample(column)]
    dated = [column for column in others if table.is_dated(column)]
    parts = _date_parts(table, others, dated)
    if wanted is not None:
        column = find_column(table.columns, wanted, table.origin)
        return parts if column in parts and column in [parts[0], *dated] else [column]
    numeric = [column for column in others if table.is_numeric(column)]
    timed = [c for c in numeric if measures((_time_unit(table, c) or "").split(" since ")[0], "s")]
    named = [c for c in numeric if _TIME_NAME.fullmatch(fold(c.name)) and not table.unit(c)]
    both = [column for column in timed if _TIME_NAME.fullmatch(fold(column.name))]
    if parts and not both:
        return parts
    # A column of dates that never changes only labels the file.
    changing = [column for column in dated if len(set(table.sample(column))) > 1]
    unnamed = [column for column in numeric[:1] if column.label == "column 0"]
    found = both or changing or named + timed or dated or unnamed
    if len(found) == 1:
        return found
    problem = "several columns that may be" if found else "no column that is clearly"
    raise InputError(
        f"{table.origin} has {problem} the time. Give time_column= one of "
        f"{listing(column.label for column in found or table.columns)}."
    )


def _date_parts(table: Table, columns: list[Column], dated: list[Column]) -> list[Column]:
    """Return the columns of the day and then of the time of day, if there are several in all."""
    plain = [c for c in columns if not is_unit(c.unit or "") or measures(c.unit, "s")]

    def leading(patterns: Sequence[str]) -> list[Column]:
        found = ([c for c in plain if re.fullmatch(name, fold(c.name))] for name in patterns)
        return [matches[0] for matches in itertools.takewhile(bool, found)]

    day = leading(("year", "month", "day"))
    if len(day) < 3:
        day = [column for column in dated if ":" not in table.sample(column)[0]]
        day = day if len(day) == 1 else []
    clock = [column for column in dated if _CLOCK.fullmatch(table.sample(column)[0])]
    if len(clock) == 1:
        clock += [c for c in columns if {fold(cell) for cell in table.sample(c)} <= {"am", "pm"}]
    else:
        clock = leading(("hour|hr", "minute|min", "second|sec"))
    return day + clock if day and len(day + clock) > 1 else []


def read_times(
    table: Table, columns: list[Column], time_units: str | None, date_order: str | None
) -> Times:
    """Return the time of each row, from the `columns` that hold it."""
    if date_order is not None:
        one_of("date_order", date_order, ("dmy", "mdy", "ymd"))
    if time_units is not None and not isinstance(time_units, str):
        raise InputError(f"time_units must be text such as 's' or 'min', not {time_units!r}.")
    first = columns[0]
    stated = _time_unit(table, first)
    unit = time_units or stated
    order = date_order or _declared_order(first)

    def where(row: int) -> str:
        return table.where(row, first)

    if len(columns) > 1:
        return _dated(_assembled_dates(table, columns, order, where))
    if time_units is not None:
        what = f"Column {first.label!r} of {table.origin}"
        warn_if_overruled(what, stated, "time_units", time_units)
    sample = table.sample(first)
    is_compact = not measures(unit, "s") and all(_COMPACT.fullmatch(cell) for cell in sample)
    if not sample or not (is_compact or table.is_dated(first)):
        return _elapsed(table, first, unit)
    cells = tidy_all(table.cells(first))
    if _CLOCK.fullmatch(sample[0]):
        return Times(_clock_seconds(cells, unit, where))
    if is_compact:
        cells = [f"{cell[:8]}T{cell[8:]}".rstrip("T") for cell in cells]
    return _dated(_parse_dates(cells, order, where))


def _time_unit(table: Table, column: Column) -> str | None:
    """Return the unit of a column, which its name alone may give: "minutes"."""
    if re.match(r"\w+ since ", column.label):
        return column.label
    is_own_unit = is_unit(column.name) and measures(column.name, "s") and column.name != "h"
    return table.unit(column) or (column.name if is_own_unit else None)


def _dated(dates: Dates) -> Times:
    known = dates[~np.isnat(dates)]
    origin = known[0] if known.size else np.datetime64("NaT", "us")
    return Times((dates - origin) / np.timedelta64(1, "s"), dates)


def _elapsed(table: Table, column: Column, unit: str | None) -> Times:
    values = table.numbers(column)
    values[np.isinf(values)] = np.nan
    what = f"The time in {table.origin}, column {column.label!r},"
    if unit is None:
        known = values[np.isfinite(values)]
        # Spreadsheets count days from 1899, and computers milliseconds from 1970.
        is_serial = known.size > 1 and 25000 < known[0] <= known[-1] < 1.1 * known[0] < 80000
        if is_serial or np.any(known > 1e11) or "date" in fold(column.name):
            raise InputError(
                f"{what} has no unit and may be a serial date. Give time_units=, such as 's', "
                "'days since 1899-12-30' (spreadsheets) or 'ms since 1970-01-01'."
            )
        warn(f"{what} has no unit, so it is taken as seconds. Give time_units='s', 'min', 'h'...")
        return Times(values)
    step, _, epoch = unit.partition(" since ")
    if not measures(step, "s"):
        raise InputError(f"{what} is in {unit!r}. Give time_units='s', 'min', 'h' or 'days'.")
    seconds = convert(values, step, "s", what)
    if not epoch[:1].isdigit():
        return Times(seconds)
    origin = _parse_dates([epoch.strip()], None, lambda row: what)[0]
    if np.nanmax(np.abs(seconds), initial=0) > 1e12:
        raise InputError(f"{what} is beyond any calendar in {unit!r}. Check time_units=.")
    return _dated(origin + as_timedelta(seconds))


def _assembled_dates(table: Table, columns: list[Column], order: str | None, where: Where) -> Dates:
    """Return the dates from the columns that `_date_parts` found."""
    if table.is_dated(columns[0]):
        days, clock = tidy_all(table.cells(columns[0])), columns[1:]
    else:
        days, clock = _calendar_days(table, columns[:3]), columns[3:]
    if clock and table.is_dated(clock[0]):
        rows = zip(days, *(tidy_all(table.cells(column)) for column in clock), strict=True)
        return _parse_dates([" ".join(row) if all(row) else "" for row in rows], order, where)
    dates = _parse_dates(days, order, where)
    for column, (most, seconds) in zip(clock, ((24, 3600), (60, 60), (60, 1)), strict=False):
        values = table.numbers(column)
        for row in np.flatnonzero((values < 0) | (values > most))[:1]:
            raise InputError(
                f"{table.where(row, column)}: {values[row]:g} is not from 0 to {most}, so it is "
                "no part of a time of day. If this is the time elapsed, give it as time_column=."
            )
        dates = dates + as_timedelta(values * seconds)
    return dates


def _calendar_days(table: Table, columns: list[Column]) -> list[str]:
    """Return the dates in columns of year, month and day, in ISO 8601."""
    parts = pd.DataFrame({fold(column.name): table.numbers(column) for column in columns})
    days = pd.to_datetime(parts, errors="coerce").to_numpy("datetime64[D]")
    for row in np.flatnonzero(np.isnat(days) & parts.notna().all(axis=1).to_numpy())[:1]:
        raise InputError(f"{table.where(row)}: there is no such date. Give the year in full.")
    return np.where(np.isnat(days), "", np.datetime_as_string(days)).tolist()


def _clock_seconds(cells: Sequence[str], unit: str | None, where: Where) -> Floats:
    """Return the seconds since the first row, for times such as 13:05:20 that have no date."""
    spelt = fold(unit or "")
    leading = 60 if re.fullmatch(r"m+s+|min\w*", spelt) else 3600 if spelt[:1] == "h" else None
    seconds = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if not (match := _CLOCK.fullmatch(cell)):
            if MISSING.fullmatch(cell):
                continue
            raise InputError(f"{where(row)}: {cell[:40]!r} is not a time such as 13:05:20.")
        first, second, third, fraction, half = match.groups()
        scale = 3600 if third or half else leading or (60 if fraction else None)
        if scale is None:
            raise InputError(
                f"{where(row)}: {cell!r} may be hours:minutes or minutes:seconds. Give "
                "time_units='h' or time_units='min'."
            )
        whole = int(first) % 12 + 12 * (half in "Pp") if half else int(first)
        seconds[row] = whole * scale + int(second) * scale / 60 + int(third or 0)
        seconds[row] += float("0." + fraction[1:]) if fraction else 0
    known = np.flatnonzero(np.isfinite(seconds))
    # A fall from the evening to the small hours is midnight.
    midnight = (np.diff(seconds[known]) < -0.75 * _DAY) & (seconds[known[:-1]] <= _DAY)
    seconds[known[1:]] += _DAY * np.cumsum(midnight)
    return seconds - seconds[known[0]]


def _declared_order(column: Column) -> str | None:
    """Return the order of a date that the header spells out, as in "dd/mm/yyyy"."""
    match = re.search(
        r"([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])", f"{column.label} {column.unit}".lower()
    )
    order = "".join(match.groups()) if match else None
    return order if order in ("dmy", "mdy", "ymd") else None


def _parse_dates(cells: Sequence[str], order: str | None, where: Where) -> Dates:
    """Return the dates in `cells`; in UTC if they state their time zone."""
    stamps = cells
    dates = _from_iso(cells) if re.match(r"\d{4}", next(filter(None, cells), "")) else None
    if dates is None or np.isnat(dates).any():
        stamps = _as_iso(cells, order, where)
        dates = _from_iso(stamps)
    absent = np.isnat(dates)
    for row in np.flatnonzero(absent).tolist():
        if not MISSING.fullmatch(cells[row]):
            raise InputError(
                f"{where(row)}: {cells[row][:40]!r} is not a date that can be read. Write it "
                "like 2024-01-31 13:05:20, with any time zone as an offset such as +01:00."
            )
    known = np.flatnonzero(~absent)
    # Past the date itself, only a time zone has one of these signs.
    tails = [stamp[11:] for stamp in stamps]
    zoned = np.array(["Z" in tail or "+" in tail or "-" in tail for tail in tails])[known]
    if zoned.any() and not zoned.all():
        raise InputError(
            f"{where(known[np.argmax(zoned != zoned[0])])}: some dates state a time zone and "
            "some do not. Write them all alike."
        )
    return dates


def _from_iso(stamps: Sequence[str]) -> Dates:
    dates = pd.to_datetime(list(stamps), format="ISO8601", utc=True, errors="coerce")
    return dates.tz_localize(None).to_numpy("datetime64[us]")


def _as_iso(cells: Sequence[str], order: str | None, where: Where) -> list[str]:
    """Rewrite dates in ISO 8601, settling the order of day and month from all of them."""
    parts = [(m[1], m[2] or "") if (m := _DATE.fullmatch(c)) else ("", c) for c in cells]
    written = [day for day, _ in parts]
    distinct = [day for day in dict.fromkeys(written) if day]
    readings = {o: {day: _iso_day(day, o) for day in distinct} for o in _orders(distinct, order)}
    possible = {o: days for o, days in readings.items() if all(days.values())}
    chosen = next(iter(possible.values()), None)
    if chosen is None:
        chosen = max(readings.values(), key=lambda days: sum(map(bool, days.values())))
    for day in distinct:
        if any(days[day] != chosen[day] for days in possible.values()):
            choices = " or ".join(f"{o!r} ({days[day]})" for o, days in possible.items())
            raise InputError(
                f"{where(written.index(day))}: the date {day!r} is ambiguous. "
                f"Give date_order={choices}."
            )
    clocks = {clock: _iso_clock(clock) for clock in {clock for _, clock in parts}}
    return [
        f"{chosen[day] or '?'} {clocks[clock]}".rstrip() if day else clock * clock[:4].isdigit()
        for day, clock in parts
    ]


def _orders(days: Sequence[str], order: str | None) -> list[str]:
    """Return the orders of day, month and year in which people write dates like these."""
    if order is not None:
        return [order]
    orders = ["dmy"] if all("." in day for day in days) else ["dmy", "mdy"]
    short = [match for day in days if (match := re.fullmatch(r"(\d\d)(\W)\d\d\2(\d\d)", day))]
    # A year of two digits may come first if there are hyphens, or if the last field changes more.
    firsts, marks, lasts = ({match[i] for match in short} for i in (1, 2, 3))
    return orders + ["ymd"] * ("-" in marks or len(lasts) > len(firsts))


def _iso_day(text: str, order: str) -> str | None:
    fields = re.findall(r"\d+|[^\W\d]+", text.lower())
    if len(fields[0]) == 4 and fields[0].isdigit():
        order = "ymd"
    elif not fields[0].isdigit():
        order = "mdy"
    elif not fields[1].isdigit() and order == "mdy":
        order = "dmy"
    year, month, day = (fields[order.index(part)] for part in "ymd")
    names = [i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        date = datetime.date(century + int(year), names[0] if names else int(month), int(day))
    except ValueError:
        return None
    return date.isoformat() if len(year) in (2, 4) else None


def _iso_clock(text: str) -> str:
    text = re.sub(r" ?(UTC|GMT)$", "Z", text).replace(",", ".")
    if match := re.fullmatch(r"(\d\d?)(:[\d:.]+) ?([AP])M(.*)", text, re.IGNORECASE):
        return f"{int(match[1]) % 12 + 12 * (match[3] in 'Pp'):02}{match[2]}{match[4]}"
    return "0" + text if text[1:2] == ":" else text
