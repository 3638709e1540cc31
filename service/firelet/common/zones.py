"""Time zones: that of a place, and those that people write after a time, in a cell, or in a column's heading."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from firelet.common.places import Place

# Hours ahead of UTC. IST and BST are absent, because neither has a meaning that prevails.
_ABBREVIATIONS = {
    "UTC": 0, "UT": 0, "GMT": 0, "Z": 0, "ZULU": 0, "NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5,
    "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
    "HNE": -5, "HAE": -4, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "SAST": 2, "AWST": 8,
    "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}  # fmt: skip
# These are read as in North America, but also stand for zones in Australia, Asia or the Caribbean.
DOUBTFUL = ("AST", "EST", "EDT", "CST", "CDT", "PST")
_REGIONS = {
    "newfoundland": "N", "atlantic": "A", "eastern": "E", "central": "C", "mountain": "M", "pacific": "P",
    "alaska": "AK", "hawaii": "H",
}  # fmt: skip
_SPELLED_OUT = rf"({'|'.join(_REGIONS)}) (standard|daylight) time"
_SIGNED = r"[-+] ?\d{1,4}(?:[:.]\d\d?)?"
_OFFSET = re.compile(r"([-+]?) ?(?:(\d\d?)(?::(\d\d)(?::00)?)?|(\d\d)(\d\d)|(\d\d?[.,]\d+))", re.ASCII)
_LETTERS = "|".join(_ABBREVIATIONS)
_PLACE_NAME = re.compile(r"(?<![\w/])[A-Za-z]{2,}/[A-Za-z][\w/+-]*", re.ASCII)
_NAMED = re.compile(rf"(?<![a-z])(?:{_SPELLED_OUT}|(?:{_LETTERS})(?![a-z])(?: ?{_SIGNED})?)", re.ASCII | re.IGNORECASE)
# The sign must touch its digits, since `09:00 - 10:00` is a period.
_AFTER_CLOCK = re.compile(
    r"(?:\d[:h]\d\d(?:[.,]\d+)?| \d\d?\.\d\d(?= )|T\d\d(?:\d\d){0,2}|\d{10}| \d{4}(?= ?[-+]\d{4})|[ap]m)"
    r" ?([-+]\d{1,4}(?:[:.]\d\d?)?)(?![\d/.:-])",
    re.ASCII | re.IGNORECASE,
)
_BRACKETED_END = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_UNIVERSAL_IN_HEADING = re.compile(rf"(?:^|(?<=[\W_]))(?:utc|gmt)(?: ?{_SIGNED})?|(?:utc|gmt)$", re.IGNORECASE)
_FARTHEST_CLOCK = 3.0  # hours by which a dispatch centre's clock may differ from that at its fire
_LAST_WORD = re.compile(r"[\s_]([A-Za-z]{3,4})$")


def tidied(text: str) -> str:
    """Return the text with plain spaces and minus signs."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").split())


def fixed_zone(hours: float, name: str | None = None) -> tzinfo:
    """Return a time zone that is always so many hours ahead of UTC."""
    return timezone(timedelta(hours=hours), name) if name else timezone(timedelta(hours=hours))


def zone_at(place: Place) -> tzinfo:
    """Return the zone that clocks keep at a place. At sea, that is the one of its longitude."""
    from tzfpy import get_tz

    with suppress(ZoneInfoNotFoundError, ValueError):
        return ZoneInfo(get_tz(place.longitude, place.latitude))
    return fixed_zone(round(place.longitude / 15))


def at_place(moment: datetime, place: Place | None) -> datetime:
    """Return a time with the offset that holds at the place on its date, unless it has one of its own."""
    if moment.tzinfo or place is None:
        return moment
    return moment.replace(tzinfo=timezone(moment.replace(tzinfo=zone_at(place)).utcoffset() or timedelta(0)))


