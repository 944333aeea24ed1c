"""Checking the members of a sweep, and running one."""

import hashlib
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from .._base.checks import listed, one_of, suggestion
from .._base.errors import InputError, collecting_warnings
from .._base.turns import turn
from .._fluids import VARIABLES
from .._inputs.ambient import Ambient
from .._inputs.catalog import SOURCES
from .._inputs.keywords import declared
from .._inputs.model import Model
from .._inputs.room import Room
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._results.member import INDICES
from .._results.result import Result
from .._results.row import Variable
from .._solving.simulate import simulate, solve

Arguments = Mapping[str, Any]

DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(simulate).parameters.items()
    if name != "progress"
}
AXES = {
    "time": ("time", "date"),
    "z": ("z", "z_bounds", "altitude", "depth"),
    "room_z": ("room_z",),
    "grain": ("grain",),
}
ALL_AXES = {name for names in AXES.values() for name in names}

_HOMES = {
    **{name: f"ambient=Room({name}=...)" for name in declared(Room) if name not in DEFAULTS},
    **{
        name: f"source={kind.__name__}({name}=...)"
        for kind in reversed(SOURCES.values())
        for name in declared(kind)
    },
    **{name: f"model=Model({name}=...)" for name in declared(Model)},
    "buoyancy_frequency": "ambient=Ambient.linear(...)",
    "wind": "ambient=Ambient.linear(..., wind=...), or another ambient with that wind",
}
_OF_AMBIENT = ("n_squared", "eastward_wind", "northward_wind")
_SETTINGS = ("start", "scheme", "backend", "leap_tolerance", "cells", "height")
_REPORTED = (*declared(Model), *_SETTINGS, "steps", "cell_updates", "leaps")


def checked_members(members: Iterable[Arguments], common: Arguments) -> list[Arguments]:
    """Return the whole arguments of each member."""
    if isinstance(members, Mapping | str) or not isinstance(members, Iterable):
        raise InputError(
            f"members must be a list with a dict of simulate's arguments for each run, not a "
            f"{type(members).__name__}. For example: [{{'source': a}}, {{'source': b}}]."
        )
    _check_keys(common, "sweep")
    whole: list[Arguments] = []
    for index, member in enumerate(members):
        if not isinstance(member, Mapping):
            raise InputError(
                f"Member {index} must be a dict of simulate's arguments, such as "
                f"{{'source': Source(...)}}, not a {type(member).__name__}."
            )
        _check_keys(member, f"Member {index}")
        if "source" not in member and "source" not in common:
            raise InputError(f"Member {index} has no source. Give it one, or give one to sweep.")
        whole.append({**DEFAULTS, **common, **member})
    if not whole:
        raise InputError("members is empty. Give a dict of simulate's arguments for each run.")
    return whole


def _check_keys(arguments: Arguments, owner: str) -> None:
    for key in arguments:
        if key in _HOMES:
            raise InputError(f"{owner} cannot take {key!r} directly. Give {_HOMES[key]}.")
        if key not in DEFAULTS:
            own = ("executor", "variables", "store", "progress") if owner == "sweep" else ()
            raise InputError(
                f"{owner} has the unknown argument {key!r}.{suggestion(key, [*DEFAULTS, *own])} "
                f"A run takes {', '.join(DEFAULTS)}."
            )


def checked_variables(variables: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if variables is None:
        return None
    if not (names := listed(variables)):
        raise InputError("variables is empty. Name some, such as 'top_height', or leave it out.")
    return tuple(sorted({one_of("Each of variables", name, VARIABLES) for name in names}))


@dataclass(frozen=True)
class Report:
    """What became of a member, apart from its arrays. `error` is empty if it ran.

    `axes` has a digest of each, by which members are compared without reading them back.
    """

    error: str = ""
    warning: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class MemberResult:
    report: Report
    arrays: dict[str, Variable] = field(default_factory=dict)

    @classmethod
    def failure(cls, error: BaseException) -> Self:
        return cls(Report(error=f"{type(error).__name__}: {error}".removesuffix(": ")))


@dataclass(frozen=True)
class Ensemble:
    """What one member must know of the others, for its arrays to stack with theirs."""

    some_ambient_varies: bool
    mixes_mass_and_volume: bool

    @classmethod
    def of(cls, members: Sequence[Arguments]) -> Self:
        ambients = {m["ambient"] for m in members if isinstance(m["ambient"], Ambient)}
        kinds = {m["source"].amount_units for m in members if isinstance(m["source"], Source)}
        return cls(any(Surroundings(one).varies for one in ambients), len(kinds) > 1)


@dataclass(frozen=True)
class Task:
    """One member, in a form that can be sent to another process."""

    arguments: Arguments
    variables: tuple[str, ...] | None
    ensemble: Ensemble

    def run(self, progress: Callable[[float], None] | bool) -> MemberResult:
        try:
            with turn(), collecting_warnings() as messages:
                result = solve(**self.arguments, progress=progress)
        except Exception as error:
            return MemberResult.failure(error)
        settings = {name: result.attrs[name] for name in _REPORTED if name in result.attrs}
        warning = "\n".join(dict.fromkeys(messages))
        arrays = self._arrays(result)
        axes = {
            name: hashlib.sha256(arrays[name].data.tobytes()).hexdigest()
            for name in ALL_AXES & {*arrays}
        }
        return MemberResult(Report(warning=warning, settings=settings, axes=axes), arrays)

    def _arrays(self, result: Result) -> dict[str, Variable]:
        """Return the variables wanted and the axes that they lie on, all on index dimensions."""
        held = result.variables
        kept = {name: held[name] for name in self.variables or VARIABLES if name in held}
        # A coordinate that only counts, as `detector` does, is made anew for all the members.
        kept = {name: v for name, v in kept.items() if v.dims != (name,)}
        if self.ensemble.some_ambient_varies:
            field = held["velocity"]
            for name in filter(kept.__contains__, _OF_AMBIENT):
                throughout = np.broadcast_to(kept[name].data, field.data.shape)
                kept[name] = kept[name]._replace(dims=field.dims, data=throughout)
        if self.ensemble.mixes_mass_and_volume and (source := kept.get("intruded_source")):
            meaning = f"{source.attrs['long_name']}, in m3 for a vent and kg for an eruption"
            kept["intruded_source"] = source._replace(attrs={"long_name": meaning})
        used = {dim for variable in kept.values() for dim in variable.dims}
        kept |= {n: held[n] for dim in AXES if dim in used for n in AXES[dim] if n in held}
        # A flag becomes 1 or 0, so that it can be NaN for a member without it.
        kept |= {n: v._replace(data=1.0 * v.data) for n, v in kept.items() if v.data.dtype == bool}
        # A field shares its memory with all the others, which only a copy lets go.
        own = np.array if self.variables else np.asarray
        return {
            name: Variable(tuple(map(INDICES.get, v.dims, v.dims)), own(v.data), v.attrs)
            for name, v in kept.items()
        }
