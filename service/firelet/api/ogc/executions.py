"""Turns an execute request of OGC API – Processes into the operation's own request."""

import base64
import json
import re
from collections.abc import Callable
from typing import Any, Literal

from pydantic import ConfigDict, Field
from starlette.types import Scope

from firelet.api.service import too_large
from firelet.common import links
from firelet.formats.containers import gunzip
from firelet.formats.encodings import as_string, decode_noting
from firelet.intake.validation import invalid, pointer, read_json, validate
from firelet.jobs.store import Submission
from firelet.operations.base import AnyOperation
from firelet.schemas import fields
from firelet.settings import Settings

_QUALIFIERS = {"value", "mediaType", "encoding", "schema", "format"}
_CHARSET = re.compile(r"charset=\"?([\w.:-]+)", re.IGNORECASE)


class Format(fields.Request):
    model_config = ConfigDict(extra="ignore")
    mediaType: Literal["application/json"] = "application/json"
    """An output is always JSON. For a table or a chart of the whole result, use `?f=`."""


class Output(fields.Request):
    format: Format | None = None
    """The format of this output."""
    transmissionMode: Literal["value"] = "value"
    """Outputs come by value, never by reference."""


class Subscriber(fields.Request):
    successUri: str | None = None
    """The URL that receives the result when the job succeeds."""
    successUrl: str | None = None
    """Another name for `successUri`, as the standard's schema spells it."""
    inProgressUri: str | None = None
    """The URL that receives the job's status when it starts to run."""
    failedUri: str | None = None
    """The URL that receives the problem document if the job fails."""


class Execute(fields.Request):
    model_config = ConfigDict(extra="ignore")  # The standard allows other members.
    inputs: dict[str, Any] = Field(default_factory=dict)
    """The fields of the operation's request. Each may also come as `{"value": …}` or `{"href": …}`."""
    outputs: dict[str, Output] | None = None
    """The fields of the result to return. By default, all of them are returned."""
    response: Literal["raw", "document"] | None = None
    """Whether the chosen `outputs` come bare, or together in one JSON document."""
    subscriber: Subscriber | None = None
    """The URLs to notify of the job's progress. Giving a subscriber makes the execution a job."""
    mode: str | None = None
    """`async` makes the execution a job. This field comes from drafts of the standard."""


def _qualifiers(value: Any) -> dict[str, Any]:
    """Return the members of a qualified value or a link, including those under `format`. A plain value has none."""
    is_qualified = isinstance(value, dict) and "value" in value and value.keys() <= _QUALIFIERS
    if not (is_qualified or (isinstance(value, dict) and isinstance(value.get("href"), str))):
        return {}
    inner = value.get("format")
    return {**(inner if isinstance(inner, dict) else {}), **value}


def _code_page(qualifiers: dict[str, Any]) -> str | None:
    if charset := _CHARSET.search(f"{qualifiers.get('mediaType')} {qualifiers.get('type')}"):
        return charset[1]
    stated = qualifiers.get("encoding")
    return stated if isinstance(stated, str) and stated.lower() not in ("base64", "binary") else None


def _unwrap(value: Any, fetch: Callable[[str], bytes], read: Callable[[bytes], Any]) -> Any:
    qualifiers = _qualifiers(value)
    if "href" in qualifiers:
        return read(fetch(qualifiers["href"]))
    if str(qualifiers.get("encoding")).lower() != "base64":
        return qualifiers.get("value", value)
    try:
        body = base64.b64decode(str(qualifiers["value"]))
    except ValueError:
        raise invalid("/inputs", "has a value that is marked as base64 but is not valid base64. Correct it.") from None
    return read(body)


def _inputs(given: dict[str, Any], operation: AnyOperation, settings: Settings) -> dict[str, Any]:
    def read_input(name: str, value: Any) -> Any:
        def fetch(address: str) -> bytes:
            return links.fetch(address, settings, operation.max_bytes, pointer("inputs", name))

        encoding = _code_page(_qualifiers(value))

        def file(body: bytes) -> str:
            if encoding and name == "records":
                inputs.setdefault("encoding", encoding)
            return as_string(body, inputs.get("encoding"))

        def document(body: bytes) -> Any:
            return read_json(decode_noting(body, encoding)[0].encode() if encoding else body)

        return _unwrap(value, fetch, file if name in ("records", "file") else document)

    inputs: dict[str, Any] = {}
    for name, value in sorted(given.items(), key=lambda item: item[0] != "encoding"):
        is_listed = isinstance(value, list) and name != "records"
        inputs[name] = [read_input(name, item) for item in value] if is_listed else read_input(name, value)
    return inputs


def submission_of(
    operation: AnyOperation, body: bytes, settings: Settings, key: str | None, scope: Scope
) -> tuple[Submission, bool]:
    """Return the submission for an execute request, and whether the request asks to run as a job."""
    execute = validate(Execute, read_json(gunzip(body, operation.max_bytes)))
    for name in execute.outputs or ():
        if name not in operation.result.model_fields:
            raise invalid(
                pointer("outputs", name), f"is not an output. Use {', '.join(operation.result.model_fields)}."
            )
    subscriber = execute.subscriber.model_dump(exclude_none=True) if execute.subscriber else {}
    for name, address in subscriber.items():
        links.permitted(address, settings, pointer("subscriber", name))
    if "successUrl" in subscriber:
        subscriber.setdefault("successUri", subscriber.pop("successUrl"))
    if subscriber:
        subscriber["root"] = scope["root"]
    inputs = _inputs(execute.inputs, operation, settings)
    if operation.read_file and not inputs.keys() & {"records", "held_under"}:
        raise invalid("/inputs/records", "is missing. Add it.")
    if len(plain := json.dumps(inputs, separators=(",", ":")).encode()) > 2 * operation.max_bytes:
        raise too_large(operation.max_bytes)
    view = {}
    if execute.outputs or scope["is_strict"]:
        view = {
            "outputs": list(execute.outputs or ()),
            "raw": execute.response != "document",
            "strict": scope["is_strict"],
        }
    return Submission(operation, plain, (), key, view, subscriber), bool(subscriber) or execute.mode == "async"
