"""How a keyword is declared, once, as a field of a dataclass:

    length: Annotated[float | None, Number("m", "length of the line", positive=True)] = None

Its conversion from other units, its checks, its key in a case file, its column in a sweep and its
line in `repr` all follow from that.
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._base.checks import count, finite, finite_array, one_of, plain, positive
from .._base.errors import InputError
from .conversion import as_quantity, non_negative
from .quantities import Function, Quantity


class Keyword(ABC):
    """`units` are SI, in the style of UDUNITS; a word has none."""

    meaning: str
    units: str | None

    @abstractmethod
    def checked(self, name: str, given: Any) -> Any:
        """Return what the user gave in the one form that is kept, or refuse it."""


@dataclass(frozen=True)
class Word(Keyword):
    meaning: str
    choices: tuple[str, ...]
    units = None

    def checked(self, name: str, given: Any) -> str:
        return one_of(name, given, self.choices)


@dataclass(frozen=True)
class Number(Keyword):
    """One number from `low` to `high`. The `remedy` ends the message about any other."""

    units: str
    meaning: str
    low: float = -math.inf
    high: float = math.inf
    _: KW_ONLY
    positive: bool = False
    whole: bool = False
    remedy: str = ""

    def checked(self, name: str, given: Any) -> Any:
        if self.whole:
            return count(name, given, int(self.low))
        number = (positive if self.positive else finite)(name, plain(name, given, self.units))
        if not self.low <= number <= self.high:
            self.require_within(name, np.array([number]))
        return number

    def require_within(self, name: str, values: np.ndarray) -> None:
        if (outside := values[(values < self.low) | (values > self.high)]).size:
            span = f"from {self.low:g} to {self.high:g}"
            if self.high == math.inf:
                span = f"{self.low:g} or more" if self.low else "zero or more"
            remedy = self.remedy or f"It is in {self.units}." * (self.units != "1")
            raise InputError(f"{name} must be {span}, not {outside[0]:g}. {remedy}".rstrip())


@dataclass(frozen=True)
class Varying(Number):
    """A quantity that may change in time. If it cannot be negative, `sign` says why."""

    sign: str = ""

    def checked(self, name: str, given: Any) -> Quantity:
        quantity = as_quantity(name, given, self.units)
        if self.sign:
            quantity = non_negative(name, quantity, self.sign)
        is_bounded = math.isfinite(self.low) or math.isfinite(self.high)
        if is_bounded and not isinstance(quantity, Function):
            self.require_within(name, quantity.extremes())
        return quantity


@dataclass(frozen=True)
class InHeight(Keyword):
    """A number, or ``(heights, values)``."""

    units: str
    meaning: str

    def checked(self, name: str, given: Any) -> Any:
        if not isinstance(given, tuple | list):
            return finite(name, plain(name, given, self.units))
        if len(given) == 2:
            heights = finite_array(f"The heights of {name}", plain(name, given[0], "m"))
            values = finite_array(name, plain(name, given[1], self.units))
        if len(given) != 2 or heights.ndim != 1 or heights.shape != values.shape or not values.size:
            raise InputError(
                f"{name} must be a number, or two lists of one length: (heights, values)."
            )
        if np.any(np.diff(heights) < 0):
            raise InputError(f"The heights of {name} must increase from the floor up.")
        return tuple(heights.tolist()), tuple(values.tolist())


@dataclass(frozen=True)
class Rows(Keyword):
    """A list of rows, each with one item for each of the `columns`."""

    meaning: str
    columns: Mapping[str, Keyword]
    units = None

    def checked(self, name: str, given: Any) -> tuple[tuple[Any, ...], ...]:
        if not _is_list(given) or not all(
            _is_list(row) and len(row) == len(self.columns) for row in given
        ):
            row = f"({', '.join(self.columns)})"
            raise InputError(f"{name} must be a list of {row}, even if there is only one: [{row}].")
        return tuple(tuple(self._cells(name, row)) for row in given)

    def _cells(self, name: str, row: Sequence[Any]) -> list[Any]:
        return [
            keyword.checked(f"The {column} of the {name}", cell)
            for (column, keyword), cell in zip(self.columns.items(), row, strict=True)
        ]


def _is_list(value: Any) -> bool:
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)


def declared(kind: Any) -> Mapping[str, Keyword]:
    """Return the keywords of a class, in order."""
    fields: Any = dataclasses.fields(kind)
    return {field.name: field.type.__metadata__[0] for field in fields}


def check_keywords(instance: Any) -> None:
    """Replace each argument of a new, frozen instance by its checked form."""
    own, keywords = vars(instance), declared(type(instance))
    for field in dataclasses.fields(instance):
        keyword, given = keywords[field.name], own[field.name]
        if given is not None:
            own[field.name] = keyword.checked(field.name, given)
        elif isinstance(keyword, Rows):
            own[field.name] = field.default
        elif field.default is not None:
            raise InputError(f"{type(instance).__name__} needs a {field.name}, not None.")


def changed(instance: Any) -> dict[str, Any]:
    """Return the keywords whose values are not the defaults."""
    values = ((field, getattr(instance, field.name)) for field in dataclasses.fields(instance))
    return {field.name: value for field, value in values if value != field.default}


def described(instance: Any, name: str) -> str:
    """Return a keyword's line in a summary."""
    units, value = declared(type(instance))[name].units, getattr(instance, name)
    text = f"{value:g}" if isinstance(value, float) else repr(value)
    return f"{name} [{units}]: {text}" if units else f"{name}: {text}"
