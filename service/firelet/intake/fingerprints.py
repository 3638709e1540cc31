"""Everything in a request that its result depends on, as the bytes that a cache key is made from."""

import hashlib
from typing import Any

from firelet.intake.catalogue import catalogue
from firelet.intake.uploads import Upload, file_bytes
from firelet.schemas.fields import Request
from firelet.schemas.reports import ContainmentOptions
from firelet.schemas.rosters import DaysRequest
from firelet.schemas.uploads import FileRequest


def _forecast_digest(file: Any) -> str:
    return hashlib.sha256(file_bytes(file, "/weather/file")).hexdigest()


def fingerprint(request: Request) -> bytes:
    """Defaults are left out, so that a fingerprint survives the addition of a field."""
    if isinstance(request, FileRequest):
        is_raw = isinstance(request.records, Upload) and request.records.raw
        options = request.model_dump_json(exclude={"records"}, exclude_defaults=True, context=_forecast_digest)
        return (
            catalogue().digest * isinstance(request, DaysRequest)
            + hashlib.sha256(b"" if request.records is None else file_bytes(request.records)).digest()
            + bytes([is_raw])
            + options.encode()
        )
    fields = request.model_dump_json(exclude_defaults=True, context=_forecast_digest).encode()
    return catalogue().digest + fields if isinstance(request, ContainmentOptions) else fields
