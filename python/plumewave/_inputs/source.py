"""The source of a plume."""

from collections.abc import Collection, Mapping

from .._errors import InputError
from .conversion import QuantityLike, as_quantity, non_negative
from .quantities import Constant, Quantity

UNITS = {
    "buoyancy_flux": "m4 s-3",
    "heat_release": "W",
    "reduced_gravity": "m s-2",
    "density": "kg m-3",
    "temperature": "degC",
    "salinity": "1",
    "radius": "m",
    "volume_flux": "m3 s-1",
    "velocity": "m s-1",
}
_FLUXES = ("buoyancy_flux", "heat_release")
_BUOYANCIES = (*_FLUXES, "reduced_gravity", "density", "temperature")
_FLOWS = ("volume_flux", "velocity")


class Source:
    """A point source or a round vent, any of whose quantities may change in time.

    Each quantity is a number, a `step`, a `harmonic`, a function of seconds, a pair
    ``(times, values)``, a pandas Series or an xarray DataArray. Records are linear between their
    samples. Give exactly one of the first five.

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
        Its practical salinity, with `temperature` in water. The default is the ambient's.
    radius
        Of the vent, in m. Without it the source is a point, and takes only `buoyancy_flux` or
        `heat_release`.
    volume_flux, velocity
        A vent needs one: the whole discharge in m³/s, or its mean speed in m/s.
    """

    __slots__ = ("_quantities",)

    def __init__(
        self,
        *,
        buoyancy_flux: QuantityLike | None = None,
        heat_release: QuantityLike | None = None,
        reduced_gravity: QuantityLike | None = None,
        density: QuantityLike | None = None,
        temperature: QuantityLike | None = None,
        salinity: QuantityLike | None = None,
        radius: QuantityLike | None = None,
        volume_flux: QuantityLike | None = None,
        velocity: QuantityLike | None = None,
    ) -> None:
        arguments = locals()
        given = {name: arguments[name] for name in UNITS if arguments[name] is not None}
        _check_combination(given)
        quantities = {name: as_quantity(name, value, UNITS[name]) for name, value in given.items()}
        if quantities.get("radius") == Constant(0.0):
            raise InputError("radius must be above zero. Leave it out for a point source.")
        for name, reason in never_negative(given).items():
            quantities[name] = non_negative(name, quantities[name], reason)
        self._quantities: Mapping[str, Quantity] = quantities

    def __repr__(self) -> str:
        kind = "vent" if "radius" in self._quantities else "point"
        lines = [f"  {name} [{UNITS[name]}]: {q!r}" for name, q in self._quantities.items()]
        return "\n".join([f"Source: a {kind}", *lines])


def never_negative(names: Collection[str]) -> dict[str, str]:
    """Return those of a source's quantities that cannot be negative, each with the reason."""
    if "radius" not in names:
        reason = "Only a vent, with a radius and a velocity, can shoot dense fluid upward."
        return dict.fromkeys(names, reason)
    reasons = dict.fromkeys(_FLOWS, "A vent can only discharge upward.")
    reasons["radius"] = "Check its sign."
    return {name: reasons[name] for name in names if name in reasons}


def _check_combination(names: Collection[str]) -> None:
    buoyancies = [name for name in _BUOYANCIES if name in names]
    flows = [name for name in _FLOWS if name in names]
    if "salinity" in names and "temperature" not in names:
        raise InputError("salinity needs temperature too, to give the source's density.")
    if len(buoyancies) != 1:
        raise InputError(
            f"A source needs exactly one of {', '.join(_BUOYANCIES)}; this one has "
            f"{' and '.join(buoyancies) or 'none'}."
        )
    if "radius" in names:
        if len(flows) != 1:
            raise InputError(
                "A source with a radius needs exactly one of volume_flux and velocity."
            )
    elif flows:
        raise InputError(f"{flows[0]} needs the vent's radius too. A point source has neither.")
    elif buoyancies[0] not in _FLUXES:
        raise InputError(
            f"{buoyancies[0]} describes fluid leaving a vent: add radius, and volume_flux or "
            "velocity. A point source takes buoyancy_flux or heat_release."
        )
