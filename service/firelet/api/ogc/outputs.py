"""A result as OGC outputs. Each top-level field is one output, so the results document is the result itself."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from firelet.contract.base import Payload


def _selected(payload: Payload, view: Mapping[str, Any]) -> Payload:
    """`view` holds the `outputs` that were asked for, and whether they are wanted `raw`."""
    result = json.loads(payload.body)
    chosen = {name: result.get(name) for name in view["outputs"] or result}
    if not view["raw"]:
        return Payload(json.dumps(chosen).encode())
    if len(chosen) == 1:
        return Payload(json.dumps(*chosen.values()).encode())
    boundary = secrets.token_hex(16)
    parts = "".join(
        f"--{boundary}\r\nContent-Type: application/json\r\nContent-ID: <{name}>\r\n\r\n{json.dumps(value)}\r\n"
        for name, value in chosen.items()
    )
    return Payload(
        f"{parts}--{boundary}--\r\n".encode(), f'multipart/related; boundary={boundary}; type="application/json"'
    )


def select_outputs(payload: Payload, view: Mapping[str, Any]) -> Payload:
    return replace(_selected(payload, view), notes=payload.notes) if view else payload
