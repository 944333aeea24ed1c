"""Which column holds each quantity of a profile."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..._base.checks import one_of
from ..._base.errors import InputError
from ..._units import is_unit, measures, parse_unit
from ..labelled.flags import is_flag
from ..labelled.table import Column, find_column
from ..options import Options
from .names import LIKE, QUANTITIES, Meaning, is_other, understand, understand_name

# Measures that can stand in for one another, best first.
HEIGHTS = ("height", "altitude", "height_above_ground")
PRESSURES = ("sea_pressure", "pressure", "absolute_pressure")
LEVELS = ("depth", *PRESSURES, *HEIGHTS)
TEMPERATURES = tuple(quantity for quantity in LIKE if quantity.endswith("temperature"))
SALINITIES = ("salinity", "absolute_salinity", "conductivity", "specific_conductance")
DENSITIES = ("potential_density", "in_situ_density", "density")
HUMIDITIES = QUANTITIES[QUANTITIES.index("mixing_ratio") : QUANTITIES.index("surface_pressure")]
STATES = (*TEMPERATURES, *DENSITIES)
POSITION = ("latitude", "longitude")
GROUND = ("surface_pressure", "surface_altitude")
MOTIONS = QUANTITIES[QUANTITIES.index("eastward_wind") : QUANTITIES.index("latitude")]
_SPEEDS = tuple(quantity for quantity in MOTIONS if "direction" not in quantity)
_KINDS = (HEIGHTS, PRESSURES, TEMPERATURES, SALINITIES, DENSITIES, HUMIDITIES)
# What a general name may turn out to mean, by what else the file says of its column.
_GENERAL = {
    "temperature": (*TEMPERATURES, "dew_point", "frost_point"),
    "pressure": ("absolute_pressure", "surface_pressure"),
    "salinity": SALINITIES,
    "density": DENSITIES,
    "height": HEIGHTS,
    "relative_humidity": ("relative_humidity_over_ice",),
    "speed": _SPEEDS,
    "direction": MOTIONS,
}
_DERIVED = re.compile(r"(?i)wet.?bulb|equivalent|perturbation|standard (dev|err)")
_KIND = re.compile(r"(?i)(?:(?!temp|situ|from).)*?((?:virtual |potential |conservative )+temp)")
_OVER_ICE = re.compile(r"(?i)(over|respect.to|w\.?r\.?t\.?|relative.to).ice")

Found = dict[str, list[tuple[tuple[int, ...], Column]]]  # each column with its rank, the best first


def check_names(options: Options) -> None:
    """Refuse keys of `columns` and `units` that are no quantities, and units that are unknown."""
    if not isinstance(units := options.units or {}, Mapping):
        raise InputError(f"units must be a mapping such as {{'depth': 'ft'}}, not {units!r}.")
    for quantity in (*options.columns, *units):
        one_of("Each key of columns and units", quantity, QUANTITIES)
    for quantity, unit in units.items():
        if not isinstance(unit, str) or parse_unit(unit) is None:
            raise InputError(f"units gives {unit!r} for {quantity}, which is not a known unit.")


def recognise(columns: Sequence[Column], options: Options) -> Found:
    """Return the columns that may hold each quantity, with their units where those are known."""
    found: Found = {}
    for quantity, wanted in options.columns.items():
        with suppress(InputError):  # it may be in another file, or be declined with False
            column = find_column(columns, wanted, "")
            described = _described(column, quantity in TEMPERATURES)
            own = meaning_of(column) or described or Meaning(quantity, column.unit)
            exact = own.quantity if own.quantity in _GENERAL.get(quantity, ()) else quantity
            found[exact] = [((), replace(column, unit=column.unit or own.unit))]
    named = {column.index for (_, column), *_ in found.values()}
    settled = _displaced_by({*found, *(q for q, c in options.columns.items() if c is False)})
    for column in columns:
        meaning = None if column.index in named or is_flag(column) else meaning_of(column)
        if meaning and meaning.quantity not in settled:
            match = (meaning.rank, replace(column, unit=meaning.unit))
            found.setdefault(meaning.quantity, []).append(match)
    _set_barometer_apart(found)
    return {
        quantity: [(rank, _with_unit(c, quantity, options)) for rank, c in matches]
        for quantity in found
        if (matches := sorted(found[quantity], key=lambda match: match[0]))
    }


def meaning_of(column: Column) -> Meaning | None:
    """Return what a column holds. Its CF attributes overrule its label."""
    meaning = _stated_meaning(column) if "column_label" not in column.attrs else understand(column)
    is_humidity = meaning and meaning.quantity == "relative_humidity"
    if meaning and is_humidity and _OVER_ICE.search(f"{column.attrs}"):
        return replace(meaning, quantity="relative_humidity_over_ice")
    return None if "sea_floor" in str(column.attrs.get("standard_name")) else meaning


def _stated_meaning(column: Column) -> Meaning | None:
    standard, long_name = (str(column.attrs.get(k, "")) for k in ("standard_name", "long_name"))
    own, unit = understand(column), column.unit
    if standard == "specific_humidity" and unit in ("1e-3", "0.001"):
        unit = "g/kg"
    sense = str(column.attrs.get("positive", "")).lower()
    is_downward = sense == "down" and measures(unit, "m")
    if standard == "height" and not is_downward:
        return Meaning("height_above_ground", unit, (0, 4))
    # A wind along the grid's axes is recognised here, and refused when it is gathered.
    standard = re.sub(r"(?<![a-z])(x|y)(?=_)", lambda m: "uv"[m[1] == "y"], standard)
    if stated := understand_name(standard, unit):
        # CF counts the air's weight in this one, though many files do not.
        if standard == "sea_water_pressure":
            kind = own.quantity if own and own.quantity in PRESSURES else "pressure"
            stated = replace(stated, quantity=kind)
        # Among variables of one standard name, such as two sensors, their own names decide.
        return replace(stated, rank=(0, 0, 0, *(own.rank if own else (2,))))
    if is_other(standard) or " " in standard.strip():
        return None
    if is_downward and not is_other(column.label):
        return Meaning("depth", unit, own.rank if own else (0, 4))
    described = _described(column, own is not None and own.quantity in TEMPERATURES)
    if own and described and described.quantity in _GENERAL.get(own.quantity, ()):
        return replace(own, quantity=described.quantity)
    if own:
        is_else = is_other(long_name) if own.quantity in LEVELS else _DERIVED.search(long_name)
        return None if is_else and not described else own
    is_vertical = sense or column.attrs.get("axis") == "Z"
    if measures(unit, "Pa") and (is_vertical or column.is_axis):
        return Meaning("pressure", unit, (0, 4))
    if is_vertical and measures(unit, "m"):
        return Meaning("height", unit, (0, 4))
    if angle := re.fullmatch(r"degrees?_?(north|N|east|E)", unit or ""):
        return Meaning("latitude" if angle[1][0] in "nN" else "longitude", unit, (0, 4))
    return replace(described, rank=(0, 5)) if described and not is_other(column.label) else None


def _described(column: Column, is_temperature: bool) -> Meaning | None:
    """Return what a long name says. For a temperature, its kind is enough: "mean potential ..."."""
    long_name, description = (str(column.attrs.get(k, "")) for k in ("long_name", "description"))
    said = f"{long_name} {description}"
    kind = is_temperature and not _DERIVED.search(said) and _KIND.match(said)
    return understand_name(kind[1] if kind else long_name, column.unit)


def is_called(quantity: str, name: str) -> bool:
    """Say whether `name` is a name of `quantity`, or of the general quantity that it is one of."""
    meaning = understand_name(name)
    return meaning is not None and is_kind_of(quantity, meaning.quantity)


def is_kind_of(quantity: str, general: str) -> bool:
    """Say whether `quantity` is `general`, or a special case of it."""
    kinds = {"height": HEIGHTS, "pressure": PRESSURES, "speed": _SPEEDS}.get(general)
    return quantity in kinds if kinds else f"_{general}_" in f"_{quantity}_"


def _with_unit(column: Column, quantity: str, options: Options) -> Column:
    """Apply the user's unit, or find one in the middle of a label, as in "depth_ft_mean"."""
    units = options.units or {}
    given = (units[general] for general in units if is_kind_of(quantity, general))
    words = [] if column.unit else re.split(r"[\s_,()\[\]]+", column.label)[1:]
    within = (w for w in words if not w.isdigit() and is_unit(w) and measures(w, LIKE[quantity]))
    unit = units.get(quantity) or next(given, None) or column.unit or next(within, None)
    if not unit and re.fullmatch("(?i)(surface.?)?geopotential", column.label):
        unit = "m2 s-2"
    # Elsewhere gpm is gallons a minute.
    return replace(column, unit="m" if str(unit).lower() == "gpm" else unit)


def _set_barometer_apart(found: Found) -> None:
    """Beside salinity and another level, the pressure of the air is that at the water's surface."""
    pressures = found.get("pressure", [])
    of_air = [m for m in pressures if m[0] and re.search("(?i)air|atm|baro", m[1].name)]
    rest = [match for match in pressures if match not in of_air]
    has_level = rest or found.keys() & {"depth", "sea_pressure", "absolute_pressure"}
    if of_air and has_level and found.keys() & {*SALINITIES, "depth", "absolute_pressure"}:
        found["surface_pressure"], found["pressure"] = of_air, rest


def _displaced_by(named: set[str]) -> set[str]:
    """Return the quantities not to look for, when the user has given columns for those `named`."""
    parts = [[q for q in MOTIONS if part in q] for part in ("east", "north", "speed", "direction")]
    displaced = named.union(*(kind for kind in (*_KINDS, *parts) if not named.isdisjoint(kind)))
    if not named.isdisjoint(DENSITIES):
        displaced.update(SALINITIES)
    if not named.isdisjoint((*PRESSURES, *HEIGHTS)):
        displaced.add("depth")
    if not named.isdisjoint(parts[2] + parts[3]):
        displaced.update(parts[0] + parts[1])
    return displaced
