"""The names and units of a table's columns, from the rows and comments above it."""

import re
from collections.abc import Sequence

from ..._units import doubt, is_unit, split_label
from ..labelled.cells import is_value
from ..labelled.table import name_and_unit
from .frames import Heading, heading

Row = Sequence[str]

# What stands for a unit under a time: a format, or a Campbell logger's marks.
_TIME_FORMAT = re.compile(
    r"[(\[]?(utc|gmt|ts|rn|hhmm(ss)?|([ymdhs]{1,4}[-/.: T]){1,6}[ymdhsz]{1,4})[)\]]?", re.I
)
_STATISTIC = re.compile(r"|smp|avg|min|max|tot|std|tm[nx]|wvc|med|mean", re.IGNORECASE)


def is_units_row(cells: Row) -> bool:
    """Say whether `cells` are mostly units."""
    return _share_of_units(cells) >= 0.5


def name_columns(rows: Sequence[Row], widest: int, comments: Row) -> list[Heading]:
    """Return the headings that the header's `rows` give, or none if those are only titles.

    One row gives the names and one the units. Any other row that fits gives other names.
    """
    rows = [row for row in rows if not _is_statistics(row)]
    # Beyond the last three, a row belongs to the header only if it is as wide as the next.
    breaks = [i + 1 for i in range(len(rows) - 3) if len(rows[i]) != len(rows[i + 1])]
    rows = rows[max(breaks, default=0) :]
    names, units = _names_and_units(rows, widest)
    if names is None or (_filled(rows[names]) < 2 and len(rows[names]) < widest):
        return []
    width = len(rows[names])
    others = [
        row
        for i, row in enumerate(rows)
        if i not in (names, units) and len(row) == width and _filled(row) > 1
        if not any(map(is_value, row))
    ]
    unit_row = [*(() if units is None else rows[units]), *[""] * width]
    columns = []
    for i, label in enumerate(rows[names]):
        aliases = tuple(row[i] for row in others if row[i])
        label = label or (aliases or (f"column {i}",))[-1]
        columns.append(_described(label, unit_row[i], aliases, comments))
    return columns


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_statistics(row: Row) -> bool:
    """Say whether `row` tells how a logger reduced each column: "Avg", "Min" and so on."""
    is_all = all(map(_STATISTIC.fullmatch, row[:200]))
    return is_all and not any(row[:1]) and any(cell not in ("", "min") for cell in row)


def _share_of_units(cells: Row) -> float:
    filled = [cell for cell in cells if cell][:50]
    if filled[:2] == ["TS", "RN"]:
        return 1.0
    if "year" in (words := {cell.lower() for cell in filled}) and words & {"month", "day", "doy"}:
        return 0.0  # the names of the parts of a date
    units = sum(
        bool(is_unit(c) or _TIME_FORMAT.fullmatch(c) or ("/" in c and doubt(c))) for c in filled
    )
    return units / max(len(filled), 1)


def _has_some_units(cells: Row, above: Row) -> bool:
    """Say whether `cells` are units for the names `above`, though most are not ones we know."""
    if _filled(cells) > _filled(above):
        return False
    return sum(map(is_unit, cells[:50])) > max(1, sum(map(is_unit, above[:50])))


def _names_and_units(rows: Sequence[Row], widest: int) -> tuple[int | None, int | None]:
    """Choose the row of names, and the row of units just above it or anywhere below."""
    order = range(len(rows))
    if len(rows) < 2:
        return next(iter(order), None), None

    def best(units: int | None) -> int:
        def merit(i: int) -> tuple[object, ...]:
            row = rows[i][:200]
            is_next = units is not None and i == units - 1
            with_units = any(is_unit(split_label(cell)[1] or "") for cell in row)
            is_distinct = with_units or len(set(row)) == len(row)
            # Of rows that fill the table's width, a title is the likelier to hold values.
            fits = min(_filled(rows[i]), widest)
            is_wordy = is_next or i == order[-1] or not any(map(is_value, row))
            return fits, is_wordy, is_distinct, is_next, with_units, i

        return max((i for i in order if i != units), key=merit)

    units = max(order, key=lambda i: (_share_of_units(rows[i]), i))
    if is_units_row(rows[units]) or (units and _has_some_units(rows[units], rows[units - 1])):
        names = best(units)
        between = rows[names + 1 : units]
        is_title = _filled(rows[names]) < max(_filled(rows[units]) - 1, 1 + any(rows[names][:1]))
        if names <= units + 1 and not is_title and all(len(r) == len(rows[names]) for r in between):
            return names, units
    return best(None), None


def _described(label: str, unit: str, aliases: Row, comments: Row) -> Heading:
    """Add the comments that begin with a column's name, and any unit that a comment gives it.

    That may be in a legend, as in "111 00060 Discharge, cubic feet per second", or in a sentence,
    as in "heights are in feet".
    """
    name, own = name_and_unit(label, unit)
    if len(label) > 60 or not comments:
        return heading(label, unit, aliases)
    mention = rf"\b{re.escape(name)}(?:s|ections?)?\b"
    own_lines = filter(re.compile(rf"(?i)\W*(the |all )?{mention}").match, comments)
    said = {"comment": "\n".join(own_lines)}
    words = r"[\s_]+".join(map(re.escape, label.split("_")))
    legend = re.compile(
        rf"\W*?{words}(?: *[:=]| +--? |(?<=\d{{5}})(?: +-?\d+)?\s)\s*([^\W\d].{{0,200}})"
    )
    for match in filter(None, map(legend.match, () if is_unit(own or "") else comments)):
        parts = [part.strip(' "') for part in re.split(r"[,;()\[\]]", match[1])]
        stated = [*parts[1:], split_label(parts[0])[1] or ""]
        if found := next((u for u in stated if is_unit(u) and not u.isdigit()), None):
            return heading(label, unit if own else found, (*aliases, parts[0])) | said
    pattern = rf"(?i){mention} (?:is |are )?in (.+?) *(?:[,;(\n]|\.(?!\S)| and |$)"
    told = filter(is_unit, () if own else re.findall(pattern, "\n".join(comments)))
    return heading(label, next(told, unit), aliases) | said
