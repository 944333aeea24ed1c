"""A labelled Dataset, seen as a table with a row for each point of some of its dimensions."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._base.checks import Floats, suggestion
from ..._base.errors import InputError
from ..._units import datum, is_unit, split_label
from ..options import Options
from .cells import Indices, as_text, kind_of, parse_numbers, plain_stamp, tidy, typed_unit

MAX_ROWS = 5_000_000
_SAMPLE = 50
_IDENTIFIER = re.compile(
    r"(site|station|sensor|logger|gau?ge|location|outfall|vent|volcano|channel|parameter|variable"
    r"|agency|series|test|run|zone|stack|port|well|facility|plant|place|buoy|mooring|member)"
    r"(id|no|cd|code|name|number)?|id|name"
)


@dataclass(frozen=True)
class About:
    """What a file states of all its values. A labelled Dataset has it as the attribute "about".

    What is stated of one variable is in that variable's attributes, by the CF conventions.
    """

    origin: str
    kind: str = "profile"
    storage: str = ""
    medium: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    ground: float | None = None  # its altitude, in m
    datum: str | None = None  # of heights: "sea level", "ground" or "source"
    date: str | None = None
    zone: str | None = None
    decimal: str | None = "."
    fill: Sequence[float] = ()  # numbers that stand for a missing value
    codes: Sequence[str] = ()  # and words
    lines: Sequence[int] = ()  # the line of text that holds each point of the dimension "row"
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Column:
    """A variable's place, its label as written, and the name and unit found in or under that."""

    index: int
    label: str
    name: str
    unit: str | None
    key: Hashable = field(default=None, compare=False)  # its name in the Dataset
    attrs: Mapping[str, Any] = field(default_factory=dict, compare=False)
    dims: tuple[Hashable, ...] = field(default=(), compare=False)
    stored: str = field(default="O", compare=False)  # NumPy's letter for its kind of data

    @property
    def is_axis(self) -> bool:
        """Whether it is the coordinate of a dimension."""
        return self.dims == (self.key,)

    @property
    def datum(self) -> str | None:
        """The level from which it says that its heights count."""
        attrs, standard = self.attrs, str(self.attrs.get("standard_name"))
        names = [self.label, self.unit, standard, *map(attrs.get, ("long_name", "column_aliases"))]
        implied = {"height": "ground", "altitude": "sea level"}.get(standard)
        # A remark with a number in it is about one height alone.
        remarks = [str(attrs.get(key)) for key in ("description", "comment")]
        general = " ".join(remark for remark in remarks if not re.search(r"\d", remark))
        return attrs.get("above") or datum(str(names)) or implied or datum(general)


@dataclass(frozen=True)
class ColumnAccount:
    """What was made of a column: its `meaning` in words, or None if it is not understood."""

    label: str
    meaning: str | None
    unit: str | None
    is_used: bool


