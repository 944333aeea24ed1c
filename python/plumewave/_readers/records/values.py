"""The values in one column of a record, and all that the rest of the table says of them."""

import re

import numpy as np
import pandas as pd

from ..._base.checks import Floats
from ..._base.conversion import to_si
from ..._base.errors import InputError
from ..._units import datum, doubt, is_unit, measures, same_unit, split_label
from ..labelled.cells import Mask, as_text, is_fill
from ..labelled.flags import condemned, flags_of, is_flag, out_of_range, troubled
from ..labelled.table import Column, Table, find_column, fold, listing, names_a_place

# A factor in a label, as in "Q (10^3 m3/s)". People differ on whether it multiplies or divides.
_SCALE = re.compile(
    r"(?<![^\W_])([x×] ?(1000+|10-?[1-9]\b)|x?10(\^|\*\*)[-+]?\d+|1e[-+]?\d+|1?,?000['’]?s"
    r"|hundred|thousand|[mb]illion|mio\b|(?-i:k|MM|kilo|mega)(?=[_ ](m3|gal|bbl|btu)))"
    r"|[x×*/] ?1,?00+\b|\(1,?000+\b",
    re.IGNORECASE,
)
_LOGARITHM = re.compile(r"(?i)(?<![a-z])(log_?(10|2|e\b)|ln(?![a-z])|log ?\()|^(log|lg)[_ ]")
_EXCESS = re.compile(r"(?i)rise|excess|delta|diff|anomal|above|increase|[δ∆]|^d_?t(?![a-z])")
_ALTITUDE = re.compile(r"(?i)(?<![a-z])(alt(itudes?)?|elev(ation)?|fl|flight.levels?)(?![a-z])")
_COUNTER = re.compile(
    r"|column0|(record|row|scan|sample|line|index|idx|n)(no|nr|num|number)?|no|nr"
)


def value_columns(table: Table, taken: list[Column]) -> list[Column]:
    """Return the columns of numbers, less the flags, row numbers and identifiers if any remain."""
    numeric = [c for c in table.columns if c not in taken and table.contents(c) == "number"]
    return [c for c in numeric if not is_flag(c) and not is_bookkeeping(table, c)] or numeric


def is_bookkeeping(table: Table, column: Column) -> bool:
    """Say whether `column` counts the rows or says where they come from."""
    is_counter = _COUNTER.fullmatch(fold(column.label)) and not is_unit(column.unit or "")
    return bool(is_counter) or _is_place(column) or column.is_axis


def _is_place(column: Column) -> bool:
    is_position = re.fullmatch("lat(itude)?|lon(g|gitude)?", fold(column.name))
    return names_a_place(column) or bool(is_position)


def rows_where(table: Table) -> Table:
    """Return the rows that the user's `where` selects."""
    for label, wanted in table.options.where.items():
        column = find_column(table.columns, label, table.origin)
        texts, name = table.texts(column), as_text(wanted).casefold()
        is_wanted = np.array([text.casefold() == name for text in texts])
        if table.contents(column) == "number" and isinstance(wanted, int | float):
            is_wanted |= np.isclose(table.numbers(column), wanted, rtol=1e-7, atol=0)
        if not is_wanted.any():
            raise InputError(
                f"{column.label!r} in {table.origin} is never {wanted!r}. Give where= one of "
                f"{listing(dict.fromkeys(texts))}."
            )
        table = table.take(np.flatnonzero(is_wanted))
    return table


def refuse_mixture(table: Table, taken: list[Column]) -> None:
    """Refuse rows that come from several sites, sensors or quantities."""
    for other in (c for c in table.columns if c not in taken):
        if not (_is_place(other) or _takes_turns(table, other)):
            continue
        codes = table.labels(other)
        # A number of its own for each row is no place, nor is a position that drifts.
        is_drift = fold(other.name)[:3] in ("lat", "lon") and np.all(np.diff(codes) >= 0)
        if 0 < codes.max(initial=0) < table.size - 1 and not is_drift:
            names = table.texts(other, np.unique(codes, return_index=True)[1][:1000])
            raise InputError(
                f"{other.label!r} changes in {table.origin} ({listing(names, 4)}), so the rows are "
                f"of several records. Choose one, as in where={{{other.label!r}: {names[0]!r}}}."
            )


def _takes_turns(table: Table, column: Column) -> bool:
    """Say whether a column of words goes through the same few in turn, as a logger's inputs do."""
    if table.contents(column) != "text" or re.search("(?i)day|month|tag|dow|unit", column.label):
        return False
    first = table.texts(column, slice(200))
    count = len(set(first))
    return 1 < count <= len(first) / 2 and first[count:] == first[:-count] and not is_flag(column)


def unit_column(table: Table, column: Column) -> Column | None:
    """Return the column that holds the unit of each value of `column`."""
    for other in (c for c in table.columns if c != column):
        match = re.fullmatch(r"(.*?)(units?|uom|unitofmeasure)(code|cd)?", fold(other.label))
        if match and any(is_unit(unit) or doubt(unit) for unit in table.sample(other)):
            low, high = sorted((column.index, other.index))
            is_nearest = not any(low < c.index < high for c in value_columns(table, []))
            is_bare = not match[1] and is_nearest and not is_unit(column.unit or "")
            if match[1] == fold(column.name) or is_bare:
                return other
    return None


