"""The six fields of a plume, as ratios to a steady pure plume."""

import numpy as np

from .checks import Floats

STABLE_SHAPE_FACTOR = 25 / 24  # below which disturbances of that plume grow

# Name: (units in a dimensional result, description).
FIELDS = {
    "radius": ("m", "plume radius"),
    "velocity": ("m s-1", "mean vertical velocity"),
    "reduced_gravity": ("m s-2", "mean reduced gravity"),
    "volume_flux": ("m3 s-1", "volume flux"),
    "momentum_flux": ("m4 s-2", "specific momentum flux"),
    "buoyancy_flux": ("m4 s-3", "buoyancy flux"),
}


def field_ratios(states: Floats) -> dict[str, Floats]:
    """Return the fields from states (a, q, g) along the last axis but one."""
    a, q, g = (states[..., row, :] for row in range(3))
    u = q / a
    return dict(zip(FIELDS, (np.sqrt(a), u, g / a, q.copy(), q * u, g * u), strict=True))
