"""Finding the table in a text, which `pandas.read_csv` then reads.

Blank lines, rules and comments are set aside. The separator is the first of tab, semicolon, bar,
comma and space that cuts most lines into values. The rows run from the first line of values that
no header follows to the last, and the few lines above them are the header.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import xarray as xr

from ..._base.errors import InputError
from ..labelled.cells import NUMBER, is_value, kind_of, proven_mark, tidy
from ..labelled.table import About, check_rows, spread
from .frames import Heading, heading, labelled
from .header import is_units_row, name_columns
from .spaced import split_words, to_tabs
from .statements import with_statements

_MAX_COLUMNS, _MAX_CELLS, _MAX_LINE = 2000, 100_000_000, 100_000
_MAX_HEADER, _MAX_TITLES = 8, 5000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# A "#" that fills a cell names the column of row numbers.
_COMMENT = re.compile(
    r'\s*"?(#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?|#+[,;\t]|("?[,;|]|"\t)"?\w)|%(?![,;\t])|//|!)'
)
_FILLER = re.compile(r'[-\s,;|"=_+:]*|\s*(```|~~~).*|"?sep=.*')
_ASIDE = re.compile(f"{_COMMENT.pattern}|({_FILLER.pattern})$")
# The row of widths and types in a USGS RDB file, and that agency's reasons for having no value.
_RDB_FORMATS = re.compile(r'(?=.*\b\d+n\b)[\t,;]*"?\d*[sdn]"?[\t,;]"?\d*[sdn]\b.*')
_RDB_CODES = ("Ice", "Eqp", "Ssn", "Bkw", "Dis", "Fld", "Mnt", "Pr", "Rat", "Tst")
_OPEN_QUOTE = re.compile(r'(^|[,;\t]) *"([^"]|"")*$')


def find_table(text: str, about: About, decimal: str | None, first_line: int = 1) -> xr.Dataset:
    """Return the table in `text`, with what the lines above it state."""
    origin = about.origin
    check_rows(text.count("\n") - 1, origin)
    lines = _logical_lines(text, origin)
    # Most lines begin with a digit, which a comparison shows soonest.
    kept = [i for i, s in enumerate(lines) if "0" <= s.lstrip(' "') < ":" or not _ASIDE.match(s)]
    if formats := [i for i in kept[:_MAX_HEADER] if _RDB_FORMATS.fullmatch(lines[i])]:
        kept.remove(formats[0])
        about = replace(about, codes=_RDB_CODES)
    separator = _choose_separator([lines[i] for i in spread(kept)], origin)
    start, stop = _find_body(lines, kept, separator, origin)
    header = _header_lines(lines, kept[:start], kept[start], separator)
    repeats = {lines[i] for i in kept[:start]}
    if not (body := [i for i in kept[start:stop] if lines[i] not in repeats]):
        raise InputError(f"{origin} holds no rows of data below its header.")
    rows, numbers = [lines[i] for i in body], [i + first_line for i in body]
    if separator == "\t" and _is_padded_with_tabs(header[-1:] + spread(rows)):
        separator = " "
    storage = about.storage or f"text set apart by {_SEPARATORS[separator]}"
    notes = [f"ignored the lines from {i + first_line}, below the table" for i in kept[stop:][:1]]
    about = replace(about, storage=storage, lines=numbers, notes=(*about.notes, *notes))
    if separator == " ":
        titles, rows = to_tabs(header[-3:], rows, lambda row: f"{origin}, line {numbers[row]}")
        separator = "\t"
    else:
        titles = [_fields(line, separator) for line in header]
    # A spreadsheet pads every row to the width of the widest title.
    widths = [len(_fields(row.rstrip(separator), separator)) for row in spread(rows)]
    preamble = lines[: kept[start]]
    comments = [line[:300] for line in preamble[-200:] if _COMMENT.match(line)]
    comments = [c for c in comments if c.lstrip("#%/! \t").rstrip() not in map(str.strip, header)]
    headings = name_columns([list(map(tidy, row)) for row in titles], max(*widths, 2), comments)
    headings = headings or [heading(f"column {i}") for i in range(max(widths))]
    about = with_statements(about, preamble[:-1] if header[-1:] == preamble[-1:] else preamble)
    return read_rows(rows, separator, headings, about, decimal)


def read_rows(
    rows: list[str], separator: str, headings: list[Heading], about: About, decimal: str | None
) -> xr.Dataset:
    """Read `rows` under `headings`. Columns of plain numbers become numbers, and the rest text."""
    sample, width = [_fields(row, separator) for row in spread(rows)], len(headings)
    widest = max(width, *map(len, sample))
    if widest > _MAX_COLUMNS or widest * len(rows) > _MAX_CELLS:
        raise InputError(
            f"{about.origin} has {len(rows):,} rows of {widest:,} columns, and the limit is "
            f"{_MAX_COLUMNS:,} columns and {_MAX_CELLS:,} cells. Keep those that you need."
        )
    cells = {cell for row in sample for cell in row}
    has_commas = separator == ";" or any("," in cell and NUMBER.fullmatch(cell) for cell in cells)
    mark = decimal or (proven_mark(cells) if has_commas else ".")
    # Zeros that pad a number, as in the time 0930, and the digits of a long one are kept as text.
    plain = re.compile(rf"(?!.{{17}})[-+]?(0|[1-9]\d*)?([{mark or '!'}]\d*)?([eE][-+]?\d+)?")
    texts = {i for row in sample for i, cell in enumerate(row) if not plain.fullmatch(cell)}
    numeric = {i for row in sample for i, cell in enumerate(row) if cell} - texts
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join(rows).encode(errors="replace")),
            sep=r"\s+" if separator == " " else separator,
            names=range(widest),
            dtype={i: object for i in range(widest) if i not in numeric},
            na_values={i: ["", "NAN", "NaN", "nan"] for i in numeric},
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            decimal=mark or ".",
        )
        is_sound = len(frame) == len(rows) and not _overflows(frame.iloc[:, width:])
    except (pd.errors.ParserError, OverflowError):
        is_sound = False
    if not is_sound:
        raise _faulty_row(rows, separator, width, about)
    return labelled(frame.iloc[:, :width], headings, replace(about, decimal=mark))


def _overflows(extra: pd.DataFrame) -> bool:
    return any(column.dropna().astype(str).str.strip().ne("").any() for _, column in extra.items())


def _faulty_row(rows: Sequence[str], separator: str, width: int, about: About) -> InputError:
    for row, line in zip(rows, about.lines, strict=True):
        cells = _fields(row + separator + "end", separator)
        if cells[-1] != "end":
            return InputError(f"{about.origin}, line {line} opens a quotation. Close it.")
        if any(cells[width:-1]):
            return InputError(
                f"{about.origin}, line {line} has {len(cells) - 1} fields where {width} are "
                "expected. If numbers or text contain the separator, as with decimal commas, put "
                "quotes round them or separate the columns with semicolons."
            )
    return InputError(f"The rows of {about.origin} differ in length. Give each {width} fields.")


def _logical_lines(text: str, origin: str) -> list[str]:
    """Split `text` into lines, moving the rest of a quoted cell up to the line where it opens."""
    if "\x1b" in text or "\0" in text:
        text = re.sub(r"\x1b\[[\d;]*m|\0", "", text)
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"{origin} has a line of over {_MAX_LINE:,} characters: it is no table.")
    if " # " in text:
        lines = [re.sub(r'^( *[-+]?\d[^#"]*\d) +# .*', r"\1", line) for line in lines]
    for i in [i for i, line in enumerate(lines) if line.count('"') & 1] if '"' in text else ():
        if _OPEN_QUOTE.search(re.sub(r'"(?:[^"]|"")*"', "q", lines[i])):
            ends = [j for j in range(i + 1, min(i + 6, len(lines))) if '"' in lines[j]]
            if ends and re.match(r'([^"]|"")*"([,;\t]|$)', lines[ends[0]]):
                lines[i : ends[0] + 1] = [" ".join(lines[i : ends[0] + 1])] + [""] * (ends[0] - i)
            else:
                lines[i] = "".join(lines[i].rsplit('"', 1))
    return lines


def _fields(line: str, separator: str) -> list[str]:
    reader = csv.reader([line], delimiter=separator, skipinitialspace=separator != " ")
    cells = split_words(line) if separator == " " else next(reader, [])
    return list(map(str.strip if line.isascii() else tidy, cells))


def _choose_separator(sample: Sequence[str], origin: str) -> str:
    def is_row(line: str, separator: str) -> bool:
        # "0,5 1,3" is two numbers with decimal commas.
        words = line.split() if separator == "," else []
        if len(words) > 1 and all(NUMBER.fullmatch(w) and w.strip(",") == w for w in words):
            return False
        kinds = list(map(kind_of, _fields(line, separator)[:_MAX_COLUMNS]))
        values = kinds.count("number") + kinds.count("date")
        return values >= 2 or (values == 1 and "missing" in kinds)

    scores: dict[str, int] = {}
    for mark in _SEPARATORS:
        scores[mark] = sum(is_row(line, mark) for line in sample if mark in line)
        if 2 * scores[mark] > len(sample):
            break
    if not (best := max(scores.values())):
        raise InputError(
            f"{origin} holds no rows of data. A table needs at least two columns of numbers or "
            "dates, set apart by commas, semicolons, tabs or spaces."
        )
    return next(mark for mark, score in scores.items() if 2 * score > best)


def _is_padded_with_tabs(lines: Sequence[str]) -> bool:
    """Say whether runs of tabs line the columns up, rather than mark blank fields."""
    ragged = len({line.rstrip().count("\t") for line in lines}) > 1
    return ragged and len({len(re.split(r"\s*\t\s*", line.strip())) for line in lines}) == 1


def _find_body(lines: list[str], kept: list[int], separator: str, origin: str) -> tuple[int, int]:
    """Return the range of `kept` that holds the rows of data."""
    sample = [_fields(lines[i], separator)[:_MAX_COLUMNS] for i in spread(kept)]
    counts = Counter(i for row in sample for i, cell in enumerate(row) if is_value(cell))
    most = max(counts.values())
    valued = sorted(i for i, count in counts.items() if 2 * count >= most)

    def is_data(position: int, may_be_faulty: bool = False) -> bool:
        row = _fields(lines[kept[position]], separator)
        cells = [row[i] for i in valued if i < len(row)]
        kinds = list(map(kind_of, cells))
        if may_be_faulty and kinds[:1] == ["date"] and len(row) == len(sample[len(sample) // 2]):
            return True
        if len(row) < 2 or sum(map(is_value, cells)) < max(1, kinds.count("text")):
            return False
        return kinds[0] != "text" or (may_be_faulty and bool(re.search(r"\d", cells[0])))

    def is_header(position: int) -> bool:
        line = lines[kept[position]]
        is_wide = not is_data(position, True) and len(_fields(line, separator)) > valued[-1]
        return is_wide and line not in (lines[i] for i in kept[:position])

    last, start = len(kept) - 1, None
    for position in range(min(len(kept), _MAX_TITLES)):
        if is_data(position):
            start = position if start is None else start
            if position == last or is_data(position + 1):
                break
        # A lone row of numbers is among the titles if a new header follows it.
        elif start is not None and position < last and is_header(position):
            start = None
    if start is None:
        raise InputError(
            f"{origin} has no row of data in its first {_MAX_TITLES:,} lines. Keep only the "
            "table and its header."
        )
    # A faulty row at either end is reported, not taken for a title or a footer.
    while start > 0 and is_data(start - 1, may_be_faulty=True):
        start -= 1
    return start, 1 + next(i for i in range(last, -1, -1) if is_data(i, may_be_faulty=True))


def _header_lines(
    lines: Sequence[str], titles: Sequence[int], first_row: int, separator: str
) -> list[str]:
    """Return the few lines above the data that may hold names and units."""

    def uncommented(start: int, stop: int) -> list[str]:
        # NumPy and gnuplot write the header as a comment. Blanking its mark keeps the alignment.
        marks = filter(None, map(_COMMENT.match, lines[max(start, 0) : stop]))
        blanked = (m.string.replace(m[1], " " * len(m[1]), 1) for m in marks)
        return [line for line in blanked if not _FILLER.fullmatch(line)]

    def has_units(line: str) -> bool:
        return is_units_row(re.split(r'[,;|"\s]+', line))

    header = [lines[i] for i in titles[-_MAX_HEADER:]]
    below = uncommented(titles[-1] + 1 if titles else 0, first_row)
    last, comment = "".join(header[-1:]).rstrip(",;\t"), "".join(below[-1:])
    is_title = not re.search(r"[,;\t|(\[]", last)
    is_better = re.search(r"[(\[]", comment) or (separator != " " and separator in comment)
    if not header or (is_title and (is_better or len(last.split()) == 1)):
        return below[-2:] or header
    if has_units(last):
        header[-1:-1] = [
            line
            for line in uncommented(titles[-1] - 1, titles[-1])
            if len(_fields(line, separator)) == len(_fields(header[-1], separator))
            and (len(titles) == 1 or separator not in header[-2])
        ]
    return header + [comment] * has_units(comment)
