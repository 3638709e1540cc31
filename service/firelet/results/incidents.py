"""The work of `incidents`: each fire of a layer with its chances."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from firelet.calibrations.layers import CalibratedLayer
from firelet.calibrations.level.layers import LevelledLayer
from firelet.calibrations.level.levels import Level
from firelet.calibrations.predicted import doubts_on_constants
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.figures import nullable
from firelet.common.units import plural_area
from firelet.common.work import Part, Work
from firelet.feeds import survey
from firelet.feeds.added import ALREADY_OVER, DOUBLES, NOTE, STATUS, added_fields, escape_name, held_fields
from firelet.feeds.features import ScoredLayer
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Naming, Roles
from firelet.formats.layer import Column, Layer, rows_where
from firelet.intake.catalogue import catalogue
from firelet.intake.layer_lookup import look_up_records
from firelet.intake.layers import layer_calibration, read_incidents
from firelet.landscape.found import Found
from firelet.results.scorers import OwnParameters, Scorer, by_constant_rates, by_growth, by_level
from firelet.schemas.incidents import IncidentsRequest, IncidentsResult


def _columns(
    request: IncidentsRequest, fires: Fires, rows: Ints, chances: Floats, notes: list[str], area: str
) -> list[Column]:
    """`chances` has, for each of the `rows`, those of the rising thresholds, of doubling, and of being held."""
    thresholds = sorted(set(request.threshold))
    names = [*map(escape_name, thresholds), DOUBLES.name, *(column.name for column in held_fields(request.held_within))]
    table = np.full((len(fires.sizes), len(names) + 1), np.nan)
    for row in rows[~np.isfinite(chances[:, : len(thresholds)]).all(axis=1)].tolist():
        fires.refuse(row, "inaccurate", "The model gave a figure that is not a number for this fire.")
    table[rows, : chances.shape[1]] = chances
    table[:, -1] = np.append(np.nan, thresholds)[np.searchsorted(thresholds, np.nan_to_num(fires.sizes), "right")]
    table[list(fires.refusals)] = np.nan
    for row in rows_where(table[:, -1] > 0):
        fires.note(
            row,
            f"It is already at or over {table[row, -1]:,.15g} {plural_area(area)}, so that chance is 1. "
            "See doubles for its further growth.",
        )
    for row in range(len(table)) if notes else ():
        fires.note(row, " ".join(notes))
    said = [fires.refusals.get(row) or ("ok", note) for row, note in enumerate(fires.notes)]
    values = {name: nullable(column) for name, column in zip([*names, ALREADY_OVER.name], table.T, strict=True)}
    values[STATUS.name] = [status for status, _ in said]
    values[NOTE.name] = [note for _, note in said]
    return [
        replace(column, values=values[column.name]) for column in added_fields(request.threshold, request.held_within)
    ]


def _looked_up(request: IncidentsRequest) -> list[Found]:
    if request.lookup and request._findings is None:
        request._findings = look_up_records(request)
    return request._findings.fires if request.lookup else []


def scorer_of(request: IncidentsRequest, layer: Layer, roles: Roles, naming: Naming) -> tuple[Scorer, str | None]:
    """Return the scorer of this layer, and the name of its calibration."""
    thresholds = sorted(set(request.threshold))
    calibration = layer_calibration(request, layer, roles)
    hours = list(dict.fromkeys(request.held_within))
    if level := calibration and Level.of(calibration):
        levelled = LevelledLayer(
            level, layer, roles, request.constants, request.measures, catalogue().default_fuel_type, _looked_up(request)
        )
        scorer = by_level(levelled, naming, thresholds, hours)
    elif model := calibration and GrowthCalibration.of(calibration):
        scorer = by_growth(
            CalibratedLayer(model, layer, roles, request.constants, request.measures), naming, thresholds, hours
        )
    else:
        stated = OwnParameters(
            request.beta or 0.0, request.gamma or 0.0, request.active_share, request.firelet_area or 1.0
        )
        scorer = by_constant_rates(calibration or stated, layer, roles, naming, request.constants, thresholds)
        if request.held_within:
            scorer.fires.file_notes.append(
                "Constant rates cannot say how soon a fire is held. Use a calibration that was fitted with model=front."
            )
    scorer.notes.extend(doubts_on_constants(request.constants))
    return scorer, (calibration and calibration.name) or None


def plan_scoring(request: IncidentsRequest, written: Callable[[ScoredLayer], Any]) -> Work[IncidentsResult]:
    """`written` turns the scored layer into the result's `records`."""
    thresholds = sorted(set(request.threshold))
    layer, roles, naming = read_incidents(request)
    scorer, calibration = scorer_of(request, layer, roles, naming)

    def finish(parts: Sequence[Part]) -> IncidentsResult:
        fires = scorer.fires.copy()  # The work may be finished twice.
        rows, chances, accuracy = scorer.finish(fires, parts)
        added = _columns(request, fires, rows, chances, scorer.notes, roles.area)
        file_notes = [*layer.notes, *survey.account(layer, roles), *fires.file_notes, *scorer.notes]
        records = written(ScoredLayer(layer, roles, fires, added, thresholds, file_notes, calibration, scorer.reports))
        looked_up = [
            {"field": name, "value": value, "source": found.sources[name], "fire": str(number)}
            for number, found in enumerate(_looked_up(request), 1)
            for name, value in found.fields.items()
        ]
        return IncidentsResult(
            feed=roles.feed.name or None,
            area=roles.area if layer.names else request.area,
            calibration=calibration,
            statuses=Counter(next(column for column in added if column.name == STATUS.name).values),
            notes=file_notes,
            fields=survey.sources(layer, roles),
            looked_up=looked_up if request.lookup else None,
            records=records,
            accuracy=accuracy,
        )

    per_record = costs.FILE_RECORD + costs.FILE_CELL * len(thresholds)
    if layer.format in ("xlsx", "fgb"):  # These are written anew, cell by cell.
        per_record += costs.FILE_CELL * 3 * len(layer.names)
    return Work(
        scorer.seconds + costs.FILE + costs.FILE_BYTE * layer.nbytes + layer.count * per_record,
        2e7 + 7 * layer.nbytes + layer.count * (900 + 100 * len(thresholds)),
        "Split the file, or raise firelet_area.",
        finish,
        scorer.chunks,
        scorer.compute,
    )
