"""An ambient from casts or soundings in any format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._inputs.ambient import Ambient
from ..fluids.assembly import assembled, by_passes, cleaned
from ..fluids.wind import motions
from ..formats.opening import Readable, opened, origin_of
from ..formats.packing import reading
from ..formats.soundings import Archive
from ..labelled.table import find_column
from ..options import Missing, Options, Wanted, checked_options
from .block import Profiles
from .choices import at_place, chosen, select
from .grids import blocks_in
from .joins import add_ground, joined
from .quantities import (
    HEIGHTS,
    HUMIDITIES,
    LEVELS,
    MOTIONS,
    SALINITIES,
    STATES,
    check_names,
    is_kind_of,
)
from .settle import lacking, settle


def read_ambient(
    path: Readable | Sequence[Readable],
    *,
    source_depth: float | None = None,
    source_altitude: float | None = None,
    ground_altitude: float | None = None,
    extend_down: float = 0,
    wind: bool | Readable | Sequence[Readable] | None = None,
    roughness: float = 0.1,
    friction_velocity: float | None = None,
    surface_heat_flux: float = 0,
    profile: Wanted = None,
    medium: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    salinity: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    time_column: str | int | None = None,
    time_units: str | None = None,
    time_zone: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: Missing = None,
    flags: Mapping[str, Sequence[str | float]] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Ambient:
    """Read the air or water around a source from soundings, casts or a model's grid.

    Whatever its name, the file may be a table, NetCDF or GRIB, or a list from the University of
    Wyoming, IGRA 2, SPC, NOAA READY, Sea-Bird, WHP-exchange or CastAway. It needs depth, pressure
    or height beside density, temperature and salinity, or air temperature.

    N² comes from virtual potential temperature in air and from TEOS-10 in water, so compression
    does not count as stratification. Bad levels, the soak and the upcast are dropped, and noise
    is averaged out. The result's `notes` say what was dropped or assumed.

    Parameters
    ----------
    path
        A file, or a Dataset or DataFrame in memory. A list of them, each dated, gives an ambient
        that changes in time. In the list, a model's file with no temperature on levels, such as
        one of wind or of surface pressure, completes the others.
    source_depth
        The source's depth below the water surface, in m. Needed for a cast.
    source_altitude
        The source's height above sea level, in m. The default is the station's, or the ground's.
    ground_altitude
        The ground's height above sea level, in m, if the file lacks it and counts from there.
    extend_down
        How far below its deepest level a cast may be extended to reach the source, in m. The
        water there is taken to be that of the deepest level.
    wind
        The file's wind or current is used if it has one. False takes the fluid to be still, and
        True makes it an error if there is none. Another file, or a list of them, gives the wind
        in place of this one's, on its own levels and times.
    roughness, friction_velocity, surface_heat_flux
        As for `Ambient.uniform`.
    profile
        Which profile to read if there are several: its number from 0, or its label or time,
        such as "2010-06-01 12". "all" gives an ambient that changes in time.
    medium
        "air" or "water", if the columns do not show which.
    columns
        The column for each quantity that is not recognised, as in {"temperature": "T2"}, or False
        to do without it.
    units
        The unit that a quantity is written in, as in {"depth": "ft"}.
    salinity
        A constant practical salinity, for water whose temperature alone was measured.
    latitude, longitude
        Degrees north and east. In a grid they pick the nearest point; otherwise they are the
        position of a cast, in place of the file's.
    missing
        Numbers and words that stand for a missing value, beyond the customary ones like -9999.
    time_column, time_units, time_zone, date_order, decimal, flags, sheet, encoding
        As for `read_series`.

    Returns
    -------
    Ambient
        The fluid around the source, up to the water surface or the end of the profile.
    """
    options = checked_options(
        source_depth=source_depth,
        source_altitude=source_altitude,
        ground_altitude=ground_altitude,
        extend_down=extend_down,
        wind=wind,
        roughness=roughness,
        friction_velocity=friction_velocity,
        surface_heat_flux=surface_heat_flux,
        profile=profile,
        medium=medium,
        columns=columns,
        units=units,
        salinity=salinity,
        latitude=latitude,
        longitude=longitude,
        time_column=time_column,
        time_units=time_units,
        time_zone=time_zone,
        date_order=date_order,
        decimal=decimal,
        missing=missing,
        flags=flags,
        sheet=sheet,
        encoding=encoding,
    )
    blocks, moving = find_profiles(path, options)
    return assembled([part for block in blocks for part in cleaned(block)], moving)


def find_profiles(path: object, options: Options) -> tuple[list[Profiles], list[Profiles]]:
    """Return the profiles that `options` ask for, and their wind if it lies apart from them."""
    check_names(options)
    winds: list[Profiles] = []
    if not isinstance(options.wind, bool | np.bool_ | None):
        named = {q: c for q, c in options.columns.items() if q in MOTIONS or isinstance(c, str)}
        for_wind = replace(options, profile="all", sheet=None, columns=named, is_for_wind=True)
        winds = [block for blocks in _sources(options.wind, for_wind) for block in blocks]
    if options.wind is not None:
        options = replace(options, wind=not winds and bool(options.wind))
    sources = list(_sources(path, options))
    _check_named([block for blocks in (*sources, winds) for block in blocks], options)
    states, others = _states_and_others(sources)
    blocks = [chosen(by_passes(_completed(chosen(block), others)), True) for block in states]
    if options.wind is not False and not any(map(motions, blocks)):
        winds = [block for block in others if block.has_levels and block.first(*MOTIONS)]
    return blocks, _moving(winds, blocks[0].medium)


def _sources(given: object, options: Options) -> Iterator[list[Profiles]]:
    """Yield the blocks of each file at the user's place, the one with most levels first."""
    paths = given if isinstance(given, list | tuple) else [given]
    if not paths or any(isinstance(path, int | float | list | tuple) for path in paths):
        start = "wind must be true, false," if options.is_for_wind else "path must be"
        raise InputError(f"{start} a file or a list of files, not {given!r}.")
    for path in paths:
        with reading(origin_of(path)) as files:
            parts = opened(path, options, files)
            members = {
                (p.about if isinstance(p, Archive) else p.attrs["about"]).origin for p in parts
            }
            if options.profile is None and (paths is given or len(members) > 1):
                options = replace(options, profile="all")
            for part in parts:
                if isinstance(part, Archive):
                    wanted = select(part.labels, part.has_levels, options, origin_of(path))
                    blocks = blocks_in(part.load(wanted), options)
                    blocks[0].choice = part.labels, wanted[0]
                else:
                    blocks = list(map(at_place, blocks_in(part, options)))
                yield sorted(blocks, key=lambda block: -block.level_count)


