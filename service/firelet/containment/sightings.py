"""What has been seen of a fire, from the words and figures of its report."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from firelet.common.text import is_blank, plain_word
from firelet.containment.incident import Incident
from firelet.containment.tendency import Seen

FIRE_TYPES = {
    "ground": ("ground", "smouldering", "smoldering"),
    "surface": ("surface",),
    "crown": ("crown", "crowning", "activecrown", "passivecrown", "continuouscrown", "intermittentcrown", "torching"),
}
_LIGHTNING = ("lightning", "natural", "ltg", "foudre", "rayo", "raio", "blitz", "fulmine")
_NO_CAUSE = ("unknown", "undetermined", "undet", "underinvestigation", "inconnu", "desconoc", "desconhec", "missing")


@lru_cache(256)
def fire_type_of(label: str | None) -> str | None:
    """Return the one of `FIRE_TYPES` that a label means, if it means any."""
    word = plain_word(label or "").removesuffix("fire")
    return next((name for name, words in FIRE_TYPES.items() if word in words), None)


@lru_cache(256)
def _lightning(label: str | None) -> float:
    word = plain_word(label or "")
    if word in ("n", "l") or any(one in word for one in _LIGHTNING):
        return 0.5
    return 0.0 if word in ("", "u") or word.isdigit() or word.startswith(_NO_CAUSE) else -0.5


def seen_of(spread: Any, fire_types: Sequence[Any], causes: Sequence[Any]) -> Seen:
    """Return what is seen of each fire, from its rate of spread in metres an hour and the cells of its record."""
    types = np.array([fire_type_of(None if is_blank(cell) else str(cell)) for cell in fire_types], object)
    lightning = np.array([_lightning(None if is_blank(cell) else str(cell)) for cell in causes])
    ground, surface, crown = (1.0 * (types == name) for name in FIRE_TYPES)
    return Seen(spread, spread, 1.0 * ~np.isnan(spread), ground, surface, crown, lightning)


def seen_in(incident: Incident) -> Seen:
    """Return what is seen of one fire."""
    observed = np.array([np.nan if incident.observed_spread is None else incident.observed_spread])
    return Seen(*(column.item() for column in seen_of(observed, [incident.report.fire_type], [incident.report.cause])))
