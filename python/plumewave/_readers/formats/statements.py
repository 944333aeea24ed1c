"""What the lines above a table state: its place, date, time zone, datum and fill values."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from ..._base.conversion import convert
from ..._units import datum
from ..labelled.table import About
from ..time.zones import LOCAL, zone_in

_FILL = re.compile(
    r"(?<![a-z])(?:missing|no[ _]?data|fill|bad|null)(?:[ _]?(?:data|values?|flag|code|is|are|as))*"
    r"[ :=,;\t\"]+(-?\d+\.?\d*(?:e[-+]?\d+)?)"
)
_GROUND = re.compile(
    r"(?m)^\W*(?:(?:station|site|ground|surface)[ _](?:elevation|altitude|height)|elevation)"
    r"(?: ?[(\[](m|ft)\b[^\n)\]]*.)?[ :=,;\t]+(-?\d+\.?\d*)(?: ?(m|ft|feet)\b.*|[ ,;\t]*)$"
)
# A line with a number in it, such as "vent at 900 m a.s.l.", may be about one height alone.
_HEIGHTS = re.compile(
    r"(?m)^[^\d\n]*\b(?:height|altitude|top|datum)\b[^\d\n]*$"
    r"|^(?!.*\d ?(?:k?m|k?ft)).*\b(?:heights|altitudes|tops)\b.*"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[AP]M\b)?(?: ?(?:Z|[-+]\d\d:?\d\d)\b)?"
_WHEN = (
    r"(?![^\n\d]*local)[^\n\d]{1,20}"
    rf"(\d{{4}}-\d\d-\d\d(?:[T ]{_CLOCK})?)(?:\s*^\W*time\W+({_CLOCK}))?.*"
)
# The lines that date a profile, best first: Sea-Bird's, WHP-exchange's, a forecast's, any other.
_DATES = (
    r"(?:start_time|NMEA UTC \(Time\)) *= *(\w{3} +\d\d? +\d{4} +\d\d:\d\d:\d\d).*",
    r"^#? *DATE *= *(\d{8})\b(?:[\s\S]{0,200}?^#? *TIME *= *(\d{4})\b)?",
    rf"^\W*valid{_WHEN}",
    rf"^\W*(?:(?:cast|launch|start|(?:balloon )?release|sounding)[ _])?(?:date|time){_WHEN}",
)
_ZONE_LINE = re.compile(
    r"(?im)(?:(?:time|zeit)[ _]?zone|(?:utc|gmt|time)[ _]offset|offset (?:from|to) (?:utc|gmt)"
    r"|^\W*tz\b)(.*)|\btime[ _](?:reference|basis|standard)\b(.*)"
    r"|\b(?:time(?:stamp)?s?|dates|all data) (?:are |is )?(?:given |reported |recorded )?"
    r"(?:in|are|is) (.*)"
)


def with_statements(about: About, preamble: Sequence[str]) -> About:
    """Add what `preamble` states to `about`."""
    lines = [line[:300] for line in preamble[:2000]]
    # Names may stand in one row and their values in the next.
    for names, values in itertools.pairwise(lines[:4]):
        if re.match("(?i)latitude[,;]longitude", names):
            pairs = zip(re.split("[,;]", names), re.split("[,;]", values), strict=False)
            lines = [f"{name}: {value}" for name, value in pairs] + lines[2:]
    header = "\n".join(lines)
    lower = header.lower()
    ground = _GROUND.search(lower)
    unit = ground and (ground[1] or ground[3])
    return replace(
        about,
        latitude=_angle(lower, r"lat(?:itude)?", "north|south|n|s"),
        longitude=_angle(lower, r"lon(?:g|gitude)?", "east|west|e|w"),
        ground=float(convert(float(ground[2]), unit or "m", "m", "")) if ground else None,
        datum=next(filter(None, map(datum, _HEIGHTS.findall(lower))), None),
        date=_date(header),
        zone=about.zone or _zone(header),
        # A small number is a count of missing values.
        fill=[value for value in map(float, _FILL.findall(lower)) if not 0 <= value < 99],
    )


def _angle(header: str, name: str, sides: str) -> float | None:
    """Return a latitude or a longitude, in degrees and perhaps minutes and seconds."""
    number, is_longitude = r"(\d+(?:[.,]\d+)?)", "east" in sides
    pattern = (
        rf"(?<!default )\b{name}\b(?: ?\((?:deg\w*|°)?[ _]?({sides})?\))?[ .:=,;\t\"]*({sides})? ?"
        rf"(-?){number}(?:[ °º]+{number}(?:[ '′]+{number})?)?[ °º'′\"″]*(?:({sides})\b)?"
    )
    for match in re.finditer(pattern, header):
        titled, before, minus, *parts, after = match.groups("")
        side = after or before or titled
        size = sum(float(part.replace(",", ".") or 0) / 60**i for i, part in enumerate(parts))
        # Degrees and minutes with no hemisphere could lie on either side of Greenwich.
        if size <= (360 if is_longitude else 90) and (side or not (parts[1] and is_longitude)):
            return -size if minus or side.startswith(("s", "w")) else size
    return None


def _date(header: str) -> str | None:
    for pattern in _DATES:
        if match := re.search(pattern, header, re.I | re.M):
            text = " ".join(" ".join(filter(None, match.groups())).split())
            rest = match[0].replace(match[1], "")
            zone = zone_in(rest) or (LOCAL.search(rest) and "local")
            return f"{text} {zone}" if zone and re.search(r"[ T][\d:.]+( ?[AP]M)?$", text) else text
    return None


def _zone(header: str) -> str | None:
    """Return the zone that a line declares, or its words if they name none that is known."""
    if seconds := re.search(r"(?i)utc.offset.seconds\W+?(-?\d+)", header):
        return f"{float(seconds[1]) / 3600:+g}"
    for line in (lines := list(_ZONE_LINE.finditer(header))):
        words = re.sub(r"\((h\w*|utc)\)", "", line[1] or "").strip(' :=,;\t"')
        if zone := zone_in("".join(line.groups(""))) or re.sub(r" ?h(ou)?r?s?$", "", words):
            return zone
    # An offset beside a time of day, as that of an export, says nothing of the rows.
    bare = re.findall(r"(?m)^(?!.*\d\d:\d\d.*(?:UTC|GMT)).*(?:UTC|GMT) ?[-+−] ?\d.*", header)
    vague = LOCAL.search("\n".join(line[0] for line in lines))
    return zone_in(" ".join(bare)) or (vague[0] if vague else None)
