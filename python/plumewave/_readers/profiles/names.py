"""The quantities of a profile, and what a column's label says that it holds.

A label is understood only if every word of it is: as part of a quantity's name, in any order, as
its unit, or as a word that changes nothing, such as "mean".
"""

import functools
import itertools
import re
from dataclasses import dataclass

from ..._units import is_unit, measures, parse_unit
from ..labelled.cells import tidy
from ..labelled.table import Column, fold

_HEIGHT = "(geop(ot(ential)?)?|geometric|gps)?(height|hght|hgt)"
_ALTITUDE = "(geometric|gps)?(alt|altitude|elev|elevation)"
_PRESSURE, _TEMP = "pres(s|sure)?", "temp(erature)?"
_EAST, _NORTH = "(u|east?|eastward|zonal)", "(v|nor(th)?|northward|meridional)"
_SPEED, _DIRECTION = "(speed|spd|vel|velocity|mag(nitude)?)", "(dir|direction)"
_WIND, _CURRENT = "wi?nd", "(cur|curr|currents?|(sea)?water|flow)"

# For each quantity, a unit that measures it and the names it goes by once folded, best first.
# After "=" comes the unit that a name implies. The short codes are those of Sea-Bird,
# WHP-exchange, Argo, SeaDataNet, Wyoming and the weather centres. Sea-Bird numbers a second sensor
# 1 or 11; its sigma-100, -200 and -400 refer to 1000, 2000 and 4000 dbar.
_NAMES = {
    "depth": "m (sample|sampling|measurement|instrument|ctd)?dep(th|h)?(below(sea)?surface)? "
    "dep[sf]m?=m dep[sf]f=ft dephpr01 waterdep(th|h)?(below(sea)?surface)?",
    "height": f"m {_HEIGHT}(msl)? gph z geopotential zg=m gh h",
    "altitude": f"m {_ALTITUDE}(msl)? zmsl",
    "height_above_ground": f"m ({_HEIGHT}|{_ALTITUDE}|z|h)agl",
    "sea_pressure": "Pa sea(water)?pressure(duetoseawater)?=dbar ctd(prs|pres|pressure)=dbar "
    f"pr(d|s|50)?m?=dbar pr(d|s|50)?e=psi (gau?ge|hydrostatic|water){_PRESSURE} prespr01",
    "pressure": f"Pa {_PRESSURE} (air|atm|atmospheric|barom?|barometric){_PRESSURE} p plev "
    "isobaric(inhpa)? (pressure)?lev(el)? vertcoord baro(meter)? patm",
    "absolute_pressure": f"Pa (abs|absolute|total){_PRESSURE} pabs",
    "temperature": f"K (insitu)?{_TEMP} ctd(tmp|temp|temperature) "
    "t(0|v2|nc|49)?(90|68)(c|cm)?=degC t(0|v2|nc|49)?(90|68)f=degF tmpc=degC t tmp "
    "t(1|nc2)(90|68)c?=degC t(1|nc2)(90|68)f=degF t38(90|68)c=degC t38(90|68)f=degF",
    "water_temperature": f"K (sea|seawater|water){_TEMP} temp(pr|st)01",
    "air_temperature": f"K air{_TEMP} t(a|air) (air)?drybulb({_TEMP})? tdry",
    "conservative_temperature": f"K conservative{_TEMP} ct gswcta0 gswcta1 bigthetao",
    "potential_temperature": f"K (air|seawater)?pot(ential)?{_TEMP} thta theta θ thetao "
    "potemp[01](90|68)c=degC potemp[01](90|68)f=degF",
    "virtual_temperature": f"K virtual{_TEMP}",
    "virtual_potential_temperature": f"K virtualpot(ential)?{_TEMP} thtv thetav θv",
    "salinity": "1 (seawater)?(practical)?sal(inity|t|in)?(practical)? psal ctd(sal|salinity) "
    "sal00 sp s so sal11 salnty psal(pr|st)01",
    "absolute_salinity": "1 (seawater)?abs(olute)?sal(inity)? sa asal gswsaa0 gswsaa1 "
    "referencesalinity",
    "conductivity": "S/m (seawater)?(electrical)?cond(uctivity)? cndc c(ond)?0?mscm=mS/cm "
    "c(ond)?0?sm=S/m c(ond)?0?[uμ]scm=uS/cm c1mscm=mS/cm c1sm=S/m c1[uμ]scm=uS/cm",
    "specific_conductance": "S/m spe?c?(ific)?cond(uctance|uctivity)? specc=uS/cm",
    "potential_density": "kg/m3 (seawater)?pot(ential)?dens(ity)?(anomaly)? "
    "(seawater)?sigma(theta|0) σ[θ0] sigma[^t1-4]?00 sigma[^t1-4]?11 pden rhotheta "
    "(seawater)?sigmat(00|11)? σt sigma σ",
    "in_situ_density": "kg/m3 insitudens(ity)? density00 density11 seawaterdensity",
    "density": "kg/m3 (air|water|ambient|fluid)?dens(ity)?(anomaly)? rho[aw]? ρ",
    "mixing_ratio": "1 (humidity|watervapou?r)?mix(ing)?r(atio)?",
    "specific_humidity": "1 specifichumidity q spfh shum hus qv",
    "dew_point": f"K dew(p(oin)?t?)?({_TEMP})? dwp[tc] dpt td(ew)?",
    "dew_point_depression": "K dewpointdepression dpdp",
    "relative_humidity": "1 rel(ative)?h(um|umidity)? rh(um)? humidity hur r",
    "frost_point": f"K frostpoint({_TEMP})?",
    "relative_humidity_over_ice": "1 (rel(ative)?h(um|umidity)?|rh)ice rhi",
    "surface_pressure": f"Pa (surface|sfc)(air)?{_PRESSURE} pres(s)?sfc psfc sp ps",
    "surface_altitude": f"m (surface|station|site|ground|terrain)({_HEIGHT}|{_ALTITUDE})(msl)? "
    "orog(raphy)? surfacegeopotential hgtsfc",
    "eastward_wind": f"m/s {_EAST}{_WIND}{_SPEED}? ugrd ua ucmp",
    "northward_wind": f"m/s {_NORTH}{_WIND}{_SPEED}? vgrd va vcmp",
    "wind_speed": f"m/s {_WIND}{_SPEED} wspd sknt=knot sped=m/s ws ff wind",
    "wind_direction": f"deg {_WIND}(from)?{_DIRECTION} wdir(from)? drct wd ddd?",
    "wind_to_direction": f"deg {_WIND}to(wards?)?{_DIRECTION} wdirto",
    "eastward_current": f"m/s {_EAST}{_CURRENT}{_SPEED}? uo ewct",
    "northward_current": f"m/s {_NORTH}{_CURRENT}{_SPEED}? vo nsct",
    "current_speed": f"m/s {_CURRENT}{_SPEED} cspd hcsp current",
    "current_direction": f"deg {_CURRENT}(velocity)?(to(wards?)?)?{_DIRECTION} cdir hcdt "
    "currentset directionseawatervelocity",
    "current_from_direction": f"deg {_CURRENT}(velocity)?from{_DIRECTION}",
    "eastward": f"m/s {_EAST}{_SPEED}?",
    "northward": f"m/s {_NORTH}{_SPEED}?",
    "speed": f"m/s {_SPEED}",
    "direction": f"deg {_DIRECTION}",
    "from_direction": f"deg from{_DIRECTION}",
    "to_direction": f"deg to(wards?)?{_DIRECTION}",
    "latitude": "deg lat(itude)?",
    "longitude": "deg lon(g|gitude)?",
}
QUANTITIES = tuple(q for q in _NAMES if q not in ("water_temperature", "air_temperature"))
LIKE = {quantity: names.split()[0] for quantity, names in _NAMES.items()}
_ENTRIES = [
    (quantity, *entry.partition("=")[::2])
    for quantity, names in _NAMES.items()
    for entry in names.split()[1:]
]
_ANY_NAME = re.compile("|".join(pattern for _, pattern, _ in _ENTRIES))

