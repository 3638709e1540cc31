"""The headers `If-Match` and `If-None-Match` (RFC 9110, section 13)."""

import re
from typing import NamedTuple

# A proxy that compresses a reply makes its tag weak, as nginx does, or adds the coding to it, as Apache does.
_DRESSING = re.compile(r'^(?:W/)?"?|(?:-(?:gzip|br|deflate|zstd))*"?$')


def names(header: str | None, tag: str | None) -> bool:
    """Return whether a header has this tag or `*`. `tag` is None for what does not exist."""
    listed = {_DRESSING.sub("", entry.strip()) for entry in (header or "").split(",")} - {""}
    return tag is not None and bool(listed & {"*", tag.strip('"')})


class Expected(NamedTuple):
    """The two headers of a request."""

    matching: str | None = None
    not_matching: str | None = None

    def holds(self, tag: str | None) -> bool:
        """Return whether a thing that has this tag may be changed."""
        return (self.matching is None or names(self.matching, tag)) and not names(self.not_matching, tag)
