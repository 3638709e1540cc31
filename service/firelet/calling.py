"""Gives the generated signatures their bodies.

The fields go to the request's model as they were passed, and are not bound to the signature first. So a mistyped or
missing one is refused as it is over HTTP, by an `InvalidRequestError` that names the remedy, and not by a `TypeError`.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from firelet.operations.catalog import find

_Fields = ParamSpec("_Fields")
_Result = TypeVar("_Result", covariant=True)
_Method = TypeVar("_Method", bound=Callable[..., Any])


class Function(Protocol[_Fields, _Result]):
    """An operation as a function. `example` holds the fields of a request that works."""

    example: dict[str, Any]

    def __call__(self, *args: _Fields.args, **kwargs: _Fields.kwargs) -> _Result: ...


def in_process(signature: Callable[_Fields, _Result]) -> Function[_Fields, _Result]:
    """Compute the operation of the signature's name in this process."""
    operation = find(signature.__name__)

    @wraps(signature)
    def function(**fields: Any) -> Any:
        return operation(**fields)

    # Only `example` is documented, but the first release's functions had the others too.
    vars(function).update({name: getattr(operation, name) for name in dir(operation) if not name.startswith("_")})
    return cast(Function[_Fields, _Result], function)


def on_service(signature: _Method) -> _Method:
    """Make a waiting call of the operation of the signature's name."""

    @wraps(signature)
    def method(self: Any, /, **fields: Any) -> Any:
        return self.call(signature.__name__, **fields)

    return cast(_Method, method)
