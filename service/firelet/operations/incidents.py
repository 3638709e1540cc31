"""`incidents`: a layer of fires in, and the same layer out with each fire's chance of escape."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from firelet.contract import grids, uploads
from firelet.contract.base import Json, Operation, Part, Payload, Rows, Work, split
from firelet.contract.fields import (
    LISTED,
    MAX_ACTIVE,
    MAX_GAMMA,
    MAX_SIZE,
    AreaUnit,
    Number,
    OtherKeywords,
    Positive,
    PythonType,
    Ratio,
    Result,
    Share,
    accuracy,
    omitted,
)
from firelet.contract.uploads import FieldName, FileRequest, Records, Upload
from firelet.contract.validation import invalid, pointer
from firelet.core import costs
from firelet.core.accuracy import ACCURACY, Ledger
from firelet.core.model import Floats, Ints
from firelet.fitting.documents import Calibration, Parameters, shipped
from firelet.fitting.prediction import Predictor
from firelet.records import feeds
from firelet.records.areas import HECTARES, count_firelets, threshold_firelets
from firelet.records.feeds import Fires, Source
from firelet.records.layer import rows_where
from firelet.records.text import plain_name, quote
from firelet.render import layers, tables
from firelet.render.layers import field_name

MAX_FILE_THRESHOLDS = 20
_DOCUMENT = PythonType("Mapping[str, Any] | CalibrationResult")


class IncidentsRequest(FileRequest):
    threshold: Annotated[list[Positive], LISTED, Field(min_length=1, max_length=MAX_FILE_THRESHOLDS)]
    """Sizes that count as an escape, in the unit `area`."""
    calibration: (
        Annotated[
            Annotated[FieldName, Tag("[one]")] | Annotated[Calibration, Tag("[many]"), _DOCUMENT],
            Discriminator(lambda value: "[one]" if isinstance(value, str) else "[many]"),
        ]
        | None
    ) = None
    """The name of a shipped calibration or, in the JSON form, a fitted document."""
    beta: Ratio | None = None
    """In place of a calibration, with `firelet_area`: one beta for every fire."""
    gamma: Annotated[float, Field(strict=True, ge=0, le=MAX_GAMMA)] | None = None
    """With `beta`: suppression in firelets per firelet lifetime. By default, 0."""
    firelet_area: Positive | None = None
    """With `beta`: the area of one firelet, in the unit `area`."""
    active_share: Share | None = None
    """With `beta`: the share of each fire's size that still burns. By default, 1."""
    size: FieldName | None = None
    """The field with each fire's size. Not needed for WFIGS, CAL FIRE and CWFIS."""
    area: AreaUnit | None = None
    """The unit of that field and of the thresholds. Not needed for those feeds."""
    containment: FieldName | None = None
    """The field with the percentage contained, if it has an unusual name."""
    constants: dict[FieldName, Number | FieldName] = Field(default_factory=dict, max_length=300)
    """Values of covariates that the file lacks, also used for its empty cells. Each may stand as an option too."""
    other_keywords = OtherKeywords(
        "covariates", "float | str", "With a calibration: `constants`, each by its own name."
    )

    @model_validator(mode="before")
    @classmethod
    def _gather_constants(cls, fields: Any) -> Any:
        if (
            not isinstance(fields, dict)
            or fields.get("calibration") is None
            or not isinstance(fields.get("constants", {}), dict)
        ):
            return fields
        others = {name: value for name, value in fields.items() if name not in cls.model_fields}
        return {name: value for name, value in fields.items() if name not in others} | {
            "constants": others | fields.get("constants", {})
        }


class IncidentsResult(Result):
    """The reply to the JSON form. A raw file gets `records` alone."""

    feed: str | None = omitted()
    """The agency's feed that the file was recognised as."""
    area: str | None = omitted()
    """The unit of the thresholds."""
    statuses: dict[str, int]
    """How many records have each `forecast_status`."""
    notes: list[str]
    """What was assumed about the whole file."""
    records: Records
    """The same records, with `escape_<threshold>`, `forecast_status` and `forecast_note`."""