def doubt_on_place(place: Place, offset: float, day: datetime | None) -> str | None:
    """Return a caution if a place is at sea, or far from a clock that is `offset` hours ahead of UTC on that day.

    UTC itself is kept anywhere.
    """
    zone = zone_at(place)
    check = "A longitude in the Americas is negative, as is a latitude south of the equator."
    if str(zone).startswith("Etc/"):
        return f"Check the place: {place.latitude:g}, {place.longitude:g} is at sea. {check}"
    if not (offset and day):
        return None
    own = (day.replace(tzinfo=zone).utcoffset() or timedelta(0)) / timedelta(hours=1)
    if (apart := abs((offset - own + 12) % 24 - 12)) <= _FARTHEST_CLOCK:
        return None
    return (
        f"Check the place and the time: the time is in {zone_name(offset)}, but clocks at longitude "
        f"{place.longitude:g} are at {zone_name(own)}, so day and night may be {apart:g} hours off. {check}"
    )


def zone_name(hours: float) -> str:
    """Write an offset as in UTC-06:00."""
    return str(fixed_zone(hours))


def _offset_hours(text: str) -> float | None:
    """An offset is always ahead of UTC, as in ISO 8601: `GMT-0600` is in the Americas."""
    if not (match := _OFFSET.fullmatch(text)):
        return None
    sign, whole, minutes = match[1], match[2] or match[4], match[3] or match[5] or "0"
    hours = float(match[6].replace(",", ".")) if match[6] else int(whole) + int(minutes) / 60
    hours = -hours if sign == "-" else hours
    return hours if int(minutes) < 60 and -12 <= hours <= 14 and (hours * 4).is_integer() else None


@cache
def _place_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() if "/" in name}


def zone_of(cell: object) -> tzinfo | None:
    """Read a zone that stands alone, such as `-6`, `UTC-06:00`, `MDT` or `America/Denver`, or else return None."""
    text = tidied(str(cell)[:80])
    if "/" in text:
        name = _place_names().get(text.casefold())
        return ZoneInfo(name) if name else None
    if spelled := re.fullmatch(_SPELLED_OUT, text.casefold()):
        text = f"{_REGIONS[spelled[1]]}{spelled[2][0]}T"
    if not (match := re.fullmatch(rf"({_LETTERS})? ?([^A-Z]*)", text.upper())):
        return None
    letters, digits = match.groups()
    if not digits:
        return fixed_zone(_ABBREVIATIONS[letters], letters) if letters else None
    hours = _offset_hours(digits)
    if hours is None and re.fullmatch(r"[-+]?\d{4,5}", digits, re.ASCII) and int(digits) % 900 == 0:
        hours = _offset_hours(str(int(digits) / 3600))  # Some services give the offset in seconds.
    if hours is None or (letters and (digits[0] not in "+-" or _ABBREVIATIONS[letters] not in (0, hours))):
        return None
    return fixed_zone(hours)


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """Return a time without its zone, and the zone. An offset in digits counts before a name that follows it.

    Raise ValueError if the zone is impossible.
    """
    labelled = None
    if label := _BRACKETED_END.search(text):
        text, labelled = text[: label.start()], zone_of(label[1])
    zones = []
    for pattern, group in ((_PLACE_NAME, 0), (_AFTER_CLOCK, 1), (_NAMED, 0)):
        if match := pattern.search(text):
            if (zone := zone_of(match[group])) is None:
                raise ValueError(text)
            zones.append((not re.search(r"\d", match[group]), zone))
            text = f"{text[: match.start(group)]} {text[match.end(group) :]}"
    return " ".join(text.split()), min(zones, key=lambda entry: entry[0])[1] if zones else labelled


def split_heading(heading: str) -> tuple[str, tzinfo | None]:
    """Return a column's heading without the zone that it names, as `time_utc` and `Date (MDT)` do, and that zone."""
    heading = tidied(heading[:200])
    for pattern, group in ((_BRACKETED_END, 1), (_UNIVERSAL_IN_HEADING, 0), (_LAST_WORD, 1)):
        match = pattern.search(heading)
        if match and not match[group].isdigit() and (zone := zone_of(match[group])):
            return heading[: match.start()] + heading[match.end() :], zone
    return heading, None
