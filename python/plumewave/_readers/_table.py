"""Finding the table in a text: its separator, its header, its units and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from .._checks import Floats, one_of, suggestion
from .._errors import InputError
from ._numbers import MISSING, NUMBER, WITH_UNIT, decimal_marks, parse_numbers, tidy
from ._spaced import split_words, to_tabs
from ._text import check_rows
from ._units import is_unit, split_label

_T = TypeVar("_T")

_MAX_COLUMNS = 2000
_MAX_LINE = 100_000
_MAX_TITLES = 5000
_SAMPLE = 200

_COMMENT = re.compile(r'\s*"?(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|#+[,;\t])+|%(?![,;\t])|//|!)')
_FILLER = re.compile(r'[-\s,;|"=_+:]*|\s*(```|~~~).*|"?sep=.*')
_DATE_OR_CLOCK = re.compile(
    r"(\d{1,4}([-/. ])(\d{1,2}|[^\W\d]{3,9}\.?)\2\d{1,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
    r"|\d{4}-\d\d|\d{8}(?=T))([T_ ,]+\d[\d:.,]*[-+\w: ]{0,10})?"
    r"|\d+:\d\d(:\d\d)?([.,]\d+)?( ?[AP]M)?",
    re.IGNORECASE,
)
_TIME_FORMAT = re.compile(
    r"[(\[]?(utc|gmt|ts|([ymdhs]{1,4}[-/.: T]){1,6}[ymdhsz]{1,4})[)\]]?", re.I
)
_OPEN_QUOTE = re.compile(r'(^|[,;\t]) *"([^"]|"")*$')


@dataclass(frozen=True)
class Column:
    """A column's place, its label as written, and the name and unit found in or under that."""

    index: int
    label: str
    name: str
    unit: str | None
    standard_name: str | None = None


