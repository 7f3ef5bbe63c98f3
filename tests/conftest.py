import os

import open_economy
import pytest
from harness import Project
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("IOFLOW_EXAMPLES", 12)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def p(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def examples(p):
    p.ioflow("init")
    return p


@pytest.fixture
def trading(p):
    p.table(open_economy.FLOWS, open_economy.MANIFEST, **open_economy.FILES)
    return p
