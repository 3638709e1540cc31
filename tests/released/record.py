"""What programs rely on: the routes and fields, the Python names, the commands, the settings and the results.

At each release, `python -m tests.released.record COMMIT` writes COMMIT.json here. A record is never edited.
"""

import csv
import hashlib
import inspect
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import firelet
from firelet import client, errors, types
from firelet.cli import main
from firelet.launcher import build_app
from firelet.operations.catalog import OPERATIONS
from firelet.settings import Settings
from tests.harness import FIRELET, ROOT, Server
from tests.layers.standins import collection, fire
from tests.released.questions import questions
from tests.scenarios import high_wind, plain

_PROSE = ("description", "title", "summary", "example", "examples", "tags")
_MACHINE_SETTINGS = ("data_dir", "workers", "max_computations")
# Between them: one chunk and several, an ensemble, units, a random start, many times, and many stages.
_SIMULATIONS = [
    high_wind(0, 0, 0, thresholds=[50], runs=200_000, seed=3),
    high_wind(thresholds=[20, 50], quantiles=[0.1, 0.5], times=[0.25 * i for i in range(1, 37)], runs=150_000, seed=4),
    {
        "initial": {"footprint": 3, "active_share": 0.4},
        "schedule": [{"duration": 4, "beta": [0.8, 1.2, 1.4], "gamma": 0.05}, {"duration": 6, "beta": 0.9}],
        "weights": [1, 2, 1],
        "units": {"area": "hectare", "firelet_area": 0.1, "time": "hour", "firelet_lifetime": 2},
        "thresholds": [10],
        "runs": 200_000,
        "seed": 2**40,
        "paths": 1,
    },
    {
        "initial": {"active": 10_000},
        "schedule": [{"duration": 1e-5, "beta": [1.1] * 8, "gamma": i % 7} for i in range(300)],
        "times": [0.003],
        "runs": 9_000,
        "seed": 5,
    },
]


def without_prose(node, is_names=False):
    if isinstance(node, list):
        return [without_prose(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        name: without_prose(value, name == "properties" and not is_names)
        for name, value in node.items()
        if is_names or name not in _PROSE
    }


def _parameters(function):
    return [
        {"name": one.name, "kind": one.kind.name, "default": None if one.default is one.empty else repr(one.default)}
        for one in inspect.signature(function).parameters.values()
    ]


def _python():
    kinds = {name: getattr(errors, name) for name in errors.__all__}
    methods = inspect.getmembers(client.Client, inspect.isfunction)
    return {
        "names": {module.__name__: module.__all__ for module in (firelet, client, errors, types)},
        "errors": {
            name: {"status": kind.status, "code": kind.code, "bases": [base.__name__ for base in kind.__mro__]}
            for name, kind in kinds.items()
        },
        "client": {name: _parameters(method) for name, method in methods if name[0] != "_" or name[:2] == "__"},
    }


def _commands():
    return {
        name: {
            one.name: {"flags": one.opts, "required": one.required, "variable": one.envvar} for one in command.params
        }
        for name, command in main.commands.items()
    }


def _defaults():
    found = {}
    for operation in OPERATIONS.values():
        schema = operation.request.model_json_schema()
        for name, model in (schema.get("$defs", {}) | {schema["title"]: schema}).items():
            for field, described in model.get("properties", {}).items():
                if described.get("default") is not None:
                    found[f"{name}.{field}"] = described["default"]
    return found


def interface():
    description = without_prose(build_app(Settings()).openapi())
    settings = {
        name: None if name in _MACHINE_SETTINGS else field.default for name, field in Settings.model_fields.items()
    }
    return {
        "paths": description["paths"],
        "schemas": description["components"]["schemas"],
        "defaults": _defaults(),
        "python": _python(),
        "commands": _commands(),
        "settings": settings,
    }


def _case(name, operation, request, folder):
    table = folder / "table.csv"
    subprocess.run([*FIRELET, "run", operation, "-", "-o", table], input=json.dumps(request).encode(), check=True)
    columns = next(csv.reader(io.StringIO(table.read_text())))
    table.unlink()
    result = plain(getattr(firelet, operation)(**request))
    return {"name": name, "operation": operation, "request": request, "result": result, "columns": columns}


def _requests():
    for name in OPERATIONS:
        yield name, name, getattr(firelet, name).example
    for path in sorted((ROOT / "examples").glob("*.json")):
        yield path.stem, path.name.partition("-")[0], json.loads(path.read_text())
    for index, request in enumerate(_SIMULATIONS):
        yield f"seeded-{index}", "simulate", request
    yield from questions()


def layer_replies(server):
    """Push a live layer twice, so that its risks have moved, and return what each of its routes replies."""
    for size in (5, 40):
        fires = collection([fire(0, IncidentSize=size), fire(1, PercentContained=50), fire(2, IncidentSize=150)])
        server.http.put("/v1/layers/pinned?threshold=100&threshold=300", content=fires).raise_for_status()
    routes = ("layers/pinned", "collections/pinned", "collections/pinned/items", "collections/pinned/items/ID-0")
    replies = {route: server.http.get(f"/v1/{route}").text.replace(server.url, "") for route in routes}
    server.http.delete("/v1/layers/pinned")
    return {route: json.loads(reply) for route, reply in replies.items()}


def board_replies(server):
    """Save the console's stored board twice, and return what each of a board's routes replies."""
    saved = json.loads((ROOT / "tests" / "stored" / "console-1.json").read_text(encoding="utf-8"))["board"]
    for note in ("Day shift", "Night shift"):
        server.http.put("/v1/boards/pinned", json=saved | {"note": note}).raise_for_status()
    replies = {route: server.http.get(f"/v1/{route}").json() for route in ("boards/pinned", "boards/pinned?revision=1")}
    replies["boards"] = [one for one in server.http.get("/v1/boards").json()["boards"] if one["id"] == "pinned"]
    server.http.delete("/v1/boards/pinned")
    return replies


def stored_samples():
    """Return a digest of each sample of a stored format, the console's links and settings among them."""
    folder = ROOT / "tests" / "stored"
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()[:16] for path in files}


if __name__ == "__main__":
    here = Path(__file__).parent
    cases = ",\n".join(json.dumps(_case(*request, here), separators=(",", ":")) for request in _requests())
    with tempfile.TemporaryDirectory() as folder, Server(folder).ready() as running:
        record = interface() | {"layers": layer_replies(running), "boards": board_replies(running)}
    record["stored"] = stored_samples()
    parts = "".join(f'"{name}": {json.dumps(part, separators=(",", ":"))},\n' for name, part in record.items())
    (here / f"{sys.argv[1]}.json").write_text(f'{{{parts}"cases": [\n{cases}]}}\n')
