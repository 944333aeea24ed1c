"""Colours, names and units, as a reader wants them on an axis."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from .._base.checks import Floats
from .._base.text import date_text
from .._findings.view import DAY
from .._findings.words import raised, unit_text

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, RED, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "0.45"
PURPLE, PALE_BLUE, PALE_RED = "#B0388C", "#BBD9EA", "#F3CDB0"

_NAMES = {
    "velocity": "Mean vertical velocity",
    "temperature_excess": "Mean temperature excess",
    "source_heat_release": "Heat release",
    "source_volume_flux": "Discharge",
    "source_buoyancy_flux": "Buoyancy flux",
    "source_mass_flux": "Eruption rate",
    "trap_dilution": "Dilution",
    "exhaust_flow": "Exhaust",
    "supply_flow": "Supply",
    "layer_inflow": "Flow into it",
    "n_squared": "N²",
    "z": "Height above the source",
    "x": "Scaled height x",
}
# The unit of time for a run that lasts at least so many seconds.
_TIME_UNITS = ((4 * DAY, "days", DAY), (4 * 3600, "h", 3600.0), (600, "min", 60.0), (0, "s", 1.0))


def label(variable: xr.DataArray, unit: str | None = None) -> str:
    """Return a name with its unit, safe from mathtext."""
    key, units = str(variable.name), variable.attrs.get("units", "")
    name = _NAMES.get(key) or key.replace("_", " ").capitalize()
    if "over its steady value" in variable.attrs.get("long_name", ""):
        name += " / steady"
    if unit is None:
        unit = "m/day" if key == "melt_rate" else unit_text(units)
    return (f"{name} ({unit})" if unit else name).replace("$", r"\$")


def in_powers_of_ten(values: Floats, unit: str) -> tuple[Floats, str]:
    """Move a power of 1000 into the unit, so that the ticks of a narrow panel are short."""
    peak = np.abs(values).max()
    power = 3 * math.floor(math.log10(peak * 3) / 3) if peak else 0
    return values / 10.0**power, f"10{raised(str(power))} {unit}" if power else unit


class _PlainPower(ticker.ScalarFormatter):
    """Writes a common factor as "×10⁻⁴", without mathtext, whose parser is slow to start."""

    def get_offset(self) -> str:
        exponent = super().get_offset().partition("e")[2].replace("−", "-")
        return exponent and f"×10{raised(exponent)}"


def tidy_numbers(ax: Axes) -> None:
    """Keep the ticks of a narrow panel from running together."""
    ax.locator_params(axis="x", nbins=4)
    numbers = _PlainPower(useOffset=False, useMathText=False)
    numbers.set_powerlimits((-3, 5))
    ax.xaxis.set_major_formatter(numbers)


def figures(value: float) -> str:
    """Return three significant figures, but all those before the point."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


@dataclass(frozen=True)
class TimeAxis:
    """The result's times as they are drawn: dates if it has them, or a unit that suits them."""

    positions: Floats
    unit: str
    dates: np.ndarray | None = None

    @classmethod
    def of(cls, result: xr.Dataset) -> Self:
        seconds = np.atleast_1d(result.time.to_numpy())
        if seconds.dtype.kind == "M":
            return cls(dates.date2num(seconds), "", seconds)
        if "date" in result.coords and result.date.shape == result.time.shape:
            stamps = np.atleast_1d(result.date.to_numpy())
            if not np.isnat(stamps).any():
                return cls(dates.date2num(stamps), "", stamps)
        if result.time.attrs.get("units") == "1":
            return cls(seconds, "")
        _, unit, size = next(row for row in _TIME_UNITS if np.ptp(seconds) >= row[0])
        return cls(seconds / size, unit)

    def apply(self, ax: Axes) -> None:
        ax.set_xlim(self.positions[0], self.positions[-1])
        if self.dates is None:
            ax.set_xlabel(f"Time ({self.unit})" if self.unit else "Scaled time")
            ax.locator_params(axis="x", nbins=6)
            return
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        ax.set_xlabel("Date and time")

    def name(self, index: int) -> str:
        """Return one of the times, with enough digits to tell it from the next."""
        step = np.diff(self.positions).min(initial=math.inf)
        if self.dates is not None:
            coarse = 600 <= step * DAY < math.inf
            unit = "ms" if step * DAY < 0.99 else "m" if coarse else "s"
            return date_text(self.dates[index], unit)
        decimals = 3 if math.isinf(step) else max(0, math.ceil(-math.log10(step / 2)))
        number = np.format_float_positional(self.positions[index], decimals, trim="-")
        return f"{number} {self.unit}" if self.unit else f"t = {number}"
