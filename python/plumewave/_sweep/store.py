"""Gathering members in a Zarr store, from which a stopped sweep resumes.

Each member has chunks of its own. Its report goes into the group `journal` after them, so a member
counts as done only when it is whole. Its axes wait there too, until all can be compared.

The store is in Zarr's format 2. There the names of dimensions are attributes, which can be settled
at the end without moving any data, and text and consolidated metadata are standard.
"""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, warn
from .._files import PathLike, as_path
from .._real.result import Variable
from .._version import __version__
from .identity import fingerprint
from .members import AXES, INDICES, Arguments, Outcome, Report
from .parameters import words
from .stacks import Stack, Stacks, blocks, missing

try:
    import dask.array
    import zarr
except ImportError as absent:
    raise ImportError(
        f"store= needs {absent.name}. Install it with: pip install 'plumewave[sweep]'"
    ) from absent

_DIMS = "_ARRAY_DIMENSIONS"  # where xarray looks for them
_JOURNAL = "journal"
_IDENTITY = "plumewave_sweep"  # the attribute of the journal that says which sweep it is
_UNBORN = ".plumewave-new-journal"
_LAZY_BYTES = 2**24  # in each chunk of the result
_AXES = [name for names in AXES.values() for name in names]
_REPEAT = "To resume that one, repeat its call, with the same seed for any random members."
_DIFFERENCES = {
    "members": "has {:,} members",
    "variables": "has variables={}",
    "arguments": "has members with other arguments",
    "ambients": "has members with other arguments",
}


class Store(Stacks):
    """Gathers members on disk."""

    _root: Any
    _journal: Any

    def __init__(
        self, path: PathLike, members: Sequence[Arguments], variables: tuple[str, ...] | None
    ) -> None:
        super().__init__(members)
        self._path = _checked_folder(path)
        self._identity = {
            "version": __version__,
            "members": len(members),
            "variables": variables and list(variables),
            **fingerprint(members),
        }
        self._is_complete = False
        if self._path.exists() and any(entry.name != _UNBORN for entry in self._path.iterdir()):
            found = _journal_attributes(self._path)
            if not found:
                raise InputError(
                    f"{self._path} holds something other than a sweep, and was left as it is. "
                    "Give store= a new or empty folder."
                )
            self._is_complete = found.get("complete", False)
            if found[_IDENTITY].get("version") == __version__:
                _require_same(self._path, found[_IDENTITY], self._identity)
            else:
                self._only_read(found[_IDENTITY])
        else:
            _start_journal(self._path, self._identity)
        if not self._is_complete:
            self._resume()

    def _only_read(self, found: dict[str, Any]) -> None:
        """Take another version's sweep as it ended: its members and ours must never mix."""
        maker = f"was made by plumewave {found.get('version')}"
        if not (self._is_complete or _has_ended(self._path)):
            raise InputError(
                f"{self._path} holds an unfinished sweep, which {maker}, and was left as it is. "
                f"Members from {__version__} would not match its own. Finish it with that version, "
                "or give store= a new folder."
            )
        remedy = f"That one {maker}, and xarray.open_zarr reads it without the call."
        _require_same(self._path, self._identity | found, self._identity, remedy)
        warn(
            f"The sweep in {self._path} {maker}, and is read as it is. To have the results of "
            f"{__version__}, give store= a new folder."
        )
        self._identity, self._is_complete = found, True

    def _resume(self) -> None:
        self._root = zarr.open_group(self._path, mode="a", zarr_format=2, use_consolidated=False)
        self._journal = self._root[_JOURNAL]
        self._reports = self._journal["report"]
        for block in blocks(len(self.members)):
            for index, text in enumerate(self._reports[block].tolist(), block.start):
                if text:
                    self.reports[index] = Report(**json.loads(text))
        for name in self._journal.attrs.get("stacks", []):
            array: Any = self._home(name)[name]
            attrs = dict(array.attrs)
            dims = tuple(INDICES.get(dim, dim) for dim in attrs.pop(_DIMS))
            self.stacks[name] = Stack(dims, array, attrs)
            for dim, size in zip(dims, array.shape, strict=True):
                self.sizes[dim] = max(size, self.sizes.get(dim, 0))

    def remaining(self) -> list[int]:
        return [] if self._is_complete else super().remaining()

    def put(self, index: int, outcome: Outcome) -> None:
        _uninterrupted(self._write, index, outcome)

    def _write(self, index: int, outcome: Outcome) -> None:
        super().put(index, outcome)
        if outcome.report.error:
            # An earlier attempt may have been stopped while this member was being written.
            for stack in self.stacks.values():
                stack.data[index] = missing(stack.data.dtype)
        self._reports[index] = json.dumps(asdict(outcome.report))

    def result(self) -> xr.Dataset:
        if not self._is_complete:
            _uninterrupted(self._finish)
        result = xr.open_zarr(self._path, chunks=None, zarr_format=2, decode_timedelta=False)
        for name, variable in list(result.variables.items()):
            if variable.dtype.kind in "OT":
                result[name] = words(variable.to_numpy().tolist(), variable.attrs["long_name"])
            elif "member" in variable.dims and variable.ndim > 1:
                result[name] = _OnDisk(variable, self._path, self._identity).lazily()
            else:
                variable.load()
        return result.drop_encoding()

    def _finish(self) -> None:
        whole = self.arrange()
        for name, stack in whole.stacks.items():
            in_place = name in self.stacks and name not in _AXES
            array = stack.data if in_place else self._copy(name, stack.data)
            array.attrs.put({**stack.attrs, _DIMS: list(stack.dims)})
        self._root.attrs.put({**whole.attrs, "coordinates": " ".join(whole.coords)})
        zarr.consolidate_metadata(self._path, zarr_format=2)
        self._journal.attrs["complete"] = not self.remaining()

    def _copy(self, name: str, data: Any) -> Any:
        on_disk = isinstance(data, zarr.Array)
        parts = list(blocks(data.shape[0])) if on_disk else [slice(0, len(data))]
        array = self._root.create_array(
            name,
            shape=data.shape,
            chunks=(parts[0].stop, *data.shape[1:]),
            dtype=str if data.dtype.kind == "O" else data.dtype,
            fill_value=missing(data.dtype) if data.dtype.kind == "f" else None,
            overwrite=True,
            config={"write_empty_chunks": True},
        )
        for part in parts:
            array[part] = data[part]
        return array

    def _home(self, name: str) -> zarr.Group:
        return self._journal if name in _AXES else self._root

    def _make_room(self, arrays: Mapping[str, Variable]) -> None:
        known = len(self.stacks)
        super()._make_room(arrays)
        if len(self.stacks) > known:
            self._journal.attrs["stacks"] = list(self.stacks)

    def _require_room(self, needed: int) -> None:
        """How far the members will compress cannot be told, and a full disk loses none."""

    def _new(self, name: str, dims: tuple[str, ...], first: Variable) -> Any:
        return self._home(name).create_array(
            name,
            shape=self._shape(dims),
            chunks=(1, *first.data.shape),
            dtype=first.data.dtype,
            fill_value=missing(first.data.dtype),
            attributes={**first.attrs, _DIMS: list(dims)},
            overwrite=True,  # one that the journal does not list holds no member
        )

    def _grown(self, data: Any, shape: tuple[int, ...]) -> Any:
        data.resize(shape)
        return data