_SPEEDS = {"ms": "m/s", "cms": "cm/s"}
# Phrases that are made one word.
_PHRASES = {
    "msl": r"a?m?sl|above (the )?((mean )?sea level|(reference )?ellipsoid|geoid|\w+ datum|a?msl)",
    "agl": r"above (the )?(ground( level)?|surface|(sea ?|tank )?(floor|bed)|bottom|source|vent"
    r"|station|launch)",
    "to": "(blowing|going|flowing) to(wards?)?",
    "from": "(blowing|coming|flowing) from",
    "ice": "(over|with respect to|w ?r ?t) ice",
    "m agl": "magl",
    "m msl": "masl|mamsl",
    "absolute psi": "psia",
    "absolute bar": "bara",
    "water": "(salt|fresh) water|water body",
    "": r"(over|with respect to|w ?r ?t) (liquid )?water|ip?ts ?(90|68)|pss ?78|"
    r"s ?n ?\d+|strain gauge|digiquartz|(?<=deg )(north|east|n|e)",
}
# Words that change nothing: at first these, and then the name of the fluid too.
_HARMLESS = (
    "mean|avg|ave|average|averaged|median|smoothed|binned|bin|corrected|corr|adjusted|adj|"
    "calibrated|cal|measured|observed|obs|raw|value|data|ctd|sonde|sensor|probe|primary|ambient|"
    "profile|isobaric|prs|component|comp|of|the|in|unit|units|true|horizontal|deg",
    "sea|water|seawater|ocean|air|situ|insitu",
)
# Words that make a column something other than the quantity that it begins with.
_OTHER = re.compile(
    r"(err|error|sd|std|stdev|stddev|dev|var|variance|uncertainty|precision|accuracy|gradient|diff|"
    r"difference|anomaly|perturbation|offset|rate|tendency|min|minimum|max|maximum|count|qc|flag|"
    r"surface|sfc|skin|soil|bottom|bot|floor|bathymetry|cloud|ceiling|tropopause|boundary|mixed|"
    r"wet|wetbulb|bulb|ice|frost|equivalent|vapou?r|internal|battery|panel|housing|optode|oxygen|"
    r"wave|gust|bounds|bnds|2m|10m)"
)


