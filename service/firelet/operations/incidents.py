"""`incidents`: a layer of fires in, and the same layer out with each fire's chance of escape."""

import dataclasses
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from firelet.contract import grids, uploads
from firelet.contract.base import MAX_FILE_BYTES, MOST_CHUNKS, Json, Operation, Part, Payload, Work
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
    Reply,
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
from firelet.errors import InvalidRequestError
from firelet.fitting.documents import Calibration, Parameters, shipped
from firelet.fitting.eventual import Eventual
from firelet.fitting.prediction import Predictor
from firelet.records import matching, survey
from firelet.records.added import ALREADY_OVER, DOUBLES, NOTE, STATUS, added_fields, escape_name
from firelet.records.areas import HECTARES
from firelet.records.fires import Fires
from firelet.records.formats import MEDIA_TYPES
from firelet.records.layer import Added, Column, Layer, Reading, rows_where
from firelet.records.reading import read_layer
from firelet.records.roles import Naming, Roles, find_roles
from firelet.records.text import plain_name, quote
from firelet.records.writing import FORMS, write_layer

MAX_FILE_THRESHOLDS = 20
_DOCUMENT = PythonType("Mapping[str, Any] | CalibrationResult")
Values = Annotated[
    list[Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]],
    LISTED,
    Field(default_factory=list, max_length=100),
]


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
    """The field with each fire's size. Not needed for a known feed. One within another is `outer.inner`."""
    area: AreaUnit | None = None
    """The unit of that field and of the thresholds. Not needed for a known feed."""
    containment: Annotated[str, Field(max_length=200)] | None = None
    """The field with the percentage contained, if it has an unusual name; or `none` to have none read."""
    status_field: FieldName | None = None
    """The field that says whether a fire is out, if it has an unusual name."""
    out_value: Values
    """The values of that field for a fire that is out, beside the usual words."""
    type_field: FieldName | None = None
    """The field that tells wildfires from prescribed burns, if it has an unusual name."""
    burn_value: Values
    """The values of that field for a prescribed burn, beside the usual words."""
    seen_at: FieldName | None = None
    """When the layer was current: a time, or the name of a field of times. By default, its newest update."""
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


class Sources(Reply):
    """An empty list means that no field was found."""

    size: list[str]
    """The fields that gave the size, the preferred one first."""
    containment: list[str]
    """The fields that gave the percentage contained."""
    state: list[str]
    """The fields that told whether a fire is out."""
    type: list[str]
    """The fields that told wildfires from prescribed burns and other incidents."""
    place: list[str]
    """The fields with the coordinates, and `geometry` if the layer has one."""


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
    fields: Sources | None = omitted()
    """Which of the file's fields told what."""
    records: Records
    """The same records, with `escape_<threshold>`, `forecast_status`, `forecast_note`, `already_over` and `doubles`.

    A file that is neither JSON nor CSV comes back as GeoJSON.
    """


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


def _read(request: IncidentsRequest) -> tuple[Layer, Roles, Naming]:
    calibration = _calibration(request)
    own_size = plain_name(request.size or (calibration.size if calibration else ""))

    def is_wanted(name: str) -> bool:
        return plain_name(name) == own_size or (not request.size and matching.is_size(name))

    layer = request.read(is_wanted)
    naming = Naming(**{field.name: getattr(request, field.name) for field in dataclasses.fields(Naming)})
    return layer, find_roles(layer, naming), naming


def _columns(request: IncidentsRequest, fires: Fires, rows: Ints, chances: Floats, notes: list[str]) -> list[Column]:
    """`chances` has, for each of the `rows`, those of the rising thresholds and then that of doubling."""
    thresholds = sorted(set(request.threshold))
    table = np.full((len(fires.sizes), len(thresholds) + 2), np.nan)
    table[rows, :-1] = chances
    table[:, -1] = np.append(np.nan, thresholds)[np.searchsorted(thresholds, fires.sizes, "right")]
    table[list(fires.refusals)] = np.nan
    for row in rows_where(table[:, -1] > 0):
        fires.note(row, f"It is already at or over {table[row, -1]:,.15g}, so that chance is 1; see doubles.")
    for row in range(len(table)) if notes else ():
        fires.note(row, " ".join(notes))
    said = [fires.refusals.get(row) or ("ok", note) for row, note in enumerate(fires.notes)]
    values = {escape_name(threshold): grids.nullable(table[:, i]) for i, threshold in enumerate(thresholds)}
    values[STATUS.name] = [status for status, _ in said]
    values[NOTE.name] = [note for _, note in said]
    values[ALREADY_OVER.name] = grids.nullable(table[:, -1])
    values[DOUBLES.name] = grids.nullable(table[:, -2])
    return [replace(column, values=values[column.name]) for column in added_fields(request.threshold)]


def _records(request: IncidentsRequest, layer: Layer, roles: Roles, added: Added, notes: list[str]) -> Any:
    """The scored file: as a `Payload` if it came as one, and otherwise as Python's own objects."""
    is_upload = isinstance(request.records, Upload)
    form = layer.format
    if not (is_upload and request.records.raw) and form not in ("csv", "json"):
        form = "geojson"
    body = write_layer(layer, roles, added, form, notes)
    if is_upload:
        return Payload(body, MEDIA_TYPES[form])
    return body.decode() if form == "csv" else json.loads(body)


