"""From a table to the block of profiles in it: its quantities, its dates, and its rows grouped."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._base.checks import Floats
from ..._base.conversion import convert
from ..._base.errors import InputError
from ..._units import measures, same_unit
from ..labelled.cells import SEA_BIRD_FILL, Indices, is_fill
from ..labelled.flags import condemned, flags_of, out_of_range, row_flag, troubled
from ..labelled.table import Column, Table, fold, names_a_place
from ..time.clock import find_clock
from ..time.times import read_times, stated_date
from .block import Measured, Profiles
from .names import words
from .quantities import LEVELS, MOTIONS, POSITION, STATES, Found, is_called

_SCHEME = "verticalsamplingscheme"  # by which Argo tells a profile from extra samples
_IDENTIFIERS = re.compile(
    r"(station|stn|cast|profile|sounding|cycle|platform|site)(id|no|nbr|number|name)?|expocode|"
    + _SCHEME
)
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * i for i, point in enumerate(_POINTS.split())}
# Words that give a direction the sense opposite to the usual one.
_CONTRARY = {
    "wind_direction": r"|towards?\b(?! (the )?east)|(blow|go)\w* to\b",
    "current_direction": r"|(com|flow)\w* from\b|from which",
}
_LONGEST_PASS = np.timedelta64(3, "h")  # of an instrument that measures velocity alone


def gather(table: Table, found: Found, levels: int | None) -> Profiles:
    """Return the profiles in `table`. In a grid each has a known number of `levels`."""
    if not table.size:
        raise InputError(f"{table.origin} has no rows.")
    taken = [column for matches in found.values() for _, column in matches]
    rejected = troubled(table, taken, lambda name: any(is_called(q, name) for q in found))
    if flag := row_flag(table):
        rejected |= condemned(table, [flag])
    data = {quantity: _best(table, quantity, matches) for quantity, matches in found.items()}
    dates, rows = np.full(table.size, "NaT", "datetime64[us]"), np.zeros(table.size, np.intp)
    block = Profiles(table.about, table.options, table.columns, data, rows, [""], dates, rejected)
    block.notes += table.about.notes
    block.roles |= {flag.index: "quality of each level"} if flag else {}
    if any(fold(column.label).endswith("datamode") for column in table.columns):
        block.pressure_kind = "sea_pressure"
    _date(block, table, [c for c in table.columns if c.index not in {t.index for t in taken}])
    return _grouped(block, table, levels)


def _best(table: Table, quantity: str, matches: list[tuple[tuple[int, ...], Column]]) -> Measured:
    """Measure the best column that has values. Doubt it if one as good says otherwise."""
    adjusted = [column for _, column in matches if "adjusted" in words(column.label)]
    (rank, column), *rivals = [match for match in matches if match[1] not in adjusted] or matches
    best = _measure(table, quantity, column)
    if adjusted and column not in adjusted:
        return _with_adjusted(table, best, _measure(table, quantity, adjusted[0]), quantity)
    for other_rank, other in rivals[:2]:
        if np.isnan(best.values).all() and not best.doubt:
            rival = _measure(table, quantity, other)
            best = replace(rival, remarks={**best.remarks, **rival.remarks})
        elif other_rank == rank:
            values = _measure(table, quantity, other).values
            if column.unit and measures(other.unit, column.unit):
                values = convert(values, other.unit or "", column.unit, other.label)
            both = np.isfinite(best.values + values)
            gaps = np.abs(best.values - values)[both]
            if both.any() and np.median(gaps) > 0.02 * np.ptp(best.values[both]):
                doubt = (
                    f"{table.origin} has several columns that may be the {quantity}, and they "
                    f"differ: {column.label!r}, {other.label!r}. Choose one, as in "
                    f"columns={{{quantity!r}: {column.label!r}}}."
                )
                return replace(best, doubt=doubt)
    return best


def _measure(table: Table, quantity: str, column: Column) -> Measured:
    """Return a column less its fill values and those that are flagged as bad."""
    flags = flags_of(table, column, lambda name: is_called(quantity, name))
    flags = [flag for flag in flags if flag != row_flag(table)]
    try:
        values = _numbers(table, quantity, column)
        fill = [*table.about.fill, *(table.options.fill or ())]
        is_place = (quantity == "longitude") & (np.abs(values) <= 360)  # 99° W is no code
        values[(is_fill(values) & ~is_place) | np.isin(values, fill or [SEA_BIRD_FILL])] = np.nan
        bad = (condemned(table, flags) | out_of_range(table, column, values)) & ~np.isnan(values)
        if quantity in MOTIONS:
            _check_bearing(table, quantity, column)
    except InputError as error:  # which matters only if the column comes to be used
        remedy = " Or give wind=False." * (quantity in MOTIONS)
        return Measured(column, np.arange(table.size, dtype=float), doubt=f"{error}{remedy}")
    values[np.abs(values) < 1e-100] = 0  # nothing can be divided by it
    values[bad] = np.nan
    note = f"ignored {{count}} value(s) of {column.label!r} flagged as bad"
    return Measured(column, values, {note: bad} if bad.any() else {}, None, tuple(flags))


def _numbers(table: Table, quantity: str, column: Column) -> Floats:
    if "direction" in quantity and table.contents(column) == "text":
        points = [text.upper() for text in table.texts(column)]
        if set(points) <= {*_COMPASS, "", "NAN", "CALM", "VRB"}:
            return np.array([_COMPASS.get(point, np.nan) for point in points])
    return table.numbers(column)


def _check_bearing(table: Table, quantity: str, column: Column) -> None:
    """Refuse a velocity that may be turned from what its name says, unless the user names it."""
    if column.label in table.options.columns.values():
        return
    names = f"{column.label} {column.attrs.get('standard_name')}"
    contrary = "" if {"from", "to"} & {*words(names)} else _CONTRARY.get(quantity, "")
    said = re.search(f"(?i)magnetic north{contrary}", f"{names} {column.attrs}")
    if said and quantity.endswith("direction"):
        raise InputError(
            f"{table.origin} says {said[0]!r} of {column.label!r}. If it is from true north, "
            "name it in columns= as 'from_direction' or 'to_direction'; otherwise correct it."
        )
    attrs = {**table.dataset.attrs, **column.attrs}
    relative = attrs.get("GRIB_uvRelativeToGrid", attrs.get("uvRelativeToGrid"))
    is_along = str(relative) in ("1", "1.0") or re.search(
        r"(?i)(^|_)[xy]_|grid.relative|relative.to.(the.)?grid|along.(the.)?grid",
        f"{attrs.get('standard_name')} {attrs.get('long_name')} {attrs.get('comment')}",
    )
    is_square = re.match("(regular|reduced)_|mercator", str(attrs.get("GRIB_gridType")))
    if is_along and not is_square:
        raise InputError(
            f"{column.label!r} in {table.origin} runs along the grid, which may be rotated. Turn "
            "it to east and north; or if only the plume's height matters, name both components in "
            "columns={'eastward': ..., 'northward': ...}."
        )


def _with_adjusted(table: Table, raw: Measured, adjusted: Measured, quantity: str) -> Measured:
    """Take the adjusted values in Argo's modes A and D, or with no mode, if there are any."""
    names = [fold(raw.column.name) + "datamode", "datamode"]
    modes = [column for name in names for column in table.columns if fold(column.label) == name]
    use = np.full(table.size, bool(adjusted.remarks) or np.isfinite(adjusted.values).any())
    if modes:
        use = np.isin(table.cells(modes[0]).astype("U1"), ["A", "D"])
    remarks = {note: rows & ~use for note, rows in raw.remarks.items()}
    remarks |= {note: rows & use for note, rows in adjusted.remarks.items()}
    remarks |= {f"used the adjusted {quantity}": use, "used real-time, unadjusted values": ~use}
    chosen = adjusted if use.any() else raw
    return replace(chosen, values=np.where(use, adjusted.values, raw.values), remarks=remarks)