class Table:
    """The variables that lie along `dims`, in rows. Only those that are asked for are loaded."""

    def __init__(
        self,
        dataset: xr.Dataset,
        options: Options,
        dims: Iterable[Hashable] = ("row",),
        rows: Indices | slice = slice(None),
    ) -> None:
        self.dataset, self.options, self.rows = dataset, options, rows
        self.about: About = dataset.attrs["about"]
        self.origin = self.about.origin
        self.sizes = {dim: dataset.sizes[dim] for dim in dims}
        check_rows(total := math.prod(self.sizes.values()), self.origin)
        self.size = total if isinstance(rows, slice) else rows.size
        self._codes = {tidy(code).casefold() for code in (*self.about.codes, *options.codes)}
        self._cells: dict[int, np.ndarray] = {}
        self._samples: dict[int, list[str]] = {}
        along = [c for c in columns_of(dataset) if set(c.dims) <= set(self.sizes)]
        self.columns = [replace(c, unit=u) if (u := self._typed_unit(c)) else c for c in along]

    def take(self, rows: Indices) -> "Table":
        """Return a table of only the given `rows`."""
        rows = rows if isinstance(self.rows, slice) else self.rows[rows]
        return Table(self.dataset, self.options, self.sizes, rows)

    def cells(self, column: Column) -> np.ndarray:
        """Return the value in each row of `column`, as it is stored."""
        if column.index not in self._cells:
            variable = self.dataset.variables[column.key]
            if variable.dims != tuple(self.sizes):
                variable = variable.set_dims(self.sizes)
            self._cells[column.index] = variable.to_numpy().ravel()[self.rows]
        return self._cells[column.index]

    def texts(self, column: Column, rows: Indices | slice = slice(None)) -> list[str]:
        """Return the cells of `column` as tidy text, blank where a code says they are missing."""
        cells = self.cells(column)[rows]
        try:
            texts = list(map(str.strip if "".join(cells).isascii() else tidy, cells))
        except TypeError:
            texts = list(map(as_text, cells))
        return ["" if t.casefold() in self._codes else t for t in texts] if self._codes else texts

    def side_by_side(self, columns: Sequence[Column]) -> np.ndarray:
        """Return the cells on (row, column). Numbers beside text are written as the file does."""
        cells = np.stack([self.cells(column) for column in columns], axis=1)
        mark = self.options.decimal or self.about.decimal or "."
        for i, column in enumerate(columns):
            if cells.dtype == object and column.stored == "f":
                cells[:, i] = [text.replace(".", mark) for text in self.texts(column)]
        return cells

    def stamps(self, column: Column) -> list[str]:
        """Return the date or the time in each row of `column`, in a plain style."""
        texts = self.texts(column)
        is_plain = all(text == plain_stamp(text) for text in spread(texts))
        return texts if is_plain else list(map(plain_stamp, texts))

    def sample(self, column: Column) -> list[str]:
        """Return some of the cells of `column` that are not missing, with dates made plain."""
        if column.index not in self._samples:
            for most in (_SAMPLE, 100 * _SAMPLE):  # a column may be sparse
                texts = self.texts(column, slice(None, None, 1 + self.size // most))
                if found := [plain_stamp(t) for t in texts if t and kind_of(t) != "missing"]:
                    break
            self._samples[column.index] = found
        return self._samples[column.index]

    def contents(self, column: Column) -> str:
        """Say what most of `column` holds: "number", "date" or "text"; or "missing" if nothing."""
        if (stored := column.stored) in "fiumM":
            return "date" if stored == "M" else "number"
        kinds = list(map(kind_of, self.sample(column)))
        usual = (kind for kind in ("number", "date") if 2 * kinds.count(kind) > len(kinds))
        return next(usual, "text" if kinds else "missing")

    def numbers(self, column: Column) -> Floats:
        """Return the numbers in `column`, with NaN where they are missing."""
        if (stored := column.stored) in "fium":
            cells = self.cells(column)
            return cells / np.timedelta64(1, "s") if stored == "m" else cells.astype(np.float64)
        texts = self.texts(column)
        if typed := self._typed_unit(column):
            texts = [text.removesuffix(typed).removeprefix(typed).strip() for text in texts]
        given, usual = self.options.decimal, self.about.decimal
        return parse_numbers(texts, given, usual, lambda row: self.where(row, column))

    def labels(self, column: Column) -> Indices:
        """Number the distinct cells of `column`, however typed. A blank repeats the last."""
        rows, distinct = pd.factorize(self.cells(column), use_na_sentinel=False)
        if distinct.dtype == object:
            plain = [as_text(cell).casefold().rstrip(".") or None for cell in distinct]
            rows = pd.factorize(np.array(plain, dtype=object))[0][rows]
        else:
            rows[pd.isna(distinct)[rows]] = -1
        return pd.factorize(pd.Series(rows).mask(rows < 0).ffill().bfill().fillna(0))[0]

    def line(self, row: int) -> str:
        """Say where in its file a row lies."""
        row = row if isinstance(self.rows, slice) else int(self.rows[row])
        if not len(self.about.lines) or "row" not in self.sizes:
            return f"row {row + 1}"
        point = np.unravel_index(row, tuple(self.sizes.values()))
        return f"line {self.about.lines[int(point[list(self.sizes).index('row')])]}"

    def where(self, row: int, column: Column | None = None) -> str:
        """Describe the place of a row or a cell."""
        place = f"{self.origin}, {self.line(row)}"
        return place if column is None else f"{place}, column {column.label!r}"

    def _typed_unit(self, column: Column) -> str | None:
        if column.stored != "O" or not (sample := self.sample(column)):
            return None
        unit = typed_unit(sample[0])
        return unit if unit and all(typed_unit(cell) == unit for cell in sample) else None


def columns_of(dataset: xr.Dataset) -> list[Column]:
    """Return a column for each variable. Labels may repeat, so an attribute may hold the label."""
    columns = []
    for i, (key, variable) in enumerate(dataset.variables.items()):
        attrs, stored = variable.attrs, variable.dtype.kind
        label = str(attrs.get("column_label", key))
        name, unit = name_and_unit(label, "s" if stored == "m" else str(attrs.get("units", "")))
        columns.append(Column(i, label, name, unit, key, attrs, variable.dims, stored))
    return columns


def name_and_unit(label: str, unit: str = "") -> tuple[str, str | None]:
    """Return the name in a label, and the unit that is stated apart from it or else within it."""
    name, within = split_label(label)
    if not (unit := unit.strip(" ()[]")).strip("-"):
        return name, within
    # With the unit given elsewhere, the end of "HRR_min" is part of its name.
    is_unit_suffix = label.endswith((")", "]")) or fold(within or "") == fold(unit)
    return name if is_unit_suffix else label, unit


def find_column(columns: Sequence[Column], wanted: object, origin: str) -> Column:
    """Return the column that a user names, or numbers from 0."""
    if isinstance(wanted, str):
        key = fold(wanted) or wanted or "?"
        matches = [
            [column for column in columns if column.label == wanted],
            [column for column in columns if column.name == wanted],
            [column for column in columns if fold(column.label) == key],
            [column for column in columns if fold(column.name) == key],
            [c for c in columns if key in map(fold, c.attrs.get("column_aliases", ()))],
        ]
    else:
        is_number = isinstance(wanted, int | np.integer) and not isinstance(wanted, bool)
        matches = [[column for column in columns if is_number and column.index == wanted]]
    for found in filter(None, matches):
        if len(found) == 1:
            return found[0]
        choices = ", ".join(f"{column.index} ({column.label!r})" for column in found)
        raise InputError(
            f"{origin} has several columns called {wanted!r}. Choose one by its number: {choices}."
        )
    labels = [column.label for column in columns]
    raise InputError(
        f"{origin} has no column {wanted!r}.{suggestion(wanted, labels)} Its columns are "
        f"{listing(labels)}."
    )


def names_a_place(column: Column) -> bool:
    """Say whether `column` says which site, sensor or series a row is from."""
    return bool(_IDENTIFIER.fullmatch(fold(column.label))) and not is_unit(column.unit or "")


def check_rows(count: int, origin: str) -> None:
    """Refuse a table that is too long."""
    if count > MAX_ROWS:
        raise InputError(
            f"{origin} has {count:,} rows, and the limit is {MAX_ROWS:,}. In a grid, give "
            "latitude= and longitude=; otherwise average it, or cut out the part you need."
        )


def fold(name: str) -> str:
    """Return `name` without the case, spaces and punctuation in which spellings differ."""
    return "".join(filter(str.isalnum, tidy(name).casefold()))


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Return the first few `names`, quoted, for a message."""
    quoted = [repr(name[:60]) for name in names]
    more = f" and {len(quoted) - limit} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + more


def spread(items: Sequence[Any]) -> list[Any]:
    """Return a sample from all through `items`."""
    return list(items[:: 1 + len(items) // _SAMPLE])
