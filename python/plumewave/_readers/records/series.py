"""A source's record, from a table."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..._base.checks import Floats
from ..._base.errors import InputError, warn
from ..._inputs.quantities import open_jumps
from ..._units import measures, same_unit
from ..formats.opening import Readable, opened, origin_of
from ..formats.packing import reading
from ..labelled.cells import Indices, Mask
from ..labelled.table import Column, Table, columns_of, find_column, listing
from ..options import Missing, Options, checked_options
from ..time.clock import Clock, find_clock
from ..time.times import dated, read_times, with_dates_beside
from .values import read_values, refuse_mixture, rows_where, stated_datum, value_columns


@dataclass(frozen=True)
class RecordReading:
    """A record, the columns that gave it, and each row's time and value before any cleaning."""

    series: xr.DataArray
    clock: Clock
    column: Column
    seconds: Floats
    raw: Floats


def read_series(
    path: Readable,
    column: str | int | None = None,
    *,
    units: str | None = None,
    where: Mapping[str, str | float] | None = None,
    time_column: str | int | None = None,
    time_units: str | None = None,
    time_zone: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: Missing = None,
    flags: Mapping[str, Sequence[str | float]] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> xr.DataArray:
    """Read the record of a source from a table.

    The separator, the header, the units and the encoding are found from the file. Where it is
    ambiguous, the error lists the choices and names the keyword that settles them. Values that
    are missing or flagged as bad are bridged linearly, with a warning.

    Parameters
    ----------
    path
        A table of text, an Excel workbook or a NetCDF file; or a DataFrame or a Dataset.
    column
        The name of the column to read, or its number from 0. Needed if there are several.
    units
        The unit that the column is written in, such as "kW", if the file does not say.
    where
        The rows to read from a table of several sites, as in {"site": "A"}.
    time_column
        The name or number of the column of time, if that is not clear.
    time_units
        The unit of a numeric time, such as "min", "hhmm" or "days since 1899-12-30".
    time_zone
        The zone of dates that state no offset, such as "-05:00" or "America/New_York".
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
    decimal
        The decimal mark, "." or ",", for numbers such as 1,234.
    missing
        The numbers that stand for a missing value, in place of the customary ones like -9999,
        and any words that do, such as "Ice".
    flags
        The codes that mark a bad value in each column of flags, as in {"status": ["X"]}.
    sheet
        The name of a workbook's sheet, or its number from 0. Needed if several hold tables.
    encoding
        The file's encoding, such as "cp1251", if it is not UTF-8, UTF-16 or cp1252.

    Returns
    -------
    xarray.DataArray
        The column in SI units (temperature in °C) over `time` in seconds. A dated record counts
        from its first row and also has the coordinate `date`. If any value was bridged, the
        coordinate `bridged` marks which. Heights whose datum is stated have it as `above`.
    """
    options = checked_options(
        column=column,
        units=units,
        where=where,
        time_column=time_column,
        time_units=time_units,
        time_zone=time_zone,
        date_order=date_order,
        decimal=decimal,
        missing=missing,
        flags=flags,
        sheet=sheet,
        encoding=encoding,
    )
    with reading(origin_of(path)) as files:
        return record_in(record_table(path, options, files), column).series


def record_table(path: object, options: Options, files: ExitStack) -> Table:
    """Return the rows of `path` that may hold a record."""
    dataset, *others = opened(path, options, files)
    if others:
        raise InputError(
            f"{origin_of(path)} holds {len(others) + 1} files. Unpack it and choose one."
        )
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"{origin_of(path)} holds soundings. Read it with read_ambient.")
    columns = columns_of(dataset)
    if options.column is not None:
        columns = [find_column(columns, options.column, origin_of(path))]
    dims = max((dataset.variables[column.key].dims for column in columns), key=len, default=())
    return rows_where(Table(dataset, options, dims))