@dataclass(frozen=True)
class Meaning:
    """The quantity that a label names, and its unit if the label or the name gives one."""

    quantity: str
    unit: str | None
    rank: tuple[int, ...] = (0,)  # the least is the best


@functools.lru_cache(maxsize=4096)
def words(text: str) -> list[str]:
    """Return the words of a label, in lower case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-zA-Z]{3})(?=\d\b)", " ", tidy(text)[:200])
    text = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    text = re.sub(r"\bdegrees?\b", "deg", text)
    for word, phrase in _PHRASES.items():
        text = re.sub(rf"\b({phrase})\b", word, text)
    return text.split()


def is_other(text: str) -> bool:
    """Say whether a label has a word, such as "error", that no quantity of a profile has."""
    return any(map(_OTHER.fullmatch, words(text)))


@functools.lru_cache(maxsize=4096)
def understand(column: Column) -> Meaning | None:
    """Return what `column` holds, if the whole of its label is understood."""
    unit = column.unit or ""
    remark = words(column.label.removeprefix(column.name).replace(unit, " ", 1))
    # A name in code spells m/s as "m_s" or "m_per_s".
    is_unit_again = set(remark) - {"per"} == set(words(unit)) - {"per"}
    said = words(column.name) + ([] if is_unit_again else remark)
    if parse_unit(unit) is not None:
        said += [word for word in words(unit) if word in ("agl", "msl", "absolute")]
    # What stands in the place of the unit may be part of the name: "Temp (potential)".
    elif unit and (meaning := _look_up(said + words(unit), None)):
        return meaning
    elif is_other(unit):
        return None
    own = None if column.name != column.label else column.unit
    # So may what was taken for a unit, as in "c0mS/cm".
    return _look_up(said, column.unit) or _named(fold(column.label), own, [], 0)


@functools.lru_cache(maxsize=4096)
def understand_name(name: str, unit: str | None = None) -> Meaning | None:
    """Return what a name with no unit in it stands for."""
    return _look_up(words(name), unit)


def _look_up(said: list[str], unit: str | None) -> Meaning | None:
    # A single digit numbers a sensor, but that of "sigma 2" is a pressure.
    is_numbered = not {"sigma", "σ"} & set(said) and any(len(word) > 2 for word in said)
    is_numbered &= sum(word.isdigit() for word in said) < 2  # "0.1" is a factor
    units: list[str] = []
    for tier in range(4):
        if tier == 1:
            said = [w for w in said if not re.fullmatch(_HARMLESS[0] + r"|\d" * is_numbered, w)]
        elif tier == 2:
            units = [word for word in said[1:] if word in "ckf" or is_unit(word)]
            said = said[:1] + [word for word in said[1:] if word not in units]
        elif tier == 3:
            said = [word for word in said if not re.fullmatch(_HARMLESS[1], word)]
        can_reorder = len(said) <= 5 and any(len(word) > 2 for word in said)
        for order in itertools.permutations(said) if can_reorder else [tuple(said)]:
            if meaning := _named("".join(order), unit, units, tier):
                return meaning
    # The weather centres mark a quantity on pressure levels so.
    return _named("".join(said)[:-3], unit, units, 1) if "".join(said).endswith("prs") else None


def _named(name: str, unit: str | None, units: list[str], tier: int) -> Meaning | None:
    """Return the quantity of this folded name. `units` are those among the words of its label."""
    if not _ANY_NAME.fullmatch(name):
        return None
    for place, (quantity, pattern, implied) in enumerate(_ENTRIES):
        if not re.fullmatch(pattern, name):
            continue
        if LIKE[quantity] == "m/s":  # as in "wind_speed_ms"
            unit, units = _SPEEDS.get(unit or "", unit), [_SPEEDS.get(u, u) for u in units]
        if not all(_fits(word, quantity) for word in units):
            continue
        misfits = is_unit(unit or "") and not _fits(unit, quantity)
        # A symbol needs the support of its unit: "t (s)" is time, and "sp" may be a salinity.
        is_pressure = quantity.endswith("pressure") and (tier or name != "pressurelevel")
        needs_unit = name == "r" or (is_pressure and re.search("lev|vert|^sp$|^ps$", name))
        if (len(name) <= 2 and misfits) or (needs_unit and not _fits(unit, quantity)):
            continue
        return Meaning(quantity, unit or implied or next(iter(units), None), (misfits, tier, place))
    return None


def _fits(unit: str | None, quantity: str) -> bool:
    is_geopotential = LIKE[quantity] == "m" and (unit == "gpm" or measures(unit, "m2 s-2"))
    return is_geopotential or measures(unit, LIKE[quantity])
