"""Checks of users' arguments, shared so that every error reads alike."""

import difflib
import math
import numbers
import re
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._units.spellings import is_plain_si, measures, same_unit
from .conversion import carried_units, convert, magnitude, pint_quantity, to_si
from .errors import InputError

Floats = NDArray[np.float64]

_TOO_LARGE = "is too large for a floating-point number. Check its digits and its units."


def plain(name: str, value: Any, units: str, *, difference: bool = False) -> Any:
    """Return `value` as bare numbers in `units`, or as it is if it carries no units.

    Pint's quantities, arrays that have an attribute `units`, text such as "2 in", and lists of
    them are converted. A `difference` of temperature takes no offset. The unit "1" is practical
    salinity if `name` says so, and otherwise a fraction.
    """
    if (given := carried_units(value)) is None:
        return value
    if isinstance(value, list | tuple):
        return [plain(name, item, units, difference=difference) for item in value]
    pint, numbers = pint_quantity(value), floats(name, magnitude(value))
    if difference and units == "degC" and given.startswith("delta_"):
        units = "K"
    is_salinity = "salinity" in name.lower()

    def converted(numbers: Any) -> Floats:
        if is_salinity and (same_unit(given, "1") or same_unit(given, "g/kg")):
            return to_si(numbers, given)[0]
        if is_salinity and measures(given, "1"):
            raise InputError(f"{name} is in {given!r}, not psu or g/kg.")
        if pint is None:
            return convert(numbers, given, units, name)
        # Its own registry knows what its units mean.
        target = re.sub(r"(?<=[a-zA-Z])(-?\d)", r"**\1", units) if units != "1" else ""
        try:
            return np.asarray(type(pint)(numbers, pint.units).to(target).magnitude)
        except TypeError:
            raise InputError(
                f"{name} is in {given!r}, which cannot be converted to {units}."
            ) from None

    try:
        return (converted(numbers) - (converted(0.0) if difference else 0))[()]
    except InputError as error:
        if isinstance(value, str):
            raise
        raise InputError(
            f"{error} Check that it is the right column, given under the right keyword."
        ) from None


def _refuse_other_units(name: str, value: object) -> None:
    """Keep units from falling off a value that is about to be taken as bare numbers in SI."""
    if (units := carried_units(value)) is not None and not is_plain_si(units):
        raise InputError(
            f"{name} is in {units!r}. Give it as plain numbers in SI units, with temperature in °C."
        )


def finite(name: str, value: object) -> float:
    """Return `value` as a float if it is one finite real number."""
    if type(value) is float and math.isfinite(value):
        return value
    _refuse_other_units(name, value)
    if getattr(value, "shape", None) == () and not hasattr(value, "magnitude"):
        value = np.asarray(value)[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real | np.floating):
        raise InputError(f"{name} must be a plain number (in SI units, if any), not {value!r}.")
    if isinstance(value, np.timedelta64):
        raise InputError(f"{name} must be a plain number of seconds, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{name} {_TOO_LARGE}") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {value}.")
    return number


def positive(name: str, value: object) -> float:
    """Return `value` as a float if it is finite and above zero."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {number:g}.")
    return number


def between(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float if it lies from `low` to `high`."""
    if not low <= (number := finite(name, value)) <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {number:g}.")
    return number


def count(name: str, value: object, minimum: int) -> int:
    """Return `value` if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    finite(name, value)
    return int(value)


def floats(name: str, values: object) -> Floats:
    """Return a copy of `values` as an array of floats, which may hold NaN."""
    _refuse_other_units(name, values)
    try:
        array = np.ma.asarray(values) if np.ma.is_masked(values) else np.asarray(values)
        sample = array.flat[0] if array.dtype == object and array.size else None
        if array.dtype.kind not in "cmM" and not isinstance(sample, date | timedelta):
            # The fill values under a mask would pass for data.
            return np.ma.filled(array.astype(np.float64), np.nan)
    except OverflowError:
        raise InputError(f"An item of {name} {_TOO_LARGE}") from None
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} must hold real numbers only, in a regular array. Give times as seconds."
    )


def finite_array(name: str, values: object) -> Floats:
    """Return a copy of `values` as an array of finite floats."""
    array = floats(name, values)
    if not (is_finite := np.isfinite(array)).all():
        bad = is_finite.argmin()
        raise InputError(
            f"{name} must be finite, but item {bad} is {array.flat[bad]}. "
            "Remove or replace such values."
        )
    return array


def increasing(name: str, values: object) -> Floats:
    """Return a copy of `values` as a finite, strictly increasing, non-empty 1-D array."""
    array = finite_array(name, values)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a non-empty 1-D sequence, not of shape {array.shape}.")
    if not (rises := array[1:] > array[:-1]).all():
        back = rises.argmin()
        raise InputError(
            f"{name} must increase, but {array[back + 1]:g} follows {array[back]:g}. "
            "Sort it, and move repeats a little apart."
        )
    return array


def listed(given: Any) -> list[Any]:
    """Return an argument that may be one item or several, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def suggestion(word: object, choices: Collection[str]) -> str:
    """Return " Did you mean ...?" for the choice nearest to `word`, or nothing."""
    near = difflib.get_close_matches(str(word), list(choices), n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(
            f"{name} must be one of {listed}, not {value!r}.{suggestion(value, choices)}"
        )
    return value


def require_room(needed: int, subject: str, remedy: str) -> None:
    """Refuse `subject`, a plural, if its `needed` bytes would not fit in memory."""
    if needed < 2**26:
        return
    import psutil

    available = psutil.virtual_memory().available
    if needed > available:
        raise InputError(
            f"{subject} need {needed / 1e9:,.1f} GB of memory, and {available / 1e9:.1f} GB is "
            f"free. {remedy}"
        )
