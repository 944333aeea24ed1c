"""`plumewave inspect`: what the readers make of a file, and the lines for a case file."""

import contextlib
import datetime
import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._readers import read_ambient, read_series
from .._readers.formats.opening import sheet_names
from .._readers.labelled.table import ColumnAccount, listing
from .._readers.options import checked_options
from .._readers.profiles.account import ProfileAccount, profile_account
from .._readers.records.account import RecordAccount, case_entries, record_account
from .._readers.records.series import RecordReading
from . import case_text, outputs
from .case_text import Table, check_keys
from .terminal import Rows, aligned, say

_RECORD_KEYS = case_text.keywords(read_series, "path")
_PROFILE_KEYS = case_text.keywords(read_ambient, "path")


def inspect_file(file: Path, settings: Sequence[str], picture: Path | None) -> None:
    """Describe `file`, or each of its sheets, as read with the `settings` KEY=VALUE."""
    keywords = dict(map(_keyword, settings))
    check_keys(keywords, [*_RECORD_KEYS, *_PROFILE_KEYS])
    sheets = [] if "sheet" in keywords else sheet_names(file)
    if len(sheets) < 2:
        account = _describe(file, keywords)
        if picture:
            from ..plot._inspection import draw_account

            say("")
            outputs.write_picture(draw_account(account, file.name), picture)
        return
    if picture:
        raise InputError(f"{file} has several tables. Give --sheet one of {listing(sheets)}.")
    say(f"{file} has {len(sheets)} sheets with tables: {listing(sheets, 30)}")
    for sheet in sheets:
        say("")
        try:
            _describe(file, keywords | {"sheet": sheet})
        except InputError as error:
            say(*aligned(f"{file}, sheet {sheet!r}", [("Problem", str(error))]))


