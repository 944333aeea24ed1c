"""One browser's page: it changes the sketch, has it run, and shows the answer."""

import base64
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bokeh import models
from bokeh.document import Document

from ..._base.errors import InputError
from . import uploads
from .charts import Charts
from .controls import Controls, show
from .editor import Editor
from .knobs import knobs, unused
from .markup import Stylesheet, html
from .runner import Answer, Failure, News, Runner
from .sketch import CASE, Place, Sketch

_TICKS = 1000  # of the slider of time
_FRAME, _FILM = 60, 8000  # ms, of one frame and of a whole run when it is played
_MARK = "Object.assign(document.body.dataset, {state: cb_obj.tags[0], request: cb_obj.tags[1]})"


class Page:
    def __init__(self, document: Document, starts: Mapping[str, Sketch], first: str) -> None:
        self._document, self._starts = document, starts
        self._scratch = tempfile.TemporaryDirectory(prefix="plumewave-")
        self._stored = 0  # bytes
        self._runner = Runner(lambda *news: self.soon(partial(self._hear, *news)))
        self._request = self._oldest = 0  # the newest, and the oldest whose draft is still of use
        self._blamed: Place | None = None
        self._shown: Answer | None = None
        self._pinned: Answer | None = None
        self._film: Any = None
        self._written: str | None = None  # the text of the case, unless the user has edited it
        self._is_new = True  # so that the side view goes to a telling moment
        self.answer: Answer | None = None  # the last whole run, which the downloads are of

        css = Stylesheet()
        self._controls, self._charts = Controls(css, self._change), Charts(css)
        self._editor = Editor(css, self._charts.history.x_range, self._redraw_source)
        options = [(name, name.capitalize()) for name in starts]
        self._start = models.Select(name="start", value=first, options=options, **css.wide)
        self._start.on_change("value", lambda attr, old, new: self._begin(new))
        self._more = models.Select(name="more", **css.wide)
        self._more.on_change("value", self._add)
        self._time = models.Slider(
            name="time", start=0, end=_TICKS, value=0, show_value=False, **css.wide
        )
        self._time.on_change("value", lambda attr, old, new: self._show_moment())
        self._text = models.TextAreaInput(
            name="text", rows=16, max_length=uploads.MOST_CASE_BYTES, **css.wide
        )
        self._text.on_change("value", self._edited)
        names = ("title", "status", "notices", "summary", "moment", "reading", "text_message")
        self._says = {name: css.div(name=name) for name in names}
        self._says["status"].js_on_change("tags", models.CustomJS(code=_MARK))
        actions = {"play": self._play, "pin": self._pin, "cancel": self._cancel}
        self._buttons = {n: models.Button(name=n, label=n.capitalize(), **css.own) for n in actions}
        for name, action in actions.items():
            self._buttons[name].on_click(action)
        charts, editor = self._charts, self._editor
        for root in (
            *(self._start, self._controls.layout, self._more, self._time, self._text),
            *(charts.key, charts.history, charts.side),
            *(editor.choice, editor.hint, editor.message, editor.chart),
            *self._says.values(),
            *self._buttons.values(),
        ):
            document.add_root(root)
        self.sketch = starts[first]
        self._offer()
        # Once the browser is there, so that a page that is only fetched runs nothing.
        document.on_event("document_ready", lambda event: self._run())

    def close(self) -> None:
        self._runner.close()
        self._scratch.cleanup()

    def soon(self, action: Callable[[], None]) -> None:
        """Have something done with the document, from any thread."""
        self._document.add_next_tick_callback(action)

    # What the user does

    def _begin(self, name: str) -> None:
        self._says["reading"].text = ""
        self._open(self._starts[name])

    def _open(self, sketch: Sketch) -> None:
        self._is_new, self._oldest = True, self._request + 1
        self._editor.forget()
        self._replace(sketch)

    def _replace(self, sketch: Sketch, blamed: Place | None = None) -> None:
        self.sketch = sketch
        self._offer()
        self._run(blamed)

    def _change(self, place: Place, value: Any) -> None:
        self.sketch = self.sketch.with_value(place, value)
        self._run(place)

    def _redraw_source(self, place: Place, record: Any) -> None:
        self._replace(self.sketch.with_value(place, record), ("points",))

    def _add(self, attr: str, old: str, new: str) -> None:
        if new:
            knob = self._unused[tuple(new.split("."))]
            self._more.value = ""
            self._replace(self.sketch.with_value(knob.place, knob.value), knob.place)

    def _edited(self, attr: str, old: str, new: str) -> None:
        if new == self._written:
            return
        self._written, path = None, CASE
        try:
            path = self.store(CASE.name, new.encode())
            self._replace(uploads.read_case_text(self.sketch, path), ("text",))
        except InputError as error:
            show(self._says["text_message"], "error", [str(error).replace(str(path), CASE.name)])

    def store(self, name: str, content: bytes) -> Path:
        """Keep a file in a folder of its own, so that no run or pinned run loses an earlier one."""
        if self._stored + len(content) > uploads.MOST_BYTES_IN_ALL:
            limit = uploads.MOST_BYTES_IN_ALL / 1e6
            raise InputError(f"A page holds up to {limit:g} MB of files. Load it again.")
        self._stored += len(content)
        (path := Path(tempfile.mkdtemp(dir=self._scratch.name)) / name).write_bytes(content)
        return path

    def take(self, path: Path, account: uploads.Account, reading: uploads.Reading) -> None:
        """Use a dropped file. One that cannot be used yet is kept, for the case to name."""
        self.sketch = held = self.sketch.with_file(path)
        try:
            sketch, verdict = uploads.taken_in(held, path, account)
        except InputError as error:
            reading = replace(reading, verdict=str(error))
        else:
            reading = replace(reading, verdict=verdict, is_used=True)
            (self._open if path.suffix.lower() == ".toml" else self._replace)(sketch)
        self.report(reading)

    def report(self, reading: uploads.Reading) -> None:
        verdict, *lines = map(self.sketch.without_folders, (reading.verdict, *reading.lines))
        picture = base64.b64encode(reading.picture).decode()
        self._says["reading"].text = html("reading", reading, verdict, "\n".join(lines), picture)

    def _pin(self) -> None:
        self._pinned = None if self._pinned else self.answer
        self._buttons["pin"].label = "Unpin" if self._pinned else "Pin"
        self._draw()
        self._summarise()

    def _play(self) -> None:
        if self._film:
            self._document.remove_periodic_callback(self._film)
        self._film = (
            None if self._film else self._document.add_periodic_callback(self._tick, _FRAME)
        )
        self._buttons["play"].label = "Pause" if self._film else "Play"

    def _tick(self) -> None:
        self._time.value = (self._time.value + round(_TICKS * _FRAME / _FILM)) % _TICKS

    def _cancel(self) -> None:
        self._runner.cancel()
        self._request = self._oldest = self._request + 1
        self._stop("Cancelled.")

    # Running

    def _run(self, blamed: Place | None = None) -> None:
        self._request, self._blamed = self._request + 1, blamed
        self._runner.start(self._request, self.sketch)
        self._says["status"].tags = ["running", self._request]

    def _hear(self, request: int, news: News) -> None:
        if request == self._request:
            if isinstance(news, Answer):
                self._show(request, news)
            elif isinstance(news, Failure):
                self._complain("error", [news.message])
                self._stop("Not run.")
            else:
                self._status("slow", f"Running: {100 * news:.0f} % done.")
        elif request >= self._oldest and isinstance(news, Answer):  # of a slider that moves on
            self._shown = news
            self._draw(with_source=False)

    def _show(self, request: int, answer: Answer) -> None:
        scene, pinned = answer.scene, self._pinned
        if pinned and pinned.scene.height_title != scene.height_title:
            self._pinned, self._buttons["pin"].label = None, "Pin"
        self._shown = None
        if self._is_new:
            since = scene.times[scene.telling_row] - scene.times[0]
            self._time.value = round(_TICKS * since / (scene.times[-1] - scene.times[0]))
            self._is_new = answer.summary is None
        self._shown = answer
        self._draw()
        cells = scene.result.sizes["z"]
        if answer.summary is None:
            self._status("draft", f"A draft on {cells} cells…")
            return
        self.answer = answer
        self._complain("warning", answer.warnings)
        self._summarise()
        self._write()
        self._unused = unused(answer.sketch.document, answer.case)
        self._more.options = [("", "Add a keyword…")] + [
            (".".join(map(str, place)), f"{place[0]}: {knob.label}")
            for place, knob in self._unused.items()
        ]
        self._status("done", f"Ran on {cells} cells in {answer.seconds:.2f} s.")

    def _stop(self, why: str) -> None:
        """Go back to the last whole run."""
        if self._shown is not self.answer and self.answer:
            self._shown = self.answer
            self._draw(with_source=False)
        self._write()
        self._status("stopped", why + " The last run is shown." * bool(self.answer))

    # Showing

    def _offer(self) -> None:
        document = self.sketch.document
        tables = [name for name, table in document.items() if isinstance(table, dict)]
        self._controls.offer(knobs(document), tables)
        self._says["title"].text = html("title", document.get("title", ""))

    def _write(self) -> None:
        if self._blamed != ("text",):  # what the user typed stays as it is
            self._written = self.sketch.text
            self._text.value = self._written

    def _draw(self, *, with_source: bool = True) -> None:
        if self._shown:
            with self._charts.held():
                self._charts.show_run(self._shown, self._pinned)
                self._show_moment()
            if with_source:
                self._editor.show(self._shown, self._pinned)

    def _show_moment(self) -> None:
        if self._shown:
            scene = self._shown.scene
            first, last = scene.times[[0, -1]]
            row = scene.row_at(first + (last - first) * self._time.value / _TICKS)
            with self._charts.held():
                self._charts.show_moment(self._shown, self._pinned, row)
            self._says["moment"].text = html("moment", *scene.moment(row))

    def _summarise(self) -> None:
        if self.answer:
            pinned = self._pinned.summary if self._pinned else None
            self._says["summary"].text = html("summary", self.answer.summary, pinned)

    def _complain(self, kind: str, messages: list[str]) -> None:
        blamed = self._blamed if kind == "error" else None
        own = {("text",): self._says["text_message"], ("points",): self._editor.message}
        for place, beside in own.items():
            show(beside, kind, messages if place == blamed else [])
        rest = self._controls.complain(kind, [] if blamed in own else messages, blamed)
        show(self._says["notices"], kind, rest)

    def _status(self, state: str, text: str) -> None:
        self._says["status"].update(text=html("status", text), tags=[state, self._request])