def _plan(request: IncidentsRequest) -> Work[IncidentsResult]:
    calibration = _calibration(request)
    thresholds = sorted(set(request.threshold))
    layer, roles, naming = _read(request)
    predictor = calibration and Predictor(calibration, layer, roles, request.constants)
    fires, columns = survey.read_fires(layer, roles, naming, predictor.fields() if predictor else [])
    if predictor:
        to_own = HECTARES[roles.area] / HECTARES[predictor.calibration.area]
        parameters, notes = predictor.parameters(fires, columns, to_own, thresholds)
        firelet_area = predictor.calibration.firelet_area / to_own
    else:
        ones = np.ones(layer.count)
        share = 1.0 if request.active_share is None else request.active_share
        parameters = Parameters((request.beta or 0.0) * ones, (request.gamma or 0.0) * ones, share * ones)
        notes = []
        firelet_area = request.firelet_area or 1.0
    if thresholds[-1] / firelet_area > MAX_SIZE:
        raise invalid("/threshold", f"is over {MAX_SIZE:,} firelets, which is the limit. Raise firelet_area.")
    eventual = Eventual.of(fires, parameters, thresholds, firelet_area, MAX_ACTIVE)
    chunks, seconds = eventual.chunks(MOST_CHUNKS)

    def finish(parts: Sequence[Part]) -> IncidentsResult:
        errors = grids.joined(parts, "errors")[eventual.cases]
        for row in eventual.rows[~(errors <= ACCURACY)].tolist():
            fires.refuse(row, "inaccurate", "The promised accuracy cannot be reached. Raise firelet_area.")
        ledger = Ledger()
        ledger.note("lattice+transform", errors[errors <= ACCURACY].max(initial=0.0))
        own = replace(fires, notes=list(fires.notes))  # The work may be finished twice.
        added = _columns(request, own, eventual.rows, eventual.by_row(grids.joined(parts, "chances")), notes)
        file_notes = [*layer.notes, *survey.account(layer, roles), *fires.file_notes, *notes]
        records = _records(request, layer, roles, added, file_notes)
        return IncidentsResult(
            feed=roles.feed.name or None,
            area=roles.area if layer.names else request.area,
            statuses=Counter(next(column for column in added if column.name == STATUS.name).values),
            notes=file_notes,
            fields=survey.sources(layer, roles),
            records=records,
            accuracy=accuracy(ledger),
        )

    per_record = costs.FILE_RECORD + costs.FILE_CELL * len(thresholds)
    if layer.format in ("xlsx", "fgb"):  # These are written anew, cell by cell.
        per_record += costs.FILE_CELL * 3 * len(layer.names)
    return Work(
        seconds + costs.FILE + costs.FILE_BYTE * layer.nbytes + layer.count * per_record,
        2e7 + 7 * layer.nbytes + layer.count * (900 + 100 * len(thresholds)),
        "Split the file, or raise firelet_area.",
        finish,
        len(chunks),
        lambda index: eventual.compute(chunks[index]),
    )


def _encode(request: IncidentsRequest, result: IncidentsResult) -> Payload:
    """The written file goes into the reply as it is, without being parsed again."""
    if not isinstance(file := result.records, Payload):
        return Payload(result.model_dump_json().encode(), notes=result.notes)
    if request.records.raw:
        return replace(file, notes=result.notes)
    records = json.dumps(file.body.decode()).encode() if file.media_type == "text/csv" else file.body
    body = result.model_dump_json(exclude={"records"}).encode()[:-1] + b',"records":' + records + b"}"
    return Payload(body, notes=result.notes)


def _read_back(request: IncidentsRequest, body: bytes) -> Added:
    """The added fields of a scored file."""
    reading = Reading(
        lambda name: name in (STATUS.name, STATUS.short), layer=request.layer, records_at=request.records_at
    )
    try:
        scored = read_layer(body, reading)
    except InvalidRequestError:  # The layer that was named came back alone.
        scored = read_layer(body, Reading(reading.is_wanted))
    expected = added_fields(request.threshold)
    return scored.read_back(expected) if scored.count else expected


def _convert(request: IncidentsRequest, payload: Payload, form: str) -> Payload | Json:
    """Another form is made from the file as it came, and from the fields that its scored copy gained."""
    body = payload.body
    if isinstance(request.records, Upload) and request.records.raw:
        if MEDIA_TYPES.get(form) == payload.media_type:
            return payload
    else:
        records = json.loads(body)["records"]
        body = (records if isinstance(records, str) else json.dumps(records)).encode(errors="replace")
    added = _read_back(request, body)
    layer, roles, _ = _read(request)
    if form in MEDIA_TYPES:
        notes = list(payload.notes)
        return Payload(write_layer(layer, roles, added, form, notes), MEDIA_TYPES[form], list(dict.fromkeys(notes)))
    names = list(layer.columns(roles["name"][:1]).values())
    return {
        "area": roles.area,
        "names": names[0] if names else [None] * layer.count,
        "columns": {column.name: column.values for column in added},
    }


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
    table=None,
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
    max_bytes=MAX_FILE_BYTES,
    forms=FORMS,
    file_types=list(MEDIA_TYPES.values())[2:],
    encode=_encode,
    convert=_convert,
)
