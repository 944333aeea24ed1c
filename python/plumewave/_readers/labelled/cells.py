"""Numbers, dates and missing values as people and instruments write them in a cell."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._units import is_unit

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Where = Callable[[int], str]  # describes the place of a row, for an error

MISSING = re.compile(
    r"|[-–—?*/.]+|[-+]?(nan|inf(inity)?)|n/?a|n\.a\.|nat|null|none|missing|<na>|#+"
    r"|#(n/a|div/0!|value!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
FORMULA = "=formula"  # stands in a workbook's cell that was never calculated
_DIGITS = r"(?:\d+(?:[.,'’ ]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
NUMBER = re.compile(rf"[-+]?{_DIGITS}|\({_DIGITS}\)|{_DIGITS}-")
_WITH_UNIT = re.compile(rf"[-+]?{_DIGITS} ?((?:[^\W\d_]|[°%‰])[^,;\t]{{0,15}})")
# A number written with the given decimal mark, and perhaps the other between its thousands.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+(]?(?:[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+|\d*)(?:[{mark}]\d*)?"
        r"(?:[eEdD][-+]?\d+)?[-)]?"
    )
    for mark, other in (".,", ",.")
}
_FILL_VALUES = np.array([
    -99, -99.9, -99.99, -999, -999.9, -999.99, -999.25, -8888, -9999, -9999.9, -9999.99, -32767,
    -32768, -99999, -999999, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999,
    -888.88, -6999, -7999, -9998, -9999999, 6999, 7999, 32767, 65535,
])  # fmt: skip
SEA_BIRD_FILL = -9.99e-29

_STAMP = re.compile(
    r"(\d{1,4}([-/. ])(\d{1,2}|[^\W\d]{3,9}\.?)\2\d{1,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
    r"|\d{4}-[0-3]?\d\d|\d{8}(?=T))([T_ ,]+\d[\d:.,]*[-+\w: ]{0,14})?"
    r"|\d+:\d\d(:\d\d)?([.,]\d+)?( ?[AP]M)?",
    re.IGNORECASE,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
# The rarer styles of a date or a time, and the plain style of each.
_STYLES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? +": "",  # Monday, ...
    r"(?<=\d) ?([ap])\. ?m\.": r" \1M",
    rf"^({_MONTH}) +(\d\d?) ({_CLOCK})( \w+)? (\d{{4}})$": r"\1 \2 \5 \3\4",  # C's ctime
    rf"^({_CLOCK}(?: ?[AP]M)?),? +(\d+[-/. ]\w+[-/. ]\d+)$": r"\2 \1",  # the time first
    rf"^(\d\d?)({_MONTH})(\d{{4}})(?::|\b)": r"\1-\2-\3 ",  # 31JAN2024:13:05
    rf"^({_MONTH})[- ](\d{{4}})$": r"1 \1 \2",
    r"^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]": r"\1-\2-\3 ",
    r"^(\d+[-/.]\d+[-/.]\d+ \d\d?)\.(\d\d)\.(\d\d)$": r"\1:\2:\3",
    r"^(\d+\.\d+\.\d{4} \d\d?)\.([0-5]\d)$": r"\1:\2",
    r"^(\d{4})(\d\d)(\d\d)/(\d\d)(\d\d)Z$": r"\1-\2-\3 \4:\5Z",  # as in an ash advisory
    r"^(\d{1,4}) days?,? (\d\d?)(?=:\d\d:\d\d)": lambda m: str(24 * int(m[1]) + int(m[2])),
}
_REWRITES = [(re.compile(style, re.IGNORECASE), plain) for style, plain in _STYLES.items()]


def tidy(cell: str) -> str:
    """Return a cell with plain digits, spaces and minus signs, and no padding."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return cell.strip()


