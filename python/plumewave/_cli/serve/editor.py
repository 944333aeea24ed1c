"""The chart of the source, whose points can be dragged."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models

from ..._column.plume import history_of
from ..._findings.words import in_handy_unit
from ..._inputs.quantities import Constant
from ...plot._labels import BLUE
from .charts import PINNED, chart
from .knobs import STANDS_FOR
from .markup import Stylesheet, html
from .points import Points
from .runner import Answer
from .sketch import Place

_HEADROOM = 0.35  # of the range of the values, into which a point can be dragged


class Editor:
    def __init__(self, css: Stylesheet, times: Any, change: Callable[[Place, Any], None]) -> None:
        self._change, self._is_following = change, False
        self._answer: Answer | None = None
        self._pinned: Answer | None = None
        self.choice = models.Select(name="quantity", **css.own)
        self.choice.on_change("value", self._chosen)
        self.hint = css.div(name="hint")
        self.message = css.div(name="record_message", visible=False)
        self.chart = made = chart("source", 190, x_range=times)
        made.yaxis.ticker.desired_num_ticks = 4
        self._curves = models.ColumnDataSource({"xs": [], "ys": [], "colour": []})
        made.multi_line(source=self._curves, line_color="colour", line_width=2, line_alpha=0.6)
        self._handles = models.ColumnDataSource({"x": [], "y": []}, name="points")
        made.line(source=self._handles, line_color=BLUE, line_width=2, nonselection_line_alpha=1)
        dots = made.scatter(source=self._handles, size=11, fill_color="white", level="overlay")
        dots.glyph.update(line_color=BLUE, line_width=2)
        dots.update(nonselection_glyph=None, selection_glyph=dots.glyph.clone(fill_color=BLUE))
        made.add_tools(tool := models.PointDrawTool(renderers=[dots]))
        made.toolbar.update(active_tap=tool, active_drag=tool, visible=False)
        self._handles.on_change("data", self._dragged)

    def forget(self) -> None:
        """Hold no points until the next run, which is of another case."""
        self._answer, self._is_following = None, True
        self.choice.value, self._handles.data = "", {"x": [], "y": []}
        self._is_following = False

    def show(self, answer: Answer, pinned: Answer | None) -> None:
        self._answer, self._pinned, self._is_following = answer, pinned, True
        scene = answer.scene
        keys = draggable(answer)
        self.choice.options = [(key, key.replace("_", " ")) for key in keys]
        if self.choice.value not in keys:
            self.choice.value = max(keys, key=lambda key: _interest(answer, key))
        name = self.choice.value
        self._points = points = _points(answer, name)
        curves = [] if points.exact else [(*points.curve, BLUE)]
        if pinned and name in draggable(pinned):
            curves.append((*_points(pinned, name).curve, PINNED))
        values = np.concatenate([points.values, *(values for _, values, _ in curves)])
        handy, unit = in_handy_unit(xr.DataArray(values, attrs={"units": points.keyword.units}))
        self._sizes = scene.time_unit, abs(values).max() / abs(handy).max() if handy.any() else 1.0
        self._handles.data = {
            "x": (points.times / self._sizes[0]).tolist(),
            "y": (points.values / self._sizes[1]).tolist(),
        }
        self._curves.data = {
            "xs": [times / self._sizes[0] for times, _, _ in curves],
            "ys": [values / self._sizes[1] for _, values, _ in curves],
            "colour": [colour for *_, colour in curves],
        }
        low = 0 if points.least == 0 else handy.min()
        room = _HEADROOM * (handy.max() - low or 0.1 * abs(low) or 1)
        below = 0.2 * room if points.least == 0 else room
        self.chart.y_range.update(start=low - below, end=handy.max() + room)
        self.chart.yaxis.axis_label = unit
        self.hint.text = html("hint", points.exact)
        self._is_following = False

    def _chosen(self, attr: str, old: str, new: str) -> None:
        if self._answer and not self._is_following:
            self.show(self._answer, self._pinned)

    def _dragged(self, attr: str, old: Any, new: Any) -> None:
        if self._is_following or not self._answer:
            return
        times, values = (
            np.array(new[c], float) * s for c, s in zip("xy", self._sizes, strict=True)
        )
        if times.size < 2:
            self.show(self._answer, self._pinned)
            return
        place = str(self._answer.sketch.source_table), self.choice.value
        self._change(place, self._points.record(times, values))


def draggable(answer: Answer) -> list[str]:
    """Return the keys of the source's table that may change in time."""
    given = answer.sketch.document[str(answer.sketch.source_table)]
    return [key for key in given if STANDS_FOR.get(key, key) in answer.case.source.quantities]


def _points(answer: Answer, name: str) -> Points:
    return Points.of(answer.case.source, name, answer.clock, *answer.scene.times[[0, -1]])


def _interest(answer: Answer, key: str) -> tuple[bool, bool]:
    """Prefer a quantity that changes, and then one that says how much is released."""
    source, name = answer.case.source, STANDS_FOR.get(key, key)
    strengths = history_of(source, answer.clock).strengths
    return not isinstance(source.quantities[name], Constant), name in strengths[:1]