def _calibration(request: IncidentsRequest) -> Calibration | None:
    if request.calibration is None:
        for name in ("beta", "firelet_area"):
            if getattr(request, name) is None:
                raise invalid(
                    f"/{name}", f"is missing. Give beta and firelet_area, or a calibration: {', '.join(shipped())}."
                )
        if request.constants:
            raise invalid("/constants", "needs a calibration. Add one, or remove them.")
        return None
    for name in ("beta", "gamma", "firelet_area", "active_share"):
        if getattr(request, name) is not None:
            raise invalid(f"/{name}", "stands beside calibration, which gives it for each fire. Give one or the other.")
    found = shipped().get(request.calibration.lower()) if isinstance(request.calibration, str) else request.calibration
    if found is None:
        raise invalid(
            "/calibration",
            f"is {quote(request.calibration)}. Use {', '.join(shipped())}, or send a fitted document in the JSON form.",
        )
    names = [one.name for one in found.covariates if one.name != found.size]
    for name in request.constants:
        if plain_name(name) not in map(plain_name, names):
            raise invalid(
                pointer(name),
                f"is neither an option nor one of the calibration's covariates: {quote(', '.join(names), 200)}.",
            )
    return found


@dataclass(frozen=True)
class _Forecasts:
    """The records that get a forecast, in the model's terms."""

    rows: Ints
    footprints: Ints
    rooms: Ints
    parameters: Parameters

    @classmethod
    def of(cls, fires: Fires, parameters: Parameters, thresholds: list[float], firelet_area: float) -> "_Forecasts":
        if max(thresholds) / firelet_area > MAX_SIZE:
            raise invalid("/threshold", f"is over {MAX_SIZE:,} firelets, which is the limit. Raise firelet_area.")
        parameters = replace(parameters, shares=parameters.shares * fires.uncontained)
        growing = fires.sizes < max(thresholds)
        for row in rows_where(growing & (np.round(fires.sizes / firelet_area) * parameters.shares > MAX_ACTIVE)):
            count = fires.sizes[row] / firelet_area * parameters.shares[row]
            fires.refuse(
                row,
                "over-limit",
                f"It has {count:,.0f} active firelets; the limit is {MAX_ACTIVE:,}. Raise firelet_area.",
            )
        rows = np.setdiff1d(np.arange(len(fires.sizes)), list(fires.refusals))
        distinct, places = np.unique(np.minimum(fires.sizes[rows], max(thresholds)), return_inverse=True)
        counts = np.array([count_firelets(size, firelet_area) for size in distinct.tolist()], np.int64)
        ends = np.array(
            [[threshold_firelets(one, size, firelet_area) for one in thresholds] for size in distinct.tolist()],
            np.int64,
        )
        rooms = (ends.reshape(-1, len(thresholds)) - counts[:, None])[places]
        return cls(rows, counts[places] * growing[rows], rooms, parameters[rows])

    def chunks(self) -> tuple[list[slice], float]:
        elapsed = self.parameters.seconds(self.footprints, self.rooms).cumsum()
        seconds = float(elapsed[-1]) if len(elapsed) else 0.0
        count = len(split(len(elapsed), seconds / 2)) or 1
        edges = [0, *elapsed.searchsorted(seconds * np.arange(1, count) / count).tolist(), len(elapsed)]
        return list(map(slice, edges, edges[1:])), seconds

    def compute(self, part: slice) -> Part:
        chances, errors = self.parameters[part].escapes(self.footprints[part], self.rooms[part])
        return {"chances": np.minimum.accumulate(chances, axis=1), "errors": errors}


def _added(
    fires: Fires, rows: Ints, chances: Floats, thresholds: list[float], asked: list[float], notes: list[str]
) -> dict[str, Any]:
    table = np.full((len(fires.sizes), len(thresholds)), np.nan)
    table[rows] = chances
    table[list(fires.refusals)] = np.nan
    added = {field_name(one): grids.nullable(table[:, thresholds.index(one)]) for one in asked}
    said = [
        fires.refusals.get(row) or ("ok", " ".join([*fires.notes.get(row, ()), *notes])) for row in range(len(table))
    ]
    return added | {"forecast_status": [status for status, _ in said], "forecast_note": [note for _, note in said]}


