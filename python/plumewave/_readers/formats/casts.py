"""The text formats of casts: Sea-Bird, WHP-exchange and CastAway."""

import re
from dataclasses import replace

import xarray as xr

from ..._base.errors import InputError
from ..._units import is_unit
from ..labelled.table import About, check_rows
from .frames import heading
from .layout import find_table, read_rows
from .statements import with_statements

_SEA_BIRD_NAME = re.compile(r"\n# *name +\d+ *= *([^:\n]+?) *:(.*)")
_WIDTH = 11  # of a field in a .cnv file


def cast_in(text: str, about: About, decimal: str | None) -> xr.Dataset | None:
    """Return the cast in `text`, or None if it is in no format of theirs."""
    start, about = "\n" + text[:200_000], replace(about, medium="water")
    if _SEA_BIRD_NAME.search(start):
        return _sea_bird(text, replace(about, kind="Sea-Bird cast"))
    if re.match(r"\s*\* Sea-Bird .* Data File", start) and re.search(r"\*END\*|\(avg\)", start):
        raise InputError(
            f"{about.origin} is raw Sea-Bird data or a bottle summary. Convert the cast to an "
            "ASCII .cnv file."
        )
    if re.match(r"\s*(CTD|BOTTLE) *,\d{8}", start) or re.search("\nNUMBER_HEADERS *=", start):
        return _exchange(text, replace(about, kind="WHP-exchange cast"))
    if not re.search(r"\n% *(Cast time|Cast data|Sample type)", start):
        return None
    if other := re.search(r'(?i)Sample type"?[,;\t][ "]*(?!cast)(\w[\w ]*)', start):
        raise InputError(
            f"The instrument classed {about.origin} as {other[1]!r}, not as a cast. Use another, "
            "or if it is sound, delete the line 'Sample type'."
        )
    return find_table(text, replace(about, kind="CastAway cast"), decimal)


def _exchange(text: str, about: About) -> xr.Dataset:
    """Read WHP-exchange: a stamp, comments, NAME = value lines, names, units, rows, END_DATA."""
    check_rows(text.count("\n") - 1, about.origin)
    text, end, _ = text.partition("\nEND_DATA")
    # The file's comments go, as they may give the position of anything. The stamp and the
    # NAME = value lines become comments, which keeps the line numbers.
    text = re.sub(r"(?m)^#.*", "", text)
    text = re.sub(r"(?m)^(?=(CTD|BOTTLE) *(,\d|$)|[A-Z_ ]+=)", "#", text)
    notes = [] if end else ["the file has no END_DATA line, so it may have been cut short"]
    cast = find_table(text, replace(about, notes=notes, zone="UTC"), ".")
    for floor in cast.filter_by_attrs(column_label="DEPTH"):
        cast[floor].attrs["standard_name"] = "sea_floor_depth_below_sea_surface"
    return cast


def _sea_bird(text: str, about: About) -> xr.Dataset:
    """Read a .cnv file: "# name" lines, *END*, and then fields of one width, which may touch."""
    header, end, body = text.partition("*END*")
    headings = [heading(name, _unit(text)) for name, text in _SEA_BIRD_NAME.findall(f"\n{header}")]
    if not (end and headings) or re.search(r"file_type *= *binary", header):
        raise InputError(
            f"{about.origin} is a Sea-Bird file with no ASCII data after *END*. Export it as ASCII."
        )
    check_rows(body.count("\n") - 1, about.origin)
    lines, count = enumerate(body.split("\n"), header.count("\n") + 1), len(headings)
    scans = {number: _scan(line, count) for number, line in lines if line and not line.isspace()}
    rows = {number: scan for number, scan in scans.items() if scan}
    if not rows or 2 * len(rows) < len(scans):
        raise InputError(
            f"{about.origin} has too few rows with the {count} fields that it names. Use the "
            "whole .cnv file, with its spacing intact."
        )
    lost, promised = len(scans) - len(rows), re.search(r"nvalues *= *(\d{1,9})", header)
    notes = [f"dropped {lost:,} level{'s' * (lost > 1)} with the wrong number of fields"][:lost]
    if promised and int(promised[1]) > len(scans):
        notes.append(f"the file holds {len(scans):,} of the {int(promised[1]):,} scans it declares")
    statements = [line for line in header.split("\n") if not re.match(r"[#*] *(<|span|name)", line)]
    about = replace(with_statements(about, statements), lines=list(rows), notes=notes)
    return read_rows(list(rows.values()), " ", headings, about, ".")


def _unit(description: str) -> str | None:
    """Return the unit in a description such as "Depth [salt water, m], lat = 51"."""
    bracket = re.search(r"\[([^\]]*)\]", description)
    unit = bracket[1].rpartition(",")[2].strip() if bracket else ""
    return unit if is_unit(unit) else None


def _scan(line: str, count: int) -> str | None:
    """Return a line with a space between its fields, or None if it has not `count` of them."""
    is_apart = line[::_WIDTH] == " " * count and " " not in line[_WIDTH - 1 :: _WIDTH]
    if is_apart or len(line.split()) == count:
        return line
    if len(line) < count * _WIDTH or line[count * _WIDTH :].strip():
        return None
    fields = (line[i * _WIDTH : (i + 1) * _WIDTH] for i in range(count))
    return " ".join("".join(field.split()) or "NaN" for field in fields)