def _date(block: Profiles, table: Table, columns: list[Column]) -> None:
    """Give `block` the date of each row, or the reason why it has none."""
    is_given = table.options.time_column is not None
    dated = [
        column
        for column in columns
        if table.contents(column) == "date"
        or re.search("^(date|year)| since ", f"{column.label} {column.unit}".lower())
        or (table.options.time_units and "time" in fold(column.name))
    ]
    # An instrument's own seconds start again with each cast.
    timers = [c for c in columns if fold(c.name).startswith("time") and same_unit(c.unit, "s")]
    try:
        if dated or is_given:
            clock = find_clock(table, [column for column in columns if column not in timers])
            if (dates := read_times(table, clock).dates) is not None:
                block.dates = dates
                block.roles |= {column.index: "date" for column in clock.values()}
        if table.about.date and np.isnat(block.dates).all():
            block.dates[:] = stated_date(table)
    except InputError as error:
        if is_given:
            raise
        block.undated = str(error)
        block.note(f"left undated: {error}")


def _grouped(block: Profiles, table: Table, levels: int | None) -> Profiles:
    """Tell the profiles apart by a grid's axes, or by identifiers, times and places."""
    keys = [column for column in table.columns if _IDENTIFIERS.fullmatch(fold(column.label))]
    times = [c for c in table.columns if block.roles.get(c.index) == "date"] or [
        c for c in table.columns if table.contents(c) == "date" or fold(c.name) in ("time", "date")
    ]
    level = block.data.get(block.first("pressure", *LEVELS) or "")
    if levels:
        owner = np.arange(table.size) // levels
        axes = [c for c in table.columns if c.is_axis and c.key in list(table.sizes)[:-1]]
        keys = [c for c in [*times[-1:], *keys, *axes] if len(set(table.sample(c))) > 1]
    else:
        owner = _codes(table, keys)
        position = [block.data[name].column for name in POSITION if name in block.data]
        for more in (*([c] for c in table.columns if names_a_place(c)), times, position):
            finer = _codes(table, [*keys, *more]) if more else owner
            if level and finer.max() > owner.max() and _are_profiles(finer, level.values):
                owner, keys = finer, [*keys, *more]
        taken = {measured.column.index for measured in block.data.values()}
        places = _codes(table, [*keys, level.column]) if level else np.arange(table.size)
        if 2 * (places.max() + 1) <= table.size:  # most levels come more than once
            spare = [column for column in table.columns if column.index not in taken]
            keys += [column for column in spare if _is_crossed(places, table.labels(column))]
            owner = _codes(table, keys)
    is_meter = table.options.is_for_wind or not block.first(*STATES)
    if levels == 1 or not level or (is_meter and not owner.any() and _is_moored(block, level)):
        owner, keys, block.has_levels = np.arange(table.size), [], False
    elif owner.max() + 1 == table.size:  # an identifier for each row tells none apart
        owner = 0 * owner
    first = np.unique(owner, return_index=True)[1]
    texts = {column: table.texts(column, first) for column in keys if first.size > 1}
    labels = (" ".join(cells[i] for cells in texts.values()) for i in range(first.size))
    block.owner, block.labels = owner, [label.partition(": ")[0].strip() for label in labels]
    for scheme in (column for column in texts if fold(column.label) == _SCHEME):
        block.primary = np.array([text[:7] in ("", "Primary") for text in texts[scheme]])
    block.roles = {column.index: "label of the profile" for column in keys} | block.roles
    return block.take(np.argsort(owner, kind="stable"))


