"""A case file as the page holds it, which can reach no file but those that it was given."""

import copy
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import tomlkit

from ..._base.errors import InputError
from ..._inputs.catalog import SOURCES
from ..case import Case, build_case
from ..case_text import Files, Table, file_name, parse
from ..examples import EXAMPLES

Place = tuple[str | int, ...]  # of a value: its table, its key, and any keys or indices within

CASE = Path("case.toml")
_FOR_COMMANDS = ("emissions", "layers")  # tables of outputs, which are kept but not acted on


def plain_name(name: str) -> str:
    """Return the last part of a path, in characters that any system can store."""
    last = re.split(r"[/\\]", name.strip())[-1]
    return re.sub(r'[\x00-\x1f<>:"|?*]', "_", last).strip(". ")[-80:] or "file"


class _Given(Files):
    """Finds a file by its name alone, among those of a sketch."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        super().__init__(CASE)
        self._files = files
        self.named: dict[str, str] = {}  # as the case spells it, and as the sketch does

    def find(self, name: object) -> Path:
        name = file_name(name)
        if (own := plain_name(name)) not in self._files:
            raise InputError(f"The page has no file {own}. Drop it here too.")
        if other := next((n for n, o in self.named.items() if o == own and n != name), None):
            raise InputError(f"The page cannot tell {other} from {name}. Rename one of them.")
        self.named[name] = own
        return self._files[own]


class _OnDisk(Files):
    """Finds files as `plumewave run` does, and remembers what each was called."""

    def __init__(self, case: Path) -> None:
        super().__init__(case)
        self.named: dict[str, Path] = {}

    def find(self, name: object) -> Path:
        self.named[str(name)] = path = super().find(name)
        return path


@dataclass(frozen=True)
class Sketch:
    document: Table
    files: Mapping[str, Path]

    @classmethod
    def read(cls, path: Path) -> Self:
        """Return a case of this machine's own, with the files that it names."""
        document, found = parse(path), _OnDisk(path)
        title = _built(document, found).title
        files: dict[str, Path] = {}
        names = {}
        for name, file in found.named.items():
            own = plain_name(name)
            while files.setdefault(own, file) != file:
                own = f"other-{own}"
            names[name] = own
        return cls({"title": title} | _renamed(document, names), files)

    @property
    def source_table(self) -> str | None:
        return next((name for name in SOURCES if isinstance(self.document.get(name), dict)), None)

    @property
    def text(self) -> str:
        return tomlkit.dumps(self.document)

    def case(self) -> Case:
        return _built(self.document, _Given(self.files))

    def portable(self) -> Self:
        """Return the sketch with only the files that it reads, named as if they lay beside it."""
        _built(self.document, found := _Given(self.files))
        files = {name: self.files[name] for name in found.named.values()}
        return type(self)(_renamed(self.document, found.named), files)

    def mentions(self, file: str) -> bool:
        return any(plain_name(text) == file for text in _texts(self.document))

    def with_value(self, place: Place, value: Any) -> Self:
        """Return the sketch with a value changed, or removed if it is None."""
        document = copy.deepcopy(self.document)
        holder: Any = document
        for key in place[:-1]:
            holder = holder.setdefault(key, {}) if isinstance(holder, dict) else holder[key]
        if value is None:
            holder.pop(place[-1], None)
        else:
            holder[place[-1]] = value
        return replace(self, document=document)

    def with_file(self, path: Path) -> Self:
        return replace(self, files={**self.files, path.name: path})

    def without_folders(self, message: str) -> str:
        """Return a message that names files as the page does."""
        for name, path in self.files.items():
            message = message.replace(os.fspath(path), name)
        return message


def starting_cases() -> dict[str, Sketch]:
    """Return the cases of `plumewave new`, but for those that are inverted rather than run."""
    cases = EXAMPLES.items()
    return {name: Sketch.read(path) for name, path in cases if "observations" not in parse(path)}


def _built(document: Table, files: Files) -> Case:
    if "observations" in document:
        raise InputError(
            "The page runs a source forward. Give a case with [observations] to 'plumewave "
            "invert', or take that table out."
        )
    return build_case({k: v for k, v in document.items() if k not in _FOR_COMMANDS}, files)


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in _texts(item)]
    return [value] if isinstance(value, str) else []