@dataclass
class Table:
    """Rows of delimited text. A column is parsed only when it is asked for."""

    origin: str
    columns: list[Column]
    rows: list[str]
    line_numbers: Sequence[int]
    separator: str = "\t"
    decimal: str | None = None
    preamble: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._sample = [[tidy(cell) for cell in row] for row in self._split(_spread(self.rows))]

    def cells(self, column: Column) -> list[str]:
        """Return the text in each row of `column`."""
        i = column.index
        return [row[i] if i < len(row) else "" for row in self._split(self.rows)]

    def sample(self, column: Column) -> list[str]:
        """Return some of the cells of `column` that are not missing."""
        cells = (row[column.index] for row in self._sample if column.index < len(row))
        return [cell for cell in cells if not MISSING.fullmatch(cell)]

    def is_numeric(self, column: Column) -> bool:
        """Say whether `column` holds mostly numbers."""
        cells = self.sample(column)
        return 2 * sum(_is_number(cell) for cell in cells) > len(cells)

    def is_dated(self, column: Column) -> bool:
        """Say whether `column` holds mostly dates or times of day."""
        cells = self.sample(column)
        dated = sum(bool(_DATE_OR_CLOCK.fullmatch(c)) and not NUMBER.fullmatch(c) for c in cells)
        return 2 * dated > len(cells)

    def numbers(self, column: Column) -> Floats:
        """Return the numbers in `column`, with NaN where they are missing."""
        cells = self.cells(column)
        if typed := self.unit_in_cells(column):
            cells = [tidy(cell).removesuffix(typed) for cell in cells]
        return parse_numbers(
            cells, self.decimal, self._usual_mark(column), lambda row: self.where(row, column)
        )

    def unit_in_cells(self, column: Column) -> str | None:
        """Return the unit that is typed beside every number in `column`, if one is."""
        cells = self.sample(column)
        units = {None if NUMBER.fullmatch(cell) else _typed_unit(cell) for cell in cells}
        return units.pop() if len(units) == 1 else None

    def unit(self, column: Column) -> str | None:
        """Return the unit of `column`, wherever the file gives it."""
        return self.unit_in_cells(column) or column.unit

    def where(self, row: int, column: Column | None = None) -> str:
        """Describe the place of a row or a cell."""
        place = f"{self.origin}, line {self.line_numbers[row]}"
        return place if column is None else f"{place}, column {column.label!r}"

    def _split(self, rows: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(rows, delimiter=self.separator, skipinitialspace=True)

    def _usual_mark(self, column: Column) -> str | None:
        """Return the decimal mark to assume where a column's own numbers prove none."""
        proven = decimal_marks(cell for row in self._sample for cell in row)
        if len(proven) == 1:
            return proven.pop()
        has_commas = any("," in cell for cell in self.sample(column))
        return None if has_commas or self.separator == ";" else "."


def fold(name: str) -> str:
    """Return `name` without the case, spaces and punctuation in which spellings differ."""
    return "".join(filter(str.isalnum, tidy(name).casefold()))


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Return the first few `names`, quoted, for a message."""
    quoted = [repr(name[:60]) for name in names]
    more = f" and {len(quoted) - limit} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + more


def find_column(columns: Sequence[Column], wanted: object, origin: str) -> Column:
    """Return the column that a user names, or numbers from 0."""
    labels = [column.label for column in columns]
    if isinstance(wanted, str):
        for found in (
            [column for column in columns if column.label == wanted],
            [column for column in columns if column.name == wanted],
            [column for column in columns if fold(column.label) == fold(wanted) != ""],
            [column for column in columns if fold(column.name) == fold(wanted) != ""],
        ):
            if len(found) == 1:
                return found[0]
            if found:
                choices = ", ".join(f"{column.index} ({column.label!r})" for column in found)
                raise InputError(
                    f"{origin} has several columns called {wanted!r}. Choose one by its number: "
                    f"{choices}."
                )
    elif isinstance(wanted, int | np.integer) and not isinstance(wanted, bool):
        for column in columns:
            if column.index == wanted:
                return column
    raise InputError(
        f"{origin} has no column {wanted!r}.{suggestion(wanted, labels)} Its columns are "
        f"{listing(labels)}."
    )


def parse_table(text: str, origin: str, decimal: str | None = None, first_line: int = 1) -> Table:
    """Find the table in `text`, below any titles and comments."""
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    check_rows(text.count("\n") - 1, origin)
    lines = _logical_lines(text, origin)
    kept = [i for i, line in enumerate(lines) if line[:1].isdigit() or not _is_aside(line)]
    separator = _choose_separator([lines[i] for i in _spread(kept)], origin)
    start, stop = _find_body(lines, kept, separator, origin)
    header = _header_lines(lines, kept[:start], kept[start])
    repeats = {lines[i] for i in kept[:start]}
    body = [i for i in kept[start:stop] if lines[i] not in repeats]
    rows, numbers = [lines[i] for i in body], [i + first_line for i in body]
    if separator == "\t" and _is_padded_with_tabs(header[-1:] + _spread(rows)):
        separator = " "
    if separator == " ":
        titles, rows = to_tabs(header, rows, lambda row: f"{origin}, line {numbers[row]}")
        separator = "\t"
    else:
        titles = [_fields(line, separator) for line in header]
    table = Table(origin, [], rows, numbers, separator, decimal, lines[: kept[start]])
    table.columns = _name_columns(table, titles)
    if footer := kept[stop:]:
        table.notes.append(
            f"ignored {len(footer)} line(s) below the table, from line {footer[0] + first_line}"
        )
    return table


def _logical_lines(text: str, origin: str) -> list[str]:
    """Split `text` into lines, moving the rest of a quoted cell up to the line where it opens."""
    if "\x1b" in text or "\0" in text:
        text = re.sub(r"\x1b\[[\d;]*m|\0", "", text)
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"{origin} has a line of over {_MAX_LINE:,} characters: it is no table.")
    if '"' not in text:
        return lines
    for i, line in enumerate(lines):
        if '"' in line and _OPEN_QUOTE.search(re.sub(r'"(?:[^"]|"")*"', "q", line)):
            ends = [j for j in range(i + 1, min(i + 6, len(lines))) if '"' in lines[j]]
            if ends and re.match(r'([^"]|"")*"([,;\t]|$)', lines[ends[0]]):
                lines[i : ends[0] + 1] = [" ".join(lines[i : ends[0] + 1])] + [""] * (ends[0] - i)
            else:
                lines[i] = "".join(line.rsplit('"', 1))
    return lines


def _is_aside(line: str) -> bool:
    return bool(_FILLER.fullmatch(line) or _COMMENT.match(line))


def _spread(items: Sequence[_T]) -> list[_T]:
    """Return a sample from all through `items`."""
    return list(items[:: 1 + len(items) // _SAMPLE])


def _fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [tidy(word) for word in split_words(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [tidy(cell) for cell in cells]


def _typed_unit(cell: str) -> str | None:
    match = WITH_UNIT.fullmatch(cell)
    return match[2] if match and is_unit(match[2]) else None


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or _typed_unit(cell))


def _is_value(cell: str) -> bool:
    return _is_number(cell) or bool(_DATE_OR_CLOCK.fullmatch(cell))


def _is_text(cell: str) -> bool:
    return not MISSING.fullmatch(cell) and not _is_value(cell)


def _choose_separator(sample: Sequence[str], origin: str) -> str:
    """Return the separator that cuts most lines into values, favouring the less ambiguous."""

    def is_row(line: str, separator: str) -> bool:
        cells = _fields(line, separator)[:_MAX_COLUMNS]
        # "0,5 1,3" is two numbers with decimal commas.
        words = line.split()
        bare = [word for word in words if NUMBER.fullmatch(word) and word.strip(",") == word]
        if separator == "," and len(bare) == len(words) > 1:
            return False
        values = sum(map(_is_value, cells))
        blanks = sum(bool(MISSING.fullmatch(cell)) for cell in cells)
        return values >= 2 or (values == 1 and blanks > 0)

    scores = {mark: sum(is_row(line, mark) for line in sample) for mark in "\t;|, "}
    best = max(scores.values())
    if best == 0:
        raise InputError(
            f"{origin} holds no rows of data. A table needs at least two columns of numbers or "
            "dates, set apart by commas, semicolons, tabs or spaces."
        )
    return next(mark for mark, score in scores.items() if 2 * score > best)


def _is_padded_with_tabs(lines: Sequence[str]) -> bool:
    """Say whether runs of tabs line the columns up, rather than mark blank fields."""
    ragged = len({line.rstrip().count("\t") for line in lines}) > 1
    return ragged and len({len(re.split(r"\s*\t\s*", line.strip())) for line in lines}) == 1


def _find_body(
    lines: Sequence[str], kept: Sequence[int], separator: str, origin: str
) -> tuple[int, int]:
    """Return the range of `kept` that holds the rows of data."""
    sample = [_fields(lines[i], separator)[:_MAX_COLUMNS] for i in _spread(kept)]
    counts = Counter(i for row in sample for i, cell in enumerate(row) if _is_value(cell))
    most = max(counts.values())
    valued = sorted(i for i, count in counts.items() if 2 * count >= most)

    def is_data(position: int, may_be_faulty: bool = False) -> bool:
        row = _fields(lines[kept[position]], separator)
        cells = [row[i] for i in valued if i < len(row)]
        values, texts = sum(map(_is_value, cells)), sum(map(_is_text, cells))
        if len(row) < 2 or values < max(1, texts):
            return False
        return not _is_text(cells[0]) or (may_be_faulty and bool(re.search(r"\d", cells[0])))

    last = len(kept) - 1
    rows = (i for i in range(min(len(kept), _MAX_TITLES)) if is_data(i))
    lone = []
    for start in rows:
        if start == last or is_data(start + 1):
            break
        lone.append(start)
    else:
        if not lone:
            raise InputError(
                f"{origin} has no row of data in its first {_MAX_TITLES:,} lines. Keep only the "
                "table and its header."
            )
    # A lone row of numbers is among the titles only if a new header follows it.
    for row in reversed(lone):
        above = {lines[i] for i in kept[:row]}
        between = [lines[i] for i in kept[row + 1 : start] if lines[i] not in above]
        if any(len(_fields(line, separator)) > valued[-1] for line in between):
            break
        start = row
    # A faulty row at either end is reported, not taken for a title or a footer.
    while start > 0 and is_data(start - 1, may_be_faulty=True):
        start -= 1
    return start, 1 + next(i for i in range(last, -1, -1) if is_data(i, may_be_faulty=True))


def _header_lines(lines: Sequence[str], titles: Sequence[int], first_row: int) -> list[str]:
    """Return the few lines above the data that may hold names and units."""
    header = [lines[i] for i in titles[-3:]]
    comments = range(titles[-1] + 1 if titles else 0, first_row)
    # NumPy and gnuplot write the header as a comment. Blanking its mark keeps the alignment.
    marked = [(lines[i], mark.end()) for i in comments if (mark := _COMMENT.match(lines[i]))]
    uncommented = [" " * end + line[end:] for line, end in marked]
    only_comment_has_units = any("(" in line or "[" in line for line in uncommented[-1:])
    is_title = header and not re.search(r"[,;\t|(\[]", header[-1])
    if not header or (is_title and (only_comment_has_units or len(header[-1].split()) == 1)):
        return [line for line in uncommented if not _FILLER.fullmatch(line)][-2:] or header
    return header + [line for line in uncommented[-1:] if _is_units_row(re.split(r"[,;\s]+", line))]


def _is_units_row(cells: Sequence[str]) -> bool:
    return _share_of_units(cells) >= 0.5


def _share_of_units(cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if cell][:50]
    units = sum(is_unit(cell) or bool(_TIME_FORMAT.fullmatch(cell)) for cell in filled)
    return units / max(len(filled), 1)


def _names_and_units(titles: list[list[str]]) -> tuple[list[str], list[str]]:
    """Choose the row of names, and the row of units above or below it."""
    if len(titles) < 2:
        return (titles[0] if titles else []), []
    order = range(len(titles))
    units = max(order, key=lambda i: (_share_of_units(titles[i]), i))
    has_units = _is_units_row(titles[units])

    def merit(i: int) -> tuple[int, bool, int]:
        return sum(map(bool, titles[i])), has_units and i == units - 1, i

    names = max((i for i in order if not (has_units and i == units)), key=merit)
    if has_units and abs(names - units) == 1:
        return titles[names], titles[units]
    return titles[max(order, key=lambda i: (merit(i)[0], i))], []


def _name_columns(table: Table, titles: list[list[str]]) -> list[Column]:
    widths = [len(row) for row in table._split(table.rows)]
    names, units = _names_and_units([[tidy(cell) for cell in row] for row in titles])
    if sum(map(bool, names)) < 2 and len(names) < max(widths):
        names, units = [], []  # a title, not a header
    width = len(names) or Counter(widths).most_common(1)[0][0]
    if width > _MAX_COLUMNS:
        raise InputError(
            f"{table.origin} has {width:,} columns, and the limit is {_MAX_COLUMNS:,}. Each "
            "quantity must be a column, and each sample a row."
        )
    named = max((i + 1 for i, name in enumerate(names) if name), default=width)
    long = [row for row, count in enumerate(widths) if count > width]
    for row, cells in zip(long, table._split(table.rows[row] for row in long), strict=True):
        if "".join(cells[named:]).strip():
            raise InputError(
                f"{table.where(row)} has {len(cells)} fields where {width} are expected. If "
                "numbers or text contain the separator, as with decimal commas, put quotes "
                "round them or separate the columns with semicolons."
            )
    names, units = (row + [""] * (width - len(row)) for row in (names, units))
    return [make_column(i, names[i] or f"column {i}", units[i]) for i in range(width)]


def make_column(index: int, label: str, unit: str | None = None) -> Column:
    """Return a column whose unit is stated apart from its label, or else within it."""
    name, within = split_label(label)
    unit = (unit or "").strip(" ()[]")
    if not unit.strip("-"):
        return Column(index, label, name, within)
    # With the unit given elsewhere, the end of "HRR_min" is part of its name.
    is_unit_suffix = label.endswith((")", "]")) or fold(within or "") == fold(unit)
    return Column(index, label, name if is_unit_suffix else label, unit)