def _check_named(blocks: list[Profiles], options: Options) -> None:
    """Refuse a column or a unit that the user gives, and that no file has."""
    columns, origin = [column for block in blocks for column in block.columns], blocks[0].origin
    for wanted in options.columns.values():
        if wanted is not False and not any(wanted in (c.index, c.label, c.name) for c in columns):
            find_column(list(dict.fromkeys(columns)), wanted, origin)
    for kind in options.units or ():
        if not any(is_kind_of(name, kind) for block in blocks for name in block.data):
            raise InputError(f"units= names {kind!r}, which {origin} lacks. Give columns= too.")


def _states_and_others(sources: list[list[Profiles]]) -> tuple[list[Profiles], list[Profiles]]:
    """Return each file's block of temperature or density, and the blocks that may complete it."""
    states, others = [], []
    for blocks in sources:
        state = next((b for b in blocks if b.has_levels and b.first(*STATES)), None)
        # Only a model's file may hold a part of a profile.
        if not state and (len(blocks[0].about.lines) or len(sources) == 1):
            state = blocks[0]
        if state and not state.first(*LEVELS):
            raise lacking(state, "column of depth, pressure or height", "columns={'depth': ...}")
        if state and not state.has_levels:
            raise InputError(f"{state.origin} has no temperature or density at two levels.")
        states += [state] if state else []
        others += [block for block in blocks if block is not state]
    if not states:
        raise InputError("None of these files has a temperature on levels. Add one that has.")
    return states, others


def _completed(block: Profiles, others: list[Profiles]) -> Profiles:
    """Return `block`, settled, with what lies on other levels and times."""
    lacked = [
        q for kind in (HEIGHTS, HUMIDITIES, SALINITIES) if not block.first(*kind) for q in kind
    ]
    if added := _holders(lacked, [other for other in others if other.has_levels]):
        block = joined({name: [block] for name in block.data} | added)
    add_ground(block, others)
    settle(block)
    return block


def _holders(names: Sequence[str], blocks: list[Profiles]) -> dict[str, Sequence[Profiles]]:
    """Return the blocks that hold each of `names`, on the kind of level that has most of them."""
    fullest = max(blocks, key=lambda block: block.level_count, default=None)
    kind = fullest and fullest.first("pressure", *LEVELS)
    found = {name: [b for b in blocks if name in b.data and kind in b.data] for name in names}
    return {name: holders for name, holders in found.items() if holders and name != kind}


def _moving(blocks: list[Profiles], medium: str | None) -> list[Profiles]:
    """Return the wind in `blocks`, whose components may lie in different ones."""
    blocks = [block for block in blocks if block.first(*MOTIONS)] or blocks[:1]
    if len(blocks) > 1 and (holders := _holders(MOTIONS, [b for b in blocks if b.has_levels])):
        blocks = [joined(holders)]
    for block in blocks:
        settle(block, medium)
    return [block for block in blocks if block.options.is_for_wind or motions(block)]
