"""One ambient from the profiles of all the files."""

import importlib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from types import ModuleType

import numpy as np

from ..._base.errors import InputError, warn
from ..._inputs.ambient import Ambient
from ..._inputs.assembly import changing_ambient
from ..profiles.block import FailedProfile, Profiles
from ..profiles.grids import kilometres
from ..profiles.quantities import STATES
from .screen import Cleaned
from .track import find_passes, is_ordered
from .wind import heights_of, in_wind, motions, winds_in

_FAR = 200.0  # km


def _fluid(block: Profiles) -> ModuleType:
    """Return the module `air`, or `water`, which alone loads gsw."""
    return importlib.import_module(f".{block.medium}", __package__)


def by_passes(block: Profiles) -> Profiles:
    """Tell apart the profiles that nothing labels, which show only in the instrument's track."""
    travel = _fluid(block).travel(block)
    # Levels with a position alone, such as those for wind, may be listed after the rest.
    if state := [block.data[name].values for name in STATES if name in block.data]:
        travel = np.where(np.isfinite(state).any(axis=0), travel, np.nan)
    is_first = block.runs.is_first.copy()
    for rows in itertools.compress(block.runs.slices, ~is_ordered(block.runs, travel)):
        is_first[rows][find_passes(travel[rows])] = True
    if is_first.sum() == block.runs.first.size:
        return block
    starts = np.flatnonzero(is_first)
    labels = [f"{block.labels[block.owner[i]]} from row {i + 1}".strip() for i in starts]
    return replace(block, owner=np.cumsum(is_first) - 1, labels=labels, primary=None)


def cleaned(block: Profiles) -> list[Cleaned]:
    """Clean a file's profiles. A failed one is left out with a warning, unless all have failed."""
    failures: list[tuple[str, FailedProfile]] = []

    def attempt(rows: list[slice]) -> Iterator[Cleaned]:
        part = block.take(np.arange(rows[0].start, rows[-1].stop))
        try:
            yield _fluid(block).clean(part)
        except FailedProfile as error:
            if len(rows) == 1:
                failures.append((block.labels[part.owner[0]], error))
            for half in (rows[: len(rows) // 2], rows[len(rows) // 2 :]) if len(rows) > 1 else ():
                yield from attempt(half)

    every = block.runs.slices
    groups = [every] if block.medium == "air" else [[rows] for rows in every]
    if not (results := [result for rows in groups for result in attempt(rows)]):
        raise InputError(str(failures[0][1]))
    if failures:
        label, error = failures[0]
        warn(f"Left out {len(failures):,} of {len(every):,} profiles, as {label!r}: {error}")
    return results


def assembled(parts: list[Cleaned], moving: list[Profiles]) -> Ambient:
    """Return the ambient of `parts`, in the wind of `moving` or else in their own."""
    blocks, level = [part.block for part in parts], max(part.level for part in parts)
    if len({part.place for part in parts}) > 1:
        raise InputError(
            "The profiles mix air and water, or levels from the ground and from the sea. Give them "
            "all the same kind of level, or give ground_altitude=."
        )
    every = [part.ambient(i, level) for part in parts for i in range(part.block.starts.size)]
    still = _in_order(blocks, every)
    first, shortest = blocks[0], min(still, key=lambda each: each.top)
    ambient = still[0] if len(still) == 1 else changing_ambient(still, "")
    if shortest.top < 0.9 * max(each.top for each in still):
        first.note(f"ends where the shortest profile does, that of {shortest.date!s:.16}")
    if len(still) == 1 and first.choice and len(first.choice[0]) > 1:
        labels, number = first.choice
        first.note(f"used profile {number} of the {len(labels):,} numbered from 0")
    if not moving and first.options.wind is not False:
        moving = list(filter(motions, blocks)) or ([first] if first.options.wind else [])
    if moving:
        winds = [w for b in moving for w in winds_in(b, heights_of(b, parts[0], still, level))]
        ambient = in_wind(ambient, winds, moving[0])
    files = list(dict.fromkeys(PurePath(block.origin).name for block in blocks + moving))
    which = f"{len(still):,} times" if len(still) > 1 else first.labels[first.owner[0]]
    place = parts[0].place.format(level)
    text = ", ".join(filter(None, [first.about.kind, which, f"source at {place}"]))
    text += f" ({files[0]}{f' and {len(files) - 1} more' if files[1:] else ''})"
    notes = _alike_once([*(note for b in blocks + moving for note in b.notes), *ambient.notes])
    text = "".join(filter(str.isprintable, text))
    return ambient.amended(description=text, notes=notes, turbulence=first.options.turbulence)


def _in_order(blocks: list[Profiles], ambients: list[Ambient]) -> list[Ambient]:
    if len(ambients) == 1:
        return ambients
    for block in (block for block in blocks if np.isnat(block.starts).any()):
        raise InputError(
            f"A profile in {block.origin} has no date, which each profile of an ambient that "
            f"changes in time needs. {block.undated} Or choose one profile, with profile=."
        )
    ambients = sorted(ambients, key=lambda ambient: str(ambient.date))
    for a in (a for a, b in itertools.pairwise(ambients) if a.date == b.date):
        raise InputError(
            f"Two profiles have the same time, {str(a.date)[:16].replace('T', ' ')}. Keep one for "
            "each time: for several places, give latitude= and longitude=; in a table, write the "
            "time of day."
        )
    lats, lons = np.hstack([block.position for block in blocks])
    known = np.flatnonzero(np.isfinite(lats + lons))[:1]
    if known.size and (apart := np.nanmax(kilometres(lats[known], lons[known], lats, lons))) > _FAR:
        raise InputError(
            f"The profiles were made up to {apart:.0f} km apart, so they are not of one place. "
            "Keep those near the source, or give its latitude= and longitude=."
        )
    return ambients


def _alike_once(texts: Sequence[str]) -> tuple[str, ...]:
    """Keep the first of the texts that differ only in their numbers."""
    groups: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts):
        groups.setdefault(re.sub(r"-?\d[\d.,]*|(?<=level)s", "", text), []).append(text)
    return tuple(first + " (and the like)" * bool(rest) for first, *rest in groups.values())
