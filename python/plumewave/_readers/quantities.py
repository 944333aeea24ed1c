"""The quantities of a profile, and the recognition of their columns by name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from .._errors import InputError
from .._inputs.units import is_unit, measures
from .table import Column, find_column, fold, listing

# Measures that can stand in for one another, best first.
SALINITIES = ("salinity", "absolute_salinity", "conductivity", "specific_conductance")
DENSITIES = ("potential_density", "in_situ_density", "density")
HUMIDITIES = (
    "mixing_ratio",
    "specific_humidity",
    "dew_point",
    "dew_point_depression",
    "relative_humidity",
)

# For each quantity, the names it goes by once folded, best first. After "=" comes the unit that
# a name implies. The short codes are those of Sea-Bird, WHP-exchange, Argo and Wyoming. Sea-Bird
# numbers a second sensor 1 or 11; its sigma-100, -200 and -400 refer to 1000, 2000 and 4000 dbar.
_NAMES = {
    "depth": "(water|ctd)?dep(th|h)?(below(sea)?surface)? dep[sf]m?=m dep[sf]f=ft",
    "height": "(geopotential|geometric|gps)?(height|hght|hgt)(a?[mg]?s?l|above.*)? gph z "
    "(alt|altitude|elev|elevation)(a?[mg]?s?l|above.*)? h",
    "pressure": "sea(water)?pressure=dbar ctd(prs|pres|pressure)=dbar pr(d|s|50)?m?=dbar "
    "pr(d|s|50)?e=psi (air|atmospheric)?pres(s|sure)? p plev isobaric(inhpa)? (pressure)?lev(el)?",
    "temperature": "(insitu)?temp(erature)? ctd(tmp|temp|temperature) "
    "t(0|v2|nc|49)?(90|68)(c|cm)?=degC t(0|v2|nc|49)?(90|68)f=degF tmpc=degC t "
    "t(1|nc2)(90|68)c?=degC t(1|nc2)(90|68)f=degF t38(90|68)c=degC t38(90|68)f=degF",
    "water_temperature": "(sea|seawater|water)temp(erature)?",
    "air_temperature": "airtemp(erature)? t(a|air)",
    "conservative_temperature": "conservativetemp(erature)? ct gswcta0 gswcta1",
    "potential_temperature": "(air|seawater)?pot(ential)?temp(erature)? thta theta θ thetao "
    "potemp[01](90|68)c=degC potemp[01](90|68)f=degF",
    "virtual_potential_temperature": "virtualpot(ential)?temp(erature)? thtv thetav θv",
    "salinity": "(seawater)?(practical)?sal(inity|t|in)?(practical)? psal ctd(sal|salinity) "
    "sal00 sp s so sal11 salnty",
    "absolute_salinity": "(seawater)?absolutesalinity sa asal gswsaa0 gswsaa1",
    "conductivity": "(seawater)?(electrical)?cond(uctivity)? cndc c(ond)?0?mscm=mS/cm "
    "c(ond)?0?sm=S/m c(ond)?0?[uμ]scm=uS/cm c1mscm=mS/cm c1sm=S/m c1[uμ]scm=uS/cm",
    "specific_conductance": "spe?c?(ific)?cond(uctance|uctivity)? specc=uS/cm",
    "potential_density": "(seawater)?pot(ential)?dens(ity)?(anomaly)? (seawater)?sigma(theta|0) "
    "σ[θ0] sigma[^t1-4]?00 sigma[^t1-4]?11 pden rhotheta (seawater)?sigmat(00|11)? σt sigma σ",
    "in_situ_density": "insitudens(ity)? density00 density11 seawaterdensity",
    "density": "(air|water|ambient|fluid)?dens(ity)?(anomaly)? rho[aw]? ρ",
    "mixing_ratio": "(humidity|watervapou?r)?mix(ing)?r(atio)?",
    "specific_humidity": "specifichumidity q",
    "dew_point": "dewp(oin)?t?(temp|temperature)? dwp[tc] td(ew)?",
    "dew_point_depression": "dewpointdepression dpdp",
    "relative_humidity": "rel(ative)?h(um|umidity)? rh humidity",
    "latitude": "lat(itude)?",
    "longitude": "lon(g|gitude)?",
}
_ANY_NAME = re.compile("|".join(n.partition("=")[0] for n in " ".join(_NAMES.values()).split()))
QUANTITIES = tuple(q for q in _NAMES if q not in ("water_temperature", "air_temperature"))
# A column that only begins with one of these words is taken if there is no better and no other.
_FIRST_WORDS = {
    "depth": "depth",
    "height": "height|altitude",
    "pressure": "pressure",
    "temperature": "temp|temperature",
    "salinity": "sal|salinity",
    "density": "density",
}
# A symbol is taken for a quantity only if any unit that it has is like these: "t (s)" is time.
_SYMBOL_UNITS = {"temperature": "K", "salinity": "1", "specific_humidity": "1", "pressure": "Pa"}
_NOT_A_MEASUREMENT = re.compile(
    r"(qc|flag|flagw|err|error|sd|std|stdev|uncertainty|gradient|diff|difference"
    r"|(?<!dens)(?<!density)anomaly)$"
)
# A column that the user names displaces those of its kind, even if they are usually preferred.
_KINDS = (SALINITIES, DENSITIES, HUMIDITIES, tuple(q for q in _NAMES if "temperature" in q))


@dataclass(frozen=True)
class Hints:
    """What the user says about a table, by quantity."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None


