"""From a path to text, whatever the encoding, line ends or compression."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from .._errors import InputError
from .._files import PathLike, as_path

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp949", "big5"]
_SPREADSHEET = "is a spreadsheet or an office document. Save the table as CSV."


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Return the text of a file, with "\\n" for line ends and no byte-order mark.

    Without `encoding`, Unicode is recognised and a legacy code page is guessed. A gzip file, or
    a zip archive of one file, is unpacked.
    """
    file = as_path(path)
    data = _read_bytes(file)
    try:
        text = _decode(data) if encoding is None else data.decode(encoding)
    except (LookupError, TypeError):
        raise InputError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        raise InputError(f"{file} cannot be decoded: {error}. Give its encoding=.") from None
    start = text[:4096].rstrip("\0")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > max(8, len(start) // 20):
        raise InputError(f"{file} is not a text file. Export the data as CSV.")
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def check_rows(count: int, origin: str) -> None:
    """Refuse a table that is too long."""
    if count > MAX_ROWS:
        raise InputError(
            f"{origin} has {count:,} rows, and the limit is {MAX_ROWS:,}. Average it, or cut "
            "out the part you need."
        )


def _read_bytes(file: Path) -> bytes:
    try:
        _check_size(file.stat().st_size, file)
        with file.open("rb") as stream:
            data = _read_within_limit(stream, file)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {file}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {file}: {reason}.") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file} {_SPREADSHEET}")
    try:
        if data.startswith(b"\x1f\x8b"):
            return _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), file)
        return _unzip(data, file) if data.startswith(b"PK\x03\x04") else data
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"Cannot unpack {file}: {error}. Fetch it again.") from None


def _unzip(data: bytes, file: Path) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError(f"{file} {_SPREADSHEET}")
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX/")
        ]
        if len(members) != 1:
            raise InputError(f"{file} holds {len(members)} files. Unpack it and choose one.")
        _check_size(members[0].file_size, file)
        return archive.read(members[0])


def _read_within_limit(stream: io.BufferedIOBase, file: Path) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 24):
        size += len(chunk)
        _check_size(size, file)
        chunks.append(chunk)
    return b"".join(chunks)


def _check_size(size: int, file: Path) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{file} holds more than {MAX_BYTES / 1e6:g} MB, the limit for a text file. Cut out "
            "the part you need."
        )


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without its mark, UTF-16 shows as a zero in every other byte of ASCII text.
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(data)


def _decode_legacy(data: bytes) -> str:
    """Decode text that is not valid UTF-8."""
    text = data.decode("utf-8", errors="surrogateescape")
    foreign = re.findall(rb"(?m)^.*[\x80-\xff].*", data[:1_000_000])[:200]
    sample = b"\n".join(foreign)
    as_utf8 = sample.decode("utf-8", errors="surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    sound = len(re.findall("[^\x00-\x7f\udc80-\udcff]", as_utf8))
    # Western text has its accents and degree signs one or two at a time, among ASCII: too few
    # for statistics, which would guess wildly.
    is_western = not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|\xa1[\xc9\xe6]", sample)
    if not is_western and sound < stray:
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return data.decode(guess.encoding, errors="replace")
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(western)
