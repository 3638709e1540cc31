import pytest
from hypothesis import HealthCheck, settings

from tests.harness import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One service with the default settings, for tests that do it no harm."""
    with Server(tmp_path_factory.mktemp("server")).ready() as running:
        yield running
