"""Screening of levels and of the source's place, common to air and water."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import warn
from ..._inputs.ambient import Ambient
from ..._inputs.fluid import GRAVITY
from ..labelled.cells import Indices, Mask
from ..profiles.block import FailedProfile, Profiles, Runs

# For each quantity: its values, and the least and greatest that are possible.
Limits = Mapping[str, tuple[Floats, float, float]]


@dataclass(frozen=True)
class Cleaned:
    """Profiles that lack only the place of the source. Their rows of other passes are rejected."""

    block: Profiles
    level: float  # the source's depth, or the lowest height that it may have in all of them
    place: str  # that in words, with {} for the number
    ambient: Callable[[int, float], Ambient]  # one profile's still fluid, for a source at a level
    # Returns every row's level, and the quantities of the state there, or failing one the buoyancy.
    raw: Callable[[], tuple[Floats, Floats]]


def usable_rows(block: Profiles, limits: Limits, noun: str, among: Mask | bool = True) -> Indices:
    """Return the levels that are complete, possible and not flagged; refuse a failed profile."""
    complete = np.all([~np.isnan(values) for values, _, _ in limits.values()], axis=0) & among
    outside = {name: (x < low) | (x > high) for name, (x, low, high) in limits.items()}
    if (impossible := complete & np.any(list(outside.values()), axis=0)).any():
        name = max(outside, key=lambda name: outside[name].sum())
        values, low, high = limits[name]
        cause = (
            f"with impossible values, chiefly {name} outside {low:g} to {high:g} (typically "
            f"{np.median(values[outside[name]]):.5g})"
        )
        if np.any(2 * block.runs.count(impossible) > block.runs.count(complete)):
            raise FailedProfile(
                f"{block.origin} is a failed {noun}: it has {impossible.sum():,} of "
                f"{complete.sum():,} levels {cause}. Use another {noun}, or if the columns or "
                "their units were mistaken, give columns= or units=."
            )
        block.dropped(impossible.sum(), cause)
    good = complete & ~impossible
    absent = [name.partition(" in ")[0] for name, (x, _, _) in limits.items() if np.isnan(x).any()]
    block.dropped(np.sum(~complete & among), f"with no {' or '.join(absent)}")
    block.dropped(np.sum(good & block.rejected), "that the file flags as bad")
    return np.flatnonzero(good & ~block.rejected)


def check_extent(block: Profiles, rows: Indices, positions: Floats) -> None:
    """Refuse a profile that has fewer than two different levels among `rows`."""
    is_step = (np.diff(positions[rows]) != 0) & (np.diff(block.owner[rows]) == 0)
    if not np.bincount(block.runs.index[rows[1:][is_step]], None, block.runs.first.size).all():
        raise FailedProfile(
            f"{block.origin} has fewer than two usable levels, so it gives no stratification"
            + "".join(f"; {note}" for note in block.notes)
            + ". Use another profile."
        )


def warn_of_holes(block: Profiles, rows: Indices, kept: Floats, measured: Floats) -> None:
    """Warn if dropping levels has left a long stretch with no data. `kept` is that of `rows`."""
    runs = Runs(block.owner[rows])
    spans = (np.maximum.reduceat(kept, runs.first) - kept[runs.first])[runs.index[1:]]
    is_hole = (abs(np.diff(rows)) > 5) & (np.diff(kept) > 0.1 * spans) & ~runs.is_first[1:]
    for i in np.flatnonzero(is_hole)[:1]:
        own = measured[block.owner == block.owner[rows[i]]]
        if np.sum((own > kept[i]) & (own < kept[i + 1])) >= 5:
            text = f"no usable data from {kept[i]:.5g} to {kept[i + 1]:.5g} m, where N² is a mean"
            block.note(text)
            warn(f"{block.origin} has {text}.")


def check_upright(block: Profiles, buoyancy: Floats, fraction: float) -> None:
    """Refuse a top that is denser than the bottom by over `fraction`, as no still fluid stays."""
    count = 1 + buoyancy.size // 10
    bottom, top = (np.sort(end)[count // 2] for end in (buoyancy[:count], buoyancy[-count:]))
    if (excess := (bottom - top) / GRAVITY) > fraction:
        raise FailedProfile(
            f"The {block.medium} in {block.origin} is {100 * excess:.2g} % denser at the top than "
            "at the bottom, compression apart, so it would overturn. If its columns or their "
            "units were mistaken, give columns= or units=; if not, use Ambient.from_density."
        )


def source_level(block: Profiles, bottom: float, top: float, default: float) -> float:
    """Return the source's height, which must lie from `bottom` to `top`."""
    if (altitude := block.options.source_altitude) is None:
        return default
    # A station's height is rounded differently from one source of data to another.
    if not bottom - min(1.0, 1e-3 * (top - bottom)) <= altitude < top:
        raise FailedProfile(
            f"source_altitude = {altitude:g} m is outside {block.origin}, whose usable levels run "
            f"from {bottom:.6g} to {top:.6g} m. Give an altitude in that range, not a height above "
            "the ground; or omit it to start from the bottom."
        )
    return max(altitude, bottom)


def reject_other_passes(block: Profiles, kept: Indices, usable: Indices) -> None:
    """Reject all but the rows that were `kept`, and those of their pass that hold only a wind."""
    rows, index = np.arange(block.owner.size), block.runs.index
    has_state, first = np.isin(rows, usable), Runs(block.owner[kept]).first
    low, high = (ufunc.reduceat(kept, first)[index] for ufunc in (np.minimum, np.maximum))
    within = (rows >= low) & (rows <= high)
    # If there is no other pass, such rows may be listed before or after the rest.
    counts = ~has_state & (within | (block.runs.count(has_state & ~within) < 3)[index])
    counts[kept] = True
    block.rejected = block.rejected | ~counts
