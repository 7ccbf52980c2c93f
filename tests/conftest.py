from pathlib import Path

import pytest

SHARED_INSTANCES = Path(__file__).resolve().parents[2] / "shared" / "instances"


@pytest.fixture(scope="session")
def shared_instances():
    """The folder of public benchmark files beside the checkout."""
    if not SHARED_INSTANCES.is_dir():
        pytest.skip("needs the public benchmark files in ../shared/instances")
    return SHARED_INSTANCES
