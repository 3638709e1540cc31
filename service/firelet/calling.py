"""Turns each generated signature into a function that computes, and into a method of the client.

The fields go to the request's model as they were passed, and are not bound to the signature first. So a mistyped or
missing field is refused as it is over HTTP, by an `InvalidRequestError` that names the remedy, not by a `TypeError`.

The client imports this module, so it must not import the operations or their solvers.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from os import PathLike
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar, cast

from firelet.schemas.fields import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_COPIED = 2_000  # A longer list is a file of records, and a copy would double its memory.
_Shown = TypeVar("_Shown", bound=Result)
_Fields = ParamSpec("_Fields")
_Result = TypeVar("_Result", covariant=True)


@dataclass(frozen=True, eq=False)
class _Showing:
    """The operation and the request of a result. The solvers and matplotlib load only when it is shown."""

    operation: str
    fields: Mapping[str, Any] | None

    def __eq__(self, other: object) -> bool:
        return hasattr(other, "plot")

    __hash__ = None  # type: ignore[assignment]

    def plot(self, result: Result, path: str | PathLike[str] | None) -> "Figure":
        from firelet.operations import catalog, showing

        figure = showing.figure_of(catalog.find(self.operation), self.fields, result)
        if path is not None:
            figure.savefig(path)
        return figure

    def table(self, result: Result) -> list[dict[str, Any]]:
        from firelet.operations import catalog, showing

        return showing.rows_of(catalog.find(self.operation), self.fields, result)


def _copied(value: Any) -> Any:
    """Copy the lists and dicts of a request, which its caller may go on to change."""
    if isinstance(value, dict):
        return {name: _copied(part) for name, part in value.items()}
    return list(map(_copied, value)) if isinstance(value, list) and len(value) <= _LONGEST_COPIED else value


def showable(result: _Shown, operation: str, fields: Mapping[str, Any] | None) -> _Shown:
    """Return a result, once it has been told what it needs to draw itself."""
    result._showing = _Showing(operation, _copied(fields))
    return result


class Function(Protocol[_Fields, _Result]):
    """An operation as a function. `example` holds the fields of a request that works."""

    example: dict[str, Any]

    def __call__(self, *args: _Fields.args, **kwargs: _Fields.kwargs) -> _Result: ...


def in_process(signature: Callable[_Fields, _Result], operation: Callable[..., Any]) -> Function[_Fields, _Result]:
    """Return a function with the signature's keywords and help, which computes the operation in this process."""

    @wraps(signature)
    def function(**fields: Any) -> Any:
        return showable(operation(**fields), signature.__name__, fields)

    function.__module__ = "firelet"  # pickle looks a function up in its module, and must not find the bare signature.
    # Only `example` is documented, but the first release's functions had the operation's other attributes too.
    vars(function).update({name: getattr(operation, name) for name in dir(operation) if not name.startswith("_")})
    return cast(Function[_Fields, _Result], function)


def on_service(signature: Callable[_Fields, _Result]) -> Callable[Concatenate[Any, _Fields], _Result]:
    """Return a method with the signature's keywords and help, which makes a waiting call to the service."""

    @wraps(signature)
    def method(self: Any, /, **fields: Any) -> Any:
        return self.call(signature.__name__, **fields)

    declared = inspect.signature(signature)
    receiver = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    vars(method)["__signature__"] = declared.replace(parameters=[receiver, *declared.parameters.values()])
    method.__module__ = "firelet.client"
    method.__qualname__ = f"Client.{signature.__name__}"
    return cast(Callable[Concatenate[Any, _Fields], _Result], method)