def as_text(value: object) -> str:
    """Return a value from an array as it would stand in a table."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]")).replace("T", " ")
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return tidy(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


@functools.lru_cache(maxsize=4096)
def plain_stamp(cell: str) -> str:
    """Return a date or a time in a plain style, and any other cell as it is."""
    if len(cell) > 60 or NUMBER.fullmatch(cell) or (_STAMP.fullmatch(cell) and ":" in cell):
        return cell
    text = cell
    for style, plain in _REWRITES:
        text = style.sub(plain, text)
    return text.strip() if _STAMP.fullmatch(text.strip()) else cell


def typed_unit(cell: str) -> str | None:
    """Return the unit that is typed beside a number."""
    if re.fullmatch(r"FL ?\d+", cell):  # a flight level
        return "FL"
    match = None if NUMBER.fullmatch(cell) else _WITH_UNIT.fullmatch(cell)
    return match[1] if match and is_unit(match[1]) else None


@functools.lru_cache(maxsize=4096)
def kind_of(cell: str) -> Literal["number", "missing", "date", "text"]:
    """Say what a tidy cell holds. A time of day counts as a date."""
    if NUMBER.fullmatch(cell) or cell == FORMULA:
        return "number"
    if MISSING.fullmatch(cell):
        return "missing"
    return (
        "date" if _STAMP.fullmatch(plain_stamp(cell)) else "number" if typed_unit(cell) else "text"
    )


def is_value(cell: str) -> bool:
    """Say whether `cell` is a number, a date or a time of day."""
    return kind_of(cell) in ("number", "date")


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the numbers among `cells` prove to be the only one in use."""
    marks: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and NUMBER.fullmatch(cell):
            possible = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)]
            marks.update(possible if len(possible) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def parse_numbers(
    cells: Sequence[str], given: str | None, usual: str | None, where: Where
) -> Floats:
    """Return the numbers in tidy `cells`, with NaN for those missing.

    `given` is the user's decimal mark, and `usual` the one to take if the cells prove none.
    """
    rows, distinct = pd.factorize(np.array(cells, dtype=object))
    mark = given or proven_mark(distinct[:: 1 + distinct.size // 5000]) or usual

    def number(cell: str) -> float:
        if mark != "," and (mark or "." not in cell):
            with suppress(ValueError):
                return float(cell)
        if MISSING.fullmatch(cell):
            return np.nan
        if cell == FORMULA:
            problem = "the formula has no value. Open the workbook, calculate it and save it"
        elif not NUMBER.fullmatch(cell):
            problem = f"{cell[:40]!r} is not a number. Correct it, blank it or list it in missing="
        elif not mark and re.search("[.,]", cell):
            problem = f"the decimal mark of {cell!r} is in doubt. Give decimal='.' or decimal=','"
        elif not _WRITTEN_WITH[mark or "."].fullmatch(cell):
            problem = f"{cell!r} does not fit the decimal mark {mark!r}. Use one, and give decimal="
        else:
            digits = re.sub(rf"[^-+\deEdD{mark or ''}]", "", cell.rstrip("-")).replace(",", ".")
            sign = -1 if cell[0] == "(" or cell[-1] == "-" else 1
            return sign * float(digits.lower().replace("d", "e"))
        raise InputError(f"{where(cells.index(cell))}: {problem}.")

    return np.array([number(cell) for cell in distinct], dtype=np.float64)[rows]


def is_fill(values: Floats) -> Mask:
    """Mark the customary codes for a missing value, where they lie well outside the rest."""
    size = np.abs(values)
    absent = ~(size < 1e20) | (np.abs(values - SEA_BIRD_FILL) < 1e-31)
    # Rounding lets a fill value match after a trip through single precision.
    suspect = ~absent & (size > 98)
    suspect[suspect] = np.isin(values[suspect].round(2), _FILL_VALUES)
    rest = values[~absent & ~suspect]
    outside = (values < 1.1 * rest.min(initial=0)) | (values > 1.5 * rest.max(initial=0))
    return absent | (suspect & outside)
