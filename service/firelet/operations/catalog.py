"""The list of operations."""

from dataclasses import replace
from importlib import import_module

from firelet.common.names import named_operation
from firelet.operations.base import AnyOperation
from firelet.operations.echo import ECHO

# Each name is a module of this package that declares its `Operation` under the same name in capitals.
_NAMES = (
    "attack",
    "deployment",
    "basing",
    "weather",
    "forecast",
    "distribution",
    "escape",
    "simulate",
    "allocation",
    "phases",
    "sweep",
    "removal",
    "delay",
    "ignitions",
    "policy",
    "dispatch",
    "incidents",
    "calibration",
    "replay",
)
_DECLARED = [getattr(import_module(f"firelet.operations.{name}"), name.upper()) for name in _NAMES]
_REQUESTS = {operation.name: operation.request for operation in _DECLARED}
OPERATIONS: dict[str, AnyOperation] = {
    operation.name: replace(operation, requests=_REQUESTS) for operation in _DECLARED
}


def find(name: str, *, with_echo: bool = False) -> AnyOperation:
    return ECHO if with_echo and name == ECHO.name else named_operation(OPERATIONS, name)
