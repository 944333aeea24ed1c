"""A source's record, from a table."""

import re

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._checks import Floats, floats
from .._errors import InputError, warn
from .._files import PathLike, as_path
from .._inputs.quantities import open_jumps
from .._inputs.units import measures, same_unit, to_si, warn_if_overruled
from .layout import parse_table
from .numbers import Indices, without_fill
from .table import Column, Table, find_column, fold, listing
from .text import read_text
from .times import read_times, time_columns

# A factor in a label, as in "Q (10^3 m3/s)". People differ on whether it multiplies or divides.
_SCALE = re.compile(
    r"(?<![^\W_])([x×] ?(1000+|10-?[1-9]\b)|x?10(\^|\*\*)[-+]?\d+|1e[-+]?\d+|thousand|million)",
    re.IGNORECASE,
)


def read_series(
    path: PathLike,
    column: str | int | None = None,
    *,
    units: str | None = None,
    time_column: str | int | None = None,
    time_units: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: ArrayLike | None = None,
    encoding: str | None = None,
) -> xr.DataArray:
    """Read the record of a source from a table of text.

    The separator, the header, the units and the encoding are found from the file. Where it is
    ambiguous, the error lists the choices and names the keyword that settles them. Missing
    values are bridged linearly, with a warning.

    Parameters
    ----------
    path
        A CSV, TSV or spaced text file.
    column
        The name of the column to read, or its number from 0. Needed if there are several.
    units
        The unit that the column is written in, such as "kW", if the file does not say.
    time_column
        The name or number of the column of time, if that is not clear.
    time_units
        The unit of a numeric time, such as "min" or "days since 1899-12-30".
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
    decimal
        The decimal mark, "." or ",", for numbers such as 1,234.
    missing
        The numbers that stand for a missing value, in place of the customary ones like -9999.
    encoding
        The file's encoding, such as "cp1251", if the guess is wrong.

    Returns
    -------
    xarray.DataArray
        The column in SI units (temperature in °C) over `time` in seconds. A dated record counts
        from its first row and also has the coordinate `date`.
    """
    table = parse_table(read_text(path, encoding), str(as_path(path)), decimal)
    chosen = None if column is None else find_column(table.columns, column, table.origin)
    clock = time_columns(table, time_column, chosen)
    chosen = chosen or _only_value_column(table, clock)
    if chosen in clock:
        raise InputError(f"{chosen.label!r} is the time in {table.origin}. Choose another column=.")
    fill = None if missing is None else floats("missing", missing)
    values, si_units = _in_si(without_fill(table.numbers(chosen), fill), table, chosen, units)
    times = read_times(table, clock, time_units, date_order)
    for note in table.notes:
        warn(f"{table.origin}: {note}.")
    rows = _usable_rows(times.seconds, values, table, chosen)
    rows, seconds = _separate_repeats(rows, times.seconds, values, table)
    known = np.isfinite(values[rows])
    bridged = np.where(known, values[rows], np.interp(seconds, seconds[known], values[rows][known]))
    coords = {"time": xr.Variable("time", seconds, {"units": "s", "long_name": "time"})}
    if times.dates is not None:
        coords["date"] = xr.Variable("time", times.dates[rows])
    name = chosen.name if measures(chosen.unit, si_units) else chosen.label
    return xr.DataArray(bridged, coords, "time", name, {"units": si_units, "long_name": name})


def _only_value_column(table: Table, clock: list[Column]) -> Column:
    numeric = [c for c in table.columns if c not in clock and table.is_numeric(c)]
    # An unnamed first column beside named ones is the index that pandas and R write.
    named = [column for column in numeric if column.label != "column 0"]
    if len(named) == 1:
        return named[0]
    if not numeric:
        raise InputError(f"{table.origin} has no column of numbers beside the time.")
    raise InputError(
        f"{table.origin} has several columns of numbers. Give column= one of "
        f"{listing(column.label for column in numeric)}."
    )


