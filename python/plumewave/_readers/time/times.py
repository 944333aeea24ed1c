"""The time of each row of a table: elapsed, by the clock, or dated in UTC."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base.checks import Floats
from ..._base.conversion import convert
from ..._base.errors import InputError
from ..._inputs.quantities import as_timedelta
from ..._units import measures, same_unit
from ..labelled.cells import plain_stamp
from ..labelled.table import Column, Table, fold, listing
from .clock import DAY, PACKED, Clock, clock_beside, is_called, is_packed, time_unit
from .dates import CLOCK, COMPACT, clock_seconds, parse_dates
from .zones import LOCAL, Dates, in_utc, zone_in


@dataclass(frozen=True)
class Times:
    """Seconds for each row (NaN where missing), and any dates."""

    seconds: Floats
    dates: Dates | None = None


def read_times(table: Table, clock: Clock) -> Times:
    """Return the time of each row, from the columns that hold it."""
    column = clock.get("elapsed") or clock.get("time of day")
    given, stated = table.options.time_units, time_unit(column or next(iter(clock.values())))
    if column and given and measures(stated, given) and not same_unit(stated, given):
        raise InputError(
            f"Column {column.label!r} of {table.origin} says that it is in {stated!r}. time_units= "
            "is the unit that the file is written in: leave it out, or correct the label."
        )
    unit = given or stated
    if column and "elapsed" in clock:
        sample = table.sample(column)
        if sample and not measures(unit, "s") and all(map(COMPACT.fullmatch, sample)):
            return dated(_dates(table, {"date": column}, unit))
        return _elapsed(table, column, unit)
    if "date" in clock and CLOCK.fullmatch("".join(table.sample(clock["date"])[:1])):
        seconds = _clock(table, clock["date"], "h" if "half" in clock else unit)
        return Times(_through_midnight(seconds + _afternoon(table, clock, seconds)))
    times = dated(_dates(table, clock, unit))
    return times if "date" in clock or "year" in clock else Times(times.seconds)


def with_dates_beside(table: Table, clock: Clock, times: Times) -> Times:
    """Date the time elapsed by any dates beside it. They must agree, as a pump's do not."""
    is_undated = times.dates is None and "elapsed" in clock
    if not (beside := is_undated and clock_beside(table, clock)):
        return times
    is_chosen = table.options.time_column is not None
    try:
        others = dated(_dates(table, beside, None))
    except InputError:
        if is_chosen:
            return times
        raise
    lag = others.seconds - times.seconds
    known = np.flatnonzero(np.isfinite(lag))
    if others.dates is None or not known.size or not (span := np.ptp(others.seconds[known])):
        return times
    agrees = (drift := np.ptp(lag[known])) <= 61 + 0.02 * span
    if agrees and ("date" in beside or "year" in beside):
        since = as_timedelta(times.seconds - times.seconds[known[0]])
        return Times(times.seconds, others.dates[known[0]] + since)
    # Whole days cannot say when a record began.
    is_coarse = np.all(others.dates == others.dates.astype("M8[D]")) and drift < DAY
    if is_chosen or is_coarse or agrees:
        return times
    raise InputError(
        f"{table.origin}: {clock['elapsed'].label!r} disagrees with "
        f"{listing(c.label for c in beside.values())} by {drift:g} s. Choose with time_column=."
    )


def stated_date(table: Table) -> Dates:
    """Return the date that a file's header gives, in UTC, as an array of one."""
    text = plain_stamp(table.about.date or "")
    order = table.options.date_order
    return _in_utc(table, [], *parse_dates([text], order, lambda row: table.origin))


def dated(dates: Dates) -> Times:
    """Return `dates` with the seconds since the first."""
    known = dates[~np.isnat(dates)]
    origin = known[0] if known.size else np.datetime64("NaT", "us")
    return Times((dates - origin) / np.timedelta64(1, "s"), dates)


