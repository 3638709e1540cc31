"""The limit on numerical error, and the record that each result keeps of its methods and its error."""

from dataclasses import dataclass, field

from firelet.common.arrays import Floats
from firelet.errors import InaccurateError

ACCURACY = 1e-9


def require_accuracy(error: float) -> float:
    """Return `error` if it is within `ACCURACY`, and refuse the request otherwise."""
    if not error <= ACCURACY:
        raise InaccurateError(
            f"The numerical error of a probability could be {error:.1g}; the limit is {ACCURACY:g}. Use fewer, larger "
            "firelets (raise units.firelet_area) or a shorter schedule."
        )
    return error


@dataclass(frozen=True)
class Outcome:
    """Probabilities, the engine that made them, and a bound on their error."""

    values: Floats
    method: str
    error: float


@dataclass
class Ledger:
    """The methods that a result was made by, and the largest error among them."""

    methods: set[str] = field(default_factory=set)
    error: float = 0.0

    def note(self, method: str, error: float) -> None:
        """Record that a method was used, and refuse an error that is too large."""
        self.methods.add(method)
        self.error = max(self.error, require_accuracy(float(error)))

    def take(self, chances: Outcome) -> Floats:
        """Record the method and the error of some chances, and return their values."""
        self.note(chances.method, chances.error)
        return chances.values

    @property
    def method(self) -> str:
        """The methods that were used, as a result names them."""
        return "+".join(sorted(self.methods - {"closed-form"})) or "closed-form"


def accuracy(ledger: Ledger) -> dict[str, object]:
    """Return a result's `accuracy`, with the error rounded up."""
    # The factor makes rounding to two digits go upward, so that the figure stays a bound.
    return {"method": ledger.method, "error": min(float(f"{ledger.error * 1.06:.1e}"), 1e-9)}
