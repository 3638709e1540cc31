"""The package's version, and the engine's: the same, with a hash of everything that can change a result."""

from importlib.metadata import version
from pathlib import Path

from firelet.core.compiler import source_digest

VERSION = version("firelet")
ENGINE = (
    VERSION
    + "+"
    + source_digest(
        Path(__file__).parent, "core/*.py", "decisions/*.py", "records/**/*.py", "records/**/*.json", "operations/*.py"
    )
)
