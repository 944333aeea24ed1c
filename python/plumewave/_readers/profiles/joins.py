"""Variables that lie on levels and times of their own, brought together on all of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._units import same_unit
from ..labelled.table import check_rows, listing
from .block import Measured, Profiles
from .quantities import GROUND, HEIGHTS, LEVELS, PRESSURES

Field: TypeAlias = pd.DataFrame  # a row for each time, and a column for each level


def resampled(values: Floats, old: np.ndarray, new: np.ndarray) -> Floats:
    """Interpolate along the first axis, from the increasing `old` to `new`. Beyond them is NaN."""
    if np.array_equal(old, new):
        return values
    place = np.interp(new.astype(float), old.astype(float), np.arange(old.size), -1, -1)
    below, above = (values[end(place).astype(np.intp)].T for end in (np.floor, np.ceil))
    return np.where(place < 0, np.nan, below + place % 1 * (above - below)).T


def joined(own: dict[str, Sequence[Profiles]]) -> Profiles:
    """Return the quantities in `own`, each from its blocks, within the extent of the first."""
    blocks = [block for each in own.values() for block in each]
    axis = next((q for q in (*PRESSURES, *LEVELS) if all(q in b.data for b in blocks)), None)
    if axis is None:
        raise InputError(
            f"{listing(own)} in {blocks[-1].origin} are on different kinds of level. Interpolate "
            "them to one kind, and pass that Dataset."
        )
    lead = blocks[0]
    fields = {name: _field(own[name], name, axis, lead.unit(axis)) for name in own if name != axis}
    times = _within([field.index for field in fields.values()])
    levels = _within([field.columns for field in fields.values()])
    check_rows(times.size * levels.size, lead.origin)
    is_air = axis == "pressure" and not same_unit(lead.unit(axis), "dbar") and levels[0] > 0
    scale = np.log if is_air else np.asarray
    data = {axis: Measured(lead.data[axis].column, np.tile(levels, times.size))}
    for name, field in fields.items():
        measured, own_levels = own[name][0].data[name], scale(field.columns.to_numpy())
        values = resampled(_at_times(field, times, measured).T, own_levels, scale(levels))
        data[name] = replace(measured, values=values.T.ravel(), remarks={})
    owner, dates = np.arange(times.size).repeat(levels.size), times.astype("datetime64[us]")
    labels = [f"{date!s:.16}".replace("T", " ") for date in dates]
    return replace(
        lead, data=data, owner=owner, labels=labels, dates=dates[owner], rejected=owner < 0
    )


def add_ground(block: Profiles, others: Sequence[Profiles]) -> None:
    """Add the ground from blocks that have no levels, whose geopotential is the ground's."""
    for name in (*GROUND, *HEIGHTS):
        quantity = name if name in GROUND else "surface_altitude"
        having = [b for b in others if name in b.data and (name in GROUND or not b.has_levels)]
        if having and quantity not in block.data:
            field, measured = _field(having, name, None, None), having[0].data[name]
            times = field.index[:1].to_numpy() if quantity == "surface_altitude" else _times(block)
            values = np.resize(_at_times(field, times, measured), block.owner.size)
            block.data[quantity] = Measured(measured.column, values)


def _times(block: Profiles) -> Floats:
    return block.starts[block.runs.index].astype(np.int64).astype(np.float64)


def _within(axes: list[Floats]) -> Floats:
    """Return the points of all the `axes` that lie within the first."""
    points = np.unique(np.concatenate(axes))
    return points[(points >= axes[0][0]) & (points <= axes[0][-1])]


def _at_times(field: Field, times: Floats, measured: Measured) -> Floats:
    own = field.index.to_numpy()
    if np.isnat(own.astype("datetime64[us]")).all():  # it holds at every time
        return field.to_numpy().repeat(times.size, axis=0)
    if not np.all((own[0] <= times) & (times <= own[-1])):
        raise InputError(
            f"{measured.column.label!r} does not cover the times of the other variables. Cut them "
            "to the same times, or leave it out."
        )
    return resampled(field.to_numpy(), own, times)


def _field(blocks: Sequence[Profiles], name: str, axis: str | None, unit: str | None) -> Field:
    """Return one quantity on its own increasing times, in µs, and levels."""

    def in_unit(block: Profiles, quantity: str, unit: str | None) -> Floats:
        is_alike = not unit or unit == block.unit(quantity)
        return block.data[quantity].values if is_alike else block.values(quantity, unit or "")

    parts = []
    for block in blocks:
        values = np.where(block.rejected, np.nan, in_unit(block, name, blocks[0].unit(name)))
        # Single precision makes the same level of 92.5 kPa and of 925 hPa.
        levels = in_unit(block, axis, unit).astype(np.float32) if axis else np.zeros(values.size)
        parts.append(np.array([_times(block), levels, values])[:, np.isfinite(levels)])
    *axes, values = np.hstack(parts)
    (times, i), (levels, j) = (np.unique(axis, return_inverse=True) for axis in axes)
    check_rows(times.size * levels.size, blocks[0].origin)
    grid = np.full((times.size, levels.size), np.nan)
    grid[i, j] = values
    if not values.size or not np.allclose(grid[i, j], values, equal_nan=True):
        raise InputError(
            f"{blocks[0].label(name)!r} in {blocks[0].origin} is not on the grid of the rest, with "
            "one value for each level and date. For several places, give latitude= and longitude=."
        )
    return pd.DataFrame(grid, times, levels)
