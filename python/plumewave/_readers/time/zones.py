"""Time zones, as a cell, a label, a header or the user gives them."""

import datetime
import re
import zoneinfo
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._base.errors import InputError
from ..labelled.cells import MISSING, tidy

Dates = NDArray[np.datetime64]

# Hours east of Greenwich.
_HOURS = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1,
    "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5,
    "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10, "HDT": -9,
    "AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5, "EST": -5,
    "EDT": -4, "ADT": -3, "NST": -3.5, "NDT": -2.5, "WIB": 7, "WITA": 8, "WIT": 9,
}  # fmt: skip
# These serve several countries. Each has this meaning where the other name shows which.
_SHARED = {"CST": (-6, "CDT"), "AST": (-4, "ADT"), "BST": (1, "GMT"), "IST": (1, "GMT")}
# Three digits, as in -300, may count minutes.
_OFFSET = re.compile(r"(?i)(?:UTC|GMT)? ?([-+]?) ?(?!\d{3}$)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?")
_NAMES = "|".join([*_HOURS, *_SHARED])
_START = r"(?:(?<![^\W_])|(?<=[a-z])(?=[A-Z]{3}|Local))"  # of a word, also in "TimeUTC"
ZONE = re.compile(
    rf"{_START}(?:(?i:UTC|GMT)(?: ?[-+] ?\d\d?(?:\.\d+|:?\d\d)?)?|[-+][01]\d:?[034][05]|{_NAMES}"
    rf"|[A-Z][a-z]+(?:/[A-Z][-+\w]+){{1,2}}|(?<=[ep]_)(?!est|w|z)(?:{_NAMES.lower()}))(?![^\W_])"
)
# Words that show that there is a zone, but not which. "time_est" may be an estimate.
LOCAL = re.compile(
    rf"{_START}(?:(?i:local|(standard|daylight|summer)( savings?)? time)|L[SD]?T)(?![^\W_])"
    r"|Local(?=[A-Z])|(?i:eastern|central|mountain|pacific)(?=\)|$|(?i: time))|(?<=e)_est\b"
)


def zone_in(text: str) -> str | None:
    """Return the zone that `text` names. Several are joined, and so are unknown."""
    found = [zone for zone in ZONE.findall(tidy(text)) if "/" not in zone or find_zone(zone)]
    regions, offsets = ([zone for zone in found if re.search(mark, zone)] for mark in ("/", r"\d"))
    return " or ".join(dict.fromkeys(regions or offsets or found)) or None


def find_zone(name: str, company: Collection[str] = ()) -> datetime.tzinfo | None:
    """Return the zone with a name such as "Europe/Rome", "CET" or "-5", if it is beyond doubt."""
    shared, partner = _SHARED.get(name.upper(), (0, ""))
    hours = shared if partner and partner in company else _HOURS.get(name.upper())
    if match := _OFFSET.fullmatch(name):
        hours = (float(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
    if hours is not None:
        return datetime.timezone(datetime.timedelta(hours=hours)) if abs(hours) <= 14 else None
    try:
        return zoneinfo.ZoneInfo(name) if re.fullmatch(r"\w+(/[-+\w]+){1,2}", name) else None
    except (KeyError, ValueError, OSError):
        return None


def in_utc(dates: Dates, zones: Sequence[str], what: str, company: Collection[str] = ()) -> Dates:
    """Return local `dates` in UTC. `zones` has one for all of them, or one for each."""
    given = pd.Series(zones, dtype=object)
    blank = [zone for zone in given.unique() if MISSING.fullmatch(zone)]
    codes, names = pd.factorize(given.mask(given.isin(blank)).ffill().bfill())
    result, company = dates.copy(), {*company, *map(str.upper, names)}
    for code, name in enumerate(names):
        if (zone := find_zone(name, company)) is None:
            raise InputError(
                f"{what}: the time zone {name[:40]!r} is unknown, or serves several countries. "
                "Give time_zone=, such as '+08:00' or 'America/Chicago'."
            )
        rows = (codes == code) & ~np.isnat(dates)
        result[rows] = _from_zone(dates[rows], zone, what)
    return result


def _from_zone(local: Dates, zone: datetime.tzinfo, what: str) -> Dates:
    index = pd.DatetimeIndex(local)
    try:
        # The hour that comes twice is summer time until the clock goes back on that day.
        is_twice = index.tz_localize(zone, "NaT", "shift_forward").isna()
        is_back = pd.Series(is_twice & np.append(False, local[1:] <= local[:-1])[: local.size])
        is_summer = ~is_back.groupby(local.astype("datetime64[D]")).cummax().to_numpy(dtype=bool)
        zoned = index.tz_localize(zone, is_summer, "NaT")
    except (ValueError, OverflowError, NotImplementedError):
        raise InputError(f"{what}: the dates are beyond the calendar of {zone}.") from None
    for skipped in local[zoned.isna()][:1]:
        raise InputError(
            f"{what}: the clocks of {zone} skipped {skipped.astype('datetime64[m]')}. If this "
            "one keeps standard time all year, give time_zone= as an offset, such as '-05:00'."
        )
    return zoned.tz_convert(None).to_numpy("datetime64[us]")
