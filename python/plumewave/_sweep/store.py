"""Gathering members in a Zarr store, from which a stopped sweep resumes.

Each member has chunks of its own. Its report goes into the group `journal` after them, so a member
counts as done only when it is whole. Its axes wait there too, until all can be compared.
"""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._base.errors import InputError
from .._base.files import PathLike, as_path, uninterrupted
from .._results.member import INDICES
from .._results.row import Variable
from .._results.zarr import (
    IDENTITY,
    JOURNAL,
    is_whole,
    journal_attributes,
    open_sweep,
    read_report,
    write_member,
    zarr,
)
from .._version import __version__
from .identity import fingerprint
from .members import ALL_AXES, Arguments, MemberResult, Report
from .stacks import Stacks, missing

_DIMS = "_ARRAY_DIMENSIONS"  # where xarray looks for them
_UNBORN = ".plumewave-new-journal"
_BLOCK = 64  # members read at once
_DIFFERENCES = {
    "members": "has {:,} members",
    "variables": "has variables={}",
    "arguments": "has members with other arguments",
}


class Store(Stacks):
    """Gathers members on disk."""

    def __init__(
        self, path: PathLike, members: Sequence[Arguments], variables: tuple[str, ...] | None
    ) -> None:
        super().__init__(members)
        self._path = _checked_folder(path)
        identity = {
            "version": __version__,
            "members": len(members),
            "variables": variables and list(variables),
            "arguments": fingerprint(members),
        }
        if not self._path.exists() or {entry.name for entry in self._path.iterdir()} <= {_UNBORN}:
            _start_journal(self._path, identity)
        found = journal_attributes(self._path)
        if not found:
            raise InputError(
                f"{self._path} holds something other than a sweep, and was left as it is. "
                "Give store= a new or empty folder."
            )
        _require_same(self._path, found[IDENTITY], identity)
        root: Any = zarr.open_group(self._path, mode="a", zarr_format=2, use_consolidated=False)
        self._root, self._journal = root, root[JOURNAL]
        self._reports = self._journal["report"]
        self._resume(found.get("stacks", []))
        self._has_ended = "files" in found and is_whole(self._path, found["files"])

    def _resume(self, names: list[str]) -> None:
        """Take over the arrays, and the members of which no file has been lost or cut short."""
        for name in names:
            array: Any = self._home(name).get(name)
            if array is not None and _DIMS in array.attrs:
                attrs = dict(array.attrs)
                dims = tuple(INDICES.get(dim, dim) for dim in attrs.pop(_DIMS))
                self.stacks[name] = Variable(dims, array, attrs)
                for dim, size in zip(dims, array.shape, strict=True):
                    self.sizes[dim] = max(size, self.sizes.get(dim, 0))
        for index in range(len(self.members)):
            if report := read_report(self._path, self._reports, index):
                files = report.pop("files")
                arrays = {file.split("/")[-2] for file in files}
                if arrays <= self.stacks.keys() and is_whole(self._path, files):
                    self.reports[index] = Report(**report)

    def put(self, index: int, outcome: MemberResult) -> None:
        self._has_ended = False
        uninterrupted(super().put, index, outcome)

    def _write(self, index: int, outcome: MemberResult) -> None:
        files: dict[str, int] = {}
        for name, array in outcome.arrays.items():
            files |= write_member(self._path, self.stacks[name].data, index, array.data)
        if outcome.report.error:
            # An earlier attempt may have been stopped while this member was being written.
            for stack in self.stacks.values():
                stack.data[index] = missing(stack.data.dtype)
        report = json.dumps(asdict(outcome.report) | {"files": files})
        write_member(self._path, self._reports, index, np.array(report, object))

    def result(self) -> xr.Dataset:
        if not self._has_ended:
            uninterrupted(self._finish)
        return open_sweep(self._path)

    def _finish(self) -> None:
        whole = self.arrange()
        files = [self._path / ".zmetadata"]
        for name, stack in whole.stacks.items():
            attrs = {**stack.attrs, _DIMS: list(stack.dims)}
            if name in self.stacks and name not in ALL_AXES:
                stack.data.attrs.put(attrs)
            else:
                self._copy(name, stack.data, attrs)
                files += (self._path / name).iterdir()
        self._root.attrs.put({**whole.attrs, "coordinates": " ".join(whole.coords)})
        zarr.consolidate_metadata(self._path, zarr_format=2)
        self._journal.attrs["files"] = {
            file.relative_to(self._path).as_posix(): file.stat().st_size for file in files
        }

    def _copy(self, name: str, data: Any, attrs: dict[str, Any]) -> None:
        rows = min(_BLOCK, data.shape[0]) if isinstance(data, zarr.Array) else len(data)
        array = self._root.create_array(
            name,
            shape=data.shape,
            chunks=(rows, *data.shape[1:]),
            dtype=str if data.dtype.kind == "O" else data.dtype,
            fill_value=missing(data.dtype) if data.dtype.kind == "f" else None,
            attributes=attrs,
            overwrite=True,
            config={"write_empty_chunks": True},
        )
        for first in range(0, data.shape[0], rows):
            array[first : first + rows] = data[first : first + rows]

    def _home(self, name: str) -> Any:
        return self._journal if name in ALL_AXES else self._root

    def _make_room(self, arrays: Mapping[str, Variable]) -> None:
        self._journal.attrs.pop("files", None)
        known = len(self.stacks)
        super()._make_room(arrays)
        if len(self.stacks) > known:
            self._journal.attrs["stacks"] = list(self.stacks)

    def _require_room(self, needed: int) -> None:
        """How far the members will compress cannot be told, and a full disk loses none."""

    def _new(self, name: str, dims: tuple[str, ...], first: Variable) -> Variable:
        array = self._home(name).create_array(
            name,
            shape=self._shape(dims),
            chunks=(1, *first.data.shape),
            dtype=first.data.dtype,
            fill_value=missing(first.data.dtype),
            attributes={**first.attrs, _DIMS: list(dims)},
            overwrite=True,  # one that the journal does not list holds no member
        )
        return Variable(dims, array, first.attrs)

    def _grown(self, data: Any, shape: tuple[int, ...]) -> Any:
        data.resize(shape)
        return data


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
        folder / _UNBORN, zarr_format=2, attributes={IDENTITY: identity}, overwrite=True
    )
    shape = (identity["members"],)
    journal.create_array(
        "report", shape=shape, chunks=(1,), dtype=str, attributes={_DIMS: ["member"]}
    )
    (folder / _UNBORN).rename(folder / JOURNAL)


def _require_same(folder: Path, found: dict[str, Any], wanted: dict[str, Any]) -> None:
    if found.get("version") != __version__:
        raise InputError(
            f"{folder} holds a sweep made by plumewave {found.get('version')}, whose members would "
            f"not match those of {__version__}, and was left as it is. Open it with "
            "plumewave.load, or give store= a new folder."
        )
    for key, difference in _DIFFERENCES.items():
        if found.get(key) != wanted[key]:
            raise InputError(
                f"{folder} holds a different sweep, which {difference.format(found.get(key))}, and "
                "was left as it is. To resume that one, repeat its call, with the same seed for "
                "any random members. For this one, give store= a new folder."
            )
