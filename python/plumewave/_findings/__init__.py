"""What a result shows, worded once for the terminal, a picture's caption and the page."""

from typing import NamedTuple

import xarray as xr

from .._results.member import as_own_run
from .._results.track import stepwise
from .field import Finding
from .fields import field_of
from .inputs import inputs
from .view import View


class Summary(NamedTuple):
    inputs: list[Finding]
    headline: list[Finding]  # which answers the field's question
    others: list[Finding]
    notes: list[Finding]


def summarise(result: xr.Dataset) -> Summary:
    """Return the findings over every step of a run, whatever its outputs."""
    result = as_own_run(result)
    view, field = View(stepwise(result)), field_of(result)
    found = list(field.findings(view))
    return Summary(
        list(inputs(view)),
        [finding for name in field.headline for finding in found if finding.name == name],
        [finding for finding in found if finding.name not in (*field.headline, "note")],
        [finding for finding in found if finding.name == "note"],
    )


def describe_result(result: xr.Dataset) -> list[tuple[str, str]]:
    """Return the summary as rows of a name and a text. A detail's row has no name."""
    rows = []
    for part in summarise(result):
        for name, text, details in part:
            rows += [(name, text), *(("", detail) for detail in details)]
    return rows
