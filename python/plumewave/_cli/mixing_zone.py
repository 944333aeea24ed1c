"""The table [mixing_zone]: the dilution at its edge, which is told after the result's summary."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import xarray as xr

from .._results.storage import save
from .._spreading.mixing_zone import Zone, mixing_zone
from .._spreading.zone_findings import zone_findings
from .case_text import Files, Table, file_name, keywords, numbers_only, require_keys
from .terminal import aligned, say

KEYS = [*keywords(mixing_zone, "run"), "file"]


@dataclass(frozen=True)
class MixingZone:
    """Like every output, the file is relative to the working folder."""

    options: Table
    path: Path | None

    @classmethod
    def read(cls, given: Table, _: Files) -> Self:
        require_keys(given, ("distance",), "A mixing zone")
        path = Path(file_name(given["file"])) if "file" in given else None
        options = {key: value for key, value in given.items() if key != "file"}
        numbers_only("distance", options["distance"])
        Zone.checked(**(mixing_zone.__kwdefaults__ or {}) | options)
        return cls(options, path)

    def report(self, result: xr.Dataset) -> xr.Dataset:
        zone = mixing_zone(result, **self.options)
        say(*aligned("Mixing zone", [(name, text) for name, text, _ in zone_findings(zone)]))
        if self.path:
            save(zone, self.path)
            say(f"Wrote {self.path}")
        return zone
