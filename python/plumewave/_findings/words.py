"""Heights, times, numbers and units, as people write them."""

import itertools
import re

import numpy as np
import xarray as xr

from .._base.checks import Floats
from .._base.text import date_text
from .view import DAY, Flags, View, stretches

_FLICKER = 0.2  # of a rise time: a shorter break is no break
_MOST_STRETCHES = 3  # that are listed one by one
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MULTIPLES = {
    "W": {"GW": 1e9, "MW": 1e6, "kW": 1e3, "W": 1.0},
    "kg s-1": {"10⁹ kg/s": 1e9, "10⁶ kg/s": 1e6, "10³ kg/s": 1e3, "kg/s": 1.0},
    "m3 s-1": {"m³/s": 1.0, "L/s": 1e-3, "mL/s": 1e-6},
}


def place(view: View, z: Floats | float) -> str:
    """Give a height, or the range of several, from the source and as a depth or an altitude."""
    heights, datum = np.atleast_1d(z), view.datum
    text = f"{span(abs(heights), 4)} m {'above' if view.up > 0 else 'below'} the source"
    if datum.name == "height":
        return text
    if not datum.source and datum.sign > 0:
        return f"{span(heights, 4)} m above sea level"
    levels = span(datum.of(heights), 4)
    return f"{levels} m {'deep' if datum.name == 'depth' else 'above sea level'} ({text})"


def periods(view: View, flags: Flags) -> str:
    if view.is_steady:
        return ""
    if flags.all():
        return " throughout"
    times, flags = view.series("time"), flags.copy()
    brief = _FLICKER * view.result.attrs.get("rise_time", 0)
    for (_, last), (first, _) in itertools.pairwise(stretches(flags)):
        flags[last:first] |= times[first] - times[last] < brief
    spans = [(moment(view, first), moment(view, last)) for first, last in stretches(flags)]
    if len(spans) > _MOST_STRETCHES:
        lasting = np.diff(times) @ (1.0 * flags[1:] + flags[:-1]) / 2
        share = f"{100 * lasting / np.ptp(times):.2g} % of the time"
        return f" {len(spans)} times between {spans[0][0]} and {spans[-1][1]}, for {share}"
    return " " + ", ".join(f"at {a}" if a == b else f"from {a} to {b}" for a, b in spans)


def moment(view: View, row: int) -> str:
    seconds = view.series("time")
    if "date" in view.result.coords and np.ptp(seconds) >= 60:
        unit = "m" if np.ptp(seconds) > 4 * 3600 else "s"
        return date_text(view.result.date.to_numpy()[row], unit)
    return f"{seconds[row] / DAY:.5g} days" if seconds[-1] >= 10 * DAY else f"{seconds[row]:.6g} s"


def span(values: Floats, digits: int = 3) -> str:
    return " to ".join(dict.fromkeys(number(v, digits) for v in (values.min(), values.max())))


def number(value: float, digits: int = 3) -> str:
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value:.{digits}g}"


def metres(height: float) -> str:
    return f"{number(height, 4)} m"


def unit_text(units: str) -> str:
    """Turn "m3 s-1" into "m³/s"."""
    units = re.sub(r" ([A-Za-z]+)-(\d)", r"/\1\2", units.replace("degC", "°C"))
    return re.sub(r"(?<=[A-Za-z])-?\d", lambda m: raised(m[0]), "" if units == "1" else units)


def raised(exponent: str) -> str:
    return "" if exponent == "1" else exponent.translate(_SUPERSCRIPTS)


def in_handy_unit(variable: xr.DataArray) -> tuple[Floats, str]:
    """Return the values in the largest customary unit of which the peak is at least one."""
    values, units = variable.to_numpy(), variable.attrs.get("units", "")
    peak = np.abs(np.nan_to_num(values)).max()
    for name, size in _MULTIPLES.get(units, {}).items():
        if peak >= size:
            return values / size, name
    return values, unit_text(units)
