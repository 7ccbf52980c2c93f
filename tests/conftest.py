from pathlib import Path

import pytest

SHARED_INSTANCES = Path(__file__).resolve().parents[2] / "shared" / "instances"
SLOW_FOLDERS = {
    "benchmarks",
    "cli",
    "cluster",
    "compare",
    "docs",
    "examples",
    "service",
    "web",
    "workers",
}
"""Their tests start processes, servers or a browser."""


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="run only the first case of each test, and none that is slow or needs public files",
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        first_cases = {}
        for item in filter(is_quick, items):
            first_cases.setdefault((item.path, item.originalname), item)
        items[:] = first_cases.values()


def is_quick(item):
    folder = item.path.relative_to(Path(__file__).parent).parts[0]
    is_slow = folder in SLOW_FOLDERS or item.get_closest_marker("slow")
    return not is_slow and "shared_instances" not in item.fixturenames


@pytest.fixture(scope="session")
def shared_instances():
    """The folder of public benchmark files beside the checkout."""
    if not SHARED_INSTANCES.is_dir():
        pytest.skip("needs the public benchmark files in ../shared/instances")
    return SHARED_INSTANCES