def _keyword(setting: str) -> tuple[str, Any]:
    """Read KEY=VALUE, where the value is TOML or else bare text."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"{setting!r} is not KEY=VALUE. Inspect one file at a time.")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key, text
    is_text = key in ("column", "sheet", "time_column", "units", "time_units", "time_zone")
    # A small number counts columns or sheets; a large one, such as a year, names one.
    is_place = type(value) is int and 0 <= value < 1000 and key.endswith(("column", "sheet"))
    return key, text if is_text and not is_place and not isinstance(value, str | dict) else value


def _describe(file: Path, keywords: Table) -> ProfileAccount | RecordAccount:
    """Print the account of the file, and return it."""
    best = best_account(file, keywords)
    say(*account_lines(file, best, keywords))
    return best


def account_lines(
    file: Path, account: ProfileAccount | RecordAccount, keywords: Table
) -> list[str]:
    """Return the account of a file as `inspect` prints it."""
    if isinstance(account, RecordAccount):
        return _record_lines(file, account, keywords)
    return _profile_lines(file, account, keywords)


def _as_profile(file: Path, keywords: Table) -> ProfileAccount:
    check_keys(keywords, _PROFILE_KEYS, dict.fromkeys(_RECORD_KEYS, "It is for a record.").get)
    return profile_account(file, checked_options(**keywords))


def best_account(file: Path, keywords: Table) -> ProfileAccount | RecordAccount:
    """Read a profile or a record as the keywords show; failing that, whichever can be read."""
    units = keywords.get("units")
    if not keywords.keys() <= set(_RECORD_KEYS) or isinstance(units, dict):
        return _as_profile(file, keywords)
    if not keywords.keys() <= set(_PROFILE_KEYS) or units is not None:
        return record_account(file, checked_options(**keywords))
    try:
        profile = _as_profile(file, keywords)
    except InputError as error:
        try:
            record = record_account(file, checked_options(**keywords))
        except InputError:
            raise error from None
        if not record.clock and str(error) not in record.problems:
            record.problems = [f"As a record: {record.problems[0]}", f"As a profile: {error}"]
        return record
    if profile.ambient is None and profile.about.kind == "profile":
        with contextlib.suppress(InputError):
            if (record := record_account(file, checked_options(**keywords))).records:
                return record
    return profile


def _profile_lines(file: Path, account: ProfileAccount, keywords: Table) -> list[str]:
    rows = [("Format", f"{account.about.kind}; {account.about.storage or 'text'}")]
    if len(account.profiles) > 1:
        rows.append(("Profiles", f"{len(account.profiles):,}: {listing(account.profiles, 6)}"))
    rows += _titled("Columns", _column_lines(account.columns))
    if account.ambient is not None:
        summary = [line.strip() for line in repr(account.ambient).splitlines()[1:]]
        notes = tuple(account.notes)
        rows += _titled("Ambient", [line for line in summary if not line.endswith(notes)])
    rows += _titled("Notes", account.notes) + _titled("Warnings", account.warnings)
    rows += _titled("Problem", [account.problem] if account.problem else [])
    lines = aligned(f"{file}: a profile of {account.medium}", rows)
    if account.ambient is None:
        return lines
    keys = {"file": file.as_posix()} | account.keywords | keywords
    pasted = [f"{key} = {_toml(value)}" for key, value in keys.items()]
    pasted = [line + "  # set to your source's" * line.startswith("source_") for line in pasted]
    return [*lines, "", "For a case file in the current folder:", "", "[ambient]", *pasted]


def _record_lines(file: Path, account: RecordAccount, keywords: Table) -> list[str]:
    numbers = account.about.lines
    extent = f", on lines {numbers[0]:,} to {numbers[-1]:,}" if len(numbers) else ""
    rows = [
        ("Format", account.about.storage),
        ("Rows", f"{account.rows:,}{extent}"),
        *_titled("Notes", account.about.notes),
        *_titled("Columns", _column_lines(account.columns)),
        *_titled("Records", [_summary(record) for record in account.records]),
        *_titled("Warnings", account.warnings),
        *_titled("Problems", account.problems),
    ]
    lines = aligned(f"{file}: a {'record' if account.records else 'table'}", rows)
    tables: dict[str, list[str]] = {}
    for record, name, key, fits in case_entries(account.records):
        label = record.column.label
        is_unique = [column.label for column in account.columns].count(label) == 1
        column = {"column": label if is_unique else record.column.index}
        entry = f"{key} = {_toml({'file': file.as_posix()} | keywords | column)}"
        tables.setdefault(name, []).append(entry if fits else f"# {entry}")
    pasted = [line for name, entries in tables.items() for line in ("", f"[{name}]", *entries)]
    return lines + ["", "For a case file in the current folder:"] * bool(pasted) + pasted


def _summary(record: RecordReading) -> str:
    series = record.series
    times, values = series["time"].values, series.values
    span = f"{times[0]:g} to {times[-1]:g} s"
    if "date" in series.coords:
        start, end = np.datetime_as_string(series["date"].values[[0, -1]], "s")
        span = f"{start} to {end}"
    above = f" above {series.attrs['above']}" if "above" in series.attrs else ""
    return (
        f"{series.name}: {values.size:,} samples from {span}, between {values.min():.6g} and "
        f"{values.max():.6g} {series.attrs['units']}{above}"
    )


def _column_lines(columns: Sequence[ColumnAccount]) -> list[str]:
    cells = [
        (str(i), " ".join(c.label.split())[:60], (c.unit or "")[:24], c.meaning or "not understood")
        for i, c in enumerate(columns)
    ]
    widths = [max(map(len, part)) for part in zip(*cells, strict=True)]
    return [
        "  ".join(map(str.ljust, row[:3], widths)) + f"  {row[3]}" + "; ignored" * (not c.is_used)
        for row, c in zip(cells, columns, strict=True)
    ]


def _titled(title: str, lines: Sequence[str]) -> Rows:
    return [("" if i else title, line) for i, line in enumerate(lines)]


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _toml(key)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    text = json.dumps(value, ensure_ascii=False, default=str)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
