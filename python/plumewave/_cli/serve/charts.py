"""The heights against time, and the plume from the side at one of those times."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from bokeh import models, palettes
from bokeh.plotting import figure

from ...plot._labels import BLUE, GREEN, PALE_BLUE, PALE_RED, PURPLE, RED
from ...plot._outline import WALLS
from .markup import Stylesheet, html
from .runner import Answer

PINNED, INK = "#8A8F98", "#1B2733"
# The colour, width and dashes of each line.
_LINES = {
    "layer_height": (INK, 2.2, "solid"),
    "top_height": (INK, 2.2, "solid"),
    "edge_height": (INK, 1.3, "dotted"),
    "neutral_height": (GREEN, 1.6, "solid"),
    "intrusion_height": (PURPLE, 1.6, "solid"),
    "head_height": (GREEN, 1.6, "dotted"),
    "steady": (RED, 1.8, "dashed"),
    "pinned": (PINNED, 2.6, "solid"),
}
_TOP_IN_ROOM = (BLUE, 1.3, "solid")
_SPEED = palettes.interp_palette(["#F0F6FB", PALE_BLUE, "#5FA5D3"], 64)
_WARMTH = palettes.interp_palette(["#FFFDF2", "#FED976", "#FD8D3C", "#D7301F"], 64)
_LEFT = 68  # pixels beside each frame, so that those of a column line up


def chart(name: str, height: int, **more: Any) -> figure:
    made = figure(
        name=name,
        height=height,
        sizing_mode="stretch_width",
        tools=[],
        toolbar_location=None,
        min_border_left=_LEFT,
        min_border_right=14,
        outline_line_color="#C9D1D9",
        context_menu=None,
        **{"x_range": models.Range1d(), "y_range": models.Range1d()} | more,
    )
    for axis in (made.xaxis, made.yaxis):
        axis.axis_label_text_font_style, axis.axis_label_text_color = "normal", INK
        axis.axis_line_color = axis.minor_tick_line_color = None
        axis.major_tick_line_color, axis.major_tick_in = "#9AA5B1", 0
        axis.formatter = models.BasicTickFormatter(power_limit_high=6, power_limit_low=-4)
    made.grid.grid_line_color, made.grid.grid_line_alpha = INK, 0.07
    return made


def _source(*columns: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({name: [] for name in columns})


class Charts:
    def __init__(self, css: Stylesheet) -> None:
        self.key = css.div(name="key")
        self._keyed: object = None
        self.history = history = chart("history", 370)
        self.side = side = chart("side", 528, y_range=history.y_range)
        side.xaxis.ticker.desired_num_ticks = 4
        self._colours = models.LinearColorMapper(palette=_SPEED, nan_color=(0, 0, 0, 0))
        self._field = _source("image", "x", "y", "dw", "dh")
        history.image(source=self._field, color_mapper=self._colours, level="image")
        # One glyph holds every line, so that a new run is few messages.
        self._lines = _source("xs", "ys", "colour", "width", "dashes")
        style = {"line_color": "colour", "line_width": "width", "line_dash": "dashes"}
        history.multi_line(source=self._lines, line_join="round", **style)
        self._now = _source("x")
        history.vspan(source=self._now, line_color=BLUE, line_alpha=0.6)

        self._slabs, self._walls = (
            _source("bottom", "top", "left", "right", "value"),
            _source(*"xy"),
        )
        colour = {"field": "value", "transform": self._colours}
        side.quad(source=self._slabs, fill_color=colour, line_color=colour)
        self._face = models.BoxAnnotation(right=0, fill_alpha=1, visible=False, level="underlay")
        side.add_layout(self._face)
        self._outline, self._ghost = _source("xs", "ys", "fill", "line"), _source("xs", "ys")
        side.patches(source=self._outline, fill_color="fill", line_color="line", fill_alpha=0.75)
        side.patches(source=self._ghost, fill_color=None, line_color=PINNED, line_width=2)
        side.line(source=self._walls, line_color=INK, line_width=2)
        self._levels = _source("y", "colour", "width", "dashes")
        side.hspan(source=self._levels, line_alpha=0.6, **style)
        self._surface = _source("y")
        for each in (history, side):
            each.hspan(source=self._surface, line_color=BLUE, line_width=2, level="underlay")

    @contextmanager
    def held(self) -> Iterator[None]:
        """Have the browser paint once, and not after each change that it is sent."""
        charts = [each for each in (self.history, self.side) if not each.hold_render]
        for each in charts:
            each.hold_render = True
        try:
            yield
        finally:
            for each in charts:
                each.hold_render = False

    def show_run(self, answer: Answer, pinned: Answer | None) -> None:
        scene, field = answer.scene, answer.scene.field
        scenes = [scene, *([pinned.scene] if pinned else [])]
        times = np.concatenate([each.times for each in scenes]) / scene.time_unit
        self.history.x_range.update(start=times.min(), end=times.max())
        self._frame_heights(answer, [limit for each in scenes for limit in each.limits])
        self.side.x_range.update(
            start=min(each.across[0] for each in scenes), end=max(each.across[1] for each in scenes)
        )
        self.history.xaxis.axis_label = scene.time_title
        self.history.yaxis.axis_label = self.side.yaxis.axis_label = scene.height_title
        self.side.xaxis.axis_label = f"Distance {scene.across[2]} (m)"

        palette = _WARMTH if scene.in_room else _SPEED
        first, last = scene.times[[0, -1]] / scene.time_unit
        box = {"x": first, "y": min(scene.limits), "dw": last - first, "dh": np.ptp(scene.limits)}
        self._field.data = {name: [item] for name, item in (box | {"image": field.values}).items()}
        lines = self._draw_lines(answer, pinned)
        # A draft keeps the colours that it finds, so that they do not flicker.
        if answer.summary or self._keyed != (lines, scene.height_title):
            self._keyed = lines, scene.height_title
            self._colours.update(palette=palette, low=field.low, high=field.high)
            self.key.text = html("key", lines, field, palette[::9])

        wall, surface = scene.view.wall, scene.view.surface
        self._face.update(visible=bool(wall), fill_color=WALLS[wall or "solid"][1])
        self._walls.data = scene.walls()
        self._surface.data = {"y": [0.0] * (surface is not None)}

    def _frame_heights(self, answer: Answer, limits: list[float]) -> None:
        """Keep the scale while the plume fits it well, so that it is the plume that moves."""
        scene, heights = answer.scene, self.history.y_range
        sign = scene.datum.sign
        low, high = sign * min(sign * z for z in limits), sign * max(sign * z for z in limits)
        filled = (high - low) / (heights.end - heights.start)
        if scene.in_room or low != heights.start or not 0.6 < filled < 1.08:
            heights.update(start=low, end=high)

    def _draw_lines(self, answer: Answer, pinned: Answer | None) -> list[tuple[Any, ...]]:
        """Return the name and the style of each line, for the key."""
        scene = answer.scene
        main = next(iter(scene.levels)).removesuffix("_height")
        styles = _LINES | ({"top_height": _TOP_IN_ROOM} if scene.in_room else {})
        lines = [(n.replace("_", " "), scene.times, z, styles[n]) for n, z in scene.levels.items()]
        steady = "steady layer, for the last moment" if scene.in_room else "steady top"
        lines.append((steady, *answer.steady, styles["steady"]))
        if pinned:
            level = next(iter(pinned.scene.levels.values()))
            lines.append((f"pinned {main}", pinned.scene.times, level, styles["pinned"]))
        lines = [line for line in lines if np.isfinite(line[2]).any()]
        self._drawn = drawn = sorted(lines, key=lambda line: line[0] != steady)[::-1]
        self._lines.data = {
            "xs": [times / scene.time_unit for _, times, _, _ in drawn],
            "ys": [level for _, _, level, _ in drawn],
            **{
                name: [style[index] for *_, style in drawn]
                for index, name in enumerate(("colour", "width", "dashes"))
            },
        }
        return [(name, *style) for name, _, _, style in lines]

    def show_moment(self, answer: Answer, pinned: Answer | None, row: int) -> None:
        scene, time = answer.scene, answer.scene.times[row]
        outline = scene.outline(row)
        fill, line = (PALE_RED, RED) if scene.view.collapsed[row] else (PALE_BLUE, BLUE)
        count = len(outline["xs"])
        self._outline.data = {**outline, "fill": [fill] * count, "line": [line] * count}
        now = [(np.interp(time, times, z), *style) for _, times, z, style in self._drawn]
        now = [level for level in now if np.isfinite(level[0])]
        names = ("y", "colour", "width", "dashes")
        self._levels.data = {name: [level[i] for level in now] for i, name in enumerate(names)}
        self._now.data = {"x": [time / scene.time_unit]}
        if scene.in_room or len(self._slabs.data["top"]):
            self._slabs.data = scene.layers(row)
        if pinned and pinned.scene.times[0] <= time <= pinned.scene.times[-1]:
            self._ghost.data = dict(pinned.scene.outline(pinned.scene.row_at(time)))
        elif self._ghost.data["xs"]:
            self._ghost.data = {"xs": [], "ys": []}
