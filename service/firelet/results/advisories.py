"""Advisories and assumptions as the fields of a result."""

from collections.abc import Iterable, Sequence

from firelet.advisories.rules import Advisory
from firelet.common.payloads import Json


def warnings_of(advisories: Iterable[Advisory]) -> list[str]:
    return [advisory.text for advisory in advisories if advisory.severity != "info"]


def advised(advisories: Sequence[Advisory], assumptions: Iterable[str]) -> Json:
    """Return the fields of an `Advised`."""
    return {
        "advisories": [
            {name: value for name, value in vars(advisory).items() if name != "lead"} for advisory in advisories
        ],
        "warnings": warnings_of(advisories),
        "notes": [*(advisory.text for advisory in advisories), *assumptions],
    }