def _plan(request: IncidentsRequest) -> Work[IncidentsResult]:
    calibration = _calibration(request)
    thresholds = sorted(set(request.threshold))
    own_size = request.size or (calibration and calibration.size)
    layer, size = request.layer(lambda name: plain_name(name) == plain_name(own_size or "") or feeds.is_size(name))
    source = Source(None, [], request.area or "hectare", "hectare")
    if layer.count or layer.names:
        source = feeds.find_source(layer, request.size, request.area)
    predictor = calibration and Predictor(calibration, layer, request.constants)
    fires, columns = feeds.read_fires(layer, source, request.containment, predictor.fields() if predictor else [])
    if predictor:
        to_own = HECTARES[source.area] / HECTARES[predictor.calibration.area]
        parameters, notes = predictor.parameters(fires, columns, to_own, thresholds)
        firelet_area = predictor.calibration.firelet_area / to_own
    else:
        ones = np.ones(layer.count)
        share = 1.0 if request.active_share is None else request.active_share
        parameters = Parameters((request.beta or 0.0) * ones, (request.gamma or 0.0) * ones, share * ones)
        notes = []
        firelet_area = request.firelet_area or 1.0
    forecasts = _Forecasts.of(fires, parameters, thresholds, firelet_area)
    chunks, seconds = forecasts.chunks()

    def finish(parts: Sequence[Part]) -> IncidentsResult:
        errors = grids.joined(parts, "errors")
        ledger = Ledger()
        for row in forecasts.rows[~(errors <= ACCURACY)].tolist():
            fires.refuse(row, "inaccurate", "The promised accuracy cannot be reached. Raise firelet_area.")
        ledger.note("lattice+transform", errors[errors <= ACCURACY].max(initial=0.0))
        added = _added(fires, forecasts.rows, grids.joined(parts, "chances"), thresholds, request.threshold, notes)
        body = layer.write(added)
        records: Any = Payload(body, layer.media_type)
        if not isinstance(request.records, Upload):
            records = body.decode() if layer.media_type == "text/csv" else json.loads(body)
        statuses = Counter(added["forecast_status"])
        area = source.area if source.sizes else request.area
        return IncidentsResult(
            feed=source.feed,
            area=area,
            statuses=statuses,
            notes=layer.notes + notes,
            records=records,
            accuracy=accuracy(ledger),
        )

    per_record = costs.FILE_RECORD + costs.FILE_CELL * len(thresholds)
    seconds += costs.FILE + costs.FILE_BYTE * size + layer.count * per_record
    memory = 2e7 + 7 * size + layer.count * (900 + 100 * len(thresholds))
    return Work(
        seconds,
        memory,
        "Split the file, or raise firelet_area.",
        finish,
        len(chunks),
        lambda index: forecasts.compute(chunks[index]),
    )


def _encode(request: IncidentsRequest, result: IncidentsResult) -> Payload:
    """The written file goes into the reply as it is, without being parsed again."""
    if not isinstance(file := result.records, Payload):
        return Payload(result.model_dump_json().encode())
    if request.records.raw:
        return file
    records = json.dumps(file.body.decode()).encode() if file.media_type == "text/csv" else file.body
    return Payload(result.model_dump_json(exclude={"records"}).encode()[:-1] + b',"records":' + records + b"}")


def _table(result: Json) -> Rows:
    names, rows = layers.scored_rows(result)
    return (dict(zip(names, row, strict=True)) for row in rows)


def _convert(request: IncidentsRequest, payload: Payload, form: str) -> Payload | Json:
    """The reply to a raw file is the file, and no JSON result. A table keeps its header even if it has no rows."""
    is_raw = isinstance(request.records, Upload) and request.records.raw
    result = {"records": payload.body} if is_raw else json.loads(payload.body)
    if form != "csv":
        return result
    if payload.media_type == "text/csv":
        return payload
    return Payload(tables.write_csv(*layers.scored_rows(result)), "text/csv")


INCIDENTS = Operation(
    name="incidents",
    title="Score a layer of incidents",
    description=(
        "Takes a layer as it was downloaded, and returns it with each fire's eventual chance of reaching each "
        "threshold."
    ),
    request=IncidentsRequest,
    result=IncidentsResult,
    plan=_plan,
    table=_table,
    chart="records.incidents",
    example={
        "records": [
            {"IncidentName": "Ridge", "IncidentSize": 40, "PercentContained": 20},
            {"IncidentName": "Creek", "IncidentSize": 3, "PercentContained": None},
        ],
        "threshold": [100, 300],
        "beta": 1.01,
        "gamma": 0.5,
        "firelet_area": 0.25,
        "active_share": 0.2,
    },
    read_file=partial(uploads.read_request, IncidentsRequest),
    file_types=["application/geo+json"],
    encode=_encode,
    convert=_convert,
)
