"""The libraries of the extra `gis`. They are loaded on first use, since they are large."""

from importlib import import_module
from typing import Any

from firelet.errors import UnreadableError


def library(name: str, purpose: str) -> Any:
    """`purpose` is what needs it, such as `A GeoPackage`."""
    try:
        return import_module(name)
    except ImportError:
        raise UnreadableError(
            f"{purpose} needs the extra gis. Install it with: pip install 'firelet[gis]' (in a checkout, '.[gis]').",
            code="unsupported-file",
        ) from None
