import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from firelet.launcher import build_app
from firelet.settings import Settings
from tests.harness import Server, until

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SLOW = ("fault", "install", "browser", "long")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the fault, install, browser and long tests")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        slow = [item for item in items if any(map(item.get_closest_marker, SLOW))]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session")
def api():
    """The app in this process, without Redis: for waiting calls. Jobs need the real `server`."""
    with TestClient(build_app(Settings()), base_url="http://localhost") as client:
        until(lambda: client.get("/readyz").status_code == 200, 240)
        yield client


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One service with the default settings, for tests that do it no harm."""
    with Server(tmp_path_factory.mktemp("server")).ready() as running:
        yield running
