"""An eruption: how high is the column, does it collapse, and where does the ash spread?"""

from collections.abc import Iterator

import numpy as np

from ..field import Field, Finding
from ..plume import in_the_open
from ..umbrella import umbrella
from ..view import View
from ..words import periods


def _findings(view: View) -> Iterator[Finding]:
    yield from in_the_open(view)
    yield from umbrella(view)
    if view.collapsed.any():
        yield Finding("column", f"COLLAPSES{periods(view, view.collapsed)}")
        yield Finding(
            "note",
            "In a collapse the jet stops before it has taken in enough air to become buoyant. "
            "Its top is a fountain's; the currents that it feeds are not modelled.",
        )
    elif view.peaks.any():
        yield Finding("column", "buoyant, with no collapse")
    if view.has("erupted_released"):
        released, stored = (view.series(f"erupted_{term}")[-1] for term in ("released", "stored"))
        yield Finding("erupted", f"{released:.3g} kg; {stored:.3g} kg is in the column at the end")
    yield _fallout(view)


def _fallout(view: View) -> Finding:
    """Give the last state of a run."""
    is_rate = "fallen_grain_flux" in view.result
    names = (
        ("fallen_grain_flux", "intruded_grain_flux")
        if is_rate
        else ("fallen_mass", "intruded_mass")
    )
    if not view.has(names[0]):
        return Finding("note", "Nothing falls out: all the solids rise. Give grains for fallout.")
    last, unit = view.result.isel(time=-1, missing_dims="ignore"), "kg/s" if is_rate else "kg"
    fallen, left = (np.nansum(last.variables.get(name, np.nan)) for name in names)
    share = 100 * fallen / (np.nansum(last.variables.get("grains_released", fallen + left)) or 1)
    where = "left its top" if view.collapsed.any() else "reached the cloud"
    text = f"{share:.3g} % of the solids, {fallen:.3g} {unit}, fell from the column's side"
    return Finding("fallout", text, [f"{left:.3g} {unit} {where}"])


FIELD = Field(
    name="eruption",
    claims=lambda view: view.has("source_mass_flux"),
    findings=_findings,
    headline=("edge height", "top height", "intrusion height", "column", "fallout"),
    examples={"eruption": "eruption_in_wind", "radar": "radar_eruption"},
    amount_units="kg",
    buoyancy_is_heat=False,
)
