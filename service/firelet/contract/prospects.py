"""The parts of a result that `attack` and `deployment` share."""

from firelet.contract.base import Json
from firelet.contract.fields import Reply, finite, omitted, plain
from firelet.contract.outlooks import Escape, Quantile
from firelet.contract.situations import Party, Situation
from firelet.core.model import Floats
from firelet.front.fronts import ERROR, Chances


class Prospect(Reply):
    escape: list[Escape]
    """The chance of reaching each threshold by the horizon."""
    held: float | None
    """The chance that no uncontrolled edge is left by then; null with a calibration that has no times."""
    loss: float
    """The sum of each loss times its chance."""


class FireSize(Reply):
    quantiles: list[Quantile]
    """One for each level that was asked."""


class AttackMoment(Reply):
    time: float
    """Hours from the fire's time."""
    clock: str | None = omitted()
    """The same by the clock."""
    held: float
    """The chance that the fire is held by then."""
    escape: list[Escape]
    """The chance that it has reached each threshold."""
    size: FireSize
    """What has burned."""


class WorkingResource(Reply):
    id: str
    """As in the request."""
    kind: str | None
    """As in the request."""
    count: int
    """How many."""
    production: float
    """The line that one builds in an hour, at the median."""
    arrival: float
    """The hour at which it starts work."""
    end: float | None
    """The hour at which it stops; null if it works to the end."""
    is_committed: bool
    """False for one that is only available."""


def escapes(situation: Situation, chances: Floats) -> list[Json]:
    pairs = zip(situation.thresholds, chances.tolist(), strict=True)
    return [{"threshold": plain(threshold), "probability": chance} for threshold, chance in pairs]


def prospect(situation: Situation, chances: Chances) -> Json:
    """At the last of the chances' times."""
    escape = chances.escape[-1]
    return {"escape": escapes(situation, escape), "held": chances.held[-1], "loss": situation.losses @ escape}


def working(situation: Situation, party: Party, is_committed: bool) -> Json:
    return {
        "id": party.id,
        "kind": party.kind,
        "count": party.count,
        "production": situation.system.production.give(party.production),
        "arrival": party.arrival,
        "end": finite(party.end),
        "is_committed": is_committed,
    }


def front_accuracy(*situations: Situation) -> Json:
    methods = {"transform" if situation.front.is_exact else "cumulants" for situation in situations}
    return {"method": "+".join(["front", *sorted(methods)]), "error": ERROR}
