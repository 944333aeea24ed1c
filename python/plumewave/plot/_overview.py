"""One picture of a whole result: its field's panels, under its findings."""

import textwrap

import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.text import printable
from .._findings import summarise
from ._data import is_unsteady, require, single
from ._fields import picture_of
from ._heights import share_heights
from ._page import Band, Caption, page
from ._sheet import Layout, Panel, Sheet

_NEEDED = ("radius", "velocity", "reduced_gravity", "volume_flux", "top_height", "n_squared")
_LINE = 120  # characters
_STRIP, _KEY = 1.2, 0.35  # inches


def overview(result: xr.Dataset, *, title: str | None = None, full: bool = False) -> Figure:
    """Draw at most four panels, which answer the question of the result's field.

    A run is shown by its source, its heights and its outline, with the air's temperature, the
    spreading of ash, the dilution or the melting. A steady plume is shown by its profiles, and a
    room by its temperature and its layer.

    Parameters
    ----------
    result
        A result of `simulate` or `steady`.
    title
        Plain text. The default is the result's attribute of that name.
    full
        Whether to draw every panel: also the plume's fields, the stability and the wind.
    """
    sheet = Sheet(single(result))
    require(sheet.result, *_NEEDED, "source_buoyancy_flux")
    picture = picture_of(sheet)
    if is_unsteady(sheet.result):
        layout = picture.full if full else picture.first
    else:
        layout = picture.full_steady if full else picture.first_steady
    return _draw(sheet, layout, _caption(sheet, title, picture.on_z), picture.on_z)


def _caption(sheet: Sheet, title: str | None, on_z: bool) -> Caption:
    """The caption is the source and the field's headline. No finding is split that fits a line."""
    summary = summarise(sheet.result)
    given = str(sheet.result.attrs.get("title", "") if title is None else title)
    sentences = [f"{n.capitalize()}: {t}." for n, t, _ in (summary.inputs[0], *summary.headline)]
    if on_z and not sheet.result.n_squared.any():
        sentences.insert(1, "Uniform ambient.")
    lines: list[str] = []
    for sentence in sentences:
        if lines and len(lines[-1]) + len(sentence) < _LINE:
            lines[-1] += f" {sentence}"
        else:
            lines += textwrap.wrap(sentence, _LINE)
    return Caption(
        [*textwrap.wrap(printable(" ".join(given.split())), 110), *lines],
        textwrap.wrap(" ".join(note.text for note in summary.notes), _LINE),
    )


def _draw(sheet: Sheet, layout: Layout, caption: Caption, on_z: bool) -> Figure:
    above, below, *rows = (
        [panel for panel in panels if panel.applies(sheet)]
        for panels in (layout.above, layout.below, *layout.rows)
    )
    tall = 2.7 if len(rows) > 1 else 3.6
    lines = [[panel] for panel in above] + rows + [[panel] for panel in below]
    bands = [Band(0.4, _STRIP)] * len(above) + [Band(0.45 if above else 0.4 + _KEY, tall)]
    bands += [Band(0.95, tall)] * (len(rows) - 1) + [Band(0.45, _STRIP)] * len(below)
    has_twin = on_z and sheet.view.datum.name != "height"
    figure, grid = page(
        [len(line) for line in lines],
        _columns(rows),
        bands,
        right=0.9 if has_twin else 0.3,
        below=0.7,
        caption=caption,
    )
    key: dict[object, Artist] = {}
    for line, axes in zip(lines, grid, strict=True):
        for panel, ax in zip(line, axes, strict=True):
            key |= {artist.get_label(): artist for artist in panel.draw(ax, sheet) or ()}
    for axes in grid[len(above) :][: len(rows)]:
        share_heights(axes, sheet.result if has_twin else None)
    if above:
        _share_time([axes[0] for axes in grid], sheet)
    if key:
        _place_key(figure, list(key.values()), grid, len(above))
    for ax in figure.axes:
        # A title that is given its place is not measured against every tick at each drawing.
        ax.set_title(ax.get_title(), fontsize="medium", y=1)
    caption.write(figure)
    return figure


def _columns(rows: list[list[Panel]]) -> list[Band]:
    columns, gap = [], 1.15
    for index in range(max(map(len, rows))):
        panels = [row[index] for row in rows if index < len(row)]
        columns.append(Band(gap, max(panel.width for panel in panels)))
        gap = max(panel.margin for panel in panels)
    return columns


def _share_time(column: list[Axes], sheet: Sheet) -> None:
    for ax in column[:-1]:
        ax.sharex(column[-1])
        ax.set_xlabel("")
        ax.tick_params(labelbottom=False)
        ax.xaxis.offsetText.set_visible(False)
    sheet.clock.apply(column[-1])  # only now, so that any second axes get the limits too


def _place_key(figure: Figure, key: list[Artist], grid: list[list[Axes]], strips: int) -> None:
    """Put it beside the top strip, past any second axis, or else over the panels."""
    first, (wide, tall) = grid[0][0].get_position(), figure.get_size_inches()
    if strips:
        place, columns = (first.x1 + 0.85 / wide, (first.y0 + first.y1) / 2), 1
    else:
        place, columns = (first.x0, first.y1 + (0.3 + _KEY / 2) / tall), len(key)
    figure.legend(
        handles=key, loc="center left", bbox_to_anchor=place, ncols=columns, fontsize="small",
        frameon=False, labelspacing=0.3,
    )  # fmt: skip
