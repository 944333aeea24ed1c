"""Warnings where a room's model does not apply."""

import numpy as np

from .._base.errors import warn
from .._core import merged
from .._inputs.history import Clock, Values
from .._inputs.room import Room
from .._results.result import Result, when
from .._results.track import TIME
from .contents import Contents
from .plan import vent_history

_FLAME = 0.166  # m for each (kW of convected heat)^0.4: Heskestad's limiting elevation
_HOTTEST = 200.0  # °C, at which a black layer radiates 2.5 kW/m² more than the room did
_GALE = 7.0  # m/s over the effective area, and so about 5 over the true one
_JET_REACH = 4.0  # of the ceiling's height above the fire
_CROWDED = 0.2  # of the room's volume


def warn_of_room(contents: Contents, result: Result, source: Values) -> None:
    """`source` has its quantities and fluxes at the moments that the result has followed."""
    attrs = result.attrs
    if "heat_release" in source and "source_length" not in attrs:
        watts = contents.images * contents.heat_of_deficit * np.maximum(source["buoyancy_flux"], 0)
        flame = _FLAME * (watts / 1e3) ** 0.4
        clear = result.followed("layer_height") - attrs["source_height"]
        if (reaches := (flame > 0) & (flame >= clear)).any():
            warn(
                f"The flame, about {flame[reaches][0]:.2g} m tall, reaches the smoke layer"
                f"{when(result, reaches)}. The model has no lack of oxygen, so "
                "from then on the smoke's flow, heat and carbon monoxide are rough."
            )
    celsius = result.followed("layer_temperature") if "layer_temperature" in result else np.zeros(1)
    if (hot := celsius > _HOTTEST).any():
        warn(
            f"The layer passes {_HOTTEST:g} degC{when(result, hot)}, and reaches "
            f"{celsius.max():.0f}. The model has no radiation from so hot a layer to the people "
            "and the fuel beneath it, and cannot foresee flashover."
        )
    if (result["z"][0] * source["buoyancy_flux"]).max() <= 0 < result["volume_released"][-1]:
        warn(
            "The source's fluid is not buoyant the way that it is aimed, so it makes no layer at "
            "the far end of the room. Disregard the layer's height and head_time, and see "
            "room_smoke_fraction for where it goes."
        )
    share = result.followed("volume_stored") / attrs["room_volume"]
    if (crowded := share > _CROWDED).any():
        warn(
            f"The plume fills {min(share.max(), 1):.0%} of the room{when(result, crowded)}. "
            "A room so narrow overturns and mixes, and does not fill in layers as is assumed here."
        )


def warn_of_fittings(room: Room, clock: Clock, result: Result) -> None:
    """Warn of the openings, detectors and fans of a room of air."""
    if room.density is not None:
        return
    speeds = result.followed("inlet_speed")
    if (gale := speeds > _GALE).any():
        warn(
            f"Air comes in at over {_GALE:g} m/s{when(result, gale)}, and at up to "
            f"{speeds.max():.3g}. Its jet, which the model leaves out, would scatter the plume and "
            "bring the smoke down sooner. Design codes allow about 1 m/s at the fire."
        )
    reach = _JET_REACH * (room.height - room.source_height)
    if any(detector.distance > reach for detector in room.detectors):
        warn(
            f"The ceiling jet is known only to {reach:.3g} m from the axis. A detector beyond that "
            "may act much later than this shows."
        )
    if room.supply:
        _warn_of_supply(room, clock, result)


def _warn_of_supply(room: Room, clock: Clock, result: Result) -> None:
    history, steps = vent_history(room, clock), result.followed("time")
    moments = merged([steps, history.landmarks(steps[-1])], steps[0], steps[-1])
    foot, up = np.interp(moments, steps, result.followed("layer_height")), np.sign(result["z"][0])
    flows, inside = history.values(moments), np.zeros(moments.size, bool)
    for number, (height, _) in enumerate(room.supply, 1):
        inside |= (flows[f"supply {number}"] > 0) & (up * (height - foot) > 0)
    if inside.any():
        since = f" by t = {moments[inside.argmax()]:.4g} s" if TIME in result else ""
        warn(
            f"A supply fan blows into the smoke{since}, and stirs it down. How much smoke and heat "
            "that brings beneath the layer is rough, and depends on the Room's supply_speed."
        )
