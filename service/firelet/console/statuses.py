"""What the status in a pasted row does to its fire or its unit."""

from typing import NamedTuple

from firelet.common.payloads import Json
from firelet.common.text import is_blank, plain_word, quote
from firelet.feeds import declared

_AVAILABLE = ("available", "avail", "ready", "standby", "onstandby", "onduty", "inservice", "atbase", "free", "yes")


class Effect(NamedTuple):
    values: Json  # that the row gets
    note: str = ""  # which follows its name, if the console takes the row


def of_unit(status: object) -> Effect:
    """A unit that is not available keeps its place with a count of 0, so that a later sheet can bring it back."""
    if is_blank(status) or plain_word(status) in _AVAILABLE:
        return Effect({})
    return Effect({"count": 0}, f"is stood down, as its status is {quote(status)}.")


def of_fire(status: object) -> Effect:
    """A status means what it does in an agency's file."""
    meaning, reason = declared.usual().meaning(status), f"as its status is {quote(status)}."
    if is_blank(status) or meaning in ("burning", "wildfire"):
        return Effect({})
    if meaning in ("out", "prescribed", "other"):
        return Effect({"is_out": True}, f"is left out, {reason}")
    if meaning == "held":
        return Effect({"contained": 100}, f"is taken as held, {reason}")
    if meaning == "watched":
        return Effect({"monitor": True}, f"is taken as only being monitored, {reason}")
    return Effect({}, f"is taken as burning, since its status {quote(status)} is not a known word.")
