"""Unwraps gzip, ZIP archives and multipart forms. No file is ever unpacked to a path that the upload names."""

import gzip
import hashlib
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from email.parser import BytesHeaderParser
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from firelet.common.text import quote
from firelet.errors import TooLargeError, UnreadableError

MAX_UNPACKED = 150 * 2**20
MAX_ENTRIES = 1_000
MAX_WRAPPINGS = 3
GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_FORM = re.compile(rb"(--[ -~]{1,200}?)(\r?\n)Content-(Disposition|Type):", re.IGNORECASE)
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)


def too_much(limit: int = MAX_UNPACKED) -> TooLargeError:
    """Return the error for a file that is too large once unpacked."""
    return TooLargeError(f"Unpacked, the file is over {limit:,} bytes, which is the limit. Split it.")


def _too_many_entries() -> TooLargeError:
    return TooLargeError(f"The upload has over {MAX_ENTRIES:,} entries, which is the limit. Send one layer.")


def _read_limited(stream: io.BufferedIOBase, limit: int) -> bytes:
    out = io.BytesIO()
    while piece := stream.read(2**20):
        if out.write(piece) and out.tell() > limit:
            raise too_much(limit)
    return out.getvalue()


def unpacked_size(body: bytes) -> int:
    """Estimate the size of the unpacked body in bytes, without unpacking it."""
    return min(len(body) * (20 if body.startswith((GZIP, *ZIP)) else 1), MAX_UNPACKED)


def gunzip(body: bytes, limit: int = MAX_UNPACKED) -> bytes:
    """Unpack the body if it is gzip, and otherwise return it unchanged."""
    if not body.startswith(GZIP):
        return body
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(body)) as stream:
            return _read_limited(stream, limit)
    except (OSError, EOFError, zlib.error):
        raise UnreadableError("The gzip file is damaged or cut short. Download it again.") from None


class Archive:
    """A ZIP archive. `names` lists its files, except folders, hidden files and the metadata that macOS adds."""

    def __init__(self, body: bytes) -> None:
        if body.count(b"PK\x01\x02") > 4 * MAX_ENTRIES:  # Checked before the directory is read into memory.
            raise _too_many_entries()
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(body))
        except _DAMAGE_ERRORS:
            raise UnreadableError("The ZIP archive or Excel workbook is damaged or cut short. Save it again.") from None
        entries = self._zip.infolist()
        self.nbytes = sum(entry.file_size for entry in entries)
        if len(entries) > MAX_ENTRIES:
            raise _too_many_entries()
        if self.nbytes > MAX_UNPACKED:
            raise too_much()
        if any(entry.flag_bits & 1 for entry in entries):
            raise UnreadableError("The ZIP archive has a password. Send it without one.")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise UnreadableError("The ZIP archive uses a compression method other than Deflate. Zip it again.")
        names = dict.fromkeys(entry.filename for entry in entries if not entry.filename.endswith("/"))
        self.names = [name for name in names if "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")]

    def pieces(self, name: str) -> Iterator[bytes]:
        """This needs no limit: zipfile stops at an entry's declared size, and those sizes have been checked."""
        try:
            with self._zip.open(name) as stream:
                yield from iter(partial(stream.read, 2**20), b"")
        except _DAMAGE_ERRORS:
            raise UnreadableError(f"{quote(name)} in the ZIP archive is damaged. Download it again.") from None

    def read(self, name: str) -> bytes:
        """Return one entry, unpacked."""
        return joined(self.pieces(name))

    def extract(self, name: str, path: Path) -> None:
        """Unpack one entry into a file."""
        with path.open("wb") as out:
            out.writelines(self.pieces(name))


def joined(pieces: Iterable[bytes]) -> bytes:
    """Join the pieces without holding them in memory twice, as `bytes.join` would."""
    out = io.BytesIO()
    out.writelines(pieces)
    return out.getvalue()


def zipped(files: Iterable[tuple[str, Iterable[bytes]]]) -> bytes:
    """Make a ZIP archive from each file's name and pieces. Names are cleaned so that none leads out of the folder."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, pieces in files:
            parts = [part for part in re.split(r"[/\\:]", name) if part.strip(". ")]
            entry = zipfile.ZipInfo("/".join(parts) or "file")
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.external_attr = 0o644 << 16
            with archive.open(entry, "w") as stream:
                stream.writelines(pieces)
    return out.getvalue()


class Form(NamedTuple):
    file: bytes
    options: list[tuple[str, str]]


def read_form(body: bytes) -> Form | None:
    """Read a multipart form, as `curl -F` sends it, or return None for any other body.

    Several files become one archive. python-multipart is not used because it refuses bare line feeds and folded
    headers, and reads a form that is cut short without an error.
    """
    if not (opening := _FORM.match(body)):
        return None
    boundary, line_end = opening[1], opening[2]
    _, *parts = body[opening.start(2) :].split(line_end + boundary, MAX_ENTRIES + 1)[::-1]
    if len(parts) > MAX_ENTRIES:
        raise _too_many_entries()
    if line_end + boundary + b"--" not in body[-1000:]:
        raise UnreadableError("The multipart form is cut short. Send it again.")
    files: dict[str, bytes] = {}
    options = []
    for part in reversed(parts):
        head, _, content = part.partition(line_end * 2)
        headers = BytesHeaderParser().parsebytes(head.strip()[:4000])
        name = str(headers.get_param("name", "", "content-disposition"))
        if name in ("calibration", "variants") or (headers.get_filename() is None and name not in ("file", "records")):
            options.append((name, content[: 2**20].decode(errors="replace")))
        elif files.setdefault(str(headers.get_filename() or name), content) is not content:
            raise UnreadableError("The multipart form has two files with the same name. Send only one of them.")
    if not files:
        raise UnreadableError("The multipart form has no file. With curl, add one by -F file=@FILE.")
    if len(files) == 1:
        return Form(files.popitem()[1], options)
    return Form(zipped((name, [content]) for name, content in files.items()), options)


def as_form(file: bytes, options: Iterable[tuple[str, str]]) -> bytes:
    """Encode a file and its options as a multipart form that `read_form` can read."""
    boundary = b"--" + hashlib.sha256(file).hexdigest().encode()
    parts = [*((name, text.encode()) for name, text in options), ("file", file)]
    heading = b'%s\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n'
    return b"".join(heading % (boundary, name.encode(), content) for name, content in parts) + boundary + b"--\r\n"
