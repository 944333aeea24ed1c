"""The files that a command writes. All are checked before its work begins."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

import xarray as xr

from .._base.errors import InputError
from .._base.files import as_path, writable
from .._base.text import printable
from .._results.storage import checked_destination, result_attributes, save
from .terminal import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MARK = "made_from"  # the attribute that says which case made a result


@dataclass(frozen=True)
class Destination:
    """Where a result goes. A default name replaces only a result with the same `mark`."""

    path: Path
    mark: str
    is_default: bool

    @classmethod
    def of_case(cls, case: Path, output: Path | None, variant: str) -> Self:
        """Mark a case by its path from the result's folder, which survives a move of both."""
        path = output or Path(f"{case.stem}-{variant}.nc" if variant else f"{case.stem}.nc")
        case, folder = as_path(case).resolve(), as_path(path).resolve().parent
        name = Path(os.path.relpath(case, folder)) if case.drive == folder.drive else case
        mark = f"{name.as_posix()} ({variant})" if variant else name.as_posix()
        return cls(path, printable(mark), output is None)

    def require_own(self) -> None:
        if not (self.is_default and self.path.exists()):
            return
        if not (attrs := result_attributes(self.path)):
            raise InputError(f"{self.path} exists and is not a result. Name another file with -o.")
        if (other := attrs.get(_MARK)) != self.mark:
            raise InputError(
                f"{self.path} holds the result of {other or 'another run'}, and was left as it is. "
                f"Name another file with -o, or replace it with -o {self.path}."
            )

    def save(self, result: xr.Dataset) -> None:
        self.require_own()  # another case may have finished meanwhile
        save(result.assign_attrs({_MARK: self.mark}), self.path)


def require_own_picture(picture: Path, title: str) -> None:
    """Refuse a default name whose file is not a picture with this title."""
    from PIL import Image

    if picture.exists():
        with suppress(OSError), Image.open(picture) as image:
            if image.info.get("Title", "").startswith(printable(" ".join(title.split()))[:40]):
                return
        raise InputError(f"{picture} is another picture. Name a file with --plot.")


def check(
    *results: Path | None,
    picture: Path | None = None,
    animation: Path | None = None,
    inputs: Sequence[Path] = (),
    texts: Sequence[Path] = (),
) -> None:
    """Refuse what cannot be written, or is an input, by whatever name or link it is reached."""
    for result in filter(None, results):
        checked_destination(result)
    if picture or animation:
        import matplotlib

        matplotlib.use("Agg")
        from ..plot import _output

        if picture:
            _output.picture_format(picture)
        if animation:
            _output.animation_writer(animation)
    targets: set[Path] = set()
    for output in filter(None, (*results, picture, animation, *texts)):
        if (target := writable(output)) in targets:
            raise InputError(f"{output} is named for two outputs. Give each a file of its own.")
        if target.exists() and any(target.samefile(path) for path in inputs):
            raise InputError(f"{output} is an input of this case. Write to another file.")
        targets.add(target)


@dataclass(frozen=True)
class Extras:
    """What may be written beside a result. The fields are the options of the command line."""

    picture: Path | None
    full: bool
    animation: Path | None
    histories: Path | None

    def check(self, *results: Path | None, **others: Sequence[Path]) -> None:
        check(*results, self.histories, picture=self.picture, animation=self.animation, **others)

    def write(self, result: xr.Dataset, zone: xr.Dataset | None = None) -> None:
        if self.histories:
            save(result, self.histories, histories=True)
            say(f"Wrote {self.histories}")
        if self.picture:
            write_picture(self._figure(result, zone), self.picture)
        if self.animation:
            from ..plot import animate

            animate(result, self.animation)
            say(f"Wrote {self.animation}")

    def _figure(self, result: xr.Dataset, zone: xr.Dataset | None) -> "Figure":
        from .. import plot

        if zone is not None and not self.full:
            return plot.mixing_zone(zone, result)
        if "member" in result.dims:
            figure = plot.percentile_bands(result)
            figure.suptitle(printable(result.title), parse_math=False)
            return figure
        return (
            plot.overview(result, full=self.full) if "z" in result.dims else plot.inversion(result)
        )


def write_picture(figure: "Figure", path: Path) -> None:
    from ..plot._output import save_picture

    save_picture(figure, path)
    say(f"Wrote {path}")
