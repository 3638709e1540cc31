import pytest

from firelet.intake import providers
from firelet.intake.landscape import load_landscape
from firelet.settings import local_settings
from tests.landscape.places import Provider


@pytest.fixture
def configure(monkeypatch, tmp_path):
    """Sets the operator's sources for this process. A landscape is a path, or the text of its file."""

    def forget():
        for cached in (local_settings, load_landscape, providers._source):
            cached.cache_clear()

    def set_sources(**settings):
        if isinstance(text := settings.get("landscape"), str):
            settings["landscape"] = tmp_path / "landscape.toml"
            settings["landscape"].write_text(text)
        for name, value in settings.items():
            monkeypatch.setenv(f"FIRELET_{name.upper()}", str(value))
        forget()

    yield set_sources
    monkeypatch.undo()
    forget()


@pytest.fixture
def provider():
    with Provider() as running:
        yield running
