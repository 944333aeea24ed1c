"""What the user says about a file: the keywords of both readers, checked."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import finite, one_of
from .._base.errors import InputError
from .._inputs.keywords import declared
from .._inputs.turbulence import Turbulence
from .time.zones import find_zone

Wanted = int | str | datetime.date | np.datetime64 | None
Missing = ArrayLike | Sequence[float | str] | None

_CHOICES = {"medium": ("air", "water"), "decimal": (".", ","), "date_order": ("dmy", "mdy", "ymd")}
_RANGES = {"latitude": 90, "longitude": 360}
_NUMBERS = ("source_depth", "source_altitude", "ground_altitude", "extend_down", "salinity")
_MAPPINGS = {"columns": "{'depth': 'z'}", "where": "{'site': 'A'}", "flags": "{'status': ['X']}"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_series` and `read_ambient`, which describe them."""

    column: str | int | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    source_depth: float | None = None
    source_altitude: float | None = None
    ground_altitude: float | None = None
    extend_down: float = 0
    wind: Any = None
    turbulence: Turbulence = field(default_factory=Turbulence)
    profile: Wanted = None
    medium: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Any = None
    salinity: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    time_column: str | int | None = None
    time_units: str | None = None
    time_zone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    missing: Missing = None
    flags: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | int | None = None
    encoding: str | None = None
    is_for_wind: bool = False  # the file was given as wind=
    is_survey: bool = False  # then any profile will do, and a cast's deepest level

    @cached_property
    def codes(self) -> list[str]:
        """The words that stand for a missing value."""
        numeral = r"[-+]?\d+\.?\d*([eE][-+]?\d+)?"
        return [
            c for c in listed(self.missing) if isinstance(c, str) and not re.fullmatch(numeral, c)
        ]

    @cached_property
    def fill(self) -> list[float] | None:
        """The numbers that do, or None if the user has not spoken of numbers."""
        numbers = [float(item) for item in listed(self.missing) if item not in self.codes]
        return None if self.missing is None or (self.codes and not numbers) else numbers

    @property
    def wants_one(self) -> bool:
        """Whether one profile is named."""
        return self.profile is not None and not self.wants_all

    @property
    def wants_all(self) -> bool:
        """Whether every profile is asked for."""
        return isinstance(self.profile, str) and self.profile == "all"


def listed(given: object) -> list[Any]:
    """Return one item, several or none as a list."""
    return [] if given is None else np.ravel(np.array(given, dtype=object)).tolist()


def checked_options(**keywords: Any) -> Options:
    """Return a reader's `keywords` as options."""
    given = {key: value for key, value in keywords.items() if value is not None}
    given |= {name: finite(name, given[name]) for name in (*_NUMBERS, *_RANGES) if name in given}
    for name, value in given.items():
        if name in _CHOICES:
            one_of(name, value, _CHOICES[name])
        if name in _RANGES and abs(value) > _RANGES[name]:
            raise InputError(f"{name} must be within ±{_RANGES[name]} degrees, not {value:g}.")
        if name in _MAPPINGS and not isinstance(value, Mapping):
            raise InputError(f"{name} must be a mapping such as {_MAPPINGS[name]}, not {value!r}.")
    stirring = {name: given.pop(name) for name in declared(Turbulence) if name in given}
    options = Options(**given, turbulence=Turbulence(**stirring))
    if options.extend_down < 0:
        raise InputError(f"extend_down must be zero or more, not {options.extend_down:g}.")
    if "source_depth" in given and "source_altitude" in given:
        raise InputError("Give source_depth= for water or source_altitude= for air, not both.")
    if not 0 <= (salinity := options.salinity or 0) <= 50:
        raise InputError(f"salinity must be from 0 to 50 on the practical scale, not {salinity:g}.")
    if not isinstance(unit := given.get("time_units", ""), str):
        raise InputError(f"time_units must be text such as 's' or 'min', not {unit!r}.")
    if not (isinstance(zone := given.get("time_zone", "UTC"), str) and find_zone(zone)):
        raise InputError(f"time_zone must be like '-05:00' or 'Europe/Rome', not {zone!r}.")
    if any(isinstance(c, bool) or not isinstance(c, str | Real) for c in listed(options.missing)):
        raise InputError(f"missing must list numbers or words, not {options.missing!r}.")
    return options
