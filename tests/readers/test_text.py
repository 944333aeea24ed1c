import gzip
import io
import zipfile

import pytest

from plumewave import InputError
from plumewave._readers import read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[("Zeit;T (°C)\n0;µ\n", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")],
        *[("time,flow (m³/s)\n0,1\n", e) for e in ("utf-16-le", "utf-16-be")],
        ("Время,Температура воды в источнике\n0,1\n", "cp1251"),
        ("時間,噴出口の温度を測定したデータ\n0,1\n", "cp932"),
    ],
)
def test_encodings(write, text, encoding):
    assert read_text(write(text.encode(encoding))) == text


def test_a_stray_byte_does_not_spoil_utf8(write):
    assert read_text(write("温度 m³ ".encode() + b"\xb0C")) == "温度 m³ °C"


def test_line_ends(write):
    assert read_text(write("a\r\nb\rc\n\x1a")) == "a\nb\nc\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_archives(write):
    assert read_text(write(gzip.compress(b"a,b"))) == read_text(write(zipped(one="a,b"))) == "a,b"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(one="", two=""), "2 files"),
        (zipped(**{"[Content_Types].xml": ""}), "spreadsheet"),
        (gzip.compress(b"a,b")[:-6], "unpack"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=["two files", "workbook", "cut short", "binary"],
)
def test_files_that_are_not_text(write, content, message):
    with pytest.raises(InputError, match=message):
        read_text(write(content))


def test_bad_paths_and_encodings(write, tmp_path):
    for arguments, message in [
        ([tmp_path / "absent"], "no file"),
        ([tmp_path], "Cannot read"),
        ([3], "name of a file"),
        ([write("é"), "klingon"], "unknown"),
        ([write("é"), "ascii"], "cannot be decoded"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(*arguments)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped(one=data)])
def test_the_size_limit_counts_unpacked_bytes(write, monkeypatch, pack):
    monkeypatch.setattr("plumewave._readers.text.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read_text(write(pack(b"0" * 1001)))
