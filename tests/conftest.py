import os

import pytest
from hypothesis import HealthCheck, settings

import femrel
from tests.builders import tie

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """On a new machine, two test processes compile one kernel each, and then find the other's in the cache."""
    if (worker := os.environ.get("PYTEST_XDIST_WORKER")) in ("gw0", "gw1"):
        femrel.solve(tie().analysis(second_order=worker == "gw1"))