class _OnDisk:
    """A variable that is read only while its store is there. Zarr reads absent files as NaN."""

    def __init__(self, variable: xr.Variable, folder: Path, identity: dict[str, Any]) -> None:
        self._variable, self._folder, self._identity = variable, folder, identity
        self.shape, self.ndim = variable.shape, variable.ndim
        self.dtype = variable.dtype.newbyteorder("=")  # netCDF4 warns of any that is spelt out

    def lazily(self) -> xr.Variable:
        rows = max(_LAZY_BYTES * self.shape[0] // self._variable.nbytes, 1)
        data = dask.array.from_array(
            self, (rows, *self.shape[1:]), name=False, meta=np.empty(0, self.dtype)
        )
        return xr.Variable(self._variable.dims, data, self._variable.attrs)

    def __getitem__(self, key: Any) -> np.ndarray:
        values = self._variable[key].to_numpy().astype(self.dtype, copy=False)
        if _journal_attributes(self._folder).get(_IDENTITY) != self._identity:
            raise FileNotFoundError(
                f"This sweep is no longer in {self._folder}. If it was moved, open it again. If "
                "Dask's workers cannot see that folder, use .compute(scheduler='threads')."
            )
        return values


def _uninterrupted(write: Callable[..., None], *arguments: object) -> None:
    """Let Ctrl-C wait for a write, which Zarr would otherwise carry on in the background."""
    with ThreadPoolExecutor(1, "plumewave") as writer:
        writer.submit(write, *arguments).result()


def _checked_folder(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "://" in str(path) or path == "":
        raise InputError(f"store must be the path of a local folder, not {path!r}.")
    folder = as_path(path).resolve()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"store = {path} is a file, and was left as it is. Name a new folder.")
    if not folder.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {folder.parent}. Create it.")
    if not folder.exists() and not os.access(folder.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied. Choose another place.")
    return folder


def _start_journal(folder: Path, identity: dict[str, Any]) -> None:
    """Claim the folder in one step, so that no kill leaves it half ours."""
    journal = zarr.create_group(
        folder / _UNBORN, zarr_format=2, attributes={_IDENTITY: identity}, overwrite=True
    )
    shape = (identity["members"],)
    journal.create_array(
        "report", shape=shape, chunks=(1,), dtype=str, attributes={_DIMS: ["member"]}
    )
    (folder / _UNBORN).rename(folder / _JOURNAL)


def _journal_attributes(folder: Path) -> dict[str, Any]:
    """Return nothing if the folder holds no sweep."""
    try:
        found = json.loads((folder / _JOURNAL / ".zattrs").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) and isinstance(found.get(_IDENTITY), dict) else {}


def _has_ended(folder: Path) -> bool:
    """Say whether every member has reported, if only to fail, and the result says the same."""
    if not (folder / ".zmetadata").is_file():
        return False
    root: Any = zarr.open_group(folder, mode="r", zarr_format=2, use_consolidated=False)
    reports = root[_JOURNAL]["report"][:].tolist()
    return [json.loads(r)["error"] if r else None for r in reports] == root["error"][:].tolist()


def _require_same(
    folder: Path, found: dict[str, Any], wanted: dict[str, Any], remedy: str = _REPEAT
) -> None:
    for key, difference in _DIFFERENCES.items():
        if found.get(key) != wanted[key]:
            raise InputError(
                f"{folder} holds a different sweep, which {difference.format(found.get(key))}, and "
                f"was left as it is. {remedy} For this one, give store= a new folder."
            )
