"""What a dropped file does to the sketch, and how it was read."""

import io
import threading
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path

from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from ..._base.errors import InputError
from ..._readers.formats.packing import checked_members, damage_named
from ..._readers.profiles.account import ProfileAccount
from ..._readers.records.account import RecordAccount, case_entries
from ..._results.storage import is_result
from ...plot._inspection import draw_account
from ..case_text import parse
from ..inspection import account_lines, best_account
from .sketch import Sketch, plain_name

MOST_BYTES = 20_000_000  # of a file
MOST_BYTES_IN_ALL = 200_000_000  # of a page
MOST_CASE_BYTES = 1_000_000
# Neither pyplot nor the NetCDF library may be used by two threads at once.
ONE_AT_A_TIME = threading.Lock()

_MOST_MEMBERS = 50
_LEVELS = {"water": "source_depth", "air": "source_altitude"}

# How a file of data was read, or why it could not be.
Account = ProfileAccount | RecordAccount | InputError | None


@dataclass(frozen=True)
class Reading:
    """`verdict` says what was done with a file, or why nothing could be."""

    name: str
    verdict: str
    is_used: bool = False
    lines: tuple[str, ...] = ()
    picture: bytes = b""


def _is_case(name: str) -> bool:
    return name.lower().endswith(".toml")


def members(name: str, content: bytes) -> list[tuple[str, bytes]]:
    """Return a file, or those of an archive that holds a case, as the page's download does."""
    if not (name.lower().endswith(".zip") and zipfile.is_zipfile(io.BytesIO(content))):
        return [(name, content)]
    with damage_named(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        packed = sorted(checked_members(archive, name), key=lambda m: not _is_case(m.filename))
        if not _is_case(packed[0].filename):
            return [(name, content)]
        if len(packed) > _MOST_MEMBERS or sum(m.file_size for m in packed) > MOST_BYTES:
            raise InputError(
                f"The page unpacks up to {_MOST_MEMBERS} files, of {MOST_BYTES / 1e6:g} MB in all. "
                "Unpack it, and give its case to 'plumewave serve'."
            )
        return [(plain_name(member.filename), archive.read(member)) for member in packed]


def read_case_text(sketch: Sketch, path: Path) -> Sketch:
    if path.stat().st_size > MOST_CASE_BYTES:
        raise InputError(
            f"The page takes a case of up to {MOST_CASE_BYTES / 1e6:g} MB. Put long records in "
            "files of their own."
        )
    return replace(sketch, document=parse(path))


def account_of(path: Path) -> Account:
    """Do the slow part of taking a file in. A case or a result has no account."""
    try:
        with ONE_AT_A_TIME:
            return None if _is_case(path.name) or is_result(path) else best_account(path, {})
    except InputError as error:
        return error


def described(path: Path, account: Account) -> Reading:
    """Return what `plumewave inspect` would print and draw."""
    if not isinstance(account, ProfileAccount | RecordAccount):
        return Reading(path.name, "")
    lines = account_lines(Path(path.name), account, {})
    try:
        with ONE_AT_A_TIME:
            picture = _png(draw_account(account, path.name))
    except InputError:
        picture = b""
    return Reading(path.name, "", lines=tuple(lines), picture=picture)


def _png(figure: Figure) -> bytes:
    try:
        figure.savefig(stream := io.BytesIO(), format="png", dpi=100)
        return stream.getvalue()
    finally:
        plt.close(figure)


def taken_in(sketch: Sketch, path: Path, account: Account) -> tuple[Sketch, str]:
    """Return the sketch that uses a file, and a sentence on how. It must hold the file already."""
    if _is_case(path.name):
        return read_case_text(sketch, path), "It is now the case."
    if sketch.mentions(path.name):  # with whatever keys the case gives for reading it
        return sketch, "The case names this file, and now reads it."
    if isinstance(account, InputError):
        raise account
    if isinstance(account, ProfileAccount):
        return _as_ambient(sketch, path.name, account)
    if isinstance(account, RecordAccount):
        return _as_record(sketch, path.name, account)
    raise InputError(f'It is a result. To go on from it, write start = "{path.name}" under [run].')


def _as_ambient(sketch: Sketch, name: str, account: ProfileAccount) -> tuple[Sketch, str]:
    if account.problem:
        raise InputError(account.problem)
    if "room" in sketch.document:
        raise InputError("It is a profile, and this case is in a room. Start from one in the open.")
    table = {"file": name} | account.keywords
    before, level = sketch.document.get("ambient"), _LEVELS[account.medium]
    verdict = "It is now the ambient."
    if isinstance(before, dict) and level in before:
        table[level] = before[level]
    if level in table:
        verdict += f" Check the {level.replace('_', ' ')}."
    return sketch.with_value(("ambient",), table), verdict


def _as_record(sketch: Sketch, name: str, account: RecordAccount) -> tuple[Sketch, str]:
    if not account.records:
        raise InputError(" ".join(account.problems) or "No record was found in it.")
    table = sketch.source_table
    given, used = sketch.document[table] if table else {}, []
    for record, _, key, _ in case_entries(account.records):
        key = "discharge" if key == "volume_flux" and "discharge" in given else key
        if table and key in given and key not in used:
            sketch = sketch.with_value((table, key), {"file": name, "column": record.column.index})
            used.append(key)
    if not used:
        raise InputError(
            "It holds none of the quantities that this source has. Start from another case, or "
            "paste the lines below into the case file."
        )
    if isinstance(sketch.document.get("run"), dict):
        sketch = sketch.with_value(("run", "duration"), None)
    return sketch, f"It is now the source's {' and '.join(used).replace('_', ' ')}."