def stated_datum(table: Table, column: Column) -> str | None:
    """Return the level from which a column of heights counts, if the file states it."""
    listed = None
    for other in (c for c in table.columns if table.contents(c) == "text"):
        if all(datum(cell) and not re.search(r"\d", cell) for cell in table.sample(other)):
            listed, *rest = set(map(datum, set(table.texts(other)))) - {None}
            if rest:
                raise InputError(
                    f"{other.label!r} in {table.origin} counts heights from several levels. Count "
                    "them all from one, or choose with where=."
                )
    names = [column.attrs.get(key) for key in ("long_name", "standard_name", "column_aliases")]
    words = f"{column.label} {column.unit} {table.options.units} {names}"
    stated = column.datum or datum(words) or listed or table.about.datum
    is_altitude = _ALTITUDE.search(words) and not re.search("(?i)above|relative", column.label)
    return stated or ("sea level" if is_altitude else None)


def read_values(table: Table, column: Column) -> tuple[Floats, Mask, Mask, str]:
    """Return the numbers in SI, which are absent, which are flagged as bad, and the unit."""
    what, fill = f"Column {column.label!r} of {table.origin}", table.options.fill
    written = table.numbers(column)
    absent = ~np.isfinite(written) | np.isin(written, table.about.fill if fill is None else fill)
    absent |= fill is None and is_fill(written)
    flagged = condemned(table, flags_of(table, column)) | out_of_range(table, column, written)
    flagged |= troubled(table, [column], fold(column.name).__eq__)
    if not (is_sound := ~absent & ~flagged).any():
        raise InputError(f"{what} has no sound values. Choose another column=.")
    if fill is None:
        _refuse_codes(written[is_sound], what)
    if table.options.units is None and (listed := unit_column(table, column)):
        values, unit = _in_listed_units(written, table.texts(listed), is_sound, what)
    else:
        values, unit = _in_si(written, _unit(column, table.options.units, what), what)
    if np.isinf(values[is_sound]).any():
        raise InputError(f"{what} holds a number too large to convert. Correct it.")
    if word := _LOGARITHM.search(column.label):
        raise InputError(f"{what} seems to be a logarithm ({word[0]!r}). Write the values.")
    is_excess = values[is_sound].max() < -213 or _EXCESS.search(column.name)
    if unit == "degC" and is_excess and table.options.units is None:
        raise InputError(
            f"{what} seems to be an excess over the ambient. Write the temperature itself; if "
            "that is what it is, give its units=."
        )
    return values, absent, flagged & ~absent, unit


def _refuse_codes(values: Floats, what: str) -> None:
    """Refuse a number such as 999 or 4095 that leaps out of the record, as a logger's code does."""
    starts = values[np.append(True, values[1:] != values[:-1])]
    size = np.abs(starts)
    around = np.maximum(np.append(0, size[:-1]), np.append(size[1:], 0))
    is_leap = (size >= 99) & (size / 1.3 > around) & (around > 0)
    for value in np.unique(starts[is_leap])[::-1][:1000]:
        digits = f"{abs(value):.7g}".replace(".", "")
        if re.fullmatch(r"[67]?9{3,}|8{4,}|7{4,}", digits) or (
            digits in ("99", "888", "4095", "32767", "65535")
            and abs(value) / 5 > around[starts == value].max()
        ):
            raise InputError(
                f"{what}: {value:g} may be a reading or a code for a missing one. Give "
                f"missing=[{value:g}], or missing=[] to keep it."
            )


def _in_si(values: Floats, unit: str, what: str) -> tuple[Floats, str]:
    try:
        return to_si(values, unit)
    except InputError as error:
        raise InputError(f"{what}: {error} Give it as units=.") from None


def _in_listed_units(
    values: Floats, units: list[str], is_sound: Mask, what: str
) -> tuple[Floats, str]:
    codes, names = pd.factorize(pd.Series(units, dtype=object).replace("", None).ffill().fillna(""))
    result, kinds = np.full(values.size, np.nan), set()
    for code in np.unique(codes[is_sound]):
        result[codes == code], kind = _in_si(values[codes == code], names[code], what)
        kinds.add(kind)
    if len(kinds) > 1:
        raise InputError(f"{what} mixes quantities, in {listing(names)}. Choose with where=.")
    return result, kinds.pop()


def _unit(column: Column, given: str | None, what: str) -> str:
    """Return the unit that the file and the user agree on."""
    stated = column.unit
    if stated is None and re.fullmatch(r"(source|practical)?(p?sal|salinity)", fold(column.name)):
        stated = "1"
    words = [split_label(column.label)[1], *re.split(r"[\s_,()\[\]]+", column.name)[1:]]
    rivals = [
        word
        for word in filter(None, words if stated else [])
        if (len(word) > 1 and is_unit(word) and measures(word, stated or ""))
        or ("/" in word and doubt(word))
        if word != stated and not same_unit(word, stated or "")
    ]
    if given is not None:
        is_other = isinstance(given, str) and measures(stated, given) != same_unit(stated, given)
        if is_other and not rivals:
            raise InputError(
                f"{what} says that it is in {stated!r}. units= is the unit that the file is "
                "written in, and the result is always in SI: leave it out, or correct the label."
            )
        return given
    if not same_unit(stated, "1") and (scale := _SCALE.search(f"{column.label} {stated}")):
        raise InputError(
            f"{what} seems to be scaled by {scale[0]!r}. Give units= without that factor, and "
            "multiply the result by it."
        )
    if stated is None:
        raise InputError(
            f"{what} has no unit. Give units=, such as 'W', 'kW', 'MW', 'm3/s', 'L/min', 'kg/s', "
            "'m/s', 'm', 'kg/m3', 'm4/s3' or 'degC'."
        )
    if rivals:
        raise InputError(f"{what} has two units, {rivals[0]!r} and {stated!r}. Give units=.")
    return stated
