"""The buoyancy of water at each level, by TEOS-10 or from its density."""

import re

import gsw
import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._inputs.fluid import GRAVITY, REFERENCE_SALINITY, Water
from ..._units import same_unit
from ..labelled.cells import Indices
from ..labelled.table import fold
from ..profiles.block import Profiles
from ..profiles.quantities import DENSITIES, SALINITIES
from .layers import Scans
from .screen import usable_rows

# Instruments make specific conductance as C / (1 + a (T − 25 °C)). This is CastAway's a, per °C.
_COMPENSATION = 0.02
_DEEPEST = 11500.0  # m
_DEFAULT_LATITUDE = 45.0  # where gravity is close to its standard value


def latitude(block: Profiles) -> float:
    """Return the latitude to use for gravity."""
    return _DEFAULT_LATITUDE if np.isnan(north := block.position[0, 0]) else float(north)


def _pressure(block: Profiles, depth: Floats) -> Floats:
    """Return sea pressure in dbar. It enters only through compressibility, so weakly."""
    return gsw.p_from_z(-np.clip(depth, 0, _DEEPEST), latitude(block))


def _at(source: float, depth: Floats, values: Floats) -> float:
    """Interpolate to the source, on decreasing `depth`, passing over any spike in a long cast."""
    if values.size > 200:
        near = np.searchsorted(-depth, -source) + np.array([-1, 0])
        windows = values.take(near[:, None] + np.arange(-4, 5), mode="clip")
        depth, values = depth.take(near, mode="clip"), np.sort(windows)[:, 4]
    return float(np.interp(-source, -depth, values))


def _buoyancy(state: Floats, p: Floats) -> Floats:
    """Compare neighbours at the pressure midway between them, so that compression cancels."""
    (t, salt), middle = state, (p[1:] + p[:-1]) / 2
    ratio = gsw.rho(salt[:-1], t[:-1], middle) / gsw.rho(salt[1:], t[1:], middle)
    return GRAVITY * np.append(0, np.cumsum(np.log(ratio)))


def _nudged(state: Floats, p: Floats, buoyancy: Floats) -> Floats:
    """Take a Newton step toward `buoyancy`: in salinity, or if that is small, in temperature."""
    t, salt = state
    lack = (buoyancy - _buoyancy(state, p)) / GRAVITY
    lack -= np.median(lack)
    if np.median(salt) > 2 and np.ptp(salt) > 0:
        return np.array([t, np.maximum(salt - lack / gsw.beta(salt, t, p), 0)])
    # The step is damped near the greatest density, where temperature has no hold on it.
    expansion = gsw.alpha(salt, t, p)
    return np.array([t + lack * expansion / (expansion**2 + 5e-6**2), salt])


