"""What the numbers of a fuel raster stand for. The same number is water, spruce or grass, by the scheme."""

from collections.abc import Mapping
from typing import TypeAlias

from firelet.behavior.labels import find_fuel, is_non_fuel
from firelet.behavior.rothermel import fuel_models
from firelet.common.text import is_blank, plain_name, quote, written
from firelet.errors import UnreadableError
from firelet.formats.layer import Reading
from firelet.formats.reading import read_layer

# The label of each code's fuel, or None for ground that does not burn.
Codes: TypeAlias = Mapping[int, str | None]

_CONIFERS = [f"C{number}" for number in range(1, 8)]
_SLASH = ["S1", "S2", "S3"]
_MIXEDWOODS = ["M1", "M2", "M1/M2", "M3", "M4", "M3/M4"]
_US_BARE = dict.fromkeys((91, 92, 93, 98, 99))
_US_TENS = {"GR": 100, "GS": 120, "SH": 140, "TU": 160, "TL": 180, "SB": 200}
_CODE_COLUMNS = ("gridvalue", "value", "code", "gridcode")
_FUEL_COLUMNS = ("fbpfueltype", "fueltype", "fbfm40", "fbfm13", "fuelmodel", "fuel")


def _from(first: int, *labels: str | None) -> dict[int, str | None]:
    return dict(enumerate(labels, first))


# Three digits give a mixedwood and its share, so that 625 is M1/M2 with 25% of conifer.
_SHARES = {
    100 * hundreds + share: f"{code} ({share} {'PC' if hundreds < 7 else 'PDF'})"
    for hundreds, code in enumerate(_MIXEDWOODS, 4)
    for share in range(5, 100, 5)
}
SCHEMES: dict[str, Codes] = {
    "prometheus": _from(1, *_CONIFERS) | _from(11, "D1", "D2", "D1/D2") | _from(21, *_SLASH) | _from(31, "O1a", "O1b")
    | dict(zip(range(40, 100, 10), _MIXEDWOODS, strict=True)) | dict.fromkeys(range(100, 107)) | _SHARES,
    "national-2014": _from(101, *_CONIFERS, "D1/D2", "M1/M2", "M2", "M3", "M4", *_SLASH, "O1a", "O1b")
    | dict.fromkeys(range(118, 123)) | _SHARES,
    "bc-sfms": _from(1, *_CONIFERS, "D1/D2", *_SLASH, "O1a/O1b") | {14: "M1/M2", 99: None, 102: None},
    "cffdrs": _from(1, *_CONIFERS, "D1", "M1", "M2", "M3", "M4", None, "O1a", "O1b", *_SLASH, None),
    "fbfm13": _from(1, *map(str, range(1, 14))) | _US_BARE,
    "fbfm40": {_US_TENS[code[:2]] + int(code[2:]): code for code in fuel_models() if not code.isdigit()} | _US_BARE,
}  # fmt: skip


def read_codes(body: bytes) -> Codes:
    """Read a table with a column of codes and one of fuels. A row whose fuel is not known is left out."""
    table = read_layer(body, Reading(lambda name: plain_name(name) in _CODE_COLUMNS))
    by_word = {plain_name(name): name for name in table.names}
    code, fuel = (
        next((by_word[word] for word in words if word in by_word), None) for words in (_CODE_COLUMNS, _FUEL_COLUMNS)
    )
    if code is None or fuel is None:
        raise UnreadableError(f"It needs the columns grid_value and fuel_type. {table.listing()}")
    columns = table.columns([code, fuel])
    codes: dict[int, str | None] = {}
    for cell, label in zip(columns[code], columns[fuel], strict=True):
        if is_blank(cell) or is_blank(label):
            continue
        number = parsed.value("point") if (parsed := written(cell)) else None
        if number is None or number != int(number):
            raise UnreadableError(f"Its {code} is {quote(cell)}, which is not a whole number.")
        text = str(label).strip()
        meant = None if is_non_fuel(text) else text
        if meant is not None and find_fuel(meant) is None:
            continue
        if codes.setdefault(int(number), meant) != meant:
            raise UnreadableError(f"It gives two fuels for the code {number:g}.")
    return codes
