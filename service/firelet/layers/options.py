"""The options that a layer keeps, so that its next file can be sent without them."""

import json
from collections.abc import Collection
from typing import Any

from firelet.common import dates
from firelet.common.storable import is_writable
from firelet.intake.uploads import request_fields
from firelet.intake.validation import invalid, pointer
from firelet.layers.stored import StoredLayer
from firelet.schemas.incidents import OWN_PARAMETERS, IncidentsRequest

Query = list[tuple[str, str]]


def check_source_options(options: dict[str, Any]) -> None:
    """Refuse options that `incidents` would take, but that a layer with a source cannot keep."""
    if "records" in options:
        raise invalid("/options/records", "is given, but the layer's records come from its source. Remove it.")
    for name, option in options.items():
        if not is_writable({name: option}):
            raise invalid(
                pointer("options", name),
                "has text that is not valid Unicode or a number that is not finite, or is nested too deeply. "
                "Correct it.",
            )


def options_of(request: IncidentsRequest) -> dict[str, Any]:
    options = dict(json.loads(request.model_dump_json(exclude={"records", "calibration"}, exclude_defaults=True)))
    if (calibration := request.calibration) is not None:
        options["calibration"] = calibration if isinstance(calibration, str) else calibration.model_dump(mode="json")
    return options


def _own_options(layer: StoredLayer, given: Collection[str]) -> dict[str, Any]:
    """Return the layer's options, without those that the `given` ones replace."""
    options = dict(layer.definition["options"])
    if not layer.definition.keys() & {"source", "calibration_digest"} and "beta" not in options:
        # Such a layer was stored without the calibration among its options.
        if not (layer.about and layer.about.calibration):
            return {}
        options["calibration"] = layer.about.calibration
    replaced = {"records", *given}
    if "calibration" in given:
        replaced |= set(OWN_PARAMETERS)
    elif "beta" in given:
        replaced |= {"calibration", "constants", *options.keys() - IncidentsRequest.model_fields.keys()}
    if dates.parse(options.get("seen_at")):  # That was the time of the earlier file.
        replaced.add("seen_at")
    if layer.about and "size" not in given:  # The thresholds stay in this unit, whichever the next feed has.
        options["area"] = options.get("area") or layer.about.area
    if "constants" in replaced:
        options.pop("constants", None)
    options |= options.pop("constants", {})
    return {name: option for name, option in options.items() if name not in replaced and option is not None}


def inherited(layer: StoredLayer | None, body: bytes, query: Query) -> Query:
    """Return the layer's options that apply to this upload. An upload that names its thresholds starts afresh."""
    if layer is None or any(name == "threshold" for name, _ in query):
        return []
    given = request_fields(IncidentsRequest, body, query)
    if "threshold" in given:
        return []
    return [
        (name, value if isinstance(value, str) else json.dumps(value))
        for name, option in _own_options(layer, given).items()
        for value in (option if isinstance(option, list) else [option])
    ]


def inheritance_notes(options: Query) -> list[str]:
    names = dict.fromkeys(name for name, _ in options)
    return [f"These options were kept from the layer's earlier definition: {', '.join(names)}."] if names else []
