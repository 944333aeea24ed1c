"""What the lines above a table state: its place, date, time zone, datum and fill values."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from ..._units import datum
from ..labelled.table import About
from ..time.zones import zone_in

_FILL = re.compile(
    r"(?<![a-z])(?:missing|no[ _]?data|fill|bad|null)(?:[ _]?(?:data|values?|flag|code|is|are|as))*"
    r"[ :=,;\t\"]+(-?\d+\.?\d*(?:e[-+]?\d+)?)"
)
_GROUND = re.compile(
    r"(?m)^\W*(?:(?:station|site|ground|surface) )?elevation(?: \(m\))?[ :=,;\t]+(-?\d+\.?\d*)"
    r"(?: ?m\b.*|[ ,;\t]*)$"
)
# The lines that date a profile, best first: Sea-Bird's, WHP-exchange's, and any other.
_DATES = (
    r"(?:start_time|NMEA UTC \(Time\)) *= *(\w{3} +\d\d? +\d{4} +\d\d:\d\d:\d\d).*",
    r"^#? *DATE *= *(\d{8})\b(?:[\s\S]{0,200}?^#? *TIME *= *(\d{4})\b)?",
    r"^\W*(?:(?:cast|launch|start|release|valid|sounding) )?(?:date|time)"
    r"(?![^\n\d]*local)[^\n\d]{1,20}"
    r"(\d{4}-\d\d-\d\d(?:[T ]\d\d?:\d\d(?::\d\d)?(?:Z|[-+]\d\d:?\d\d)?)?)"
    r"(?:\s*^\W*time\W+(\d\d?:\d\d(?::\d\d)?))?.*",
)
_ZONE_LINE = re.compile(
    r"(?im)(?:time[ _]?zone|(?:utc|gmt|time)[ _]offset|offset (?:from|to) (?:utc|gmt)|^\W*tz\b)(.*)"
    r"|\b(?:time(?:stamp)?s?|dates) (?:are |is )?(?:given |reported |recorded )?(?:in|are|is) (.*)"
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
    ground = _GROUND.search(lower) if "elevation" in lower else None
    # A line with a number in it, such as "vent at 900 m a.s.l.", is about one height alone.
    heights = re.findall(r"(?m)^[^\d\n]*\b(?:heights?|altitudes?|tops?|datum)\b[^\d\n]*$", lower)
    return replace(
        about,
        latitude=_angle(lower, r"lat(?:itude)?", "ns"),
        longitude=_angle(lower, r"lon(?:g|gitude)?", "ew"),
        ground=float(ground[1]) if ground else None,
        datum=next(filter(None, map(datum, heights)), None),
        date=_date(header),
        zone=about.zone or _zone(header),
        # A small number is a count of missing values.
        fill=[value for value in map(float, _FILL.findall(lower)) if not 0 <= value < 99],
    )


def _angle(header: str, name: str, hemispheres: str) -> float | None:
    """Return a latitude or a longitude, in degrees or in degrees and minutes."""
    pattern = (
        rf"(?<!default )\b{name}\b[ .:=,;\t\"]*(-?\d+(?:[.,]\d+)?)(?:[ °]+(\d+(?:[.,]\d+)?))?"
        rf"[ °']*([{hemispheres}]\b)?"
    )
    for match in re.finditer(pattern, header):
        degrees, minutes, side = (part.replace(",", ".") for part in match.groups(""))
        # Degrees and minutes with no hemisphere could lie on either side of Greenwich.
        if minutes and not side and hemispheres == "ew":
            continue
        size = abs(float(degrees)) + float(minutes or 0) / 60
        if size <= (90 if hemispheres == "ns" else 360):
            return -size if degrees[0] == "-" or side == hemispheres[1] else size
    return None


def _date(header: str) -> str | None:
    for pattern in _DATES:
        if match := re.search(pattern, header, re.I | re.M):
            text = " ".join(" ".join(filter(None, match.groups())).split())
            zone = zone_in(match[0].replace(match[1], ""))
            return f"{text} {zone}" if zone and re.search(r"[ T][\d:]+$", text) else text
    return None


def _zone(header: str) -> str | None:
    """Return the zone that a line declares, or its words if they name none that is known."""
    if seconds := re.search(r"(?i)utc.offset.seconds\W+?(-?\d+)", header):
        return f"{float(seconds[1]) / 3600:+g}"
    for line in _ZONE_LINE.finditer(header):
        words = re.sub(r"\((h\w*|utc)\)", "", line[1] or "").strip(' :=,;\t"')
        if zone := zone_in(line[1] or line[2] or "") or re.sub(r" ?h(ou)?r?s?$", "", words):
            return zone
    # An offset beside a time of day, as that of an export, says nothing of the rows.
    bare = re.findall(r"(?m)^(?!.*\d\d:\d\d.*(?:UTC|GMT)).*(?:UTC|GMT) ?[-+]\d.*", header)
    return zone_in(" ".join(bare))
