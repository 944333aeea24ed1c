"""Units as files spell them, and their conversion by Pint."""

import functools
import re
import unicodedata
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats
from .._errors import InputError, warn
from .fluid import REFERENCE_SALINITY

if TYPE_CHECKING:
    import pint

# Those of a source, and then others that mark a cell in a header as a unit.
_SI_UNITS = (
    "W", "m3 s-1", "m s-1", "m", "kg m-3", "m s-2", "m4 s-3", "degC",
    "s", "Pa", "S m-1", "kg s-1", "kg", "m2", "m3", "J", "W m-2", "1",
)  # fmt: skip

# Whole units, in lower case without spaces, that Pint would refuse or take for something else.
# The degree sign is "ø" or "¡" when a DOS or Macintosh file is read as a Windows one.
_WHOLE = {
    r"(°|ø|¡|o|deg(ree)?s?[._]?)?(c|celsius|centigrade)|i[p]?ts-?(90|68)": "degC",
    r"(°|ø|¡|o|deg(ree)?s?[._]?)?(f|fahrenheit)": "degF",
    r"(°|deg(ree)?s?[._]?)?(k|kelvins?)": "kelvin",
    r"psu|pss(-?78)?|practicalsalinity(scale|units?)?|ppt|‰|1e-0?3|0\.001": "dimensionless",
    r"1|-+|none|unitless|dimensionless|fraction": "dimensionless",
    r"%|pct|percent|%rh": "percent",
    r"ms\^?-1|mps": "m/s",
    r"ms\^?-2": "m/s**2",
    r"m3s|cumecs?": "m**3/s",
    r"m4s3": "m**4/s**3",
    r"kgm\^?-?3": "kg/m**3",
    r"gcm\^?-?3": "g/cm**3",
    r"g/kg|gkg(-1)?": "g/kg",
    r"ms/cm|mmho/cm": "mS/cm",
    r"s/m": "S/m",
    r"[uμ]s/cm": "uS/cm",
    r"cfs": "ft**3/s",
    r"cfm": "ft**3/min",
    r"lpm": "L/min",
    r"m(asl|msl|amsl|agl)|geopotentialmet(er|re)s?": "m",
}
# Single factors, in lower case. To Pint a barrel is 31.5 gallons, "mb" a millibarn, "db" a
# decibarn and "M" a molarity.
_FACTORS = {
    "m": "m", "kw": "kW", "w": "W", "kg": "kg", "s": "s", "secs": "s", "mins": "min", "h": "hour",
    "hr": "hour", "hrs": "hour", "d": "day", "db": "dbar", "mb": "mbar", "hpa": "hPa", "pa": "Pa",
    "kpa": "kPa", "bbl": "oil_barrel", "barrel": "oil_barrel", "barrels": "oil_barrel",
    "kbbl": "kilooil_barrel", "btu": "Btu", "ft": "ft", "km": "km", "cm": "cm",
}  # fmt: skip
_FACTOR = re.compile(
    r"\s*(/|per\b)?\s*(cubic |square )?([^\W\d]+)(?:\^|\*\*)?([-+]?\d)?[\s.*·]*", re.IGNORECASE
)
# "M" is a thousand to some before barrels and Btu, and "Mm3" means a million m³, not a cubic
# megametre. Where all is in capitals, "ML" may be millilitres.
_AMBIGUOUS = re.compile(r"(?i:m(bbl|btu))|Mm|ML/[A-Z]+$")
# Symbols of quantities that are also, by chance, symbols of units.
_NOT_UNITS = re.compile(r"(?![smhdCKFW%1-]$).|[Tt]d|[Dd]t|at|pt|ph|ct|qc|mag|rho|sigma|theta|in")


@functools.cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return text.replace("−", "-").strip(" \t()[]{}")


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> "pint.Unit | None":
    """Return the unit that `text` spells, or None."""
    text = _tidy(text)
    if not text or len(text) > 60:
        return None
    text = re.sub(r"^([hHkKM]) (W|Pa)$", r"\1\2", text)  # a prefix parted from its unit
    squeezed = text.lower().replace(" ", "")
    for pattern, meaning in _WHOLE.items():
        if re.fullmatch(pattern, squeezed):
            return _registry().Unit(meaning)
    if text.startswith("S") and squeezed == "sm-1":
        return _registry().Unit("S/m")
    if _AMBIGUOUS.match(text):
        return None
    unit, position = _registry().Unit(""), 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        factor = _parse_factor(match[3]) if match else None
        if match is None or factor is None:
            return None
        power = int(match[4] or {"cubic ": 3, "square ": 2}.get((match[2] or "").lower(), 1))
        unit, position = unit * factor ** (-power if match[1] else power), match.end()
    return unit


