"""Decodes bytes into text, with a note wherever the encoding had to be assumed."""

import base64
import codecs
import re

from firelet.common.text import quote
from firelet.errors import UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1d]")
_STRAY = re.compile("[\udc80-\udcff]")
_BEYOND_ASCII = re.compile("[^\x00-\x7f]")
_SAMPLE = 2**22


def _evident_encoding(body: bytes) -> str:
    """Return the encoding that a byte-order mark or a pattern of zero bytes shows, or an empty string."""
    for mark, encoding in _MARKS:
        if body.startswith(mark):
            return encoding
    head = body[:400]
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 4:
            return encoding
    return ""


def beginning(body: bytes) -> str:
    """Decode the first lines well enough to recognise the format."""
    return body[:8192].decode(_evident_encoding(body) or "utf-8", "replace").lstrip("\ufeff")


def is_binary(body: bytes) -> bool:
    """Return whether a file begins with bytes that no text has."""
    head = beginning(body).rstrip("\x00\x1a")
    return "\x00" in head or len(_CONTROLS.findall(head)) > 2 + len(head) / 50


def is_utf8(body: bytes) -> bool:
    """Return whether a whole file is valid UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for first in range(0, len(body), _SAMPLE):
            decoder.decode(body[first : first + _SAMPLE], first + _SAMPLE >= len(body))
    except UnicodeDecodeError:
        return False
    return _evident_encoding(body) in ("", "utf-8")


def _decode_invalid_utf8(body: bytes, is_marked: bool) -> tuple[str, str]:
    """Decode text that is not valid UTF-8, and return it with a note.

    Text in a code page seldom contains a valid UTF-8 letter by chance. A file with at least as many such letters as
    invalid bytes is therefore taken to be damaged UTF-8.
    """
    text = body.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text, 0, _SAMPLE))
    letters = len(_BEYOND_ASCII.findall(text, 0, _SAMPLE)) - strays
    if letters < strays and not is_marked:
        note = "The file is not UTF-8, and was read as Windows-1252. If names look wrong, give encoding."
        return body.decode("cp1252"), note
    text, count = _STRAY.subn(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return text, f"The file is UTF-8 except for {count:,} of its bytes, which were read as Windows-1252."


def decode_noting(body: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text of a file, and a note if its encoding had to be assumed."""
    shown = _evident_encoding(body)
    chosen = shown or encoding
    note = None
    try:
        try:
            text = body.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen and shown != "utf-8":
                raise
            text, note = _decode_invalid_utf8(body, bool(shown))
    except UnicodeError:
        raise UnreadableError(
            f"The file is not valid {chosen or 'UTF-8 or Windows-1252'} text. Save it as UTF-8, or give encoding."
        ) from None
    except (LookupError, ValueError):
        raise UnreadableError(
            f"The encoding {quote(chosen)} is not known. Use a name such as cp1250.", pointer="/encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise UnreadableError("The file is not text. Save it as CSV or GeoJSON.", code="unsupported-file")
    return text, note


def as_string(body: bytes, encoding: str | None = None) -> str:
    """Encode a file for a JSON request: as its text if it is plain UTF-8, and otherwise as a `data:` URI."""
    if not encoding and is_utf8(body) and not is_binary(body):
        return body.decode("utf-8-sig")
    return "data:application/octet-stream;base64," + base64.b64encode(body).decode()
