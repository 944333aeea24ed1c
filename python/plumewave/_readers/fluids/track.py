"""The path of the instrument: which of its scans make up one pass through the fluid.

`travel` is the position along the usual direction: depth for a cast, height for a balloon.
"""

import itertools

import numpy as np

from ..._base.checks import Floats
from ..labelled.cells import Indices, Mask
from ..profiles.block import Profiles, Runs


def is_ordered(runs: Runs, travel: Floats) -> Mask:
    """Mark the profiles whose levels all go one way."""
    rows = np.flatnonzero(np.isfinite(travel))
    index = runs.index[rows]
    steps = np.where(np.diff(index) == 0, np.diff(travel[rows]), 0)
    up, down = (np.bincount(index[1:][s], None, runs.first.size) for s in (steps > 0, steps < 0))
    return (up == 0) | (down == 0)


def find_passes(travel: Floats) -> Indices:
    """Return the scans at which another cast or ascent begins; most files hold one."""
    rows = np.flatnonzero(np.isfinite(travel))
    rows = rows[~_spikes(travel[rows])]
    if (x := travel[rows]).size < 4 or _is_shuffled(x):
        return rows[:0]
    return rows[_restarts(x) or [stop + 1 for _, stop in _legs(x)[:-1]]]


def one_pass_each(block: Profiles, rows: Indices, travel: Floats, is_cast: bool) -> Indices:
    """Return the best pass of each profile among `rows`, in order of `travel`."""
    runs = Runs(block.owner[rows])
    passes = [rows[own] for own in runs.slices]
    for i, (own, is_simple) in enumerate(zip(passes, is_ordered(runs, travel[rows]), strict=True)):
        if not is_simple:
            passes[i] = own[_one_pass(block, travel[own], is_cast)]
        elif travel[own[0]] > travel[own[-1]]:
            passes[i] = own[::-1]
    return np.concatenate(passes)


def _one_pass(block: Profiles, travel: Floats, is_cast: bool) -> Indices:
    """Return the scans of the best pass, and note what is left out."""
    rows = np.flatnonzero(~_spikes(travel))
    block.dropped(travel.size - rows.size, "at a spike in pressure or position")
    x = travel[rows]
    steps = np.diff(x)
    if np.all(steps >= 0):
        return rows
    if np.all(steps <= 0):
        return rows[::-1]
    legs = _legs(x)
    if _is_shuffled(x) or not legs or _is_nearly_sorted(x):
        block.note("sorted the levels, which were out of order")
        return rows[np.argsort(x, kind="stable")]
    start, stop = legs[0]
    forward = x[stop] > x[start]
    if not forward:
        block.note("used the upcast" if is_cast else "used the descent")
        rows, x, start, stop = rows[::-1], x[::-1], x.size - 1 - stop, x.size - 1 - start
    if is_cast:
        start += _end_of_soak(x[start : stop + 1])
    near, far = ("on deck or in the soak", "after the deepest, in the upcast")
    if not is_cast:
        near, far = ("before the launch", "after the highest, in the descent")
    block.dropped(start, near if forward else "after the pass")
    block.dropped(x.size - 1 - stop, far if forward else "before the pass")
    rows, x = rows[start : stop + 1], x[start : stop + 1]
    # An instrument that turns back samples its own wake until it passes its furthest point.
    advancing = x >= np.maximum.accumulate(x)
    block.dropped(np.count_nonzero(~advancing), "where the instrument had turned back")
    return rows[advancing]


def _spikes(x: Floats) -> Mask:
    """Mark lone scans that lie far from both neighbours while those lie close together."""
    spikes = np.zeros(x.size, dtype=bool)
    if x.size >= 20:
        steps = np.diff(x)
        away = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1]))
        usual = np.percentile(np.abs(steps), 90)
        spikes[1:-1] = away > 10 * np.maximum(np.abs(steps[1:] + steps[:-1]), usual or np.inf)
    return spikes


def _is_shuffled(x: Floats) -> bool:
    """Say whether the levels are in no order, so that they cannot be an instrument's track."""
    steps = np.diff(x)
    turns = np.mean(steps[1:] * steps[:-1] < 0) if steps.size > 1 else 0
    is_wild = turns > 0.4 and np.median(np.abs(steps)) > 0.1 * np.ptp(x)
    return bool(is_wild and (turns > 0.55 or np.unique(x).size > 0.75 * x.size))


def _is_nearly_sorted(x: Floats) -> bool:
    """Say whether this is a short, ordered list of distinct levels with one or two misplaced."""
    steps = np.diff(x)
    contrary = min(np.sum(steps < 0), np.sum(steps > 0))
    return bool(x.size <= 100 and contrary <= 2 and np.unique(x).size == x.size)


def _restarts(x: Floats) -> list[int]:
    """Return where an otherwise ordered list of levels jumps back to begin another profile."""
    steps = np.diff(x) * np.sign(np.median(np.diff(x)))
    cuts = np.flatnonzero(steps < 0) + 1
    if cuts.size == 0 or cuts.size > x.size / 3:
        return []
    parts = np.split(x, cuts)
    spans = np.array([np.ptp(part) if part.size > 2 else 0 for part in parts])
    goes_back = -steps[cuts - 1] > 0.6 * np.minimum(spans[1:], spans[:-1])
    return cuts.tolist() if np.all(goes_back) and np.all(spans > 0.15 * np.ptp(x)) else []


def _legs(x: Floats) -> list[tuple[int, int]]:
    """Return the first and last scan of each forward sweep, or failing those, each backward one.

    A sweep covers more than half the range of `x`, and in more than a jump.
    """
    reach = np.ptp(x) / 2
    turns, low, high, heading = [], 0, 0, 0
    # Only the ends of the track, and the scans about which it turns, can be the ends of a sweep.
    steps = np.sign(np.diff(x))
    corners = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1], True])
    levels = dict(zip(corners.tolist(), x[corners].tolist(), strict=True))
    for i, level in levels.items():
        low = i if level < levels[low] else low
        high = i if level >= levels[high] else high
        if heading <= 0 and level - levels[low] > reach:
            turns.append(low)
            heading, high = 1, i
        elif heading >= 0 and levels[high] - level > reach:
            turns.append(high)
            heading, low = -1, i
    turns.append(high if heading > 0 else low)
    sweeps = list(itertools.pairwise(turns))
    longest = max((b - a for a, b in sweeps), default=0)
    sweeps = [(a, b) for a, b in sweeps if b - a > max(1, 0.02 * longest)]
    return [(a, b) for a, b in sweeps if x[b] > x[a]] or sweeps


def _end_of_soak(depth: Floats) -> int:
    """Return where the descent begins, after any soak and the return toward the surface."""
    depth = depth - depth[0]
    deepest = np.maximum.accumulate(depth)
    raised = np.flatnonzero((depth < 0.6 * deepest) & (deepest < min(40.0, depth[-1] / 2)))
    if not raised.size:
        return 0
    soak = int(np.argmax(depth[: raised[-1]]))
    return soak + int(np.argmin(depth[soak : raised[-1] + 1]))