def _elapsed(table: Table, column: Column, unit: str | None) -> Times:
    values = table.numbers(column)
    values[np.isinf(values)] = np.nan
    what = f"The time in {table.origin}, column {column.label!r},"
    if unit in PACKED:
        return Times(_through_midnight(_within_day(table, column, unit, DAY)))
    if fold(column.name) == fold(unit or "") == "year" and not np.any(abs(values - 2000) > 500):
        whole = ((np.nan_to_num(values, nan=1970) - 1970) // 1).astype(np.int64)
        start, end = ((whole + i).astype("M8[Y]").astype("M8[us]") for i in (0, 1))
        return dated(start + as_timedelta(values % 1 * ((end - start) / np.timedelta64(1, "s"))))
    step, _, epoch = (unit or "").partition(" since ")
    if not measures(step, "s"):
        raise InputError(
            f"{what} {f'is in {unit!r}' if unit else 'has no unit'}. Give time_units='s', 'min', "
            "'h' or 'days'; for a serial date, 'days since 1899-12-30' or 'ms since 1970-01-01'."
        )
    seconds = convert(values, step, "s", what)
    if np.nanmax(np.abs(seconds), initial=0) > 1e12:
        raise InputError(f"{what} is beyond any calendar in {unit!r}. Check time_units=.")
    if not epoch[:1].isdigit():
        return Times(seconds)
    origin, zones = parse_dates([epoch.strip()], None, lambda row: what)
    if origin[0] == np.datetime64("1970-01-01"):  # Unix time is UTC, whatever the site's zone
        zones = zones or [zone_in(column.label) or "UTC"]
    return dated(_in_utc(table, [column], origin[0] + as_timedelta(seconds), zones))


def _dates(table: Table, clock: Clock, unit: str | None) -> Dates:
    """Return the sum of the day, the parts of its time and any forecast's lead."""
    first, zones = next(iter(clock.values())), list[str]()
    if "date" not in clock:
        days = _calendar_days(table, clock)
    elif first.stored == "M":
        days = table.cells(first).astype("datetime64[us]")
    else:
        cells = table.stamps(first)
        if table.contents(first) != "date":
            cells = [f"{cell[:8]}T{cell[8:]}".rstrip("T") for cell in cells]
        order = table.options.date_order or _declared_order(first)
        days, zones = parse_dates(cells, order, lambda row: table.where(row, first))
    times = as_timedelta(_time_of_day(table, clock, unit))
    # A date written only on a day's first row holds while the time moves on.
    last = np.maximum.accumulate(np.where(np.isnat(days), 0, np.arange(days.size)))
    dates = np.where(times > times[last], days[last], days) + times
    zones = first.attrs.get("zones_of_dates") or zones
    if "half" in clock and zones != ["Z"]:
        since_midnight = (dates - dates.astype("datetime64[D]")) / np.timedelta64(1, "s")
        dates += as_timedelta(_afternoon(table, clock, since_midnight))
    parts = [column for part, column in clock.items() if part not in ("zone", "lead")]
    dates = _in_utc(table, parts, dates, zones, clock.get("zone"))
    return dates + _lead(table, first, clock["lead"], dates) if "lead" in clock else dates


def _in_utc(
    table: Table, parts: list[Column], dates: Dates, own: list[str], column: Column | None = None
) -> Dates:
    """Apply the first zone of: the dates' own offset, the user's, a name beside the dates, the
    label's, a column's and the header's. Dates that have none are taken to be in UTC."""
    if own == ["Z"]:
        return dates
    labels = " ".join(f"{part.label} {part.unit} {part.attrs.get('long_name')}" for part in parts)
    stated = [table.options.time_zone], own, [zone_in(labels)], column and table.texts(column)
    local = LOCAL.search(labels)
    for zones in (*stated, [table.about.zone], [local and local[0]]):
        if zones and any(zones):
            # The USGS's zones are those of the United States.
            company = ("CDT", "ADT") if column and column.label == "tz_cd" else ()
            return in_utc(dates, list(map(str, zones)), table.origin, company)
    return dates


def _lead(table: Table, made: Column, lead: Column, dates: Dates) -> np.ndarray:
    """Return the time from the making of a forecast until it holds."""
    unit = lead.unit or table.options.time_units or ("h" if "h" in fold(lead.label) else "")
    if table.contents(lead) == "date":
        seconds = _clock(table, lead, "h")
    elif measures(unit, "s"):
        seconds = convert(table.numbers(lead), unit, "s", lead.label)
    else:
        raise InputError(f"{lead.label!r} in {table.origin} has no unit. Give time_units=.")
    has_several = pd.Series(seconds).groupby(dates).nunique().max() > 1
    if np.any(np.abs(seconds) > 0) and not (is_called(made, "reference") or has_several):
        raise InputError(
            f"{made.label!r} in {table.origin} may be the time at which a forecast is valid, or "
            f"{lead.label!r} before it. Give time_column={made.label!r} if it is valid then; "
            "otherwise call it 'reference time'."
        )
    return as_timedelta(np.clip(seconds, -1e11, 1e11))


def _time_of_day(table: Table, clock: Clock, unit: str | None) -> Floats:
    if column := clock.get("clock"):
        return _checked(_clock(table, column, "h"), table, column, DAY)
    if column := clock.get("time of day"):
        return _within_day(table, column, unit or "hhmm", DAY)
    seconds = np.zeros(table.size)
    if column := clock.get("hour"):
        seconds = _within_day(table, column, "hhmm" if is_packed(table, column) else "h", DAY)
    for part, part_unit, most in (("minute", "min", 3600), ("second", "s", 61)):
        if part in clock:
            seconds = seconds + _within_day(table, clock[part], part_unit, most)
    return seconds


def _clock(table: Table, column: Column, unit: str | None) -> Floats:
    return clock_seconds(table.stamps(column), unit, lambda row: table.where(row, column))


def _afternoon(table: Table, clock: Clock, seconds: Floats) -> Floats:
    """Return what a column of AM and PM adds to the `seconds` since midnight."""
    if "half" not in clock:
        return np.zeros(table.size)
    half = pd.Series(map(fold, table.texts(clock["half"]))).map({"am": 0, "pm": 1}).to_numpy()
    return DAY / 2 * (half - seconds // (DAY / 2))


def _within_day(table: Table, column: Column, unit: str, most: float) -> Floats:
    """Return the seconds in a numeric part of the time of day, which are `most` at most."""
    values = np.clip(table.numbers(column), -1, 1e15)
    if unit not in PACKED:
        return _checked(convert(values, unit, "s", repr(column.label)), table, column, most)
    rest, seconds = np.divmod(values * (100 if unit == "hhmm" else 1), 100)
    hours, minutes = np.divmod(rest, 100)
    is_sound = np.isnan(values) | ((minutes < 60) & (seconds < (60 if unit != "hhmm" else 1e-9)))
    total = np.where(is_sound, 3600 * hours + 60 * minutes + seconds, -1)
    return _checked(total, table, column, most)


def _checked(seconds: Floats, table: Table, column: Column, most: float) -> Floats:
    for row in np.flatnonzero((seconds < 0) | (seconds > most))[:1]:
        raise InputError(
            f"{table.where(row, column)}: {table.texts(column)[row][:40]!r} is no part of a time "
            "of day. If this is the time elapsed, give it as time_column=."
        )
    return seconds


def _calendar_days(table: Table, clock: Clock) -> Dates:
    """Return the days in columns of the year, and of the month and day or the day of the year."""
    year, month, day = (
        table.numbers(clock[part]) if part in clock else np.full(table.size, default)
        for part, default in (("year", 2000.0), ("month", 1.0), ("day", 1.0))
    )
    ordinal = table.numbers(clock["day of year"]) if "day of year" in clock else day
    is_known = np.isfinite([year, month, ordinal]).all(axis=0)
    is_sound = is_known & (year >= 1000) & (year <= 9999) & np.isin(month, range(1, 13))
    is_sound &= (ordinal >= 1) & (ordinal <= 367)
    months = np.where(is_sound, 12 * (np.clip(year, 0, 1e4) - 1970) + month - 1, 0)
    start = months.astype(np.int64).astype("datetime64[M]")
    dates = start + as_timedelta(np.where(is_sound, ordinal - 1, np.nan) * DAY)
    is_sound &= dates < start + (12 if "day of year" in clock else 1)
    for row in np.flatnonzero(is_known & ~is_sound)[:1]:
        raise InputError(
            f"{table.where(row)}: there is no such date. Give the year in full, and count days "
            "from 1."
        )
    # A decimal day has its time in it already.
    has_hour = not clock.keys().isdisjoint(("clock", "hour", "time of day"))
    return dates.astype("datetime64[D]") if has_hour else dates


def _through_midnight(seconds: Floats) -> Floats:
    """Return the seconds since the first row, for times of day that have no date."""
    known = np.flatnonzero(np.isfinite(seconds))
    # A fall from the evening to the small hours is midnight.
    midnight = (np.diff(seconds[known]) < -0.75 * DAY) & (seconds[known[:-1]] <= DAY)
    seconds[known[1:]] += DAY * np.cumsum(midnight)
    return seconds - seconds[known[:1]].sum()


def _declared_order(column: Column) -> str | None:
    """Return the order of a date that the header spells out, as in "dd/mm/yyyy"."""
    label = re.sub(
        r"(?<=d)ay|(?<=m)on(th)?|(?<=y)(ea)?r", "", f"{column.label} {column.unit}".lower()
    )
    match = re.search(r"([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])", label)
    order = "".join(match.groups()) if match else None
    return order if order in ("dmy", "mdy", "ymd") else None
