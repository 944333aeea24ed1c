"""The text of a case file: TOML, its keys, and the plain values and paths that it holds."""

import datetime
import inspect
import re
import tomllib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from .._base.checks import plain, suggestion
from .._base.conversion import carried_units
from .._base.errors import InputError
from .._readers import read_text
from .._units import datum

Table = dict[str, Any]
_T = TypeVar("_T")

_DEEPEST = 10  # arrays and tables within each other
_TOO_MUCH = f"has a whole number of over 18 digits, or nests more than {_DEEPEST} deep"
_SLASHES = "Write paths with forward slashes, or between single quotes."
_SYNTAX = (
    'Text and numbers with units go between straight quotes, as in "5 MW". Other values are like '
    f"0.5, 1e6, true, [1, 2] and {{ before = 1, after = 2, at = 60 }}, on one line. {_SLASHES}"
)
# The keys that each word of a field's own may mean.
_SYNONYMS = {
    "diameter": ("radius",),
    "speed": ("velocity", "wind"),
    "wind_speed": ("wind",),
    "depth": ("source_depth",),
    "altitude": ("source_altitude",),
    **dict.fromkeys(("flow", "flow_rate", "rate", "mer"), ("volume_flux", "mass_flux")),
    **dict.fromkeys(("hrr", "heat", "power"), ("heat_release",)),
}
# The units of functions' arguments, which may then be typed in others. A class declares its own.
_ARGUMENTS_IN = {
    "m": "z height surface source_depth source_altitude ground_altitude thickness error floor "
    "resolution extend_down",
    "s": "duration time times interval",
    "m s-1": "wind eastward northward",
    "kg m-3": "density",
    "degC": "temperature",
    "s-1": "buoyancy_frequency",
    "1": "salinity relative_humidity",
}
ARGUMENT_UNITS = {key: units for units, keys in _ARGUMENTS_IN.items() for key in keys.split()}


def parse(path: Path) -> Table:
    """Return the contents of a TOML file."""
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.rstrip().split("\n")[: int(place[1]) if place else None][-1].strip()
        raise InputError(
            f"{path} is not valid TOML: {error}, in {line[:80]!r}. {_SYNTAX}"
        ) from None
    except (RecursionError, ValueError):
        document = None
    if document is None or not _is_modest(document, _DEEPEST):
        raise InputError(f"{path} {_TOO_MUCH}. Check its digits and its brackets.")
    return document


def _is_modest(value: Any, depth: int) -> bool:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return depth > 0 and all(_is_modest(item, depth - 1) for item in items)
    return not isinstance(value, int) or abs(value) < 2**63


def in_si(table: Table) -> Table:
    """Return a function's arguments, with text such as "2 h" turned into numbers."""

    def converted(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [converted(key, item) for item in value]
        if not isinstance(value, str) or not (units := carried_units(value)):
            return value
        if key in ("z", "height", "surface") and datum(units) == "sea level":
            raise InputError(
                f"{key} is a height above the source, but {value!r} is above sea level. Take the "
                "source's altitude from it."
            )
        return float(plain(key, value, ARGUMENT_UNITS[key]))

    return {
        key: converted(key, value) if key in ARGUMENT_UNITS else value
        for key, value in table.items()
    }


def keywords(function: Callable[..., Any], *without: str) -> list[str]:
    """The keys of a case file are the parameters of the Python interface; `path` is `file`."""
    names = [name for name in inspect.signature(function).parameters if name not in without]
    return ["file" if name == "path" else name for name in names]


def call(function: Callable[..., _T], table: Table, what: str) -> _T:
    """Call `function` with a table that must hold each of its parameters that has no default."""
    parameters = inspect.signature(function).parameters.values()
    require_keys(table, [p.name for p in parameters if p.default is p.empty], what)
    return function(**table)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the case a mistake lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_keys(
    table: Table, allowed: Collection[str], elsewhere: Callable[[str], str | None] | None = None
) -> None:
    """Refuse an unknown key. `elsewhere` gives the advice for one that belongs in another place."""
    for key in table:
        if key not in allowed:
            meant = [word for word in _SYNONYMS.get(key.lower(), ()) if word in allowed]
            advice = (
                (meant and f"Did you mean {meant[0]!r}?")
                or (elsewhere and elsewhere(key))
                or suggestion(key.lower(), allowed).strip()
                or (len(allowed) <= 5 and f"The keys here are {', '.join(allowed)}.")
                or "The manual lists the keys under 'Case files and commands'."
            )
            raise InputError(f"{key!r} is not a key here. {advice}")


def require_keys(table: Table, needed: Collection[str], what: str) -> None:
    if missing := [key for key in needed if key not in table]:
        raise InputError(f"{what} needs {' and '.join(missing)} too.")


def numbers_only(name: str, value: Any, *, dates: bool = False) -> None:
    """Refuse text and booleans in an array, which NumPy would quietly turn into numbers."""
    if isinstance(value, list):
        for item in value:
            numbers_only(name, item, dates=dates)
        return
    is_date = dates and isinstance(value, datetime.date)
    if type(value) not in (int, float) and not is_date and not carried_units(value):
        raise InputError(
            f"{name} must hold plain numbers, without quotes unless they have a unit, not "
            f"{value!r}."
        )


def in_order(name: str, table: Table, columns: Collection[str]) -> list[Any]:
    """Return the pair or the row that a table in braces stands for."""
    with within(name):
        check_keys(table, columns)
        require_keys(table, columns, "This table")
    return [table[column] for column in columns]


class Files:
    """Finds the files that a case names, and remembers them."""

    def __init__(self, case: Path) -> None:
        self.read = [case]

    def find(self, name: object) -> Path:
        self.read.append(_located(file_name(name), self.read[0].parent))
        return self.read[-1]

    def find_each(self, names: object) -> Path | list[Path]:
        return [self.find(name) for name in names] if isinstance(names, list) else self.find(names)


def file_name(given: object) -> str:
    """Return the value of a key `file`, if it could name one."""
    if not isinstance(given, str) or not Path(given).name.strip():
        raise InputError(f"file must be a file's name between quotes, not {given!r}.")
    return given


def _located(name: str, folder: Path) -> Path:
    """Return the file that a case file in `folder` means by `name`."""
    if re.search(r"[\x00-\x1f]", name):
        raise InputError(f"In {name!r}, TOML took a backslash for an escape. {_SLASHES}")
    # A case written on Windows runs anywhere.
    spellings = [name, name.strip().replace("\\", "/")]
    paths = [folder / (Path(s).expanduser() if s.startswith("~/") else s) for s in spellings]
    for path in paths:
        if path.exists():
            return path
    raise InputError(f"There is no file {paths[-1]}. A path is relative to the case file.")
