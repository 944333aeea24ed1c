"""Units as files and people spell them, turned into those of our one Pint registry."""

import functools
import re
import unicodedata
from fractions import Fraction
from pathlib import Path
from typing import Any

SOURCE_UNITS = ("W", "m3 s-1", "m s-1", "m", "kg m-3", "m s-2", "m4 s-3", "degC", "kg s-1")
# With those, the kinds of unit that mark a cell in a header as a unit.
SI_UNITS = (*SOURCE_UNITS, "s", "Pa", "S m-1", "kg", "m2", "m3", "J", "W m-2", "1")

_DEGREE = r"(°|ø|¡|o|deg(ree)?s?[-._]?)?"  # "ø" and "¡" come from DOS and Macintosh files
_SCALE = r"(ip?ts[-_]?(90|68),?)"
# Whole units, in lower case and without spaces, that are no product of factors.
_WHOLE = {
    rf"{_SCALE}?{_DEGREE}(c|celsius|centigrade){_SCALE}?|{_SCALE}": "degC",
    rf"{_SCALE}?{_DEGREE}(f|fahrenheit)": "degF",
    r"(°|deg(ree)?s?[-._]?)?(k|kelvins?)": "K",
    r"psu|pss([-_]?78)?|practicalsalinity(scale|units?)?|ppt|‰|permille|1e-0?3|0\.0010?": "",
    r"1|-+|none|unitless|dimensionless|dmnless|fraction": "",
    r"%|pct|percent|%rh": "percent",
    r"°|deg(rees?)?": "degree",
    r"w/mk": "W/m/K",
    r"j/kgk": "J/kg/K",
    r"ms\^?-1": "m/s",
    r"cms\^?-1": "cm/s",
    r"ms\^?-2": "m/s2",
    r"m3s": "m3/s",
    r"m4s3": "m4/s3",
    r"kgs\^?-1": "kg/s",
    r"kgm\^?-?3": "kg/m3",
    r"gcm\^?-?3": "g/cm3",
    r"g/kg|gkg(-1)?": "gram/kg",
    r"ms/cm": "mmho/cm",
    r"s/m": "siemens/m",
    r"[uμ]s/cm": "umho/cm",
    r"geopotentialmet(er|re)s?": "m",
}
_FACTOR = re.compile(
    r"\s*(/|per\b)?\s*(cubic |cu\.? |square )?([^\W\d]+) ?(?:\^|\*\*)? ?([-+]?\d)?[\s.*·]*",
    re.IGNORECASE,
)
# In another case these are other units, or none.
_ONLY_IN_LOWER_CASE = ("dm", "mm", "um", "μm", "ms", "us", "μs", "mg", "ml")
_OVER = r"(above|abv\.?|over|rel(\.|ative[ _]to)?)[ _](the[ _])?"
# Sea level is also abbreviated as in Spanish, Italian and German.
_LEVELS = {
    "sea level": rf"a\.?m?\.?s\.?l\.?|msl|{_OVER}((mean[ _])?sea[-_ ]?level|msl|geoid|ellipsoid)"
    r"|(?-i:FL)|flight[ _]level|s\.?[nl]\.?m\.?|ü\.? ?(nh?n|m\.?)",
    "ground": rf"a\.?g\.?l\.?|{_OVER}(ground|terrain)([ _]level)?",
    "source": rf"a\.?[vc]\.?l\.?|{_OVER}(vent|crater|summit|source)([ _](rim|level))?",
}
_ABOVE = re.compile(rf"(k?m|k?ft|feet|(?:kilo)?met\w+?)[ _]?(?:{'|'.join(_LEVELS.values())})", re.I)
_PER_TIME = r"( ?/ ?| per | )(s|sec|second|min|minute|h|hr|hour|d|day|yr|year)(-1)?$"
# Spellings that people use in two senses, and the reason to give.
_IN_DOUBT = {
    r"(?i:m(bbl|btu|cf))": "'M' is a thousand to some and a million to others",
    r"M[mM](?![a-zA-Z])|mm\^?3 ?/? ?(h|d|y)": "its prefix may mean milli or million",
    r"(?i:[ns]m\^?3|scf|s[lc]+p?m$)": "a normal or standard volume is not the volume at the source",
    rf"ML/(?!D)[A-Z]+$|ml ?/? ?(d|y)|mw\b|mj\b|mpa\b|mt\b|M[TG]\b|mg{_PER_TIME}": (
        "its prefix may be milli or mega"
    ),
    r"(?i:tons?\b)": "a ton may be short, long or metric",
}


