"""The profiles of one file as one block of rows, not yet cleaned."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._base.checks import Floats
from ..._base.conversion import convert
from ..._base.errors import InputError
from ..._inputs.fluid import GRAVITY
from ..._units import measures
from ..labelled.cells import Indices, Mask
from ..labelled.table import About, Column
from ..options import Options
from ..time.zones import Dates

# The older scale of temperature, named outright or in a code such as Sea-Bird's "t068C".
_IPTS_68 = re.compile(r"ts-?68|^(po)?t(emp)?(nc|v)?\d{0,2}_?68[cf]?m?\b", re.IGNORECASE)


class FailedProfile(InputError):
    """One profile's values are unusable. Others in its file may be sound."""


class Runs:
    """Arithmetic within each profile of a block. `owner` is each row's profile, in order."""

    def __init__(self, owner: Indices) -> None:
        self.is_first = np.append(True, owner[1:] != owner[:-1])[: owner.size]
        self.first = np.flatnonzero(self.is_first)
        self.index = self.is_first.cumsum() - 1

    @cached_property
    def slices(self) -> list[slice]:
        """The rows of each profile."""
        return list(map(slice, self.first, [*self.first[1:], self.index.size]))

    def count(self, marked: Mask) -> Indices:
        """Return how many rows of each profile are `marked`."""
        return np.bincount(self.index[marked], minlength=self.first.size)

    def median(self, values: Floats) -> Floats:
        """Return each profile's median, or NaN if it has no values."""
        ordered, known = values[np.lexsort((values, self.index))], self.count(~np.isnan(values))
        return ordered[self.first + np.maximum([known - 1, known], 0) // 2].mean(axis=0)

    def summed(self, steps: Floats) -> Floats:
        """Return the sum of the `steps` between rows, from the first row of each profile."""
        steps = np.where(self.is_first, 0, np.append(0, steps))
        return np.concatenate([steps[rows].cumsum() for rows in self.slices])

    def filled(self, x: Floats, y: Floats) -> Floats:
        """Interpolate over the gaps in each profile of `y`. The nearest value holds at the ends."""
        y, gaps = y.copy(), np.isnan(y)
        for rows in (self.slices[i] for i in np.flatnonzero(self.count(gaps) * self.count(~gaps))):
            y[rows] = np.interp(x[rows], x[rows][~gaps[rows]], y[rows][~gaps[rows]])
        return y


@dataclass(frozen=True)
class Measured:
    """One quantity in each row, as the file gives it."""

    column: Column
    values: Floats
    # The rows of which something is to be noted, by the note.
    remarks: Mapping[str, Mask] = field(default_factory=dict)
    doubt: str | None = None  # why it must be refused, if it comes to be used
    flags: tuple[Column, ...] = ()

    def take(self, rows: Indices | slice) -> "Measured":
        """Return only the given `rows`."""
        remarks = {note: marked[rows] for note, marked in self.remarks.items()}
        return Measured(self.column, self.values[rows], remarks, self.doubt, self.flags)


@dataclass
class Profiles:
    """The rows of one or more profiles, each profile's together and in the file's order."""

    about: About
    options: Options
    columns: list[Column]  # all of the file's
    data: dict[str, Measured]
    owner: Indices  # each row's profile, as a place in `labels`
    labels: list[str]
    dates: Dates  # of each row, in UTC
    rejected: Mask  # the rows that do not count
    primary: Mask | None = None  # for each label: whether it is more than an extra sample
    choice: tuple[list[str], int] | None = None  # the labels that it was chosen from, and which
    medium: str | None = None
    pressure_kind: str | None = None  # which of the pressures "pressure" is
    is_above_ground: bool = False
    is_model: bool = False  # on pressure levels that take no notice of the ground
    has_levels: bool = True  # or else each row is a time, as at a mast or a mooring
    undated: str = "Add a column of dates like 2024-01-31 12:00, or give time_units=."
    roles: dict[int, str] = field(default_factory=dict)  # of columns that hold no quantity
    used: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def origin(self) -> str:
        """What messages call the file."""
        return self.about.origin

    @cached_property
    def runs(self) -> Runs:
        """The rows of each profile."""
        return Runs(self.owner)

    @property
    def level_count(self) -> float:
        """The usual number of levels in a profile."""
        return self.owner.size / self.runs.first.size

    @cached_property
    def starts(self) -> Dates:
        """When each profile began."""
        return np.fmin.reduceat(self.dates, self.runs.first)

    @cached_property
    def position(self) -> Floats:
        """The latitude and the longitude of each profile: the user's, the file's, or NaN."""
        place = np.full((2, self.runs.first.size), np.nan)
        for i, (name, limit) in enumerate((("latitude", 90), ("longitude", 360))):
            if (given := getattr(self.options, name)) is not None:
                place[i] = given
            elif name in self.data and not self.data[name].doubt:
                place[i] = self.runs.median(self.raw(name))
            elif (stated := getattr(self.about, name)) is not None:
                place[i] = stated
            place[i, abs(place[i]) > limit] = np.nan
        return place

    def take(self, rows: Indices | slice) -> "Profiles":
        """Return only the given `rows`, with notes of their own."""
        return replace(
            self,
            data={name: measured.take(rows) for name, measured in self.data.items()},
            owner=self.owner[rows],
            dates=self.dates[rows],
            rejected=self.rejected[rows],
            notes=list(self.notes),
        )

    def first(self, *quantities: str) -> str | None:
        """Return the first of `quantities` that was measured."""
        return next((name for name in quantities if name in self.data), None)

    def label(self, quantity: str) -> str:
        """Return the label of a quantity's column."""
        return self.data[quantity].column.label

    def unit(self, quantity: str) -> str | None:
        """Return the unit that a quantity is written in."""
        return self.data[quantity].column.unit

    def raw(self, quantity: str) -> Floats:
        """Return `quantity` in the file's unit, and record that the result rests on it."""
        if doubt := self.data[quantity].doubt:
            raise InputError(doubt)
        self.used.add(quantity)
        return self.data[quantity].values

    def typical(self, quantity: str) -> float:
        """Return the median of `quantity` in the file's unit."""
        known = (values := self.data[quantity].values)[~np.isnan(values)]
        return float(np.sort(known)[known.size // 2]) if known.size else np.nan

    def values(self, quantity: str, target: str, assumed: str | None = None) -> Floats:
        """Return `quantity` in the unit `target`. If it has no unit, it is in `assumed`."""
        if quantity not in self.data:
            return np.full(self.owner.size, np.nan)
        values, label, unit = self.raw(quantity), self.label(quantity), self.unit(quantity)
        if not unit:
            self.note(f"took {label!r}, which has no unit, to be in {(unit := assumed or target)}")
        try:
            return convert(values, unit, target, f"{label!r} in {self.origin}")
        except InputError as error:
            raise InputError(f"{error} Give units={{{quantity!r}: ...}}.") from None

    def metres(self, quantity: str) -> Floats:
        """Return a height, which may be given as a geopotential."""
        if quantity in self.data and measures(self.unit(quantity), "m2 s-2"):
            return self.values(quantity, "m2 s-2") / GRAVITY
        return self.values(quantity, "m")

    def pascals(self, quantity: str) -> Floats:
        """Return a pressure of the air."""
        is_large = quantity in self.data and np.any(self.data[quantity].values > 2000)
        return self.values(quantity, "Pa", "Pa" if is_large else "hPa")

    def celsius(self, quantity: str) -> Floats:
        """Return a temperature in °C, on the scale ITS-90."""
        values = self.values(quantity, "degC", "K" if self.typical(quantity) > 150 else "degC")
        is_old = _IPTS_68.search(f"{self.label(quantity)} {self.unit(quantity)}")
        return values / 1.00024 if is_old else values

    def put(self, quantity: str, values: Floats, unit: str) -> None:
        """Set a quantity, or replace it by what has been made of it."""
        column = self.data[quantity].column if quantity in self.data else Column(-1, "", "", None)
        self.data[quantity] = Measured(replace(column, unit=unit), values)

    def note(self, text: str) -> None:
        """Record something that was dropped or assumed."""
        if text not in self.notes:
            self.notes.append(text)

    def dropped(self, count: int | np.integer, why: str) -> None:
        """Record that `count` levels were dropped, if any were."""
        if count:
            self.note(f"dropped {count:,} level{'s' * int(count != 1)} {why}")
