"""From a path or a stream to the bytes of a table: unpacked, within the limit, and in UTF-8."""

import codecs
import gzip
import io
import os
import re
import sys
import zipfile
from pathlib import Path
from typing import Any

from ..notices import either, spellings
from .problems import ReadError, listed, option

MAX_BYTES = 500_000_000
_PIECE = 1 << 20
_MARKS = [("\ufeff".encode(name), name) for name in ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")]
# By their opening bytes.
_REFUSED = {
    "an EViews workfile": (b"New MicroTSP Workfile", b"EViews File"),
    "a PDF document": (b"%PDF",),
    "a Parquet or Feather file": (b"PAR1", b"ARROW1"),
    "an HDF5 or netCDF file": (b"\x89HDF", b"CDF\x01", b"CDF\x02"),
    "an SPSS or SAS file": (b"$FL2", b"$FL3", b"HEADER RECORD*******", bytes(12) + b"\xc2\xea\x81\x60"),
    "an R or MATLAB data file": (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0", b"MATLAB "),
    "a NumPy file or a pickle": (b"\x93NUMPY", b"\x80\x04\x95", b"\x80\x05\x95"),
    "an SQLite database": (b"SQLite format",),
    "a bzip2, xz, 7z, RAR or Zstandard archive": (b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"(\xb5/\xfd"),
    "XML": (b"<?xml",),
    "a web page": (b"<!doctype html", b"<!DOCTYPE", b"<html", b"<table"),
    "JSON": (b'{"', b"{\n", b"{\r\n", b"[{", b"[[", b"[\n"),
    "an RTF document": (b"{\\rtf",),
}
_TABLES = ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".dta", ".gz"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_NOTES = re.compile(r"(?i)^metadata_|(?:^|_)metadata\.|^(?:read_?me|licen[cs]e)\.")


def refuse_format(name: str) -> ReadError:
    return ReadError(f"the file is {name}, which cannot be read; unpack it, or save it as CSV or xlsx")


def _not_text() -> ReadError:
    return ReadError("the file is neither text nor a workbook; save it as CSV or xlsx")


def require_size(size: int, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        cause = "the file unpacks to more" if unpacked else "the file is larger"
        raise ReadError(f"{cause} than the limit of {MAX_BYTES // 10**6} MB")


def _read(file: Any, unpacked: bool = False, size: int = 0) -> tuple[bytes, bool]:
    """The bytes, and whether they came as text."""
    pieces, total, was_text = [], 0, False
    while piece := file.read(max(size - total, _PIECE)):
        pieces.append(piece.encode("utf-8", "replace") if (was_text := isinstance(piece, str)) else piece)
        require_size(total := total + len(pieces[-1]), unpacked)
    return b"".join(pieces), was_text


def _opened(source: Any) -> tuple[bytes, bool]:
    if hasattr(source, "read"):
        return _read(source)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"path must be a file name, '-' or an open file, not {type(source).__name__}")
    if str(source) == "-":
        return _read(getattr(sys.stdin, "buffer", sys.stdin))
    with Path(source).expanduser().open("rb") as file:
        require_size(size := os.fstat(file.fileno()).st_size)
        return _read(file, size=size)


def _member(archive: zipfile.ZipFile, sheet: str | int | None, notices: list[str]) -> zipfile.ZipInfo:
    """The one table in an archive. Agencies pack notes and metadata beside it."""
    files = [f for f in archive.infolist() if not f.is_dir() and not f.filename.startswith("__MACOSX")]
    if any(f.filename in ("mimetype", "[Content_Types].xml") for f in files):
        raise refuse_format("an Office or OpenDocument file that is not an xlsx, xls or ods workbook")
    tables = [f for f in files if f.filename.lower().endswith(_TABLES)] or files
    named = [f for f in files if str(sheet).casefold() in (f.filename.casefold(), Path(f.filename).name.casefold())]
    found = named or [f for f in tables if not _NOTES.search(Path(f.filename).name)] or tables
    if len(found) != 1:
        advice = f"choose one of {listed(f.filename for f in found)} with {option('sheet')}"
        raise ReadError(f"the archive holds several files; {advice}" if found else "the archive is empty")
    if len(tables) > 1 and not named:
        notices.append(f"Read {found[0].filename!r} from the archive, and took its other files for notes.")
    return found[0]


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    if "mimetype" in (names := archive.namelist()):
        return archive.open("mimetype").read(len(_ODS)) == _ODS
    return "xl/workbook.xml" in names


def content(source: Any, sheet: str | int | None, notices: list[str]) -> tuple[bytes, bool, str | int | None]:
    """What a file holds once it is unpacked; whether it is known to be UTF-8; and `sheet`, unless that named it."""
    data, was_text = _opened(source)
    for _ in range(3):
        try:
            if data.startswith(b"\x1f\x8b"):
                data = _read(gzip.GzipFile(fileobj=io.BytesIO(data)), unpacked=True)[0]
            elif data.startswith(b"PK") and data[2:4] in (b"\3\4", b"\5\6"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if _is_workbook(archive):
                    require_size(sum(f.file_size for f in archive.infolist()), unpacked=True)
                    break
                member = _member(archive, sheet, notices)
                require_size(member.file_size, unpacked=True)
                sheet = None if member.filename.casefold().endswith(str(sheet).casefold()) else sheet
                data = _read(archive.open(member), unpacked=True)[0]
        except (ReadError, MemoryError):
            raise
        except Exception:  # each method of packing has errors of its own
            raise ReadError(
                "the file is a damaged archive, xlsx or ods workbook, or has a password; get it again"
            ) from None
    opening = data[:300].removeprefix(codecs.BOM_UTF8).lstrip(b" \r\n")
    for name, marks in _REFUSED.items():
        if opening.startswith(marks):
            raise refuse_format(name)
    if data[257:262] == b"ustar":
        raise refuse_format("a tar archive")
    return data, was_text, sheet


def _transcoded(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    pieces = codecs.iterdecode((data[k : k + _PIECE] for k in range(0, len(data), _PIECE)), encoding, errors)
    return b"".join(piece.encode() for piece in pieces)


def in_utf8(data: bytes, encoding: str | None, notices: list[str]) -> bytes:
    """With no byte-order mark, and with a line feed at the end of each line."""
    known = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    is_guess = known is None
    if is_guess and data[:2000].count(0) > len(data[:2000]) / 4:
        known = "utf-16-be" if data[:2000:2].count(0) > data[1:2000:2].count(0) else "utf-16-le"
    try:
        b"a".decode(known or "utf-8", "ignore")  # refuses a codec that is not for text
        text = data if known is None and data.isascii() else _transcoded(data, known or "utf-8")
    except LookupError:
        raise ReadError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        if known and is_guess:
            raise _not_text() from None
        if known:
            raise ReadError(f"the file is not valid {known}; name its encoding with {option('encoding')}") from None
        text = _transcoded(data, "cp1252", "replace")
        advice = f"If names look wrong, set {either(*spellings('encoding'))}."
        notices.append(f"The file is not UTF-8 and was read as Windows-1252. {advice}")
    text = text.removeprefix(codecs.BOM_UTF8).rstrip(b"\0")
    if b"\0" in text:
        raise _not_text()
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def with_plain_digits(data: bytes) -> bytes:
    """East Asian text may write digits and signs at full width."""
    wide = rb"\xef\xbc[\x8b\x8d-\x9a]"
    return re.sub(wide, lambda found: bytes([found[0][2] - 0x60]), data) if b"\xef" in data else data
