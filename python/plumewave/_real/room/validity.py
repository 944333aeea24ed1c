"""Warnings where a room's model does not apply."""

import numpy as np

from ..._checks import Floats
from ..._core import merged
from ..._errors import warn
from ..._inputs.room import Room, fans_of
from ..._solver.history import Clock
from ..result import Result
from .plan import fan_history

_FLAME = 0.166  # m for each (kW of convected heat)^0.4: Heskestad's limiting elevation
_HOTTEST = 200.0  # °C, at which a black layer radiates 2.5 kW/m² more than the room did
_CROWDED = 0.2  # of the room's volume


def warn_of_room(result: Result, times: Floats | None) -> None:
    """`times` are those of the result, or None for a steady room."""

    def by(moments: np.ndarray) -> str:
        return "" if times is None else f" by t = {times[moments.argmax()]:.6g} s"

    attrs, held = result.attrs, result.variables
    if "source_heat_release" in held and "source_length" not in attrs:
        # Against a wall, a fire is half of one twice as strong.
        kilowatts = np.maximum(result["source_heat_release"], 0) / 1e3
        flame = _FLAME * (kilowatts * (2 if "source_wall" in attrs else 1)) ** 0.4
        clear = result["layer_height"] - attrs["source_height"]
        if (reaches := (flame > 0) & (flame >= clear)).any():
            warn(
                f"The flame, about {flame[reaches][0]:.2g} m tall, reaches the smoke layer"
                f"{by(reaches)}. The model has no flame and no lack of oxygen, so from then on "
                "the smoke's flow and temperature are rough."
            )
    if "layer_temperature" in held and (hot := result["layer_temperature"] > _HOTTEST).any():
        warn(
            f"The layer passes {_HOTTEST:g} degC{by(hot)}, and reaches "
            f"{result['layer_temperature'].max():.0f}. That is too hot for a model with no "
            "radiation, which overstates it and cannot foresee flashover."
        )
    if (result["z"][0] * result["source_buoyancy_flux"]).max() <= 0 < result["volume_released"][-1]:
        warn(
            "The source's fluid is not buoyant the way that it is aimed, so it makes no layer at "
            "the far end of the room. Disregard the layer's height and head_time, and see "
            "room_smoke_fraction for where it goes."
        )
    share = result["volume_stored"] / attrs["room_volume"]
    if (crowded := share > _CROWDED).any():
        warn(
            f"The plume fills {min(share.max(), 1):.0%} of the room{by(crowded)}. A room so "
            "narrow overturns and mixes, and does not fill in layers as the model assumes."
        )


def warn_of_supply(room: Room, clock: Clock, result: Result, times: Floats | None) -> None:
    """Warn if a fan of a room of air blows inside the layer, even between the outputs."""
    if room.density is not None or not room.supply:
        return
    history, outputs = fan_history(room, clock), result["time"]
    moments = merged([outputs, history.landmarks(outputs[-1])], outputs[0], outputs[-1])
    foot, up = np.interp(moments, outputs, result["layer_height"]), np.sign(result["z"][0])
    flows, inside = history.values(moments), np.zeros(moments.size, bool)
    for name, (height, _) in fans_of(room).items():
        inside |= name.startswith("supply") & (flows[name] > 0) & (up * (height - foot) > 0)
    if inside.any():
        when = "" if times is None else f" by t = {moments[inside.argmax()]:.6g} s"
        warn(
            f"A supply fan blows into the smoke{when}. The model leaves out its jet, which would "
            "stir the room. Expect more smoke and heat outside the layer than this shows, and "
            "sooner."
        )
