"""An outfall, a leak or a tank: how dilute is the plume, and is it trapped?"""

from collections.abc import Iterator

from ..._inputs.fluid import LIGHTEST_LIQUID
from ..field import Field, Finding
from ..plume import in_the_open
from ..view import View
from ..words import span


def _is_in_water(view: View) -> bool:
    told = "at the source: water" in view.result.attrs.get("ambient", "")
    told |= view.number("ambient_density") >= LIGHTEST_LIQUID  # as a sweep's member has it
    return told or view.surface is not None or view.has("salinity")


def _near_field(view: View) -> Iterator[Finding]:
    if not (rows := view.is_discharging).any():
        return
    mean, least, distance = (
        view.series(name)[rows]
        for name in ("initial_dilution", "minimum_dilution", "initial_distance")
    )
    height, top = abs(view.series("initial_height")), abs(view.series("top_height"))
    lands = view.falls | (view.at_end & (view.lid == "bed"))
    touches = ~lands & ((height < (1 - 1e-6) * top) | (view.at_end & (view.lid == "surface")))
    ends = {"at the top": ~lands & ~touches, "at the surface": touches, "where it lands": lands}
    where = " or ".join(text for text, flags in ends.items() if flags[rows].any())
    away = f", {span(distance)} m from the port" if distance.any() else ""
    yield Finding(
        "initial dilution", f"{span(mean)} {where}{away}", [f"on the axis: {span(least)}"]
    )


def _findings(view: View) -> Iterator[Finding]:
    yield from _near_field(view)
    # A jet that only falls is trapped nowhere.
    only_falls = view.falls.any() and not view.has("neutral_height")
    yield from (f for f in in_the_open(view) if not (only_falls and f.name == "dilution"))


FIELD = Field(
    name="water",
    claims=_is_in_water,
    findings=_findings,
    headline=("initial dilution", "dilution", "neutral height", "surface", "top height"),
    examples={
        "outfall": "outfall_in_a_tide",
        "diffuser": "diffuser_in_a_tide",
        "brine": "brine_outfall",
        "leak": "sea_floor_release",
    },
    flow="Current",
)
