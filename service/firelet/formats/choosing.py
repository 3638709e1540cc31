"""Chooses which of a file's layers, sheets or lists holds the records."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from firelet.common.text import choices, plain_name, quote
from firelet.errors import InvalidRequestError, UnreadableError
from firelet.formats.layer import Layer, Reading

_MOST_TRIED = 20


def named(names: list[str], wanted: str, what: str, option: str = "layer") -> str:
    """Return the name that is `wanted`, in any spelling, or refuse with those that there are."""
    alike = [name for name in names if name == wanted]
    alike = alike or [name for name in names if plain_name(name) == plain_name(wanted)]
    if not alike:
        raise InvalidRequestError(
            f"The file has no {what} {quote(wanted)}. It has {choices(names) or 'none'}.", pointer=f"/{option}"
        )
    return alike[0]


def choose(openers: Mapping[str, Callable[[], Layer]], reading: Reading, what: str, option: str = "layer") -> Layer:
    """Open the layer that `option` names. Without a name, open the only layer, or the only one with a wanted field."""
    if wanted := getattr(reading, option):
        return openers[named(list(openers), wanted, what, option)]()
    if len(openers) == 1:
        return next(iter(openers.values()))()
    fitting: dict[str, Layer] = {}
    for name, opener in openers.items() if len(openers) <= _MOST_TRIED else ():
        with suppress(UnreadableError):
            layer = opener()
            if any(map(reading.is_wanted, layer.all_names)):
                fitting[name] = layer
        if len(fitting) > 1:
            break
    if len(fitting) != 1:
        raise InvalidRequestError(
            f"The file has {len(openers):,} {what}s: {choices(openers)}. Name one with {option}.",
            pointer=f"/{option}",
        )
    name, layer = fitting.popitem()
    others = choices(other for other in openers if other != name)
    layer.notes.append(f"The {what} {quote(name)} was read, and not {others}. Name another with {option}.")
    return layer
