"""A file's data as they were read, under the same as they are used."""

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.checks import Floats
from .._base.errors import InputError
from .._findings.words import in_handy_unit
from .._readers.profiles.account import ProfileAccount
from .._readers.records.account import RecordAccount
from .._readers.records.series import RecordReading
from ._labels import BLUE, GREY, RED, TimeAxis

_MOST_PANELS = 6


def draw_account(account: ProfileAccount | RecordAccount, title: str) -> Figure:
    """Return a panel for each record, or for each quantity of a profile."""
    if not (account.records if isinstance(account, RecordAccount) else account.curves):
        raise InputError(f"Nothing in {title} can be drawn until its problem is mended.")
    if isinstance(account, RecordAccount):
        records = account.records[:_MOST_PANELS]
        size = (8, 1.4 + 2.2 * len(records))
        figure, axes = plt.subplots(len(records), figsize=size, layout="constrained", squeeze=False)
        for ax, record in zip(axes.flat, records, strict=True):
            _draw_record(ax, record)
    else:
        figure = _draw_profile(account)
    figure.suptitle(title, parse_math=False)
    entries = {
        name: handle
        for ax in figure.axes
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_record(ax: Axes, record: RecordReading) -> None:
    series = record.series
    values, unit = in_handy_unit(series)
    peak = np.abs(values).max()
    raw = record.raw * (peak / np.abs(series.values).max() if peak else 1)
    axis = TimeAxis.of(series.to_dataset(name="values"))
    seconds = series["time"].values
    rate = np.ptp(axis.positions) / np.ptp(seconds)
    times = axis.positions[0] + rate * (record.seconds - seconds[0])
    ax.plot(axis.positions, values, color=BLUE, label="used", zorder=3)
    if "bridged" in series.coords:
        gaps = series["bridged"].values
        ax.plot(axis.positions[gaps], values[gaps], "o", color=RED, mfc="none", label="bridged")
    _draw_raw(ax, raw, values, times)
    limits = ax.get_xlim()
    axis.apply(ax)
    ax.set_xlim(limits)
    ax.set_ylabel(
        f"{str(series.name)[:40]} ({unit})" if unit else str(series.name), parse_math=False
    )


def _draw_profile(account: ProfileAccount) -> Figure:
    count = len(account.curves)
    figure, axes = plt.subplots(
        1, count, figsize=(1 + 2.8 * count, 6), sharey=True, layout="constrained", squeeze=False
    )
    for ax, curve in zip(axes.flat, account.curves, strict=True):
        ax.plot(*curve.cleaned, color=BLUE, label="used", zorder=3)
        if curve.raw is not None:
            _draw_raw(ax, curve.raw[0], curve.cleaned[0], curve.raw[1], is_profile=True)
        ax.set_xlabel(curve.label[0].upper() + curve.label[1:])
        ax.ticklabel_format(axis="x", scilimits=(-2, 4), useOffset=False)
        ax.locator_params(axis="x", nbins=4)
    axes[0, 0].set_ylabel(account.level_label.capitalize())
    if account.level_label.startswith("depth"):
        axes[0, 0].invert_yaxis()
    return figure


def _draw_raw(ax: Axes, raw: Floats, used: Floats, along: Floats, is_profile: bool = False) -> None:
    """Draw values as dots `along` their times or levels, and the wild ones as crosses."""
    shown, order = np.clip(raw, *_range(used, raw)), -1 if is_profile else 1
    x, y = (along, np.where(shown == raw, raw, np.nan))[::order]
    size = 7 if x.size < 300 else 3
    ax.plot(
        x, y, ".", color=GREY, alpha=0.6, ms=size, mew=0, label="read", rasterized=x.size > 5000
    )
    if (beyond := np.abs(shown - raw) > 0).any():
        x, y = (along[beyond], shown[beyond])[::order]
        ax.plot(x, y, "x", color=RED, label="read, off the scale")


def _range(used: Floats, raw: Floats) -> tuple[float, float]:
    """Return limits that hold the raw values, but for any so wild as to flatten the rest."""
    span = np.ptp(used) or np.abs(used).max() or 1.0
    near = np.append(raw[(raw > used.min() - span) & (raw < used.max() + span)], used)
    return near.min() - 0.1 * span, near.max() + 0.1 * span