def _in_si(values: Floats, table: Table, column: Column, units: str | None) -> tuple[Floats, str]:
    what = f"Column {column.label!r} of {table.origin}"
    if np.isnan(values).all():
        raise InputError(f"{what} has no values. Choose another column=.")
    stated = table.unit(column)
    if stated is None and re.fullmatch(r"(source|practical)?(p?sal|salinity)", fold(column.name)):
        stated = "1"
    if units is not None:
        result = to_si(values, units)
        warn_if_overruled(what, stated, "units", units)
    elif not same_unit(stated, "1") and (scale := _SCALE.search(f"{column.label} {stated}")):
        raise InputError(
            f"{what} seems to be scaled by {scale[0]!r}. Give units= without that factor, and "
            "multiply the result by it."
        )
    elif stated is None:
        raise InputError(
            f"{what} has no unit. Give units=, such as 'W', 'kW', 'MW', 'm3/s', 'L/min', 'm/s', "
            "'m', 'kg/m3', 'm4/s3' or 'degC'."
        )
    else:
        try:
            result = to_si(values, stated)
        except InputError as error:
            raise InputError(f"{what}: {error} Give it as units=.") from None
    if same_unit(units or stated, "K") and np.nanmax(values) < 60:
        warn(
            f"{what} is read as a temperature in kelvin, and is below -213 °C. If it is an excess "
            "over the ambient, add 273.15 and the ambient's temperature in °C to the result."
        )
    return result


def _usable_rows(seconds: Floats, values: Floats, table: Table, column: Column) -> Indices:
    """Return the rows that have a time, from the first value to the last; warn of the gaps."""
    rows = np.flatnonzero(np.isfinite(seconds))
    back = np.flatnonzero(np.diff(seconds[rows]) < 0)
    if back.size:
        before, after = rows[back[0]], rows[back[0] + 1]
        raise InputError(
            f"{table.where(after)}: time runs backward, by {seconds[before] - seconds[after]:g} s. "
            "Sort the rows, oldest first, or correct the clock."
        )
    known = np.isfinite(values) & np.isfinite(seconds)
    good = np.flatnonzero(known)
    if good.size < 2 or seconds[good[0]] == seconds[good[-1]]:
        raise InputError(
            f"Column {column.label!r} of {table.origin} needs values at two times at least. "
            "Give a constant source as a number."
        )
    gaps = good[0] + np.flatnonzero(~known[good[0] : good[-1]])
    ends = known.size - good.size - gaps.size
    actions = []
    if gaps.size:
        longest = np.diff(seconds[good])[np.diff(good) > 1].max()
        actions.append(
            f"bridged {gaps.size} missing value(s), the first at line "
            f"{table.line_numbers[gaps[0]]}; the longest gap is {longest:g} s"
        )
    if ends:
        actions.append(f"dropped {ends} missing value(s) at the ends of the record")
    if actions:
        warn(f"Column {column.label!r} of {table.origin}: {'; '.join(actions)}.")
    return rows[(rows >= good[0]) & (rows <= good[-1])]


def _separate_repeats(
    rows: Indices, all_seconds: Floats, values: Floats, table: Table
) -> tuple[Indices, Floats]:
    """Drop rows that repeat, and make two values at one time into a jump."""
    same_time = np.diff(all_seconds[rows]) == 0
    shares_time = np.append(same_time, False) | np.append(False, same_time)
    rows = rows[~(shares_time & np.isnan(values[rows]))]
    repeated = (np.diff(all_seconds[rows]) == 0) & (np.diff(values[rows]) == 0)
    rows = rows[np.append(True, ~repeated)]
    seconds = all_seconds[rows]
    jumps = np.flatnonzero(np.diff(seconds) == 0)
    if not jumps.size:
        return rows, seconds
    for crowded in jumps[:-1][np.diff(jumps) == 1][:1]:
        raise InputError(
            f"{table.where(rows[crowded])}: three or more values have the same time. Write the "
            "time with more digits, or average those rows."
        )
    warn(
        f"{table.origin}: {jumps.size} time(s) have two values, the first at line "
        f"{table.line_numbers[rows[jumps[0]]]}. Each is read as a jump from one to the other."
    )
    return rows, open_jumps(seconds)
