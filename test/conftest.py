from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def examples():
    """The folder of missions that ship with the package."""
    return ROOT / "config" / "missions"


@pytest.fixture(scope="session")
def shared():
    """Third-party maps and the missions that use them, kept beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "maps").is_dir():
        pytest.skip("the third-party maps are not beside the checkout")
    return folder
