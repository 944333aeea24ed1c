"""The constants of the integral model."""

import math
from dataclasses import dataclass

from .._checks import finite, positive
from .._errors import InputError, warn

STABLE_SHAPE_FACTOR = 25 / 24


@dataclass(frozen=True, kw_only=True)
class Model:
    """The constants of the integral model.

    Parameters
    ----------
    shape_factor
        S, the mean of w² over the square of the mean of w across the plume. It must exceed 1,
        and the steady plume is unstable below 25/24.
    entrainment
        k, the top-hat entrainment coefficient.
    buoyancy_shape_factor
        φ, the mean of w g′ over the product of their means.
    """

    shape_factor: float = 1.1
    entrainment: float = 0.1
    buoyancy_shape_factor: float = 1.0

    def __post_init__(self) -> None:
        s = finite("shape_factor", self.shape_factor)
        phi = positive("buoyancy_shape_factor", self.buoyancy_shape_factor)
        object.__setattr__(self, "shape_factor", s)
        object.__setattr__(self, "entrainment", positive("entrainment", self.entrainment))
        object.__setattr__(self, "buoyancy_shape_factor", phi)
        if s <= 1:
            raise InputError(
                f"shape_factor must exceed 1, not {s:g}: at S ≤ 1 the unsteady equations are "
                "ill-posed, so no computation converges. Use the default, 1.1."
            )
        spread = math.sqrt(s * (s - 1))
        for factor in (s - spread, s + spread):
            if math.isclose(phi, factor, rel_tol=1e-6):
                raise InputError(
                    f"buoyancy_shape_factor = {phi:g} equals S ± √(S(S−1)), where two waves "
                    "coincide and the equations stop being hyperbolic. Choose a value between "
                    f"{s - spread:.4g} and {s + spread:.4g}."
                )
        if s < STABLE_SHAPE_FACTOR:
            warn(
                f"shape_factor = {s:g} is below 25/24: the steady plume is unstable, and "
                "disturbances grow as they rise."
            )


def model_or_default(model: Model | None) -> Model:
    """Return the user's `model` argument, checked."""
    if model is None:
        return Model()
    if not isinstance(model, Model):
        raise InputError(f"model must be a plumewave.Model, not {model!r}.")
    return model