class Seawater:
    """A cast of temperature and salinity."""

    def __init__(self, block: Profiles, depth: Floats, kind: str, constant: float | None) -> None:
        self.block, self.depth, self.kind = block, depth, kind
        self.pressure = _pressure(block, depth)
        self.celsius = block.celsius(kind)
        self.salt, self.is_absolute = self._read_salinity(constant)
        limits = {
            "depth in m": (depth, -20.0, _DEEPEST),
            "temperature in °C": (self.celsius, -5.0, 45.0),
            "salinity": (self.salt, -0.1, 50.0),
        }
        self.rows = usable_rows(block, limits, "cast")
        self.salinity: Floats | None = self.salt[self.rows]

    def _read_salinity(self, constant: float | None) -> tuple[Floats, bool]:
        block = self.block
        quantity = block.first(*SALINITIES)
        if constant is not None or quantity is None:
            block.note(f"took the salinity to be {constant:g} throughout")
            return np.full(self.depth.size, constant), False
        label, unit, values = block.label(quantity), block.unit(quantity), block.raw(quantity)
        if quantity.endswith("salinity"):
            if re.fullmatch(r"(kg|g|gram) ?(/ ?\1|\1-1)", unit or ""):
                return 1000 * values, True
            is_by_mass = same_unit(unit, "g/kg") or quantity == "absolute_salinity"
            if unit and not is_by_mass and not same_unit(unit, "1"):
                raise InputError(
                    f"{label!r} in {block.origin} is in {unit!r}. Salinity must be in psu or "
                    "g/kg; give units={'salinity': ...}."
                )
            return values, is_by_mass
        if not unit:
            raise InputError(
                f"{label!r} in {block.origin} has no unit. Give units={{{quantity!r}: ...}} as "
                "'S/m', 'mS/cm' or 'uS/cm'."
            )
        block.note(f"computed the salinity from {label!r}")
        conductivity = block.values(quantity, "mS/cm")
        celsius = np.clip(self.celsius, -5, 45)
        if quantity == "specific_conductance":
            conductivity = conductivity * (1 + _COMPENSATION * (celsius - 25))
        with np.errstate(invalid="ignore"):
            salinity = gsw.SP_from_C(np.clip(conductivity, 0, 200), celsius, self.pressure)
        is_known = block.about.medium or quantity in block.options.columns
        if quantity == "specific_conductance" and np.any(salinity > 2) and not is_known:
            raise InputError(
                f"In salt water, N² depends on how {label!r} in {block.origin} was compensated. If "
                f"to 25 °C at 2 % per °C, give columns={{{quantity!r}: {label!r}}}; otherwise add "
                "a column of salinity or conductivity."
            )
        # The scale ends a little above zero conductivity. A reading well below zero is a fault.
        return np.select([conductivity < -0.1, conductivity < 0.01], [-1.0, 0.0], salinity), False

    def _absolute_salinity(self, rows: Indices) -> Floats:
        salt, block = np.maximum(self.salt[rows], 0), self.block
        if self.is_absolute:
            return salt
        if np.median(salt) > 2:
            (north,), (east,) = block.position
            with np.errstate(invalid="ignore"):
                if np.isfinite(north + east):
                    local = gsw.SA_from_SP(salt, self.pressure[rows], east, north)
                    if np.isfinite(local).all():
                        return local
            block.note("took the salt to be of standard composition, as the position is unknown")
        return REFERENCE_SALINITY * salt

    def state(self, rows: Indices) -> Floats:
        """Return Conservative Temperature and Absolute Salinity at `rows`."""
        salt, t = self._absolute_salinity(rows), self.celsius[rows]
        if self.kind == "potential_temperature":
            t = gsw.CT_from_pt(salt, t)
        elif self.kind != "conservative_temperature":
            t = gsw.CT_from_t(salt, t, self.pressure[rows])
        return np.array([t, salt])

    def stratify(self, rows: Indices, source: float) -> tuple[Scans, Water]:
        """Return the scans at `rows`, from the deepest up, and the water at the source."""
        state, p = self.state(rows), self.pressure[rows]
        t, salt = state

        def nudge(z: Floats, state: Floats, buoyancy: Floats) -> Floats:
            return _nudged(state, _pressure(self.block, source - z), buoyancy)

        scans = Scans(source - self.depth[rows], _buoyancy(state, p), state, nudge)
        practical = np.maximum(self.salt[rows], 0) / (REFERENCE_SALINITY if self.is_absolute else 1)
        sa, sp, ct = (_at(source, self.depth[rows], x) for x in (salt, practical, t))
        pressure = float(_pressure(self.block, np.array(source)))
        celsius = float(gsw.t_from_CT(sa, ct, pressure))
        density = float(gsw.rho_t_exact(sa, celsius, pressure))
        salt_ratio = sa / sp if sp > 2 else REFERENCE_SALINITY
        return scans, Water(density, celsius, sp, pressure, salt_ratio)


