"""A plain account of what was understood in a cast or a sounding, to print and to plot."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError, collecting_warnings
from ..._inputs.ambient import Ambient
from ..._inputs.fluid import ZERO_CELSIUS
from ..fluids.assembly import assembled, cleaned
from ..fluids.screen import Cleaned
from ..labelled.table import About, ColumnAccount
from ..options import Options
from .ambients import find_profiles
from .block import Profiles
from .quantities import meaning_of


@dataclass(frozen=True)
class Curve:
    """A quantity as it was read and as it is used, each as (values, levels); `raw` may be None."""

    label: str
    raw: tuple[Floats, Floats] | None
    cleaned: tuple[Floats, Floats]


@dataclass
class ProfileAccount:
    """What `read_ambient` makes of a file. If it would fail, `problem` says why."""

    about: About
    medium: str
    profiles: list[str]  # the labels of all those in the file
    columns: list[ColumnAccount] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was dropped or assumed
    warnings: list[str] = field(default_factory=list)
    keywords: dict[str, object] = field(default_factory=dict)  # that it chose for itself
    problem: str | None = None
    ambient: Ambient | None = None
    level_label: str = ""  # of the curves' levels. Depths increase downward.
    curves: list[Curve] = field(default_factory=list)


def profile_account(path: object, options: Options) -> ProfileAccount:
    """Read one profile of a file. An `InputError` means that none was found in it at all."""
    with collecting_warnings() as warnings:
        (block, *_), moving = find_profiles(path, replace(options, is_survey=True))
        labels, number = block.choice or ([], 0)
        account = ProfileAccount(block.about, block.medium or "", labels, notes=block.notes)
        account.keywords |= {"profile": number} if len(labels) > 1 else {}
        try:
            part = cleaned(block)[0]
            account.ambient = ambient = assembled([part], moving)
        except InputError as error:
            account.problem = str(error)
        else:
            account.notes = list(ambient.notes)
            account.level_label, account.curves = _curves(ambient, part)
            level = "source_altitude" if ambient.depth is None else "source_depth"
            if not part.block.is_above_ground:
                account.keywords[level] = float(f"{part.level:.6g}")
    account.columns, account.warnings = _columns(block), list(dict.fromkeys(warnings))
    return account


def _columns(block: Profiles) -> list[ColumnAccount]:
    roles: dict[int, tuple[str, str | None, bool]]
    roles = {index: (role, None, True) for index, role in block.roles.items()}
    exact = {"pressure": block.pressure_kind, "height": block.is_above_ground and "height AGL"}
    for quantity, measured in block.data.items():
        name = str(exact.get(quantity) or quantity).replace("_", " ")
        is_used = quantity in block.used
        roles[measured.column.index] = (name, measured.column.unit, is_used)
        roles |= {flag.index: (f"quality of the {name}", None, is_used) for flag in measured.flags}
    accounts = []
    for column in block.columns:
        usual = meaning.quantity.replace("_", " ") if (meaning := meaning_of(column)) else None
        role = roles.get(column.index, (usual, column.unit, False))
        accounts.append(ColumnAccount(column.label, *role))
    return accounts


def _curves(ambient: Ambient, part: Cleaned) -> tuple[str, list[Curve]]:
    def levels(z: Floats) -> Floats:
        return part.level + (z if ambient.depth is None else -z)

    (read_at, raw), nodes, n2 = part.raw(), ambient.z, ambient.n2[0]
    if ambient.below is not None:
        nodes, n2 = np.r_[-ambient.below.z[:0:-1], nodes], np.r_[ambient.below.n2[0, ::-1], n2]
    if (state := ambient.state) is None:
        curves = [Curve("density (kg/m³)", None, (raw[0], read_at))]
    else:
        is_air = part.block.medium == "air"
        names = ["Conservative Temperature (°C)", "Absolute Salinity (g/kg)"]
        names, zero = (["temperature (°C)"], ZERO_CELSIUS) if is_air else (names, 0)
        curves = [
            Curve(name, (line - zero, read_at), (used - zero, levels(state.z)))
            for name, line, used in zip(names, raw, state.values[0], strict=False)
        ]
    curves.append(Curve("N² (s⁻²)", None, (np.repeat(n2, 2), levels(np.repeat(nodes, 2)[1:-1]))))
    if (wind := ambient.wind) is not None:
        curves.append(Curve("speed (m/s)", None, (np.hypot(*wind.values[0]), levels(wind.z))))
    name = "altitude" if ambient.altitude is not None else "height"
    return f"{name if ambient.depth is None else 'depth'} (m)", curves
