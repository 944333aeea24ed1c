"""The source of a plume."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, Self, TypeAlias

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .conversion import QuantityLike, non_negative
from .keywords import Number, Varying, Word, check_keywords, declared, described
from .outlet import Outlet
from .quantities import Constant, Function, Quantity

MaybeQuantity: TypeAlias = QuantityLike | None

_FLUXES = ("buoyancy_flux", "heat_release")
_BUOYANCIES = (*_FLUXES, "reduced_gravity", "density", "temperature")
_FLOWS = ("volume_flux", "velocity")
_SIZES = ("radius", "width")
SIGN = "Check its sign."
EMISSION = Varying("kg s-1", "emission", sign=SIGN)
# What a fire emits has at least this heat, in J/kg, so that it is released even with no flame.
_SMOULDERING = 10.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Source:
    """A point, a vent, a line or a slot, any of whose quantities may change in time.

    Each quantity is a number, a `step`, a `ramp`, a `harmonic`, a function of seconds, a pair
    ``(times, values)``, a pandas Series or an xarray DataArray. Records are linear between their
    samples. Any number may carry a unit, as "2 in" does. Give exactly one of the first five.

    Parameters
    ----------
    buoyancy_flux
        The whole flux π φ b² W G′, in m⁴/s³.
    heat_release
        The convective heat release, in W. Leave out the part that is radiated.
    reduced_gravity
        g (ρₐ − ρ)/ρₐ, in m/s²; negative for dense fluid shot upward.
    density
        Of the fluid as it leaves the vent, at the pressure there, in kg/m³.
    temperature
        Of that fluid, in °C.
    salinity
        Its practical salinity, with `temperature` in water. The default is the ambient's. Such
        a source carries its heat and salt, and has TEOS-10's density at each height.
    radius
        Of the vent, or of one port, in m. Without it the source is a point, and takes only
        `buoyancy_flux` or `heat_release`.
    diameter
        In place of a constant `radius`.
    volume_flux, velocity
        A vent needs one: the whole discharge in m³/s, or its mean speed in m/s.
    angle, bearing
        Where a vent points, in degrees above the horizontal and clockwise from north. From 0 to -90
        the plume goes the way that its fluid ends up. If that is down, its heights are negative.
    length
        Of a line source, in m. Fluxes are for the whole length.
    width
        Of a slot, in m, in place of `radius`. A line with a `volume_flux` and no width starts as
        a pure plume.
    wall
        "solid" or "ice": the plume is a half cone against it, or a sheet if it has a `length`.
    ports, spacing, alignment
        Equal ports in a row, whose plumes merge: their number, the distance between their centres
        in m, and the row's bearing. Fluxes are for all of them together.
    elevation
        The ports' height above the bed, in m, on which heavy fluid lands.
    emission
        Of anything that the plume carries along, in kg/s. `layers` then gives its mass.
    """

    buoyancy_flux: Annotated[MaybeQuantity, Varying("m4 s-3", "buoyancy flux")] = None
    heat_release: Annotated[MaybeQuantity, Varying("W", "heat release")] = None
    reduced_gravity: Annotated[MaybeQuantity, Varying("m s-2", "reduced gravity")] = None
    density: Annotated[MaybeQuantity, Varying("kg m-3", "density")] = None
    temperature: Annotated[MaybeQuantity, Varying("degC", "temperature")] = None
    salinity: Annotated[MaybeQuantity, Varying("1", "salinity")] = None
    radius: Annotated[MaybeQuantity, Varying("m", "radius", sign=SIGN)] = None
    diameter: Annotated[float | None, Number("m", "diameter of the vent", positive=True)] = None
    width: Annotated[MaybeQuantity, Varying("m", "width", sign=SIGN)] = None
    volume_flux: Annotated[MaybeQuantity, Varying("m3 s-1", "volume flux")] = None
    velocity: Annotated[MaybeQuantity, Varying("m s-1", "velocity")] = None
    angle: Annotated[
        float, Number("degree", "angle of the source above the horizontal", -90, 90)
    ] = 90.0
    bearing: Annotated[float, Number("degree", "bearing of the source, clockwise from north")] = (
        90.0
    )
    length: Annotated[float | None, Number("m", "length of the line source", positive=True)] = None
    wall: Annotated[str | None, Word("wall beside the source", ("solid", "ice"))] = None
    ports: Annotated[int, Number("1", "number of ports in the row", 1, whole=True)] = 1
    spacing: Annotated[float | None, Number("m", "spacing of the ports", positive=True)] = None
    alignment: Annotated[float, Number("degree", "bearing of the row of ports")] = 0.0
    elevation: Annotated[float, Number("m", "height of the ports above the bed", 0, 1e4)] = 0.0
    emission: Annotated[MaybeQuantity, EMISSION] = None

    flame_buoyancy = 0.0  # in m/s², above which the plume entrains as a flame does, if it has one
    amount_units = "m3"  # in which what it releases is added up
    # The quantities that give it buoyancy only as far as they differ from the ambient's.
    relative_quantities = frozenset({"density", "temperature"})

    def __post_init__(self) -> None:
        check_keywords(self)
        own = vars(self)
        own["bearing"] = self.bearing % 360
        if self.diameter is not None:
            if self.radius is not None:
                raise InputError("Give radius or diameter, not both.")
            own.update(radius=Constant(self.diameter / 2), diameter=None)
        self._check_together()
        for name in _SIZES:
            if own.get(name) == Constant(0.0):
                raise InputError(f"{name} must be above zero. Leave it out for a point source.")
        for name, reason in self.never_negative.items():
            own[name] = non_negative(name, own[name], reason)
        if self.ports > 1 and self.radius and not isinstance(own["radius"], Function):
            self.outlet.require_apart(own["radius"].extremes().max())

    def _check_together(self) -> None:
        """Refuse keywords that do not make one source."""
        _check_shape(self.quantities, self.outlet)
        _check_buoyancy(self.quantities, self.outlet)

    @staticmethod
    def meltwater(discharge: QuantityLike, length: float | None = None) -> "Source":
        """Return fresh water at its freezing point, released as a pure plume against ice.

        Parameters
        ----------
        discharge
            In m³/s, as any quantity of a source.
        length
            Of the outlet along the ice, in m, for a sheet. Without it the plume is a half cone.
        """
        return Meltwater(volume_flux=discharge, length=length, wall="ice")

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        """The keywords that were given and may change in time."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Quantity)}

    @property
    def properties(self) -> dict[str, Any]:
        """The keywords that have a value and cannot change in time."""
        own = vars(self.outlet) | {name: getattr(self, name) for name in declared(type(self))}
        return {n: v for n, v in own.items() if v is not None and not isinstance(v, Quantity)}

    @cached_property
    def outlet(self) -> Outlet:
        return Outlet(**{field.name: getattr(self, field.name) for field in fields(Outlet)})

    @property
    def kind(self) -> str:
        """A few words on its shape."""
        return f"{self._noun}, {self.outlet}".removesuffix(", ")

    @property
    def _noun(self) -> str:
        if self.length:
            return "a line" if self.width is None else "a slot"
        if self.ports > 1:
            return f"{self.ports} {'points' if self.radius is None else 'ports'}"
        return "a point" if self.radius is None else "a vent"

    @property
    def never_negative(self) -> dict[str, str]:
        """Those of its quantities that cannot be negative, each with the reason."""
        names = self.quantities
        if not has_flow(names):
            reason = (
                "Only a vent, with a radius and a velocity, can shoot dense fluid upward. For a "
                "plume that sinks, give angle=-90."
            )
            reasons = dict.fromkeys(names, reason) if self.angle > 0 else {}
        else:
            reasons = dict.fromkeys(_FLOWS, "A vent can only discharge, upward or at its angle.")
        for name, keyword in declared(type(self)).items():
            if isinstance(keyword, Varying) and keyword.sign:
                reasons[name] = keyword.sign
        return {name: reasons[name] for name in names if name in reasons}

    @property
    def convected_part(self) -> float:
        """That of `heat_release` which the plume gets."""
        return 1.0

    def convected_heat(self, values: Mapping[str, Floats]) -> Floats:
        """Return the heat that the plume gets, in W, for these values of its quantities."""
        heat = self.convected_part * values["heat_release"]
        if "emission" in values and self.angle > 0 and not has_flow(values):
            return np.maximum(heat, _SMOULDERING * values["emission"])
        return heat

    def origin_depth(self, values: Mapping[str, Floats]) -> Any:
        """Return how far below a source with no flow its plume seems to start, in m."""
        return 0

    def usual_scatter(self, *, in_assumed_air: bool) -> tuple[float, float]:
        """Return the defaults of `scatter` and `persistence` in `invert`, if there is evidence."""
        return 0.0, 1.0

    def without_grains(self) -> Self:
        """Return a source with the same top, which is quicker to follow."""
        return self

    def with_quantity(self, name: str, quantity: Quantity) -> Self:
        """Return a copy with one of its quantities replaced, and not checked."""
        changed = copy.copy(self)
        vars(changed)[name] = quantity
        return changed

    def __repr__(self) -> str:
        names = [*self.quantities, *(n for n in self.properties if n not in vars(self.outlet))]
        return "\n  ".join([f"Source: {self.kind}", *(described(self, name) for name in names)])


