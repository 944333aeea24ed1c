"""The files that the page hands back, each made as the command line would make it."""

import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import xarray as xr

from ..._results.storage import save
from ...plot import overview
from ...plot._output import save_picture
from .runner import Answer
from .sketch import CASE
from .uploads import ONE_AT_A_TIME


def _case(answer: Answer, folder: Path) -> Path:
    """Write the case, in an archive with its data if it reads any."""
    sketch = answer.sketch.portable()
    if not sketch.files:
        (path := folder / CASE).write_text(sketch.text, encoding="utf-8")
        return path
    with zipfile.ZipFile(path := folder / "case.zip", "w", strict_timestamps=False) as archive:
        archive.writestr(CASE.name, sketch.text)
        for name, file in sketch.files.items():
            archive.write(file, name, zipfile.ZIP_DEFLATED)
    return path


# The name of each file that is made of the result alone, and what writes it.
_OF_RESULT: dict[str, tuple[str, Callable[[xr.Dataset, Path], None]]] = {
    "result": ("result.nc", save),
    "histories": ("histories.csv", partial(save, histories=True)),
    "picture": ("picture.png", lambda result, path: save_picture(overview(result), path)),
}
DOWNLOADS = ("case", *_OF_RESULT)


def download(kind: str, answer: Answer) -> tuple[str, bytes]:
    """Return a file's name and its contents."""
    with ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder:
        if kind == "case":
            path = _case(answer, Path(folder))
        else:
            name, write = _OF_RESULT[kind]
            write(answer.scene.result, path := Path(folder, name))
        return path.name, path.read_bytes()
