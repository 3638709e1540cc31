"""Loads the libraries of the optional extra `gis` on first use, since they are large."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from firelet.errors import UnreadableError


class _MissingExtraError(UnreadableError):
    title = "The extra gis is not installed"


def require(name: str, purpose: str) -> None:
    """Refuse a `purpose` if the optional library that it needs is not installed."""
    if find_spec(name) is None:
        raise _MissingExtraError(
            f"{purpose} needs the extra gis. Install it with: pip install 'firelet[gis]' (in a checkout, '.[gis]').",
            code="unsupported-file",
        )


def library(name: str, purpose: str) -> Any:
    """Import a library. `purpose`, such as `A GeoPackage`, begins the error message if it is not installed."""
    require(name, purpose)
    return import_module(name)


def has(name: str) -> bool:
    """Return whether an optional library is installed."""
    return find_spec(name) is not None
