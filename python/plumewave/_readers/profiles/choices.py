"""Which of the profiles in a file the user wants."""

import datetime
import numbers
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..._base.errors import InputError
from ..options import Options
from .block import Profiles
from .grids import nearest
from .quantities import POSITION

MOST_TIMES = 5000


def at_place(block: Profiles) -> Profiles:
    """Keep the profiles that were made nearest the user's place, if they are of several places."""
    options, runs = block.options, block.runs
    is_placed = block.data.keys() >= set(POSITION)
    if (options.latitude, options.longitude) == (None, None) or not is_placed:
        return block
    lats, lons = (runs.median(block.data[name].values) for name in POSITION)
    is_one_place = np.unique((lats + 1j * lons)[np.isfinite(lats + lons)]).size < 2
    # A profile that is named needs no place, unless each place has one of its time.
    if is_one_place or (options.wants_one and np.unique(block.starts).size in (1, lats.size)):
        return block
    axes = xr.Variable("profile", lats), xr.Variable("profile", lons)
    best = nearest(*axes, options, block.origin, block.notes)["profile"]
    return block.take(np.flatnonzero(((lats == lats[best]) & (lons == lons[best]))[runs.index]))


def chosen(block: Profiles, is_last: bool = False) -> Profiles:
    """Keep the profiles that the user wants. Until the last, a lone one may prove to be several."""
    present = block.owner[block.runs.first]
    if block.choice and not block.options.wants_all:  # of several passes under one label
        return block.take(block.runs.slices[0])
    if present.size == 1 and not is_last:
        return block
    labels = [block.labels[i] for i in present]
    primary = [True] * present.size if block.primary is None else block.primary[present].tolist()
    times = np.datetime_as_string(block.starts, "s").tolist()
    wanted = select(labels, primary, block.options, block.origin, times)
    block.choice = block.choice or (labels, wanted[0])
    return block.take(np.flatnonzero(np.isin(block.runs.index, wanted)))


def select(
    labels: Sequence[str],
    primary: Sequence[bool],
    options: Options,
    origin: str,
    times: Sequence[str] = (),
) -> list[int]:
    """Return the numbers of the profiles that the user wants, or of the only one they could."""
    count, wanted = len(labels), options.profile
    if isinstance(wanted, datetime.datetime | np.datetime64):
        stamp = pd.Timestamp(wanted)
        wanted = (stamp.tz_convert("UTC") if stamp.tzinfo else stamp).strftime("%Y-%m-%d %H:%M")
    if wanted is None or options.wants_all:
        found = [i for i in range(count) if primary[i]] or list(range(count))
        found = found[:1] if options.is_survey else found
    elif isinstance(wanted, numbers.Integral) and not isinstance(wanted, bool):
        found = [int(wanted) % count] if -count <= int(wanted) < count else []
    else:
        found = _matching(labels, str(wanted)) or _matching(times, str(wanted))
    if len(found) == 1 or (options.wants_all and len(found) <= MOST_TIMES):
        return found
    entries = [f"{i} ({labels[i][:60]!r})".removesuffix(" ('')") for i in (found or range(count))]
    entries[6:-6] = ["..."] * (len(entries) > 12)
    like = f" like {wanted!r}" if wanted and not options.wants_all else ""
    problem = f"holds {len(found):,} profiles{like}" if found else f"has no profile {wanted!r}"
    raise InputError(
        f"{origin} {problem}. Give profile= a number or a label: {', '.join(entries)}. Or give "
        f"profile='all' for an ambient that changes in time, through up to {MOST_TIMES:,}. If they "
        "are of several places, latitude= and longitude= pick the nearest."
    )


def _matching(labels: Sequence[str], wanted: str) -> list[int]:
    """Return the labels that equal `wanted`, or else those that agree with it as a time."""

    def words(text: str) -> list[str]:
        return re.findall(r"[^\W_]+", re.sub(r"(?<=\d)(T(?=\d)|Z$)", " ", text).casefold())

    key, candidates = words(wanted), [words(label) for label in labels]
    if exact := [i for i, label in enumerate(candidates) if key and label == key]:
        return exact
    # A time may be given more or less finely than the label has it.
    key = key[:5]
    return [i for i, label in enumerate(candidates) if key and label[: len(key)] == key]
