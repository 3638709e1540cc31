"""The ways to score a layer: by a calibration of format 3 or 2, and at a beta and a gamma that never change."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from firelet.calibrations.constant.eventual import Eventual
from firelet.calibrations.constant.parameters import Parameters
from firelet.calibrations.constant.prediction import Predictor
from firelet.calibrations.documents import Calibration
from firelet.calibrations.layers import CalibratedLayer
from firelet.calibrations.level.layers import LevelledLayer
from firelet.calibrations.level.records import seconds_each
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.payloads import Json
from firelet.common.text import listed, plain_name
from firelet.common.units import HECTARES
from firelet.common.work import MOST_CHUNKS, Part, no_chunk
from firelet.containment.model import ERROR
from firelet.containment.usual import LEVEL_ERROR
from firelet.feeds import survey
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Naming, Roles
from firelet.formats.layer import Layer
from firelet.intake.validation import invalid
from firelet.markov.accuracy import ACCURACY, Ledger, accuracy
from firelet.planning.chunks import joined
from firelet.schemas.fields import MAX_ACTIVE, MAX_SIZE


class Scored(NamedTuple):
    rows: Ints
    chances: Floats
    accuracy: Json


@dataclass(frozen=True)
class Scorer:
    fires: Fires
    seconds: float
    finish: Callable[[Fires, Sequence[Part]], Scored]
    notes: list[str] = field(default_factory=list)  # that hold for every fire
    chunks: int = 0
    compute: Callable[[int], Part] = no_chunk
    read: Callable[[], Iterable[Json]] | None = None

    def reports(self) -> Iterable[Json | None]:
        return self.read() if self.read else [None] * len(self.fires.sizes)


class OwnParameters(NamedTuple):
    beta: float
    gamma: float
    active_share: float | None
    firelet_area: float


def by_level(applied: LevelledLayer, naming: Naming, thresholds: list[float], hours: list[float]) -> Scorer:
    """Score by the model of spread. A file that has the history's own field of times is read by that."""
    layer, seen_at = applied.layer, applied.level.part.seen_at
    if naming.seen_at is None and seen_at in layer.names:
        naming = replace(naming, seen_at=seen_at)
    fires, columns = survey.read_fires(layer, applied.roles, naming, applied.fields())
    if retired := [name for name in applied.stated if plain_name(name) not in map(plain_name, applied.constants)]:
        fires.file_notes.append(f"The model works out {listed(retired)} for itself, and does not use the stated value.")

    def finish(scored: Fires, _: Sequence[Part]) -> Scored:
        return Scored(*applied.score(scored, columns, thresholds, hours), {"method": "front", "error": LEVEL_ERROR})

    each = seconds_each(float(not applied.roles["size"]), len(thresholds) + 1, len(hours))
    return Scorer(fires, layer.count * (costs.FRONT_ROW + each), finish, read=lambda: applied.reports(fires, columns))


def by_growth(applied: CalibratedLayer, naming: Naming, thresholds: list[float], hours: list[float]) -> Scorer:
    """A file that has the date fields of the calibration's own history is read as that history was."""
    model, layer, roles = applied.model, applied.layer, applied.roles
    if naming.seen_at is None and model.front.seen_at in layer.names:
        naming = replace(naming, seen_at=model.front.seen_at)
    if model.front.started_at in layer.names:
        roles.fields["started_at"] = [model.front.started_at or ""]
    roles.modelled |= {meaning for meaning in ("state", "response", "containment") if model.knows(meaning)}
    fires, columns = survey.read_fires(layer, roles, naming, applied.fields())

    def finish(scored: Fires, _: Sequence[Part]) -> Scored:
        return Scored(*applied.score(scored, columns, thresholds, hours), {"method": "front", "error": ERROR})

    applied.checked_constants()
    applied.behavior_constants()
    seconds = layer.count * (costs.FRONT_ROW + costs.FRONT_ROW_TIME * len(hours))
    return Scorer(fires, seconds, finish, read=lambda: applied.reports(fires, columns))


def by_constant_rates(
    model: Calibration | OwnParameters,
    layer: Layer,
    roles: Roles,
    naming: Naming,
    constants: Mapping[str, float | str],
    thresholds: list[float],
) -> Scorer:
    if isinstance(model, Calibration):
        predictor = Predictor(model, layer, roles, constants)
        fires, columns = survey.read_fires(layer, roles, naming, predictor.fields())
        to_own = HECTARES[roles.area] / HECTARES[model.area]
        parameters, notes = predictor.parameters(fires, columns, to_own, thresholds)
        firelet_area = model.firelet_area / to_own
    else:
        fires, _ = survey.read_fires(layer, roles, naming, [])
        ones = np.ones(layer.count)
        share = 1.0 if model.active_share is None else model.active_share
        parameters = Parameters(model.beta * ones, model.gamma * ones, share * ones)
        notes = []
        firelet_area = model.firelet_area
    if thresholds[-1] / firelet_area > MAX_SIZE:
        raise invalid("/threshold", f"is over {MAX_SIZE:,} firelets, which is the limit. Raise firelet_area.")
    eventual = Eventual.of(fires, parameters, thresholds, firelet_area, MAX_ACTIVE)
    chunks, seconds = eventual.chunks(MOST_CHUNKS)

    def finish(scored: Fires, parts: Sequence[Part]) -> Scored:
        errors = joined(parts, "errors")[eventual.cases]
        for row in eventual.rows[~(errors <= ACCURACY)].tolist():
            scored.refuse(row, "inaccurate", "The promised accuracy cannot be reached. Raise firelet_area.")
        ledger = Ledger()
        ledger.note("lattice+transform", errors[errors <= ACCURACY].max(initial=0.0))
        return Scored(eventual.rows, eventual.by_row(joined(parts, "chances")), accuracy(ledger))

    return Scorer(fires, seconds, finish, notes, len(chunks), lambda index: eventual.compute(chunks[index]))