def _parse_factor(word: str) -> "pint.Unit | None":
    import pint

    # Case tells milli from mega, so only longer words are tried in lower case.
    spellings = [_FACTORS.get(word.lower(), word)] + [word.lower()] * (len(word) > 2)
    for spelling in spellings:
        try:
            return _registry().Unit(_registry().get_name(spelling))
        except (pint.PintError, ValueError):
            continue
    return None


def measures(unit: str | None, like: str) -> bool:
    """Say whether `unit` measures the same kind of quantity as `like`."""
    parsed, target = parse_unit(unit or ""), parse_unit(like)
    if parsed is None or target is None:
        return False
    return bool(parsed.dimensionality == target.dimensionality)


def same_unit(unit: str | None, other: str) -> bool:
    """Say whether `unit` is a spelling of the known unit `other`."""
    return bool(parse_unit(unit or "") == parse_unit(other))


def warn_if_overruled(what: str, stated: str | None, keyword: str, given: str) -> None:
    """Warn if the user's unit contradicts the file's, as when it is taken for the one wanted."""
    if measures(stated, given) and not same_unit(stated, given):
        warn(
            f"{what} says that it is in {stated!r}, but is read as {given!r}. {keyword}= is the "
            "unit that the file is written in; the result is always in SI."
        )


def is_unit(text: str) -> bool:
    """Say whether a cell in a header is better taken for a unit than for a name."""
    if _NOT_UNITS.fullmatch(_tidy(text)):
        return False
    return any(measures(text, like) for like in _SI_UNITS)


def unit_within(label: str, like: str) -> str | None:
    """Return a unit of the kind `like` from the middle of a label, such as "depth_ft_mean"."""
    words = re.split(r"[\s_,()\[\]]+", label)[1:]
    return next((w for w in words if not w.isdigit() and is_unit(w) and measures(w, like)), None)


def convert(values: ArrayLike, unit: str, target: str, what: str) -> Floats:
    """Return `values`, which are `what` in `unit`, in the unit `target`."""
    if not measures(unit, target):
        raise InputError(f"{what} is in {unit!r}, which cannot be converted to {target}.")
    quantity = _registry().Quantity(np.asarray(values, dtype=np.float64), parse_unit(unit))
    return np.asarray(quantity.to(parse_unit(target)).magnitude)


def to_si(values: ArrayLike, units: str) -> tuple[Floats, str]:
    """Return `values` in SI units (temperature in °C), and those units in UDUNITS style.

    Salinity has the unit "1" and is practical salinity; g/kg is converted to that.
    """
    numbers = floats("values", values)
    unit = parse_unit(units) if isinstance(units, str) else None
    if unit is not None and unit == parse_unit("1"):
        return numbers, "1"
    if unit is not None and unit == parse_unit("g/kg"):
        return numbers / REFERENCE_SALINITY, "1"
    if unit is not None and not measures(units, "1"):
        for target in _SI_UNITS:
            if measures(units, target):
                return convert(numbers, units, target, "The quantity"), target
    raise InputError(
        f"{units!r} is not a unit that a source can have. Use one such as W, kW, MW, m3/s, L/min, "
        "m/s, m, kg/m3, m/s2, m4/s3, degC, K or psu."
    )


def split_label(label: str) -> tuple[str, str | None]:
    """Split a column's label, such as "HRR (kW)" or "flow_m3_s", into its name and its unit."""
    label = unicodedata.normalize("NFKC", label.replace("º", "°")).strip()
    if len(label) > 200:
        return label, None
    if match := re.fullmatch(r"(.*\S)\s*[(\[{]([^()\[\]{}]*)[)\]}]", label):
        # Sea-Bird puts the scale first: "[ITS-90, deg C]".
        return match[1].strip(" _,"), match[2].rpartition(",")[2].strip() or None
    for mark in re.finditer(r"\s+in\s+|\s*[_,/]\s*|\s+|(?=°)", label):
        name, tail = label[: mark.start()], label[mark.end() :]
        # A name cannot hold a slash, so "m3_s" stands for m3/s; "m_s-1" needs no slash.
        for unit in (tail, tail.replace("_per_", "/"), re.sub(r"_(?!\w+-\d)", "/", tail)):
            unit = unit if is_unit(unit) else unit.replace("_", " ")
            if name and not unit.isdigit() and (is_unit(unit) or unit in tuple("ckfMS")):
                return name, unit
    return label, None
