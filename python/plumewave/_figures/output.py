"""Choosing figures, and writing each as a picture and its data."""

import numbers
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from .._base.checks import listed, suggestion
from .._base.errors import InputError
from .._base.files import PathLike, made_folder, replacing, writable
from .catalogue import CATALOGUE
from .drawing import typeset
from .runs import Runs

Choice = int | str
PRINT_DPI, QUICK_DPI = 300, 100


def _key(choice: object) -> str:
    """Return the catalogue's key for 7, "7" or a file's stem such as "figure-07"."""
    key = str(choice).strip().lower().removeprefix("figure-").lstrip("0")
    if not isinstance(choice, str | numbers.Integral) or key not in CATALOGUE:
        names = [name for name in CATALOGUE if not name.isdigit()]
        raise InputError(
            f"There is no figure {choice!r}. Choose from {', '.join(CATALOGUE)}."
            f"{suggestion(key, names)}"
        )
    return key


def _chosen(figures: Iterable[Choice] | Choice | None) -> list[str]:
    if figures is None:
        return list(CATALOGUE)
    keys = {_key(choice) for choice in listed(figures)}
    if not keys:
        raise InputError(f"No figure was chosen. Choose from {', '.join(CATALOGUE)}.")
    return [key for key in CATALOGUE if key in keys]


def _files(folder: Path, key: str) -> Iterator[Path]:
    stem = f"figure-{int(key):02}" if key.isdigit() else key
    yield folder / f"{stem}.csv"
    if CATALOGUE[key].draw:
        yield folder / f"{stem}.png"


def _write(folder: Path, key: str, runs: Runs) -> None:
    entry = CATALOGUE[key]
    table = entry.tabulate(runs)
    data, *picture = _files(folder, key)
    with replacing(data) as scratch:
        table.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")
        if entry.draw:
            with replacing(*picture) as image:
                dpi = QUICK_DPI if runs.quick else PRINT_DPI
                typeset(entry.draw(table)).savefig(image, dpi=dpi, metadata={"Title": entry.title})


def reproduce(
    directory: PathLike,
    *,
    figures: Iterable[Choice] | Choice | None = None,
    quick: bool = False,
    report: Callable[[str], object] | None = None,
) -> list[Path]:
    """Recompute the paper's figures, each as a PNG picture and a CSV table.

    Parameters
    ----------
    directory
        The folder to write in, which is made if need be.
    figures
        Any of 1 to 16, ``"regimes"`` for the map of regimes, and ``"numbers"`` for the table of
        the paper's numbers beside ours. The default is all of them.
    quick
        Use coarser grids and shorter runs: a check that everything works, not for publication.
    report
        Called with one line of text as each figure is begun.

    Returns
    -------
    list of pathlib.Path
        The files written.
    """
    keys = _chosen(figures)
    folder = made_folder(directory)
    paths = [path for key in keys for path in _files(folder, key)]
    for path in paths:
        writable(path)
    runs = Runs(quick=quick)
    for done, key in enumerate(keys):
        if report:
            name = f"figure {key}" if key.isdigit() else key
            report(f"[{done + 1}/{len(keys)}] {name}: {CATALOGUE[key].title}")
        _write(folder, key, runs)
    return paths
