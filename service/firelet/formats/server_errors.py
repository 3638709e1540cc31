"""Reads what a map server says when it sends an error in place of a layer."""

import html
import json
import re
from typing import Any, NamedTuple

from firelet.common.text import quote
from firelet.formats import encodings

LONGEST_REPLY = 2**16
_XML_TEXT = re.compile(r"<(?:[\w.-]+:)?(?:ExceptionText|ServiceException)(?:\s[^<>]*)?>(.*?)(?:</|\Z)", re.DOTALL)
_XML_CODE = re.compile(r"""\s(?:exceptionCode|code)\s*=\s*["']([^"']*)""")
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)
_ERROR = re.compile(r'\s*(\{\s*"error"\s*:\s*\{|(<[?!][^<>]*>\s*)*<[\w.:-]*ExceptionReport)')
_WAIT = re.compile(r"retry after (\d{1,6}) sec", re.IGNORECASE)
USUAL_WAIT = 60  # ArcGIS counts requests by the minute.


class ServerError(NamedTuple):
    code: str
    message: str

    def __str__(self) -> str:
        code = f" (code {quote(self.code, 30)[1:-1]})" if self.code else ""
        return f"{quote(' '.join(self.message.split()), 400)}{code}"

    @property
    def wait(self) -> int | None:
        """The seconds to wait, if the error is that there were too many requests."""
        if self.code != "429":
            return None
        asked = _WAIT.search(self.message)
        return int(asked[1]) if asked else USUAL_WAIT

    @property
    def remedy(self) -> str:
        """A sentence on what to do about this error."""
        if self.wait is not None:
            return f"The server has had too many requests. Wait {self.wait} s, and download it again."
        if self.code in ("401", "403", "498", "499"):
            return "Download it again with a valid token."
        if re.fullmatch(r"5\d\d", self.code):
            return "The server failed. Download it again later."
        return "Correct the query and download it again."


def from_json(members: dict[str, Any]) -> ServerError | None:
    """Read an error of ArcGIS, of an OGC API, of GeoServer or of RFC 9457."""
    error = members.get("error")
    if isinstance(members.get("exceptions"), list) and members["exceptions"]:
        error = members["exceptions"][0]
    fields = error if isinstance(error, dict) else members
    details = fields["details"] if isinstance(fields.get("details"), list) else []
    parts = [*map(fields.get, ("error", "message", "description", "detail", "text")), *details]
    message = " ".join(dict.fromkeys(part for part in parts if part and isinstance(part, str)))
    code = str(fields.get("code") or fields.get("status") or "")
    return ServerError(code, message) if message or code else None


def from_xml(text: str) -> ServerError | None:
    """Read the exception report of a WFS."""
    text = _CDATA.sub(lambda section: html.escape(section[1]), text)
    if "ExceptionReport" not in text:
        return None
    code = _XML_CODE.search(text)
    message = " ".join(_XML_TEXT.findall(text)) or re.sub(r"<[^<>]*>", " ", text)
    return ServerError(code[1] if code else "", html.unescape(message))


def is_error(body: bytes) -> bool:
    """Whether a reply is certainly an error. A file of fires may have a `message` or a `status` too."""
    return bool(_ERROR.match(encodings.beginning(body))) and read(body) is not None


def read(body: bytes) -> ServerError | None:
    """Return the error that a reply holds, if it is in a form that servers use for errors."""
    head = encodings.beginning(body).lstrip()
    if head.startswith("<"):
        return from_xml(head)
    try:
        members = json.loads(body[:LONGEST_REPLY])
    except (ValueError, RecursionError):
        return None
    return from_json(members) if isinstance(members, dict) else None
