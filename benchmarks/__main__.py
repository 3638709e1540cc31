"""Runs every part, or the one that is named, and prints the rows of docs/performance.md."""

import importlib
import sys

_PARTS = [
    "peers",
    "scaling",
    "decisions",
    "attacks",
    "places",
    "lightning",
    "days",
    "rosters",
    "files",
    "layers",
    "console",
    "service",
    "refusals",
    "estimates",
]

if sys.argv[1:] and sys.argv[1] not in [*_PARTS, "forms", "regions", "evidence", "levels", "seasons"]:
    with_files = "forms FILE.csv, regions NAME FILE.csv, evidence FILE FILE, seasons FILE FILE, or levels FOLDER"
    sys.exit(f"Name one of {', '.join(_PARTS)}, {with_files}.")
for part in sys.argv[1:2] or _PARTS:
    importlib.import_module(f"benchmarks.{part}").main(*sys.argv[2:])