def tidy_unit(text: str) -> str:
    """Return a unit without its brackets, in plain characters."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return text.replace("−", "-").strip(" \t()[]{}")


def doubt(text: str) -> str | None:
    """Return the reason why the unit `text` is in doubt, if it is."""
    return next((why for form, why in _IN_DOUBT.items() if re.match(form, tidy_unit(text))), None)


def datum(label: str) -> str | None:
    """Return the level that a label measures heights from, as "km asl" does from "sea level"."""
    label = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    found = (
        level
        for level, form in _LEVELS.items()
        if re.search(rf"(?<![a-z])(k?m|ft)?({form})(?![a-z])", label, re.IGNORECASE)
    )
    return next(found, None)


@functools.cache
def registry() -> Any:
    """Return the registry, whose sizes are exact so that a conversion rounds only once."""
    import pint

    return pint.UnitRegistry(Path(__file__).with_name("definitions.txt"), non_int_type=Fraction)


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Any:
    """Return the Pint unit that `text` spells, or None."""
    text = tidy_unit(text)
    if not text or len(text) > 60 or doubt(text):
        return None
    text = re.sub(r"^([hHkKM]) (W|Pa)$", r"\1\2", text)  # a prefix parted from its unit
    text = re.sub(rf"(?i)^kt(?={_PER_TIME})", "kilotonne", text)  # not knots
    text = re.sub(r"(?i)^(us|uk|imp|ac(?:re)?)[-. ]+(?=gal|ft|feet)", r"\1", text)
    text = re.sub(r"(?i)^flight level", "flight_level", text)
    text = re.sub(r"^S ?(?=m-1$)", "siemens ", text)
    if above := _ABOVE.fullmatch(text):
        text = above[1]
    squeezed = text.lower().replace(" ", "")
    for pattern, meaning in _WHOLE.items():
        if re.fullmatch(pattern, squeezed):
            return _product(meaning)
    # In a product, such as J/(kg °C), a degree is a difference of temperature.
    text = re.sub(r"(°|\bdeg)F\b", " degR", re.sub(r"(°|\bdeg)C\b", " K", text))
    above_line, _, below = text.partition("/(")
    return _product("/".join([above_line, *re.split(r"[ *·.]+", below)]) if below else text)


def measures(unit: str | None, like: str) -> bool:
    """Say whether `unit` measures the same kind of quantity as `like`."""
    parsed, target = parse_unit(unit or ""), parse_unit(like)
    if parsed is None or target is None:
        return False
    return bool(parsed.dimensionality == target.dimensionality)


@functools.lru_cache(maxsize=4096)
def scale_and_offset(unit: str, target: str) -> tuple[Fraction, Fraction] | None:
    """Return a and b such that x in `unit` is a x + b in `target`, if there are any."""
    if not measures(unit, target):
        return None
    try:
        zero, one = (
            registry().convert(Fraction(x), parse_unit(unit), parse_unit(target)) for x in (0, 1)
        )
    except TypeError:  # a difference of temperature is no temperature
        return None
    return (one - zero, zero) if 1e-60 < one - zero < 1e60 else None


def same_unit(unit: str | None, other: str) -> bool:
    """Say whether `unit` is a spelling of the known unit `other`."""
    return scale_and_offset(unit or "", other) == (Fraction(1), Fraction(0))


def is_plain_si(units: str) -> bool:
    """Say whether numbers in `units` are as the package takes them: SI, °C, and degrees of arc."""
    if re.fullmatch(r"(?i)degrees?(_?(north|east|true|[NE]))?|s\w* since .*", units):
        return True
    if (unit := parse_unit(units)) is None or re.fullmatch("rad(ians?)?", units):
        return False
    if measures(units, "K"):
        return same_unit(units, "degC")
    return bool(registry().get_root_units(unit)[0] == 1)


def _product(text: str) -> Any:
    unit, position = registry().Unit(""), int(bool(re.match("1 ?/", text)))
    while position < len(text):
        if not (match := _FACTOR.match(text, position)) or not (name := _name(match[3])):
            return None
        power = int(match[4] or {"c": 3, "s": 2}.get((match[2] or " ")[0].lower(), 1))
        unit *= registry().Unit(name) ** (-power if match[1] else power)
        position = match.end()
    return unit


def _name(word: str) -> str | None:
    """Return the registry's name for one word."""
    lower = word.lower()
    for spelling in (word, *[lower] * (lower not in _ONLY_IN_LOWER_CASE)):
        # A short word that ends in s is seldom a plural.
        if spelling in _defined() or len(word) > 4:
            for prefix, name, _ in registry().parse_unit_name(spelling)[:1]:
                return None if prefix and "degree" in name else prefix + name
    return None


@functools.cache
def _defined() -> frozenset[str]:
    return frozenset(registry())
