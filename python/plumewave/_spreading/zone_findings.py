"""What a mixing zone shows, worded once for the terminal and a picture's caption."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from .._base.text import date_text
from .._findings.field import Finding
from .._findings.words import metres, number

_MOST_LISTED = 4  # distances


def zone_findings(zone: xr.Dataset) -> Iterator[Finding]:
    has_substance = zone.attrs["concentration"] != 1 or zone.attrs["decay"] > 0
    listed = np.unique(np.linspace(0, zone.sizes["distance"] - 1, _MOST_LISTED).round())
    for index in listed.astype(int):
        edge = zone.isel(distance=index)
        if "least_dilution" in edge:
            low = number(float(edge.dilution_10th_percentile))
            least = number(float(edge.least_dilution))
            text = f"least dilution {least}, 10th percentile {low}; worst at {_when(edge)}"
            text += f", concentration {float(edge.worst_concentration):.4g}" * has_substance
        else:
            text = f"dilution {number(float(edge.dilution))}, {metres(float(edge.width))} wide"
            text += f"; concentration {float(edge.concentration):.4g}" * has_substance
        yield Finding(f"at {metres(float(edge.distance))}", text)
    if "compliance_distance" in zone:
        distance = float(zone.compliance_distance)
        where = f"met beyond {number(distance)} m" if distance else "met at the port"
        verdict = where if math.isfinite(distance) else "never met"
        yield Finding("standard", f"{zone.attrs['standard']:g} is {verdict}")


def _when(edge: xr.Dataset) -> str:
    if "worst_date" in edge:
        return date_text(edge.worst_date.to_numpy(), "m")
    return f"{float(edge.worst_time):.6g} s"
