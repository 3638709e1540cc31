"""The list of operations."""

from firelet.errors import NotFoundError
from firelet.operations.base import AnyOperation
from firelet.operations.distribution import DISTRIBUTION
from firelet.operations.escape import ESCAPE
from firelet.operations.forecast import FORECAST
from firelet.operations.simulate import SIMULATE
from firelet.records.text import quote

_ALL: list[AnyOperation] = [
    FORECAST,
    DISTRIBUTION,
    ESCAPE,
    SIMULATE,
]
OPERATIONS = {operation.name: operation for operation in _ALL}


def find(name: str) -> AnyOperation:
    if name not in OPERATIONS:
        raise NotFoundError(f"There is no operation {quote(name)}. Use one of {', '.join(OPERATIONS)}.", code="no-such-process")
    return OPERATIONS[name]