def recognise(
    columns: Sequence[Column], hints: Hints, origin: str, notes: list[str]
) -> dict[str, Column]:
    """Return the column that holds each quantity, with its unit settled where that is known."""
    found = {q: find_column(columns, wanted, origin) for q, wanted in hints.columns.items()}
    settled = _displaced_by(set(found))
    free = [
        column
        for column in columns
        if column not in found.values()
        and not any(_NOT_A_MEASUREMENT.search(fold(text)) for text in (column.name, column.label))
    ]
    for quantity in _NAMES:
        if quantity not in settled and (column := _by_name(free, quantity, origin, notes)):
            found[quantity] = column
    taken = {column.index for column in found.values()}
    for quantity, words in _FIRST_WORDS.items():
        if quantity not in settled and not any(name.endswith(quantity) for name in found):
            others = [column for column in free if column.index not in taken]
            if column := _by_first_word(others, quantity, words, origin):
                found[quantity] = column
                notes.append(f"took {column.label!r} for the {quantity}")
    for quantity, unit in hints.units.items():
        named = [name for name in found if name.endswith(quantity)]
        if not named:
            raise InputError(
                f"units= names {quantity!r}, but {origin} has no such column. Give columns= too."
            )
        for name in [quantity] if quantity in found else named:
            found[name] = replace(found[name], unit=unit)
    if not found.keys() & {"depth", "height", "pressure"}:
        raise InputError(
            f"{origin} has no column of depth, pressure or height among "
            f"{listing(column.label for column in columns)}. Name it, as in "
            "columns={'depth': ...}."
        )
    return found


def _displaced_by(named: set[str]) -> set[str]:
    """Return the quantities not to look for, when the user has given columns for those `named`."""
    displaced = named.union(*(kind for kind in _KINDS if not named.isdisjoint(kind)))
    if not named.isdisjoint(DENSITIES):
        displaced.update(SALINITIES)
    if not named.isdisjoint(("pressure", "height")):
        displaced.add("depth")
    return displaced


def _by_name(
    columns: Sequence[Column], quantity: str, origin: str, notes: list[str]
) -> Column | None:
    for entry in _NAMES[quantity].split():
        pattern, _, implied = entry.partition("=")
        # What looked like a unit may be part of the name, as in "c0mS/cm" or "dew_point_K".
        matches = [c for c in columns if re.fullmatch(pattern, fold(_known_name(c)))]
        matches += [
            replace(c, unit=None if c.name != c.label else c.unit)
            for c in columns
            if not matches and _known_name(c) == c.name and re.fullmatch(pattern, fold(c.label))
        ]
        if "lev" in pattern and quantity == "pressure":
            matches = [column for column in matches if measures(column.unit, "Pa")]
        if len(pattern) <= 2 and quantity in _SYMBOL_UNITS:
            like = _SYMBOL_UNITS[quantity]
            matches = [c for c in matches if not is_unit(c.unit or "") or measures(c.unit, like)]
            _check_unique(matches, quantity, origin)
        if len(matches) > 1:
            labels = listing(column.label for column in matches)
            notes.append(f"used the first of {labels} as the {quantity.replace('_', ' ')}")
        if matches:
            return replace(matches[0], unit=matches[0].unit or implied or None)
    return None


def _known_name(column: Column) -> str:
    """Return a variable's CF standard name if it is one of ours, and otherwise its own."""
    standard = column.standard_name
    return standard if standard and _ANY_NAME.fullmatch(fold(standard)) else column.name


def _by_first_word(
    columns: Sequence[Column], quantity: str, words: str, origin: str
) -> Column | None:
    matches = [
        column for column in columns if re.match(rf"({words})(?![a-z])", column.name, re.IGNORECASE)
    ]
    _check_unique(matches, quantity, origin)
    return matches[0] if matches else None


def _check_unique(matches: Sequence[Column], quantity: str, origin: str) -> None:
    if len(matches) > 1:
        raise InputError(
            f"{origin} has several columns that may be the {quantity}: "
            f"{listing(column.label for column in matches)}. Choose one, as in "
            f"columns={{{quantity!r}: {matches[0].label!r}}}."
        )
