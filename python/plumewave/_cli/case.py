"""A case file: the arguments of `simulate`, written in TOML."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from .._base.checks import one_of, positive
from .._base.errors import InputError
from .._base.text import printable
from .._inputs.ambient import Ambient
from .._inputs.catalog import SOURCES
from .._inputs.keywords import declared
from .._inputs.model import PRESETS, Model
from .._inputs.room import Room
from .._inputs.source import Source
from .._results.storage import NETCDF_SUFFIXES, load
from .._solving import simulate, steady
from .._solving.defaults import model_for
from .._spreading.layers import layers
from . import case_ambient, case_source, emissions, inversion, mixing_zone
from .case_text import (
    Files,
    Table,
    check_keys,
    in_si,
    keywords,
    numbers_only,
    parse,
    require_keys,
    within,
)
from .emissions import Emissions
from .mixing_zone import MixingZone

_RUN_KEYS = [*keywords(simulate, "source", "ambient", "model"), "time"]


@dataclass(frozen=True)
class Case:
    """`inputs` are the files that were read, the case file among them."""

    title: str
    source: Source
    ambient: Ambient | Room | None = None
    model: Model | None = None
    settings: Table = field(default_factory=dict)
    inputs: tuple[Path, ...] = ()
    observations: Table | None = None
    layers: Table = field(default_factory=dict)
    emissions: Emissions = field(default_factory=Emissions)
    zone: MixingZone | None = None

    def simulate(self) -> xr.Dataset:
        return self._run(simulate)

    def by_layer(self, result: xr.Dataset) -> xr.Dataset:
        return layers(result, **self.layers)

    def invert(self) -> xr.Dataset:
        if self.observations is None:
            raise InputError(
                'There is no [observations] table. Add one, with lines such as file = "radar.csv" '
                "and error = 500."
            )
        if isinstance(self.ambient, Room):
            raise InputError("Heights are inverted in the open. Give an [ambient] for the [room].")
        from .._inversion import invert

        found = invert(
            source=self.source, ambient=self.ambient, model=self.model, **self.observations
        )
        return found.assign_attrs(title=self.title)

    def steady(self) -> xr.Dataset:
        if isinstance(self.settings.get("start"), xr.Dataset):
            raise InputError(
                "This case continues an earlier run, whose clock and model a steady plume would "
                "not have. Drop --steady, or take start out of [run]."
            )
        return self._run(steady)

    def _run(self, solve: Callable[..., xr.Dataset]) -> xr.Dataset:
        settings = {key: self.settings[key] for key in keywords(solve) if key in self.settings}
        result = solve(self.source, self.ambient, model=self.model, **settings)
        return result.assign_attrs(title=self.title)


def _model(given: Table, source: Source, ambient: Ambient | Room | None) -> Model:
    """Return the preset, or the model that the source would have had, with the given constants."""
    constants = {key: value for key, value in given.items() if key != "preset"}
    preset = PRESETS[one_of("preset", given["preset"], PRESETS)]() if "preset" in given else None
    return model_for(source, ambient, preset, **constants)


def _settings(given: Table, files: Files) -> Table:
    given = in_si(given)
    numbers_only("times", given.get("times", []))
    start = given.get("start", "steady")
    if isinstance(start, dict):
        with within("start"):
            check_keys(start, ("file",))
            require_keys(start, ("file",), "An earlier result")
        return given | {"start": load(files.find(start["file"]))}
    if isinstance(start, str) and start.lower().endswith(NETCDF_SUFFIXES):
        return given | {"start": load(files.find(start))}
    one_of("Unless it names a saved .nc file, start", start, ("steady", "rest"))
    return given


def _layers(given: Table, _: Files) -> Table:
    given = in_si(given)
    numbers_only("edges", given.get("edges", []))
    return given | {
        key: positive(key, given[key]) for key in given.keys() & {"thickness", "interval"}
    }


class _Part(NamedTuple):
    """A table of the case file: the field of `Case` that it fills, its keys, and its reader.

    The keys are found only when they are needed, since some take a slow import.
    """

    field: str
    allowed: Callable[[], list[str]]
    read: Callable[[Table, Files], Any]


def _of_class(field: str, kind: type) -> _Part:
    return _Part(field, lambda: list(declared(kind)), partial(case_source.instance, kind))


_PARTS = {
    **{name: _of_class("source", kind) for name, kind in SOURCES.items()},
    "source": _Part(
        "source", lambda: [*declared(Source), *case_source.MELTWATER_KEYS], case_source.source
    ),
    "fire": _Part("source", lambda: case_source.FIRE_KEYS, case_source.fire),
    "ambient": _Part("ambient", lambda: case_ambient.KEYS, case_ambient.ambient),
    "model": _Part("model", lambda: ["preset", *declared(Model)], lambda given, _: given),
    "run": _Part("settings", lambda: _RUN_KEYS, _settings),
    "room": _of_class("ambient", Room),
    "layers": _Part("layers", lambda: keywords(layers, "result"), _layers),
    "observations": _Part(
        "observations",
        inversion.keys,
        lambda given, files: inversion.observations(in_si(given), files),
    ),
    "mixing_zone": _Part("zone", lambda: mixing_zone.KEYS, MixingZone.read),
    "emissions": _Part("emissions", lambda: emissions.KEYS, Emissions.read),
}


def _home(key: str) -> str | None:
    """Say where a key belongs that was found elsewhere."""
    if key == "title":
        return "It belongs above the first table."
    name = next((name for name, part in _PARTS.items() if key in part.allowed()), None)
    return name and f"It belongs under [{name}]."


def read_case(path: Path) -> Case:
    """Read a case file and every file that it names."""
    return build_case(parse(path), Files(path))


def build_case(document: Table, files: Files) -> Case:
    """Return the case that parsed TOML describes."""
    path, document = files.read[0], _migrated(document)
    with within(str(path)):
        _check_layout(document)
    fields = {}
    for name, part in _PARTS.items():
        if name in document:
            with within(f"{path}, [{name}]"):
                fields[part.field] = part.read(document[name], files)
    if constants := fields.pop("model", None):
        with within(f"{path}, [model]"):
            fields["model"] = _model(constants, fields["source"], fields.get("ambient"))
    title = document.get("title", "").strip() or printable(path.stem)
    return Case(title, **fields, inputs=tuple(files.read))


def _migrated(document: Table) -> Table:
    """Return a case of an earlier release as it would be written today."""
    if isinstance(model := document.get("model"), dict):
        # Release 0.2 had a rule for the speed of a rising top.
        document = document | {"model": {k: v for k, v in model.items() if k != "front_speed"}}
    return document


def _check_layout(document: Table) -> None:
    check_keys(
        document,
        [*_PARTS, "title"],
        lambda key: case_source.MELTWATER if key == "meltwater" else _home(key),
    )
    if not isinstance(document.get("title", ""), str):
        raise InputError("title must be text between quotes.")
    filled: dict[str, str] = {}
    for name, part in _PARTS.items():
        if name not in document:
            continue
        if not isinstance(document[name], dict):
            raise InputError(f"{name} must be one table: a line [{name}], with its keys below.")
        if (other := filled.setdefault(part.field, name)) != name:
            raise InputError(f"[{other}] and [{name}] are both the {part.field}. Keep one.")
        with within(f"[{name}]"):
            check_keys(document[name], part.allowed(), _home)
    if "source" not in filled:
        raise InputError(
            "There is no [source] table. Add one, with a line such as heat_release = 1e6, or a "
            "[fire], or an [eruption] with a mass_flux."
        )
