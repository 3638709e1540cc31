"""Reads JSON, and turns pydantic's errors into messages that give the field, the value, the limit and the remedy."""

import difflib
import json
import typing
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from firelet.common.text import quote
from firelet.common.wording import shown
from firelet.errors import InvalidRequestError, UnreadableError

_Model = TypeVar("_Model", bound=BaseModel)
_MOST_ERRORS = 20
_MOST_ENTRIES = 2_001  # of any list of objects
_MOST_SORTED = 50_000  # Listing more errors than these would take seconds, and hundreds of megabytes.
_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "int_parsing_size": "a smaller whole number",
    "bool_type": "true or false",
    "string_type": "a string",
    "string_unicode": "valid Unicode text",
    "list_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
    "model_attributes_type": "an object",
}


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        name = next(name for name, _ in pairs if name in seen or seen.add(name))  # type: ignore[func-returns-value]
        raise UnreadableError(
            f"The field {quote(name)} appears twice in one object. Remove one of them.", code="invalid-json"
        )
    return fields


def read_json(body: bytes) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if not body.strip():
        raise UnreadableError("The body is empty. Send a JSON object.", code="invalid-json")
    try:
        return json.loads(body, object_pairs_hook=_refuse_repeats)
    except UnreadableError:
        raise
    except json.JSONDecodeError as error:
        cause = f"{error.msg} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not valid {error.encoding.upper()}"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number has thousands of digits"
    raise UnreadableError(f"The body is not valid JSON: {cause}. Send one JSON object in UTF-8.", code="invalid-json")


def pointer(*path: str | int) -> str:
    """Build a JSON Pointer (RFC 6901) from the keys and indices of a path."""
    parts = (str(part)[:80].encode(errors="replace").decode() for part in path)
    return "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in parts)


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models(argument)


def _known_fields(model: type[BaseModel], path: list[str | int]) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models(model.model_fields[part].annotation), model)
    return list(model.model_fields)


def _describe(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        return shown(value)
    if isinstance(value, int):
        return "too large"
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list) else "of another type"


def _explain(model: type[BaseModel], error: ErrorDetails) -> dict[str, str]:
    # Names in brackets are pydantic's own, or the tags of a union's branches.
    path = [part for part in error["loc"] if part not in ("[key]", "[one]", "[many]", "[file]")]
    where = pointer(*path)
    name = where[1:] or "The request"
    kind = error["type"]
    context = error.get("ctx", {})
    value = _describe(error["input"])
    if kind == "extra_forbidden":
        known = _known_fields(model, path[:-1])
        close = difflib.get_close_matches(str(path[-1])[:80].lower(), known, n=1)
        remedy = f"Did you mean {close[0]}?" if close else f"The fields here are {', '.join(known)}."
        detail = f"{name} is not a known field. {remedy}"
    elif kind == "missing":
        detail = f"{name} is missing. {getattr(model, 'advice', {}).get(name, 'Add it.')}"
    elif kind in ("greater_than_equal", "less_than_equal"):
        limit = context["ge" if "ge" in context else "le"]
        bound = "above 0" if limit == 1e-30 else f"at {'least' if 'ge' in context else 'most'} {shown(limit)}"
        detail = f"{name} is {value}; it must be {bound}."
    elif kind == "too_long":
        detail = f"{name} has more than {context['max_length']:,} entries, which is the limit. Send fewer."
    elif kind == "too_short":
        detail = f"{name} has {context['actual_length']} entries; it needs at least {context['min_length']}."
    elif kind == "literal_error":
        detail = f"{name} is {value}; it must be {context['expected']}."
    elif kind in _EXPECTED:
        detail = f"{name} is {value}; it must be {_EXPECTED[kind]}."
    else:
        detail = f"{name} is {value}: {error['msg'].removeprefix('Value error, ')}."
    is_empty = kind != "extra_forbidden" and (kind == "missing" or value in ("null", "the text ''"))
    return {"pointer": where, "detail": detail} | ({"kind": "empty"} if is_empty else {})


