"""The fields that a scored layer gains."""

from collections.abc import Sequence

import numpy as np

from firelet.formats.layer import Column

_SHAPEFILE_LETTERS = 10  # A Shapefile's field names have at most this many letters.
STATUS = Column("forecast_status", "fc_status", "text")
NOTE = Column("forecast_note", "fc_note", "text")
ALREADY_OVER = Column("already_over", "over", "real")
DOUBLES = Column("doubles", "doubles", "real")


def _number_in_name(value: float) -> str:
    return np.format_float_positional(value, trim="-").replace(".", "_")


def escape_name(threshold: float) -> str:
    """Return the name of the field for a threshold's chance."""
    return f"escape_{_number_in_name(threshold)}"


def numbered(stems: Sequence[str], values: Sequence[float]) -> list[Column]:
    """Make a field for each value, named with the first stem.

    In a Shapefile, the fields use the first stem that lets every name fit. If none does, they are numbered instead.
    """
    numbers = [_number_in_name(value) for value in dict.fromkeys(values)]
    stem = next((stem for stem in stems if all(len(stem + number) <= _SHAPEFILE_LETTERS for number in numbers)), None)
    return [
        Column(stems[0] + number, f"{stems[-1]}_no_{position}" if stem is None else stem + number, "real")
        for position, number in enumerate(numbers, 1)
    ]


def held_fields(hours: Sequence[float]) -> list[Column]:
    """Return the fields for the chances of being held within these hours."""
    return numbered(("held_", "h"), hours)


def added_fields(thresholds: Sequence[float], hours: Sequence[float]) -> list[Column]:
    """Return every field that scoring adds."""
    return [*numbered(("escape_", "esc_", "e"), thresholds), STATUS, NOTE, ALREADY_OVER, DOUBLES, *held_fields(hours)]
