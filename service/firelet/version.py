"""The package's version, and the engine's: the same, with a hash of everything that can change a result."""

from importlib.metadata import version

from firelet.core.compiler import PACKAGE, source_digest

VERSION = version("firelet")

# These carry results and never make them. Whatever else is in the package counts, at any depth.
_CARRIERS = {"api", "cli.py", "client.py", "console", "jobs", "launcher.py", "logs.py", "settings.py"}
SOURCES = [
    path
    for pattern in ("*.py", "*.json", "*.toml")
    for path in PACKAGE.rglob(pattern)
    if path.relative_to(PACKAGE).parts[0] not in _CARRIERS
]
ENGINE = f"{VERSION}+{source_digest(SOURCES)}"
