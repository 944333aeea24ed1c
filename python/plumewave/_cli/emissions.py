"""The table [emissions]: a dispersion model's file, written beside the result."""

from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from .._base.checks import listed
from .._emissions import Request, save_emissions
from .case_text import Files, Table, file_name, keywords, require_keys
from .terminal import aligned, say

KEYS = keywords(save_emissions, "run")


@dataclass(frozen=True)
class Emissions:
    """Like every output, the file is relative to the working folder."""

    requests: tuple[Request, ...] = ()

    @classmethod
    def read(cls, given: Table, _: Files) -> "Emissions":
        """Several estimates each get a file, which has the estimate in its name."""
        require_keys(given, ("format", "file", "latitude", "longitude"), "A file of emissions")
        path = Path(file_name(given["file"]))
        options = {key: value for key, value in given.items() if key not in ("file", "estimate")}
        estimates = listed(given.get("estimate") or "best")
        paths = [
            path if each == "best" or len(estimates) == 1 else path.with_stem(f"{path.stem}-{each}")
            for each in estimates
        ]
        given = (save_emissions.__kwdefaults__ or {}) | options
        pairs = zip(paths, estimates, strict=True)
        return cls(tuple(Request.of(**given | {"path": p, "estimate": e}) for p, e in pairs))

    @property
    def paths(self) -> list[Path]:
        return [path for request in self.requests for path in request.paths]

    def write(self, result: xr.Dataset) -> None:
        for request in self.requests:
            written = request.write(result)
            say(*aligned(f"Emissions for {request.format.name}", list(written.rows)))
            say(*(f"Wrote {path}" for path in written.paths))
