"""A volcanic source."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np

from .._base.checks import Floats
from .._base.conversion import carried_units
from .._base.errors import InputError
from .conversion import QuantityLike
from .grains import GrainSizes
from .keywords import Number, Varying, declared
from .quantities import Constant, Function, WithUnits
from .source import SIGN, MaybeQuantity, Source

_HOTTEST_MAGMA = 1250.0  # °C: basalt erupts at up to about this
_HOTTEST = 1700.0  # °C: komatiite
_KELVIN = "It is in °C: take 273.15 from a temperature in kelvin."
_PERCENT = "It is a fraction of the mass: divide a percentage by 100."
# What an inversion's other errors leave unexplained; docs/validation-inversion.md has each.
SCATTER_IN_ASSUMED_AIR, SCATTER_IN_MEASURED_AIR = 1.8, 1.14
PERSISTENCE = 0.5  # the share of its variance that lasts through an eruption


# These stand apart so that they replace the keywords of `Source`, which a dataclass would inherit.
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Keywords:
    temperature: Annotated[
        QuantityLike, Varying("degC", "temperature", 0, _HOTTEST, remedy=_KELVIN)
    ] = 1000
    radius: Annotated[MaybeQuantity, Varying("m", "radius", sign=SIGN)] = None
    velocity: Annotated[MaybeQuantity, Varying("m s-1", "velocity", 0, 2000, sign=SIGN)] = None
    mass_flux: Annotated[QuantityLike, Varying("kg s-1", "mass flux", 0, 1e13, sign=SIGN)]
    gas_fraction: Annotated[
        QuantityLike, Varying("1", "gas fraction", 1e-6, 1, remedy=_PERCENT)
    ] = 0.03
    external_water: Annotated[
        QuantityLike, Varying("1", "external water", 0, 0.99, sign=SIGN, remedy=_PERCENT)
    ] = 0
    heat_capacity: Annotated[
        float, Number("J kg-1 K-1", "heat capacity of the erupted solids", 100, 10_000)
    ] = 1100
    solid_density: Annotated[
        float, Number("kg m-3", "density of the erupted solids", 100, 10_000)
    ] = 2500
    grains: Annotated[Any, GrainSizes("diameter and share of each class of grains")] = None
    sphericity: Annotated[float, Number("1", "sphericity of the grains", 0.1, 1)] = 0.9

    def __post_init__(self) -> None:
        """Make the dataclass call that of `Eruption`."""


class Eruption(_Keywords, Source):
    """A hot mixture of solids and steam from a round vent.

    All but the properties of the solids may change in time, as the quantities of a `Source` do.

    Parameters
    ----------
    mass_flux
        The mass eruption rate of solids and gas together, in kg/s.
    temperature
        Of that mixture, in °C.
    gas_fraction
        The part of its mass that is gas, which is taken to be steam.
    velocity, radius
        At most one: the speed in m/s or the radius in m of the jet once it is at the air's
        pressure. The default speed is 1.85 √(n R T), for the gas fraction n.
    external_water
        Surface water, as a part of the mass of the whole mixture that leaves the vent. It joins at
        the air's temperature, or at 0 °C if that is warmer.
    heat_capacity, solid_density
        Of the solids, in J/(kg K) and kg/m³.
    grains
        ``(diameters, fractions)``: at most 64 classes, in m, and their shares of the solids' mass,
        which are scaled to a sum of 1. Or ``{"phi": [...], "mass": [...]}``, or a normal
        distribution of φ as ``{"median": 2.5, "spread": 1.5}``. Without them nothing falls out.
    sphericity
        Of the grains: the surface of a sphere of the same volume, over their own.
    """

    _noun = "an eruption"

    amount_units = "kg"
    relative_quantities = frozenset()

    def __post_init__(self) -> None:
        given = self.temperature
        Source.__post_init__(self)
        if not (carried_units(given) or isinstance(given, Constant | WithUnits)):
            self._refuse_kelvin()

    @property
    def properties(self) -> dict[str, Any]:
        own = super().properties
        if self.grains is None:
            return {name: value for name, value in own.items() if name != "sphericity"}
        return own | {"grains": self.grains.in_full()}

    def usual_scatter(self, *, in_assumed_air: bool) -> tuple[float, float]:
        return SCATTER_IN_ASSUMED_AIR if in_assumed_air else SCATTER_IN_MEASURED_AIR, PERSISTENCE

    def without_grains(self) -> Self:
        vars(bare := copy.copy(self))["grains"] = None
        return bare

    def _check_together(self) -> None:
        if self.velocity is not None and self.radius is not None:
            raise InputError(
                "An eruption's mass_flux, velocity and radius fix one another. Give velocity or "
                "radius, not both."
            )

    def _refuse_kelvin(self) -> None:
        if isinstance(temperature := self.quantities["temperature"], Function):
            return
        values = temperature.extremes()
        is_round_plus_273 = np.isin(np.round(values % 50, 6), (23, 23.15)).all()
        if (hottest := values.max()) > _HOTTEST_MAGMA or (hottest > 500 and is_round_plus_273):
            raise InputError(
                f"An eruption's temperature is in °C, and {hottest:g} looks like kelvin. Give its "
                f'unit: temperature = "{hottest:g} K", or "{hottest:g} degC".'
            )


def check_mixture(values: Mapping[str, Floats]) -> None:
    """Refuse values that no eruption has, which a function shows only as the run goes."""
    for name, keyword in declared(Eruption).items():
        if name in values and isinstance(keyword, Varying):
            keyword.require_within(f"An eruption's {name}", values[name])
