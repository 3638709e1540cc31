"""The list of operations."""

from firelet.contract.base import AnyOperation
from firelet.errors import NotFoundError
from firelet.operations.allocation import ALLOCATION
from firelet.operations.calibration import CALIBRATION
from firelet.operations.delay import DELAY
from firelet.operations.dispatch import DISPATCH
from firelet.operations.distribution import DISTRIBUTION
from firelet.operations.escape import ESCAPE
from firelet.operations.forecast import FORECAST
from firelet.operations.ignitions import IGNITIONS
from firelet.operations.incidents import INCIDENTS
from firelet.operations.phases import PHASES
from firelet.operations.policy import POLICY
from firelet.operations.removal import REMOVAL
from firelet.operations.simulate import SIMULATE
from firelet.operations.sweep import SWEEP
from firelet.records.text import quote

_ALL: list[AnyOperation] = [
    FORECAST,
    DISTRIBUTION,
    ESCAPE,
    SIMULATE,
    ALLOCATION,
    PHASES,
    SWEEP,
    REMOVAL,
    DELAY,
    IGNITIONS,
    POLICY,
    DISPATCH,
    INCIDENTS,
    CALIBRATION,
]
OPERATIONS = {operation.name: operation for operation in _ALL}


def find(name: str) -> AnyOperation:
    if name not in OPERATIONS:
        raise NotFoundError(
            f"There is no operation {quote(name)}. Use one of {', '.join(OPERATIONS)}.", code="no-such-process"
        )
    return OPERATIONS[name]
