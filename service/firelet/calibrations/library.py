"""The calibrations that come with Firelet."""

from functools import cache
from importlib.resources import files
from typing import cast

from firelet.calibrations.documents import Calibration
from firelet.calibrations.level.levels import Level

GENERAL = "general"  # the one that is used where a request has fuel and weather, and names none
# No user could ever store a calibration under these. Any other name is the user's, if the user has stored one.
RESERVED = ("alberta", "alberta-attack", "british-columbia", "united-states")


@cache
def shipped() -> dict[str, Calibration]:
    """Return the calibrations that come with Firelet, by name."""
    documents = sorted(
        files("firelet.calibrations").joinpath("shipped").iterdir(), key=lambda path: path.name.split(".")
    )
    return {path.name.removesuffix(".json"): Calibration.model_validate_json(path.read_bytes()) for path in documents}


@cache
def general() -> Level:
    """Return the model of spread with no region's level added."""
    return cast(Level, Level.of(shipped()[GENERAL]))
