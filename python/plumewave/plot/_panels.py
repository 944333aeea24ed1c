"""The panels from which the fields make their pictures."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from .._findings.words import in_handy_unit, unit_text
from . import _ambient
from ._heights import height_axis, height_limits
from ._history import draw_in_colour, note
from ._labels import (
    BLUE,
    GREEN,
    GREY,
    PALE_BLUE,
    RED,
    in_powers_of_ten,
    label,
    tidy_numbers,
)
from ._levels import draw_levels, levels_across
from ._outline import Outline, rising_rows
from ._profiles import draw_profiles
from ._sheet import Panel, Sheet

TIME_WIDTH = 5.4  # inches
_SPREADING_BINS = 60


def _present(sheet: Sheet, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name in sheet.result]


def _curve(ax: Axes, sheet: Sheet, name: str, colour: str, *, is_second: bool = False) -> None:
    values, unit = in_handy_unit(sheet.result[name])
    ax.plot(sheet.clock.positions, values, color=colour, ls="--" if is_second else "-")
    ax.set_ylabel(label(sheet.result[name], unit).replace(" (", "\n("), color=colour)
    low, high = min(np.nanmin(values), 0), max(np.nanmax(values), 0)
    # The second curve has more headroom, lest it hide a first that is proportional to it.
    room = 1.35 if is_second else 1.1
    ax.set_ylim(room * low, room * high if high or low else 1)


def source(*names: str) -> Panel:
    """The first of these series that the result has, beside a wind that changes or the second."""

    def draw(ax: Axes, sheet: Sheet) -> None:
        first, *others = _present(sheet, names)
        _curve(ax, sheet, first, RED)
        if speed := sheet.speed:
            flow = ax.twinx()
            flow.plot(sheet.clock.positions[speed[0]], speed[1], color=GREEN, ls="--")
            flow.set_ylabel(f"{sheet.field.flow}\n(m/s)", color=GREEN)
            flow.set_ylim(0, 1.35 * speed[1].max())
        elif others and first == names[0]:
            _curve(ax.twinx(), sheet, others[0], BLUE, is_second=True)
        ax.set_title("Source")
        ax.grid(color="0.92")

    return Panel(draw)


def series(name: str, title: str = "", *, once_settled: bool = False) -> Panel:
    """A variable against time, perhaps only while the plume has found its level or a lid."""

    def shown(sheet: Sheet) -> np.ndarray:
        return np.isfinite(sheet.view.series(name)) & (sheet.view.is_settled | (not once_settled))

    def draw(ax: Axes, sheet: Sheet) -> None:
        values, unit = in_handy_unit(sheet.result[name].where(shown(sheet)))
        ax.plot(sheet.clock.positions, values, color=BLUE)
        ax.set_ylabel(label(sheet.result[name], unit).replace(" (", "\n("))
        ax.set(ylim=(0, 1.1 * np.nanmax(values) or 1), title=title)
        ax.grid(color="0.92")

    return Panel(draw, applies=lambda sheet: bool(shown(sheet).any()))


def colours(*names: str) -> Panel:
    """The first of these variables that the result has, over time and height, with the levels."""

    def draw(ax: Axes, sheet: Sheet) -> list[Artist]:
        name = _present(sheet, names)[0]
        draw_in_colour(ax, sheet.result, name, as_image=True)
        ax.set_title(label(sheet.result[name]))
        return draw_levels(ax, sheet.result)

    return Panel(draw, TIME_WIDTH, margin=0.95)


def profile(*names: str) -> Panel:
    """The first of these variables that a steady plume has, against height."""

    def draw(ax: Axes, sheet: Sheet) -> None:
        draw_profiles(ax, sheet.result, _present(sheet, names)[0], [0])

    return Panel(draw, applies=lambda sheet: bool(_present(sheet, names)))


def _heights(ax: Axes, sheet: Sheet) -> list[Artist]:
    view = sheet.view
    reach = np.fmax(abs(view.series("top_height")), abs(view.series("edge_height")))
    ax.fill_between(sheet.clock.positions, view.up * reach, color=PALE_BLUE, alpha=0.6, lw=0)
    height_axis(ax, sheet.result)
    ax.set_title("Heights")
    return draw_levels(ax, sheet.result)


def _side_view(ax: Axes, sheet: Sheet) -> list[Artist]:
    """Draw the plume at its highest, at its farthest drift, and while its head is still rising."""
    result, is_unsteady = sheet.result, sheet.result.sizes.get("time", 0) > 1
    rising = rising_rows(sheet.view)
    # The one nearest to two thirds of the full height, where a head is large and not yet stalled.
    tops = abs(sheet.view.series("top_height"))
    rising = sorted({*rising} - {sheet.row}, key=lambda row: abs(tops[row] / tops.max() - 2 / 3))
    rows = [sheet.row, *sheet.farthest, *rising[:1]]
    outline = Outline(ax, result, rows, ax.bbox.width / ax.bbox.height, sheet.plane)
    outline.show(sheet.row)
    if not tops.any():
        note(ax, "no plume")
    if not is_unsteady:
        return levels_across(ax, result)
    ax.set_title(f"Outline at {sheet.clock.name(sheet.row)}")
    others = [(row, "farthest drift", GREY, 0.25) for row in sheet.farthest]
    key = []
    for row, text, colour, alpha in others + [(row, "rising", BLUE, 0.35) for row in rising[:1]]:
        for shape in outline.draw(row, facecolor=to_rgba(colour, alpha), edgecolor=colour)[-1:]:
            shape.set_label(f"{text}, at {sheet.clock.name(row)}")
            key.append(shape)
    return key


def _spreading(ax: Axes, sheet: Sheet) -> None:
    """Draw where the fluid has gone by the last time, or the flow if none has left the plume."""
    result, view = sheet.result, sheet.view
    if not (name := view.spread_name):
        draw_profiles(ax, result, "volume_flux", [sheet.row])
        ax.set_title("Flow at that time")
        return
    bins = np.linspace(*height_limits(result), _SPREADING_BINS + 1)
    names = [name, "detrained_volume"] if name == "intruded_volume" else [name]
    if view.fallen >= 0.005:
        bins = np.linspace(view.faces[1], bins[-1 if view.up > 0 else 0], bins.size)[:: view.up]
        note(ax, f"{100 * view.fallen:.0f} % falls back,\nand is not shown", height=0.15)
    per_metre = np.diff([view.spread_below(each, bins) for each in names]) / np.diff(bins)
    # Members of a sweep whose sources are given by mass and by volume have no one unit.
    units = result[name].attrs.get("units", sheet.field.amount_units)
    amounts, unit = in_powers_of_ten(per_metre, f"{unit_text(units)}/m")
    ax.stairs(amounts[0], bins, orientation="horizontal", fill=True, color=BLUE)
    if len(names) > 1:
        ax.stairs(amounts[1], bins, orientation="horizontal", color=GREY)
        texts = ["where it ends up", "where it left the plume"]
        ax.legend(ax.patches[-2:], texts, fontsize="x-small", reverse=True)
    height_axis(ax, result)
    text = "Source fluid" if name == "intruded_source" else "Plume fluid"
    title = "Where fluid left the plume" if name == "detrained_volume" else "Where it spreads"
    ax.set(xlim=(0, None), xlabel=f"{text} by height\n({unit})", title=title, axisbelow=True)
    ax.grid(color="0.92")
    tidy_numbers(ax)


def _wind(ax: Axes, sheet: Sheet) -> None:
    wind = _ambient.Wind(ax, sheet.result, sheet.plane, sheet.field.flow)
    wind.show(sheet.row)
    for row in sheet.farthest:
        wind.add(row)


def _is_stratified(sheet: Sheet) -> bool:
    return bool(sheet.result.n_squared.any())


def _moves(sheet: Sheet) -> bool:
    return "eastward_wind" in sheet.result


HEIGHTS = Panel(_heights, TIME_WIDTH)
SIDE_VIEW = Panel(_side_view, 3.0)
SPREADING = Panel(_spreading)
DENSITY = Panel(lambda ax, sheet: _ambient.draw_density(ax, sheet.result), 1.6, _is_stratified)
STABILITY = Panel(lambda ax, sheet: _ambient.draw_stability(ax, sheet.result), 1.6, _is_stratified)
WIND = Panel(_wind, 1.3, _moves)
DIRECTION = Panel(
    lambda ax, sheet: _ambient.draw_direction(ax, sheet.result, sheet.row, sheet.field.flow),
    1.3,
    _moves,
)
