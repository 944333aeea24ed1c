"""Finding the table in a text: its separator, its header, its units and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from .._checks import one_of
from .._errors import InputError
from .._inputs.units import is_unit
from .numbers import MISSING, NUMBER, tidy
from .spaced import split_words, to_tabs
from .table import Column, Table, is_value, make_column, spread
from .text import check_rows

_MAX_COLUMNS = 2000
_MAX_LINE = 100_000
_MAX_TITLES = 5000

_COMMENT = re.compile(r'\s*"?(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|#+[,;\t])+|%(?![,;\t])|//|!)')
_END_COMMENT = re.compile(r"^( *[-+]?\d[^#]*\d) +# .*")
_FILLER = re.compile(r'[-\s,;|"=_+:]*|\s*(```|~~~).*|"?sep=.*')
_TIME_FORMAT = re.compile(
    r"[(\[]?(utc|gmt|ts|([ymdhs]{1,4}[-/.: T]){1,6}[ymdhsz]{1,4})[)\]]?", re.I
)
_OPEN_QUOTE = re.compile(r'(^|[,;\t]) *"([^"]|"")*$')


def parse_table(text: str, origin: str, decimal: str | None = None, first_line: int = 1) -> Table:
    """Find the table in `text`, below any titles and comments."""
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    check_rows(text.count("\n") - 1, origin)
    lines = _logical_lines(text, origin)
    kept = [i for i, line in enumerate(lines) if line.lstrip()[:1].isdigit() or not _is_aside(line)]
    separator = _choose_separator([lines[i] for i in spread(kept)], origin)
    start, stop = _find_body(lines, kept, separator, origin)
    header = _header_lines(lines, kept[:start], kept[start])
    repeats = {lines[i] for i in kept[:start]}
    body = [i for i in kept[start:stop] if lines[i] not in repeats]
    if not body:
        raise InputError(f"{origin} holds no rows of data below its header.")
    rows, numbers = [lines[i] for i in body], [i + first_line for i in body]
    if separator == "\t" and _is_padded_with_tabs(header[-1:] + spread(rows)):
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
    if " # " in text:
        lines = [line if '"' in line else _END_COMMENT.sub(r"\1", line) for line in lines]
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


def _fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [tidy(word) for word in split_words(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [tidy(cell) for cell in cells]


def _is_text(cell: str) -> bool:
    return not MISSING.fullmatch(cell) and not is_value(cell)


def _choose_separator(sample: Sequence[str], origin: str) -> str:
    """Return the separator that cuts most lines into values, favouring the less ambiguous."""

    def is_row(line: str, separator: str) -> bool:
        cells = _fields(line, separator)[:_MAX_COLUMNS]
        # "0,5 1,3" is two numbers with decimal commas.
        words = line.split()
        bare = [word for word in words if NUMBER.fullmatch(word) and word.strip(",") == word]
        if separator == "," and len(bare) == len(words) > 1:
            return False
        values = sum(map(is_value, cells))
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
    sample = [_fields(lines[i], separator)[:_MAX_COLUMNS] for i in spread(kept)]
    counts = Counter(i for row in sample for i, cell in enumerate(row) if is_value(cell))
    most = max(counts.values())
    valued = sorted(i for i, count in counts.items() if 2 * count >= most)

    def is_data(position: int, may_be_faulty: bool = False) -> bool:
        row = _fields(lines[kept[position]], separator)
        cells = [row[i] for i in valued if i < len(row)]
        values, texts = sum(map(is_value, cells)), sum(map(_is_text, cells))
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


def _has_some_units(cells: Sequence[str], above: Sequence[str]) -> bool:
    """Say whether `cells` are units for the names `above`, though most are not ones we know."""
    if sum(map(bool, cells)) > sum(map(bool, above)):
        return False
    return sum(map(is_unit, cells[:50])) > max(1, sum(map(is_unit, above[:50])))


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
    has_units = _is_units_row(titles[units]) or (
        units > 0 and _has_some_units(titles[units], titles[units - 1])
    )

    def merit(i: int) -> tuple[int, bool, int]:
        return sum(map(bool, titles[i])), has_units and i == units - 1, i

    names = max((i for i in order if not (has_units and i == units)), key=merit)
    if has_units and abs(names - units) == 1:
        return titles[names], titles[units]
    return titles[max(order, key=lambda i: (merit(i)[0], i))], []


def _name_columns(table: Table, titles: list[list[str]]) -> list[Column]:
    widths = table.widths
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
    for row, cells in zip(long, table.split(table.rows[row] for row in long), strict=True):
        if "".join(cells[named:]).strip():
            raise InputError(
                f"{table.where(row)} has {len(cells)} fields where {width} are expected. If "
                "numbers or text contain the separator, as with decimal commas, put quotes "
                "round them or separate the columns with semicolons."
            )
    names, units = (row + [""] * (width - len(row)) for row in (names, units))
    return [make_column(i, names[i] or f"column {i}", units[i]) for i in range(width)]
