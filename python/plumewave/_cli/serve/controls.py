"""A slider and a box for each knob, with a place beside it for what is wrong."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from bokeh.models import Column, Div, Row, Select, Slider, TextInput

from ..._base.errors import InputError
from ..._findings.words import unit_text
from ..._inputs.keywords import Word
from .knobs import Knob, typed
from .markup import Stylesheet, html
from .sketch import Place

Change = Callable[[Place, Any], None]


def _shown(value: float) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.6g}")


class _Control:
    def __init__(self, knob: Knob, css: Stylesheet, change: Change) -> None:
        self.knob, self._change = knob, change
        self._is_following = False  # while the widgets are set from the knob
        name = ".".join(map(str, knob.place))
        self.message = css.div(visible=False)
        units = unit_text(knob.keyword.units or "").replace("degree", "°")
        title = css.div(html("label", knob.label, knob.keyword.meaning), align="center")
        if isinstance(knob.keyword, Word):
            choice = Select(value=knob.value, options=[*knob.keyword.choices], **css.own)
            choice.on_change("value", lambda attr, old, new: change(knob.place, new))
            parts: list[Any] = [Row(children=[title, choice], **css.wide)]
        else:
            self._box = TextInput(width=84, name=f"box {name}", **css.own)
            self._slider = Slider(start=0, end=1, value=0, show_value=False, name=name, **css.wide)
            self._follow(knob, rescale=True)
            self._slider.on_change("value", self._slid)
            self._box.on_change("value", self._typed)
            unit = css.div(html("unit", units), sizing_mode=None, width=54, align="center")
            parts = [Row(children=[title, self._box, unit], **css.wide), self._slider]
        self.layout = Column(children=[*parts, self.message], css_classes=["knob"], **css.wide)

    def _follow(self, knob: Knob, *, rescale: bool) -> None:
        self._is_following = True
        if rescale:
            self._stops = knob.stops()
            self._slider.update(end=len(self._stops) - 1, value=self._stops.index(knob.value))
        self.knob, self._box.value = knob, _shown(knob.value)
        self._is_following = False

    def _slid(self, attr: str, old: float, new: float) -> None:
        if not self._is_following:
            value = self._stops[min(round(new), len(self._stops) - 1)]
            self._follow(replace(self.knob, value=value), rescale=False)
            self._change(self.knob.place, self.knob.written)

    def _typed(self, attr: str, old: str, new: str) -> None:
        if self._is_following:
            return
        try:
            self._follow(typed(self.knob, new), rescale=True)
        except InputError as error:
            show(self.message, "error", [str(error)])
        else:
            self._change(self.knob.place, self.knob.written)


def show(place: Div, kind: str, messages: Sequence[str]) -> None:
    place.update(text=html("messages", kind, messages) if messages else "", visible=bool(messages))


class Controls:
    def __init__(self, css: Stylesheet, change: Change) -> None:
        self._css, self._change = css, change
        self._controls: dict[Place, _Control] = {}
        self._headings: dict[str, tuple[Div, Div]] = {}
        self.layout = Column(name="controls", **css.wide)

    def offer(self, knobs: Sequence[Knob], tables: Sequence[str]) -> None:
        """Show these knobs under their tables. A control that is already right is kept."""
        kept, css = self._controls, self._css
        self._controls = {
            knob.place: kept[knob.place]
            if knob.place in kept and kept[knob.place].knob == knob
            else _Control(knob, css, self._change)
            for knob in knobs
        }
        self._headings = {
            table: self._headings.get(table)
            or (css.div(html("heading", table)), css.div(visible=False))
            for table in tables
        }
        children: list[Any] = []
        for table, (heading, message) in self._headings.items():
            own = [c.layout for place, c in self._controls.items() if place[0] == table]
            heading.visible = bool(own)
            children += [heading, message, *own]
        self.layout.children = children

    def complain(self, kind: str, messages: Sequence[str], blamed: Place | None) -> list[str]:
        """Put each message beside its input, clear the others, and return those that have none."""
        placed: dict[Div | None, list[str]] = {None: []}
        for message in messages:
            placed.setdefault(self._beside(message, blamed), []).append(
                re.sub(r"^case\.toml[:,] ", "", message)
            )
        places = [c.message for c in self._controls.values()]
        for place in [*places, *(message for _, message in self._headings.values())]:
            show(place, kind, placed.get(place, []))
        return placed[None]

    def _beside(self, message: str, blamed: Place | None) -> Div | None:
        """A message is about the control that was just moved, or the key or table that it names."""
        if blamed in self._controls:
            return self._controls[blamed].message
        table = re.search(r"\[(\w+)\]: ", message)
        for place, control in self._controls.items():
            key = str(place[1])
            # In the prose of a warning, a plain word such as "height" is not a key.
            is_named = re.search(rf"\b{key}\b" if table or "_" in key else rf"^{key}\b", message)
            if is_named and (not table or table[1] == place[0]):
                return control.message
        return self._headings[table[1]][1] if table and table[1] in self._headings else None