def _codes(table: Table, keys: Sequence[Column]) -> Indices:
    """Number the distinct rows of `keys`."""
    owner = np.zeros(table.size, np.intp)
    for column in keys:
        owner = pd.factorize(owner * table.size + table.labels(column))[0]
    return owner


def _are_profiles(owner: Indices, level: Floats) -> bool:
    """Say whether most groups of rows span much of the levels, as those of one second would not."""
    low, high = np.full((2, owner.max() + 1), np.nan)
    np.fmin.at(low, owner, level)
    np.fmax.at(high, owner, level)
    return bool(np.mean(high - low > 0.3 * (np.fmax.reduce(high) - np.fmin.reduce(low))) >= 0.5)


def _is_crossed(places: Indices, labels: Indices) -> bool:
    """Say whether every level comes with each of several `labels`, as with x, y or a member."""
    count, kinds = places.max() + 1, labels.max() + 1
    return bool(2 <= count < pd.unique(places * kinds + labels).size == count * kinds)


def _is_moored(block: Profiles, level: Measured) -> bool:
    """Say whether the rows are one meter's, whose level at most rises and falls with the tide."""
    is_long = np.fmax.reduce(block.dates) - np.fmin.reduce(block.dates) > _LONGEST_PASS
    return bool(is_long or np.ptp(level.values) == 0)