class Densities:
    """A profile of density, which may include the effect of compression."""

    salinity: Floats | None = None

    def __init__(self, block: Profiles, depth: Floats, temperature: str | None) -> None:
        self.block, self.depth = block, depth
        self.kind = block.first(*DENSITIES) or ""
        typical = block.typical(self.kind)
        is_relative = self.kind != "potential_density" and 0.7 < typical < 2
        self.rho = block.values(self.kind, "kg/m3", "g/cm3" if is_relative else "kg/m3")
        label = block.label(self.kind)
        if np.nanmedian(self.rho) < 100:
            block.note(f"took {label!r} to be the excess over 1000 kg/m³")
            self.rho = self.rho + 1000
        if re.match(r"(seawater)?(sigma|σ)t(?!h)", fold(label)):
            block.note("took sigma-t for potential density, which is poor below about 500 m")
        self.celsius = block.celsius(temperature) if temperature else np.full(depth.size, np.nan)
        limits = {
            "depth in m": (depth, -20.0, _DEEPEST),
            "density in kg/m³": (self.rho, 700.0, 2000.0),
        }
        self.rows = usable_rows(block, limits, "cast")

    def stratify(self, rows: Indices, source: float) -> tuple[Scans, Water]:
        """Return the scans at `rows`, from the deepest up, and the water at the source."""
        depth, rho = self.depth[rows], self.rho[rows]
        celsius = self._temperature(rows)
        # Without a temperature, that of a typical ocean stands in for the compressibility.
        t = 2 + 16 * np.exp(-depth / 700) if celsius is None else celsius
        p = _pressure(self.block, depth)
        salt = _salinity_for(rho, t, 0 * p if self.kind == "potential_density" else p)
        sound = gsw.sound_speed_t_exact(salt, t, p)
        gradient = gsw.grav(latitude(self.block), p) * rho / sound**2
        rises = -np.diff(depth) * (gradient[1:] + gradient[:-1]) / 2
        # How much denser compression has made the deepest level than each of the others.
        relief = np.append(0, np.cumsum(rises))
        is_in_situ = self._is_in_situ(depth, rho, gradient.mean(), celsius is not None)
        potential = rho + relief if is_in_situ else rho
        density = _at(source, depth, rho)
        pressure = float(_pressure(self.block, np.array(source)))
        scans = Scans(source - depth, -GRAVITY * potential / density)
        if self.kind == "potential_density":
            density += source * float(gradient[depth <= max(source, depth[-1])].mean())
        elif is_in_situ:  # a source may lie below the deepest level
            density += max(source - depth[0], 0) * float(gradient[0])
        if celsius is None:
            return scans, Water(density, None, None, pressure)
        here = _at(source, depth, celsius)
        practical = float(_salinity_for(density, here, pressure)) / REFERENCE_SALINITY
        return scans, Water(density, here, practical, pressure)

    def _temperature(self, rows: Indices) -> Floats | None:
        """Return the temperature at `rows`, with its gaps filled, if there is any."""
        t, z = self.celsius[rows], -self.depth[rows]
        known = (t > -5) & (t < 45)
        return np.interp(z, z[known], t[known]) if known.any() else None

    def _is_in_situ(
        self, depth: Floats, rho: Floats, gradient: float, has_temperature: bool
    ) -> bool:
        """Decide whether the density includes compression, whose `gradient` is in kg/m⁴."""
        if self.kind == "potential_density":
            return False
        label, span = self.block.label(self.kind), np.ptp(depth)
        marks = np.linspace(depth[0], depth[-1], 6)
        weakest = np.min(-np.diff(np.interp(-marks, -depth, rho))) / (span / 5)
        if self.kind == "density":
            # Stable water in situ grows denser at least as fast as compression makes it.
            if weakest < 0.5 * gradient or span < 3:
                self.block.note(f"took {label!r} to be potential density")
                return False
            if weakest < 20 * gradient:
                raise InputError(
                    f"{self.block.origin} does not say whether {label!r} includes compression, "
                    "which is worth 4.4e-5 s⁻² of N². Give "
                    f"columns={{'in_situ_density': {label!r}}} or "
                    f"{{'potential_density': {label!r}}}."
                )
        doubt = "" if has_temperature else "; with no temperature, N² is uncertain by 2e-6 s⁻²"
        self.block.note(f"took {label!r} to be in situ, and removed its compression{doubt}")
        return True


def _salinity_for(rho: Floats | float, celsius: Floats | float, pressure: Floats | float) -> Floats:
    """Return the Absolute Salinity at which water has the density `rho`, within 0 to 42 g/kg."""
    fresh, salty = (gsw.rho_t_exact(salt, celsius, pressure) for salt in (0.0, 42.0))
    salt = np.clip(42 * (rho - fresh) / (salty - fresh), 0, 42)
    lack = rho - gsw.rho_t_exact(salt, celsius, pressure)
    return np.clip(salt + 42 * lack / (salty - fresh), 0, 42)