def record_in(table: Table, wanted: object) -> RecordReading:
    """Return the record in the column that is `wanted`, or in the only one that holds values."""
    column = None if wanted is None else find_column(table.columns, wanted, table.origin)
    clock = find_clock(table, table.columns, column)
    found = [column] if column else value_columns(table, list(clock.values()))
    if not found or found[0] in clock.values():
        raise InputError(f"{table.origin} has no column of numbers beside the time. Check column=.")
    if len(found) > 1:
        raise InputError(
            f"{table.origin} has several columns of numbers. Give column= one of "
            f"{listing(column.label for column in found)}."
        )
    column = found[0]
    refuse_mixture(table, [column, *clock.values()])
    raw, absent, flagged, unit = read_values(table, column)
    values, rows = np.where(absent | flagged, np.nan, raw), np.arange(table.size)
    times = with_dates_beside(table, clock, read_times(table, clock))
    seconds, steps = times.seconds, np.diff(times.seconds[np.isfinite(times.seconds)])
    if times.dates is not None and steps.size > 1 and np.all(steps < 0):  # the newest is first
        seconds, rows = dated(times.dates[::-1]).seconds[::-1], rows[::-1]
    used = _without_repeats(table, _usable_rows(table, rows, seconds, values), seconds, values)
    # One height alone can be inverted.
    if np.unique(seconds[used]).size < (1 if unit == "m" and used.size == 1 else 2):
        raise InputError(
            f"Column {column.label!r} of {table.origin} needs values at two times at least. "
            "Give a constant source as a number."
        )
    _warn_of_gaps(table, column, rows, seconds, values, flagged)
    if times.dates is not None:
        _refuse_autumn_hour(table, times.dates[used], used)
    time, known = open_jumps(seconds[used]), np.isfinite(values[used])
    bridged = np.where(known, values[used], np.interp(time, time[known], values[used][known]))
    coords = {"time": xr.Variable("time", time, {"units": "s", "long_name": "time"})}
    if times.dates is not None:
        coords["date"] = xr.Variable("time", times.dates[used])
    if not known.all():
        coords["bridged"] = xr.Variable("time", ~known)
    name = column.name if measures(column.unit, unit) else column.label
    attributes: dict[str, object] = {"units": unit, "long_name": name}
    if unit == "m" and (level := stated_datum(table, column)):
        attributes["above"] = level
    if same_unit(table.options.units or column.unit, "FL"):
        attributes["pressure_altitude"] = 1
    series = xr.DataArray(bridged, coords, "time", name, attributes)
    return RecordReading(series, clock, column, seconds, raw)


def _usable_rows(table: Table, rows: Indices, seconds: Floats, values: Floats) -> Indices:
    """Return the `rows` that have a time, from the first value to the last."""
    rows = rows[np.isfinite(seconds[rows])]
    steps = np.diff(seconds[rows])
    for back in np.flatnonzero(steps < 0)[:1]:
        raise InputError(
            f"{table.where(rows[back + 1])}: time runs backward, by {-steps[back]:g} s. Sort the "
            "rows; or give time_zone= if the clocks were put back, or where= to choose one site."
        )
    good = np.flatnonzero(np.isfinite(values[rows]))
    return rows[good[0] : good[-1] + 1] if good.size else good


def _warn_of_gaps(
    table: Table, column: Column, rows: Indices, seconds: Floats, values: Floats, flagged: Mask
) -> None:
    known = np.isfinite(values + seconds)[rows]
    good = np.flatnonzero(known)
    gaps = rows[good[0] + np.flatnonzero(~known[good[0] : good[-1]])]
    actions = [f"ignored {flagged.sum():,} value(s) flagged as bad"] if flagged.any() else []
    if gaps.size:
        longest = np.diff(seconds[rows[good]])[np.diff(good) > 1].max()
        actions.append(
            f"bridged {gaps.size} missing value(s), the first at {table.line(gaps[0])}; the "
            f"longest gap is {longest:g} s"
        )
    if ends := known.size - good.size - gaps.size:
        actions.append(f"dropped {ends} missing value(s) at the ends of the record")
    if actions:
        warn(f"Column {column.label!r} of {table.origin}: {'; '.join(actions)}.")


def _without_repeats(table: Table, rows: Indices, seconds: Floats, values: Floats) -> Indices:
    """Drop rows that repeat. Two values at one time are a jump, unless they are two records."""
    if rows.size < 2:
        return rows
    same_time = np.diff(seconds[rows]) == 0
    shares_time = np.append(same_time, False) | np.append(False, same_time)
    rows = rows[~(shares_time & np.isnan(values[rows]))]
    rows = rows[np.append(True, (np.diff(seconds[rows]) != 0) | (np.diff(values[rows]) != 0))]
    is_jump = np.diff(seconds[rows]) == 0
    # A staircase has many jumps, but is level between them.
    is_mixed = is_jump.sum() > max(1, 0.4 * rows.size) and np.diff(values[rows])[~is_jump].any()
    for crowded in np.flatnonzero(is_jump & (np.append(is_jump[1:], False) | is_mixed))[:1]:
        raise InputError(
            f"{table.where(rows[crowded])}: several values have the same time. Choose one site "
            "with where=, write the time with more digits, or average those rows."
        )
    return rows


def _refuse_autumn_hour(table: Table, dates: np.ndarray, rows: Indices) -> None:
    """Refuse a jump at the hour when clocks are put back, as the time may be local."""
    for i in np.flatnonzero(dates[1:] == dates[:-1])[:1000] if not table.options.time_zone else ():
        if re.fullmatch("Sun (04|10|11) 0[12]", dates[i].item().strftime("%a %m %H")):
            raise InputError(f"{table.where(rows[i])}: this hour comes twice. Give time_zone=.")