class Meltwater(Source):
    """What `Source.meltwater` gives: a flow whose buoyancy follows from the water around it."""

    _noun = "meltwater"

    def _check_together(self) -> None:
        if self.volume_flux is None:
            raise InputError("Meltwater needs a discharge, not None.")


def has_flow(names: Collection[str]) -> bool:
    """Say whether a source with these quantities releases fluid, and not buoyancy alone."""
    return any(name in names for name in (*_FLOWS, "mass_flux"))


def _check_shape(names: Collection[str], outlet: Outlet) -> None:
    flows = [name for name in _FLOWS if name in names]
    if outlet.length and "radius" in names:
        raise InputError("A source with a length is a slot: give its width in place of radius.")
    if "width" in names and not outlet.length:
        raise InputError("width is that of a slot, which needs a length too. A vent has a radius.")
    if size := next((name for name in _SIZES if name in names), None):
        if len(flows) != 1:
            raise InputError(
                f"A source with a {size} needs exactly one of volume_flux and velocity."
            )
    elif outlet.length and "velocity" in names:
        raise InputError("velocity needs the slot's width too. Or give volume_flux alone.")
    elif flows and not outlet.length:
        raise InputError(f"{flows[0]} needs the vent's radius too. A point source has neither.")
    elif outlet.is_tilted:
        raise InputError(
            f"Only a jet can be aimed at {outlet.angle:g} degrees: give the source a radius or a "
            "width, and a flow. Any other source has the angle 90 or -90."
        )


def _check_buoyancy(names: Collection[str], outlet: Outlet) -> None:
    buoyancies = [name for name in _BUOYANCIES if name in names]
    if "salinity" in names and "temperature" not in names:
        raise InputError("salinity needs temperature too, to give the source's density.")
    if len(buoyancies) != 1:
        raise InputError(
            f"A source needs exactly one of {', '.join(_BUOYANCIES)}; this one has "
            f"{' and '.join(buoyancies) or 'none'}."
        )
    if not has_flow(names) and buoyancies[0] not in _FLUXES:
        raise InputError(
            f"{buoyancies[0]} describes fluid leaving a vent: add radius, and volume_flux or "
            "velocity. A point source takes buoyancy_flux or heat_release."
        )
    if outlet.wall == "ice" and "temperature" not in names:
        raise InputError(
            f"Ice melts by the plume's heat and salt, which {buoyancies[0]} does not give. Give "
            "the source's temperature and salinity, or use Source.meltwater."
        )
