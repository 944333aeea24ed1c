"""All the HTML that the page makes. Text enters it only through the templates, which escape it."""

from pathlib import Path
from typing import Any

import jinja2
from bokeh.models import Div, InlineStyleSheet

FOLDER = Path(__file__).parent
TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(FOLDER / "templates"), autoescape=True
)


def html(fragment: str, *arguments: object) -> str:
    """Return a macro of `fragments.html`, filled in."""
    return str(getattr(TEMPLATES.get_template("fragments.html").module, fragment)(*arguments))


class Stylesheet:
    """Bokeh hides each widget from the page's styles, so each is given the one sheet."""

    def __init__(self) -> None:
        css = (FOLDER / "static" / "widgets.css").read_text(encoding="utf-8")
        self.own: dict[str, Any] = {"stylesheets": [InlineStyleSheet(css=css)], "margin": 0}
        self.wide: dict[str, Any] = self.own | {"sizing_mode": "stretch_width"}

    def div(self, text: str = "", **more: Any) -> Div:
        return Div(text=text, disable_math=True, **self.wide | more)