@cache
def _nested(model: type[BaseModel]) -> dict[str, list[type[BaseModel]]]:
    return {name: inner for name, field in model.model_fields.items() if (inner := list(_models(field.annotation)))}


def _check_width(model: type[BaseModel], fields: object, path: tuple[str | int, ...] = ()) -> None:
    """Refuse at once an object with far more fields than it can have, since pydantic would describe every one."""
    if not isinstance(fields, dict) or model.model_config.get("extra") != "forbid":
        return
    if len(fields) > len(model.model_fields) + _MOST_ERRORS * (50 if len(path) < 3 else 1):
        name = next(name for name in fields if name not in model.model_fields)
        count = sum(name not in model.model_fields for name in fields)
        raise invalid(pointer(*path, name), f"is not a known field. Its object has {count:,} such problems in all.")
    for name, inner in _nested(model).items():
        widest, value = max(inner, key=lambda one: len(one.model_fields)), fields.get(name)
        has_parts = bool(_nested(widest))
        for index, entry in enumerate(value[:_MOST_ENTRIES]) if isinstance(value, list) else ():
            if has_parts or (isinstance(entry, dict) and len(entry) > _MOST_ERRORS):
                _check_width(widest, entry, (*path, name, index))
        _check_width(widest, value, (*path, name))


def validate_large(model: type[_Model], fields: object) -> _Model:
    """Validate a request of any size, and refuse one that is full of mistakes as quickly as any other."""
    _check_width(model, fields)
    return validate(model, fields)


def validate(model: type[_Model], fields: object) -> _Model:
    try:
        return model.model_validate(fields)
    except ValidationError as failure:
        if failure.error_count() > _MOST_SORTED:
            raise InvalidRequestError(
                f"The request has {failure.error_count():,} problems, and the limit for listing them is "
                f"{_MOST_SORTED:,}. Send a small part of it to see what they are."
            ) from None
        problems = failure.errors(include_url=False)
        # An unknown field is often a mistyped one, and then the cause of a missing one: name it first.
        problems.sort(key=lambda error: error["type"] != "extra_forbidden")
        errors = [_explain(model, error) for error in problems[:_MOST_ERRORS]]
        more = f" The request has {len(problems):,} problems in all; see errors." if len(problems) > 1 else ""
        raise InvalidRequestError(errors[0]["detail"] + more, errors=errors) from None


def invalid(where: str, message: str, remedy: str | None = None) -> InvalidRequestError:
    """Return the error for the field at the pointer `where`.

    `message` continues a sentence that starts with its name. A `remedy` follows it, and is of use only to a program.
    """
    return InvalidRequestError(f"{where[1:]} {message}", pointer=where, remedy=remedy)


@contextmanager
def within(where: str, instead_of: str = "") -> Iterator[None]:
    """Let errors about a part of a request point into the whole, where that part is at `where`."""
    try:
        yield
    except InvalidRequestError as error:
        for entry in error.errors:
            old = entry["pointer"]
            entry["pointer"] = where + (old.removeprefix(instead_of) if old.startswith(f"{instead_of}/") else old)
            if old and entry["detail"].startswith(old[1:]):
                detail = entry["pointer"][1:] + entry["detail"].removeprefix(old[1:])
                error.detail = error.detail.replace(entry["detail"], detail, 1)
                entry["detail"] = detail
        raise InvalidRequestError(error.detail, errors=error.errors) from None


def check_ids(ids: Sequence[str], where: str) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(ids):
        if first.setdefault(name, index) != index:
            raise invalid(
                f"{where}/{index}/id",
                f"is {quote(name)}, the same as {where[1:]}/{first[name]}/id. Give each entry a different id.",
            )


def check_fire(name: str, fires: Collection[str], where: str) -> None:
    if name not in fires:
        raise invalid(where, "is not the id of a fire. Correct it, or remove the entry.")
