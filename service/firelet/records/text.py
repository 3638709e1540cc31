"""Text as people save it."""


def quote(text: object, limit: int = 60) -> str:
    """A user's text for a message: short, on one line, and safe to encode."""
    whole = str(text)
    return repr(whole[:limit] + ("…" if len(whole) > limit else ""))


def decode(body: bytes) -> str:
    return body.decode()
